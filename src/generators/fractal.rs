//! Fractal trees, after Nuić (2018): a work list of tips, each of which forks at random.
//!
//! `classic` keeps one length and stops at a count, which fills a crown with a tangle. The default
//! shortens its shoots with depth and drops those that end where one of their size already has, so
//! it spreads evenly and stops when the crown is full.

use std::collections::VecDeque;
use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use rand::RngExt;
use rand_distr::Exp1;

use super::cells::Occupancy;
use super::{Dial, Generator, Request, Source, Step, scaffold, variant_param};
use crate::error::{Error, Result};
use crate::params::{Param, Schema};
use crate::rng::{self, Stream};
use crate::tree::{Tree, TreeBuilder};

/// The published rate of the exponential draw that sets the number of forks.
const FORK_RATE: f32 = 3.5;
/// `classic` starts again, up to `RESTARTS` times, when fewer branches than this grow.
const FEWEST_BRANCHES: usize = 30;
const RESTARTS: u64 = 100;
/// The side of the cell that a shoot claims, over its length.
const CLAIM: f32 = 0.8;
/// The weight that turns shoots away from the first fork.
const OUTWARDS: f32 = 0.22;
/// Random directions are drawn once and reused, since drawing one costs more than the rest of a shoot.
const JITTERS: usize = 1024;
const MAX_SIZES: usize = 40;

pub struct Fractal;

impl Generator for Fractal {
    fn name(&self) -> &str {
        "fractal"
    }

    fn summary(&self) -> &str {
        "Tips fork at random, and shoots that leave the crown are dropped (Nuić 2018)."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(vec![
            variant_param(),
            Param::choice("order", &["queue", "stack", "random"], "Which tip of the work list forks next."),
            Param::choice(
                "form",
                &["irregular", "planar", "three", "four"],
                "Random forks, or 2, 3 or 4 equal ones.",
            ),
            Param::number(
                "length",
                0.0,
                0.0..=100.0,
                "Length of the shortest shoots in a crown, or of all in `classic`; 0 suits it to the crown.",
            )
            .unit("m")
            .logarithmic(),
            Param::number("decay", 0.76, 0.4..=0.95, "A shoot's length over its parent's."),
            Param::number("angle", 38.0, 1.0..=85.0, "The angle between a shoot and its parent.").unit("°"),
            Param::number("tropism", 0.08, -1.0..=1.0, "Shoots turn up, or down when it is negative."),
            Param::integer("limbs", 5, 1..=24, "Limbs from the trunk to the parts of the crown."),
            scaffold::trunk_param(),
            Param::number(
                "depth",
                8.0,
                0.0..=40.0,
                "Levels of forks with no crown, or in a regular form; a fraction grows part of the last.",
            ),
            Param::integer("count", 5000, 1..=20_000_000, "The number of branches at which `classic` stops.")
                .logarithmic(),
        ])
    }

    fn dial(&self, request: &Request, branches: usize) -> Option<Dial> {
        let (branches, regular) = (branches as f64, regular_forks(request));
        Some(match request.crown.filter(|_| regular.is_none()) {
            Some(_) if request.is_classic() => Dial::power("count", branches, 1.0),
            Some(crown) => Dial::power("length", (2.1 * crown.volume() / branches).cbrt(), -3.0),
            None => {
                let forks = regular.map_or(2.2, f64::from);
                let depth = (branches * (forks - 1.0) / forks).max(1.1).log(forks);
                Dial::power("depth", depth, depth * forks.ln())
            }
        })
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let mut wood = TreeBuilder::new();
        if request.crown.is_none() || regular_forks(request).is_some() {
            grow_to_depth(request, &mut wood)?;
        } else if request.is_classic() {
            for attempt in 0..=RESTARTS {
                wood = TreeBuilder::new();
                grow_classic(request, &mut wood, attempt)?;
                if wood.branch_count() >= FEWEST_BRANCHES.min(request.params.count("count")) {
                    break;
                }
            }
        } else {
            fill_crown(request, &mut wood)?;
        }
        wood.finish(request.radii)
    }
}

fn regular_forks(request: &Request) -> Option<u32> {
    ["planar", "three", "four"]
        .iter()
        .zip(2..)
        .find(|(form, _)| **form == request.params.text("form"))
        .map(|(_, forks)| forks)
}

/// A node that has yet to fork.
#[derive(Clone, Copy)]
struct Tip {
    heading: Vec3,
    node: u32,
    depth: u32,
}

