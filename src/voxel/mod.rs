//! Crowns: meshes and simple shapes as solid voxel grids, so that "is this inside?" is one lookup.

mod crown;
mod grid;
mod primitive;

use glam::DVec3;

pub use crown::Crown;
pub use grid::VoxelGrid;

use crate::mesh::Mesh;

/// A shape as voxels, with the surface that it came from, in its file's units.
#[derive(Debug, Clone)]
pub struct Solid {
    grid: VoxelGrid,
    surface: Mesh,
    low: DVec3,
    high: DVec3,
    filled: usize,
}

impl Solid {
    fn new(grid: VoxelGrid, surface: Mesh) -> Self {
        let bounds = surface.bounds();
        let [low, high] = [bounds.min, bounds.max].map(|corner| surface.origin + corner.as_dvec3());
        Self { filled: grid.filled(), grid, surface, low, high }
    }

    /// The voxels.
    pub fn grid(&self) -> &VoxelGrid {
        &self.grid
    }
}
