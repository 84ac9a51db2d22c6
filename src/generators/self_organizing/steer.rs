//! The direction of a shoot's next segment: `paper.rs` §4.3, and the search for room in a crown.
//!
//! Most of a tree's time goes here, so the ways that a shoot looks in are tried four at once.

use glam::{Vec3, Vec4};

use super::habit::Order;
use super::paper;
use super::plant::Plant;
use crate::geom::Four;

/// Directions that a shoot looks in for light or space.
const PROBES: usize = 6;
/// How far they spread round its own direction (up to 64°), and how many segments ahead they look.
const PROBE_SPREAD: f32 = 0.9;
const PROBE_REACH: f32 = 1.5;
/// The share of its slope that a wholly flat branch loses in each segment.
const LEVELLING: f32 = 0.4;
/// Branches stay above this share of the clear trunk's height, as if browsed.
const BROWSE_LINE: f32 = 0.6;

/// What a shoot has seen round its own direction.
struct Outlook {
    /// The two least shaded ways.
    best: [Vec3; 2],
    /// The shade of the darkest way, less that of the best.
    contrast: f32,
}

impl Plant<'_> {
    /// A blend of a shoot's own direction, the best one near it, and its tropism; or none if it has no room.
    #[inline(always)]
    pub fn steer(&mut self, from: Vec3, own: Vec3, order: Order, length: f32) -> Option<Vec3> {
        let ahead = if self.habit.fills { self.room * self.habit.internode } else { length };

        // The paper's optimal direction V. We take the least shaded of a few random ways.
        let Outlook { best, contrast } = self.look_round(from, own, ahead);
        let crook = self.jitter.draw() * self.habit.crookedness;
        let habit = &self.habit;
        // Where all ways are as light, none is preferred.
        let turn = best[0] * habit.phototropism * (contrast / habit.shade).min(1.0) + crook;
        let lift = order.tropism - LEVELLING * order.flatness * own.y;
        let blend = paper::direction(own, turn * order.pliancy, lift);

        // A way has room if it leads outwards, stays high enough, and ends in free space.
        let choices = [blend, best[0], best[1], best[1]];
        let ways = Four::new(choices);
        let points = ways * length + from;
        let outwards = (from - habit.fork).normalize_or(own);
        let mut has_room = ways.dot(outwards).cmpge(Vec4::splat(self.outwardness));
        has_room &= ways.y.cmpgt(Vec4::ZERO) | points.y.cmpgt(Vec4::splat(BROWSE_LINE * habit.clear_trunk));
        has_room &= self.request.allows_four(points);
        if habit.fills {
            has_room &= self.crowding.at(ways * ahead + from).cmplt(Vec4::ONE);
        }

        // The last twigs in a crown, and shoots among obstacles, try the other ways before they give up.
        let may_swerve = habit.fills && self.room == 1.0 || !self.request.obstacles.is_empty();
        let mut open = has_room.bitmask() & if may_swerve { 0b111 } else { 0b001 };
        while open != 0 {
            let way = choices[open.trailing_zeros() as usize];
            let point = from + way * length;
            if point != from && !self.request.blocks(from, point) {
                return Some(way);
            }
            open &= open - 1;
        }
        None
    }

    #[inline(always)]
    fn look_round(&mut self, from: Vec3, own: Vec3, ahead: f32) -> Outlook {
        let mut random = [Vec3::ZERO; PROBES];
        random.iter_mut().for_each(|way| *way = self.jitter.draw());
        let [a, b, c, d, e, f] = random;
        let mut ways = [Four::new([a, b, c, d]), Four::new([e, f, f, f])];
        let mut shades = [[0.0; 4]; 2];
        for (ways, shades) in ways.iter_mut().zip(&mut shades) {
            *ways = (*ways * PROBE_SPREAD + own).normalize_or(own);
            let points = *ways * ahead * PROBE_REACH + from;
            let shade = if self.habit.fills { self.crowding.at(points) } else { self.shadow.at_four(points) };
            *shades = Vec4::select(self.request.allows_four(points), shade, Vec4::MAX).to_array();
        }
        let shades = shades.as_flattened();

        // Minima of whole numbers rank them with no branch to mispredict. Of equals, the first wins.
        let mut best = [i64::MAX; 2];
        let mut darkest = f32::MIN;
        for (probe, &shade) in shades[..PROBES].iter().enumerate() {
            let rank = i64::from(in_order(shade)) << 3 | probe as i64;
            best = [best[0].min(rank), best[1].min(best[0].max(rank))];
            darkest = if shade > darkest { shade } else { darkest };
        }
        let best = best.map(|rank| rank as usize & 7);
        let way = |probe: usize| ways[probe / 4].get(probe % 4);
        Outlook { best: [way(best[0]), way(best[1])], contrast: darkest - shades[best[0]] }
    }
}

/// A whole number that is ordered as the float is.
#[inline(always)]
fn in_order(number: f32) -> i32 {
    let bits = number.to_bits() as i32;
    // The bits of negative floats count the other way.
    bits ^ (bits >> 31 & i32::MAX)
}
