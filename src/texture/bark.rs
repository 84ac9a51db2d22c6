//! Bark: four tiling pictures with relief, and how one lies on a plant.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3};
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

use super::noise::{cells, rough, smooth};
use super::{Texture, normal_map, to_bytes, to_vector};
use crate::geom::smooth_step;
use crate::wire;

const SIDE: u32 = 384;

/// The barks that are built in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum BarkKind {
    Oak,
    Birch,
    Pine,
    Smooth,
}

impl BarkKind {
    pub const ALL: [Self; 4] = [Self::Oak, Self::Birch, Self::Pine, Self::Smooth];

    pub fn name(self) -> &'static str {
        ["oak", "birch", "pine", "smooth"][self as usize]
    }

    /// The picture, made once.
    pub fn texture(self) -> Arc<Texture> {
        static MADE: [OnceLock<Arc<Texture>>; 4] = [const { OnceLock::new() }; 4];
        MADE[self as usize].get_or_init(|| Arc::new(self.paint())).clone()
    }

    // On one thread: a pool's worker that waited here for others could re-enter the lock above.
    fn paint(self) -> Texture {
        let paint = [oak, birch, pine, beech][self as usize];
        let place = |index: u32| Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) / SIDE as f32;
        let samples: Vec<(Vec3, f32)> = (0..SIDE * SIDE).map(|index| paint(place(index))).collect();
        let sample = |x: u32, y: u32| samples[(y * SIDE + x) as usize];
        let color = RgbaImage::from_fn(SIDE, SIDE, |x, y| {
            let [r, g, b] = to_bytes(sample(x, y).0);
            Rgba([r, g, b, 255])
        });
        let normals = normal_map(SIDE, SIDE, |x, y| sample(x, y).1 * SIDE as f32);
        Texture { name: format!("{}-bark", self.name()), color, normals: Some(normals) }
    }
}

// Each painter gives an sRGB colour, and a height as a share of the tile's side.

/// Long ridges that part and join, with fine cracks across them.
fn oak(at: Vec2) -> (Vec3, f32) {
    let warped = at + Vec2::new(rough(at, [5, 6], 4, 1) * 0.05, smooth(at, [14, 5], 2) * 0.12);
    let (wall, plate) = cells(warped, [12, 3], 3);
    let grain = rough(at, [44, 12], 3, 4);
    let cracks = smooth_step(0.07, 0.0, smooth(warped, [7, 20], 5).abs())
        * smooth_step(0.0, 0.3, smooth(at, [12, 9], 6));
    let ridge = smooth_step(-0.05, 0.5, wall + grain * 0.25) * (1.0 - 0.45 * cracks);
    let lichen = smooth_step(0.1, 0.5, rough(at, [4, 3], 4, 7)) * ridge;
    let top = Vec3::new(128.0, 110.0, 90.0).lerp(Vec3::new(134.0, 136.0, 112.0), lichen * 0.7);
    let color = Vec3::new(56.0, 44.0, 35.0).lerp(top * (0.93 + 0.14 * plate), ridge);
    (color * (1.0 + 0.45 * grain), ridge * 0.022 + grain * 0.007)
}

/// White paper with dark lenticels and scars.
fn birch(at: Vec2) -> (Vec3, f32) {
    let lenticels = smooth_step(0.3, 0.42, smooth(at, [9, 72], 11) + 0.2 * smooth(at, [30, 30], 12));
    let scars = smooth_step(0.27, 0.38, rough(at, [3, 7], 5, 13) + 0.25 * smooth(at, [10, 60], 14));
    let bands = rough(at, [2, 22], 3, 15);
    let paper =
        Vec3::new(226.0, 222.0, 212.0).lerp(Vec3::new(198.0, 182.0, 160.0), smooth_step(0.0, 0.7, bands));
    let crust = rough(at, [30, 20], 2, 16);
    let color = paper.lerp(Vec3::new(104.0, 90.0, 80.0), lenticels * 0.85);
    let color = color.lerp(Vec3::new(48.0, 43.0, 40.0) * (1.0 + crust), scars);
    (color, bands * 0.003 + lenticels * 0.002 + scars * (crust * 0.012 - 0.003))
}

