//! How crowded each cell of a crown is: the shadow grid of the default, in which a node fills its own
//! cell and crowds those next to it a little.

use glam::{UVec4, Vec3, Vec4};

use super::shadow::Shadow;
use crate::geom::Four;
use crate::voxel::Crown;

/// How much a node crowds each cell next to its own: enough to steer a shoot, and not to stop it.
const CROWDING: f32 = 0.02;
/// Shoots look less than two cells beyond the crown. Wood crowds those from one cell farther out,
/// and needs a cell on its far side too.
const MARGIN: f32 = 5.0;
/// A box of cells is used where it is small, or no more than so many times as large as the crown.
const SMALL_BOX: f32 = 1e6;
const MOST_WASTE: f32 = 24.0;
const MOST_CELLS: f32 = 2e8;
/// Cells any farther from the root are not told apart well by floats.
const FARTHEST_CELL: f32 = 1e6;

/// Both forms give the same values wherever a shoot looks.
pub enum Crowding {
    /// One array over the crown's box, which is much the quicker.
    Box(CellBox),
    /// For a crown that fills little of its box.
    Sparse(Shadow),
}

pub struct CellBox {
    cells_per_metre: f32,
    /// The lowest cell, and the number of cells along each axis.
    corner: Vec3,
    counts: Vec3,
    /// Rows along X, ordered by Y and then Z.
    cells: Vec<f32>,
}

impl Default for Crowding {
    fn default() -> Self {
        Self::Sparse(Shadow::default())
    }
}

impl Crowding {
    /// An empty grid, with cells of some side.
    pub fn new(crown: &Crown, cell: f32) -> Self {
        let cells_per_metre = cell.recip();
        let bounds = crown.bounds();
        let corner = ((bounds.min - crown.voxel_size()) * cells_per_metre).floor() - MARGIN;
        let far_corner = ((bounds.max + crown.voxel_size()) * cells_per_metre).ceil() + MARGIN;
        let counts = far_corner - corner + 1.0;
        let in_crown = crown.volume() as f32 * cells_per_metre.powi(3);
        let is_compact = counts.element_product() < (MOST_WASTE * in_crown).clamp(SMALL_BOX, MOST_CELLS);
        if is_compact && corner.abs().max(far_corner.abs()).max_element() < FARTHEST_CELL {
            let cells = vec![0.0; counts.as_uvec3().element_product() as usize];
            Self::Box(CellBox { cells_per_metre, corner, counts, cells })
        } else {
            Self::Sparse(Shadow::cubes(cell, CROWDING))
        }
    }

    /// Adds a node.
    #[inline(always)]
    pub fn add(&mut self, point: Vec3) {
        match self {
            Self::Box(cells) => cells.add(point),
            Self::Sparse(shadow) => shadow.cast(point, 1.0),
        }
    }

    /// The crowding at four points that are in the crown or near it.
    #[inline(always)]
    pub fn at(&self, points: Four) -> Vec4 {
        match self {
            Self::Box(cells) => {
                Vec4::from_array(cells.indices(points).to_array().map(|index| cells.cells[index as usize]))
            }
            Self::Sparse(shadow) => shadow.at_four(points),
        }
    }
}

impl CellBox {
    /// The cells of four points, or the nearest ones to points outside the box.
    #[inline(always)]
    fn indices(&self, points: Four) -> UVec4 {
        let along = |places: Vec4, axis: usize| {
            let cell = floor(places * self.cells_per_metre + 0.5) - self.corner[axis];
            let cell = cell.max(Vec4::ZERO).min(Vec4::splat(self.counts[axis] - 1.0));
            // From 2²³ on, a float's last bits count in ones.
            UVec4::from_array((cell + (1 << 23) as f32).to_array().map(|cell| cell.to_bits() & 0x7F_FFFF))
        };
        let rows = along(points.y, 1) * self.counts.z as u32 + along(points.z, 2);
        rows * self.counts.x as u32 + along(points.x, 0)
    }

    #[inline(always)]
    fn add(&mut self, point: Vec3) {
        let cell = floor(point.extend(0.0) * self.cells_per_metre + 0.5).truncate() - self.corner;
        // No shoot looks as far out as this would reach.
        if !(cell.cmpge(Vec3::ONE) & cell.cmplt(self.counts - 1.0)).all() {
            return;
        }
        let row = self.counts.x as usize;
        let layer = row * self.counts.z as usize;
        let home = cell.y as usize * layer + cell.z as usize * row + cell.x as usize;
        for middle in [home - layer, home, home + layer] {
            for middle in [middle - row, middle, middle + row] {
                self.cells[middle - 1..=middle + 1].iter_mut().for_each(|cell| *cell += CROWDING);
            }
        }
        self.cells[home] += 1.0;
    }
}

/// Right within ±2²², where it is quicker than glam's.
#[inline(always)]
fn floor(numbers: Vec4) -> Vec4 {
    // A sum with this has no bits left for a fraction.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let nearest = (numbers + ROUNDER) - ROUNDER;
    nearest - Vec4::select(nearest.cmpgt(numbers), Vec4::ONE, Vec4::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rng;
    use crate::voxel::Ball;

    #[test]
    fn a_box_and_bricks_agree_in_and_near_the_crown() {
        let crown = Crown::of_balls(&[Ball { centre: Vec3::Y * 3.0, radii: Vec3::ONE }], |_| true).unwrap();
        let mut boxed = Crowding::new(&crown, 0.2);
        let mut sparse = Crowding::Sparse(Shadow::cubes(0.2, CROWDING));
        assert!(matches!(boxed, Crowding::Box(_)));
        let mut stream = rng::stream(1, "test");
        for _ in 0..5000 {
            let point = Vec3::Y * 3.0 + (rng::in_cube(&mut stream) - 0.5) * 6.0;
            boxed.add(point);
            sparse.add(point);
        }
        for point in crown.scatter(500, 1) {
            let near = Four::new([(); 4].map(|()| point + 0.39 * rng::direction(&mut stream)));
            assert_eq!(boxed.at(near), sparse.at(near));
        }
    }
}
