//! The default particle flow. Each particle steers along a field that leads to the trunk, as in
//! Neubert et al., and towards one neighbour rather than all.
//!
//! Particles set off farthest first, so that those whose paths meet are there at the same time.
//! A particle heeds only neighbours of about its own mass or more, and looks farther the heavier it
//! is: twigs join twigs, and limbs join limbs.

use std::iter::{repeat_n, successors};
use std::ops::Range;

use glam::{Vec3, Vec3Swizzles};
use rayon::prelude::*;

use super::Options;
use super::swarm::{PARTICLES_PER_TASK, Particle, neighbours};
use super::trunk::Trunk;
use crate::error::Result;
use crate::generators::cells::Buckets;
use crate::generators::{Request, Step};
use crate::tree::TreeBuilder;
use crate::voxel::Crown;

/// How far the front of release moves in a step, in steps: about as fast as the particles.
const FRONT_SPEED: f32 = 0.8;
/// How far the lightest particles look, in mean spacings.
const SIGHT: f32 = 1.5;
/// The weight of its last heading in a particle's next, for each rank.
const INERTIA: f32 = 0.45;
/// How much less a particle heeds its neighbour, for each rank.
const STEADYING: f32 = 0.25;
/// From this rank on, a particle goes through the crown's wall.
const LIMB_RANK: u32 = 4;
/// The cosine to the field under which a step makes no headway, and how many of those are allowed.
const HEADWAY: f32 = 0.2;
const PATIENCE: u16 = 6;
/// An automatic step, in mean spacings.
const STEP: f32 = 0.62;
/// The automatic and the least merge distance, in steps. With less, particles would jump past each other.
const MERGE: f32 = 0.8;
const LEAST_MERGE: f32 = 0.3;
/// How much the merge distance widens for each rank, and for a particle that has left the crown.
const MERGE_PER_RANK: f32 = 0.3;
const MERGE_OUTSIDE: f32 = 2.0;
/// The published gravity and k, and the slope of limbs that goes with that gravity.
const USUAL_GRAVITY: f32 = 10.0;
const USUAL_ATTRACTION: f32 = 0.25;
const USUAL_SLOPE: f32 = 0.9;
/// The weight of the neighbour against the field levels off at this, and is half of it at the usual k.
const STRONGEST_ATTRACTION: f32 = 2.4;
/// The most inertia for each step between a particle and the first fork.
const INERTIA_PER_STEP: f32 = 0.25;
/// The least cosines of a slide along the wall: to the field, and to the particle's last heading.
const BACKSLIDE: f32 = -0.1;
const SHARPEST_TURN: f32 = -0.4;
/// Steps beyond those that the farthest particle should need.
const SPARE_STEPS: usize = 20;

struct Flow<'a> {
    request: &'a Request<'a>,
    crown: &'a Crown,
    fork: Vec3,
    leader: f32,
    /// How far a limb falls for each metre that it comes in.
    slope: f32,
    step: f32,
    merge: f32,
    sight: f32,
    /// The weight of the neighbour against the field.
    attraction: f32,
    /// Whether particles aim at a neighbour's last branch rather than ahead of it.
    aims_at_branches: bool,
}

