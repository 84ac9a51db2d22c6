//! The wind of Šuljagić (2010): each joint turns by α = 0.001 (1 − radius) |H × F| degrees about
//! H × F, for its heading H and a radius from 0 to 1. It has no mass and no gusts.

use glam::{Quat, Vec3, Vec3A};

use super::dynamics::{rotation_of, turn_of};
use crate::tree::Tree;

/// The source's force has no unit. Ours is this much for each metre a second.
const FORCE_PER_SPEED: f32 = 30.0;

/// The turn of every joint in a wind of this velocity.
pub(super) fn turns(tree: &Tree, velocity: Vec3) -> Vec<Vec3A> {
    let thickest = tree.radii.iter().copied().fold(f32::MIN_POSITIVE, f32::max);
    let mut rotations = vec![Quat::IDENTITY; tree.node_count()];
    let mut turns = vec![Vec3A::ZERO; tree.node_count()];
    for node in 1..tree.node_count() {
        let inherited = rotations[tree.parent(node)];
        let force = inherited.conjugate() * velocity * FORCE_PER_SPEED;
        let degrees = tree.segment(node).normalize_or_zero().cross(force) * 0.001;
        let softness = if tree.drawn[node] { 1.0 - tree.radii[node] / thickest } else { 0.0 };
        turns[node] = turn_of(Quat::from_scaled_axis(degrees * softness.to_radians()));
        rotations[node] = (inherited * rotation_of(turns[node])).normalize();
    }
    turns
}
