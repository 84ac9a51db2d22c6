//! The vector bush, after the Slovak report on the program *L-system generator*: each child is its
//! parent's vector, turned at random in three planes and shortened.
//!
//! `classic` draws each turn from 0 up to its maximum, so a narrow bush curls to one side. The
//! default centres the turns on 0, and a child that would go into the ground turns up instead.

use glam::{Mat3, Vec3};
use rand::RngExt;
use serde::Deserialize;

use super::{Dial, Generator, Request, Source, Step, clip_to_crown, variant_param};
use crate::error::{Error, Result};
use crate::params::{Param, Schema};
use crate::rng;
use crate::tree::{Tree, TreeBuilder};

/// What `limbs = 0` and `scale = 0` draw from.
const RANDOM_LIMBS: std::ops::Range<usize> = 0..20;
const RANDOM_SCALE: std::ops::Range<f32> = 0.0..0.8;
/// The source's Y axis points down.
const FLIP: Vec3 = Vec3::new(1.0, -1.0, 1.0);

/// The parameters of the schema.
#[derive(Deserialize)]
struct Options {
    limbs: usize,
    levels: usize,
    scale: f32,
    turn_xy: f32,
    turn_xz: f32,
    turn_yz: f32,
    trunk_x: f32,
    trunk_y: f32,
    trunk_z: f32,
    start: f32,
}

pub struct Bush;

impl Generator for Bush {
    fn name(&self) -> &str {
        "bush"
    }

    fn summary(&self) -> &str {
        "Each child is its parent's vector, turned at random and shortened (from the program L-system generator)."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        let turn = |name, help| Param::number(name, 120.0, 0.0..=360.0, help).unit("°").tunable(30.0..=200.0);
        let trunk = |name, default, help| Param::number(name, default, -100.0..=100.0, help).unit("m");
        Ok(vec![
            variant_param(),
            Param::integer("limbs", 4, 0..=50, "Children at each end; 0 draws 0 to 19 each time.")
                .tunable(2.0..=6.0),
            Param::integer("levels", 5, 0..=30, "Levels of children above the trunk."),
            Param::number("scale", 0.75, 0.0..=1.5, "A child's length over its parent's; 0 draws 0 to 0.8.")
                .tunable(0.5..=0.9),
            turn("turn_xy", "The range of a child's first turn, in the XY plane."),
            turn("turn_xz", "The range of its second turn, in the XZ plane."),
            turn("turn_yz", "The range of its third turn, in the YZ plane."),
            trunk("trunk_x", 0.0, "The trunk's vector: its X."),
            trunk("trunk_y", 0.6, "The trunk's vector: its Y, which is up."),
            trunk("trunk_z", 0.0, "The trunk's vector: its Z."),
            Param::number("start", 0.0, 0.0..=100.0, "The height at which the trunk starts.").unit("m"),
        ])
    }

    fn fills_crown(&self) -> bool {
        false
    }

    fn dial(&self, _request: &Request, _branches: usize) -> Option<Dial> {
        Some(Dial::steps("levels", 2))
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let options: Options = request.params.read()?;
        let trunk = Vec3::new(options.trunk_x, options.trunk_y, options.trunk_z);
        let start = Vec3::Y * options.start;
        if start + trunk == start {
            return Err(Error::input("the trunk has no length; set `trunk_x`, `trunk_y` or `trunk_z`"));
        }
        refuse_too_many(request, &options)?;
        let mut wood = TreeBuilder::new();
        let foot = if start.y > 0.0 { wood.add(TreeBuilder::ROOT, start) } else { TreeBuilder::ROOT };
        let mut ends = vec![(wood.add(foot, start + trunk), trunk)];
        for level in 1..=options.levels {
            ends = grow_level(request, &options, &mut wood, &ends, level)?;
            request.show(|| Step::new(format!("level {level}"), &wood, Vec::new()));
        }
        let (mut tree, _) = wood.sort()?;
        // The way up to a trunk that starts in the air is not wood.
        tree.drawn[foot as usize] = false;
        let mut tree = clip_to_crown::fit(tree, request)?;
        request.radii.apply(&mut tree);
        Ok(tree)
    }
}