impl Tip {
    fn at(wood: &TreeBuilder, node: u32) -> Self {
        let [start, end] = [wood.parents()[node as usize], node].map(|id| wood.positions()[id as usize]);
        Self { heading: (end - start).normalize_or(Vec3::Y), node, depth: 0 }
    }
}

/// Serves the work list until it is empty. `fork` adds a tip's children to the wood and the list.
#[inline(always)]
fn serve(
    request: &Request,
    wood: &mut TreeBuilder,
    first: &[u32],
    mut fork: impl FnMut(Tip, &mut TreeBuilder, &mut VecDeque<Tip>),
) -> Result<()> {
    let (order, mut picks) = (request.params.text("order"), rng::stream(request.seed, "order"));
    let (as_queue, as_stack) = (order == "queue", order == "stack");
    let mut tips: VecDeque<Tip> = first.iter().map(|&node| Tip::at(wood, node)).collect();
    let mut next_report = 0;
    while !tips.is_empty() && !request.is_full(wood) {
        if wood.branch_count() >= next_report {
            request.job.check()?;
            request.show(|| {
                let active = tips.iter().map(|tip| wood.positions()[tip.node as usize]).collect();
                Step::new(format!("{} active branches", tips.len()), wood, active)
            });
            next_report = wood.branch_count() + (wood.branch_count() / 6).clamp(1, 200_000);
        }
        let tip = match (as_queue, as_stack) {
            (true, _) => tips.pop_front(),
            (_, true) => tips.pop_back(),
            _ => tips.swap_remove_back(picks.random_range(0..tips.len() as u32) as usize),
        };
        tip.into_iter().for_each(|tip| fork(tip, wood, &mut tips));
    }
    request.show(|| Step::new("no active branches", wood, Vec::new()));
    Ok(())
}

/// The published draw: 1, 2 or 3.
fn fork_count(stream: &mut Stream) -> u32 {
    (1 + (3.0 * stream.sample::<f32, _>(Exp1) / FORK_RATE) as u32).min(3)
}

/// unit(d + j), for a j across the heading d that is `spread` long.
#[inline(always)]
fn turned(heading: Vec3, random: Vec3, spread: f32) -> Vec3 {
    (heading + heading.cross(random).normalize_or_zero() * spread).normalize_or(heading)
}

fn shoot_length(request: &Request, automatic: f32) -> f32 {
    Some(request.params.float("length")).filter(|&length| length > 0.0).unwrap_or(automatic)
}

fn grow_classic(request: &Request, wood: &mut TreeBuilder, attempt: u64) -> Result<()> {
    let bounds = request.required_crown()?.bounds();
    let (length, count) =
        (shoot_length(request, bounds.size().max_element() / 25.0), request.params.count("count"));
    let spread = request.params.float("angle").to_radians().tan();
    let mut stream = rng::numbered_stream(request.seed, "fractal", attempt);
    let from_axis = |point: &Vec3| point.with_y(0.0).length() + 0.2 * point.y;
    let inside = request.scatter(64, request.seed ^ attempt << 32)?;
    let Some(start) = inside.into_iter().min_by(|a, b| from_axis(a).total_cmp(&from_axis(b))) else {
        return Ok(());
    };
    let trunk = wood.add(TreeBuilder::ROOT, start);
    serve(request, wood, &[trunk], |tip, wood, tips| {
        let from = wood.positions()[tip.node as usize];
        for _ in 0..(fork_count(&mut stream) as usize).min(count - wood.branch_count()) {
            let heading =
                turned(tip.heading, rng::direction(&mut stream), spread * stream.random_range(0.2..1.4));
            let point = from + heading * length;
            if point != from && request.allows(point) && !request.blocks(from, point) {
                tips.push_back(Tip { heading, node: wood.add(tip.node, point), depth: 0 });
            }
        }
    })
}

