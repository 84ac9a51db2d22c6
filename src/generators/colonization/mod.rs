//! Space colonization: Runions, Lane and Prusinkiewicz (2007), in the form of Nuić (2018).
//!
//! Attractors fill the crown. Each pulls on its nearest node, pulled nodes grow, and attractors
//! that wood has reached are removed. **`paper.rs` is the method in plain form: read it first.**
//!
//! `classic` adds Nuić's trunk and his lengths by level. The default differs in two more ways. It
//! grows limbs towards a few attractors before twigs towards all of them. And an attractor chooses
//! the node with the least distance plus a share of the path to the root (the balancing factor of
//! Cuntz et al. 2010), which gives acute forks. After the first limbs, wood keeps inside the crown.

mod attractors;
mod growth;
#[cfg(test)]
mod paper;
mod pass;
mod rebuild;
mod search;
#[cfg(test)]
mod tests;

use glam::Vec3;
use serde::Deserialize;

use self::attractors::Attractors;
use self::growth::Growth;
use self::pass::Pass;
use super::density::Density;
use super::{Automatic, Dial, Generator, Request, Source, scaffold, variant_param};
use crate::error::{Error, Result};
use crate::params::{Param, Schema};
use crate::tree::Tree;

/// Each coarser pass has this many times fewer attractors, so its distances are twice as long.
const THINNING: usize = 8;
/// A pass with fewer attractors than this would not show the crown's shape.
const FEWEST_ATTRACTORS: usize = 24;
/// The most attractors for each branch that the job allows.
const MOST_PER_BRANCH: usize = 10;
/// The most segments in a straight line through the tree. Each costs a round.
const MOST_SEGMENTS: f32 = 100_000.0;
/// The most attractors on the way from the ground to the crown.
const MOST_TRUNK_ATTRACTORS: f32 = 10_000.0;
/// An automatic segment of a limb is the crown's size over this.
const LIMB_SEGMENTS: f32 = 32.0;
/// Segments lengthen as this power of a pass's distances: less, so that limbs can still curve.
const LENGTHENING: f32 = 0.6;

/// What suits one variant. Distances are in mean spacings of the attractors, so that a tree keeps
/// its form at any size.
struct Proportions {
    twig: f32,
    kill: f32,
    influence: f32,
    /// As measured; it is only the first guess for `--branches`.
    branches_per_attractor: f64,
}

const CLASSIC: Proportions =
    Proportions { twig: 0.5, kill: 1.0, influence: 4.0, branches_per_attractor: 0.7 };
const DEFAULT: Proportions =
    Proportions { twig: 0.7, kill: 0.55, influence: 2.5, branches_per_attractor: 1.08 };

fn proportions(request: &Request) -> Proportions {
    if request.is_classic() { CLASSIC } else { DEFAULT }
}

/// The parameters of the schema.
#[derive(Deserialize)]
struct Options {
    attractors: usize,
    density: Density,
    min_length: Automatic,
    max_length: Automatic,
    kill: Automatic,
    influence: Automatic,
    max_children: usize,
    balance: f32,
    tropism: f32,
    crookedness: f32,
    trunk: f32,
    rebuild: bool,
}

pub struct Colonization;

impl Generator for Colonization {
    fn name(&self) -> &str {
        "colonization"
    }

    fn summary(&self) -> &str {
        "Branches grow towards attractors scattered in the crown (Runions et al. 2007)."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        let distance = |name, help| Param::number(name, 0.0, 0.0..=100.0, help).unit("m").logarithmic();
        Ok(vec![
            variant_param(),
            Param::integer("attractors", 5000, 1..=10_000_000, "Points scattered in the crown.")
                .logarithmic(),
            Param::choice(
                "density",
                &Density::NAMES,
                "Where in the crown attractors lie; unless it is set, `classic` is uniform.",
            ),
            distance("min_length", "Length of a twig's segments; 0 suits it to the attractors' spacing."),
            distance("max_length", "Length of the trunk's segments; 0 suits it to the crown."),
            distance("kill", "Wood this near removes an attractor; 0 is about the attractors' spacing."),
            distance("influence", "How far an attractor pulls; 0 is a few times their spacing."),
            Param::integer("max_children", 3, 1..=32, "The most branches that grow from one node.")
                .tunable(2.0..=4.0),
            Param::number(
                "balance",
                0.5,
                0.0..=0.9,
                "Weight on the path to the root; more gives narrower forks. Not in `classic`.",
            )
            .tunable(0.0..=0.85),
            Param::number(
                "tropism",
                0.1,
                -0.9..=0.9,
                "Twigs turn up, or down when it is negative. Not in `classic`.",
            )
            .tunable(-0.6..=0.6),
            Param::number("crookedness", 0.2, 0.0..=0.8, "Random turning at each segment. Not in `classic`.")
                .tunable(0.0..=0.5),
            scaffold::trunk_param(),
            Param::flag(
                "rebuild",
                false,
                "The points of a cloud are the attractors, and give the radii. Only `min_length` then counts.",
            ),
        ])
    }

    fn needs_crown(&self) -> bool {
        true
    }

    fn grows_from_wood(&self) -> bool {
        true
    }

    fn competes(&self) -> bool {
        true
    }