/// Red plates of thin flakes between deep cracks.
fn pine(at: Vec2) -> (Vec3, f32) {
    let warped = at + Vec2::new(rough(at, [6, 9], 4, 21), rough(at, [10, 6], 3, 22) * 1.5) * 0.04;
    let (wall, plate) = cells(warped, [8, 3], 23);
    let (rim, flake) = cells(warped, [20, 13], 24);
    let raised = smooth_step(0.0, 0.22, wall);
    let grain = rough(at, [40, 24], 2, 25);
    let top = Vec3::new(160.0, 104.0, 70.0).lerp(Vec3::new(128.0, 106.0, 94.0), 0.5 * (plate + flake));
    let color = Vec3::new(50.0, 36.0, 30.0).lerp(top * (0.86 + 0.16 * smooth_step(0.0, 0.15, rim)), raised);
    (color * (1.0 + 0.3 * grain), raised * (0.014 + flake * 0.004) + grain * 0.002)
}

/// Grey and mottled, with faint rings.
fn beech(at: Vec2) -> (Vec3, f32) {
    let mottle = rough(at, [4, 3], 5, 31);
    let rings = rough(at, [4, 36], 2, 32);
    let specks = smooth_step(0.35, 0.5, smooth(at, [48, 64], 33));
    let color =
        Vec3::new(112.0, 104.0, 92.0).lerp(Vec3::new(140.0, 138.0, 122.0), smooth_step(-0.4, 0.5, mottle));
    (color * (1.0 + 0.12 * rings + 0.12 * specks), mottle * 0.008 + rings * 0.003 + specks * 0.001)
}

/// The surface of a plant's wood.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Bark {
    pub kind: BarkKind,
    /// The user's picture, in place of the kind's.
    #[serde(with = "wire")]
    pub image: Option<Arc<Texture>>,
    /// An sRGB colour that multiplies the picture.
    pub color: [u8; 3],
    /// The width of a tile on the trunk, in metres.
    pub size: f32,
    /// How much wider the trunk is at the ground, as a share of its radius.
    pub flare: f32,
}

impl Default for Bark {
    fn default() -> Self {
        Self { kind: BarkKind::Oak, image: None, color: [255; 3], size: 0.7, flare: 0.6 }
    }
}

/// Pictures are compared by identity, which is quick enough for every frame.
impl PartialEq for Bark {
    fn eq(&self, other: &Self) -> bool {
        let key = |bark: &Self| {
            (bark.kind, bark.image.as_ref().map(Arc::as_ptr), bark.color, bark.size, bark.flare)
        };
        key(self) == key(other)
    }
}

impl Bark {
    pub fn texture(&self) -> Arc<Texture> {
        self.image.clone().unwrap_or_else(|| self.kind.texture())
    }

    /// The picture's width over its height.
    pub fn aspect(&self) -> f32 {
        self.image.as_ref().map_or(1.0, |image| image.color.width() as f32 / image.color.height() as f32)
    }

    /// The colour on wood that is a share of the trunk's thickness. A birch's twigs are dark.
    pub fn color_at(&self, share: f32) -> [u8; 3] {
        if self.kind != BarkKind::Birch || self.image.is_some() {
            return self.color;
        }
        to_bytes(
            to_vector(self.color)
                * Vec3::new(0.42, 0.32, 0.28).lerp(Vec3::ONE, smooth_step(0.04, 0.3, share)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bark_tiles_both_ways_and_has_relief() {
        for paint in [oak, birch, pine, beech] {
            let heights: Vec<f32> = (0..64).map(|i| paint(Vec2::new(i as f32 / 64.0, 0.3)).1).collect();
            assert!(heights.iter().any(|height| (height - heights[0]).abs() > 0.001));
            for at in (0..64).map(|i| Vec2::new(i as f32 / 64.0, (i * 7 % 64) as f32 / 64.0)) {
                for shift in [Vec2::X, Vec2::Y] {
                    assert!(paint(at).0.distance(paint(at + shift).0) < 1.0, "a seam at {at}");
                }
            }
        }
    }
}
