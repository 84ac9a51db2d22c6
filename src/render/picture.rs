//! Still pictures of any size, in memory and on disk.

use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{DynamicImage, RgbaImage, imageops};

use super::readback::Readback;
use super::{Renderer, View};
use crate::error::{Error, ErrorKind, Result};
use crate::files;
use crate::job::Job;
use crate::scene::Scene;
use crate::system::IN_BROWSER;

/// The longest side of a picture, in pixels.
const MAX_SIDE: u32 = if IN_BROWSER { 8192 } else { 16_384 };
/// A larger picture is drawn in parts of this size.
const TILE: u32 = 2048;

impl Renderer {
    /// Draws a picture and writes it as a PNG or a JPEG, by the path's extension.
    pub fn save(&mut self, scene: &Scene, view: &View, size: [u32; 2], path: &Path, job: &Job) -> Result<()> {
        save_picture(self.picture(scene, view, size, job)?, path)
    }

    /// Draws a picture, and returns its sRGB pixels row by row as red, green, blue and alpha.
    pub fn pixels(&mut self, scene: &Scene, view: &View, size: [u32; 2], job: &Job) -> Result<Vec<u8>> {
        self.picture(scene, view, size, job).map(RgbaImage::into_raw)
    }

    pub(crate) fn picture(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        job: &Job,
    ) -> Result<RgbaImage> {
        pollster::block_on(self.picture_async(scene, view, size, job))
    }

    pub(crate) async fn picture_async(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        job: &Job,
    ) -> Result<RgbaImage> {
        self.picture_in_tiles(scene, view, check_size(size)?, TILE, job).await
    }

    pub(super) async fn picture_in_tiles(
        &mut self,
        scene: &Scene,
        view: &View,
        size: [u32; 2],
        tile: u32,
        job: &Job,
    ) -> Result<RgbaImage> {
        let mut picture = RgbaImage::new(size[0], size[1]);
        // Tiles of one size, so that one set of textures serves them all.
        let [width, height] = size.map(|side| side.div_ceil(side.div_ceil(tile)));
        for y in (0..size[1] as i32).step_by(height as usize) {
            for x in (0..size[0] as i32).step_by(width as usize) {
                job.check()?;
                let drawn = self.draw_part(scene, view, size, [x, y], [width, height])?;
                let device = &self.gpu.device;
                let copy =
                    || Ok(Readback::of_texture(device, device.encoder("reading a picture"), drawn.texture()));
                let part = RgbaImage::from_raw(width, height, device.catch_errors(copy)?.arrival().await?);
                imageops::replace(
                    &mut picture,
                    &part.expect("the texture has that size"),
                    x.into(),
                    y.into(),
                );
            }
        }
        // The device multiplies colours by alpha, and files do not.
        for pixel in picture.pixels_mut().filter(|pixel| !matches!(pixel[3], 0 | 255)) {
            let alpha = u32::from(pixel[3]);
            (0..3).for_each(|i| pixel[i] = ((u32::from(pixel[i]) * 255 + alpha / 2) / alpha).min(255) as u8);
        }
        Ok(picture)
    }
}

/// The size, if a picture may have it.
pub fn check_size(size: [u32; 2]) -> Result<[u32; 2]> {
    if size.iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Ok(size);
    }
    let [width, height] = size;
    Err(Error::limit(format!(
        "a picture cannot be {width}×{height}; the limit is 1 to {MAX_SIDE} pixels a side"
    )))
}

/// Writes a PNG or a JPEG, by the path's extension. A JPEG is white where the picture is clear.
pub fn save_picture(picture: RgbaImage, path: &Path) -> Result<()> {
    let is_jpeg = match files::extension(path).as_str() {
        "png" => false,
        "jpg" | "jpeg" => true,
        _ => return Err(Error::input("a picture's name must end in .png or .jpg").in_file(path)),
    };
    let picture: DynamicImage = if picture.pixels().all(|pixel| pixel[3] == 255) {
        DynamicImage::from(picture).into_rgb8().into()
    } else if is_jpeg {
        let mut paper = RgbaImage::from_pixel(picture.width(), picture.height(), [255; 4].into());
        imageops::overlay(&mut paper, &picture, 0, 0);
        DynamicImage::from(paper).into_rgb8().into()
    } else {
        picture.into()
    };
    files::write_with(path, |out| {
        let written = if is_jpeg {
            picture.write_with_encoder(JpegEncoder::new_with_quality(out, 85))
        } else {
            let encoder = PngEncoder::new_with_quality(out, CompressionType::Default, FilterType::Adaptive);
            picture.write_with_encoder(encoder)
        };
        written.map_err(encoding_failure)
    })
}

pub(super) fn encoding_failure(error: image::ImageError) -> Error {
    Error::new(ErrorKind::Io, error.to_string())
}
