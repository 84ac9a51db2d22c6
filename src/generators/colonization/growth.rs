//! The rounds of colonization: sum the pulls, and grow a branch from each pulled node.
//!
//! This is the loop of `paper.rs`, with guards against the ways in which that never ends.

use glam::Vec3;
use rayon::prelude::*;

use super::attractors::Attractors;
use super::pass::{Node, Pass};
use super::search::Pull;
use crate::error::Result;
use crate::generators::jitter::Jitter;
use crate::generators::{Request, StartingWood, Step, scaffold};
use crate::tree::{Tree, TreeBuilder};

/// Rounds that remove no attractor, beyond those that it takes to cross the crown, before giving up.
const IDLE_ROUNDS: f32 = 12.0;
/// The most times that growth reaches out to attractors beyond every node's influence.
const MAX_BRIDGES: usize = 48;
/// A bridge is chosen from about so many attractors and nodes, rather than from every pair.
const BRIDGE_GOALS: usize = 32;
const BRIDGE_STARTS: usize = 512;
/// Levels are not counted past this, where they no longer change a segment's length.
const MAX_LEVEL: u16 = 1000;
/// Fewer buds than this are not worth another thread.
const BUDS_PER_TASK: usize = 128;

/// A node that is pulled this round.
struct Bud {
    /// The paper's n.
    sum: Vec3,
    /// One of its pulls, to follow when the sum leads nowhere new.
    first: Pull,
    /// A random direction, for crookedness.
    jitter: Vec3,
}

/// A straight way from a node to an attractor.
struct Bridge {
    cost: f32,
    node: u32,
    goal: Vec3,
}

pub struct Growth<'a> {
    request: &'a Request<'a>,
    wood: TreeBuilder,
    nodes: Vec<Node>,
    max_children: usize,
    /// The nodes that are pulled in this round.
    buds: Vec<Bud>,
    jitter: Jitter,
}

impl<'a> Growth<'a> {
    pub fn new(request: &'a Request<'a>, max_children: usize) -> Self {
        Self {
            request,
            wood: TreeBuilder::new(),
            nodes: vec![Node::default()],
            max_children,
            buds: Vec::new(),
            jitter: Jitter::new(request.seed, "crookedness"),
        }
    }

    /// Grows a trunk, of which only the top may branch.
    pub fn start_with_trunk(&mut self, height: f32, step: f32) {
        let top = scaffold::trunk(self.request, &mut self.wood, height, step);
        let node =
            |(&point, id): (&Vec3, u32)| Node { point, path: point.y, bare: id != top, ..Node::default() };
        self.nodes = self.wood.positions().iter().zip(0..).map(node).collect();
    }

    /// Takes over wood that is given, of which only the open nodes may branch.
    pub fn start_with(&mut self, start: &StartingWood) {
        let wood = start.wood();
        for (&parent, &point) in wood.parents().iter().zip(wood.positions()).skip(1) {
            // At the job's limit on branches, the rest is left out.
            if self.add(parent, point) == parent {
                break;
            }
        }
        self.nodes.iter_mut().zip(0..).for_each(|(node, id)| node.bare = !start.is_open(id));
    }

    pub fn finish(self) -> Result<Tree> {
        drop(self.nodes);
        self.request.finish(self.wood)
    }

