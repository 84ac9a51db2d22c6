//! The default in a crown. Buds compete for space and not for light: first for wide spaces, which
//! makes limbs, and then for narrow ones. Vigour is shared out as in `paper.rs`.

use super::crowding::Crowding;
use super::plant::{Plant, Slot};
use crate::error::{Error, Result};
use crate::voxel::Crown;

/// A crown that is not full after this many seasons never will be.
const MAX_SEASONS: u32 = 2000;
/// The side of the cell that a node takes, over the room that it needs.
const CLAIM: f32 = 0.85;
/// The first limbs need the crown's width over this.
const LIMBS_ACROSS: f32 = 5.0;
/// The factor between the room that one generation of branches needs and the next.
const NARROWING: f32 = 2.0;
/// A generation that needs less room than this, in internodes, would be no different from the twigs.
const LEAST_LIMB_ROOM: f32 = 1.4;
/// The least cosines between a shoot and the way out from the first fork.
const LIMB_OUTWARDNESS: f32 = 0.6;
const TWIG_OUTWARDNESS: f32 = 0.3;

/// What one generation of shoots must keep to; see [`Plant::room`] and [`Plant::outwardness`].
struct Generation {
    room: f32,
    outwardness: f32,
}

impl Plant<'_> {
    /// Grows until the crown is full. Returns false at the limit on branches.
    pub fn fill(&mut self, crown: &Crown) -> Result<bool> {
        let mut season = 0;
        for generation in self.generations(crown)? {
            self.make_room(crown, generation, season == 0);
            while season < MAX_SEASONS {
                self.request.job.advance(self.room.recip() / 2.0)?;
                // Every bud counts as lit. One with no room finds that out when it tries to grow.
                self.gather_light(|_, _| 1.0);
                // Nothing is shed, but branches with no living buds rest.
                self.active.retain(|&id| self.nodes[id as usize].light != [0.0; 2]);
                let before = self.nodes.len();
                if !self.share_vigour(1.0)? {
                    return Ok(false);
                }
                self.show(season);
                season += 1;
                if self.nodes.len() == before && self.buds().next().is_none() {
                    break;
                }
            }
        }
        Ok(true)
    }

    fn generations(&self, crown: &Crown) -> Result<Vec<Generation>> {
        let internode = self.habit.internode;
        let across = crown.volume().cbrt() as f32 / internode;
        let limit = self.request.job.limits().branches;
        if across.powi(3) > 2.0 * limit as f32 {
            return Err(Error::limit(format!(
                "segments of {internode} m would pass the limit of {limit} branches"
            )));
        }
        let rooms = std::iter::successors(Some(across / LIMBS_ACROSS), |room| Some(room / NARROWING));
        let rooms = rooms.take_while(|&room| room > LEAST_LIMB_ROOM);
        let limbs = rooms.map(|room| Generation { room, outwardness: LIMB_OUTWARDNESS });
        // Last of all, twigs may turn back, into legs and handles.
        let twigs = [TWIG_OUTWARDNESS, f32::MIN].map(|outwardness| Generation { room: 1.0, outwardness });
        Ok(limbs.chain(twigs).collect())
    }

    /// Lets shoots into narrower spaces, and wakes the buds that had none.
    fn make_room(&mut self, crown: &Crown, Generation { room, outwardness }: Generation, is_first: bool) {
        // With the same room, the grid is right already, but that growth has left out the nodes of whorls.
        if is_first || room != self.room || self.habit.whorl > 0 {
            self.crowding = Crowding::new(crown, CLAIM * room * self.habit.internode);
            self.nodes.iter().for_each(|node| self.crowding.add(node.point));
        }
        self.outwardness = outwardness;
        self.room = room;
        for node in &mut self.nodes {
            node.slots = node.slots.map(|slot| if slot == Slot::Dormant { Slot::Bud } else { slot });
        }
        self.active = (0..self.nodes.len() as u32).collect();
    }
}
