//! The attractors, each with the node that it pulls on.
//!
//! Only a new node can become an attractor's nearest, so each round looks only at the cells next
//! to new nodes. A cell's attractors lie in blocks that are compared with a node all at once.

use glam::Vec3;
use multiversion::multiversion;
use rayon::prelude::*;

use super::growth::{Node, Pass};
use crate::generators::cells::{Buckets, Cells};
use crate::geom::Bounds;
use crate::job::Job;

const LANES: usize = 16;
const NO_NODE: u32 = u32::MAX;
/// Cells in one parallel task. It is fixed, so sums do not depend on the number of threads.
const CELLS_PER_TASK: usize = 24;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block {
    x: [f32; LANES],
    y: [f32; LANES],
    z: [f32; LANES],
    /// The distance to `node`: squared, or with the path to the root added when balancing.
    cost: [f32; LANES],
    node: [u32; LANES],
}

impl Block {
    /// Lanes that are infinitely far from every node.
    const EMPTY: Self = Self {
        x: [f32::INFINITY; LANES],
        y: [0.0; LANES],
        z: [0.0; LANES],
        cost: [f32::INFINITY; LANES],
        node: [NO_NODE; LANES],
    };

    #[inline(always)]
    fn point(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, point: Vec3, cost: f32, node: u32) {
        (self.x[lane], self.y[lane], self.z[lane]) = point.into();
        (self.cost[lane], self.node[lane]) = (cost, node);
    }
}

/// The attractors of one cell. The living ones come first.
struct Group {
    blocks: std::ops::Range<usize>,
    alive: usize,
    bounds: Bounds,
}

/// A node that is new this round.
#[derive(Clone, Copy, Default)]
struct Newcomer {
    point: Vec3,
    /// Its path to the root, times the balance.
    handicap: f32,
    id: u32,
}

/// One attractor's pull on one node.
#[derive(Clone, Copy, Default)]
pub struct Pull {
    pub node: u32,
    pub direction: Vec3,
    pub distance: f32,
}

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

/// What a round shows to every cell.
struct Round<'a> {
    cells: Cells,
    buckets: &'a Buckets,
    newcomers: &'a [Newcomer],
    nodes: &'a [Node],
    pass: Pass,
    job: &'a Job,
}

/// A cell that is visited this round.
struct Visit<'a> {
    cell: usize,
    group: &'a mut Group,
    blocks: &'a mut [Block],
    pulls: bool,
}

impl Attractors {
    pub fn new(points: &[Vec3], spacing: f32, pass: Pass) -> Self {
        let bounds = Bounds::of(points.iter().copied());
        let side =
            pass.influence.max(pass.kill).max(2.0 * spacing).min(2.0 * bounds.size().max_element() + spacing);
        let cells = Cells::new(bounds, side, 8 * points.len());
        let mut buckets = Buckets::default();
        buckets.fill(cells.len(), &points.iter().map(|&point| cells.index(point) as u32).collect::<Vec<_>>());
        let mut living = vec![0; cells.len().div_ceil(64) + 1];
        let block_count =
            (0..cells.len()).map(|cell| buckets.span(cell..cell + 1).len().div_ceil(LANES)).sum();
        let mut blocks = Vec::with_capacity(block_count);
        let group = |cell: usize| {
            let (members, first) = (&buckets.order[buckets.span(cell..cell + 1)], blocks.len());
            let mut bounds = Bounds::EMPTY;
            for members in members.chunks(LANES) {
                let mut block = Block::EMPTY;
                for (lane, point) in members.iter().map(|&member| points[member as usize]).enumerate() {
                    block.set(lane, point, f32::INFINITY, NO_NODE);
                    bounds = bounds.union(Bounds { min: point, max: point });
                }
                blocks.push(block);
                living[cell / 64] |= 1 << (cell % 64);
            }
            Group { blocks: first..blocks.len(), alive: members.len(), bounds }
        };
        let groups = (0..cells.len()).map(group).collect();
        Self { cells, groups, blocks, awake: vec![0; living.len()], living, buckets, alive: points.len() }
    }

