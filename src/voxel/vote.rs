//! Fills a grid from signed crossings, voted over the six axis directions.
//!
//! A point's winding number (Jacobson, Kavan and Sorkine-Hornung 2013) is the mean signed count of
//! faces along all rays from it. Six rays estimate it, so holes and overlaps do little harm.
//! Looking both ways along an axis, a crossing counts +1 for the voxels beyond it and −1 for those before.

use multiversion::multiversion;
use rayon::prelude::*;

use super::VoxelGrid;
use super::crossings::{Crossing, Crossings};

/// Solid needs more than half of the six votes: a lone tilted sheet gets three.
const HALF_OF_THE_VOTES: u16 = 3;

pub(super) fn fill(grid: &mut VoxelGrid, crossings: &Crossings) {
    let (resolution, height) = (grid.resolution(), grid.column_words() * 64);
    let slabs_each = resolution.div_ceil(rayon::current_num_threads());
    grid.words.par_chunks_mut(slabs_each * resolution * height / 64).enumerate().for_each(|(part, words)| {
        fill_slabs(words, part * slabs_each, resolution, height, crossings);
    });
}

/// Fills the slabs of constant X from `first` on.
#[multiversion(targets = "simd")]
fn fill_slabs(words: &mut [u64], first: usize, resolution: usize, height: usize, crossings: &Crossings) {
    let [along_x, along_y, along_z] = crossings;
    let cell = |crossing: &Crossing| crossing.voxel[2] as usize * height + crossing.voxel[1] as usize;
    // The votes along X and Y in this slab, and how those along Z change at each column.
    let mut votes = vec![0_i16; resolution * height];
    let mut changes = vec![0_i16; (resolution + 1) * height];
    let mut running = vec![0_i16; height];
    for (x, slab) in along_x.iter().enumerate() {
        let side = if x < first { 1 } else { -1 };
        slab.iter().for_each(|crossing| add(&mut votes[cell(crossing)], side * crossing.sign));
    }
    for (x, slab) in (first..).zip(words.chunks_mut(resolution * height / 64)) {
        along_x[x].iter().for_each(|crossing| add(&mut votes[cell(crossing)], 2 * crossing.sign));
        along_y[x].iter().for_each(|crossing| vote_in_column(&mut votes, height, crossing, 1));
        running.fill(0);
        for crossing in &along_z[x] {
            add(&mut running[crossing.voxel[1] as usize], -crossing.sign);
            add(&mut changes[cell(crossing)], 2 * crossing.sign);
        }
        let columns = votes.chunks_exact(height).zip(changes.chunks_exact(height));
        for (column, (votes, changes)) in slab.chunks_exact_mut(height / 64).zip(columns) {
            let blocks = votes.as_chunks().0.iter().zip(changes.as_chunks().0).zip(running.as_chunks_mut().0);
            for (word, ((votes, changes), running)) in column.iter_mut().zip(blocks) {
                *word = count_block(votes, changes, running);
            }
            // The padding above the grid's top is never solid.
            column[height / 64 - 1] &= u64::MAX >> (height - resolution);
        }
        along_y[x].iter().for_each(|crossing| vote_in_column(&mut votes, height, crossing, -1));
        along_z[x].iter().for_each(|crossing| changes[cell(crossing)] = 0);
    }
}

#[inline(always)]
fn add(votes: &mut i16, more: i16) {
    *votes = votes.wrapping_add(more);
}

#[inline(always)]
fn vote_in_column(votes: &mut [i16], height: usize, crossing: &Crossing, weight: i16) {
    let ([_, beyond, z], sign) = (crossing.voxel, crossing.sign * weight);
    for (y, votes) in votes[z as usize * height..][..height].iter_mut().enumerate() {
        add(votes, if (y as u16) < beyond { -sign } else { sign });
    }
}

/// 64 voxels of a column as bits.
#[inline(always)]
fn count_block(votes: &[i16; 64], changes: &[i16; 64], running: &mut [i16; 64]) -> u64 {
    let mut solid = [0_u8; 64];
    for y in 0..64 {
        add(&mut running[y], changes[y]);
        solid[y] = u8::from(running[y].wrapping_add(votes[y]).unsigned_abs() > HALF_OF_THE_VOTES);
    }
    // The product gathers the low bits of eight bytes into its top byte.
    let gather = |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    solid.as_chunks().0.iter().enumerate().fold(0, |word, (byte, bytes)| word | gather(bytes) << (8 * byte))
}
