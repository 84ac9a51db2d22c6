//! Pictures of plants: the plant is told from its background, and its outline can become a solid.

mod background;
mod bitmap;
mod ground;
mod inflate;
mod mask;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use image::{DynamicImage, RgbaImage};
use serde::{Deserialize, Serialize};

pub(crate) use bitmap::{Bitmap, Grid};
pub use mask::Mask;

use crate::error::{Error, Result};
use crate::wire;
use crate::{files, texture};

/// Larger pictures are shrunk to this side.
const MAX_SIDE: u32 = 2000;

/// The extensions of the pictures that are read.
pub const EXTENSIONS: [&str; 5] = ["png", "jpg", "jpeg", "jfif", "gif"];

/// Whether a file is named as a picture is.
pub fn is_picture(path: &Path) -> bool {
    EXTENSIONS.contains(&files::extension(path).as_str())
}

/// A drawing, a silhouette or a photograph of a plant.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Picture {
    #[serde(with = "wire")]
    image: RgbaImage,
    /// How far each pixel stands out from the background, from 0 to 1.
    #[serde(with = "wire::bulk")]
    contrast: Grid<f32>,
    threshold: f32,
    file: Option<PathBuf>,
}

impl Picture {
    /// Reads a PNG, JPEG or GIF file, the right way up.
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self { file: Some(path.to_owned()), ..Self::new(texture::read_image(path)?) })
    }

    /// Reads the bytes of such a file.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        texture::decode_image(bytes).map(Self::new)
    }

    pub(crate) fn new(mut image: RgbaImage) -> Self {
        if image.width().max(image.height()) > MAX_SIDE {
            image = DynamicImage::from(image).thumbnail(MAX_SIDE, MAX_SIDE).into_rgba8();
        }
        let contrast = background::contrast(&image);
        Self { threshold: background::threshold(&contrast), contrast, image, file: None }
    }

    /// The width and height in pixels. Neither is more than 2,000: a larger picture is shrunk.
    pub fn size(&self) -> [usize; 2] {
        [self.contrast.width, self.contrast.height]
    }

    /// Four bytes to a pixel, in rows from the top.
    pub fn rgba(&self) -> &[u8] {
        self.image.as_raw()
    }

    /// The contrast that best parts the plant from its background, from 0 to 1.
    pub fn threshold(&self) -> f32 {
        self.threshold
    }

    /// The plant, without ground, specks or far-off objects. A lower threshold takes in more.
    ///
    /// With no threshold it takes [`threshold`](Self::threshold), and also refuses a picture that
    /// looks like noise or cloud.
    pub fn mask(&self, threshold: Option<f32>) -> Result<Mask> {
        if let Some(wrong) = threshold.filter(|threshold| !(0.0..=1.0).contains(threshold)) {
            return Err(Error::input(format!("the threshold cannot be {wrong}; it takes 0 to 1")));
        }
        Mask::find(self, threshold).map_err(|error| match &self.file {
            Some(file) => error.in_file(file),
            None => error,
        })
    }
}
