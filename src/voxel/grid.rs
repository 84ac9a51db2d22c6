//! A cube of voxels, one bit each.

use glam::{BVec4A, DVec3, UVec3, UVec4, Vec4};
use multiversion::multiversion;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::wire;

/// The coarsest and the finest grid, in voxels along a side.
pub const RESOLUTIONS: std::ops::RangeInclusive<usize> = 8..=1024;

/// A solid as bits, in the units of the file that it came from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct VoxelGrid {
    resolution: usize,
    origin: DVec3,
    voxel_size: f64,
    /// Columns along Y, each padded to whole words, ordered by X and then Z.
    #[serde(with = "wire::bulk")]
    pub(super) words: Vec<u64>,
}

impl VoxelGrid {
    /// An empty grid, centred on a box and as wide as its longest side.
    pub(super) fn around(low: DVec3, high: DVec3, resolution: usize) -> Result<Self> {
        if !RESOLUTIONS.contains(&resolution) {
            let (least, most) = RESOLUTIONS.into_inner();
            return Err(Error::limit(format!(
                "a resolution of {resolution} is outside the limits of {least} to {most}"
            )));
        }
        let side = (high - low).max_element();
        Ok(Self {
            resolution,
            origin: (low + high - side) / 2.0,
            voxel_size: side / resolution as f64,
            words: vec![0; resolution * resolution * resolution.div_ceil(64)],
        })
    }

    pub(super) fn scaled(self, scale: f64) -> Self {
        Self { origin: self.origin * scale, voxel_size: self.voxel_size * scale, ..self }
    }

    pub(super) fn shifted(self, shift: DVec3) -> Self {
        Self { origin: self.origin + shift, ..self }
    }

    /// Voxels along each side.
    pub fn resolution(&self) -> usize {
        self.resolution
    }

    /// The grid's lowest corner.
    pub fn origin(&self) -> DVec3 {
        self.origin
    }

    /// The side of one voxel.
    pub fn voxel_size(&self) -> f64 {
        self.voxel_size
    }

    /// The number of solid voxels.
    pub fn filled(&self) -> usize {
        count_bits(&self.words)
    }

    /// The volume of the solid voxels.
    pub fn volume(&self) -> f64 {
        self.filled() as f64 * self.voxel_size.powi(3)
    }

    /// Whether a voxel is solid. Those beyond the grid are not.
    #[inline]
    pub fn is_solid(&self, voxel: UVec3) -> bool {
        (voxel.max_element() as usize) < self.resolution && self.bit(voxel)
    }

    #[inline(always)]
    pub(super) fn bit(&self, voxel: UVec3) -> bool {
        let x = voxel.x as usize;
        let y = voxel.y as usize;
        let z = voxel.z as usize;
        self.words[(x * self.resolution + z) * self.column_words() + y / 64] >> (y % 64) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn four_bits(&self, x: UVec4, y: UVec4, z: UVec4) -> BVec4A {
        // The largest grid has 2³⁰ bits.
        let places = (x * self.resolution as u32 + z) * (64 * self.column_words() as u32) + y;
        let bit = |place: u32| self.words[place as usize / 64] >> (place % 64) & 1 == 1;
        BVec4A::new(bit(places.x), bit(places.y), bit(places.z), bit(places.w))
    }

    #[inline]
    pub(super) fn column_words(&self) -> usize {
        self.resolution.div_ceil(64)
    }
}

#[multiversion(targets = "simd")]
fn count_bits(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// The whole parts of numbers from 0 to 2²². A cast would also check each one's range, in turn.
#[inline(always)]
pub(crate) fn whole(numbers: Vec4) -> UVec4 {
    // From 2²³ on, a float's last bits count in ones.
    const SHIFT: f32 = (1 << 23) as f32;
    let nearest = numbers + SHIFT;
    let below = nearest - Vec4::select((nearest - SHIFT).cmpgt(numbers), Vec4::ONE, Vec4::ZERO);
    UVec4::from_array(below.to_array().map(|number| number.to_bits() & 0x7F_FFFF))
}

/// Sets the bits `from..to` of a column.
#[inline]
pub(super) fn fill_span(column: &mut [u64], from: usize, to: usize) {
    for (word, bits) in column.iter_mut().enumerate() {
        let below = |bit: usize| u64::MAX.unbounded_shr((word * 64 + 64).saturating_sub(bit) as u32);
        *bits |= below(to) & !below(from);
    }
}
