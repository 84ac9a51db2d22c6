//! Where the cards lie. Parts are clustered as in Lloyd's k-means, but round planes: a part is near
//! a card if it is close to its middle, closer still to its plane, and lies along that plane.

use std::collections::BinaryHeap;

use glam::{Mat3, Vec2, Vec3};
use rayon::prelude::*;

use super::parts::{Part, main_axis, outer, trace};
use crate::error::Result;
use crate::geom::{Bounds, GOLDEN_ANGLE};
use crate::job::Job;
use crate::rng::unit_hash;

const ROUNDS: usize = 8;
/// A part chooses among this many cards round its own.
const NEIGHBOURS: usize = 20;
/// The most cards that one part is drawn on.
pub const MAX_COPIES: usize = 3;
/// The cost of lying off a card's plane, over that of lying as far along it.
const OFF_PLANE_COST: f32 = 14.0;
/// The cost of standing square to a card, in squared radii of a cluster. A leaf that hardly turns when it is
/// pressed shows as much as before from every side.
const TILT_COST: f32 = 6.0;
/// The cost of lying far out on a card, which makes the card larger and its picture coarser. It goes with the
/// fourth power of the distance.
const STRAY_COST: f32 = 0.05;
/// The cost of turning a card square to how it started, in the same units. Left free, cards would all
/// follow the crown's skin, and be edge on just where they make its outline.
const TURN_COST: f32 = 2.5;
/// Plants are mostly seen from the side, so a card starts with its normal no higher than this.
const STEEPEST_NORMAL: f32 = 0.75;

#[derive(Clone, Copy)]
pub struct Plane {
    pub centre: Vec3,
    pub normal: Vec3,
}

impl Plane {
    /// Right, up and the normal. Up is as near the sky as it can be, so that what hangs in one
    /// card's picture still hangs on another card.
    pub fn axes(&self) -> Mat3 {
        let right = Vec3::Y.cross(self.normal).normalize_or(Vec3::X);
        Mat3::from_cols(right, self.normal.cross(right), self.normal)
    }

    /// The point at some metres to the right of its middle and above it.
    pub fn point(&self, at: Vec2) -> Vec3 {
        self.centre + self.axes() * at.extend(0.0)
    }
}

pub struct Clusters {
    pub planes: Vec<Plane>,
    /// The root of the mean squared distance from a part to the middle of its first cluster.
    pub radius: f32,
    /// For each part, the planes that suit it best, in that order.
    choices: Vec<[u32; MAX_COPIES]>,
}

impl Clusters {
    /// Up to `count` clusters of some parts, of which there is at least one.
    pub fn new(parts: &[Part], count: usize, job: &Job) -> Result<Self> {
        let groups = split(parts, count);
        let spread: f32 = groups.iter().map(|group| spread(parts, group)).sum();
        let extent = Bounds::of(parts.iter().map(|part| part.centre)).size().max_element();
        let radius = (spread / parts.len() as f32).sqrt().max(extent / 200.0).max(1e-6);
        // Planes start in all directions and mostly keep them, so no view finds many edge on.
        let start = |index: usize| {
            let y = STEEPEST_NORMAL * (2.0 * unit_hash(index as u64) - 1.0);
            let (sine, cosine) = (index as f32 * GOLDEN_ANGLE).sin_cos();
            (Vec3::new(cosine, 0.0, sine) * (1.0 - y * y).sqrt()).with_y(y)
        };
        let starts: Vec<Vec3> = (0..groups.len()).map(start).collect();
        let mut choices = vec![[0; MAX_COPIES]; parts.len()];
        let mut planes = Vec::new();
        for (group, &normal) in groups.iter().zip(&starts) {
            group.iter().for_each(|&part| choices[part as usize][0] = planes.len() as u32);
            planes.push(Plane { centre: middle(parts, group), normal });
        }
        let mut clusters = Self { planes, radius, choices };
        let mut neighbours = Vec::new();
        for round in 0..ROUNDS {
            job.check()?;
            // Planes move most at first.
            if round.is_multiple_of(ROUNDS / 2) {
                neighbours = clusters.neighbours();
            }
            clusters.assign(parts, &neighbours);
            clusters.refit(parts, &starts);
        }
        // Fronts look out of the crown, so that the parts in front are the ones in the light.
        let heart = parts.iter().map(|part| part.centre).sum::<Vec3>() / parts.len() as f32;
        for plane in &mut clusters.planes {
            plane.normal *= plane.normal.dot(plane.centre - heart).signum();
        }
        Ok(clusters)
    }

