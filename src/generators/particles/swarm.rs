//! The particles of the default flow, and how each finds the neighbour that it steers towards.

use glam::Vec3;
use rayon::prelude::*;

use crate::generators::cells::{Buckets, Cells};
use crate::geom::Bounds;

/// The factor by which each rank looks farther than the one below.
const SIGHT_PER_RANK: f32 = 1.55;
/// A particle outside the crown counts as heavier for each step there, up to so many steps.
const MOST_STRAYING: u16 = 40;
/// Cells are made larger where there would be more than this many for each particle.
const MOST_CELLS_PER_PARTICLE: usize = 24;
/// Fewer particles than this are not worth another thread.
pub const PARTICLES_PER_TASK: usize = 128;
const ALONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Particle {
    pub point: Vec3,
    /// The number of particles that it was made from; 0 once it has merged into another.
    pub mass: u32,
    pub heading: Vec3,
    pub node: u32,
    /// Its steps outside the crown, where it is in more of a hurry to join another.
    pub strayed: u16,
    /// Its steps along the wall that made no headway.
    pub stalled: u16,
}

impl Particle {
    /// Each rank is four times as heavy as the one below, and looks farther.
    pub fn rank(&self) -> u32 {
        self.mass.max(u32::from(self.strayed.min(MOST_STRAYING)).pow(2) * 2).ilog2() / 2
    }
}

/// For each particle, the nearest one in sight of its own rank or above; or an index past the end.
pub fn neighbours(particles: &[Particle], sight: f32) -> Vec<u32> {
    let ranks: Vec<u8> = particles.iter().map(|particle| particle.rank() as u8).collect();
    let highest = ranks.iter().copied().max().unwrap_or(0);
    let of_rank =
        |rank: u8| neighbours_of_rank(particles, &ranks, rank, sight * SIGHT_PER_RANK.powi(rank.into()));
    let found: Vec<Vec<[u32; 2]>> = match particles.len() < PARTICLES_PER_TASK {
        true => (0..=highest).map(of_rank).collect(),
        false => (0..highest + 1).into_par_iter().map(of_rank).collect(),
    };
    let mut neighbours = vec![ALONE; particles.len()];
    for [id, neighbour] in found.into_iter().flatten() {
        neighbours[id as usize] = neighbour;
    }
    neighbours
}

/// Each particle of one rank, with its neighbour.
fn neighbours_of_rank(particles: &[Particle], ranks: &[u8], rank: u8, sight: f32) -> Vec<[u32; 2]> {
    // Each is written, and kept only if it is counted: a branch here would be mispredicted.
    let mut members = vec![0; ranks.len()];
    let mut count = 0;
    for (id, &own) in (0..).zip(ranks) {
        members[count] = id;
        count += usize::from(own >= rank);
    }
    members.truncate(count);
    if members.len() < 2 {
        return Vec::new();
    }

    // Each rank has its own grid, of those that it heeds, with cells as wide as its sight.
    let point = |member: &u32| particles[*member as usize].point;
    let cells =
        Cells::new(Bounds::of(members.iter().map(point)), sight, MOST_CELLS_PER_PARTICLE * members.len());
    let homes: Vec<u32> = members.iter().map(|member| cells.index(point(member)) as u32).collect();
    let mut buckets = Buckets::default();
    buckets.fill(cells.len(), &homes);
    let sorted: Vec<(Vec3, u32)> =
        buckets.order.iter().map(|&item| members[item as usize]).map(|id| (point(&id), id)).collect();
    let seekers: Vec<u32> = buckets
        .order
        .iter()
        .copied()
        .filter(|&item| ranks[members[item as usize] as usize] == rank)
        .collect();

    let nearest = |&item: &u32| {
        let id = members[item as usize];
        let at = point(&id);
        // Positive floats order as their bits do, so one minimum finds distance and id.
        let key = |squared: f32, id: u32| u64::from(squared.to_bits()) << 32 | u64::from(id);
        let mut best = key(sight * sight, 0);
        for run in cells.around(homes[item as usize] as usize) {
            for &(there, other) in &sorted[buckets.span(run)] {
                best = best.min(if other == id { u64::MAX } else { key(there.distance_squared(at), other) });
            }
        }
        [id, if best < key(sight * sight, 0) { best as u32 } else { ALONE }]
    };
    seekers.par_iter().with_min_len(PARTICLES_PER_TASK).map(nearest).collect()
}
