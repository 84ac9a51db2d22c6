//! The inner loop: one cell's attractors against the new nodes near it. They lie in blocks that
//! are compared with a node all at once. This is steps 1 and 3 of `paper.rs`.

use glam::Vec3;
use multiversion::multiversion;

use super::pass::{Node, Pass};
use crate::generators::cells::{Buckets, Cells};
use crate::geom::Bounds;
use crate::job::Job;

/// The floats in the widest vector register.
pub const LANES: usize = 16;
pub const NO_NODE: u32 = u32::MAX;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Block {
    pub x: [f32; LANES],
    pub y: [f32; LANES],
    pub z: [f32; LANES],
    /// The distance to `node`: squared, or with the path to the root added when balancing.
    pub cost: [f32; LANES],
    pub node: [u32; LANES],
}

impl Block {
    /// Lanes that are infinitely far from every node.
    pub const EMPTY: Self = Self {
        x: [f32::INFINITY; LANES],
        y: [0.0; LANES],
        z: [0.0; LANES],
        cost: [f32::INFINITY; LANES],
        node: [NO_NODE; LANES],
    };

    #[inline(always)]
    pub fn point(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, point: Vec3, cost: f32, node: u32) {
        (self.x[lane], self.y[lane], self.z[lane]) = point.into();
        self.cost[lane] = cost;
        self.node[lane] = node;
    }
}

/// The attractors of one cell. The living ones come first.
pub struct Group {
    pub blocks: std::ops::Range<usize>,
    pub alive: usize,
    pub bounds: Bounds,
}

impl Group {
    /// The block and the lane of each living attractor.
    #[inline]
    pub fn members<'a>(&self, blocks: &'a [Block]) -> impl Iterator<Item = (&'a Block, usize)> + use<'a> {
        let first = self.blocks.start;
        (0..self.alive).map(move |index| (&blocks[first + index / LANES], index % LANES))
    }
}

/// A node that is new this round.
#[derive(Clone, Copy, Default)]
pub struct NewNode {
    pub point: Vec3,
    /// Its path to the root, times the balance.
    pub path_cost: f32,
    pub id: u32,
}

/// One attractor's pull on one node.
#[derive(Clone, Copy, Default)]
pub struct Pull {
    pub node: u32,
    pub direction: Vec3,
    pub distance: f32,
}

/// What a round shows to every cell.
pub struct Round<'a> {
    pub cells: Cells,
    pub buckets: &'a Buckets,
    pub new_nodes: &'a [NewNode],
    pub nodes: &'a [Node],
    pub pass: Pass,
    pub job: &'a Job,
}

/// A cell that is visited this round.
pub struct Visit<'a> {
    pub cell: usize,
    pub group: &'a mut Group,
    pub blocks: &'a mut [Block],
    pub pulls: bool,
}

/// Removes the attractors that new nodes have reached, and returns the pulls of the rest.
#[multiversion(targets = "simd")]
pub fn visit_cells(visits: &mut [Visit], round: &Round) -> Vec<Pull> {
    let mut pulls = Vec::with_capacity(visits.iter().map(|visit| visit.group.alive).sum());
    let mut near = Vec::new();
    for visit in visits {
        let near = gather_near(visit, round, &mut near);
        let before = pulls.len();
        let alive = visit.group.alive;
        let mut kept = 0;
        for index in 0..alive.div_ceil(LANES) {
            if round.job.is_cancelled() {
                return pulls;
            }
            // Step 1: a new node takes each attractor to which it is the closest so far.
            let mut block = visit.blocks[index];
            let gaps = if round.pass.balance > 0.0 {
                compare::<true>(&mut block, near, round.pass)
            } else {
                compare::<false>(&mut block, near, round.pass)
            };

            // Step 3, with a bit for each lane: an attractor lives while no node is within `kill`.
            let lanes_where = |test: &dyn Fn(usize) -> bool| {
                (0..LANES).fold(0, |bits, lane| bits | u32::from(test(lane)) << lane)
            };
            let living = (1 << (alive - index * LANES).min(LANES)) - 1;
            let survivors = living & lanes_where(&|lane| gaps[lane] >= round.pass.kill * round.pass.kill);
            let pulling = survivors & lanes_where(&|lane| block.node[lane] != NO_NODE);
            for_each_lane(pulling, |lane| pulls.extend(pull(&mut block, lane, round)));

            // The survivors close ranks, so that later rounds have fewer blocks to try.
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
        visit.group.alive = kept;
        visit.pulls = pulls.len() > before;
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

/// The new nodes within reach of a cell's box.
#[inline(always)]
fn gather_near<'a>(visit: &Visit, round: &Round, near: &'a mut Vec<NewNode>) -> &'a [NewNode] {
    let Bounds { min, max } = visit.group.bounds;
    let reach = round.pass.influence.max(round.pass.kill);
    let [min, max] = [min, max].map(glam::Vec3A::from);
    let mut count = 0;
    for run in round.cells.around(visit.cell) {
        let candidates = &round.new_nodes[round.buckets.span(run)];
        if near.len() < count + candidates.len() {
            near.resize(2 * (count + candidates.len()), NewNode::default());
        }
        for candidate in candidates {
            let point = glam::Vec3A::from(candidate.point);
            // Each is written, and kept only if it is counted: a branch here would be mispredicted.
            near[count] = *candidate;
            count += usize::from(point.max(min).min(max).distance_squared(point) < reach * reach);
        }
    }
    &near[..count]
}

/// Gives each lane the best of `near`, and returns its squared distance to the nearest of them.
#[inline(always)]
fn compare<const BALANCED: bool>(block: &mut Block, near: &[NewNode], pass: Pass) -> [f32; LANES] {
    // Ids are carried as floats' bits, or the compiler does not keep them in a vector register.
    let mut gaps = [f32::INFINITY; LANES];
    let mut costs = block.cost;
    let mut nodes = [0.0; LANES];
    let xs = block.x;
    let ys = block.y;
    let zs = block.z;
    let reach = pass.influence * pass.influence;
    for &NewNode { point, path_cost, id } in near {
        for lane in 0..LANES {
            let x = xs[lane] - point.x;
            let y = ys[lane] - point.y;
            let z = zs[lane] - point.z;
            let squared = x * x + y * y + z * z;
            let cost = if BALANCED { squared.sqrt() + path_cost } else { squared };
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

/// One term of equation 2: the unit vector from an attractor's node to the attractor.
#[inline(always)]
fn pull(block: &mut Block, lane: usize, round: &Round) -> Option<Pull> {
    let mut node = &round.nodes[block.node[lane] as usize];
    if node.full {
        // A node may be full only because it would have to cross a gap, so any other will do.
        if round.pass.confined {
            block.cost[lane] = f32::INFINITY;
        }
        // When balancing, an old node can stay the best for ever, so it hands on to its newest child.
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
