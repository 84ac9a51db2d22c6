//! What is measured on each of a tree's longest axes.
//!
//! Fitted cylinders zigzag, so lengths and directions are those of chords of about 1/30 of the tree.
//! Lengths are in units of the tree's size, and nothing here depends on its bearing.

use glam::Vec3Swizzles;
use serde::{Deserialize, Serialize};

use super::axes::Axis;
use super::wood::degrees_between;

/// Chords along the tree's size.
const CHORDS: f32 = 30.0;
/// The most chords on one axis, since a wire can be any number of times as long as its tree is large.
const MOST_CHORDS: usize = 1000;

/// One axis, as numbers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Limb {
    /// The index of the limb that bears it; the trunk is its own.
    pub parent: usize,
    /// 0 for the trunk, and one more than its parent's for any other.
    pub order: f32,
    /// Its length along the chords.
    pub length: f32,
    /// How far along its parent it starts, from 0 to 1.
    pub at: f32,
    /// The angle at which it leaves its parent, in degrees.
    pub angle: f32,
    /// The height that it gains, over its length.
    pub rise: f32,
    /// How directly it leads away from the vertical through the root, from −1 to 1.
    pub outward: f32,
    /// The sine of its outer half's slope, less that of its inner half.
    pub upturn: f32,
    /// The angle between its two halves, in degrees.
    pub bend: f32,
    /// Its radius near its base.
    pub radius: f32,
    /// Its radius half way along, over that near its base.
    pub taper: f32,
    /// The height of its middle above the root.
    pub height: f32,
    /// The distance of its middle from the vertical through the root.
    pub spread: f32,
}

/// Measures axes as [`Axis::longest`] gives them.
pub(super) fn measure(axes: &[Axis]) -> Vec<Limb> {
    let Some(trunk) = axes.first() else { return Vec::new() };
    // The size is taken from the trunk alone, so that it is the same however many axes there are.
    let root = trunk.points[0];
    let size = trunk.points.iter().map(|point| point.distance(root)).fold(f32::MIN_POSITIVE, f32::max);
    let chord = size / CHORDS;
    let mut limbs: Vec<Limb> = Vec::with_capacity(axes.len());
    for axis in axes {
        let half = axis.length() / 2.0;
        let length = length_along_chords(axis, chord);
        let whole = axis.point_at(axis.length()) - axis.points[0];
        let inner = axis.heading(0.0, half);
        let outer = axis.heading(half, axis.length());
        let middle = axis.point_at(half) - root;
        let radius = radius_about(axis, 0.15);
        limbs.push(Limb {
            parent: axis.parent.unwrap_or(0),
            order: axis.parent.map_or(0.0, |parent| limbs[parent].order + 1.0),
            length: length / size,
            at: axis.parent.map_or(0.0, |parent| axis.at / axes[parent].length()),
            angle: axis.parent.map_or(0.0, |parent| fork_angle(&axes[parent], axis, chord)),
            rise: whole.y / length,
            outward: whole.xz().normalize_or_zero().dot(middle.xz().normalize_or_zero()),
            upturn: outer.y - inner.y,
            bend: degrees_between(inner, outer),
            radius: radius / size,
            taper: radius_about(axis, 0.5) / radius,
            height: middle.y / size,
            spread: middle.xz().length() / size,
        });
    }
    limbs
}

/// How far apart two limbs start on the parent that they share, in chords.
pub(super) fn chords_apart(a: &Limb, b: &Limb, parent: &Limb) -> f32 {
    (a.at - b.at).abs() * parent.length * CHORDS
}

/// The length of an even row of chords from end to end: two at least.
fn length_along_chords(axis: &Axis, chord: f32) -> f32 {
    let count = ((axis.length() / chord).round() as usize).clamp(2, MOST_CHORDS);
    let corner = |index: usize| axis.point_at(axis.length() * index as f32 / count as f32);
    (0..count).map(|index| corner(index).distance(corner(index + 1))).sum::<f32>().max(f32::MIN_POSITIVE)
}

/// The angle between a side axis and its parent. The axis's first stretch is left out, since it
/// is inside the bark, and a scanner's software often makes it up to bridge a gap.
fn fork_angle(parent: &Axis, axis: &Axis, chord: f32) -> f32 {
    let start = (chord / 2.0).max(parent.radius_at(axis.at)).min(axis.length() / 4.0);
    degrees_between(axis.heading(start, start + chord), parent.heading(axis.at - chord, axis.at + chord))
}

/// The median of five radii round a share of the length, which a buttress or one misfit cannot move.
fn radius_about(axis: &Axis, share: f32) -> f32 {
    let mut radii = [-0.1, -0.05, 0.0, 0.05, 0.1].map(|step| axis.radius_at((share + step) * axis.length()));
    radii.sort_by(f32::total_cmp);
    radii[2].max(f32::MIN_POSITIVE)
}
