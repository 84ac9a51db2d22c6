//! What a generator is given.

use glam::{Affine3A, BVec4A, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::rival::Rival;
use super::starting_wood::StartingWood;
use super::{Source, Variant};
use crate::error::{Error, Result};
use crate::geom::Four;
use crate::job::Job;
use crate::params::Params;
use crate::rng::{self, Stream};
use crate::tree::{RadiusRule, Tree, TreeBuilder};
use crate::voxel::Crown;
use crate::wire;

/// One plant to grow. Its root is at the origin, on the ground.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Request<'a> {
    /// A value for every parameter in the generator's schema.
    pub params: &'a Params,
    /// The seed of every random stream.
    pub seed: u64,
    /// The space to fill. A generator that [needs one](super::Generator::needs_crown) always has it.
    pub crown: Option<&'a Crown>,
    /// Wood to grow on from, in place of a trunk of its own. Only a generator that
    /// [takes it](super::Generator::grows_from_wood) is given any.
    pub start: Option<&'a StartingWood>,
    /// Solids to stay out of, in the garden's axes.
    pub obstacles: &'a [Crown],
    /// From the plant's axes to the garden's: a turn about Y, an even scale and a shift.
    pub site: Affine3A,
    /// The grammar or other text that the generator reads.
    pub source: Option<&'a Source>,
    /// The rule for radii, unless the generator has its own.
    pub radii: RadiusRule,
    /// Progress, cancelling and limits.
    pub job: &'a Job,
    pub(crate) observer: Option<Observer<'a>>,
    pub(crate) rivals: &'a [Rival<'a>],
}

impl<'a> Request<'a> {
    /// A plant that grows freely and alone.
    pub(crate) fn new(params: &'a Params, seed: u64, job: &'a Job) -> Self {
        Self {
            params,
            seed,
            crown: None,
            start: None,
            obstacles: &[],
            site: Affine3A::IDENTITY,
            source: None,
            radii: RadiusRule::default(),
            job,
            observer: None,
            rivals: &[],
        }
    }

    /// Whether the generator is asked for its published form.
    pub fn is_classic(&self) -> bool {
        Variant::of(self.params) == Some(Variant::Classic)
    }

    /// A random stream that depends only on the seed and on `purpose`. [`rng`] has more.
    pub fn stream(&self, purpose: &str) -> Stream {
        rng::stream(self.seed, purpose)
    }

    /// Whether a point is a node of the starting wood, which must stay where it is.
    pub fn is_fixed(&self, point: Vec3) -> bool {
        self.start.is_some_and(|start| start.node_at(point).is_some())
    }

    /// The crown, for a generator that cannot do without.
    pub fn required_crown(&self) -> Result<&'a Crown> {
        self.crown.ok_or_else(|| Error::input("this generator needs a crown to fill"))
    }

    /// Whether a point is inside an obstacle, or belongs to a plant that this one competes with.
    #[inline]
    pub fn is_blocked(&self, point: Vec3) -> bool {
        self.obstacles.iter().any(|obstacle| obstacle.contains(self.site.transform_point3(point)))
            || self.rivals.iter().any(|rival| rival.owns(point))
    }

    /// Whether a straight branch passes through an obstacle, or ends at a blocked point.
    #[inline]
    pub fn blocks(&self, start: Vec3, end: Vec3) -> bool {
        self.rivals.iter().any(|rival| rival.owns(end)) || self.meets_obstacle(start, end)
    }

    #[inline]
    pub(super) fn meets_obstacle(&self, start: Vec3, end: Vec3) -> bool {
        self.obstacles.iter().any(|obstacle| {
            let [start, end] = [start, end].map(|point| self.site.transform_point3(point));
            obstacle.meets(start, end)
        })
    }

    /// Uniform points in the crown, less those that are blocked.
    pub fn scatter(&self, count: usize, seed: u64) -> Result<Vec<Vec3>> {
        let mut points = self.required_crown()?.scatter(count, seed);
        if self.has_neighbours() {
            points.retain(|&point| !self.is_blocked(point));
        }
        Ok(points)
    }

    /// Whether the tree has reached the job's limit on branches, which marks it as truncated.
    #[inline]
    pub fn is_full(&self, wood: &mut TreeBuilder) -> bool {
        let full = wood.branch_count() >= self.job.limits().branches;
        if full {
            wood.mark_truncated();
        }
        full
    }

    /// The finished tree, cut back to the job's limit if its last step passed that.
    pub fn finish(&self, wood: TreeBuilder) -> Result<Tree> {
        wood.finish_within(self.job.limits().branches, self.radii)
    }

    /// Whether there are obstacles or rivals to keep clear of.
    #[inline]
    pub(super) fn has_neighbours(&self) -> bool {
        !(self.obstacles.is_empty() && self.rivals.is_empty())
    }

    /// Whether wood may be at a point: above ground, in the crown if there is one, and not blocked.
    #[inline]
    pub fn allows(&self, point: Vec3) -> bool {
        point.y >= 0.0 && self.crown.is_none_or(|crown| crown.contains(point)) && !self.is_blocked(point)
    }

    /// The same for four points at once.
    #[inline(always)]
    pub(super) fn allows_four(&self, points: Four) -> BVec4A {
        let mut allowed = points.y.cmpge(Vec4::ZERO);
        if let Some(crown) = self.crown {
            allowed &= crown.contains_four(points);
        }
        if self.has_neighbours() {
            allowed &= self.are_unblocked(points);
        }
        allowed
    }

    #[inline(never)]
    fn are_unblocked(&self, points: Four) -> BVec4A {
        BVec4A::from_array(std::array::from_fn(|lane| !self.is_blocked(points.get(lane))))
    }

    /// Shows one step to whoever is watching. `step` is not called when nobody is.
    #[inline]
    pub fn show(&self, step: impl FnOnce() -> Step) {
        if let Some(observer) = self.observer {
            observer(step());
        }
    }
}

/// Receives each step of an algorithm, for a timeline.
pub(crate) type Observer<'a> = &'a (dyn Fn(Step) + Sync);

/// The state of an algorithm after one step.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// What to say of it: a count, or the start of the word.
    pub caption: String,
    /// The wood so far, as straight lines.
    #[serde(with = "wire::bulk")]
    pub lines: Vec<[Vec3; 2]>,
    /// What is still at work: attractors, particles or buds.
    #[serde(with = "wire::bulk")]
    pub points: Vec<Vec3>,
}

impl Step {
    /// A step that shows a builder's branches, and some points.
    pub fn new(caption: impl Into<String>, wood: &TreeBuilder, points: Vec<Vec3>) -> Self {
        let positions = wood.positions();
        let lines = (wood.parents().iter().zip(positions))
            .filter_map(|(&parent, &tip)| Some([*positions.get(parent as usize)?, tip]));
        Self { caption: caption.into(), lines: lines.collect(), points }
    }
}
