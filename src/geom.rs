//! Small maths. Lengths are metres, Y is up, and axes are right-handed.

mod four;

use glam::{Affine3A, DVec3, Vec3};
use serde::{Deserialize, Serialize};

pub(crate) use four::Four;

/// The angle between successive leaves in spiral phyllotaxis, in radians.
pub const GOLDEN_ANGLE: f32 = 2.399_963;

/// A box along the axes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The lowest corner.
    pub min: Vec3,
    /// The highest corner.
    pub max: Vec3,
}

impl Bounds {
    /// The box that holds nothing.
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    /// The smallest box round some points.
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |bounds, point| bounds.union(Self { min: point, max: point }))
    }

    /// The smallest box round both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// The length of each side.
    pub fn size(self) -> Vec3 {
        self.max - self.min
    }

    /// The middle.
    pub fn centre(self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    /// The eight corners.
    pub fn corners(self) -> [Vec3; 8] {
        std::array::from_fn(|i| {
            Vec3::select(glam::BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }

    /// The box round this one after it is moved.
    pub fn transformed(self, transform: Affine3A) -> Self {
        Self::of(self.corners().map(|corner| transform.transform_point3(corner)))
    }
}

/// 0 below `low`, 1 above `high`, and an S between.
pub(crate) fn smooth_step(low: f32, high: f32, value: f32) -> f32 {
    let t = ((value - low) / (high - low)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// How far along each of two segments they come closest (Ericson 2005, section 5.1.9).
pub(crate) fn closest_shares([a, a_end]: [Vec3; 2], [b, b_end]: [Vec3; 2]) -> (f32, f32) {
    let u = a_end - a;
    let v = b_end - b;
    let w = a - b;
    let uu = u.dot(u);
    let uv = u.dot(v);
    let vv = v.dot(v);
    let uw = u.dot(w);
    let vw = v.dot(w);
    let share = |over: f32, under: f32| if under > 0.0 { (over / under).clamp(0.0, 1.0) } else { 0.0 };
    let t = share(uv * share(uv * vw - vv * uw, uu * vv - uv * uv) + vw, vv);
    (share(uv * t - uw, uu), t)
}

/// Splits points into up to `count` clusters by Lloyd's k-means, and returns the point nearest to
/// the mean of each. The mean of a curved cluster may itself lie outside it.
pub(crate) fn cluster_middles(points: &[Vec3], count: usize) -> Vec<Vec3> {
    const LLOYD_ROUNDS: usize = 5;
    let nearest = |among: &[Vec3], to: Vec3| {
        (0..among.len())
            .min_by(|&a, &b| among[a].distance_squared(to).total_cmp(&among[b].distance_squared(to)))
            .unwrap_or(0)
    };
    // Each first guess is the point farthest from the others, so separate pieces all get one.
    let mut centres: Vec<Vec3> = points.iter().copied().take(1).collect();
    while centres.len() < count.min(points.len()) {
        let gaps =
            points.iter().map(|&point| (centres[nearest(&centres, point)].distance_squared(point), point));
        centres.extend(gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point));
    }
    for _ in 0..LLOYD_ROUNDS {
        let mut sums = vec![glam::Vec4::ZERO; centres.len()];
        points.iter().for_each(|&point| sums[nearest(&centres, point)] += point.extend(1.0));
        centres = sums.iter().filter(|sum| sum.w > 0.0).map(|sum| sum.truncate() / sum.w).collect();
    }
    let mut chosen: Vec<usize> = centres.iter().map(|&centre| nearest(points, centre)).collect();
    chosen.sort_unstable();
    chosen.dedup();
    chosen.into_iter().map(|index| points[index]).collect()
}

/// The axis that points up in a file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Up {
    /// As in arborlab.
    #[default]
    #[serde(alias = "Y")]
    Y,
    /// As in scans and most CAD programs.
    #[serde(alias = "Z")]
    Z,
}

impl Up {
    /// Its name in files and flags.
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Z { "z" } else { "y" }
    }

    /// A file's point, turned so that Y is up.
    pub(crate) fn to_y_up(self, point: DVec3) -> DVec3 {
        match self {
            Self::Y => point,
            Self::Z => DVec3::new(point.x, point.z, -point.y),
        }
    }
}
