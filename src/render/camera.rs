//! A perspective camera that orbits a point, or flies with it.

use glam::{Mat4, Quat, Vec2, Vec3, Vec4Swizzles};
use serde::{Deserialize, Serialize};

/// Where the picture is taken from. Angles are degrees; pixels count from the top left.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Camera {
    /// The point in the middle of the picture.
    pub target: Vec3,
    /// The eye's bearing from the target: 0 is +Z, and 90 is +X.
    pub yaw: f32,
    /// The eye's angle above the target.
    pub pitch: f32,
    /// From the eye to the target, in metres.
    pub distance: f32,
    /// The field of view, from top to bottom.
    pub fov: f32,
}

impl Default for Camera {
    fn default() -> Self {
        Self { target: Vec3::Y * 5.0, yaw: 0.0, pitch: 0.0, distance: 24.0, fov: 32.0 }
    }
}

impl Camera {
    /// From the camera's axes (X right, Y up, looking along −Z) to the world's.
    pub fn rotation(&self) -> Quat {
        Quat::from_rotation_y(self.yaw.to_radians()) * Quat::from_rotation_x(-self.pitch.to_radians())
    }

    /// Where the eye is.
    pub fn eye(&self) -> Vec3 {
        self.target - self.forward() * self.distance
    }

    /// The direction in which it looks.
    pub fn forward(&self) -> Vec3 {
        self.rotation() * Vec3::NEG_Z
    }

    /// Half the picture's height, one metre from the eye.
    pub(super) fn spread(&self) -> f32 {
        (self.fov.to_radians() / 2.0).tan()
    }

    /// Depth is reversed and has no far plane, so that one camera serves a petal and a meadow.
    pub(super) fn to_clip(self, aspect: f32) -> Mat4 {
        let near = self.distance * 1e-3;
        glam::camera::rh::proj::directx::perspective_infinite_reverse(self.fov.to_radians(), aspect, near)
            * Mat4::from_rotation_translation(self.rotation(), self.eye()).inverse()
    }

    /// Swings the eye round the target.
    pub fn orbit(&mut self, yaw: f32, pitch: f32) {
        self.yaw = (self.yaw + yaw).rem_euclid(360.0);
        self.pitch = (self.pitch + pitch).clamp(-90.0, 90.0);
    }

    /// Turns as [`orbit`](Self::orbit) does, but with the eye staying where it is.
    pub fn look(&mut self, yaw: f32, pitch: f32) {
        let eye = self.eye();
        self.orbit(yaw, pitch);
        self.target += eye - self.eye();
    }

    /// Slides so that the target's plane follows a drag of some pixels.
    pub fn pan(&mut self, drag: Vec2, size: Vec2) {
        let pixel = 2.0 * self.spread() * self.distance / size.y;
        self.target += self.rotation() * Vec3::new(-drag.x, drag.y, 0.0) * pixel;
    }

    /// Multiplies the distance.
    pub fn zoom(&mut self, factor: f32) {
        self.distance = (self.distance * factor).clamp(1e-4, 1e12);
    }

    /// Moves by some metres: X to the right, Y straight up, and Z along the line of sight.
    pub fn fly(&mut self, step: Vec3) {
        self.target += self.rotation() * Vec3::X * step.x + Vec3::Y * step.y + self.forward() * step.z;
    }

    /// The direction from the eye through a pixel, in a picture of some size.
    pub fn ray(&self, pixel: Vec2, size: Vec2) -> Vec3 {
        let across = (2.0 * pixel - size) / size.y * self.spread();
        (self.rotation() * Vec3::new(across.x, -across.y, -1.0)).normalize()
    }

    /// The point under a pixel, on the plane through `point` that faces the camera.
    pub fn unproject(&self, pixel: Vec2, size: Vec2, point: Vec3) -> Vec3 {
        let ray = self.ray(pixel, size);
        let forward = self.forward();
        self.eye() + ray * ((point - self.eye()).dot(forward) / ray.dot(forward))
    }

    /// The pixel at which a point is seen, unless it is behind the eye.
    pub fn project(&self, point: Vec3, size: Vec2) -> Option<Vec2> {
        let clip = self.to_clip(size.x / size.y) * point.extend(1.0);
        (clip.w > 0.0).then(|| (clip.xy() / clip.w * Vec2::new(0.5, -0.5) + 0.5) * size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: Vec2 = Vec2::new(400.0, 200.0);

    #[test]
    fn a_right_angle_of_view_puts_the_top_edge_as_high_as_it_is_far() {
        let camera = Camera { target: Vec3::ZERO, distance: 10.0, fov: 90.0, ..Camera::default() };
        assert!(camera.project(Vec3::new(10.0, 10.0, 0.0), SIZE).unwrap().distance(Vec2::X * 300.0) < 1e-3);
        assert_eq!(camera.project(Vec3::Z * 11.0, SIZE), None);
    }

    #[test]
    fn unprojecting_undoes_projecting_and_a_pan_follows_the_cursor() {
        let mut camera = Camera { yaw: 50.0, pitch: 25.0, ..Camera::default() };
        let point = Vec3::new(1.0, 7.0, -2.0);
        assert!(camera.unproject(camera.project(point, SIZE).unwrap(), SIZE, point).distance(point) < 1e-3);
        let target = camera.target;
        let drag = Vec2::new(30.0, -12.0);
        camera.pan(drag, SIZE);
        assert!(camera.project(target, SIZE).unwrap().distance(SIZE / 2.0 + drag) < 1e-2);
    }

    #[test]
    fn looking_round_leaves_the_eye_in_place() {
        let mut camera = Camera::default();
        let eye = camera.eye();
        camera.look(90.0, 0.0);
        assert!(camera.eye().distance(eye) < 1e-4 && camera.forward().distance(Vec3::NEG_X) < 1e-4);
    }
}
