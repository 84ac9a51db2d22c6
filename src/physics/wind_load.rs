//! Drag on wood and leaves, from gusts that travel through the crown.
//!
//! The gusts are a frozen pattern that the mean wind carries along (Taylor's hypothesis), with
//! Kolmogorov's spectrum. Each joint feels the wind at the centre of all that it carries.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use glam::{Mat3A, Vec3, Vec3A};

use super::wind::Wind;
use super::wood::{Burden, Moments, Rod, Wood};
use crate::rng::unit_hash;
use crate::tree::Tree;

/// Kilograms in a cubic metre.
const AIR_DENSITY: f32 = 1.225;
/// Wood bends out of the wind, so no path turns by more radians than this however hard it blows.
const STREAMLINED: f32 = 1.3;

const SAMPLES: usize = 4096;
const SAMPLES_PER_METRE: f32 = 4.0;

/// Gusts of unit deviation along the wind, and weaker ones upwards and across. The pattern repeats.
static GUSTS: LazyLock<Vec<Vec3A>> = LazyLock::new(|| {
    // Waves in one repeat of 1,024 m, each about 1.6 times as many as the last.
    const WAVES: [u16; 11] = [13, 21, 34, 55, 89, 144, 233, 377, 610, 811, 987];
    let amplitude = |waves: u16| f32::from(waves).powf(-1.0 / 3.0);
    let deviation = (WAVES.iter().map(|&waves| amplitude(waves).powi(2) / 2.0).sum::<f32>()).sqrt();
    let component = |sample: usize, axis: u64| -> f32 {
        let wave = |&waves: &u16| {
            let cycles = (sample * usize::from(waves) % SAMPLES) as f32 / SAMPLES as f32;
            amplitude(waves) * (TAU * (cycles + unit_hash(u64::from(waves) * 3 + axis))).sin()
        };
        WAVES.iter().map(wave).sum::<f32>() / deviation
    };
    let gust =
        |sample| Vec3A::new(component(sample, 0), 0.5 * component(sample, 1), 0.75 * component(sample, 2));
    (0..=SAMPLES).map(gust).collect()
});

/// All that one joint holds up to the wind.
#[derive(Debug, Clone, Copy, Default)]
struct JointLoad {
    /// Crossed with a pressure, it gives the joint's turn.
    lever: Vec3,
    /// The turn for each pascal, summed from the root to the joint before this one, and to this.
    /// As a share of [`STREAMLINED`].
    softness: [f32; 2],
    /// Where it lies in the pattern of gusts, in samples.
    phase: f32,
}

/// The loads on the joints of one tree, in a wind from one direction.
pub(super) struct WindLoad(Vec<JointLoad>);

impl WindLoad {
    pub fn new(tree: &Tree, wood: Wood, burdens: &[Burden], wind: &Wind) -> Self {
        let count = tree.node_count();
        // From the tips down: the area that each joint carries, and its moment about the joint.
        let mut areas = vec![Moments::default(); count];
        for node in (1..count).rev() {
            let rod = Rod::of(tree, node);
            let area = areas[node].through(
                rod.segment.as_dvec3(),
                Burden::of_rod(rod, wood).drag,
                burdens[node].drag,
            );
            areas[node] = area;
            areas[tree.parent(node)].add(area);
        }
        // From the root up: how far each joint gives, and how far its whole path does.
        let mut loads = vec![JointLoad::default(); count];
        for (node, area) in areas.iter().enumerate().skip(1) {
            let parent = tree.parent(node);
            let lever = (area.first * wood.compliance(Rod::of(tree, parent), Rod::of(tree, node))).as_vec3();
            let before = loads[parent].softness[1];
            let centre = tree.positions[parent] + (area.first / area.amount.max(1e-30)).as_vec3();
            loads[node] = JointLoad {
                lever,
                softness: [before, before + lever.as_dvec3().length() as f32 / STREAMLINED],
                phase: phase(centre + wind.offset, wind.heading),
            };
        }
        Self(loads)
    }

    /// The turn at which the wind would hold each joint, once the air has travelled so many metres.
    pub fn balance(&self, wind: &Wind, speed: f32, travelled: f64) -> impl Fn(usize) -> Vec3A + Sync + '_ {
        let shift = (-travelled * f64::from(SAMPLES_PER_METRE)).rem_euclid(SAMPLES as f64) as f32;
        // The square root of the dynamic pressure, so that its square is in pascals.
        let root = speed * (AIR_DENSITY / 2.0).sqrt();
        let mean = Vec3A::from(wind.heading) * root;
        let axes = Mat3A::from_cols(mean, Vec3A::Y * root, mean.cross(Vec3A::Y)) * wind.gusts;
        let gusts = &GUSTS[..=SAMPLES];
        #[inline(always)]
        move |node| {
            let load = &self.0[node];
            let place = load.phase + shift;
            let index = place as i32 as usize % SAMPLES;
            let between = place - (place as i32) as f32;
            let flow = mean + axes * gusts[index].lerp(gusts[index + 1], between);
            let pressure = flow.length_squared();
            // With s(x) = x / (1 + x), the joint takes s(after) − s(before) of the path's bend.
            let [before, after] = load.softness.map(|softness| 1.0 + softness * pressure);
            Vec3A::from(load.lever).cross(flow) * (pressure.sqrt() / before / after)
        }
    }
}

/// Gust fronts are wavy, so that neighbours across the wind do not move in step.
fn phase(point: Vec3, heading: Vec3) -> f32 {
    let across = point.dot(heading.cross(Vec3::Y));
    let ripple = 1.5 * (0.5 * across + 0.3 * point.y).sin() + 0.6 * (1.7 * point.y - 1.3 * across).sin();
    ((point.dot(heading) + ripple) * SAMPLES_PER_METRE).rem_euclid(SAMPLES as f32)
}
