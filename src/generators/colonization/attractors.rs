//! The attractors, each with the node that it pulls on.
//!
//! Only a new node can become an attractor's nearest, so each round looks only at the cells next
//! to new nodes.

use glam::Vec3;
use rayon::prelude::*;

use super::pass::{Node, Pass};
use super::search::{Block, Group, LANES, NO_NODE, NewNode, Pull, Round, Visit, visit_cells};
use crate::generators::cells::{Buckets, Cells};
use crate::geom::Bounds;
use crate::job::Job;

/// Cells in one parallel task. It is fixed, so sums do not depend on the number of threads.
const CELLS_PER_TASK: usize = 24;
/// Fewer attractors than this are not worth another thread.
const POINTS_PER_TASK: usize = 4096;
/// Cells are made larger where there would be more than this many for each attractor.
const MOST_CELLS_PER_POINT: usize = 8;

pub struct Attractors {
    cells: Cells,
    groups: Vec<Group>,
    blocks: Vec<Block>,
    /// One bit for each cell that has living attractors, and one for each that must be visited.
    living: Vec<u64>,
    awake: Vec<u64>,
    buckets: Buckets,
    pub alive: usize,
}

impl Attractors {
    /// None, if there are no points.
    pub fn of(points: &[Vec3], spacing: f32, pass: Pass) -> Option<Self> {
        (!points.is_empty()).then(|| Self::new(points, spacing, pass))
    }

    pub fn new(points: &[Vec3], spacing: f32, pass: Pass) -> Self {
        let bounds = Bounds::of(points.iter().copied());
        // With cells as wide as the influence, only a cell and its neighbours need be searched.
        let side =
            pass.influence.max(pass.kill).max(2.0 * spacing).min(2.0 * bounds.size().max_element() + spacing);
        let cells = Cells::new(bounds, side, MOST_CELLS_PER_POINT * points.len());
        let mut buckets = Buckets::default();
        let homes = points.par_iter().with_min_len(POINTS_PER_TASK).map(|&point| cells.index(point) as u32);
        buckets.fill(cells.len(), &homes.collect::<Vec<_>>());

        // Each cell's attractors are packed into blocks of their own.
        let mut living = vec![0; cells.len().div_ceil(64) + 1];
        let mut members: Vec<&[u32]> = Vec::new();
        let group = |cell: usize| {
            let own = &buckets.order[buckets.span(cell..cell + 1)];
            let first = members.len();
            members.extend(own.chunks(LANES));
            living[cell / 64] |= u64::from(!own.is_empty()) << (cell % 64);
            Group { blocks: first..members.len(), alive: own.len(), bounds: Bounds::EMPTY }
        };
        let mut groups: Vec<Group> = (0..cells.len()).map(group).collect();
        let pack = |members: &&[u32]| {
            let mut block = Block::EMPTY;
            for (lane, &member) in members.iter().enumerate() {
                block.set(lane, points[member as usize], f32::INFINITY, NO_NODE);
            }
            block
        };
        let blocks: Vec<Block> = members.par_iter().with_min_len(POINTS_PER_TASK / LANES).map(pack).collect();
        groups.par_iter_mut().with_min_len(POINTS_PER_TASK / LANES).for_each(|group| {
            group.bounds = Bounds::of(group.members(&blocks).map(|(block, lane)| block.point(lane)));
        });
        Self { cells, groups, blocks, awake: vec![0; living.len()], living, buckets, alive: points.len() }
    }

    /// Shows the nodes from `first_new` on to the attractors, removes those that are reached, and
    /// returns the pulls of the rest.
    pub fn round(&mut self, nodes: &[Node], first_new: usize, pass: Pass, job: &Job) -> Vec<Vec<Pull>> {
        let new_nodes = self.admit(nodes, first_new, pass);
        let round =
            Round { cells: self.cells, buckets: &self.buckets, new_nodes: &new_nodes, nodes, pass, job };

        // Each cell that is awake borrows its own group and blocks, so that cells can go to any thread.
        let mut visits = Vec::new();
        let mut groups = self.groups.iter_mut();
        let mut blocks = self.blocks.as_mut_slice();
        let mut next_cell = 0;
        let mut next_block = 0;
        for (word, (awake, living)) in self.awake.iter_mut().zip(&self.living).enumerate() {
            let mut bits = std::mem::take(awake) & living;
            while bits != 0 {
                let cell = word * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let group = groups.nth(cell - next_cell).expect("a living cell has a group");
                let (own, rest) = blocks[group.blocks.start - next_block..].split_at_mut(group.blocks.len());
                next_cell = cell + 1;
                next_block = group.blocks.end;
                blocks = rest;
                self.alive -= group.alive;
                visits.push(Visit { cell, group, blocks: own, pulls: false });
            }
        }
        let pulls = visits.par_chunks_mut(CELLS_PER_TASK).map(|visits| visit_cells(visits, &round)).collect();

        // A cell that pulled stays awake for the next round, and an empty one is dead for good.
        for Visit { cell, group, pulls, .. } in visits {
            self.alive += group.alive;
            self.awake[cell / 64] |= u64::from(pulls) << (cell % 64);
            self.living[cell / 64] &= !(u64::from(group.alive == 0) << (cell % 64));
        }
        pulls
    }

    /// The new nodes that can still grow, sorted by cell. The cells round them wake.
    fn admit(&mut self, nodes: &[Node], first_new: usize, pass: Pass) -> Vec<NewNode> {
        let ids: Vec<usize> = (first_new..nodes.len()).filter(|&id| !nodes[id].bare).collect();
        let homes: Vec<u32> = ids.iter().map(|&id| self.cells.index(nodes[id].point) as u32).collect();
        self.buckets.fill(self.cells.len(), &homes);
        let mut last_home = u32::MAX;
        let new_node = |&item: &u32| {
            let id = ids[item as usize];
            let home = homes[item as usize];
            if std::mem::replace(&mut last_home, home) != home {
                // A run of three cells may lie across two words.
                for run in self.cells.around(home as usize) {
                    let bits = 0b111_u128 << (run.start % 64);
                    self.awake[run.start / 64] |= bits as u64;
                    self.awake[run.start / 64 + 1] |= (bits >> 64) as u64;
                }
            }
            NewNode { point: nodes[id].point, path_cost: pass.balance * nodes[id].path, id: id as u32 }
        };
        self.buckets.order.iter().map(new_node).collect()
    }

    /// The living attractors, each with whether any node has come within its influence.
    pub fn iter(&self) -> impl Iterator<Item = (Vec3, bool)> {
        let members = self.groups.iter().flat_map(|group| group.members(&self.blocks));
        members.map(|(block, lane)| (block.point(lane), block.node[lane] != NO_NODE))
    }
}
