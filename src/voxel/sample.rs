//! Random points in a crown, at a cost that does not depend on how ragged it is.

use glam::Vec3;
use multiversion::multiversion;
use rand::RngExt;
use rayon::prelude::*;

use super::Crown;
use crate::rng::{self, Stream};

/// Fewer points than this are not worth another thread.
const POINTS_PER_TASK: usize = 4096;
/// One draw picks the voxel, and three the place in it.
const DRAWS_PER_POINT: u64 = 4;
/// The words that are counted together on the way to a task's start.
const STRETCH: usize = 64;

impl Crown {
    /// `count` uniform points inside, in order of X. The solid voxels are cut into equal runs, and
    /// one point is drawn from each.
    pub fn scatter(&self, count: usize, seed: u64) -> Vec<Vec3> {
        let mut points = vec![Vec3::ZERO; count];
        let mut cursor = Cursor::default();
        let mut tasks = Vec::new();
        for (task, points) in points.chunks_mut(POINTS_PER_TASK).enumerate() {
            // Each task starts at the voxel and the draw that a single walk would have reached.
            let first = task * POINTS_PER_TASK;
            skip_to(&mut cursor, &self.grid().words, rank_at(self, first as f64, count));
            let mut stream = rng::stream(seed, "scatter");
            stream.advance(DRAWS_PER_POINT * first as u64);
            tasks.push(Task { points, first, cursor, stream });
        }
        tasks.into_par_iter().for_each(|task| scatter(self, count, task));
        points
    }
}

/// A word of the grid, and the solid voxels before it.
#[derive(Clone, Copy, Default)]
struct Cursor {
    word: u32,
    before: usize,
}

impl Cursor {
    /// Goes on to the word that holds the solid voxel of some rank.
    #[inline(always)]
    fn go_to(&mut self, words: &[u64], rank: usize) {
        while self.before + words[self.word as usize].count_ones() as usize <= rank {
            self.before += words[self.word as usize].count_ones() as usize;
            self.word += 1;
        }
    }
}

#[multiversion(targets = "simd")]
fn skip_to(cursor: &mut Cursor, words: &[u64], rank: usize) {
    // Whole stretches are counted first, which needs no test for each word.
    for stretch in words[cursor.word as usize..].chunks_exact(STRETCH) {
        let solid: u32 = stretch.iter().map(|word| word.count_ones()).sum();
        if cursor.before + solid as usize > rank {
            break;
        }
        cursor.before += solid as usize;
        cursor.word += STRETCH as u32;
    }
}

/// The points from number `first` on.
struct Task<'a> {
    points: &'a mut [Vec3],
    first: usize,
    cursor: Cursor,
    stream: Stream,
}

/// The rank among the solid voxels of the one that lies so many of `count` runs along.
#[inline(always)]
fn rank_at(crown: &Crown, runs: f64, count: usize) -> usize {
    let filled = crown.solid.filled;
    ((runs * (filled as f64 / count as f64)) as usize).min(filled - 1)
}

#[multiversion(targets = "simd")]
fn scatter(crown: &Crown, count: usize, task: Task) {
    let Task { points, first, mut cursor, mut stream } = task;
    let grid = crown.grid();
    let size = crown.voxel_size();
    let resolution = grid.resolution() as u32;
    let column_words = grid.column_words() as u32;
    for (index, point) in (first..).zip(points) {
        let rank = rank_at(crown, index as f64 + f64::from(stream.random::<f32>()), count);
        cursor.go_to(&grid.words, rank);
        let Cursor { word, before } = cursor;
        let y = word % column_words * 64 + nth_set_bit(grid.words[word as usize], (rank - before) as u32);
        let column = word / column_words;
        let voxel = glam::UVec3::new(column / resolution, y, column % resolution).as_vec3();
        // Kept off the voxel's faces, where rounding could put a point next door.
        *point = crown.grid_corner + (voxel + 0.005 + 0.99 * rng::in_cube(&mut stream)) * size;
    }
}

#[inline(always)]
fn nth_set_bit(word: u64, mut rank: u32) -> u32 {
    // Most words hold one run of voxels.
    let first = word.trailing_zeros();
    if (word >> first).trailing_ones() > rank {
        return first + rank;
    }
    let mut bit = 0;
    for width in [32, 16, 8, 4, 2, 1] {
        let below = (word >> bit & ((1 << width) - 1)).count_ones();
        let skip = u32::from(rank >= below);
        bit += skip * width;
        rank -= skip * below;
    }
    bit
}
