//! The motion of a large tree's boughs alone, for those who need no twig's own swing.
//!
//! A twig is small beside the wood that bears it, so its mass and its drag can hang at its foot.

use std::sync::Arc;

use super::Motion;
use crate::error::Result;
use crate::job::Job;
use crate::physics::wood::{Burden, Rod};
use crate::tree::{NO_PARENT, Pose, Tree};

/// A tree of up to so many nodes keeps them all.
const SMALL_TREE: usize = 20_000;
/// In a larger one, a twig carries less than one part in so many of the nodes.
const TWIG_PARTS: usize = 2000;

pub(crate) struct Boughs {
    motion: Motion,
    /// Each of that motion's nodes in the whole tree.
    nodes: Vec<usize>,
    /// A pose of the whole tree, in which the twigs are left behind.
    pose: Pose,
}

impl Motion {
    /// The same motion, which must not have begun, without the twigs that lead to none of `needed`.
    pub(crate) fn of_boughs(self, needed: impl Iterator<Item = usize>) -> Boughs {
        let count = self.tree.node_count();
        // The classic wind goes by the whole tree's radii.
        let keeps_all = count <= SMALL_TREE || self.wind.classic;
        self.without_twigs(if keeps_all { 0 } else { count / TWIG_PARTS }, needed)
    }

    fn without_twigs(self, least_nodes: usize, needed: impl Iterator<Item = usize>) -> Boughs {
        let tree = &*self.tree;
        let count = tree.node_count();
        let mut is_kept: Vec<bool> = (0..count).map(|node| tree.subtree(node).len() >= least_nodes).collect();
        needed.for_each(|node| is_kept[node] = true);

        // From the tips down, a node that is kept keeps its parent, and a twig hands on all that it bears.
        let mut burdens = Burden::of_leaves(tree);
        for node in (1..count).rev() {
            let parent = tree.parent(node);
            if is_kept[node] {
                is_kept[parent] = true;
            } else {
                let mut twig = burdens[node];
                twig.add(Burden::of_rod(Rod::of(tree, node), self.wood));
                burdens[parent].add(twig);
            }
        }

        let nodes: Vec<usize> = (0..count).filter(|&node| is_kept[node]).collect();
        let boughs = part_of(tree, &nodes);
        let motion = Self {
            pose: Arc::new(Pose::rest(&boughs)),
            tree: Arc::new(boughs),
            is_stale: true,
            held: if self.held.is_empty() { Vec::new() } else { picked(&self.held, &nodes) },
            burdens: Some(picked(&burdens, &nodes)),
            ..self
        };
        Boughs { motion, nodes, pose: Arc::unwrap_or_clone(self.pose) }
    }
}

impl Boughs {
    /// Moves on by some seconds, and returns a pose that is right for the boughs.
    pub fn advance(&mut self, seconds: f64, job: &Job) -> Result<&Pose> {
        self.motion.advance(seconds, job)?;
        for (own, &node) in self.nodes.iter().enumerate() {
            self.pose.positions[node] = self.motion.pose.positions[own];
            self.pose.rotations[node] = self.motion.pose.rotations[own];
        }
        Ok(&self.pose)
    }
}

fn picked<T: Copy>(values: &[T], nodes: &[usize]) -> Vec<T> {
    nodes.iter().map(|&node| values[node]).collect()
}

/// The wood of some nodes, which are in order and include their parents.
fn part_of(tree: &Tree, nodes: &[usize]) -> Tree {
    let parent_of = |&node: &usize| match node {
        0 => NO_PARENT,
        _ => nodes.partition_point(|&other| other < tree.parent(node)) as u32,
    };
    let mut part =
        Tree::from_depth_first(nodes.iter().map(parent_of).collect(), picked(&tree.positions, nodes));
    part.radii = picked(&tree.radii, nodes);
    part.start_radii = picked(&tree.start_radii, nodes);
    part.drawn = picked(&tree.drawn, nodes);
    part
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Recipe, Registry};

    #[test]
    fn boughs_sway_as_they_do_in_the_whole_tree() {
        let job = Job::new();
        let recipe = Recipe::default().with_branches(8000).with("wind.speed", 10.0).with("wind.time", 0.0);
        let plant = crate::grow(&recipe, &Registry::default(), &job).unwrap();
        let tree = plant.tree();
        let mut whole = plant.motion();
        let mut boughs = plant.motion().without_twigs(8, std::iter::empty());
        let nodes = boughs.nodes.clone();
        assert!(nodes.len() < tree.node_count() / 3);
        let mut sway = 0.0;
        let mut error = 0.0;
        for _ in 0..12 {
            whole.advance(0.25, &job).unwrap();
            let pose = boughs.advance(0.25, &job).unwrap();
            for &node in &nodes {
                sway += whole.pose().positions[node].distance(tree.positions[node]);
                error += whole.pose().positions[node].distance(pose.positions[node]);
            }
        }
        assert!(error < 0.2 * sway, "{error} of {sway}");
    }
}