fn fill_crown(request: &Request, wood: &mut TreeBuilder) -> Result<()> {
    let (crown, params) = (request.required_crown()?, request.params);
    let (volume, limbs, limit) =
        (crown.volume() as f32, params.count("limbs"), request.job.limits().branches);
    let shortest = shoot_length(request, volume.cbrt() / 16.0);
    if volume / shortest.powi(3) > limit as f32 {
        return Err(Error::limit(format!("shoots of {shortest} m would pass the limit of {limit} branches")));
    }
    let longest = (0.36 * (volume / limbs as f32).cbrt()).max(shortest);
    let lengths = std::iter::successors(Some(longest), |&length| {
        (length > shortest).then(|| length * params.float("decay"))
    });
    let lengths = lengths.take(MAX_SIZES - 1).filter(|&length| length > shortest).chain([shortest]);
    let mut sizes: Vec<(f32, Occupancy)> =
        lengths.map(|length| (length, Occupancy::new(crown.bounds(), CLAIM * length))).collect();
    let (spread, lift) = (params.float("angle").to_radians().tan(), Vec3::Y * params.float("tropism"));
    let mut stream = rng::stream(request.seed, "fractal");
    let jitters: [Vec3; JITTERS] = std::array::from_fn(|_| rng::direction(&mut stream) * spread * 1.25);
    let fork = Vec3::Y * scaffold::fork_height(request)?;
    let ends = scaffold::limbs(request, wood, limbs, 0.4, longest * 0.7)?;
    let (last, in_garden) = (sizes.len() - 1, !request.obstacles.is_empty() || !request.rivals.is_empty());
    serve(request, wood, &ends, |tip, wood, tips| {
        let (from, size) = (wood.positions()[tip.node as usize], (tip.depth as usize).min(last));
        let (length, taken) = &mut sizes[size];
        // Limbs are few and carry the most, so they try harder.
        let (wanted, tries) = if size + 2 < last { (3, 8) } else { (3, 4) };
        let (mut grown, outwards) = (0, (from - fork).normalize_or_zero() * OUTWARDS);
        for _ in 0..tries {
            let jitter = jitters[stream.random::<u32>() as usize % JITTERS];
            let heading = (tip.heading + lift + outwards + jitter.reject_from_normalized(tip.heading))
                .normalize_or(tip.heading);
            let point = from + heading * *length;
            let curls_back = size < last && heading.dot(outwards) < -0.15 * OUTWARDS;
            let free = !curls_back && !taken.is_taken(point) && crown.contains(point) && point != from;
            if free && grown < wanted && !(in_garden && request.blocks(from, point)) {
                taken.take(point);
                tips.push_back(Tip { heading, node: wood.add(tip.node, point), depth: tip.depth + 1 });
                grown += 1;
            }
        }
        // A tip with no room for shoots of this size may still have room for shorter ones.
        if grown < 2 && size < last {
            tips.push_back(Tip { depth: tip.depth + 1, ..tip });
        }
    })
}

/// The regular forms, and random forks with no crown to stop them.
fn grow_to_depth(request: &Request, wood: &mut TreeBuilder) -> Result<()> {
    let (params, regular, limit) = (request.params, regular_forks(request), request.job.limits().branches);
    let (depth, decay, angle) =
        (params.float("depth"), params.float("decay"), params.float("angle").to_radians());
    if request.crown.is_none() && regular.map_or(2.0, |forks| forks as f32).powf(depth) > limit as f32 {
        return Err(Error::limit(format!("a depth of {depth} would pass the limit of {limit} branches")));
    }
    let (first, length) = match request.crown {
        Some(crown) => {
            (scaffold::limbs(request, wood, 1, 0.0, f32::MAX)?, crown.bounds().size().y * (1.0 - decay))
        }
        None => (vec![wood.add(TreeBuilder::ROOT, Vec3::Y * 2.5)], 2.5 * decay),
    };
    let lift = if regular.is_some() { Vec3::ZERO } else { Vec3::Y * params.float("tropism") };
    let mut stream = rng::stream(request.seed, "fractal");
    serve(request, wood, &first, |tip, wood, tips| {
        if stream.random::<f32>() >= depth - tip.depth as f32 {
            return;
        }
        let (from, forks) = (
            wood.positions()[tip.node as usize],
            regular.unwrap_or_else(|| fork_count(&mut stream).clamp(1, 2) + 1),
        );
        let (axis, roll, vary) = match regular {
            Some(2) => (Vec3::Z, 0.0, 0.0),
            Some(_) => (tip.heading.any_orthonormal_vector(), 0.0, 0.0),
            None => (tip.heading.any_orthonormal_vector(), stream.random::<f32>() * TAU, 0.35),
        };
        let elder = wood.positions().len();
        for fork in 0..forks {
            let mut varied = |value: f32| value * (1.0 + vary * stream.random_range(-1.0..1.0));
            let side = Quat::from_axis_angle(tip.heading, roll + TAU * fork as f32 / forks as f32) * axis;
            let heading = (Quat::from_axis_angle(side.normalize(), varied(angle)) * tip.heading + lift)
                .normalize_or(Vec3::Y);
            let point = from + heading * varied(length * decay.powi(tip.depth as i32));
            let distinct = point != from && !wood.positions()[elder..].contains(&point);
            if distinct && request.allows(point) && !request.blocks(from, point) {
                tips.push_back(Tip { heading, node: wood.add(tip.node, point), depth: tip.depth + 1 });
            }
        }
    })
}
