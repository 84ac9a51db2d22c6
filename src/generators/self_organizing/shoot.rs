//! One bud's growth in one season: `paper.rs` §4.3, with our whorls, flat sprays and crookedness.

use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use multiversion::multiversion;

use super::paper;
use super::plant::{AXIS, Node, Plant, SIDE, Slot};
use crate::geom::GOLDEN_ANGLE;

/// How far the buds of a whorl stray from their even places.
const WHORL_JITTER: f32 = 0.25;
/// The share of the trunk's buds between whorls that live.
const BETWEEN_WHORLS: f32 = 0.4;

/// A copy of [`Plant::grow_segments`] for each width of vector instructions, of which the widest runs.
#[multiversion(targets = "simd")]
fn grow_with_vectors(plant: &mut Plant, id: u32, slot: usize, vigour: f32) {
    plant.grow_segments(id, slot, vigour);
}

impl Plant<'_> {
    /// Grows ⌊vigour⌋ segments, which together are `vigour` internodes long.
    pub fn grow_shoot(&mut self, id: u32, slot: usize, vigour: f32) {
        grow_with_vectors(self, id, slot, vigour);
    }

    #[inline(always)]
    fn grow_segments(&mut self, mut id: u32, mut slot: usize, vigour: f32) {
        let bud = self.nodes[id as usize];
        let outgrown = bud.order == 0 && bud.point.y > self.habit.leader_height;
        let order = if outgrown { 1 } else { (bud.order + slot as u8).min(2) };
        let habit = self.habit.orders[usize::from(order)];
        let (segments, internodes) = paper::segments(vigour.min(habit.longest_shoot));
        // In a crown, shoots that need more room are longer.
        let length = self.habit.internode * if self.habit.fills { self.room.sqrt() } else { internodes };
        let whorled = order == 0 && self.habit.whorl > 0;
        for _ in 0..segments {
            let from = self.nodes[id as usize];

            // A terminal bud points on along its axis, and a side bud away from it by the angle.
            let (sin, cos) =
                if slot == SIDE { self.habit.orders[usize::from(from.order)].angle } else { (0.0, 1.0) };
            let own = from.heading * cos + from.side * sin;
            let heading = self.steer(from.point, own, habit, length);
            let is_sibling = |point: Vec3| match from.slots[1 - slot] {
                Slot::Branch(other) => self.nodes[other as usize].point == point,
                _ => false,
            };
            let Some(heading) = heading.filter(|&heading| !is_sibling(from.point + heading * length)) else {
                self.nodes[id as usize].slots[slot] = Slot::Dormant;
                return;
            };

            // The new node has a terminal bud, and a side bud unless it is on a bare part of the trunk.
            let point = from.point + heading * length;
            let side = next_side(from.side, heading, habit.flatness);
            let between_whorls = whorled && self.jitter.draw().x.abs() > BETWEEN_WHORLS;
            let bare = between_whorls || order == 0 && point.y < self.habit.clear_trunk;
            let slots = [Slot::Bud, if bare { Slot::Empty } else { Slot::Bud }];
            id = self.add(id, slot, Node { point, heading, side, slots, order, ..Node::default() });
            slot = AXIS;
            if self.habit.fills { self.crowding.add(point) } else { self.shadow.cast(point, 1.0) }
        }
        if whorled && self.nodes[id as usize].point.y >= self.habit.clear_trunk {
            self.add_whorl(id);
        }
    }

    #[inline(always)]
    fn add(&mut self, parent: u32, slot: usize, node: Node) -> u32 {
        let id = self.nodes.len() as u32;
        self.nodes[parent as usize].slots[slot] = Slot::Branch(id);
        self.nodes.push(Node { parent, size: 1, ..node });
        self.active.push(id);
        id
    }

    /// A ring of side buds, each on a node of its own at the same point.
    fn add_whorl(&mut self, mut id: u32) {
        let top = self.nodes[id as usize];
        for bud in 0..self.habit.whorl {
            let turn = Quat::from_axis_angle(top.heading, TAU * bud as f32 / self.habit.whorl as f32);
            let side = (turn * top.side + self.jitter.draw() * WHORL_JITTER).normalize();
            id = self.add(id, AXIS, Node { side, slots: [Slot::Bud; 2], ..top });
        }
    }
}

/// The direction of the next side bud: on round the spiral, or to the other side of a flat spray.
#[inline(always)]
fn next_side(last: Vec3, heading: Vec3, flatness: f32) -> Vec3 {
    let last = last.reject_from_normalized(heading);
    let spiral = last * GOLDEN_ANGLE.cos() + heading.cross(last) * GOLDEN_ANGLE.sin();
    let across = heading.cross(Vec3::Y);
    let side = spiral.lerp(across * -across.dot(last).signum(), flatness);
    side.try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector())
}
