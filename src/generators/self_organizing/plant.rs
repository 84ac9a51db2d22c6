//! A plant while it grows: nodes, each with a bud or a branch along its axis and another to its side.

use glam::{Quat, Vec3};
use rand::RngExt;

use super::crowding::Crowding;
use super::habit::{Habit, Options};
use super::shadow::Shadow;
use crate::error::Result;
use crate::generators::jitter::Jitter;
use crate::generators::scaffold::Limbs;
use crate::generators::{Request, Step};
use crate::geom::GOLDEN_ANGLE;
use crate::tree::TreeBuilder;

pub const AXIS: usize = 0;
pub const SIDE: usize = 1;
/// The limbs that lead to the parts of a crown.
const LIMBS: usize = 9;
/// How much of the way to the middle of its part a limb goes.
const LIMB_REACH: f32 = 0.5;
/// A segment of a limb is the crown's width over this.
const LIMB_SEGMENTS: f32 = 10.0;
/// The most that a stem leans, in degrees, so that it stays clear of the ground.
const MOST_LEAN: f32 = 75.0;

/// What grows from a node along its axis, or to its side.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Slot {
    Bud,
    Branch(u32),
    /// A bud that had no room.
    Dormant,
    #[default]
    Empty,
}

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// The nodes of a whorl share one point.
    pub point: Vec3,
    pub heading: Vec3,
    /// The direction of its side bud, across its heading.
    pub side: Vec3,
    pub parent: u32,
    pub slots: [Slot; 2],
    /// The light gathered by each slot.
    pub light: [f32; 2],
    pub vigour: f32,
    /// The living segments in its subtree; 0 once it is shed.
    pub size: u32,
    /// An index into [`Habit::orders`].
    pub order: u8,
}

pub struct Plant<'a> {
    pub request: &'a Request<'a>,
    pub habit: Habit,
    pub nodes: Vec<Node>,
    /// The nodes that light and vigour still flow through, parents first.
    pub active: Vec<u32>,
    /// The nodes at which the plant's own buds begin, each with an economy of its own.
    pub bases: Vec<u32>,
    /// Buds compete for light by the one, or for the space of a crown by the other.
    pub shadow: Shadow,
    pub crowding: Crowding,
    /// The room that a shoot needs in a crown, in internodes.
    pub room: f32,
    /// The least cosine between a shoot and the way out from the root.
    pub outwardness: f32,
    pub jitter: Jitter,
}

impl<'a> Plant<'a> {
    /// A seedling: the stems, or in a crown the trunk and limbs, with their buds.
    pub fn sow(request: &'a Request<'a>, options: &Options) -> Result<Self> {
        let habit = Habit::of(request, options);
        let mut wood = request.start.map_or_else(TreeBuilder::new, |start| start.wood().clone());
        let mut bases = match request.crown {
            Some(crown) => {
                let step = crown.volume().cbrt() as f32 / LIMB_SEGMENTS;
                let one = Limbs { fork: habit.fork.y, count: 1, reach: 0.0, step };
                let limbs = if habit.fills { Limbs { count: LIMBS, reach: LIMB_REACH, ..one } } else { one };
                limbs.grow(request, &mut wood)?
            }
            None if request.start.is_some() => Vec::new(),
            None => stems(request, options, &mut wood, habit.internode),
        };
        let mut has_child = vec![false; wood.positions().len()];
        wood.parents()[1..].iter().for_each(|&parent| has_child[parent as usize] = true);
        if let Some(start) = request.start {
            let has_bud =
                |&id: &u32| !has_child[id as usize] || wood.positions()[id as usize].y >= habit.clear_trunk;
            bases.splice(..0, start.open_nodes().filter(has_bud));
        }
        let mut is_base = vec![false; has_child.len()];
        bases.iter().for_each(|&id| is_base[id as usize] = true);
        // Given wood in a crown is a limb, whose shoots make no whorls.
        let order = u8::from(request.start.is_some() && request.crown.is_some());
        let node = |(id, (&parent, &point)): (u32, (&u32, &Vec3))| {
            let parent = if id == 0 { 0 } else { parent };
            let heading = (point - wood.positions()[parent as usize]).normalize_or(Vec3::Y);
            // A node in the middle of a limb has a side bud, and the last has the terminal one.
            let slots = match (is_base[id as usize], has_child[id as usize]) {
                (false, _) => [Slot::Empty; 2],
                (true, true) => [Slot::Empty, Slot::Bud],
                (true, false) => [Slot::Bud, Slot::Empty],
            };
            let side = Quat::from_axis_angle(heading, GOLDEN_ANGLE * (id as f32 - 1.0))
                * heading.any_orthonormal_vector();
            Node { point, heading, side, parent, slots, order, size: 1, ..Node::default() }
        };
        Ok(Self {
            request,
            nodes: (0..).zip(wood.parents().iter().zip(wood.positions())).map(node).collect(),
            active: bases.clone(),
            bases,
            shadow: Shadow::default(),
            crowding: Crowding::default(),
            room: 1.0,
            outwardness: f32::MIN,
            jitter: Jitter::new(request.seed, "buds"),
            habit,
        })
    }

    pub fn show(&self, season: u32) {
        self.request
            .show(|| Step::new(format!("season {}", season + 1), &self.wood(), self.buds().collect()));
    }

    /// The points of the living buds.
    pub fn buds(&self) -> impl Iterator<Item = Vec3> {
        let nodes = self.active.iter().map(|&id| &self.nodes[id as usize]);
        nodes.filter(|node| node.slots.contains(&Slot::Bud)).map(|node| node.point)
    }

    /// The living nodes.
    pub fn wood(&self) -> TreeBuilder {
        let mut wood = TreeBuilder::new();
        let mut ids = vec![TreeBuilder::ROOT; self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate().skip(1).filter(|(_, node)| node.size > 0) {
            let parent = ids[node.parent as usize];
            let in_whorl = node.point == wood.positions()[parent as usize];
            ids[id] = if in_whorl { parent } else { wood.add(parent, node.point) };
        }
        wood
    }
}

/// The first segment of each stem. One is upright, and the others lean more and more.
fn stems(request: &Request, options: &Options, wood: &mut TreeBuilder, length: f32) -> Vec<u32> {
    let count = options.stems;
    let widest = options.angle.min(MOST_LEAN).to_radians();
    let start = request.stream("stems").random::<f32>() * std::f32::consts::TAU;
    let tips = (0..count).map(|stem| {
        let (out, up) = (widest * (stem as f32 / count as f32).sqrt()).sin_cos();
        let (z, x) = (start + GOLDEN_ANGLE * stem as f32).sin_cos();
        Vec3::new(x * out, up, z * out) * length
    });
    tips.filter(|&tip| !request.blocks(Vec3::ZERO, tip)).map(|tip| wood.add(TreeBuilder::ROOT, tip)).collect()
}