pub(super) fn grow(request: &Request, options: &Options) -> Result<TreeBuilder> {
    let crown = request.required_crown()?;
    let spacing = (crown.volume() / options.particles as f64).cbrt() as f32;
    let size = crown.bounds().size().max_element();
    // A step must be long enough to arrive some day, and short enough to turn within the crown.
    let step = options.min_length.or(STEP * spacing).clamp(size * 1e-4, size / 6.0);
    let mut wood = TreeBuilder::new();
    let mut trunk = Trunk::new(request, options, crown, &mut wood, step);
    let flow = Flow {
        request,
        crown,
        fork: trunk.fork,
        leader: options.leader,
        slope: (options.gravity / USUAL_GRAVITY).sqrt() * USUAL_SLOPE,
        step,
        merge: options.merge.or(MERGE * step).max(LEAST_MERGE * step),
        sight: (SIGHT * spacing).max(options.merge.or(0.0)),
        attraction: STRONGEST_ATTRACTION * options.attraction / (options.attraction + USUAL_ATTRACTION),
        aims_at_branches: options.attracting_branches,
    };

    // Particles wait in waves, numbered by the steps that they are from the first fork.
    let starts = options.density.scatter(request, options.particles, request.seed)?;
    let wave_of = |&point: &Vec3| (flow.distance_left(point) / (FRONT_SPEED * step)).min(1e6) as u32;
    let waves: Vec<u32> = starts.par_iter().map(wave_of).collect();
    let wave_count = waves.iter().max().map_or(0, |&last| last as usize + 1);
    let mut waiting = Buckets::default();
    waiting.fill(wave_count, &waves);
    let points_in =
        |waves: Range<usize>| waiting.order[waiting.span(waves)].iter().map(|&index| starts[index as usize]);

    // One wave sets off in each step. Twice as many steps again are ample for the last to arrive.
    let releases = (0..wave_count).rev().map(Some);
    let mut particles = Vec::new();
    for wave in releases.chain(repeat_n(None, 2 * wave_count + SPARE_STEPS)) {
        let released = wave.into_iter().flat_map(|wave| points_in(wave..wave + 1));
        for point in released.filter(|&point| point != flow.fork) {
            let node = wood.add_loose(point);
            particles.push(Particle { point, mass: 1, heading: Vec3::ZERO, strayed: 0, stalled: 0, node });
        }
        particles.retain(|particle| !trunk.catches(particle.point, particle.node, &mut wood));
        if particles.is_empty() && wave.is_none() || request.is_full(&mut wood) {
            break;
        }
        let waves_left = wave.unwrap_or(0);
        request.job.advance(1.0 - waves_left as f32 / wave_count as f32)?;
        flow.advance(&mut particles, &mut wood);
        request.show(|| {
            let all = particles.iter().map(|particle| particle.point).chain(points_in(0..waves_left));
            Step::new(format!("{} particles flowing", particles.len()), &wood, all.collect())
        });
    }
    particles.iter().for_each(|particle| wood.attach(particle.node, trunk.nodes[0]));
    Ok(wood)
}

