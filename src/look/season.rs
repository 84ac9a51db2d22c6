//! The year in nine steps.

use std::sync::Arc;

use glam::Vec3;

use super::leaves;
use crate::params::{Param, Params, Schema};
use crate::rng::{mix, unit_hash};
use crate::texture::{LeafKind, to_bytes, to_vector};
use crate::tree::{OrganKind, Tree};

/// The name of each value of `season`.
pub const SEASONS: [&str; 9] =
    ["bud", "young leaf", "spring", "summer", "late summer", "turning", "autumn", "fall", "bare"];
const SUMMER: usize = 3;

/// By season: a leaf's size, how much of spring's colour it has, how far the tree has turned, and
/// the share of leaves and of petals that are on it.
const SIZE: [f32; 9] = [0.22, 0.55, 0.85, 1.0, 1.0, 1.0, 1.0, 0.92, 0.0];
const FRESHNESS: [f32; 9] = [0.8, 0.65, 0.35, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
const TURNED: [f32; 9] = [0.0, 0.0, 0.0, 0.0, 0.12, 0.55, 1.15, 1.7, 2.0];
const LEAVES: [f32; 9] = [1.0, 1.0, 1.0, 1.0, 1.0, 0.97, 0.85, 0.3, 0.0];
const PETALS: [f32; 9] = [1.0, 1.0, 1.0, 1.0, 0.8, 0.3, 0.0, 0.0, 0.0];

const SPRING_GREEN: Vec3 = Vec3::new(164.0, 196.0, 78.0);
const YELLOW: Vec3 = Vec3::new(222.0, 184.0, 58.0);
const WITHERED: Vec3 = Vec3::new(136.0, 88.0, 46.0);

pub fn schema() -> Schema {
    vec![
        Param::color("leaves.autumn", "#d9782a", "The colour of the leaves in autumn."),
        Param::flag(
            "leaves.evergreen",
            false,
            "Leaves stay green all year. Unless this is set, needles and box do.",
        ),
        Param::integer(
            "season",
            SUMMER as i64,
            0..=8,
            &format!("The time of year, from 0: {}.", SEASONS.join(", ")),
        ),
    ]
}

/// Colours, shrinks or drops leaves and petals for the time of year.
pub fn apply_season(tree: &mut Arc<Tree>, params: &Params, seed: u64) {
    let season = params.count("season");
    if season == SUMMER || tree.dressing.organs.is_empty() {
        return;
    }
    let kind = leaves::kind(params);
    let by_nature = !params.is_set("leaves.evergreen") && (kind.has_needles() || kind == LeafKind::Box);
    let evergreen = params.flag("leaves.evergreen") || by_nature;
    let autumn = to_vector(params.color("leaves.autumn"));
    let dressing = &mut Arc::make_mut(tree).dressing;
    let shapes = &dressing.shapes;
    dressing.organs.retain_mut(|organ| {
        // Keyed by what age and pruning leave alone, so that a fallen leaf stays fallen.
        let key =
            organ.rotation.to_array().iter().fold(seed, |key, part| mix(key ^ u64::from(part.to_bits())));
        let lateness = unit_hash(key);
        match shapes[organ.shape as usize].kind {
            OrganKind::Leaf if !evergreen => {
                let green = to_vector(organ.color).lerp(SPRING_GREEN, FRESHNESS[season]);
                let ripe = autumn.lerp(YELLOW, 0.55 * unit_hash(!key)) * (0.85 + 0.2 * unit_hash(key ^ 1));
                let turned = TURNED[season] * (1.5 - lateness);
                let color = green.lerp(ripe, turned.min(1.0)).lerp(WITHERED, (turned - 1.35).clamp(0.0, 1.0));
                organ.color = to_bytes(color);
                organ.scale *= SIZE[season];
                unit_hash(key ^ 2) < LEAVES[season]
            }
            OrganKind::Petal => {
                organ.scale *= SIZE[season];
                lateness < PETALS[season]
            }
            _ => true,
        }
    });
}
