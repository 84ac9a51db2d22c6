//! Triangles, and the files that hold them.

use glam::{DVec3, Vec2, Vec3};

use crate::geom::Bounds;

/// Triangles whose corners run anticlockwise when seen from outside.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// Vertices, measured from `origin`.
    pub positions: Vec<Vec3>,
    /// One unit normal to a vertex, or none.
    pub normals: Vec<Vec3>,
    /// One texture coordinate to a vertex, or none. (0, 0) is the picture's top left, as in glTF.
    pub uvs: Vec<Vec2>,
    /// Indices of vertices.
    pub triangles: Vec<[u32; 3]>,
    /// Where the mesh lay in its file. Survey coordinates are too large for `f32`.
    pub origin: DVec3,
}

impl Mesh {
    /// A mesh with no normals or texture coordinates.
    pub fn new(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        Self { positions, triangles, ..Self::default() }
    }

    /// The box round the vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.positions.iter().copied())
    }

    /// The corners of a triangle.
    #[inline]
    pub(crate) fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.positions[vertex as usize])
    }

    /// Gives each vertex the area-weighted mean normal of its triangles.
    pub(crate) fn with_smooth_normals(mut self) -> Self {
        let mut normals = vec![Vec3::ZERO; self.positions.len()];
        for &triangle in &self.triangles {
            let [a, b, c] = self.corners(triangle);
            for vertex in triangle {
                normals[vertex as usize] += (b - a).cross(c - a);
            }
        }
        self.normals = normals.into_iter().map(|normal| normal.normalize_or(Vec3::Y)).collect();
        self
    }
}
