//! Bark, leaves and seasons.

use std::sync::Arc;

use crate::error::Result;
use crate::job::Job;
use crate::params::{Params, Schema};
use crate::tree::Tree;

/// The surface of a plant's wood.
#[derive(Debug, Clone)]
pub struct Bark {}

/// The `bark.` and `leaves.` parameters, and `season`.
pub fn schema() -> Schema {
    Vec::new()
}

/// The bark that the parameters ask for.
pub fn bark(_params: &Params, _job: &Job) -> Result<Bark> {
    Ok(Bark {})
}

/// Gives the adult tree its root flare and its leaves.
pub fn dress(_tree: &mut Arc<Tree>, _params: &Params, _seed: u64, _job: &Job) -> Result<()> {
    Ok(())
}

/// Colours, shrinks or drops leaves for the time of year.
pub fn apply_season(_tree: &mut Arc<Tree>, _params: &Params, _seed: u64) {}
