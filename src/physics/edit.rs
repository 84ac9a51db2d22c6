//! Changes made by hand, as a recipe keeps them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The largest force, in newtons, and the longest drag, in metres.
const LARGEST: f32 = 1e15;
/// The factors by which a limb may be lengthened or thickened.
const FACTORS: RangeInclusive<f32> = 0.01..=100.0;

/// What happens to wood that is pulled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// Other branches turn with their parents, and all spring back on release.
    #[default]
    Elastic,
    /// The bend stays, and other branches keep their direction in the world.
    Modelling,
    /// The wood goes where the hand puts it, however thick it is, and stays. See [`Action::Move`].
    Move,
    /// The same, but other branches keep their direction in the world, rather than turn with it.
    MoveKeepingDirection,
}

impl Mode {
    /// One of the two modes that move the wood.
    pub fn moving(keeps_direction: bool) -> Self {
        if keeps_direction { Self::MoveKeepingDirection } else { Self::Move }
    }

    /// What a force, in newtons, does in this mode. A move takes the vector as metres.
    pub fn action(self, force: Vec3) -> Action {
        match self {
            Self::Elastic => Action::Pull(force),
            Self::Modelling => Action::Bend(force),
            Self::Move => Action::Move { offset: force, keeps_direction: false },
            Self::MoveKeepingDirection => Action::Move { offset: force, keeps_direction: true },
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
    /// Bends the path from the root into an arc that takes the tip by `offset`, or as far as the
    /// wood goes.
    Move {
        /// In metres.
        offset: Vec3,
        /// Whether other branches keep their direction in the world, rather than turn with it.
        keeps_direction: bool,
    },
    /// Turns the limb about its start. The vector is the axis, times the angle in degrees.
    Turn(Vec3),
    /// Multiplies the length of the limb's own axis. Its side branches ride along.
    Lengthen(f32),
    /// Multiplies the radius at the limb's start, and less and less towards its tips.
    Thicken(f32),
    /// Leaves the limb bare and grey, with its twigs gone.
    Kill,
    /// Grows the limb anew from a seed, in the space that it had.
    Regrow(u32),
}

impl Action {
    pub(crate) fn checked(self) -> Result<Self> {
        match self {
            Self::Pull(by) | Self::Bend(by) | Self::Drag(by)
                if !by.abs().cmple(Vec3::splat(LARGEST)).all() =>
            {
                Err(Error::input(format!("a force or a drag cannot be {by}; it takes up to {LARGEST:e}")))
            }
            Self::Move { offset: by, .. } | Self::Turn(by) if !by.abs().cmple(Vec3::splat(LARGEST)).all() => {
                Err(Error::input(format!("a move or a turn cannot be {by}; it takes up to {LARGEST:e}")))
            }
            Self::Lengthen(factor) | Self::Thicken(factor) if !FACTORS.contains(&factor) => {
                let (least, most) = FACTORS.into_inner();
                Err(Error::input(format!("a limb's factor cannot be {factor}; it takes {least} to {most}")))
            }
            _ => Ok(self),
        }
    }

    /// Whether it bends the wood, and so depends on the plant's age.
    pub(crate) fn is_lasting_bend(self) -> bool {
        matches!(self, Self::Bend(_) | Self::Drag(_) | Self::Move { .. })
    }
}

/// A change made by hand. [`Plant::edit`](crate::Plant::edit) makes one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct Edit {
    pub(crate) action: Action,
    /// An id in the adult, unpruned tree, with the limbs that were drawn or regrown before it.
    pub(crate) node: usize,
    /// The plant's age when it was made: young wood bends differently.
    pub(crate) age: f64,
    /// Without it, as in a recipe written by hand, `node` is taken on trust.
    pub(crate) anchor: Option<Anchor>,
    /// Whether a cut shows a sawn face.
    pub(crate) has_face: bool,
    /// Whether the ground stops a bend or a drag.
    pub(crate) is_grounded: bool,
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

    /// The branch that it is done to, by its id in the adult, unpruned tree.
    pub fn node(&self) -> usize {
        self.node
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
    #[serde(rename = "move", skip_serializing_if = "Option::is_none")]
    offset: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    turn: Option<Vec3>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lengthen: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    thicken: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kill: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    regrow: Option<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    keep_direction: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    face: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    grounded: bool,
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
            face: edit.has_face,
            grounded: edit.is_grounded,
            ..Self::default()
        };
        match edit.action {
            Action::Pull(force) => Self { pull: Some(force), ..stored },
            Action::Bend(force) => Self { bend: Some(force), ..stored },
            Action::Drag(offset) => Self { drag: Some(offset), ..stored },
            Action::Cut => Self { cut: Some(true), ..stored },
            Action::Move { offset, keeps_direction } => {
                Self { offset: Some(offset), keep_direction: keeps_direction, ..stored }
            }
            Action::Turn(degrees) => Self { turn: Some(degrees), ..stored },
            Action::Lengthen(factor) => Self { lengthen: Some(factor), ..stored },
            Action::Thicken(factor) => Self { thicken: Some(factor), ..stored },
            Action::Kill => Self { kill: Some(true), ..stored },
            Action::Regrow(seed) => Self { regrow: Some(seed), ..stored },
        }
    }
}

impl TryFrom<Stored> for Edit {
    type Error = Error;

    fn try_from(stored: Stored) -> Result<Self> {
        let given = [
            stored.pull.map(Action::Pull),
            stored.bend.map(Action::Bend),
            stored.drag.map(Action::Drag),
            stored.cut.filter(|&cut| cut).map(|_| Action::Cut),
            stored.offset.map(|offset| Action::Move { offset, keeps_direction: stored.keep_direction }),
            stored.turn.map(Action::Turn),
            stored.lengthen.map(Action::Lengthen),
            stored.thicken.map(Action::Thicken),
            stored.kill.filter(|&kill| kill).map(|_| Action::Kill),
            stored.regrow.map(Action::Regrow),
        ];
        let mut given = given.into_iter().flatten();
        let (Some(action), None) = (given.next(), given.next()) else {
            return Err(Error::input(
                "an edit needs just one of `pull`, `bend`, `drag`, `move`, `turn`, `lengthen`, `thicken`, \
                 `regrow`, `kill = true` and `cut = true`",
            ));
        };
        let strays = [
            (stored.keep_direction && stored.offset.is_none(), "`keep_direction` goes only with `move`"),
            (stored.face && action != Action::Cut, "`face` goes only with `cut`"),
            (stored.grounded && !action.is_lasting_bend(), "`grounded` goes only with `bend` and `drag`"),
        ];
        if let Some((_, cause)) = strays.into_iter().find(|(is_stray, _)| *is_stray) {
            return Err(Error::input(cause));
        }
        let age = stored.age.unwrap_or(1.0);
        if !(0.0..=1.0).contains(&age) {
            return Err(Error::input(format!("an edit's `age` cannot be {age}; it takes 0 to 1")));
        }
        Ok(Self {
            action: action.checked()?,
            node: stored.node,
            age,
            anchor: stored.anchor,
            has_face: stored.face,
            is_grounded: stored.grounded,
        })
    }
}
