//! Colours that stand for a number on each branch, and the legend that explains them.

use serde::{Deserialize, Serialize};

use crate::physics::strain;
use crate::recipe::Plant;
use crate::scene::Scene;
use crate::texture::{to_bytes, to_vector};

/// Five colours of viridis (Smith and van der Walt 2015), which is even in lightness.
const RAMP: [[u8; 3]; 5] = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

/// What the colours of a picture mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Coloring {
    /// Bark and leaves.
    Natural,
    /// How far the wood's surface is stretched by bending.
    Strain,
    /// The number of side branches on the way from the root.
    Order,
    /// The thickness of the wood.
    Radius,
    /// The share of the plant's life that each branch has seen.
    Age,
    /// Each node's id, unlit: red is id / 65536, green is id / 256 and blue is id, each mod 256.
    Id,
}

impl Coloring {
    /// The scale of its colours in a scene, if they have one. It takes a pass over every branch.
    pub fn legend(self, scene: &Scene) -> Option<Legend> {
        let range = || {
            let values =
                scene.plants.iter().flat_map(|plant| self.values(plant)).filter(|&value| value > 0.0);
            values.fold((f32::MAX, 0.0_f32), |(low, high), value| (low.min(value), high.max(value)))
        };
        let (title, (low, high), logarithmic) = match self {
            Self::Natural | Self::Id => return None,
            // Green wood breaks at about 1%.
            Self::Strain => ("Strain (%)", (0.001, 1.0), true),
            Self::Order => ("Order", (0.0, range().1.max(1.0)), false),
            Self::Radius => ("Radius (mm)", range(), true),
            Self::Age => ("Age (share of life)", (0.0, 1.0), false),
        };
        Some(Legend { title, low: low.min(high), high, logarithmic })
    }

    fn values(self, plant: &Plant) -> Vec<f32> {
        let tree = plant.tree();
        match self {
            Self::Natural | Self::Id => Vec::new(),
            Self::Strain => strain(tree, plant.pose()).into_iter().map(|share| share * 100.0).collect(),
            Self::Order => tree.orders().into_iter().map(|order| order as f32).collect(),
            Self::Radius => tree.radii().iter().map(|metres| metres * 1000.0).collect(),
            Self::Age => tree.births().iter().map(|birth| 1.0 - birth).collect(),
        }
    }

    /// The sRGB colour of each node; empty when the plant keeps its own.
    pub(super) fn colors(self, plant: &Plant, legend: Option<Legend>) -> Vec<[u8; 3]> {
        let color = |value: f32| legend.map(|legend| Legend::color(legend.share(value)));
        self.values(plant).into_iter().filter_map(color).collect()
    }
}

/// The range of numbers that the colours span.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Legend {
    /// The quantity, with its unit.
    pub title: &'static str,
    low: f32,
    high: f32,
    logarithmic: bool,
}

impl Legend {
    /// The sRGB colour at a share of the way along the scale.
    pub fn color(share: f32) -> [u8; 3] {
        let place = if share > 0.0 { share.min(1.0) * (RAMP.len() - 1) as f32 } else { 0.0 };
        let below = (place as usize).min(RAMP.len() - 2);
        to_bytes(to_vector(RAMP[below]).lerp(to_vector(RAMP[below + 1]), place - below as f32))
    }

    /// The number at a share of the way along the scale, to two significant digits or so.
    pub fn label(&self, share: f32) -> String {
        let Self { low, high, .. } = *self;
        let value =
            if self.logarithmic { low * (high / low).powf(share) } else { low + (high - low) * share };
        let rounded: f32 = format!("{value:.1e}").parse().unwrap_or(value);
        rounded.to_string()
    }

    fn share(&self, value: f32) -> f32 {
        let Self { low, high, .. } = *self;
        if self.logarithmic { (value / low).ln() / (high / low).ln() } else { (value - low) / (high - low) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_middle_of_a_logarithmic_scale_is_the_geometric_mean() {
        let legend = Legend { title: "", low: 1.0, high: 400.0, logarithmic: true };
        assert_eq!((legend.label(0.5).as_str(), Legend::color(legend.share(20.0))), ("20", RAMP[2]));
        assert_eq!([0.0, 1e9].map(|value| Legend::color(legend.share(value))), [RAMP[0], RAMP[4]]);
    }
}
