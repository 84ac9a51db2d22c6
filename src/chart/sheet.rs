//! A contact sheet: a grid of labelled trees, all seen from one camera.

use image::RgbImage;

use crate::error::Result;
use crate::job::Job;
use crate::recipe::Plant;

/// One place in the grid. A run that failed has no plant.
pub struct Tile {
    pub plant: Option<Plant>,
    pub label: String,
    pub note: String,
}

pub fn draw(_rows: &[Vec<Tile>], _leaves: bool, _job: &Job) -> Result<RgbImage> {
    Err(crate::Error::new(crate::ErrorKind::Device, "this build lacks the `render` feature"))
}