/// With fixed limbs, the number of branches is known in advance.
fn refuse_too_many(request: &Request, options: &Options) -> Result<()> {
    let count: f64 = (0..=options.levels).map(|level| (options.limbs as f64).powi(level as i32)).sum();
    let limit = request.job.limits().branches;
    if count > limit as f64 {
        return Err(Error::limit(format!(
            "the bush would have {count} branches, and the limit is {limit}; use fewer limbs or levels, \
             or in a command raise --max-branches"
        )));
    }
    Ok(())
}

/// Grows children at some ends, each a node and its vector, and returns theirs.
fn grow_level(
    request: &Request,
    options: &Options,
    wood: &mut TreeBuilder,
    ends: &[(u32, Vec3)],
    level: usize,
) -> Result<Vec<(u32, Vec3)>> {
    let &Options { limbs, scale, .. } = options;
    let ranges = [options.turn_xy, options.turn_xz, options.turn_yz].map(f32::to_radians);
    let is_classic = request.is_classic();
    let centre = if is_classic { 0.0 } else { 0.5 };
    let mut draws = rng::numbered_stream(request.seed, "bush", level as u64);
    let mut children = Vec::new();
    for &(node, vector) in ends {
        request.job.check()?;
        let from = wood.positions()[node as usize];
        for _ in 0..if limbs == 0 { draws.random_range(RANDOM_LIMBS) } else { limbs } {
            if request.is_full(wood) {
                return Ok(Vec::new());
            }
            let angles = ranges.map(|range| range * (draws.random::<f32>() - centre));
            let factor = if scale == 0.0 { draws.random_range(RANDOM_SCALE) } else { scale };
            let mut child = turned(vector * FLIP, angles) * FLIP * factor;
            if !is_classic && from.y + child.y < 0.0 {
                child.y = child.y.abs();
            }
            // A twig may be too short for its end to differ from its start.
            if from + child != from {
                children.push((wood.add(node, from + child), child));
            }
        }
    }
    Ok(children)
}

/// The source's three turns, in its own axes.
fn turned(vector: Vec3, [xy, xz, yz]: [f32; 3]) -> Vec3 {
    Mat3::from_rotation_x(-yz) * (Mat3::from_rotation_y(xz) * (Mat3::from_rotation_z(-xy) * vector))
}

#[cfg(test)]
mod tests {
    use std::f32::consts::FRAC_PI_2;

    use super::*;
    use crate::generators::test_support::{Trial, hollow_ball};

    #[test]
    fn a_hollow_crown_on_the_ground_still_gets_a_bush() {
        let tree = Trial { crown: Some(hollow_ball()), ..Trial::free(&Bush) }.tree();
        assert!(tree.branch_count() > 10, "{} branches", tree.branch_count());
    }

    #[test]
    fn quarter_turns_follow_the_published_matrices() {
        // The rows are (0 1 0; −1 0 0; 0 0 1), (0 0 1; 0 1 0; −1 0 0) and (1 0 0; 0 0 1; 0 −1 0).
        let cases = [
            ([1.0, 0.0, 0.0], [2.0, -1.0, 3.0]),
            ([0.0, 1.0, 0.0], [3.0, 2.0, -1.0]),
            ([0.0, 0.0, 1.0], [1.0, 3.0, -2.0]),
            ([1.0, 1.0, 1.0], [3.0, -2.0, 1.0]),
        ];
        for (quarters, expected) in cases {
            let got = turned(Vec3::new(1.0, 2.0, 3.0), quarters.map(|quarter| quarter * FRAC_PI_2));
            assert!(got.abs_diff_eq(expected.into(), 1e-5), "{quarters:?} gave {got}");
        }
    }
}
