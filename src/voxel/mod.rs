//! Crowns: meshes and simple shapes as solid voxel grids, so that "is this inside?" is one lookup.

mod balls;
mod binvox;
mod crossings;
mod crown;
mod grid;
mod primitive;
mod sample;
#[cfg(test)]
mod tests;
mod vote;

use glam::{DQuat, DVec3};
use serde::{Deserialize, Serialize};

pub(crate) use balls::Ball;
pub use crown::Crown;
pub(crate) use grid::RESOLUTIONS;
pub use grid::VoxelGrid;
pub(crate) use grid::whole;

use crate::cloud::Cloud;
use crate::error::{Error, Result};
use crate::mesh::Mesh;

/// A shape as voxels, with the surface that it came from, in its file's units.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Solid {
    grid: VoxelGrid,
    surface: Mesh,
    low: DVec3,
    high: DVec3,
    /// The corners of the box that it is sized and placed by: its own, before any turn.
    frame: [DVec3; 2],
    filled: usize,
    /// The points that it is the shape of, if it was scanned.
    cloud: Option<Cloud>,
}

impl Solid {
    /// Voxelizes a mesh, which may be open, overlapping, inside out or inconsistently wound.
    pub fn from_mesh(mesh: Mesh, resolution: usize) -> Result<Self> {
        let bounds = mesh.bounds();
        let mut grid = VoxelGrid::around(bounds.min.as_dvec3(), bounds.max.as_dvec3(), resolution)?;
        if bounds.size().min_element() > 0.0 {
            let [low, high] = [bounds.min, bounds.max]
                .map(|corner| (corner.as_dvec3() - grid.origin()) / grid.voxel_size());
            // With a voxel to spare below, since crossings are rounded.
            let spans =
                [0, 1, 2].map(|axis| (low[axis] - 1.0) as usize..(high[axis] as usize + 1).min(resolution));
            // From within the pool, the threads stay awake from one stage to the next.
            rayon::scope(|_| {
                let crossings = crossings::find(&mesh, &grid);
                vote::fill(&mut grid, &crossings, spans);
            });
        }
        Self::new(grid.shifted(mesh.origin), mesh)
    }

    /// Voxelizes the shape of a point cloud, and keeps the points.
    pub fn from_cloud(cloud: Cloud, resolution: usize) -> Result<Self> {
        let solid = Self::from_mesh(cloud.hull()?, resolution)?;
        Ok(Self { cloud: Some(cloud), ..solid })
    }

    fn new(grid: VoxelGrid, surface: Mesh) -> Result<Self> {
        let filled = grid.filled();
        let bounds = surface.bounds();
        if filled == 0 {
            return Err(no_volume(bounds.size().min_element().into(), &grid));
        }
        let [low, high] = [bounds.min, bounds.max].map(|corner| surface.origin + corner.as_dvec3());
        Ok(Self { grid, surface, low, high, frame: [low, high], filled, cloud: None })
    }

    /// The same shape, turned anticlockwise about the vertical through a point, in voxels of its own.
    /// For a cloud, that point must be its foot.
    pub(crate) fn turned(self, degrees: f64, pivot: DVec3) -> Result<Self> {
        let turn = DQuat::from_rotation_y(degrees.to_radians());
        let positions = self.surface.positions.iter().map(|&point| turn.as_quat() * point);
        let mut surface = Mesh::new(positions.collect(), self.surface.triangles);
        surface.origin = pivot + turn * (self.surface.origin - pivot);
        let cloud = self.cloud.map(|cloud| cloud.turned(turn.as_quat()));
        Ok(Self { frame: self.frame, cloud, ..Self::from_mesh(surface, self.grid.resolution())? })
    }

    /// The middle of the bottom of its box, or the foot of a scanned trunk.
    pub(crate) fn foot(&self) -> DVec3 {
        let [low, high] = self.frame;
        self.cloud.as_ref().map_or(((low + high) / 2.0).with_y(low.y), Cloud::foot)
    }

    /// Where the root stands in its file: at the origin, or at the foot of a scanned trunk.
    pub(crate) fn root(&self) -> DVec3 {
        self.cloud.as_ref().map_or(DVec3::ZERO, Cloud::foot)
    }

    /// The voxels.
    pub fn grid(&self) -> &VoxelGrid {
        &self.grid
    }
}

/// Why a shape whose box has this shortest side fills no voxel.
fn no_volume(thickness: f64, grid: &VoxelGrid) -> Error {
    let resolution = grid.resolution();
    let needed = (resolution as f64 * grid.voxel_size() / thickness).ceil();
    let cause = if thickness == 0.0 {
        "it is flat".into()
    } else if needed > *RESOLUTIONS.end() as f64 {
        format!("it is thinner than a voxel, even at the highest `--resolution`, {}", RESOLUTIONS.end())
    } else if needed > resolution as f64 {
        format!("it is thinner than a voxel; raise `--resolution` from {resolution} to {needed} or more")
    } else {
        format!(
            "it is open, or its walls are thinner than a voxel and need a `--resolution` above {resolution}"
        )
    };
    Error::input(format!("the mesh encloses no volume: {cause}"))
}
