//! The yearly cycle: gather light, shed, share out vigour, and grow shoots.

use glam::{Quat, Vec3};
use rand::RngExt;

use super::shadow::Shadow;
use crate::error::Result;
use crate::generators::{Request, Step, scaffold};
use crate::geom::GOLDEN_ANGLE;
use crate::rng::{self, Stream};
use crate::tree::TreeBuilder;

const FREE_INTERNODE: f32 = 0.2;
/// The most segments in one season's shoot.
const LONGEST_SHOOT: f32 = 4.0;
/// Directions that a shoot looks in for light or space.
const PROBES: usize = 6;
/// A crown that is not full after this many seasons never will be.
const MAX_SEASONS: f32 = 2000.0;
/// A branch is not shed until it has this many segments: a young shoot gets its chance.
const SHED_SIZE: u32 = 3;
const AXIS: usize = 0;
const SIDE: usize = 1;

/// What grows from a node along its axis, or to its side.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Bud,
    Branch(u32),
    Empty,
}

#[derive(Clone, Copy)]
struct Node {
    point: Vec3,
    heading: Vec3,
    /// The direction of its side bud.
    side: Vec3,
    parent: u32,
    slots: [Slot; 2],
    /// The light gathered by each slot.
    light: [f32; 2],
    vigour: f32,
    /// The living segments in its subtree; 0 once it is shed.
    size: u32,
    order: u8,
}

struct Plant<'a> {
    request: &'a Request<'a>,
    nodes: Vec<Node>,
    /// The nodes at which the plant's own buds begin, each with an economy of its own.
    bases: Vec<u32>,
    shadow: Shadow,
    stream: Stream,
    /// Whether buds compete for space in a crown, rather than for light.
    fills: bool,
    internode: f32,
    angle: f32,
    shade: f32,
    clear_trunk: f32,
    phototropism: f32,
    crookedness: f32,
    /// For the trunk, the branches on it, and all further orders.
    tropisms: [f32; 3],
}

pub fn grow(request: &Request) -> Result<TreeBuilder> {
    let mut plant = Plant::sow(request)?;
    let until_full = plant.fills && !request.params.is_set("seasons");
    let seasons = if until_full { MAX_SEASONS } else { request.params.float("seasons") };
    let mut truncated = false;
    for season in 0..seasons.ceil() as u32 {
        request.job.advance(season as f32 / seasons)?;
        plant.gather_light();
        plant.shed();
        let before = plant.nodes.len();
        truncated = !plant.grow_shoots(seasons - season as f32)?;
        request.show(|| {
            let buds = plant.nodes.iter().filter(|node| node.size > 0 && node.slots[AXIS] == Slot::Bud);
            Step::new(format!("season {}", season + 1), &plant.wood(), buds.map(|node| node.point).collect())
        });
        if truncated || plant.fills && plant.nodes.len() == before && plant.buds().next().is_none() {
            break;
        }
    }
    let mut wood = plant.wood();
    if truncated {
        wood.mark_truncated();
    }
    Ok(wood)
}

