//! Some triangles of one material.

use std::borrow::Cow;

use glam::{Affine3A, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use crate::mesh::Mesh;

/// A triangle whose height is under this share of its longest side counts as a line.
const LEAST_SLENDERNESS: f64 = 1e-6;

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    /// (0, 0) is the picture's top left.
    pub uv: Vec2,
    /// An sRGB colour that multiplies the picture, in a file whose materials leave that to the vertices.
    pub tint: [u8; 3],
    /// The branch that carries it, and how far along, for the wind.
    pub node: u32,
    pub along: f32,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Piece {
    /// An index into the scene's materials.
    pub material: usize,
    pub is_organs: bool,
    pub vertices: Vec<Vertex>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
}

impl Piece {
    pub fn new(material: usize, is_organs: bool) -> Self {
        Self { material, is_organs, vertices: Vec::new(), triangles: Vec::new() }
    }

    pub(super) fn add_mesh(&mut self, mesh: &Mesh, place: impl Fn(Vertex) -> Vertex) {
        let first = self.vertices.len() as u32;
        self.triangles.extend(mesh.triangles.iter().map(|corners| corners.map(|corner| first + corner)));
        self.vertices.extend(mesh.positions.iter().enumerate().map(|(index, &position)| {
            let normal = mesh.normals.get(index).map_or(Vec3::Y, |normal| normal.normalize_or(Vec3::Y));
            let uv = mesh.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or_default();
            place(Vertex { position, normal, uv, tint: [255; 3], ..Vertex::default() })
        }));
    }

    pub fn append(&mut self, other: Self) {
        let first = self.vertices.len() as u32;
        self.triangles.extend(other.triangles.iter().map(|corners| corners.map(|corner| first + corner)));
        self.vertices.extend(other.vertices);
    }

    /// Without its triangles of no area and the vertices that only they used; none if that is all.
    pub fn without_degenerates(mut self) -> Option<Self> {
        const UNUSED: u32 = u32::MAX;
        self.triangles.retain(|corners| {
            let [a, b, c] = corners.map(|corner| self.vertices[corner as usize].position.as_dvec3());
            let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
            (b - a).cross(c - a).length_squared() > (longest * LEAST_SLENDERNESS).powi(2)
        });
        // Vertices are numbered anew, in the order of their first use.
        let mut places = vec![UNUSED; self.vertices.len()];
        let mut used = Vec::with_capacity(self.vertices.len());
        for corner in self.triangles.as_flattened_mut() {
            let place = &mut places[*corner as usize];
            if *place == UNUSED {
                *place = used.len() as u32;
                used.push(self.vertices[*corner as usize]);
            }
            *corner = *place;
        }
        (!used.is_empty()).then_some(Self { vertices: used, ..self })
    }

    /// The vertices where one copy of the object stands.
    pub fn placed(&self, place: Affine3A) -> Cow<'_, [Vertex]> {
        if place == Affine3A::IDENTITY {
            return Cow::Borrowed(&self.vertices);
        }
        let moved = |vertex: &Vertex| Vertex {
            position: place.transform_point3(vertex.position),
            normal: place.transform_vector3(vertex.normal).normalize_or(Vec3::Y),
            ..*vertex
        };
        self.vertices.iter().map(moved).collect()
    }

    /// At each vertex, the way in which the picture runs to the right; `w` is −1 where it is mirrored.
    pub fn tangents(&self) -> Vec<Vec4> {
        let mut sums = vec![[Vec3::ZERO; 2]; self.vertices.len()];
        for corners in &self.triangles {
            let [a, b, c] = corners.map(|corner| self.vertices[corner as usize]);
            // Two edges in space and in the picture give the directions of the picture's axes.
            let [p, q] = [b, c].map(|to| to.position - a.position);
            let [s, t] = [b, c].map(|to| to.uv - a.uv);
            let sign = s.perp_dot(t).signum();
            let right = (p * t.y - q * s.y) * sign;
            let up = (p * t.x - q * s.x) * sign;
            for &corner in corners {
                sums[corner as usize][0] += right.normalize_or_zero();
                sums[corner as usize][1] += up.normalize_or_zero();
            }
        }
        let tangent = |(&Vertex { normal, .. }, [right, up]): (&Vertex, [Vec3; 2])| {
            let right = right.reject_from_normalized(normal).normalize_or(normal.any_orthonormal_vector());
            right.extend(if normal.cross(right).dot(up) < 0.0 { -1.0 } else { 1.0 })
        };
        self.vertices.iter().zip(sums).map(tangent).collect()
    }
}
