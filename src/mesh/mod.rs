//! Triangles, and the files that hold them.

mod cluster;
mod gltf;
pub(crate) mod number;
mod obj;
mod orient;
pub(crate) mod ply;
mod ply_faces;
mod polygons;
mod stl;
#[cfg(test)]
mod tests;
mod two_sided;

use std::path::{Path, PathBuf};

use glam::{DVec3, Vec2, Vec3};
use serde::{Deserialize, Serialize};

pub(crate) use polygons::hash_of;

use crate::error::{Error, Result};
use crate::files;
use crate::geom::{Bounds, Up};
use crate::wire;

/// The extensions of the files that [`read`] takes.
pub(crate) const EXTENSIONS: [&str; 5] = ["obj", "stl", "ply", "glb", "gltf"];

/// Reads the triangles of an OBJ, STL, PLY or glTF file.
pub fn read(path: &Path, up: Up) -> Result<Mesh> {
    let bytes = files::read_bytes(path)?;
    let polygons = match files::extension(path).as_str() {
        "stl" => stl::parse(bytes),
        "ply" => ply_faces::parse(bytes),
        "glb" | "gltf" => gltf::parse(bytes, &files::folder_of(path)),
        _ if ply::is_ply(&bytes) => ply_faces::parse(bytes),
        "obj" => obj::parse(&files::decode(bytes), false),
        // A download may have become `teapot.obj.txt`.
        _ => match files::decode(bytes) {
            text if is_obj(&text) => obj::parse(&text, false),
            _ => Err(Error::input(
                "save a mesh as OBJ, STL, PLY or GLB, a point cloud as XYZ, PLY, LAS or LAZ, and a picture as PNG, JPEG or GIF",
            )),
        },
    };
    polygons.and_then(|polygons| polygons.into_mesh(up)).map_err(|error| error.in_file(path))
}

/// Whether a text has OBJ's vertices and faces.
pub(crate) fn is_obj(text: &str) -> bool {
    let has_numbers_after = |keyword: &str| {
        obj::first_statement(text, keyword)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_numeric() || "+-−.".contains(c)))
    };
    has_numbers_after("v") && has_numbers_after("f") && !text.contains('\0')
}

/// Reads the triangles of OBJ text.
pub fn parse_obj(text: &str, up: Up) -> Result<Mesh> {
    obj::parse(text, false)?.into_mesh(up)
}

/// Reads an OBJ file where it lies, with normals and texture coordinates, and the path of the
/// first picture that its materials name.
pub(crate) fn read_textured(path: &Path) -> Result<(Mesh, Option<PathBuf>)> {
    let text = files::read_text(path)?;
    let mesh = obj::parse(&text, true).and_then(|polygons| polygons.into_mesh(Up::Y));
    let mut mesh = mesh.map_err(|error| error.in_file(path))?;
    let origin = std::mem::take(&mut mesh.origin).as_vec3();
    mesh.positions.iter_mut().for_each(|point| *point += origin);
    let picture = obj::first_statement(&text, "mtllib").and_then(|name| {
        let library = files::path_from_name(name, &files::folder_of(path));
        let materials = files::read_text(&library).ok()?;
        let map = obj::first_statement(&materials, "map_Kd")?;
        let name = if map.starts_with('-') { map.split_whitespace().last()? } else { map };
        Some(files::path_from_name(name, &files::folder_of(&library)))
    });
    Ok((mesh.with_smooth_normals(), picture))
}

/// Triangles whose corners run anticlockwise when seen from outside.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mesh {
    /// Vertices, measured from `origin`.
    #[serde(with = "wire::bulk")]
    pub positions: Vec<Vec3>,
    /// One unit normal to a vertex, or none.
    #[serde(with = "wire::bulk")]
    pub normals: Vec<Vec3>,
    /// One texture coordinate to a vertex, or none. (0, 0) is the picture's top left, as in glTF.
    #[serde(with = "wire::bulk")]
    pub uvs: Vec<Vec2>,
    /// Indices of vertices.
    #[serde(with = "wire::bulk")]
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