impl<'a> Plant<'a> {
    fn sow(request: &'a Request<'a>) -> Result<Self> {
        let (params, fills) = (request.params, request.crown.is_some() && !request.is_classic());
        let automatic = request.crown.map_or(FREE_INTERNODE, |crown| crown.volume().cbrt() as f32 / 20.0);
        let internode = Some(params.float("internode"))
            .filter(|&length| length > 0.0)
            .unwrap_or(automatic)
            .max(automatic / 200.0);
        let mut wood = TreeBuilder::new();
        let bases = match request.crown {
            Some(_) => scaffold::limbs(request, &mut wood, if fills { 5 } else { 1 }, 0.0, 2.0 * automatic)?,
            None => vec![wood.add(TreeBuilder::ROOT, Vec3::Y * internode)],
        };
        let node = |(id, (&parent, &point)): (usize, (&u32, &Vec3))| {
            let parent = if id == 0 { 0 } else { parent };
            let heading = (point - wood.positions()[parent as usize]).normalize_or(Vec3::Y);
            let axis = if bases.contains(&(id as u32)) { Slot::Bud } else { Slot::Empty };
            let side = heading.any_orthonormal_vector();
            Node {
                point,
                heading,
                side,
                parent,
                slots: [axis, Slot::Empty],
                light: [0.0; 2],
                vigour: 0.0,
                size: 1,
                order: 0,
            }
        };
        let (shade, tropism) = (params.float("shade"), params.float("tropism"));
        Ok(Self {
            request,
            nodes: wood.parents().iter().zip(wood.positions()).enumerate().map(node).collect(),
            shadow: if fills {
                Shadow::crowding(internode * 0.85)
            } else {
                Shadow::pyramids(internode, shade)
            },
            stream: rng::stream(request.seed, "buds"),
            bases,
            fills,
            internode,
            angle: params.float("angle").to_radians(),
            shade,
            clear_trunk: if request.crown.is_some() { 0.0 } else { params.float("clear_trunk") },
            phototropism: params.float("phototropism"),
            crookedness: params.float("crookedness"),
            tropisms: [
                if fills { tropism } else { tropism.max(0.3) },
                tropism,
                tropism + params.float("twig_tropism"),
            ],
        })
    }

