//! Four vectors that are worked on at once. Each gets the very bits that `Vec3` would give it.

use std::ops::{Add, Mul};

use glam::{Vec3, Vec4};

/// The X, the Y and the Z of four vectors.
#[derive(Debug, Clone, Copy)]
pub struct Four {
    pub x: Vec4,
    pub y: Vec4,
    pub z: Vec4,
}

impl Four {
    #[inline(always)]
    pub fn new([a, b, c, d]: [Vec3; 4]) -> Self {
        Self {
            x: Vec4::new(a.x, b.x, c.x, d.x),
            y: Vec4::new(a.y, b.y, c.y, d.y),
            z: Vec4::new(a.z, b.z, c.z, d.z),
        }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub fn dot(self, other: Vec3) -> Vec4 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn normalize_or(self, fallback: Vec3) -> Self {
        let scale = (self.x * self.x + self.y * self.y + self.z * self.z).sqrt().recip();
        let has_length = scale.cmpgt(Vec4::ZERO) & scale.cmplt(Vec4::INFINITY);
        let along = |own: Vec4, fallback: f32| Vec4::select(has_length, own * scale, Vec4::splat(fallback));
        Self { x: along(self.x, fallback.x), y: along(self.y, fallback.y), z: along(self.z, fallback.z) }
    }
}

impl Add<Vec3> for Four {
    type Output = Self;

    #[inline(always)]
    fn add(self, shift: Vec3) -> Self {
        Self { x: self.x + shift.x, y: self.y + shift.y, z: self.z + shift.z }
    }
}

impl Mul<f32> for Four {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lane_has_the_bits_of_a_single_vector() {
        let vectors = [Vec3::new(0.3, -1.7, 2.9), Vec3::NEG_ONE, Vec3::splat(1e30), Vec3::X * 0.1];
        let four = (Four::new(vectors) * 1.0 + Vec3::ONE).normalize_or(Vec3::Y);
        for (lane, vector) in vectors.into_iter().enumerate() {
            let single = (vector + Vec3::ONE).normalize_or(Vec3::Y);
            assert_eq!(four.get(lane), single);
            assert_eq!(four.dot(vectors[0])[lane], single.dot(vectors[0]));
        }
    }
}
