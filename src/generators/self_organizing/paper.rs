//! The yearly cycle of Palubicki et al. (2009), section 4, with shadow propagation and the extended
//! Borchert–Honda model. `shoot.rs` places each new segment, with our additions; `docs/methods.md`
//! lists every departure.

use glam::Vec3;

use super::plant::{AXIS, Node, Plant, SIDE, Slot};
use super::shadow::Shadow;
use crate::error::Result;
use crate::rng;

/// q_max and 1/b: the layers of a shadow pyramid, and the factor by which it fades in each.
const PYRAMID_DEPTH: i32 = 5;
const FADE: f32 = 0.5;
/// C: the exposure of a bud that nothing shades.
const FULL_EXPOSURE: f32 = 1.0;
/// A branch is not shed until it has this many segments: a young shoot gets its chance.
const SHED_SIZE: u32 = 3;

impl Plant<'_> {
    /// Grows every season. Returns false at the limit on branches.
    pub fn grow_in_light(&mut self) -> Result<bool> {
        // §4.1. Each node adds Δs = a·b^−q to the cells of a pyramid, q layers below it.
        let a = self.habit.shade;
        self.shadow = Shadow::pyramids(self.habit.internode, PYRAMID_DEPTH, |q| a * FADE.powi(q));
        // A bud's exposure is Q = max(C − s + a, 0). Adding a takes away the shade of its own node.
        let exposure =
            |shadow: &Shadow, bud: Vec3| (FULL_EXPOSURE - shadow.at(bud) + a).clamp(0.0, FULL_EXPOSURE);

        let seasons = self.habit.seasons;
        for season in 0..seasons.ceil() as u32 {
            self.request.job.advance(season as f32 / seasons)?;
            self.gather_light(exposure);
            self.shed();
            if !self.share_vigour(seasons - season as f32)? {
                return Ok(false);
            }
            self.show(season);
        }
        Ok(true)
    }

    /// §4.2, the first pass. Light flows from the buds to the root, and each node keeps the sums
    /// that reach it: Q_m along its main axis, and Q_l from its lateral branch.
    pub fn gather_light(&mut self, exposure: impl Fn(&Shadow, Vec3) -> f32) {
        // Parents come first in `active`, so going backwards sees each child before its parent.
        for &id in self.active.iter().rev() {
            let node = &self.nodes[id as usize];
            let mut size = 1;
            let light = node.slots.map(|slot| match slot {
                Slot::Empty | Slot::Dormant => 0.0,
                Slot::Bud => exposure(&self.shadow, node.point),
                Slot::Branch(child) => {
                    size += self.nodes[child as usize].size;
                    self.nodes[child as usize].light.iter().sum()
                }
            });
            let node = &mut self.nodes[id as usize];
            node.light = light;
            node.size = size;
        }
    }

    /// §4.2, the second pass. The resource v flows back out, and buds that get enough grow.
    /// A `share` under 1 grows only so many of them. Returns false at the limit on branches.
    pub fn share_vigour(&mut self, share: f32) -> Result<bool> {
        // At the base, v = α·Q.
        for &base in &self.bases {
            let base = &mut self.nodes[base as usize];
            base.vigour = self.habit.vigour * base.light.iter().sum::<f32>();
        }
        // Nodes that are added in this loop are not visited: a bud waits for the next season.
        let job = self.request.job;
        for place in 0..self.active.len() {
            job.check()?;
            let id = self.active[place];
            let Node { order, light, vigour, slots, .. } = self.nodes[id as usize];

            // v_m = v·λQ_m / (λQ_m + (1 − λ)Q_l), and v_l is the rest. λ over ½ favours the main axis.
            let lambda = self.habit.orders[usize::from(order)].control;
            let claims = [lambda * light[AXIS], (1.0 - lambda) * light[SIDE]];
            let total = (claims[AXIS] + claims[SIDE]).max(f32::MIN_POSITIVE);
            for slot in [AXIS, SIDE] {
                let v = vigour * (claims[slot] / total);
                let is_due = || share >= 1.0 || rng::unit_hash(2 * u64::from(id) + slot as u64) < share;
                match slots[slot] {
                    Slot::Branch(child) => self.nodes[child as usize].vigour = v,
                    Slot::Bud if v >= 1.0 && is_due() => self.grow_shoot(id, slot, v),
                    _ => {}
                }
            }
            if self.nodes.len() > job.limits().branches {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// §4.4. A branch whose light is too little for its number of segments is shed, with its shadow.
    fn shed(&mut self) {
        let nodes = &mut self.nodes;
        self.active.retain(|&id| {
            let node = nodes[id as usize];
            let parent = &mut nodes[node.parent as usize];
            let starves = parent.slots[SIDE] == Slot::Branch(id)
                && node.size >= SHED_SIZE
                && parent.light[SIDE] < self.habit.shedding * node.size as f32;
            if starves {
                parent.slots[SIDE] = Slot::Empty;
                parent.light[SIDE] = 0.0;
            } else if parent.size > 0 {
                return true;
            }
            // It starves, or its parent has just been shed.
            nodes[id as usize].size = 0;
            self.shadow.cast(node.point, -1.0);
            false
        });
    }
}

/// §4.2. A bud with the resource v grows n = ⌊v⌋ segments (metamers), each l = v/n internodes long.
#[inline]
pub fn segments(v: f32) -> (u32, f32) {
    let n = (v as u32).max(1);
    (n, v / n as f32)
}

/// §4.3. A segment runs along the sum of its default direction, the optimal direction V times its
/// weight ξ, and a vertical tropism of weight η.
#[inline]
pub fn direction(default: Vec3, weighted_optimal: Vec3, eta: f32) -> Vec3 {
    (default + weighted_optimal + Vec3::Y * eta).normalize_or(default)
}
