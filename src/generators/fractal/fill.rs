//! The default in a crown: shoots shorten with depth, and each claims a cell of its own size.

use glam::{Vec3, Vec4};
use rand::RngExt;

use super::work::{Tip, serve};
use crate::error::{Error, Result};
use crate::generators::cells::Occupancy;
use crate::generators::{Request, scaffold};
use crate::rng;
use crate::tree::TreeBuilder;

/// The side of the cell that a shoot claims, over its length.
const CLAIM: f32 = 0.8;
/// The weight that turns shoots away from the first fork.
const OUTWARDS: f32 = 0.3;
/// The least cosine between a shoot and that way out. Only the last twigs may turn back.
const OUTWARDNESS: f32 = 0.2;
/// The factor on the spread of side shoots.
const SIDEWAYS: f32 = 2.5;
const MOST_SIZES: usize = 40;
const MOST_CHILDREN: u32 = 3;
const MOST_ROUNDS: usize = 3;
const FANS: usize = 512;

/// Four vectors, as their X, Y and Z, so that four shoots are tried at once.
type Fan = [Vec4; 3];

#[inline(always)]
fn dot(fan: Fan, with: Vec3) -> Vec4 {
    fan[0] * with.x + fan[1] * with.y + fan[2] * with.z
}

#[inline(always)]
fn lane_of(fan: Fan, lane: usize) -> Vec3 {
    Vec3::from_array(fan.map(|axis| axis[lane]))
}

/// The shoots of one length.
struct Size {
    length: f32,
    taken: Occupancy,
}

fn sizes(request: &Request) -> Result<Vec<Size>> {
    let (crown, params, limit) = (request.required_crown()?, request.params, request.job.limits().branches);
    let volume = crown.volume() as f32;
    let shortest = request.float_or("length", volume.cbrt() / 16.0);
    if volume / shortest.powi(3) > limit as f32 {
        return Err(Error::limit(format!("shoots of {shortest} m would pass the limit of {limit} branches")));
    }
    let longest = 0.36 * (volume / params.float("limbs")).cbrt();
    // Counted from the twigs up, so that the number of branches follows their length smoothly.
    let lengths = std::iter::successors(Some(shortest), |length| Some(length / params.float("decay")));
    let mut lengths: Vec<f32> =
        lengths.take(MOST_SIZES).take_while(|&length| length <= longest.max(shortest)).collect();
    lengths.reverse();
    Ok(lengths
        .into_iter()
        .map(|length| Size { length, taken: Occupancy::new(crown.bounds(), CLAIM * length) })
        .collect())
}

pub fn grow(request: &Request, wood: &mut TreeBuilder) -> Result<()> {
    let (crown, params, mut sizes) = (request.required_crown()?, request.params, sizes(request)?);
    let (spread, lift) = (1.25 * params.float("angle").to_radians().tan(), Vec3::Y * params.float("tropism"));
    let (fork, last) = (Vec3::Y * scaffold::fork_height(request)?, sizes.len() - 1);
    let first = scaffold::limbs(request, wood, params.count("limbs"), 0.6, sizes[0].length * 0.8)?;
    let (mut stream, hemmed_in) = (rng::stream(request.seed, "fractal"), request.is_hemmed_in());
    let fans: [Fan; FANS] = std::array::from_fn(|_| {
        let ways = [(); 4].map(|()| rng::direction(&mut stream));
        [0, 1, 2].map(|axis| Vec4::from_array(ways.map(|way| way[axis])))
    });
    serve(request, wood, &first, |tip, wood, tips| {
        let (from, own) = (wood.positions()[tip.node as usize], tip.heading);
        let size = (tip.depth as usize).min(last);
        let (Size { length, taken }, outwards) =
            (&mut sizes[size], (from - fork) / (from.distance(fork) + 1e-9));
        let (ahead, least) = (own + lift + outwards * OUTWARDS, if size < last { OUTWARDNESS } else { -1.0 });
        // A node that has had its turn puts out side shoots, at a wider angle.
        let (mut grown, mut spread) = (0, if tip.sideways { SIDEWAYS * spread } else { spread });
        for round in 0..MOST_ROUNDS {
            // No branching until all are known: which ones are free cannot be predicted.
            let random = fans[stream.random::<u32>() as usize % FANS];
            let along = dot(random, own);
            let ways = [0, 1, 2].map(|axis| (random[axis] - along * own[axis]) * spread + ahead[axis]);
            let scale = (ways[0] * ways[0] + ways[1] * ways[1] + ways[2] * ways[2] + 1e-12).sqrt().recip();
            let headings = ways.map(|way| way * scale);
            let points = [0, 1, 2].map(|axis| headings[axis] * *length + from[axis]);
            let cells = taken.cells(points);
            let mut free = dot(headings, outwards).cmpge(Vec4::splat(least)).bitmask();
            (0..4).for_each(|lane| free &= !(u32::from(taken.is_taken(cells[lane])) << lane));
            let mut at_wall = false;
            while free != 0 && grown < MOST_CHILDREN {
                let index = free.trailing_zeros() as usize % 4;
                let point = lane_of(points, index);
                free &= free - 1;
                let inside = crown.contains(point);
                at_wall |= !inside;
                if inside
                    && !taken.is_taken(cells[index])
                    && point != from
                    && !(hemmed_in && request.blocks(from, point))
                {
                    taken.take(cells[index]);
                    let node = wood.add(tip.node, point);
                    tips.push_back(tip.child(node, lane_of(headings, index)));
                    grown += 1;
                }
            }
            // Limbs carry the most, so they try twice. Twigs that meet the wall feel for a way on.
            if size == last && at_wall && grown == 0 {
                spread *= 1.6;
            } else if round > 0 || size + 3 >= last {
                break;
            }
        }
        // A tip with no room for shoots of this size may still have room for shorter ones.
        if size < last && (grown < 2 || size < 3 && !tip.sideways) {
            tips.push_back(Tip { depth: tip.depth + 1, sideways: true, ..tip });
        }
    })
}
