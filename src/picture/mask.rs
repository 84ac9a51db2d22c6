//! The plant's pixels, and its base.

use std::ops::Range;
use std::path::Path;

use glam::Vec2;
use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use serde::{Deserialize, Serialize};

use super::{Bitmap, Grid, Picture, ground};
use crate::error::{Error, Result};
use crate::files;
use crate::wire;

/// The least height of a plant, in pixels.
const LEAST_HEIGHT: usize = 16;
/// The most that a plant's width may be over its height.
const MOST_BREADTH: usize = 8;
/// Fewer pixels than this are a speck, which joins nothing to the plant.
const SPECK: usize = 6;
/// Pieces belong together across twice this share of the picture's longer side.
const REACH: f32 = 0.012;
/// An outline whose contrast falls by less than this is a cloud's.
const LEAST_SHARPNESS: f32 = 0.025;

/// Which pixels of a picture are the plant. Points are in pixels from the top left corner.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mask {
    #[serde(with = "wire::bulk")]
    bitmap: Bitmap,
    extent: [Range<usize>; 2],
    base: Vec2,
    /// Whether it stops where land begins behind it, and so may go on unseen.
    ends_at_horizon: bool,
}

fn no_plant(why: impl std::fmt::Display) -> Error {
    Error::input(format!("no plant was found: {why}"))
}

impl Mask {
    pub(super) fn find(picture: &Picture, chosen: Option<f32>) -> Result<Self> {
        let contrast = &picture.contrast;
        let threshold = chosen.unwrap_or(picture.threshold);
        let is_automatic = chosen.is_none();
        let mut ink = contrast.map(|value| value > threshold);
        if !ink.cells.contains(&true) {
            return Err(no_plant(match is_automatic {
                true => "the picture is blank, or too faint for the automatic threshold".into(),
                false => format!("nothing stands out from the background by a threshold of {threshold}"),
            }));
        }

        // What is left once the ground is gone is the plant, with specks and far-off things.
        let horizon = ground::clear(&mut ink, &picture.image);
        let (plant, largest_piece) = main_cluster(&ink);
        let area = plant.count();
        if area == 0 {
            return Err(no_plant("the picture holds only ground or specks; try another threshold"));
        }
        let mut mask = Self::new(plant)?;
        mask.ends_at_horizon = horizon.is_some_and(|horizon| horizon.holds(mask.base));
        let is_scattered = largest_piece * 50 < area || area * 5 < ink.count();
        if is_automatic
            && (is_scattered || mask.is_everywhere() || sharpness(&mask.bitmap, contrast) < LEAST_SHARPNESS)
        {
            return Err(no_plant(
                "the picture looks like noise, cloud or clutter; use a plain background, or set a threshold",
            ));
        }
        Ok(mask)
    }

    /// A mask of just these pixels.
    pub(crate) fn new(bitmap: Bitmap) -> Result<Self> {
        let extent = bitmap.extent().unwrap_or_default();
        let [width, height] = extent.each_ref().map(|range| range.len());
        if height < LEAST_HEIGHT || width > MOST_BREADTH * height {
            return Err(no_plant(format!(
                "the largest shape is {width} × {height} pixels, and a plant must be at least \
                 {LEAST_HEIGHT} high and at most {MOST_BREADTH} times as wide as that"
            )));
        }
        Ok(Self { base: base(&bitmap, &extent), bitmap, extent, ends_at_horizon: false })
    }

    /// The picture's width and height.
    pub fn size(&self) -> [usize; 2] {
        [self.bitmap.width, self.bitmap.height]
    }

    /// Whether each pixel is the plant, in rows from the top.
    pub fn pixels(&self) -> &[bool] {
        &self.bitmap.cells
    }

    /// Where the plant meets the ground.
    pub fn base(&self) -> Vec2 {
        self.base
    }

    /// Reasons to doubt that this is the whole plant, and nothing else.
    pub fn warnings(&self) -> Vec<String> {
        let spans_picture = self.extent[0].len() == self.bitmap.width;
        let doubts = [
            (
                spans_picture,
                "the mask reaches both sides of the picture; if the plant does not, the mask holds land or cloud",
            ),
            (
                self.ends_at_horizon,
                "the mask ends at the horizon; if the plant goes on below, it looks too like the land to be found",
            ),
        ];
        doubts.into_iter().filter(|&(holds, _)| holds).map(|(_, doubt)| doubt.into()).collect()
    }

