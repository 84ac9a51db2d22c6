//! Collects nodes and edges in any order, and sorts them into a [`Tree`].

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{NO_PARENT, RadiusRule, Tree};
use crate::error::{Error, Result};

/// A tree under construction. Node 0 is the root point.
#[derive(Debug, Clone)]
pub struct TreeBuilder {
    parents: Vec<u32>,
    positions: Vec<Vec3>,
    truncated: bool,
}

impl Default for TreeBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl TreeBuilder {
    /// The id of the root point.
    pub const ROOT: u32 = 0;

    /// A builder with only the root point, at the origin.
    pub fn new() -> Self {
        Self::from_nodes(vec![NO_PARENT], vec![Vec3::ZERO])
    }

    /// A builder that takes over finished arrays. Node 0 must be the root.
    pub(crate) fn from_nodes(parents: Vec<u32>, positions: Vec<Vec3>) -> Self {
        Self { parents, positions, truncated: false }
    }

    /// Makes room for some more branches at once, so that none is moved as the rest are added.
    pub(crate) fn reserve(&mut self, branches: usize) {
        self.parents.reserve(branches);
        self.positions.reserve(branches);
    }

    /// Adds a branch from `parent` to `tip`, and returns its id.
    #[inline]
    pub fn add(&mut self, parent: u32, tip: Vec3) -> u32 {
        self.parents.push(parent);
        self.positions.push(tip);
        (self.parents.len() - 1) as u32
    }

    /// Adds a node whose parent is not known yet; [`attach`](Self::attach) it later.
    #[inline]
    pub fn add_loose(&mut self, position: Vec3) -> u32 {
        self.add(NO_PARENT, position)
    }

    /// Makes `child` grow from `parent`.
    #[inline]
    pub fn attach(&mut self, child: u32, parent: u32) {
        self.parents[child as usize] = parent;
    }

    /// The number of branches so far.
    #[inline]
    pub fn branch_count(&self) -> usize {
        self.parents.len() - 1
    }

    /// The point of each node, by id.
    #[inline]
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// The parent of each node, by id; [`NO_PARENT`] for the root and loose nodes.
    #[inline]
    pub fn parents(&self) -> &[u32] {
        &self.parents
    }

    /// Records that growth stopped at a limit.
    pub fn mark_truncated(&mut self) {
        self.truncated = true;
    }

    /// The finished tree, with radii by `rule`. Fails if a node does not lead to the root.
    pub fn finish(self, rule: RadiusRule) -> Result<Tree> {
        self.finish_within(usize::MAX, rule)
    }

    /// The finished tree with radii of its own: for each id, those at the start and at the tip of
    /// its branch. Fails also if some id has none.
    pub fn finish_with_radii(self, radii: &[[f32; 2]]) -> Result<Tree> {
        let (mut tree, places) = self.sort()?;
        if radii.len() != places.len() {
            return Err(Error::input(format!("{} nodes cannot take {} radii", places.len(), radii.len())));
        }
        for (&place, &[start, tip]) in places.iter().zip(radii) {
            tree.start_radii[place as usize] = start;
            tree.radii[place as usize] = tip;
        }
        Ok(tree)
    }

    /// The same as [`finish`](Self::finish), with no more than `most` branches.
    pub(crate) fn finish_within(self, most: usize, rule: RadiusRule) -> Result<Tree> {
        let (mut tree, _) = self.sort()?;
        if tree.node_count() - 1 > most {
            tree = Tree::from_depth_first(tree.parents[..=most].to_vec(), tree.positions[..=most].to_vec());
            tree.truncated = true;
        }
        rule.apply(&mut tree);
        Ok(tree)
    }

    /// The same wood without each branch that `cuts` names by its ends, and all that grows from it.
    /// A node at its parent's point, or at an elder sibling's, becomes one with it.
    pub(crate) fn tidied(self, cuts: impl Fn(Vec3, Vec3) -> bool) -> Result<Self> {
        const CUT: u32 = u32::MAX;
        let (sorted, _) = self.depth_first()?;
        let mut tidy = Self::new();
        tidy.reserve(sorted.branch_count());
        let mut ids = vec![Self::ROOT; sorted.parents.len()];
        // Each new node's first few children are at hand, and any more are in a map.
        let mut firsts = vec![[Self::ROOT; 4]; sorted.parents.len()];
        let mut others = FxHashMap::default();
        for (node, &point) in sorted.positions.iter().enumerate().skip(1) {
            let parent = ids[sorted.parents[node] as usize];
            if parent == CUT || cuts(tidy.positions[parent as usize], point) {
                ids[node] = CUT;
                continue;
            }
            let is_place = |id: &&mut u32| **id == Self::ROOT || tidy.positions[**id as usize] == point;
            ids[node] = if tidy.positions[parent as usize] == point {
                parent
            } else {
                // Adding zero turns −0 into 0.
                let key = (parent, (point + 0.0).to_array().map(f32::to_bits));
                let place = firsts[parent as usize].iter_mut().find(is_place);
                let id = place.unwrap_or_else(|| others.entry(key).or_insert(Self::ROOT));
                if *id == Self::ROOT {
                    *id = tidy.add(parent, point);
                }
                *id
            };
        }
        Ok(Self { truncated: sorted.truncated, ..tidy })
    }

