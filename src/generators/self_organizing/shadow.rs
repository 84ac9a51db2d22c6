//! The shadow grid: how much each cell is shaded, or crowded, by the wood so far.

use glam::{IVec3, Vec3, Vec3A, Vec4};
use rustc_hash::FxHashMap;

use crate::geom::Four;

/// Cells along a side of one brick. Bricks are made as wood reaches them, so a tree needs no bounds.
const SIDE: i32 = 16;
const BRICK_CELLS: usize = (SIDE * SIDE * SIDE) as usize;

#[derive(Default)]
pub struct Shadow {
    cells_per_metre: f32,
    /// What one node adds round its cell: rows along X, each with its start, length and strength.
    stamp: Vec<(IVec3, i32, f32)>,
    bricks: FxHashMap<IVec3, Box<[f32; BRICK_CELLS]>>,
}

impl Shadow {
    /// Each node darkens a pyramid below it, by a `strength` for each layer.
    pub fn pyramids(cell: f32, layers: i32, strength: impl Fn(i32) -> f32) -> Self {
        let layer = |depth: i32| {
            let strength = strength(depth);
            (-depth..=depth).map(move |z| (IVec3::new(-depth, -depth, z), 2 * depth + 1, strength))
        };
        Self {
            cells_per_metre: cell.recip(),
            stamp: (0..=layers).flat_map(layer).collect(),
            bricks: FxHashMap::default(),
        }
    }

    /// Each node fills its own cell, and adds `spill` to those next to it.
    pub fn cubes(cell: f32, spill: f32) -> Self {
        let rows = (0..9).map(|row| (IVec3::new(-1, row / 3 - 1, row % 3 - 1), 3, spill));
        Self {
            cells_per_metre: cell.recip(),
            stamp: rows.chain([(IVec3::ZERO, 1, 1.0)]).collect(),
            bricks: FxHashMap::default(),
        }
    }

    pub fn at(&self, point: Vec3) -> f32 {
        let (brick, index) = locate(self.cell(point));
        self.bricks.get(&brick).map_or(0.0, |cells| cells[index])
    }

    pub fn at_four(&self, points: Four) -> Vec4 {
        Vec4::from_array(std::array::from_fn(|lane| self.at(points.get(lane))))
    }

    /// Adds a node's shadow, or with a `weight` of −1 takes it away.
    pub fn cast(&mut self, point: Vec3, weight: f32) {
        let home = self.cell(point);
        for &(start, length, strength) in &self.stamp {
            let mut cell = home + start;
            let mut left = length;
            // A row may run on into the next brick.
            while left > 0 {
                let (brick, index) = locate(cell);
                let run = left.min(SIDE - cell.x.rem_euclid(SIDE));
                let cells = self.bricks.entry(brick).or_insert_with(|| Box::new([0.0; BRICK_CELLS]));
                cells[index..][..run as usize].iter_mut().for_each(|shade| *shade += weight * strength);
                cell.x += run;
                left -= run;
            }
        }
    }

    fn cell(&self, point: Vec3) -> IVec3 {
        // Half a cell over, so that the trunk runs up the middle of a column.
        let cell = Vec3A::from(point) * self.cells_per_metre + 0.5;
        cell.floor().clamp(Vec3A::splat(-1e9), Vec3A::splat(1e9)).as_ivec3()
    }
}

/// A cell's brick, and its index there.
fn locate(cell: IVec3) -> (IVec3, usize) {
    let within = cell & (SIDE - 1);
    (cell >> SIDE.ilog2(), ((within.y * SIDE + within.z) * SIDE + within.x) as usize)
}
