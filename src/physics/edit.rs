//! Changes made by hand, as a recipe keeps them.

use std::str::FromStr;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The largest force, in newtons, and the longest drag, in metres.
const LARGEST: f32 = 1e15;

/// What happens to wood that is pulled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Other branches turn with their parents, and all spring back on release.
    #[default]
    Elastic,
    /// The bend stays, and other branches keep their direction in the world.
    Modelling,
}

impl Mode {
    /// What a force, in newtons, does in this mode.
    pub fn action(self, force: Vec3) -> Action {
        match self {
            Self::Elastic => Action::Pull(force),
            Self::Modelling => Action::Bend(force),
        }
    }
}

impl FromStr for Mode {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().as_str() {
            "elastic" => Ok(Self::Elastic),
            "modelling" | "modeling" => Ok(Self::Modelling),
            _ => Err(Error::unknown("mode", name, ["elastic", "modelling"])),
        }
    }
}

/// What is done to a branch. Vectors are in the plant's own axes.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Action {
    /// A force in newtons that goes on pulling the tip, as in [`Mode::Elastic`].
    Pull(Vec3),
    /// A force in newtons whose bend stays, as in [`Mode::Modelling`].
    Bend(Vec3),
    /// The same lasting bend, given as the metres by which the tip was dragged.
    Drag(Vec3),
    /// Cuts the branch off, with all that grows from it.
    Cut,
}

impl Action {
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Pull(by) | Self::Bend(by) | Self::Drag(by)
                if !by.abs().cmple(Vec3::splat(LARGEST)).all() =>
            {
                Err(Error::input(format!("a force or a drag cannot be {by}; it takes up to {LARGEST:e}")))
            }
            _ => Ok(self),
        }
    }
}

/// A change made by hand. [`Plant::edit`](crate::Plant::edit) makes one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Edit {
    pub(crate) action: Action,
    /// An id in the adult, unpruned tree.
    pub(crate) node: usize,
    /// The plant's age when it was made: young wood bends differently.
    pub(crate) age: f64,
    /// Without it, as in a recipe written by hand, `node` is taken on trust.
    pub(crate) anchor: Option<Anchor>,
}

/// How an edit knows its branch again.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Anchor {
    /// The fingerprint of the adult tree.
    #[serde(with = "hexadecimal")]
    pub tree: u64,
    /// The node's point in it.
    pub at: Vec3,
    /// The share of its nodes that the branch carries.
    pub carries: f32,
}

/// TOML's integers have only 63 bits.
mod hexadecimal {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(number: &u64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&format!("{number:016x}"))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
        let digits = String::deserialize(deserializer)?;
        u64::from_str_radix(&digits, 16).map_err(|_| D::Error::custom("`tree` must be 16 hexadecimal digits"))
    }
}

impl Edit {
    /// What it does.
    pub fn action(&self) -> Action {
        self.action
    }
}

/// An edit in a file.
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    node: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pull: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bend: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    drag: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cut: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    age: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    anchor: Option<Anchor>,
}

impl From<Edit> for Stored {
    fn from(edit: Edit) -> Self {
        let stored = Self {
            node: edit.node,
            age: (edit.age != 1.0).then_some(edit.age),
            anchor: edit.anchor,
            ..Self::default()
        };
        match edit.action {
            Action::Pull(force) => Self { pull: Some(force), ..stored },
            Action::Bend(force) => Self { bend: Some(force), ..stored },
            Action::Drag(offset) => Self { drag: Some(offset), ..stored },
            Action::Cut => Self { cut: Some(true), ..stored },
        }
    }
}

impl TryFrom<Stored> for Edit {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        let action = match (stored.pull, stored.bend, stored.drag, stored.cut.unwrap_or(false)) {
            (Some(force), None, None, false) => Action::Pull(force),
            (None, Some(force), None, false) => Action::Bend(force),
            (None, None, Some(offset), false) => Action::Drag(offset),
            (None, None, None, true) => Action::Cut,
            _ => {
                return Err(Error::input(
                    "an edit needs just one of `pull`, `bend`, `drag` and `cut = true`",
                ));
            }
        };
        let age = stored.age.unwrap_or(1.0);
        if !(0.0..=1.0).contains(&age) {
            return Err(Error::input(format!("an edit's `age` cannot be {age}; it takes 0 to 1")));
        }
        Ok(Self { action: action.checked()?, node: stored.node, age, anchor: stored.anchor })
    }
}
