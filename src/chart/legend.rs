//! The legend of a coloured tree, drawn in a corner of its picture.

use std::path::Path;

use image::buffer::ConvertBuffer;
use image::{RgbImage, RgbaImage, imageops};

use super::lettering::write_centred;
use crate::error::Result;
use crate::job::Job;
use crate::render::{Legend, Renderer, View, save_picture};
use crate::scene::Scene;

impl Renderer {
    /// Like [`save`](Self::save), with the scale of the colours in a corner if they stand for numbers.
    pub fn save_with_legend(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        path: &Path,
        job: &Job,
    ) -> Result<()> {
        job.set_stage(format!("drawing {}", path.display()));
        save_picture(pollster::block_on(self.picture_with_legend(scene, view, size, job))?, path)
    }

    /// Like [`pixels`](Self::pixels), with that same legend.
    pub fn pixels_with_legend(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        job: &Job,
    ) -> Result<Vec<u8>> {
        pollster::block_on(self.picture_with_legend(scene, view, size, job)).map(RgbaImage::into_raw)
    }

    pub(crate) async fn picture_with_legend(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        job: &Job,
    ) -> Result<RgbaImage> {
        let mut picture = self.picture_async(scene, view, size, job).await?;
        if let Some(legend) = self.legend() {
            stamp(&mut picture, legend);
        }
        Ok(picture)
    }
}

fn stamp(picture: &mut RgbaImage, legend: Legend) {
    let unit = (picture.width().min(picture.height()) / 60).max(10);
    let mut card = RgbImage::from_pixel(15 * unit, 9 * unit / 2, [255; 3].into());
    write_centred(&mut card, legend.title, [0, unit / 4], 15 * unit, unit as f32);
    let left = 2 * unit;
    let length = 11 * unit;
    let bar = RgbImage::from_fn(length, unit, |x, _| Legend::color(x as f32 / length as f32).into());
    imageops::replace(&mut card, &bar, left.into(), (7 * unit / 4).into());
    for half in 0..=2 {
        let label = legend.label(half as f32 / 2.0);
        write_centred(&mut card, &label, [half * length / 2, 3 * unit], 2 * left, unit as f32);
    }
    let top = i64::from(picture.height()) - i64::from(card.height() + unit);
    imageops::replace::<RgbaImage, RgbaImage>(picture, &card.convert(), unit.into(), top);
}
