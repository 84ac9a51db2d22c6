//! The branch tree: immutable arrays in depth-first order.
//!
//! Node 0 is the root point. Every other node is the tip of a branch that starts at its parent's
//! point. A parent comes before its children and a subtree is a range, so every pass is one loop.

mod builder;
mod limb;
mod organ;
mod pose;
mod radii;
mod scanned_radii;

use std::ops::Range;

use glam::Vec3;
use serde::{Deserialize, Serialize};

pub use builder::TreeBuilder;
pub(crate) use organ::{Dressing, Organ, OrganKind, Shape, WoodStyle};
pub use pose::Pose;
pub use radii::RadiusRule;
pub(crate) use scanned_radii::ScannedRadii;

use crate::geom::Bounds;
use crate::rng::mix;
use crate::wire;

/// The parent of the root, in [`Tree::parents`].
pub const NO_PARENT: u32 = u32::MAX;

/// A plant's skeleton at rest, with whatever hangs on it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Tree {
    #[serde(with = "wire::bulk")]
    pub(crate) parents: Vec<u32>,
    #[serde(with = "wire::bulk")]
    pub(crate) positions: Vec<Vec3>,
    #[serde(with = "wire::bulk")]
    pub(crate) radii: Vec<f32>,
    #[serde(with = "wire::bulk")]
    pub(crate) start_radii: Vec<f32>,
    #[serde(with = "wire::bulk")]
    pub(crate) births: Vec<f32>,
    #[serde(with = "wire::bulk")]
    pub(crate) drawn: Vec<bool>,
    /// One past the last node of each subtree.
    #[serde(with = "wire::bulk")]
    pub(crate) ends: Vec<u32>,
    pub(crate) dressing: Dressing,
    pub(crate) truncated: bool,
}

impl Tree {
    /// The number of nodes, the root point and undrawn links included.
    pub fn node_count(&self) -> usize {
        self.parents.len()
    }

    /// The number of drawn segments.
    pub fn branch_count(&self) -> usize {
        self.drawn.iter().filter(|&&drawn| drawn).count()
    }

    /// The total length of the drawn segments, in metres.
    pub fn length(&self) -> f64 {
        let branches = (1..self.node_count()).filter(|&node| self.drawn[node]);
        branches.fold(0.0, |sum, node| sum + f64::from(self.segment(node).length()))
    }

    /// Each node's parent; [`NO_PARENT`] for the root.
    pub fn parents(&self) -> &[u32] {
        &self.parents
    }

    /// Each node's point at rest.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// The radius of each branch at its tip.
    pub fn radii(&self) -> &[f32] {
        &self.radii
    }

    /// The radius of each branch where it leaves its parent.
    pub fn start_radii(&self) -> &[f32] {
        &self.start_radii
    }

    /// When each branch reaches its full length: 0 at the root, never falling, and 1 at the latest.
    pub fn births(&self) -> &[f32] {
        &self.births
    }

    /// Whether each node is wood. The root point and a turtle's jumps are not.
    pub fn drawn(&self) -> &[bool] {
        &self.drawn
    }

    /// Whether growth stopped at a limit before the tree was finished.
    pub fn is_truncated(&self) -> bool {
        self.truncated
    }

    /// A node's parent; the root is its own.
    #[inline]
    pub fn parent(&self, node: usize) -> usize {
        if node == 0 { 0 } else { self.parents[node] as usize }
    }

    /// A node and everything that grows from it.
    #[inline]
    pub fn subtree(&self, node: usize) -> Range<usize> {
        node..self.ends[node] as usize
    }

    /// The nodes that grow straight from a node.
    pub fn children(&self, node: usize) -> impl Iterator<Item = usize> + '_ {
        let end = self.ends[node] as usize;
        let within = move |child: usize| (child < end).then_some(child);
        std::iter::successors(within(node + 1), move |&child| within(self.ends[child] as usize))
    }

    /// Whether nothing grows from a node.
    #[inline]
    pub fn is_tip(&self, node: usize) -> bool {
        self.ends[node] as usize == node + 1
    }

    /// A branch at rest, from its start to its tip; zero for the root.
    #[inline]
    pub fn segment(&self, node: usize) -> Vec3 {
        self.positions[node] - self.positions[self.parent(node)]
    }

    /// The box round the nodes at rest.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions.iter().copied())
    }

    /// The child that carries each node's axis on: the thickest, then the straightest. 0 for a tip.
    pub(crate) fn leaders(&self) -> Vec<u32> {
        let mut leaders = vec![0_u32; self.node_count()];
        for node in 1..self.node_count() {
            let parent = self.parent(node);
            let rival = leaders[self.parent(node)] as usize;
            let rank = |child: usize| {
                let straightness = self.segment(child).normalize_or_zero().dot(self.segment(parent));
                (self.drawn[child], self.radii[child], straightness)
            };
            if rival == 0 || rank(node) > rank(rival) {
                leaders[parent] = node as u32;
            }
        }
        leaders
    }

    /// Botanical orders: 0 for the trunk, and one more for each side branch on the way to a node.
    pub fn orders(&self) -> Vec<u32> {
        let leaders = self.leaders();
        let mut orders = vec![0; self.node_count()];
        for node in 1..self.node_count() {
            let parent = self.parent(node);
            orders[node] = orders[parent] + u32::from(leaders[parent] as usize != node);
        }
        orders
    }

    /// A hash of the topology and the points, to tell whether saved edits still belong to a tree.
    pub(crate) fn fingerprint(&self) -> u64 {
        self.parents.iter().zip(&self.positions).fold(0, |hash, (&parent, position)| {
            let [x, y, z] = position.to_array().map(|value| u64::from(value.to_bits()));
            mix(mix(hash ^ (u64::from(parent) << 32 | x)) ^ (y << 32 | z))
        })
    }

    /// A tree from parents that are already in depth-first order, for code that walks that way.
    /// It is all drawn, is born along its paths, and has no radii yet.
    pub(crate) fn from_depth_first(parents: Vec<u32>, positions: Vec<Vec3>) -> Self {
        let count = parents.len();
        let mut ends: Vec<u32> = (1..=count as u32).collect();
        for node in (1..count).rev() {
            let parent = parents[node] as usize;
            ends[parent] = ends[parent].max(ends[node]);
        }
        let mut drawn = vec![true; count];
        drawn[0] = false;
        let mut tree = Self {
            parents,
            positions,
            radii: vec![0.0; count],
            start_radii: vec![0.0; count],
            births: vec![0.0; count],
            drawn,
            ends,
            dressing: Dressing::default(),
            truncated: false,
        };
        tree.set_births_along_paths();
        tree
    }

    fn set_births_along_paths(&mut self) {
        let mut latest = f32::MIN_POSITIVE;
        for node in 1..self.node_count() {
            self.births[node] = self.births[self.parent(node)] + self.segment(node).length();
            latest = latest.max(self.births[node]);
        }
        self.births.iter_mut().for_each(|birth| *birth /= latest);
    }
}