impl Flow<'_> {
    /// Where the field leads from a point: to the trunk's axis below it, and from there down.
    fn goal(&self, point: Vec3) -> Vec3 {
        let drop = (point.xz().length() * self.slope).max(2.0 * self.step);
        self.fork + Vec3::Y * self.leader * (point.y - drop - self.fork.y).max(0.0)
    }

    fn field(&self, point: Vec3) -> Vec3 {
        (self.goal(point) - point).normalize_or(Vec3::NEG_Y)
    }

    fn distance_left(&self, point: Vec3) -> f32 {
        let goal = self.goal(point);
        point.distance(goal) + goal.y - self.fork.y
    }

    /// Merges the particles that have met, and moves the rest one step.
    fn advance(&self, particles: &mut Vec<Particle>, wood: &mut TreeBuilder) {
        let neighbours = neighbours(particles, self.sight);
        let steer = |(particle, &neighbour): (&Particle, &u32)| {
            self.steer(particle, particles.get(neighbour as usize))
        };
        let (hosts, headings): (_, Vec<Vec3>) = rayon::join(
            || self.hosts(particles, &neighbours),
            || particles.par_iter().zip(&neighbours).with_min_len(PARTICLES_PER_TASK).map(steer).collect(),
        );

        // A host takes its guests' mass, and moves to their common centre.
        for index in (0..particles.len()).filter(|&index| hosts[index] != index) {
            let guest = particles[index];
            let host = &mut particles[hosts[index]];
            host.mass += guest.mass;
            host.point = host.point.lerp(guest.point, guest.mass as f32 / host.mass as f32);
            particles[index].mass = 0;
        }

        // Those that are left move a step, and lay a branch.
        let movers = particles.par_iter_mut().zip(headings).with_min_len(2 * PARTICLES_PER_TASK);
        movers
            .filter(|(particle, _)| particle.mass > 0)
            .for_each(|(particle, heading)| self.step(particle, heading));
        for particle in particles.iter_mut().filter(|particle| particle.mass > 0) {
            let node = wood.add_loose(particle.point);
            wood.attach(std::mem::replace(&mut particle.node, node), node);
        }

        // Each guest's trail joins its host's at the new node.
        for (index, &host) in hosts.iter().enumerate().filter(|&(index, &host)| host != index) {
            wood.attach(particles[index].node, particles[host].node);
        }
        particles.retain(|particle| particle.mass > 0);
    }

    #[inline]
    fn step(&self, particle: &mut Particle, heading: Vec3) {
        let stalls = heading.dot(self.field(particle.point)) < HEADWAY;
        particle.stalled = particle.stalled.saturating_add(stalls.into());
        particle.point += heading * self.step;
        particle.heading = heading;
        particle.point.y = particle.point.y.max(0.0);
        particle.strayed = particle.strayed.saturating_add((!self.crown.contains(particle.point)).into());
    }

    /// The particle that each one merges into, which for most is itself.
    fn hosts(&self, particles: &[Particle], neighbours: &[u32]) -> Vec<usize> {
        // A particle joins a heavier one, or an older one of its own mass, so joins form no cycle.
        let host = |&index: &usize| {
            let own = &particles[index];
            let neighbour = neighbours[index] as usize;
            let other = particles.get(neighbour)?;
            let widening =
                1.0 + MERGE_PER_RANK * own.rank() as f32 + MERGE_OUTSIDE * own.strayed.min(1) as f32;
            let reach = self.merge * widening;
            let yields = (other.mass, index) > (own.mass, neighbour);
            (yields && own.point.distance_squared(other.point) < reach * reach).then_some(neighbour)
        };
        (0..particles.len()).map(|index| successors(Some(index), host).last().unwrap_or(index)).collect()
    }

    /// A particle's next heading: a blend of the field, its neighbour's pull and its last heading.
    fn steer(&self, particle: &Particle, neighbour: Option<&Particle>) -> Vec3 {
        let field = self.field(particle.point);
        // Near the trunk a heavy particle must be able to turn, or it would go into orbit.
        let inertia = (INERTIA * (1 + particle.rank()) as f32)
            .min(INERTIA_PER_STEP * particle.point.distance(self.fork) / self.step);
        let towards = neighbour.map_or(Vec3::ZERO, |other| {
            let aim = other.point - other.heading * if self.aims_at_branches { self.step } else { 0.0 };
            // The lighter of two does most of the turning.
            let share = (2.0 * other.mass as f32 / (other.mass + particle.mass) as f32).min(1.0);
            (aim - particle.point).normalize_or_zero() * share
        });
        // Only the pull across the field counts, so that no pair can circle for ever.
        let across = towards.reject_from_normalized(field);
        let pull = across * self.attraction / (1.0 + STEADYING * particle.rank() as f32);
        let heading = (field + pull + particle.heading * inertia).normalize_or(field);
        if self.fits(particle, heading) {
            return heading;
        }
        let slide = self.slide(particle, heading, field, towards);
        slide.or_else(|| self.way_round(particle, heading)).unwrap_or(heading)
    }

    /// Whether a step ends in the crown, and meets no obstacle.
    #[inline]
    fn fits(&self, particle: &Particle, heading: Vec3) -> bool {
        let next = particle.point + heading * self.step;
        self.crown.contains(next) && !self.request.blocks(particle.point, next)
    }

    /// Twigs slide along the crown's wall. Limbs go through it, or nothing would reach the trunk.
    fn slide(&self, particle: &Particle, heading: Vec3, field: Vec3, towards: Vec3) -> Option<Vec3> {
        let inside = |axis: Vec3| f32::from(self.crown.contains(particle.point + axis * self.step));
        let inwards =
            Vec3::from_array(Vec3::AXES.map(|axis| inside(axis) - inside(-axis))).normalize_or_zero();
        if particle.rank() >= LIMB_RANK || inwards == Vec3::ZERO {
            return None;
        }
        // The ways along the wall, best first, each turned in by some amount to clear it.
        let ways = [(heading, 0.1), (field, 0.2), (field, 0.5), (towards, 0.2)];
        let slides = ways.into_iter().filter_map(|(way, turn)| {
            (way.reject_from_normalized(inwards).normalize_or_zero() + inwards * turn).try_normalize()
        });
        let least_gain = if particle.stalled < PATIENCE { BACKSLIDE } else { HEADWAY };
        let mut useful =
            slides.filter(|way| way.dot(field) > least_gain && way.dot(particle.heading) > SHARPEST_TURN);
        useful.find(|&way| self.fits(particle, way))
    }

    /// A way that no obstacle blocks, in the crown or not.
    fn way_round(&self, particle: &Particle, heading: Vec3) -> Option<Vec3> {
        let to_axis = (-particle.point).with_y(0.0).normalize_or(Vec3::NEG_Y);
        let is_clear = |way: &Vec3| !self.request.blocks(particle.point, particle.point + way * self.step);
        [heading, to_axis, Vec3::NEG_Y, Vec3::Y].into_iter().find(is_clear)
    }
}
