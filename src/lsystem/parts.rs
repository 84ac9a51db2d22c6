//! Divides a crown among a tree's main limbs, by Lloyd's k-means from farthest-point seeds.

use glam::{Vec3, Vec3Swizzles};

use crate::voxel::Crown;

pub const PARTS: usize = 9;
const WANTED_SAMPLES: usize = 600;
const MOST_TRIES: u32 = 400_000;
const ROUNDS: usize = 6;
/// Steps of Roberts's R3 sequence, which spreads points evenly through a cube.
const STRIDES: [f64; 3] = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];

/// A point inside each part, in the order in which limbs that rise to them would leave the trunk.
pub fn middles(crown: &Crown, allows: impl Fn(Vec3) -> bool) -> Vec<Vec3> {
    let bounds = crown.bounds();
    let spread =
        (0..MOST_TRIES).map(|index| STRIDES.map(|stride| (0.5 + f64::from(index) * stride).fract() as f32));
    let points = spread.map(|share| bounds.min + Vec3::from(share) * bounds.size());
    let samples: Vec<Vec3> = points.filter(|&point| allows(point)).take(WANTED_SAMPLES).collect();
    if samples.is_empty() {
        return vec![bounds.centre(); PARTS];
    }
    let mut middles = vec![samples[nearest(&samples, bounds.centre())]];
    while middles.len() < PARTS {
        let gap = |point: &Vec3| point.distance_squared(middles[nearest(&middles, *point)]);
        middles.extend(samples.iter().copied().max_by(|a, b| gap(a).total_cmp(&gap(b))));
    }
    for _ in 0..ROUNDS {
        let mut sums = [(Vec3::ZERO, 0.0); PARTS];
        for &sample in &samples {
            let (sum, count) = &mut sums[nearest(&middles, sample)];
            (*sum, *count) = (*sum + sample, *count + 1.0);
        }
        // The mean of a curved part may lie outside it, so the nearest sample stands in.
        for (middle, (sum, count)) in middles.iter_mut().zip(sums).filter(|(_, (_, count))| *count > 0.0) {
            *middle = samples[nearest(&samples, sum / count)];
        }
    }
    let departure = |point: &Vec3| point.y - point.xz().length();
    middles.sort_by(|a, b| departure(a).total_cmp(&departure(b)));
    middles
}

fn nearest(points: &[Vec3], to: Vec3) -> usize {
    let distances = points.iter().map(|point| point.distance_squared(to)).enumerate();
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