    fn buds(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| node.size > 0 && node.slots.contains(&Slot::Bud))
    }

    /// From the tips to the root: each slot's light, and each subtree's size.
    fn gather_light(&mut self) {
        for id in (0..self.nodes.len()).rev() {
            let mut node = self.nodes[id];
            if node.size == 0 {
                continue;
            }
            node.size = 1;
            for slot in [AXIS, SIDE] {
                node.light[slot] = match node.slots[slot] {
                    Slot::Empty => 0.0,
                    // A bud with no room finds that out when it tries to grow.
                    Slot::Bud if self.fills => 1.0,
                    Slot::Bud => (1.0 - self.shadow.at(node.point) + self.shade).clamp(0.0, 1.0),
                    Slot::Branch(child) => {
                        node.size += self.nodes[child as usize].size;
                        self.nodes[child as usize].light.iter().sum()
                    }
                };
            }
            self.nodes[id] = node;
        }
    }

    fn shed(&mut self) {
        let least = if self.fills { return } else { self.request.params.float("shedding") };
        for id in 1..self.nodes.len() {
            let (node, parent) = (self.nodes[id], self.nodes[self.nodes[id].parent as usize]);
            let is_side = parent.slots[SIDE] == Slot::Branch(id as u32);
            let starves = is_side && node.size >= SHED_SIZE && parent.light[SIDE] < least * node.size as f32;
            if node.size > 0 && (starves || parent.size == 0) {
                self.nodes[id].size = 0;
                self.shadow.cast(node.point, -1.0);
                if starves {
                    let parent = &mut self.nodes[node.parent as usize];
                    (parent.slots[SIDE], parent.light[SIDE]) = (Slot::Empty, 0.0);
                }
            }
        }
    }

    /// From the root to the tips: shares out vigour, and grows the buds that get enough. A `share`
    /// under 1 grows only so many of them. Returns false at the limit on branches.
    fn grow_shoots(&mut self, share: f32) -> Result<bool> {
        let (control, gain) =
            (self.request.params.float("apical_control"), self.request.params.float("vigour"));
        for &base in &self.bases {
            let base = &mut self.nodes[base as usize];
            base.vigour = gain * base.light.iter().sum::<f32>();
        }
        for id in 0..self.nodes.len() {
            let node = self.nodes[id];
            let claims = [control * node.light[AXIS], (1.0 - control) * node.light[SIDE]];
            if node.size == 0 || claims == [0.0; 2] {
                continue;
            }
            if id % 4096 == 0 {
                self.request.job.check()?;
            }
            for slot in [AXIS, SIDE] {
                let vigour = node.vigour * claims[slot] / (claims[AXIS] + claims[SIDE]);
                match node.slots[slot] {
                    Slot::Branch(child) => self.nodes[child as usize].vigour = vigour,
                    Slot::Bud if vigour >= 1.0 && rng::unit_hash(2 * id as u64 + slot as u64) < share => {
                        self.grow_shoot(id as u32, slot, vigour.min(LONGEST_SHOOT));
                    }
                    _ => {}
                }
            }
            if self.nodes.len() > self.request.job.limits().branches {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Grows ⌊vigour⌋ segments, which together are `vigour` internodes long.
    fn grow_shoot(&mut self, mut id: u32, mut slot: usize, vigour: f32) {
        let length = self.internode * if self.fills { 1.0 } else { vigour / vigour.floor() };
        for _ in 0..vigour as u32 {
            let from = self.nodes[id as usize];
            let order = from.order.saturating_add(slot as u8);
            let own = if slot == SIDE {
                from.heading * self.angle.cos() + from.side * self.angle.sin()
            } else {
                from.heading
            };
            let sibling = if let Slot::Branch(other) = from.slots[1 - slot] {
                Some(self.nodes[other as usize].point)
            } else {
                None
            };
            let heading = self.steer(from.point, own, order, length);
            let Some(heading) = heading.filter(|&heading| Some(from.point + heading * length) != sibling)
            else {
                self.nodes[id as usize].slots[slot] = Slot::Empty;
                return;
            };
            let point = from.point + heading * length;
            let spun =
                Quat::from_axis_angle(heading, GOLDEN_ANGLE) * from.side.reject_from_normalized(heading);
            let side = spun.try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
            let side_slot = if order == 0 && point.y < self.clear_trunk { Slot::Empty } else { Slot::Bud };
            let child = self.nodes.len() as u32;
            self.nodes[id as usize].slots[slot] = Slot::Branch(child);
            let slots = [Slot::Bud, side_slot];
            self.nodes.push(Node {
                point,
                heading,
                side,
                parent: id,
                slots,
                light: [0.0; 2],
                vigour: 0.0,
                size: 1,
                order,
            });
            self.shadow.cast(point, 1.0);
            (id, slot) = (child, AXIS);
        }
    }

    /// A blend of a shoot's own direction, the best one near it, and its tropism; or none if it has no room.
    fn steer(&mut self, from: Vec3, own: Vec3, order: u8, length: f32) -> Option<Vec3> {
        let looks: [Vec3; PROBES] =
            std::array::from_fn(|_| (own + rng::direction(&mut self.stream) * 0.9).normalize_or(own));
        let darkness = |way: Vec3| {
            let point = from + way * length * 1.5;
            if self.request.allows(point) { self.shadow.at(point) } else { f32::MAX }
        };
        let mut looks = looks.map(|way| (darkness(way), way));
        looks.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Where all ways are as light, none is preferred.
        let contrast = ((looks[PROBES - 1].0 - looks[0].0) / self.shade).min(1.0);
        let steadiness = if order == 0 && !self.fills { 0.35 } else { 1.0 };
        let wander = rng::direction(&mut self.stream) * self.crookedness * self.stream.random::<f32>() * 2.0;
        let turn = (looks[0].1 * self.phototropism * contrast + wander) * steadiness;
        let blend = (own + turn + Vec3::Y * self.tropisms[usize::from(order).min(2)]).normalize_or(own);
        let has_room = |way: &Vec3| {
            let point = from + way * length;
            point != from
                && self.request.allows(point)
                && !self.request.blocks(from, point)
                && !(self.fills && self.shadow.at(point) >= 1.0)
        };
        let swerves = if self.request.crown.is_some() { 2 } else { 0 };
        [blend].into_iter().chain(looks[..swerves].iter().map(|&(_, way)| way)).find(has_room)
    }

    /// The living nodes.
    fn wood(&self) -> TreeBuilder {
        let (mut wood, mut ids) = (TreeBuilder::new(), vec![TreeBuilder::ROOT; self.nodes.len()]);
        for (id, node) in self.nodes.iter().enumerate().skip(1).filter(|(_, node)| node.size > 0) {
            ids[id] = wood.add(ids[node.parent as usize], node.point);
        }
        wood
    }
}
