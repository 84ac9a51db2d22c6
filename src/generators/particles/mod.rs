//! Particle flow: Neubert, Franken and Deussen (2007), in the simpler form of Nuić (2018).
//!
//! Each particle is a future leaf. Particles flow towards the root and merge on the way, and their
//! trails are the branches. **`paper.rs` is the method as published: read it first.**

mod flow;
mod forces;
mod paper;
mod swarm;
#[cfg(test)]
mod tests;
mod trunk;

use serde::Deserialize;

use super::density::Density;
use super::{Automatic, Dial, Generator, Request, Source, scaffold, variant_param};
use crate::error::{Error, Result};
use crate::params::{Param, Schema};
use crate::tree::Tree;

/// Nuić's number of particles, which `classic` takes unless one is set.
const PUBLISHED_PARTICLES: usize = 500;
/// As measured, for the first guess of `--branches`. In `classic`, 1,000 particles lay 10,000
/// branches, and more merge sooner, so branches go as a power of their number.
const BRANCHES_PER_PARTICLE: f64 = 3.08;
const CLASSIC_POWER: f64 = 0.72;

/// The parameters of the schema.
#[derive(Deserialize)]
struct Options {
    particles: usize,
    density: Density,
    min_length: Automatic,
    merge: Automatic,
    attraction: f32,
    gravity: f32,
    attracting_branches: bool,
    leader: f32,
    trunk: f32,
    time_step: f32,
    steps: usize,
}

pub struct Particles;

impl Generator for Particles {
    fn name(&self) -> &str {
        "particles"
    }

    fn summary(&self) -> &str {
        "Particles flow from the crown to the root and merge; their trails are the branches (Neubert et al. 2007)."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        let distance = |name, help| Param::number(name, 0.0, 0.0..=100.0, help).unit("m").logarithmic();
        Ok(vec![
            variant_param(),
            Param::integer(
                "particles",
                3000,
                1..=10_000_000,
                "Particles at the start; unless it is set, `classic` takes 500.",
            )
            .logarithmic(),
            Param::choice(
                "density",
                &Density::NAMES,
                "Where in the crown particles start; unless it is set, `classic` is uniform.",
            ),
            distance(
                "min_length",
                "How far a particle moves before it lays a branch; 0 suits it to their spacing, or is 0.1 m in `classic`.",
            ),
            distance(
                "merge",
                "Particles this near become one; 0 suits it to their spacing, or is 0.1 m in `classic`.",
            ),
            Param::number(
                "attraction",
                0.25,
                0.0..=10.0,
                "The strength k with which particles draw each other.",
            )
            // With more, limbs zigzag from one neighbour to the next.
            .tunable(0.02..=0.45),
            Param::number(
                "gravity",
                10.0,
                0.0..=1000.0,
                "The pull downwards; limbs leave the trunk more steeply with more.",
            )
            .tunable(0.0..=40.0)
            .unit("m/s²"),
            Param::flag("attracting_branches", false, "Whether the branches laid so far attract too."),
            Param::number(
                "leader",
                0.6,
                0.0..=1.0,
                "How far the trunk carries on up through the crown. Not in `classic`.",
            )
            .tunable(0.0..=1.0),
            scaffold::trunk_param(),
            Param::number("time_step", 0.01, 0.0001..=0.1, "The step of `classic`.").unit("s").logarithmic(),
            Param::integer("steps", 500, 1..=100_000, "The most steps of `classic`.").logarithmic(),
        ])
    }

    fn needs_crown(&self) -> bool {
        true
    }

    fn dial(&self, request: &Request, branches: usize) -> Option<Dial> {
        let branches = branches as f64;
        Some(if request.is_classic() {
            Dial::power("particles", 1000.0 * (branches / 10_000.0).powf(1.0 / CLASSIC_POWER), CLASSIC_POWER)
        } else {
            Dial::power("particles", branches / BRANCHES_PER_PARTICLE, 1.0)
        })
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let mut options: Options = request.params.read()?;
        options.density = options.density.unless_classic(request);
        if request.is_classic() && !request.params.is_set("particles") {
            options.particles = PUBLISHED_PARTICLES;
        }
        let count = options.particles;
        let limit = request.job.limits().branches;
        if count > limit {
            return Err(Error::limit(format!("{count} particles would pass the limit of {limit} branches")));
        }
        let wood = if request.is_classic() {
            paper::grow(request, &options)?
        } else {
            // From within the pool, the many short loops wake no sleeping thread.
            rayon::scope(|_| flow::grow(request, &options))?
        };
        // A particle steers round obstacles, but the branch that joins it to another is straight.
        request
            .finish(wood.tidied(|start, end| request.meets_obstacle(start, end))?)
            .map(scaffold::above_ground)
    }
}
