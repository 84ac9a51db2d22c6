//! What a rule can learn of its surroundings (Prusinkiewicz, James and Měch 1994).

use std::path::Path;
use std::sync::{Mutex, MutexGuard, OnceLock};

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use super::crown_parts;
use crate::job::lock;
use crate::tree::RadiusRule;
use crate::voxel::Crown;

/// Constants that describe the crown, in the order of [`Environment::crown_facts`].
pub const CROWN_FACTS: [&str; 5] = ["crown_size", "crown_base", "crown_top", "crown_volume", "crown_parts"];

/// A test of a straight branch, from its start to its end.
pub(crate) type BranchTest<'a> = &'a (dyn Fn(Vec3, Vec3) -> bool + Sync);

/// Where a plant grows. The default is open ground.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub struct Surroundings<'a> {
    /// The space that its rules can ask about.
    pub crown: Option<&'a Crown>,
    /// Where the files that the grammar names are found; the current folder by default.
    pub folder: Option<&'a Path>,
    /// The rule for radii, unless the grammar gives its own.
    pub radii: RadiusRule,
    /// Whether a branch runs into an obstacle.
    pub(crate) is_blocked: Option<BranchTest<'a>>,
}

/// Where the turtle is at some module.
#[derive(Debug, Clone, Copy, Default)]
pub struct Location {
    pub position: DVec3,
    pub heading: DVec3,
}

impl Location {
    pub fn ahead(self, distance: f64) -> DVec3 {
        self.position + self.heading * distance
    }
}

/// A piece of space that one bud can claim.
#[derive(Clone, Copy)]
pub struct Cube {
    /// The cubes' side and the place of a block of 4³ of them.
    block: (u64, u64),
    bit: u64,
}

impl Cube {
    #[inline]
    pub fn around(point: DVec3, side: f64) -> Self {
        // The lattice is askew, so that its rows show in no view of the plant.
        let [x, y, z] =
            [[2.0, 2.0, -1.0], [-1.0, 2.0, 2.0], [2.0, -1.0, 2.0]].map(|axis| point.dot(axis.into()));
        // Far from zero a cast rounds down, and is much quicker than `floor`.
        let [x, y, z] = [x, y, z].map(|along| u64::from((along / (3.0 * side) + 2e9) as u32));
        let block = (u64::from((side as f32).to_bits()) << 32 | x >> 2, (y >> 2) << 32 | z >> 2);
        Self { block, bit: 1 << ((x & 3) << 4 | (y & 3) << 2 | z & 3) }
    }
}

/// The cubes that are taken, as a bit each in their blocks.
#[derive(Default)]
pub struct Claims(FxHashMap<(u64, u64), u64>);

impl Claims {
    /// Takes a cube, and says whether it was free.
    #[inline]
    pub fn take(&mut self, Cube { block, bit }: Cube) -> bool {
        let taken = self.0.entry(block).or_default();
        std::mem::replace(taken, *taken | bit) & bit == 0
    }
}

pub struct Environment<'a> {
    pub around: Surroundings<'a>,
    parts: OnceLock<Vec<Vec3>>,
    claims: Mutex<Claims>,
}

impl<'a> Environment<'a> {
    pub fn new(around: Surroundings<'a>) -> Self {
        Self { around, parts: OnceLock::new(), claims: Mutex::default() }
    }

    /// All zero with no crown.
    pub fn crown_facts(&self) -> [f64; 5] {
        self.around.crown.map_or([0.0; 5], |crown| {
            let bounds = crown.bounds();
            let [size, base, top] = [bounds.size().max_element(), bounds.min.y, bounds.max.y].map(f64::from);
            [size, base, top, crown.volume(), crown_parts::PARTS as f64]
        })
    }

    #[inline]
    pub fn blocks(&self, start: DVec3, end: DVec3) -> bool {
        self.around.is_blocked.is_some_and(|is_blocked| is_blocked(start.as_vec3(), end.as_vec3()))
    }

    /// Whether wood may be at a point: above ground, in the crown if there is one, and not blocked.
    #[inline]
    pub fn allows(&self, point: DVec3) -> bool {
        point.y >= 0.0
            && self.around.crown.is_none_or(|crown| crown.contains(point.as_vec3()))
            && !self.blocks(point, point)
    }

    pub fn claims(&self) -> MutexGuard<'_, Claims> {
        lock(&self.claims)
    }

    pub fn forget_claims(&self) {
        self.claims().0.clear();
    }

    /// The middle of one part of the crown; the origin if there is no such part.
    pub fn part(&self, index: f64) -> Vec3 {
        let find = || {
            self.around.crown.map(|crown| crown_parts::middles(crown, |point| self.allows(point.as_dvec3())))
        };
        self.parts.get_or_init(|| find().unwrap_or_default()).get(index as usize).copied().unwrap_or_default()
    }
}