    /// The tree without radii, and the place in it of each id. Siblings keep their order, so
    /// nodes that were added depth first keep their ids.
    pub(crate) fn sort(self) -> Result<(Tree, Vec<u32>)> {
        let (sorted, places) = self.depth_first()?;
        let mut tree = Tree::from_depth_first(sorted.parents, sorted.positions);
        tree.truncated = sorted.truncated;
        Ok((tree, places))
    }

    /// The same nodes in depth-first order, and the place of each id.
    fn depth_first(self) -> Result<(Self, Vec<u32>)> {
        if !self.positions.iter().all(|position| position.is_finite()) {
            return Err(Error::input("a branch ends at a point that is not finite"));
        }
        let parents_first =
            self.parents.iter().enumerate().skip(1).all(|(id, &parent)| (parent as usize) < id);
        let places = if parents_first {
            self.places(1..self.parents.len() as u32)
        } else {
            self.places(self.children_first()?.into_iter().rev())
        };
        let mut parents = vec![NO_PARENT; places.len()];
        let mut positions = vec![self.positions[0]; places.len()];
        for (id, &place) in places.iter().enumerate().skip(1) {
            parents[place as usize] = places[self.parents[id] as usize];
            positions[place as usize] = self.positions[id];
        }
        Ok((Self { parents, positions, ..self }, places))
    }

    /// Depth-first places, from subtree sizes. `order` has each parent before its children.
    fn places(&self, order: impl DoubleEndedIterator<Item = u32> + Clone) -> Vec<u32> {
        let mut sizes = vec![1_u32; self.parents.len()];
        for id in order.clone().rev() {
            sizes[self.parents[id as usize] as usize] += sizes[id as usize];
        }
        // First each node's distance from its parent: one, plus its elder siblings' subtrees.
        let mut places = vec![0; self.parents.len()];
        let mut taken = vec![1_u32; self.parents.len()];
        for (id, &parent) in self.parents.iter().enumerate().skip(1) {
            places[id] = taken[parent as usize];
            taken[parent as usize] += sizes[id];
        }
        for id in order {
            places[id as usize] += places[self.parents[id as usize] as usize];
        }
        places
    }

    /// Every id but the root's, each after all of its children.
    fn children_first(&self) -> Result<Vec<u32>> {
        const DONE: u32 = u32::MAX;
        let stray = |id: usize| Error::input(format!("node {id} does not lead to the root"));
        let mut waiting = vec![0_u32; self.parents.len()];
        for (id, &parent) in self.parents.iter().enumerate().skip(1) {
            *waiting.get_mut(parent as usize).ok_or_else(|| stray(id))? += 1;
        }
        let mut order = Vec::with_capacity(self.branch_count());
        for start in 1..self.parents.len() {
            let mut id = start;
            while id != 0 && id <= start && waiting[id] == 0 {
                order.push(id as u32);
                waiting[id] = DONE;
                id = self.parents[id] as usize;
                waiting[id] -= 1;
            }
        }
        match (1..waiting.len()).find(|&id| waiting[id] != DONE) {
            Some(id) => Err(stray(id)),
            None => Ok(order),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_first_edges_come_out_depth_first() {
        let mut builder = TreeBuilder::new();
        let [left, right, twig, fork] = [1.0, 2.0, 3.0, 4.0].map(|y| builder.add_loose(Vec3::Y * y));
        for (child, parent) in [(twig, left), (left, fork), (right, fork), (fork, TreeBuilder::ROOT)] {
            builder.attach(child, parent);
        }
        let tree = builder.finish(RadiusRule::default()).unwrap();
        assert_eq!(tree.parents(), [NO_PARENT, 0, 1, 2, 1]);
        assert_eq!(tree.positions().iter().map(|p| p.y).collect::<Vec<_>>(), [0.0, 4.0, 1.0, 3.0, 2.0]);
        assert_eq!(tree.subtree(2), 2..4);
        assert_eq!(tree.children(1).collect::<Vec<_>>(), [2, 4]);
        assert_eq!(tree.births(), [0.0, 4.0 / 9.0, 7.0 / 9.0, 1.0, 6.0 / 9.0]);
    }

    #[test]
    fn tidying_joins_twins_and_drops_what_is_cut() {
        let mut builder = TreeBuilder::new();
        for x in (1..=9).chain(1..=9) {
            let point = Vec3::X * x as f32;
            let limb = builder.add(TreeBuilder::ROOT, point);
            let stub = builder.add(limb, point);
            builder.add(stub, point + Vec3::Y);
        }
        // Nine limbs with a twig each, less the one that is cut.
        assert_eq!(builder.tidied(|_, end| end == Vec3::X * 3.0).unwrap().branch_count(), 16);
    }

    #[test]
    fn cycles_and_loose_nodes_are_errors() {
        let mut builder = TreeBuilder::new();
        let [a, b] = [Vec3::X, Vec3::Y].map(|point| builder.add_loose(point));
        builder.attach(a, b);
        assert!(builder.clone().sort().is_err());
        builder.attach(b, a);
        assert!(builder.sort().is_err());
    }
}
