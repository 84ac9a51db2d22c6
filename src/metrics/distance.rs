//! How far apart two trees are in form, whatever their size and however finely they are divided.

use serde::{Deserialize, Serialize};

use super::resample::resample;
use super::stats::quantile;
use super::strahler::Orders;
use super::wood::Wood;
use super::{angles, boxes, crown_width};
use crate::tree::Tree;

/// Resampled segments along the tree's longest side.
const STEPS: f64 = 50.0;
/// Quantiles at which two distributions of angles are compared.
const QUANTILES: usize = 100;
/// The gap between two distributions of angles, in degrees, that counts as 1.
const ANGLE_UNIT: f64 = 10.0;
/// The gap of a figure that only one of the trees has.
const MISSING_GAP: f64 = 5.0;

/// How a figure's gap is taken: as a difference or as a ratio, with the one that counts as 1.
enum Unit {
    Difference(f64),
    Ratio(f64),
}

const FIGURES: [Unit; 7] = [
    Unit::Difference(0.1), // path fraction
    Unit::Difference(0.1), // detour
    Unit::Difference(0.1), // box dimension
    Unit::Ratio(1.25),     // bifurcation ratio
    Unit::Ratio(1.25),     // length ratio
    Unit::Ratio(1.25),     // length / height
    Unit::Ratio(1.25),     // width / height
];

/// The scale-free figures of a resampled tree, for the `distance` column. They are blind to
/// thickness and direction, which a [`Form`](super::Form) sees.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    figures: [Option<f64>; FIGURES.len()],
    /// Evenly spaced quantiles of the branching angles; empty for a tree with no fork.
    angles: Vec<f64>,
}

impl Shape {
    /// Resamples a tree at rest, and measures it.
    pub fn of(tree: &Tree) -> Self {
        let side = Wood::new(tree, tree.positions()).bounds().size().max_element();
        // Links can be far longer than the wood, and must not be cut into billions.
        let side = f64::from(side.max(tree.bounds().size().max_element() / 10.0));
        let even = resample(tree, side / STEPS);
        let wood = Wood::new(&even, even.positions());
        let orders = Orders::of(&wood);
        let (detour, path_fraction) = wood.detour_and_path_fraction();
        let height = f64::from(wood.bounds().size().y);
        let per_height = |value: f64| Some(value / height).filter(|ratio| ratio.is_normal());
        let sorted = angles::sorted(&wood);
        Self {
            figures: [
                path_fraction,
                detour,
                boxes::dimension(&wood),
                orders.bifurcation_ratio(),
                orders.length_ratio(),
                per_height(wood.length()),
                per_height(crown_width(&wood)),
            ],
            angles: (0..QUANTILES)
                .filter_map(|i| quantile(&sorted, (i as f64 + 0.5) / QUANTILES as f64))
                .collect(),
        }
    }

    /// The root mean square of the gaps between two shapes' figures. It is 0 for the same form, and
    /// 1 when each figure is off by one unit: 0.1, a factor of 1.25, or 10° of angle.
    pub fn distance(&self, other: &Self) -> f64 {
        let gaps = self.gaps(other);
        (gaps.iter().map(|gap| gap * gap).sum::<f64>() / gaps.len() as f64).sqrt()
    }

    fn gaps(&self, other: &Self) -> Vec<f64> {
        let plain = FIGURES.iter().zip(self.figures.iter().zip(&other.figures));
        let plain = plain.map(|(unit, pair)| match (pair, unit) {
            ((Some(a), Some(b)), Unit::Difference(unit)) => (a - b) / unit,
            ((Some(a), Some(b)), Unit::Ratio(unit)) => (a / b).ln() / unit.ln(),
            ((None, None), _) => 0.0,
            _ => MISSING_GAP,
        });
        // The earth mover's distance between the two distributions.
        let moved = self.angles.iter().zip(&other.angles).map(|(a, b)| (a - b).abs()).sum::<f64>();
        let comparable = self.angles.len() == other.angles.len();
        plain.chain([if comparable { moved / QUANTILES as f64 / ANGLE_UNIT } else { MISSING_GAP }]).collect()
    }
}
