//! The crown as a soft volume. Its parts are smeared into fog, through which light falls off by
//! Beer's law. That gives each point its occlusion, and a normal towards the open.

use glam::{IVec3, Vec3, Vec4};
use rayon::prelude::*;

use super::parts::Part;
use crate::geom::{Bounds, GOLDEN_ANGLE};

/// Cells along the longest side.
const CELLS: f32 = 24.0;
const RAYS: usize = 32;
/// The light that a square metre of leaves stops. Leaves show half of their area, and pass some light on.
const EXTINCTION: f32 = 0.4;
/// The light from straight down, over that from straight up.
const GROUND_LIGHT: f32 = 0.35;
/// The light that reaches even the heart of a crown.
const LEAST_LIGHT: f32 = 0.3;
/// The lean of every normal towards the sky, which is how leaves turn.
const SKYWARD: f32 = 0.7;

pub struct Shade {
    corner: Vec3,
    cell: f32,
    size: IVec3,
    /// At each point of the grid, the mean of the open directions, and the share of the light.
    points: Vec<Vec4>,
}

impl Shade {
    pub fn new(parts: &[Part], bounds: Bounds) -> Self {
        let cell = (bounds.size().max_element() / CELLS).max(1e-9);
        let size = (bounds.size() / cell).as_ivec3() + 4;
        let mut shade = Self { corner: bounds.min - cell, cell, size, points: Vec::new() };
        let count = size.element_product();
        let mut fog = vec![0.0; count as usize];
        for part in parts {
            for (index, weight) in shade.around(part.centre) {
                fog[index] += weight * EXTINCTION * part.area / cell.powi(2);
            }
        }
        // Rays go evenly to all sides, along a Fibonacci spiral.
        let rays: [Vec3; RAYS] = std::array::from_fn(|index| {
            let y = 1.0 - (2 * index + 1) as f32 / RAYS as f32;
            let (sine, cosine) = (index as f32 * GOLDEN_ANGLE).sin_cos();
            (Vec3::new(cosine, 0.0, sine) * (1.0 - y * y).sqrt()).with_y(y)
        });
        let brightness = |ray: Vec3| GROUND_LIGHT + (1.0 - GROUND_LIGHT) * (0.5 + 0.5 * ray.y);
        let whole: f32 = rays.into_iter().map(brightness).sum();
        let light_at = |index: i32| {
            let start = IVec3::new(index / (size.y * size.z), index / size.z % size.y, index % size.z);
            let along = |ray: Vec3| {
                // Half a cell more than the grid's own coordinates makes the cast to whole numbers round.
                let steps = (1..).map(|step| (start.as_vec3() + 1.5 + ray * step as f32).as_ivec3() - 1);
                let depth: f32 = steps.map_while(|at| shade.index(at)).map(|index| fog[index]).sum();
                ray.extend(brightness(ray) / whole) * (-depth).exp()
            };
            let sum: Vec4 = rays.into_iter().map(along).sum();
            // Deep inside, little light is left, but its direction still counts.
            (sum.truncate() / (RAYS as f32 * sum.w).max(1e-9)).extend(sum.w)
        };
        shade.points = (0..count).into_par_iter().map(light_at).collect();
        shade
    }

    /// The share of the surroundings that can be seen from a point, and so can see it.
    pub fn openness(&self, point: Vec3) -> f32 {
        self.at(point).w
    }

    /// How brightly a point is lit, up to 1.
    pub fn light(&self, point: Vec3) -> f32 {
        LEAST_LIGHT + (1.0 - LEAST_LIGHT) * self.openness(point)
    }

    pub fn normal(&self, point: Vec3) -> Vec3 {
        // In thin foliage, every way is nearly as open. The small length keeps its normals calm.
        let open = self.at(point).truncate();
        (open / (open.length() + 0.03) + Vec3::Y * SKYWARD).normalize_or(Vec3::Y)
    }

    fn at(&self, point: Vec3) -> Vec4 {
        self.around(point).map(|(index, weight)| self.points[index] * weight).sum()
    }

    fn index(&self, at: IVec3) -> Option<usize> {
        let is_inside = at.min_element() >= 0 && at.cmplt(self.size).all();
        is_inside.then(|| ((at.x * self.size.y + at.y) * self.size.z + at.z) as usize)
    }

    /// The eight points of the grid round a point, each with its weight.
    fn around(&self, point: Vec3) -> impl Iterator<Item = (usize, f32)> {
        let at = ((point - self.corner) / self.cell).max(Vec3::ZERO).min((self.size - 1).as_vec3());
        (0..8).filter_map(move |corner| {
            let near = at.as_ivec3() + IVec3::new(corner & 1, corner >> 1 & 1, corner >> 2);
            Some((self.index(near)?, (1.0 - (at - near.as_vec3()).abs()).element_product()))
        })
    }
}