    /// The parts on each plane, when a part is drawn on `copies` planes on average.
    pub fn members(&self, copies: f32) -> Vec<Vec<u32>> {
        let mut members = vec![Vec::new(); self.planes.len()];
        for (part, choices) in (0_u32..).zip(&self.choices) {
            let count = (copies + unit_hash(part.into())) as usize;
            for &plane in choices.iter().take(count.min(self.planes.len())) {
                members[plane as usize].push(part);
            }
        }
        members
    }

    fn neighbours(&self) -> Vec<Vec<u32>> {
        let nearest = |own: &Plane| {
            let distance = |plane: &Plane| plane.centre.distance_squared(own.centre).to_bits();
            let mut others: Vec<(u32, u32)> = self.planes.iter().map(distance).zip(0..).collect();
            if others.len() > NEIGHBOURS {
                others.select_nth_unstable(NEIGHBOURS);
            }
            others.iter().take(NEIGHBOURS).map(|&(_, plane)| plane).collect()
        };
        self.planes.par_iter().map(nearest).collect()
    }

    fn tilt_cost(&self) -> f32 {
        TILT_COST * self.radius.powi(2)
    }

    fn assign(&mut self, parts: &[Part], neighbours: &[Vec<u32>]) {
        let tilt_cost = self.tilt_cost();
        let stray_cost = STRAY_COST / self.radius.powi(2);
        let planes = &self.planes;
        self.choices.par_iter_mut().zip(parts).for_each(|(choices, part)| {
            let mut best = [(f32::INFINITY, choices[0]); MAX_COPIES];
            for &index in &neighbours[choices[0] as usize] {
                let Plane { centre, normal } = planes[index as usize];
                let offset = part.centre - centre;
                let cost = offset.length_squared() * (1.0 + stray_cost * offset.length_squared())
                    + OFF_PLANE_COST * offset.dot(normal).powi(2)
                    + tilt_cost * normal.dot(part.tilt * normal);
                if let Some(rank) = best.iter().position(|&(other, _)| cost < other) {
                    best[rank..].rotate_right(1);
                    best[rank] = (cost, index);
                }
            }
            *choices = best.map(|(_, index)| index);
        });
    }

    /// Moves each plane to where its parts cost least.
    fn refit(&mut self, parts: &[Part], starts: &[Vec3]) {
        let turn_cost = TURN_COST * self.radius.powi(2);
        let tilt_cost = self.tilt_cost();
        let members = self.members(1.0);
        let used =
            self.planes.par_iter_mut().zip(starts).zip(members).filter(|(_, members)| !members.is_empty());
        used.for_each(|((plane, &start), members)| {
            plane.centre = middle(parts, &members);
            let turn = (Mat3::IDENTITY - outer(start)) * turn_cost;
            let cost = |&part: &u32| {
                let Part { centre, tilt, .. } = parts[part as usize];
                outer(centre - plane.centre) * OFF_PLANE_COST + tilt * tilt_cost + turn
            };
            // The normal n with the least nᵀ·cost·n is the main axis of the trace less the cost.
            let cost: Mat3 = members.iter().map(cost).sum();
            plane.normal = main_axis(Mat3::IDENTITY * trace(cost) - cost, plane.normal);
        });
    }
}

/// Cuts the most spread-out group across its longest side, until there are enough.
fn split(parts: &[Part], count: usize) -> Vec<Vec<u32>> {
    let mut groups: Vec<Vec<u32>> = vec![(0..parts.len() as u32).collect()];
    // The bits of floats that are not negative are in the same order as the floats.
    let mut queue = BinaryHeap::from([(0, 0)]);
    while let Some((_, index)) = queue.pop().filter(|_| groups.len() < count) {
        let centre = |part: u32| parts[part as usize].centre;
        let group = &mut groups[index];
        let axis = Bounds::of(group.iter().map(|&part| centre(part))).size().max_position();
        let cut = middle(parts, group)[axis];
        let (low, high): (Vec<u32>, Vec<u32>) = group.iter().partition(|&&part| centre(part)[axis] < cut);
        if low.is_empty() || high.is_empty() {
            continue;
        }
        *group = low;
        groups.push(high);
        for index in [index, groups.len() - 1] {
            queue.push((spread(parts, &groups[index]).to_bits(), index));
        }
    }
    groups
}

fn middle(parts: &[Part], group: &[u32]) -> Vec3 {
    let sum: glam::DVec3 = group.iter().map(|&part| parts[part as usize].centre.as_dvec3()).sum();
    (sum / group.len() as f64).as_vec3()
}

/// The sum of the squared distances from a group's middle.
fn spread(parts: &[Part], group: &[u32]) -> f32 {
    let middle = middle(parts, group);
    group.iter().map(|&part| parts[part as usize].centre.distance_squared(middle)).sum()
}