    fn dial(&self, request: &Request, branches: usize) -> Option<Dial> {
        let attractors = branches as f64 / proportions(request).branches_per_attractor;
        // A scan has as many branches as it has.
        request.params.is_default("rebuild").then(|| Dial::power("attractors", attractors, 1.0))
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let options: Options = request.params.read()?;
        if options.rebuild {
            return rebuild::rebuild(request, options.min_length);
        }
        let crown = request.required_crown()?;

        // Distances that are not set follow the mean spacing of the attractors.
        let spacing = (crown.volume() / options.attractors as f64).cbrt() as f32;
        let automatic = proportions(request);
        let longest = options.max_length.or(f32::INFINITY);
        let twig = options.min_length.or((spacing * automatic.twig).min(longest));
        if twig > longest {
            return Err(Error::input("`min_length` cannot be more than `max_length`"));
        }
        refuse_too_fine(request, options.attractors, twig)?;
        let kill = options.kill.or(automatic.kill * spacing);
        let influence = options.influence.or(automatic.influence * spacing);
        let finest = Pass::new(twig, kill, influence);

        let mut growth = Growth::new(request, options.max_children);
        // From within the pool, the many short loops wake no sleeping thread.
        rayon::scope(|_| match request.is_classic() {
            true => classic(request, &options, &mut growth, spacing, finest),
            false => limbs_then_twigs(request, &options, &mut growth, spacing, finest),
        })?;
        growth.finish()
    }
}

/// One pass, towards all the attractors at once.
fn classic(
    request: &Request,
    options: &Options,
    growth: &mut Growth,
    spacing: f32,
    pass: Pass,
) -> Result<()> {
    // The crown is filled with attraction points, and a line of them leads the trunk up to it.
    let density = options.density.unless_classic(request);
    let mut points = density.scatter(request, options.attractors, request.seed)?;
    let crown_base = request.required_crown()?.bounds().min.y;
    match request.start {
        Some(start) => growth.start_with(start),
        None => points.extend(trunk_attractors(crown_base, pass.kill.max(pass.shortest))),
    }

    let longest = options.max_length.or(2.0 * pass.shortest);
    let pass = Pass { longest, ..pass };
    growth.colonize(Attractors::of(&points, spacing, pass), pass)
}

/// A trunk, and then passes towards more and more attractors, with shorter and shorter distances.
fn limbs_then_twigs(
    request: &Request,
    options: &Options,
    growth: &mut Growth,
    spacing: f32,
    finest: Pass,
) -> Result<()> {
    let crown = request.required_crown()?;
    let limb =
        options.max_length.or(finest.shortest.max(crown.bounds().size().max_element() / LIMB_SEGMENTS));
    match request.start {
        Some(start) => growth.start_with(start),
        None => growth.start_with_trunk(scaffold::fork_height(crown, options.trunk), limb),
    }

    let coarsest = (options.attractors / FEWEST_ATTRACTORS).checked_ilog(THINNING).unwrap_or(0);
    let prepare = |coarseness: u32| -> Result<_> {
        let widening = (1 << coarseness) as f32;
        let length = (finest.shortest * widening.powf(LENGTHENING)).min(limb);
        // The first limbs feel every attractor, so that they find each part of the crown.
        let is_first = coarseness == coarsest;
        let influence = if is_first { f32::INFINITY } else { finest.influence * widening };
        let pass = Pass {
            balance: options.balance,
            crookedness: options.crookedness,
            confined: !is_first,
            tropism: options.tropism / widening,
            ..Pass::new(length, finest.kill * widening, influence)
        };
        // Each pass has its own scatter.
        let seed = request.seed ^ u64::from(coarseness) << 56;
        let points = options.density.scatter(request, options.attractors / THINNING.pow(coarseness), seed)?;
        Ok((Attractors::of(&points, spacing * widening, pass), pass))
    };

    // The finest pass takes longer to scatter than all the others take to grow, so the two overlap.
    let grow_limbs = || {
        (1..=coarsest).rev().try_for_each(|coarseness| {
            let (attractors, pass) = prepare(coarseness)?;
            growth.colonize(attractors, pass)
        })
    };
    let (limbs, twigs) = rayon::join(grow_limbs, || prepare(0));
    limbs?;
    let (attractors, pass) = twigs?;
    growth.colonize(attractors, pass)
}

fn refuse_too_fine(request: &Request, count: usize, twig: f32) -> Result<()> {
    let limit = request.job.limits().branches;
    let reach = request.required_crown()?.bounds().max.length();
    if count / MOST_PER_BRANCH > limit {
        Err(Error::limit(format!("{count} attractors are too many for the limit of {limit} branches")))
    } else if reach / twig > MOST_SEGMENTS {
        Err(Error::limit(format!(
            "segments of {twig} m pass the limit of {MOST_SEGMENTS} from the root to the crown's top"
        )))
    } else {
        Ok(())
    }
}

/// Evenly spaced attractors from the ground up to the crown.
fn trunk_attractors(height: f32, spacing: f32) -> impl Iterator<Item = Vec3> {
    let count = (height / spacing).floor().min(MOST_TRUNK_ATTRACTORS);
    (1..=count as u32).map(move |step| Vec3::Y * height * step as f32 / count)
}