    /// Grows until the attractors are used up, or none of them can be reached.
    pub fn colonize(&mut self, attractors: Option<Attractors>, pass: Pass) -> Result<()> {
        let Some(mut attractors) = attractors else { return Ok(()) };
        let count = attractors.alive;
        // An attractor gives about one branch.
        self.wood.reserve(count);
        self.nodes.reserve(count);
        let crown = self.request.required_crown()?;
        let across = crown.bounds().max.length() + crown.bounds().size().length();
        let patience = IDLE_ROUNDS + pass.influence.min(across) / pass.shortest;
        if pass.confined {
            // Limbs that cross a gap in the crown grow no twigs there.
            let strays = |node: &&mut Node| node.last_child != 0 && !crown.contains(node.point);
            self.nodes.iter_mut().filter(strays).for_each(|node| node.bare = true);
        }
        let mut first_new = 0;
        let mut idle_rounds = 0.0;
        let mut bridges = 0;
        while attractors.alive > 0 && !self.request.is_full(&mut self.wood) {
            let alive_before = attractors.alive;
            let was_pulled = self.round(&mut attractors, &mut first_new, pass);
            self.request.job.advance(1.0 - attractors.alive as f32 / count as f32)?;
            self.request.show(|| {
                let caption = format!("{} of {count} attractors left", attractors.alive);
                Step::new(caption, &self.wood, attractors.iter().map(|(point, _)| point).collect())
            });

            // Where the paper would stop, or go on for ever, reach out to the attractors that are left.
            idle_rounds = if attractors.alive < alive_before { 0.0 } else { idle_rounds + 1.0 };
            if !was_pulled || idle_rounds > patience {
                bridges += 1;
                idle_rounds = 0.0;
                if bridges > MAX_BRIDGES || !self.bridge(&attractors, pass) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// One iteration of the paper. The attractors have not yet seen the nodes from `first_new` on.
    /// Returns whether any node was pulled.
    pub fn round(&mut self, attractors: &mut Attractors, first_new: &mut usize, pass: Pass) -> bool {
        // The last iteration's step 3 and this one's step 1 need the same distances, so they go together.
        let pulls = attractors.round(&self.nodes, *first_new, pass, self.request.job);
        *first_new = self.nodes.len();

        // Equation 2: each pulled node sums its unit pulls.
        for pull in pulls.iter().flatten() {
            let node = &mut self.nodes[pull.node as usize];
            if node.bud == 0 {
                self.buds.push(Bud { sum: Vec3::ZERO, first: *pull, jitter: self.jitter.draw() });
                node.bud = self.buds.len() as u32;
            }
            self.buds[node.bud as usize - 1].sum += pull.direction;
        }

        // Step 2: each of them grows a child. None depends on another's, so all aim at once.
        let mut buds = std::mem::take(&mut self.buds);
        let aim = |bud: &Bud| self.aim(bud, pass);
        let tips: Vec<Option<Vec3>> = buds.par_iter().with_min_len(BUDS_PER_TASK).map(aim).collect();
        let was_pulled = !buds.is_empty();
        for (bud, tip) in buds.drain(..).zip(tips) {
            let id = bud.first.node;
            self.nodes[id as usize].bud = 0;
            match tip {
                Some(tip) => _ = self.add(id, tip),
                None => self.nodes[id as usize].full = true,
            }
        }
        self.buds = buds;
        was_pulled
    }

    /// Where a bud's child ends, if it can have one.
    #[inline]
    fn aim(&self, bud: &Bud, pass: Pass) -> Option<Vec3> {
        let id = bud.first.node;
        let node = self.nodes[id as usize];
        let length = pass.length(node.level + 1);

        // Equation 3.
        let bias = Vec3::Y * pass.tropism + bud.jitter * pass.crookedness;
        let mean = (bud.sum.normalize_or_zero() + bias).normalize_or_zero();

        // Opposed attractors would grow the same child for ever. Heading for one breaks the tie.
        let choices = [(mean, length), (bud.first.direction, length.min(bud.first.distance))];
        choices.into_iter().find_map(|(direction, length)| {
            let tip = node.point + direction * length;
            let repeats = |child: &Node| {
                (child.point - node.point).dot(direction) > pass.repeat_cosine * (child.path - node.path)
            };
            let has_direction = bud.sum != Vec3::ZERO || direction == bud.first.direction;
            let can_grow = has_direction
                && tip != node.point
                && tip.y >= 0.0
                && !(pass.confined && self.leaves_crown(node.point, tip, pass.kill))
                && !self.children(id).any(repeats)
                && !self.request.blocks(node.point, tip);
            can_grow.then_some(tip)
        })
    }

    /// Whether a shoot heads out of the crown, rather than only grazing its wall.
    fn leaves_crown(&self, from: Vec3, tip: Vec3, slack: f32) -> bool {
        let outside = |point: Vec3| self.request.crown.is_some_and(|crown| !crown.contains(point));
        outside(tip) && outside(tip + (tip - from).normalize_or_zero() * slack) && !outside(from)
    }

    fn children(&self, id: u32) -> impl Iterator<Item = &Node> {
        let node = |id: u32| (id != 0).then(|| &self.nodes[id as usize]);
        std::iter::successors(node(self.nodes[id as usize].last_child), move |child| {
            node(child.elder_sibling)
        })
    }

    #[inline]
    fn add(&mut self, parent: u32, point: Vec3) -> u32 {
        if self.request.is_full(&mut self.wood) {
            return parent;
        }
        let id = self.wood.add(parent, point);
        let full = self.children(parent).count() + 1 >= self.max_children;
        let parent = &mut self.nodes[parent as usize];
        let path = parent.path + parent.point.distance(point);
        let level = (parent.level + 1).min(MAX_LEVEL);
        let elder_sibling = std::mem::replace(&mut parent.last_child, id);
        parent.full = full;
        self.nodes.push(Node { point, path, level, elder_sibling, ..Node::default() });
        id
    }

    /// Grows straight to attractors that no node has come near: across a doughnut's hole, or to
    /// another piece of the crown. Returns whether there were any to go to.
    fn bridge(&mut self, attractors: &Attractors, pass: Pass) -> bool {
        let Some(Bridge { mut node, goal, .. }) = self.cheapest_bridge(attractors, pass) else {
            return false;
        };
        let before = self.nodes.len();
        loop {
            let Node { point, level, .. } = self.nodes[node as usize];
            let tip = point.move_towards(goal, pass.length(level + 1));
            let repeats = self.children(node).any(|child| child.point == tip);
            if tip == point
                || repeats
                || self.request.blocks(point, tip)
                || self.request.is_full(&mut self.wood)
            {
                return self.nodes.len() > before;
            }
            node = self.add(node, tip);
            if tip.distance(goal) < pass.influence / 2.0 {
                return true;
            }
        }
    }

    /// The goal is chosen among a sample of the attractors and nodes, and its node among all.
    fn cheapest_bridge(&self, attractors: &Attractors, pass: Pass) -> Option<Bridge> {
        let by_cost = |a: &Bridge, b: &Bridge| a.cost.total_cmp(&b.cost);
        let cheapest_to = |goal: Vec3, stride: usize| {
            let newest_first = self.nodes.iter().enumerate().rev().step_by(stride);
            let open = newest_first.filter(|(_, node)| !node.full && !node.bare);
            let cost = |node: &Node| node.point.distance(goal) + pass.balance * node.path;
            open.map(|(id, node)| Bridge { cost: cost(node), node: id as u32, goal }).min_by(by_cost)
        };
        let unreached: Vec<Vec3> =
            attractors.iter().filter(|(_, pulled)| !pulled).map(|(point, _)| point).collect();
        let goals = unreached.iter().step_by(unreached.len() / BRIDGE_GOALS + 1);
        let stride = self.nodes.len() / BRIDGE_STARTS + 1;
        let rough = goals.filter_map(|&goal| cheapest_to(goal, stride)).min_by(by_cost)?;
        cheapest_to(rough.goal, 1)
    }
}
