//! Pictures of labelled trees, and a contact sheet of them.

use image::buffer::ConvertBuffer;
use image::{RgbImage, imageops};

use super::lettering::write_centred;
use crate::error::Result;
use crate::job::Job;
use crate::recipe::Plant;
use crate::render::{Backdrop, Camera, Gpu, Renderer, View, outline};
use crate::scene::Scene;

/// Tiles shrink from the first width towards the second, to keep a sheet within the third.
const WIDTHS: [u32; 3] = [420, 200, 2100];
/// The height of a tile's two lines of text.
const CAPTION: u32 = 52;

/// One tree of a sheet. A run that failed has no plant.
pub struct Tile {
    pub plant: Option<Plant>,
    pub label: String,
    pub note: String,
    /// Tiles with the same number are seen from one camera, so that their sizes can be compared.
    pub camera: usize,
}

/// Rows of tiles, with a picture of each.
pub struct Sheet<'a> {
    pub rows: Vec<Vec<(&'a Tile, RgbImage)>>,
    columns: usize,
    side: u32,
}

impl<'a> Sheet<'a> {
    /// A row of more than `most_columns` tiles wraps.
    pub async fn draw(rows: &'a [Vec<Tile>], most_columns: usize, leaves: bool, job: &Job) -> Result<Self> {
        let mut renderer = Renderer::new(&Gpu::new_async().await?);
        // Wrapped rows are made about equally long.
        let longest = rows.iter().map(Vec::len).max().unwrap_or(1).max(1);
        let columns = longest.div_ceil(longest.div_ceil(most_columns));
        let side = (WIDTHS[2] / columns as u32).clamp(WIDTHS[1], WIDTHS[0]);
        let scene_of = |tile: &Tile| tile.plant.clone().map(Scene::from);
        let view_from = |number: usize| {
            let mut camera = Camera { pitch: 4.0, ..Camera::default() };
            let seen = rows.iter().flatten().filter(|tile| tile.camera == number);
            camera.frame_points(seen.filter_map(scene_of).flat_map(|scene| outline(&scene)), 1.0);
            View { camera, leaves, backdrop: Backdrop::White, ..View::default() }
        };

        job.set_stage("drawing the trees");
        let mut views = std::collections::BTreeMap::new();
        let mut drawn = Vec::new();
        for row in rows {
            let mut pictures = Vec::new();
            for tile in row {
                let Some(scene) = scene_of(tile) else {
                    pictures.push((tile, blank(side, side)));
                    continue;
                };
                let view = views.entry(tile.camera).or_insert_with(|| view_from(tile.camera));
                pictures.push((tile, renderer.picture_async(&scene, view, [side; 2], job).await?.convert()));
            }
            drawn.push(pictures);
        }
        Ok(Self { rows: drawn, columns, side })
    }

    /// All of them in one picture, each over its two lines.
    pub fn joined(&self) -> RgbImage {
        let side = self.side;
        let lines: Vec<_> = self.rows.iter().flat_map(|row| row.chunks(self.columns)).collect();
        let mut sheet = blank(self.columns as u32 * side, lines.len() as u32 * (side + CAPTION));
        for (line, tiles) in (0..).zip(lines) {
            for (column, (tile, picture)) in (0..).zip(tiles) {
                let x = column * side;
                let y = line * (side + CAPTION);
                imageops::replace(&mut sheet, picture, x.into(), y.into());
                write_centred(&mut sheet, &tile.label, [x, y + side - 4], side, 19.0);
                write_centred(&mut sheet, &tile.note, [x, y + side + 22], side, 14.0);
            }
        }
        sheet
    }
}

fn blank(width: u32, height: u32) -> RgbImage {
    RgbImage::from_pixel(width, height, [255; 3].into())
}
