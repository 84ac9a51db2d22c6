//! Forces, wind and hand edits.

/// A change made by hand.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Edit {}