    /// Shows the nodes from `first_new` on to the attractors, removes those that are reached, and
    /// returns the pulls of the rest.
    pub fn round(&mut self, nodes: &[Node], first_new: usize, pass: Pass, job: &Job) -> Vec<Vec<Pull>> {
        let newcomers = self.admit(nodes, first_new, pass);
        let round =
            Round { cells: self.cells, buckets: &self.buckets, newcomers: &newcomers, nodes, pass, job };
        let (mut visits, mut groups, mut blocks) =
            (Vec::new(), self.groups.iter_mut(), self.blocks.as_mut_slice());
        let (mut next_cell, mut next_block) = (0, 0);
        for (word, (awake, living)) in self.awake.iter_mut().zip(&self.living).enumerate() {
            let mut bits = std::mem::take(awake) & living;
            while bits != 0 {
                let cell = word * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let group = groups.nth(cell - next_cell).expect("a living cell has a group");
                let (own, rest) = blocks[group.blocks.start - next_block..].split_at_mut(group.blocks.len());
                (next_cell, next_block, blocks) = (cell + 1, group.blocks.end, rest);
                self.alive -= group.alive;
                visits.push(Visit { cell, group, blocks: own, pulls: false });
            }
        }
        let pulls = visits.par_chunks_mut(CELLS_PER_TASK).map(|visits| visit_cells(visits, &round)).collect();
        for Visit { cell, group, pulls, .. } in visits {
            self.alive += group.alive;
            self.awake[cell / 64] |= u64::from(pulls) << (cell % 64);
            self.living[cell / 64] &= !(u64::from(group.alive == 0) << (cell % 64));
        }
        pulls
    }

    /// The new nodes that can still grow, sorted by cell. The cells round them wake.
    fn admit(&mut self, nodes: &[Node], first_new: usize, pass: Pass) -> Vec<Newcomer> {
        let ids: Vec<usize> = (first_new..nodes.len()).filter(|&id| !nodes[id].bare).collect();
        let homes: Vec<u32> = ids.iter().map(|&id| self.cells.index(nodes[id].point) as u32).collect();
        self.buckets.fill(self.cells.len(), &homes);
        let mut last_home = u32::MAX;
        let newcomer = |&item: &u32| {
            let (id, home) = (ids[item as usize], homes[item as usize]);
            if std::mem::replace(&mut last_home, home) != home {
                for run in self.cells.around(home as usize) {
                    let bits = 0b111_u128 << (run.start % 64);
                    self.awake[run.start / 64] |= bits as u64;
                    self.awake[run.start / 64 + 1] |= (bits >> 64) as u64;
                }
            }
            Newcomer { point: nodes[id].point, handicap: pass.balance * nodes[id].path, id: id as u32 }
        };
        self.buckets.order.iter().map(newcomer).collect()
    }

    /// The living attractors, each with whether any node has come within its influence.
    pub fn iter(&self) -> impl Iterator<Item = (Vec3, bool)> {
        self.groups.iter().flat_map(|group| {
            (0..group.alive).map(|index| {
                let (block, lane) = (&self.blocks[group.blocks.start + index / LANES], index % LANES);
                (block.point(lane), block.node[lane] != NO_NODE)
            })
        })
    }
}

#[multiversion(targets = "simd")]
fn visit_cells(visits: &mut [Visit], round: &Round) -> Vec<Pull> {
    let mut pulls = Vec::with_capacity(visits.iter().map(|visit| visit.group.alive).sum());
    let mut near = Vec::new();
    for visit in visits {
        let near = gather_near(visit, round, &mut near);
        let (before, alive) = (pulls.len(), visit.group.alive);
        let mut kept = 0;
        for index in 0..alive.div_ceil(LANES) {
            if round.job.is_cancelled() {
                return pulls;
            }
            let mut block = visit.blocks[index];
            let gaps = if round.pass.balance > 0.0 {
                compare::<true>(&mut block, near, round.pass)
            } else {
                compare::<false>(&mut block, near, round.pass)
            };
            let lanes_where = |test: &dyn Fn(usize) -> bool| {
                (0..LANES).fold(0, |bits, lane| bits | u32::from(test(lane)) << lane)
            };
            let living = (1 << (alive - index * LANES).min(LANES)) - 1;
            let survivors = living & lanes_where(&|lane| gaps[lane] >= round.pass.kill * round.pass.kill);
            let pulling = survivors & lanes_where(&|lane| block.node[lane] != NO_NODE);
            for_each_lane(pulling, |lane| pulls.extend(pull(&mut block, lane, round)));
            if survivors == living && kept == index * LANES {
                visit.blocks[index] = block;
                kept += living.count_ones() as usize;
            } else {
                for_each_lane(survivors, |lane| {
                    visit.blocks[kept / LANES].set(
                        kept % LANES,
                        block.point(lane),
                        block.cost[lane],
                        block.node[lane],
                    );
                    kept += 1;
                });
            }
        }
        (visit.group.alive, visit.pulls) = (kept, pulls.len() > before);
    }
    pulls
}

