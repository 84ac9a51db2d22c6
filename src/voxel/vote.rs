//! Fills a grid from signed crossings, voted over the six axis directions.
//!
//! A point's winding number (Jacobson, Kavan and Sorkine-Hornung 2013) is the mean signed count of
//! faces along all rays from it. Six rays estimate it, so holes and overlaps do little harm.
//! Looking both ways along an axis, a crossing counts +1 for the voxels beyond it and −1 for those before.

use std::ops::Range;

use multiversion::multiversion;
use rayon::prelude::*;

use super::VoxelGrid;
use super::crossings::{Crossing, Crossings};
use super::grid::fill_span;
use crate::system;

/// Solid needs more than half of the six votes: a lone tilted sheet gets three.
const HALF_OF_THE_VOTES: u16 = 3;
const LANES: usize = 16;
const BLOCK: usize = LANES * LANES;

/// The votes of 256 voxels of a column. Voxel y is at `[y % 16][y / 16]`, so that each lane of a
/// vector gathers 16 neighbouring bits.
type Block = [[i16; LANES]; LANES];

/// The votes of the columns that share an X.
struct Slab {
    blocks: Vec<Block>,
    per_column: usize,
}

impl Slab {
    fn new(columns: usize, per_column: usize) -> Self {
        Self { blocks: vec![Block::default(); columns * per_column], per_column }
    }

    #[inline(always)]
    fn column(&mut self, z: usize) -> &mut [Block] {
        &mut self.blocks[z * self.per_column..][..self.per_column]
    }

    #[inline(always)]
    fn at(&mut self, [_, y, z]: [u16; 3]) -> &mut i16 {
        let y = usize::from(y);
        &mut self.blocks[usize::from(z) * self.per_column + y / BLOCK][y % LANES][y / LANES % LANES]
    }

    /// Adds a crossing along Y to its whole column, or with a `weight` of −1 takes it away.
    #[inline(always)]
    fn vote_in_column(&mut self, crossing: &Crossing, weight: i16) {
        let [_, beyond, z] = crossing.voxel;
        let sign = crossing.sign * weight;
        let starts: [i16; LANES] = std::array::from_fn(|lane| (lane * LANES) as i16);
        for (index, block) in self.column(z.into()).iter_mut().enumerate() {
            for (row, votes) in block.iter_mut().enumerate() {
                let beyond = beyond as i16 - (index * BLOCK + row) as i16;
                *votes = std::array::from_fn(|lane| {
                    votes[lane].wrapping_add(if starts[lane] < beyond { -sign } else { sign })
                });
            }
        }
    }
}

/// Fills the voxels within the mesh's box, which is given along each axis.
pub(super) fn fill(grid: &mut VoxelGrid, crossings: &Crossings, [xs, ys, zs]: [Range<usize>; 3]) {
    let resolution = grid.resolution();
    let mut within = vec![0; grid.column_words()];
    fill_span(&mut within, ys.start, ys.end);
    let slab = resolution * within.len();
    let slabs_each = xs.len().div_ceil(system::thread_count()).max(1);
    grid.words[xs.start * slab..xs.end * slab].par_chunks_mut(slabs_each * slab).enumerate().for_each(
        |(part, words)| {
            fill_slabs(words, resolution, xs.start + part * slabs_each, &within, zs.clone(), crossings)
        },
    );
}

/// Fills the slabs from X = `first` on. `within` has the bits of a column that can be solid.
#[multiversion(targets = "simd")]
fn fill_slabs(
    words: &mut [u64],
    resolution: usize,
    first: usize,
    within: &[u64],
    zs: Range<usize>,
    crossings: &Crossings,
) {
    let [along_x, along_y, along_z] = crossings;
    // The votes along X and Y in this slab, how those along Z change at each column, and their sum.
    let [mut votes, mut changes, mut running] =
        [resolution, resolution + 1, 1].map(|columns| Slab::new(columns, resolution.div_ceil(BLOCK)));
    along_x.each(0..first, |crossing| add(votes.at(crossing.voxel), crossing.sign));
    along_x.each(first..resolution + 1, |crossing| add(votes.at(crossing.voxel), -crossing.sign));
    for (x, slab) in (first..).zip(words.chunks_mut(resolution * within.len())) {
        along_x.each(x..x + 1, |crossing| add(votes.at(crossing.voxel), 2 * crossing.sign));
        along_y.each(
            x..x + 1,
            #[inline(always)]
            |crossing| votes.vote_in_column(crossing, 1),
        );
        running.blocks.fill(Block::default());
        along_z.each(x..x + 1, |crossing| {
            add(running.at([0, crossing.voxel[1], 0]), -crossing.sign);
            add(changes.at(crossing.voxel), 2 * crossing.sign);
        });
        for z in zs.clone() {
            let column = &mut slab[z * within.len()..][..within.len()];
            for (index, (words, within)) in
                column.chunks_mut(BLOCK / 64).zip(within.chunks(BLOCK / 64)).enumerate()
            {
                let solid =
                    count(&votes.column(z)[index], &changes.column(z)[index], &mut running.blocks[index]);
                for ((word, within), solid) in words.iter_mut().zip(within).zip(solid.as_chunks::<4>().0) {
                    *word = within & solid.iter().rev().fold(0, |word, &bits| word << 16 | u64::from(bits));
                }
            }
        }
        along_y.each(
            x..x + 1,
            #[inline(always)]
            |crossing| votes.vote_in_column(crossing, -1),
        );
        along_z.each(x..x + 1, |crossing| *changes.at(crossing.voxel) = 0);
    }
}

#[inline(always)]
fn add(votes: &mut i16, more: i16) {
    *votes = votes.wrapping_add(more);
}

/// A block's voxels as bits.
#[inline(always)]
fn count(votes: &Block, changes: &Block, running: &mut Block) -> [u16; LANES] {
    let mut bits = [0; LANES];
    for row in 0..LANES {
        let votes = votes[row];
        let changes = changes[row];
        let mut sums = running[row];
        for lane in 0..LANES {
            add(&mut sums[lane], changes[lane]);
            let solid = sums[lane].wrapping_add(votes[lane]).unsigned_abs() > HALF_OF_THE_VOTES;
            bits[lane] = bits[lane] >> 1 | if solid { 1 << 15 } else { 0 };
        }
        running[row] = sums;
    }
    bits
}
