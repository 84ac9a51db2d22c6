//! How one pass sees the world: through the camera, or from the sun.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::Camera;
use crate::geom::Bounds;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lens {
    pub to_clip: Mat4,
    /// The eye with a `w` of 1, or the direction towards the sun with a `w` of 0.
    pub eye: Vec4,
    /// A pixel is `x + y * depth` metres wide.
    pub pixel: Vec2,
    /// The size of the picture, in pixels.
    pub size: Vec2,
    /// The depth of what is being looked at.
    pub focus: f32,
}

impl Lens {
    /// The part of a camera's picture that starts at `corner`.
    pub fn of_camera(camera: &Camera, whole: [u32; 2], corner: [i32; 2], size: [u32; 2]) -> Self {
        let [whole, size] = [whole, size].map(|size| glam::UVec2::from(size).as_vec2());
        let shift = (whole - size - 2.0 * glam::IVec2::from(corner).as_vec2()) / size;
        let crop = Mat4::from_translation(Vec3::new(shift.x, -shift.y, 0.0))
            * Mat4::from_scale((whole / size).extend(1.0));
        Self {
            to_clip: crop * camera.to_clip(whole.x / whole.y),
            eye: camera.eye().extend(1.0),
            pixel: Vec2::Y * (2.0 * camera.spread() / whole.y),
            size,
            focus: camera.distance,
        }
    }

    /// Whether any of a box may be in the picture. Wide lines reach a little beyond their box.
    pub fn sees(&self, bounds: Bounds) -> bool {
        let edge = 1.0 + 4.0 / self.size;
        let outside = bounds.corners().map(|corner| {
            let clip = self.to_clip * corner.extend(1.0);
            Vec4::new(clip.x, -clip.x, clip.y, -clip.y)
                .cmpgt(Vec4::new(edge.x, edge.x, edge.y, edge.y) * clip.w)
                .bitmask()
        });
        bounds.min.x <= bounds.max.x && outside.into_iter().fold(!0, |all, sides| all & sides) == 0
    }

    /// The width of a pixel at the near side of a box, in metres.
    pub fn pixel_at(&self, bounds: Bounds) -> f32 {
        let eye = self.eye.truncate();
        // With the eye inside the box, only a few of the things in it are really close.
        let least = (0.3 * self.focus).min(0.1 * bounds.size().length());
        self.pixel.x + self.pixel.y * eye.max(bounds.min).min(bounds.max).distance(eye).max(least)
    }
}
