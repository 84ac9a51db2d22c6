//! Uneven scatters in a crown: towards its surface, its top or its bottom.

use glam::{Vec3, Vec4};
use multiversion::multiversion;
use rayon::prelude::*;
use serde::Deserialize;

use super::Request;
use crate::error::Result;
use crate::geom::Four;
use crate::rng;
use crate::voxel::Crown;

/// Candidates drawn for each point that is kept. No place can be denser than this many times the mean.
const CANDIDATES: usize = 3;
/// A point is near the surface if the crown ends within its size over this.
const SURFACE_DEPTHS: f32 = 20.0;
/// Corrections of the factor that turns weights into chances.
const CORRECTIONS: usize = 6;
/// Fewer points than this are not worth another thread.
const POINTS_PER_TASK: usize = 4096;

/// Where in a crown points are likeliest.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Density {
    Uniform,
    /// Near the surface, and most of all in thin parts, so that the outline shows.
    Surface,
    High,
    Low,
}

impl Density {
    /// The names of the `density` parameter, the default first.
    pub const NAMES: [&str; 4] = ["surface", "uniform", "high", "low"];

    /// The density to use: `classic` is uniform unless the user has set one.
    pub fn unless_classic(self, request: &Request) -> Self {
        if request.is_classic() && !request.params.is_set("density") { Self::Uniform } else { self }
    }

    /// About `count` points in the crown.
    pub fn scatter(self, request: &Request, count: usize, seed: u64) -> Result<Vec<Vec3>> {
        if self == Self::Uniform {
            return request.scatter(count, seed);
        }
        let crown = request.required_crown()?;
        let mut points = request.scatter(count * CANDIDATES, seed)?;
        let mut weights = vec![0.0; points.len()];
        let tasks = points.par_chunks(POINTS_PER_TASK).zip(weights.par_chunks_mut(POINTS_PER_TASK));
        tasks.for_each(|(points, weights)| weigh(self, crown, points, weights));
        // No chance can pass 1, so the factor on the weights is found by a few corrections.
        let wanted = points.len().div_ceil(CANDIDATES) as f64;
        let factor = (0..CORRECTIONS)
            .fold(1e-3, |factor, _| factor * (wanted / total_chance(&weights, factor)) as f32);
        // Systematic sampling: a point is kept each time the running sum of chances passes 1.
        let mut due = f64::from(rng::unit_hash(seed));
        let mut weights = weights.iter();
        points.retain(|_| {
            due += weights.next().map_or(0.0, |&weight| chance(weight, factor));
            let kept = due >= 1.0;
            due -= f64::from(u8::from(kept));
            kept
        });
        Ok(points)
    }
}

/// Sets each point's weight, four at a time.
#[multiversion(targets = "simd")]
fn weigh(density: Density, crown: &Crown, points: &[Vec3], weights: &mut [f32]) {
    let bounds = crown.bounds();
    let probe = bounds.size().max_element() / SURFACE_DEPTHS;
    for (points, weights) in points.chunks(4).zip(weights.chunks_mut(4)) {
        let point = |lane: usize| points[lane.min(points.len() - 1)];
        let four @ Four { x, y, z } = Four::new([point(0), point(1), point(2), point(3)]);
        let height = ((y - bounds.min.y) / bounds.size().y).clamp(Vec4::splat(0.01), Vec4::splat(0.99));
        let weight = match density {
            Density::High => height * height * height,
            Density::Low => (1.0 - height) * (1.0 - height) * (1.0 - height),
            _ => {
                let mut ways_out = Vec4::ZERO;
                for step in [probe, -probe] {
                    ways_out += outside(crown, Four { x: x + step, ..four });
                    ways_out += outside(crown, Four { y: y + step, ..four });
                    ways_out += outside(crown, Four { z: z + step, ..four });
                }
                1.0 + ways_out * ways_out
            }
        };
        weights.iter_mut().zip(weight.to_array()).for_each(|(own, weight)| *own = weight);
    }
}

/// 1 for each point that is outside, and else 0.
#[inline(always)]
fn outside(crown: &Crown, points: Four) -> Vec4 {
    Vec4::select(crown.contains_four(points), Vec4::ZERO, Vec4::ONE)
}

#[inline(always)]
fn chance(weight: f32, factor: f32) -> f64 {
    f64::from(if weight * factor < 1.0 { weight * factor } else { 1.0 })
}

/// Eight running sums need not wait for each other, as the terms of one would.
fn total_chance(weights: &[f32], factor: f32) -> f64 {
    let (eights, rest) = weights.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for eight in eights {
        sums.iter_mut().zip(eight).for_each(|(sum, &weight)| *sum += chance(weight, factor));
    }
    sums.into_iter().chain(rest.iter().map(|&weight| chance(weight, factor))).sum()
}
