//! Where a tree's branches are now, kept apart from the tree so that bending copies nothing.

use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::Tree;
use crate::wire;

/// A position and a rotation for every node of one tree.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pose {
    /// Each node's point.
    #[serde(with = "wire::bulk")]
    pub positions: Vec<Vec3>,
    /// How each branch has turned from rest, in the tree's own axes.
    #[serde(with = "wire::bulk")]
    pub rotations: Vec<Quat>,
    /// How far leaves flutter, in radians; 0 in still air.
    pub flutter: f32,
    /// Seconds of wind so far, which set the phase of the flutter.
    pub time: f32,
}

impl Pose {
    /// The tree as it grew.
    pub fn rest(tree: &Tree) -> Self {
        let rotations = vec![Quat::IDENTITY; tree.node_count()];
        Self { positions: tree.positions.clone(), rotations, flutter: 0.0, time: 0.0 }
    }
}
