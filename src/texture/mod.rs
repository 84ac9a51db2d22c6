//! Pictures that cover surfaces: bark and leaves made by code, and the user's own images.

mod bark;
mod leaf;
pub(crate) mod noise;
mod read;

use glam::Vec3;
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

use crate::wire;

pub use bark::{Bark, BarkKind};
pub use leaf::LeafKind;
pub use read::{decode_image, read_image};

/// A picture with a name. Share it by `Arc`: drawing and export keep one copy of each.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Texture {
    /// A short name for materials and exported files.
    pub name: String,
    /// sRGB colours. Where alpha is under a half, the surface is cut away.
    #[serde(with = "wire")]
    pub color: RgbaImage,
    /// Relief, as a tangent-space normal map in glTF's convention.
    #[serde(with = "wire")]
    pub normals: Option<RgbaImage>,
}

impl Texture {
    /// Whether it has colours of its own, rather than being a grey picture that waits for a tint.
    pub fn is_coloured(&self) -> bool {
        /// The mean gap between a pixel's strongest and weakest channel, out of 255.
        const LEAST_CHROMA: u64 = 24;
        let mut chroma = 0;
        let mut count = 0;
        for &Rgba([red, green, blue, _]) in self.color.pixels().filter(|pixel| pixel[3] >= 128) {
            chroma += u64::from(red.max(green).max(blue) - red.min(green).min(blue));
            count += 1;
        }
        chroma > LEAST_CHROMA * count
    }
}

/// The normal map of a tiling field of heights, which are measured in pixels.
fn normal_map(width: u32, height: u32, level: impl Fn(u32, u32) -> f32) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        let rightwards = level((x + 1) % width, y) - level((x + width - 1) % width, y);
        let upwards = level(x, (y + height - 1) % height) - level(x, (y + 1) % height);
        let normal = Vec3::new(-rightwards, -upwards, 2.0).normalize() * 127.5 + 128.0;
        Rgba([normal.x as u8, normal.y as u8, normal.z as u8, 255])
    })
}

/// A colour as three numbers from 0 to 255, for mixing.
pub fn to_vector(color: [u8; 3]) -> Vec3 {
    Vec3::from_array(color.map(f32::from))
}

/// The nearest bytes to a mixed colour.
pub fn to_bytes(color: Vec3) -> [u8; 3] {
    color.to_array().map(|channel| (channel + 0.5) as u8)
}

/// Gives clear pixels the mean colour of the others, so that filtering leaves no dark rim.
fn fill_clear_pixels(image: &mut RgbaImage) {
    let mut sum = [0_u64; 3];
    let mut count = 0;
    for pixel in image.pixels().filter(|pixel| pixel[3] >= 128) {
        (0..3).for_each(|channel| sum[channel] += u64::from(pixel[channel]));
        count += 1;
    }
    let [r, g, b] = sum.map(|total| (total / count.max(1)) as u8);
    image.pixels_mut().filter(|pixel| pixel[3] == 0).for_each(|pixel| *pixel = Rgba([r, g, b, 0]));
}
