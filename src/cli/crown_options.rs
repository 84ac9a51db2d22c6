//! The options that size and place a crown.

use crate::geom::Up;
use crate::params::Value;
use crate::recipe::{CrownSpec, Placing};

#[derive(clap::Args, Default, PartialEq)]
pub struct CrownOptions {
    /// The crown's longest side [default: 8]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    crown_size: Option<f64>,
    /// The height of the crown's lowest point [default: 3]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    crown_base: Option<f64>,
    /// Move the crown sideways, in metres
    #[arg(long, value_name = "X,Z", allow_hyphen_values = true, value_parser = parse_place)]
    crown_at: Option<[f64; 2]>,
    /// Turn the crown about the vertical
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true)]
    crown_turn: Option<f64>,
    /// Keep the size and the place that the crown has in its file
    #[arg(long, conflicts_with_all = ["crown_size", "crown_base"])]
    crown_as_is: bool,
    /// Voxels along the crown's longest side [default: 256]
    #[arg(long, value_name = "N")]
    resolution: Option<usize>,
}

impl CrownOptions {
    /// The name of the first option that was given.
    pub fn first_given(&self) -> Option<&'static str> {
        self.first_placing().or(self.resolution.map(|_| "resolution"))
    }

    /// The same, among those that size or move the crown.
    pub fn first_placing(&self) -> Option<&'static str> {
        let options = [
            ("crown-size", self.crown_size.is_some()),
            ("crown-base", self.crown_base.is_some()),
            ("crown-at", self.crown_at.is_some()),
            ("crown-turn", self.crown_turn.is_some()),
            ("crown-as-is", self.crown_as_is),
        ];
        options.into_iter().find(|(_, is_given)| *is_given).map(|(name, _)| name)
    }

    pub fn placing(&self) -> Placing {
        Placing {
            size: self.crown_size,
            base: self.crown_base,
            at: self.crown_at,
            turn: self.crown_turn,
            as_is: self.crown_as_is,
            resolution: self.resolution,
        }
    }

    pub fn apply(&self, crown: &mut CrownSpec, up: Option<Up>) {
        self.placing().apply(crown, up);
    }
}

fn parse_place(text: &str) -> Result<[f64; 2], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|part| Value::from(part).as_number()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or("write two numbers, as in 1.5,-2".into())
}
