//! A plant as it is seen from all round, so that its cards can be made to match it.

use glam::{Mat3, UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::card::{Card, Drawing};
use crate::export::mesh::{Materials, Piece, to_linear};
use crate::export::raster::{blend, fill, sample};
use crate::geom::{Bounds, GOLDEN_ANGLE};

const VIEWS: usize = 13;
/// Each pixel is one point sample, so even a few give a fair share.
const PIXELS: u32 = 192;
/// Plants are mostly seen from the side. So most views lie near it, and a few up to this many degrees above
/// and below.
const ELEVATION: f32 = 30.0;
/// About the share of the light that an engine reflects off bark, whatever its colour. Foliage has no gloss
/// to speak of, so a baked twig needs that much more in its colour. It is twice this of a sun, and none of a
/// plain sky light.
const BARK_GLOSS: f32 = 0.012;

/// A view along parallel rays.
#[derive(Clone, Copy)]
struct Camera {
    centre: Vec3,
    turn: Mat3,
    /// Pixels to the metre.
    scale: f32,
}

impl Camera {
    /// A point's place in pixels, and how near it is.
    fn project(&self, point: Vec3) -> Vec3 {
        self.turn * (point - self.centre) * self.scale + PIXELS as f32 / 2.0
    }
}

/// The surface that a pixel shows.
#[derive(Clone, Copy)]
pub struct Seen {
    nearness: f32,
    /// In linear light, before it is lit.
    pub color: Vec3,
    /// As an engine has it: turned round on the back of a two-sided face.
    pub normal: Vec3,
}

#[derive(Clone)]
pub struct View {
    camera: Camera,
    pub pixels: Vec<Option<Seen>>,
}

/// What some triangles cover from several directions.
#[derive(Clone)]
pub struct Cover {
    pub views: Vec<View>,
}

impl Cover {
    /// Empty views of a box.
    pub fn new(bounds: Bounds) -> Self {
        let scale = PIXELS as f32 / bounds.size().length().max(f32::MIN_POSITIVE);
        let view = |index: usize| {
            let elevation = ELEVATION.to_radians() * (2.0 * index as f32 / (VIEWS - 1) as f32 - 1.0).powi(3);
            let turn = Mat3::from_rotation_x(elevation) * Mat3::from_rotation_y(index as f32 * GOLDEN_ANGLE);
            let camera = Camera { centre: bounds.centre(), turn, scale };
            View { camera, pixels: vec![None; (PIXELS * PIXELS) as usize] }
        };
        Self { views: (0..VIEWS).map(view).collect() }
    }

    /// The covered pixels of all the views.
    pub fn pixels(&self) -> usize {
        self.pixels_with(&[], &[])
    }

    /// The same if there were some cards too, each with its picture.
    pub fn pixels_with(&self, cards: &[Card], drawings: &[Drawing]) -> usize {
        let count = |view: &View| {
            let mut is_covered: Vec<bool> = view.pixels.iter().map(Option::is_some).collect();
            for (card, drawing) in cards.iter().zip(drawings) {
                let point = |uv: Vec2| card.plane.point(card.low + card.size() * uv.with_y(1.0 - uv.y));
                for uvs in [[Vec2::ZERO, Vec2::X, Vec2::ONE], [Vec2::ZERO, Vec2::ONE, Vec2::Y]] {
                    let corners = uvs.map(|uv| view.camera.project(point(uv)).truncate());
                    fill(corners, UVec2::splat(PIXELS), |index, weights| {
                        is_covered[index] = is_covered[index] || drawing.covers(blend(uvs, weights));
                    });
                }
            }
            is_covered.into_iter().filter(|&is_covered| is_covered).count()
        };
        self.views.par_iter().map(count).sum()
    }

    pub fn add_piece(&mut self, piece: &Piece, materials: &Materials) {
        let material = &materials.list[piece.material];
        let picture = materials.picture(material).map(|picture| &picture.texture.color);
        let gloss = if piece.is_organs { 0.0 } else { BARK_GLOSS };
        let tints: Vec<Vec3> = piece.vertices.iter().map(|vertex| to_linear(vertex.tint)).collect();
        self.views.par_iter_mut().for_each(|View { camera, pixels }| {
            let points: Vec<Vec3> =
                piece.vertices.iter().map(|vertex| camera.project(vertex.position)).collect();
            for triangle in &piece.triangles {
                let corners @ [a, b, c] = triangle.map(|corner| points[corner as usize]);
                let side = (b - a).truncate().perp_dot((c - a).truncate()).signum();
                if side < 0.0 && !material.two_sided {
                    continue;
                }
                fill(corners.map(Vec3::truncate), UVec2::splat(PIXELS), |index, weights| {
                    let nearness = blend(corners, weights).z;
                    if pixels[index].is_some_and(|seen| seen.nearness >= nearness) {
                        return;
                    }
                    let vertices = triangle.map(|corner| &piece.vertices[corner as usize]);
                    let uv = blend(vertices.map(|vertex| vertex.uv), weights);
                    if let Some(texel) = picture.map_or(Some([255; 3]), |picture| sample(picture, uv)) {
                        let tint = blend(triangle.map(|corner| tints[corner as usize]), weights);
                        let normal = blend(vertices.map(|vertex| vertex.normal), weights) * side;
                        pixels[index] =
                            Some(Seen { nearness, color: to_linear(texel) * tint + gloss, normal });
                    }
                });
            }
        });
    }
}
