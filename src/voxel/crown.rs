//! A solid placed in the world: the space that a tree may fill, or an obstacle.

use std::sync::Arc;

use glam::{BVec4A, DVec3, Vec3, Vec3A, Vec4};
use serde::{Deserialize, Serialize};

use super::grid::whole;
use super::{Solid, VoxelGrid};
use crate::geom::{Bounds, Four};
use crate::mesh::Mesh;
use crate::wire;

/// A solid with a size and a place. Cloning it copies no voxels.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Crown {
    #[serde(with = "wire")]
    pub(super) solid: Arc<Solid>,
    scale: f64,
    offset: DVec3,
    pub(super) grid_corner: Vec3,
    voxels_per_metre: f32,
    /// The grid's resolution.
    voxels: f32,
}

impl Crown {
    /// Centres a solid over the root, with its longest side `size` and its lowest point at `base`.
    pub fn new(solid: Arc<Solid>, size: f64, base: f64) -> Self {
        let [low, high] = solid.frame;
        let scale = size / (high - low).max_element();
        let offset = DVec3::Y * base - solid.foot() * scale;
        Self::placed(solid, scale, offset)
    }

    /// The same crown, moved.
    pub fn shifted(self, shift: DVec3) -> Self {
        Self::placed(self.solid, self.scale, self.offset + shift)
    }

    /// Puts each point `p` of a solid at `p * scale + offset`.
    pub fn placed(solid: Arc<Solid>, scale: f64, offset: DVec3) -> Self {
        let grid_corner = (solid.grid.origin() * scale + offset).as_vec3();
        let voxels_per_metre = (solid.grid.voxel_size() * scale).recip() as f32;
        Self { voxels: solid.grid.resolution() as f32, solid, scale, offset, grid_corner, voxels_per_metre }
    }

    /// Whether a point is inside, in constant time.
    #[inline(always)]
    pub fn contains(&self, point: Vec3) -> bool {
        let voxel = Vec3A::from(point - self.grid_corner) * self.voxels_per_metre;
        // With no branch, since callers' points fall on either side at random.
        let on_grid = voxel.cmpge(Vec3A::ZERO) & voxel.cmplt(Vec3A::splat(self.voxels));
        let voxel = whole(Vec3A::select(on_grid, voxel, Vec3A::ZERO).extend(0.0));
        on_grid.all() & self.solid.grid.bit(voxel.truncate())
    }

    /// The same for four points at once.
    #[inline(always)]
    pub(crate) fn contains_four(&self, points: Four) -> BVec4A {
        let Four { x, y, z } = (points + -self.grid_corner) * self.voxels_per_metre;
        let within = |along: Vec4| along.cmpge(Vec4::ZERO) & along.cmplt(Vec4::splat(self.voxels));
        let on_grid = within(x) & within(y) & within(z);
        let voxels = |along: Vec4| whole(Vec4::select(on_grid, along, Vec4::ZERO));
        on_grid & self.solid.grid.four_bits(voxels(x), voxels(y), voxels(z))
    }

    /// Whether a straight line ends inside or passes through, as seen at every half voxel.
    pub(crate) fn meets(&self, start: Vec3, end: Vec3) -> bool {
        let far_corner = self.grid_corner + self.voxels * self.voxel_size();
        if start.max(end).cmplt(self.grid_corner).any() || start.min(end).cmpgt(far_corner).any() {
            return false;
        }
        let samples = (2.0 * start.distance(end) * self.voxels_per_metre).clamp(1.0, 4096.0) as u32;
        (0..samples).any(|sample| self.contains(end.lerp(start, sample as f32 / samples as f32)))
    }

    /// The box round the crown.
    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.to_world(self.solid.low), max: self.to_world(self.solid.high) }
    }

    /// The volume, in cubic metres.
    pub fn volume(&self) -> f64 {
        self.solid.filled as f64 * (self.solid.grid.voxel_size() * self.scale).powi(3)
    }

    /// The factor from the file's units to metres.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Where the file's origin lies in the world.
    pub fn offset(&self) -> DVec3 {
        self.offset
    }

    /// The side of one voxel, in metres.
    pub fn voxel_size(&self) -> f32 {
        self.voxels_per_metre.recip()
    }

    /// The voxels, in the file's units.
    pub fn grid(&self) -> &VoxelGrid {
        &self.solid.grid
    }

    /// The points of the cloud that it is the shape of, in the world. Any other crown has none.
    pub fn points(&self) -> Vec<Vec3> {
        let Some(cloud) = &self.solid.cloud else { return Vec::new() };
        let foot = self.to_world(cloud.foot());
        cloud.points().iter().map(|&point| foot + point * self.scale as f32).collect()
    }

    /// Whether both are the same voxels in the same place.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.solid, &other.solid) && (self.scale, self.offset) == (other.scale, other.offset)
    }

    /// A copy of the crown's surface, in the world.
    pub fn surface(&self) -> Mesh {
        let mesh = &self.solid.surface;
        let positions = mesh.positions.iter().map(|point| self.to_world(mesh.origin + point.as_dvec3()));
        Mesh::new(positions.collect(), mesh.triangles.clone())
    }

    fn to_world(&self, point: DVec3) -> Vec3 {
        (point * self.scale + self.offset).as_vec3()
    }
}
