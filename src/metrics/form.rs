//! How alike two trees are in form, and how like a real tree one is.

use serde::{Deserialize, Serialize};

use super::axes::Axis;
use super::features::{COUNT, FEATURES, Limbs};
use super::limbs::{self, Limb};
use super::real_trees::RANGES;
use super::stats::significant;
use super::wood::Wood;
use crate::tree::{Pose, Tree};
use crate::wire;

/// Only a tree's longest axes are compared, since a scanner misses twigs.
const MOST_AXES: usize = 128;
/// Both trees are cut back to the axes of the poorer, but no further than this: a pole with two
/// branches must not be excused the rest.
const LEAST_AXES: usize = 24;
/// The units by which a figure is off when a tree has too few limbs to have it.
const MISSING: f64 = 5.0;

/// A tree's form: its thickness, taper, directions, curvature, angles, and how its limbs sit. It
/// holds nothing of the tree's size, its bearing, its twigs or how finely it is divided.
///
/// ```
/// use arborlab::metrics::Form;
/// use arborlab::{Job, Recipe, Registry, grow};
///
/// let form = |preset: &str, seed: u64| -> arborlab::Result<Form> {
///     let recipe = Recipe::preset(preset)?.with_seed(seed);
///     Ok(Form::of(grow(&recipe, &Registry::default(), &Job::new())?.tree()))
/// };
/// let birch = form("birch", 1)?;
/// assert!(birch.dissimilarity(&form("birch", 2)?) < birch.dissimilarity(&form("oak", 2)?));
/// # Ok::<(), arborlab::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Form {
    #[serde(with = "wire::bulk")]
    limbs: Vec<Limb>,
}

/// One figure of two trees.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// The figure's name.
    #[serde(deserialize_with = "wire::name")]
    pub figure: wire::Name,
    /// Its value in this tree; `None` if the tree has too few limbs.
    pub value: Option<f64>,
    /// Its value in the other tree.
    pub reference: Option<f64>,
    /// By how much this tree's is the greater, in standard deviations among real trees.
    pub units: f64,
}

impl Difference {
    /// The figure's name without its unit, for a sentence.
    pub fn plain_name(&self) -> &'static str {
        self.figure.trim_end_matches(" (°)")
    }
}

impl std::fmt::Display for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [value, reference] = [self.value, self.reference]
            .map(|value| value.map_or("none".into(), |value| significant(value, 2)));
        write!(f, "{} {value} against {reference}", self.figure)
    }
}

impl Form {
    /// Measures a tree at rest.
    pub fn of(tree: &Tree) -> Self {
        Self { limbs: limbs::measure(&Axis::longest(tree, MOST_AXES)) }
    }

    /// Measures a tree as it is bent. The pose must be one of this tree.
    pub fn of_pose(tree: &Tree, pose: &Pose) -> Self {
        Self::of_wood(&Wood::new(tree, &pose.positions))
    }

    pub(super) fn of_wood(wood: &Wood) -> Self {
        Self { limbs: limbs::measure(&Axis::of_wood(wood, MOST_AXES)) }
    }

    /// Each figure's name and value.
    pub fn figures(&self) -> impl Iterator<Item = (&'static str, Option<f64>)> {
        FEATURES.iter().map(|feature| feature.name).zip(self.values(MOST_AXES))
    }

    /// The trunk's length, straight from the root, over its diameter; `None` with no wood.
    pub fn slenderness(&self) -> Option<f64> {
        self.limbs.first().map(|trunk| f64::from(0.5 / trunk.radius))
    }

    /// The trunk's radius half way up, over that near its base; `None` with no wood.
    pub fn taper(&self) -> Option<f64> {
        self.limbs.first().map(|trunk| f64::from(trunk.taper))
    }

    /// The root mean square of the [differences](Self::differences). It is 0 for the same form, and
    /// about 1.4 for two real trees taken at random.
    pub fn dissimilarity(&self, reference: &Self) -> f64 {
        root_mean_square(self.differences(reference).iter().map(|difference| difference.units))
    }

    /// How each figure differs from another tree's, always in the same order.
    pub fn differences(&self, reference: &Self) -> Vec<Difference> {
        let axes = self.limbs.len().min(reference.limbs.len()).max(LEAST_AXES);
        let values = self.values(axes);
        let references = reference.values(axes);
        let difference = |index: usize| {
            let feature = &FEATURES[index];
            let units = match (values[index], references[index]) {
                (Some(own), Some(other)) => {
                    (feature.scaled(own) - feature.scaled(other)) / RANGES[index].unit
                }
                (None, None) => 0.0,
                _ => MISSING,
            };
            Difference { figure: feature.name, value: values[index], reference: references[index], units }
        };
        (0..COUNT).map(difference).collect()
    }

    /// How far its branching and thickness lie outside the range of scanned trees: the root mean
    /// square over the figures, in standard deviations. It is 0 inside, and `None` with no wood.
    pub fn oddness(&self) -> Option<f64> {
        let values = self.values(MOST_AXES);
        let excess = |index: usize| {
            let feature = &FEATURES[index];
            let range = &RANGES[index];
            values[index].map_or(MISSING, |value| {
                (feature.scaled(value) - feature.scaled(value.clamp(range.low, range.high))) / range.unit
            })
        };
        let judged = (0..COUNT).filter(|&index| !FEATURES[index].is_outline);
        (!self.limbs.is_empty()).then(|| root_mean_square(judged.map(excess)))
    }

    /// The figures of the tree, cut back to its longest axes.
    fn values(&self, axes: usize) -> [Option<f64>; COUNT] {
        let limbs = Limbs::new(&self.limbs[..axes.min(self.limbs.len())]);
        FEATURES.each_ref().map(|feature| {
            let value = f64::from((feature.of)(limbs.as_ref()?));
            feature.scaled(value).is_finite().then_some(value)
        })
    }
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = values.map(|value| value * value).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}
