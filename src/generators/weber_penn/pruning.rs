//! Pruning: a stem is shortened until it fits an envelope, which is the paper's or the crown.

use glam::{Vec3, Vec3Swizzles};

use super::path::Segment;
use super::shape::Shape;
use super::species::Species;
use crate::voxel::Crown;

/// Each round keeps between these shares of a stem's length.
const KEPT_SHARES: [f32; 2] = [0.5, 0.9];
/// A stem that must lose more than this share to fit is not grown at all.
const LEAST_SHARE: f32 = 0.02;
/// The lengths that are tried for a stem that reaches for the far side of a crown.
const REACH_STEPS: u32 = 64;
/// Where along each segment a path is tested for open air.
const SAMPLES: [f32; 4] = [0.0, 0.25, 0.5, 0.75];

/// The space that stems must keep to.
pub enum Envelope<'a> {
    /// The paper's, round the trunk of a tree of some scale.
    Curved {
        species: &'a Species,
        scale: f32,
    },
    Crown(&'a Crown),
}

impl Envelope<'_> {
    #[inline]
    pub fn contains(&self, point: Vec3) -> bool {
        match *self {
            Self::Crown(crown) => crown.contains(point),
            Self::Curved { species, scale } => {
                let form = &species.form;
                let from_top = (scale - point.y) / (scale * (1.0 - form.base_size));
                (0.0..=1.0).contains(&from_top)
                    && point.xz().length()
                        < scale * form.prune_width * species.outline.shape_ratio(Shape::Envelope, from_top)
            }
        }
    }

    /// A length, up to `wanted`, at which a path from `base` lies inside; 0 if there is none.
    pub fn fit(&self, base: Vec3, path: &[Segment], segments: u32, wanted: f32) -> f32 {
        let mut length = wanted;
        while length > LEAST_SHARE * wanted {
            let Some(outside) = path.iter().find(|segment| !self.contains(base + segment.end * length))
            else {
                return length;
            };
            // The part before that segment fitted, so the next round tries about that much.
            length *= (outside.index as f32 / segments as f32).clamp(KEPT_SHARES[0], KEPT_SHARES[1]);
        }
        0.0
    }

    /// The greatest length, up to `most`, at which every tip of a path is inside; 0 if there is none.
    /// On its way the path may cross open air, as to a crown with a hole or in several pieces, for up
    /// to the share `most_open` of its length.
    pub fn reach(&self, base: Vec3, path: &[Segment], segments: u32, most: f32, most_open: f32) -> f32 {
        let tips = || path.iter().filter(|segment| segment.index + 1 == segments);
        let open_share = |length: f32| {
            let open = samples(path).filter(|&(_, point)| !self.contains(base + point * length));
            open.count() as f32 / (SAMPLES.len() * path.len()) as f32
        };
        let fits = |&length: &f32| {
            tips().all(|tip| self.contains(base + tip.end * length))
                && (most_open >= 1.0 || open_share(length) <= most_open)
        };
        (1..=REACH_STEPS).rev().map(|step| most * step as f32 / REACH_STEPS as f32).find(fits).unwrap_or(0.0)
    }

    /// The share of a path's length that goes by before it first enters.
    pub fn approach(&self, base: Vec3, path: &[Segment], segments: u32, length: f32) -> f32 {
        let inside = samples(path).filter(|&(_, point)| self.contains(base + point * length));
        let first = inside.map(|(place, _)| place).fold(segments as f32 - 0.25, f32::min);
        first / segments as f32
    }
}

/// Points along a path, each with the number of segments from the base to it.
fn samples(path: &[Segment]) -> impl Iterator<Item = (f32, Vec3)> {
    path.iter()
        .flat_map(|segment| SAMPLES.map(|t| (segment.index as f32 + t, segment.start.lerp(segment.end, t))))
}