#[inline(always)]
fn for_each_lane(mut bits: u32, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize % LANES);
        bits &= bits - 1;
    }
}

/// The newcomers within reach of a cell's box.
#[inline(always)]
fn gather_near<'a>(visit: &Visit, round: &Round, near: &'a mut Vec<Newcomer>) -> &'a [Newcomer] {
    let (Bounds { min, max }, reach) = (visit.group.bounds, round.pass.influence.max(round.pass.kill));
    let [min, max] = [min, max].map(glam::Vec3A::from);
    let mut count = 0;
    for run in round.cells.around(visit.cell) {
        let candidates = &round.newcomers[round.buckets.span(run)];
        if near.len() < count + candidates.len() {
            near.resize(2 * (count + candidates.len()), Newcomer::default());
        }
        for candidate in candidates {
            let point = glam::Vec3A::from(candidate.point);
            near[count] = *candidate;
            count += usize::from(point.max(min).min(max).distance_squared(point) < reach * reach);
        }
    }
    &near[..count]
}

/// Gives each lane the best of `near`, and returns its squared distance to the nearest of them.
#[inline(always)]
fn compare<const BALANCED: bool>(block: &mut Block, near: &[Newcomer], pass: Pass) -> [f32; LANES] {
    // Ids are carried as floats' bits, or the compiler does not keep them in a vector register.
    let (mut gaps, mut costs, mut nodes) = ([f32::INFINITY; LANES], block.cost, [0.0; LANES]);
    let (xs, ys, zs, reach) = (block.x, block.y, block.z, pass.influence * pass.influence);
    for &Newcomer { point, handicap, id } in near {
        for lane in 0..LANES {
            let (x, y, z) = (xs[lane] - point.x, ys[lane] - point.y, zs[lane] - point.z);
            let squared = x * x + y * y + z * z;
            let cost = if BALANCED { squared.sqrt() + handicap } else { squared };
            let cost = if squared < reach { cost } else { f32::INFINITY };
            nodes[lane] = if cost < costs[lane] { f32::from_bits(id) } else { nodes[lane] };
            costs[lane] = if cost < costs[lane] { cost } else { costs[lane] };
            gaps[lane] = if squared < gaps[lane] { squared } else { gaps[lane] };
        }
    }
    for lane in 0..LANES {
        block.node[lane] =
            if costs[lane] < block.cost[lane] { nodes[lane].to_bits() } else { block.node[lane] };
    }
    block.cost = costs;
    gaps
}

#[inline(always)]
fn pull(block: &mut Block, lane: usize, round: &Round) -> Option<Pull> {
    let mut node = &round.nodes[block.node[lane] as usize];
    if node.full {
        // When balancing, an old node can stay the best for ever, so it hands on to its newest child.
        block.cost[lane] = if round.pass.confined { f32::INFINITY } else { block.cost[lane] };
        while node.full {
            block.node[lane] =
                Some(node.last_child).filter(|&child| child != 0 && round.pass.balance > 0.0)?;
            node = &round.nodes[block.node[lane] as usize];
        }
        block.cost[lane] = block.point(lane).distance(node.point) + round.pass.balance * node.path;
    }
    let offset = block.point(lane) - node.point;
    let distance = offset.length();
    (distance > 0.0).then(|| Pull { node: block.node[lane], direction: offset * distance.recip(), distance })
}
