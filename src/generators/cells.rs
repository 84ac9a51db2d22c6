//! A uniform grid over a box, for finding neighbours and marking taken space.

use std::ops::Range;

use glam::{UVec3, Vec3};

use crate::geom::Bounds;

/// Cubic cells with an empty border, so that every point's cell has all 26 neighbours.
#[derive(Debug, Clone, Copy)]
pub struct Cells {
    corner: Vec3,
    side: f32,
    per_metre: f32,
    counts: UVec3,
}

impl Cells {
    /// Cells of at least `side` over `bounds`; larger where there would be more than about `most`.
    pub fn new(bounds: Bounds, side: f32, most: usize) -> Self {
        let counts = |side: f32| (bounds.size() / side).floor() + 3.0;
        let mut side = side.max(bounds.size().max_element() * 1e-6).max(1e-9);
        while counts(side).element_product() > most.max(64) as f32 {
            side *= 1.1;
        }
        Self { corner: bounds.min - side, side, per_metre: side.recip(), counts: counts(side).as_uvec3() }
    }

    pub fn len(&self) -> usize {
        self.counts.element_product() as usize
    }

    pub fn side(&self) -> f32 {
        self.side
    }

    /// The cell of a point, or the nearest one to a point outside the box.
    #[inline(always)]
    pub fn index(&self, point: Vec3) -> usize {
        let cell = ((point - self.corner) * self.per_metre).max(Vec3::ONE).min(self.counts.as_vec3() - 2.0);
        let cell = cell.as_ivec3().as_uvec3();
        ((cell.x * self.counts.z + cell.z) * self.counts.y + cell.y) as usize
    }

    /// A cell and its neighbours, as nine runs of three.
    #[inline(always)]
    pub fn around(&self, cell: usize) -> [Range<usize>; 9] {
        let (column, slab) = (self.counts.y as usize, (self.counts.y * self.counts.z) as usize);
        std::array::from_fn(|run| {
            let start = cell + run / 3 * slab + run % 3 * column - slab - column - 1;
            start..start + 3
        })
    }
}

/// Items sorted by cell, so that a run of cells is a run of items.
#[derive(Default)]
pub struct Buckets {
    starts: Vec<u32>,
    /// The items' numbers, by cell and then in their first order.
    pub order: Vec<u32>,
}

impl Buckets {
    /// Sorts items that lie in `cells` out of `cell_count`, reusing its memory.
    pub fn fill(&mut self, cell_count: usize, cells: &[u32]) {
        self.starts.clear();
        self.starts.resize(cell_count + 2, 0);
        cells.iter().for_each(|&cell| self.starts[cell as usize + 2] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.order.resize(cells.len(), 0);
        for (&cell, item) in cells.iter().zip(0..) {
            let place = &mut self.starts[cell as usize + 1];
            self.order[*place as usize] = item;
            *place += 1;
        }
    }

    /// The places in `order` of the items in a run of cells.
    #[inline(always)]
    pub fn span(&self, cells: Range<usize>) -> Range<usize> {
        self.starts[cells.start] as usize..self.starts[cells.end] as usize
    }
}

/// One bit for each cell.
pub struct Occupancy {
    cells: Cells,
    bits: Vec<u64>,
}

impl Occupancy {
    pub fn new(bounds: Bounds, side: f32) -> Self {
        let cells = Cells::new(bounds, side, 1 << 29);
        Self { bits: vec![0; cells.len().div_ceil(64)], cells }
    }

    #[inline(always)]
    pub fn is_taken(&self, point: Vec3) -> bool {
        let cell = self.cells.index(point);
        self.bits[cell / 64] >> (cell % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn take(&mut self, point: Vec3) {
        let cell = self.cells.index(point);
        self.bits[cell / 64] |= 1 << (cell % 64);
    }
}
