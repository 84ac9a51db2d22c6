//! A look at an export before it is written: its figures, and a picture of its triangles.

use glam::{Mat3, UVec2, Vec2, Vec3};
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

use super::fuse::{self, Fused};
use super::mesh::{self, Materials, Piece, Subject, Vertex, to_linear, to_srgb};
use super::raster::{blend, fill, sample};
use super::{Format, Options, model, shown, to_bytes};
use crate::error::{Error, Result};
use crate::geom::Bounds;
use crate::job::Job;
use crate::scene::Scene;
use crate::wire;

/// Samples along each side of a pixel.
const SAMPLES: u32 = 2;
/// Degrees by which the picture looks down.
const PITCH: f32 = 8.0;
/// The way to the sun, from the viewer's side, and the light of the sun and of the sky.
const SUN: Vec3 = Vec3::new(-0.48, 0.64, 0.6);
const SUNLIGHT: f32 = 1.1;
const SKYLIGHT: f32 = 0.55;

/// What an export of a mesh would hold.
#[derive(Serialize, Deserialize)]
#[non_exhaustive]
pub struct Preview {
    /// The triangles of the largest plant, at the finest level of detail.
    pub triangles: usize,
    /// The materials that they use.
    pub materials: usize,
    /// The size of all that would be written.
    pub bytes: usize,
    #[serde(with = "wire::bulk")]
    pieces: Vec<Piece>,
    surfaces: Materials,
    /// Whether the format has no pictures, or cannot cut them out.
    is_solid: bool,
}

impl Preview {
    /// Exports a scene to memory, and keeps the mesh of its plant with the most branches.
    pub fn new(scene: &Scene, format: Format, options: &Options, job: &Job) -> Result<Self> {
        let exported = to_bytes(scene, &format!("plant.{}", format.extension()), options, job)?;
        let bytes =
            exported.bytes.len() + exported.companions.iter().map(|(_, bytes)| bytes.len()).sum::<usize>();
        drop(exported);

        let scene = &shown(scene, options).merged();
        let largest = scene.plants.iter().max_by_key(|plant| plant.tree.node_count());
        let plant = largest.ok_or_else(|| Error::input("there is no plant to show"))?;
        let subject = Subject::Plant(plant);
        let is_baked = matches!(format, Format::Glb | Format::Obj);
        let mut surfaces = Materials::new(scene, format == Format::Glb && options.is_for_games());
        let model = if is_baked {
            model::of(
                subject,
                scene,
                &mut surfaces,
                options.for_level(options.first_budget()).triangles,
                options,
                job,
            )?
        } else if format == Format::Stl {
            let fused =
                Fused::new(plant, options.thickness, fuse::budget_each(scene, options.triangles)?, job)?;
            mesh::Model::Made(fused.pieces(plant, &surfaces), mesh::Organs::none(plant))
        } else {
            model::without_baking(subject, scene, &surfaces, options, job)?
        };
        let mut pieces = Vec::new();
        model.each_piece(job, |piece| {
            pieces.push(piece);
            Ok(())
        })?;
        let triangles = pieces.iter().map(|piece| piece.triangles.len()).sum();
        let used: std::collections::BTreeSet<usize> = pieces.iter().map(|piece| piece.material).collect();
        let materials = if matches!(format, Format::Stl | Format::Ply) { 0 } else { used.len() };
        Ok(Self { triangles, materials, bytes, pieces, surfaces, is_solid: !is_baked })
    }

    /// The mesh on a clear ground, turned by `yaw` degrees. It needs no graphics adapter.
    pub fn picture(&self, size: [u32; 2], yaw: f32) -> RgbaImage {
        let fine = UVec2::from(size) * SAMPLES;
        let points = || self.pieces.iter().flat_map(|piece| &piece.vertices).map(|vertex| vertex.position);
        let bounds = Bounds::of(points());
        let centre = bounds.centre();
        // The scale fits the plant from every side, so that it holds still as it turns.
        let radius = points().map(|point| (point - centre).with_y(0.0).length()).fold(0.0, f32::max);
        let height = bounds.size().y + radius * PITCH.to_radians();
        let scale = (fine.as_vec2() / Vec2::new(2.0 * radius, height)).min_element();
        let turn = Mat3::from_rotation_x(PITCH.to_radians()) * Mat3::from_rotation_y(yaw.to_radians());

        let mut depths = vec![f32::NEG_INFINITY; fine.element_product() as usize];
        let mut colors = vec![Vec3::ZERO; depths.len()];
        for piece in &self.pieces {
            let material = &self.surfaces.list[piece.material];
            let picture = self.surfaces.picture(material).filter(|_| !self.is_solid);
            let plain = if self.is_solid { self.surfaces.mean_color(piece.material) } else { material.color };
            for triangle in &piece.triangles {
                let vertices = triangle.map(|corner| &piece.vertices[corner as usize]);
                let seen = vertices.map(|vertex| turn * (vertex.position - centre) * scale);
                let side = (seen[1] - seen[0]).cross(seen[2] - seen[0]).z.signum();
                if side < 0.0 && !material.two_sided {
                    continue;
                }
                let lit = |vertex: &Vertex| {
                    let tint = if self.surfaces.tints_vertices() { vertex.tint } else { plain };
                    let normal = turn * vertex.normal * side;
                    to_linear(tint)
                        * (SUNLIGHT * normal.dot(SUN).max(0.0) + SKYLIGHT * (1.0 + 0.3 * normal.y))
                };
                let corners = seen.map(|point| Vec2::new(point.x, -point.y) + fine.as_vec2() / 2.0);
                fill(corners, fine, |index, weights| {
                    let depth = blend(seen, weights).z;
                    let uv = blend(vertices.map(|vertex| vertex.uv), weights);
                    let texel =
                        || picture.map_or(Some([255; 3]), |picture| sample(&picture.texture.color, uv));
                    if let Some(texel) = (depth > depths[index]).then(texel).flatten() {
                        depths[index] = depth;
                        colors[index] = to_linear(texel) * blend(vertices.map(lit), weights);
                    }
                });
            }
        }
        RgbaImage::from_fn(size[0], size[1], |x, y| {
            let index = |sample: u32| {
                ((y * SAMPLES + sample / SAMPLES) * fine.x + x * SAMPLES + sample % SAMPLES) as usize
            };
            let covered = (0..SAMPLES * SAMPLES).map(index).filter(|&index| depths[index].is_finite());
            let sum: glam::Vec4 = covered.map(|index| colors[index].extend(1.0)).sum();
            let [r, g, b] = to_srgb(sum.truncate() / sum.w.max(1.0));
            Rgba([r, g, b, (255 * sum.w as u32 / (SAMPLES * SAMPLES)) as u8])
        })
    }
}
