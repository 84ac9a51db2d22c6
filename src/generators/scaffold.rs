//! The trunk, and limbs from it to each part of a crown, for methods that only spread from where
//! they already are. The parts are found by Lloyd's k-means over a few points in the crown.

use glam::Vec3;

use super::Request;
use crate::error::Result;
use crate::params::Param;
use crate::rng;
use crate::tree::TreeBuilder;

const SAMPLES: usize = 240;
const LLOYD_ROUNDS: usize = 5;
/// The trunk's sideways wander, as a share of its height.
const WANDER: f32 = 0.018;

/// The `trunk` parameter.
pub fn trunk_param() -> Param {
    Param::number(
        "trunk",
        0.7,
        0.0..=2.0,
        "Height of the first fork, as a share of the height of the crown's base.",
    )
}

/// The height of the first fork. A crown that stands on the ground still gets a stub.
pub fn fork_height(request: &Request) -> Result<f32> {
    let bounds = request.required_crown()?.bounds();
    Ok((request.params.float("trunk") * bounds.min.y).max(bounds.size().y / 40.0).min(bounds.max.y))
}

/// Grows a slightly crooked trunk to (0, `height`, 0), and returns its top node.
pub fn trunk(request: &Request, wood: &mut TreeBuilder, height: f32, step: f32) -> u32 {
    let lean = rng::direction(&mut rng::stream(request.seed, "trunk")).with_y(0.0) * WANDER * height;
    let segments = (height / step).ceil().clamp(1.0, 12.0);
    (1..=segments as u32).fold(TreeBuilder::ROOT, |parent, segment| {
        let share = segment as f32 / segments;
        wood.add(parent, Vec3::Y * height * share + lean * (share * share * (1.0 - share) * 6.75))
    })
}

/// Grows the trunk and up to `count` limbs, each until it is inside the crown and has gone `reach`
/// of the way to the middle of its part. Returns the limbs' ends.
pub fn limbs(
    request: &Request,
    wood: &mut TreeBuilder,
    count: usize,
    reach: f32,
    step: f32,
) -> Result<Vec<u32>> {
    let fork = trunk(request, wood, fork_height(request)?, step);
    let mut parts = parts(&request.scatter(SAMPLES, request.seed ^ 1)?, count);
    // The most central limb first, so that the others can leave from it.
    parts.sort_by(|a, b| a.with_y(0.0).length().total_cmp(&b.with_y(0.0).length()));
    let mut ends = Vec::new();
    for part in parts {
        let detour = |node: &u32| {
            let point = wood.positions()[*node as usize];
            point.distance(part) + 0.8 * point.length()
        };
        let first = (fork..=wood.branch_count() as u32)
            .min_by(|a, b| detour(a).total_cmp(&detour(b)))
            .unwrap_or(fork);
        let (mut node, start) = (first, wood.positions()[first as usize]);
        let segments = (start.distance(part) / step).ceil().clamp(1.0, 64.0);
        for segment in 1..=segments as u32 {
            let share = segment as f32 / segments;
            // A limb leaves steeply and then levels out.
            let arch = Vec3::Y * 0.3 * share * (1.0 - share) * (part - start).with_y(0.0).length();
            let (from, point) = (wood.positions()[node as usize], start.lerp(part, share) + arch);
            if point == from || request.blocks(from, point) {
                break;
            }
            node = wood.add(node, point);
            if share >= reach && request.allows(point) {
                ends.push(node);
                break;
            }
        }
    }
    Ok(ends)
}

/// For each cluster of the points, the one nearest to its mean.
fn parts(points: &[Vec3], count: usize) -> Vec<Vec3> {
    let nearest = |among: &[Vec3], to: Vec3| {
        (0..among.len())
            .min_by(|&a, &b| among[a].distance_squared(to).total_cmp(&among[b].distance_squared(to)))
            .unwrap_or(0)
    };
    // Each first guess is the point farthest from the others, so separate pieces all get one.
    let mut centres: Vec<Vec3> = points.iter().copied().take(1).collect();
    while centres.len() < count.min(points.len()) {
        let gaps =
            points.iter().map(|&point| (centres[nearest(&centres, point)].distance_squared(point), point));
        centres.extend(gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point));
    }
    for _ in 0..LLOYD_ROUNDS {
        let mut sums = vec![glam::Vec4::ZERO; centres.len()];
        points.iter().for_each(|&point| sums[nearest(&centres, point)] += point.extend(1.0));
        centres = sums.iter().filter(|sum| sum.w > 0.0).map(|sum| sum.truncate() / sum.w).collect();
    }
    let mut chosen: Vec<usize> = centres.iter().map(|&centre| nearest(points, centre)).collect();
    chosen.sort_unstable();
    chosen.dedup();
    chosen.into_iter().map(|index| points[index]).collect()
}