    /// Writes a PNG of the plant in black on white.
    pub fn save(&self, path: &Path) -> Result<()> {
        let shades = self.bitmap.map(|is_plant| if is_plant { 0_u8 } else { 255 });
        let [width, height] = self.size().map(|side| side as u32);
        files::write_with(path, |out| {
            let written =
                PngEncoder::new(out).write_image(&shades.cells, width, height, ExtendedColorType::L8);
            Ok(written.map_err(std::io::Error::other)?)
        })
    }

    /// The top left corner of the box round the plant.
    pub(crate) fn corner(&self) -> Vec2 {
        self.extent.each_ref().map(|range| range.start as f32).into()
    }

    /// The width and height of that box.
    pub(crate) fn plant_size(&self) -> Vec2 {
        self.extent.each_ref().map(|range| range.len() as f32).into()
    }

    /// That box's pixels, with an empty margin round them.
    pub(crate) fn cut_out(&self, margin: usize) -> Bitmap {
        self.bitmap.cut(self.extent.clone(), margin)
    }

    /// Whether it reaches every corner of the picture, as no plant does.
    fn is_everywhere(&self) -> bool {
        let [width, height] = self.size();
        let ends = |side: usize| [0..side / 16 + 1, side - side / 16 - 1..side];
        ends(width).into_iter().all(|columns| {
            ends(height).into_iter().all(|rows| self.bitmap.cut([columns.clone(), rows], 0).count() > 0)
        })
    }
}

/// The group of nearby pieces that has the most pixels, and the size of its largest piece.
fn main_cluster(ink: &Bitmap) -> (Bitmap, usize) {
    let (pieces, sizes) = ink.parts();
    let reach = (REACH * ink.width.max(ink.height) as f32).max(2.0);
    let (clusters, areas) = pieces.map(|piece| sizes[piece as usize] >= SPECK).widened(reach).parts();
    let mut weights = vec![(0, 0); areas.len()];
    for (&cluster, &piece) in clusters.cells.iter().zip(&pieces.cells) {
        if cluster != 0 && piece != 0 {
            let (pixels, largest) = &mut weights[cluster as usize];
            *pixels += 1;
            *largest = sizes[piece as usize].max(*largest);
        }
    }
    let main = (1..weights.len()).max_by_key(|&cluster| weights[cluster]);
    let is_kept = |x, y| ink.at(x, y) && Some(clusters.at(x, y) as usize) == main;
    (Grid::from_fn(ink.width, ink.height, is_kept), main.map_or(0, |main| weights[main].1))
}

/// The mean fall in contrast over a few pixels, across the plant's left and right edges.
fn sharpness(plant: &Bitmap, contrast: &Grid<f32>) -> f32 {
    let edges = plant.cells.windows(6).zip(contrast.cells.windows(6)).filter(|(six, _)| six[2] != six[3]);
    let step = |six: &[f32]| (six[0] - six[5]).abs().max((six[2] - six[3]).abs());
    let (count, sum) = edges.fold((0.0, 0.0), |(count, sum), (_, six)| (count + 1.0, sum + step(six)));
    sum / f32::max(count, 1.0)
}

/// The foot of the stem: of the runs of pixels near the bottom, one that is broad, low and central.
fn base(plant: &Bitmap, [columns, rows]: &[Range<usize>; 2]) -> Vec2 {
    let middle = (columns.start + columns.end) as f32 / 2.0;
    let mut best = (f32::NEG_INFINITY, middle);
    for rise in 0..=rows.len() / 30 {
        let mut x = 0;
        for run in plant.row(rows.end - 1 - rise).chunk_by(|a, b| a == b) {
            let breadth = run.len() as f32;
            let centre = x as f32 + run.len() as f32 / 2.0;
            let merit = breadth.min(0.05 * rows.len() as f32) - rise as f32 - 0.1 * (centre - middle).abs();
            if run[0] && merit > best.0 {
                best = (merit, centre);
            }
            x += run.len();
        }
    }
    Vec2::new(best.1, rows.end as f32)
}
