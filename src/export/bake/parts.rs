//! What is baked: each organ, and the twigs in sprays that stay in one piece.

use glam::{Mat3, Quat, Vec3};
use image::RgbaImage;

use crate::export::mesh::{Materials, WoodTints, to_linear};
use crate::export::raster::{blend, sample};
use crate::mesh::Mesh;
use crate::recipe::Plant;
use crate::tree::Shape;
use crate::tube::Tubes;

/// A triangle's picture is tried at so many points, shared among the triangles of a shape.
const SHAPE_SAMPLES: usize = 1024;
/// A twig is drawn as straight sticks that are at most this share of a spray long.
const STICK_LENGTH: f32 = 0.5;
const MAX_STICKS: f32 = 16.0;

/// Something that goes on a card whole.
pub struct Part {
    pub body: Body,
    pub centre: Vec3,
    /// What it covers when it lies flat.
    pub area: f32,
    /// For a plane's normal n, nᵀ·tilt·n is 0 if the part lies along the plane, and up to 1 if not.
    pub tilt: Mat3,
    /// The way that it grows.
    pub heading: Vec3,
    /// Its mean colour, in linear light.
    pub color: Vec3,
    /// The branch that carries it.
    pub node: u32,
}

pub enum Body {
    Organ { shape: u32, rotation: Quat, scale: f32, tint: Vec3 },
    Spray(Vec<Stick>),
}

/// A straight piece of a twig.
pub struct Stick {
    pub ends: [Vec3; 2],
    pub radii: [f32; 2],
    pub color: Vec3,
    /// The same number all along one twig.
    pub twig: u32,
}

/// An organ's shape, measured by what is opaque in it.
pub struct Blade<'a> {
    pub mesh: &'a Mesh,
    pub picture: Option<&'a RgbaImage>,
    pub centre: Vec3,
    pub normal: Vec3,
    area: f32,
    color: Vec3,
}

impl<'a> Blade<'a> {
    pub fn of(shape: &'a Shape) -> Self {
        let mesh = &shape.mesh;
        let picture = shape.texture.as_ref().map(|texture| &texture.color).filter(|_| !mesh.uvs.is_empty());
        let samples = SHAPE_SAMPLES.div_ceil(mesh.triangles.len().max(1));
        let mut area = 0.0;
        let mut centre = Vec3::ZERO;
        let mut color = Vec3::ZERO;
        let mut facing = Mat3::ZERO;
        for &triangle in &mesh.triangles {
            let corners = mesh.corners(triangle);
            let cross = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
            let share = cross.length() / 2.0 / samples as f32;
            for weights in (0..samples).map(|index| spread_weights(index, samples)) {
                let uv = || blend(triangle.map(|corner| mesh.uvs[corner as usize]), weights);
                let Some(texel) = picture.map_or(Some([255; 3]), |picture| sample(picture, uv())) else {
                    continue;
                };
                area += share;
                centre += blend(corners, weights) * share;
                color += to_linear(texel) * share;
                facing += outer(cross.normalize_or_zero()) * share;
            }
        }
        let whole = area.max(f32::MIN_POSITIVE);
        let normal = main_axis(facing, Vec3::Z);
        Self { mesh, picture, centre: centre / whole, normal, area, color: color / whole }
    }
}

/// The weights of one of `count` points that are spread evenly over a triangle.
fn spread_weights(index: usize, count: usize) -> Vec3 {
    let down = ((index as f32 + 0.5) / count as f32).sqrt();
    let across = (0.5 + index as f32 * 0.618_034).fract();
    Vec3::new(1.0 - down, down * across, down * (1.0 - across))
}

/// A part for each organ that can be seen.
pub fn organs(plant: &Plant, blades: &[Blade]) -> Vec<Part> {
    let part = |organ: &crate::tree::Organ| {
        let blade = &blades[organ.shape as usize];
        let (origin, rotation) = organ.placed(plant.pose());
        let tint = to_linear(organ.color);
        Part {
            body: Body::Organ { shape: organ.shape, rotation, scale: organ.scale, tint },
            centre: origin + rotation * (blade.centre * organ.scale),
            area: blade.area * organ.scale.powi(2),
            tilt: Mat3::IDENTITY - outer(rotation * blade.normal),
            heading: rotation * Vec3::Y,
            color: blade.color * tint,
            node: organ.node,
        }
    };
    plant.tree.dressing.organs.iter().map(part).filter(|part| part.area.is_normal()).collect()
}

/// The branches that `is_baked` names, as connected sprays that reach about `reach` from their base.
pub fn sprays(plant: &Plant, materials: &Materials, is_baked: &[bool], reach: f32) -> Vec<Part> {
    let tree = plant.tree();
    let tubes = Tubes::new(tree, &plant.bark);
    let material_of = materials.of_wood(plant);
    let tints = WoodTints::of(plant);
    let mut sprays: Vec<(u32, Vec<Stick>)> = Vec::new();
    // The spray in which each branch ends.
    let mut spray_of = vec![None; tree.node_count()];
    let mut twigs = vec![0; tree.node_count()];
    for node in (1..tree.node_count()).filter(|&node| is_baked[node]) {
        let parent = tree.parent(node);
        let twig = if is_baked[parent] && !tubes.starts_chain(node) { twigs[parent] } else { node as u32 };
        twigs[node] = twig;
        let branch = tubes.branch(tree, plant.pose(), node);
        let picture = materials.picture(&materials.list[material_of(node) as usize]);
        let color = to_linear(tints.at(node)) * picture.map_or(Vec3::ONE, |picture| to_linear(picture.mean));
        let count = (tree.segment(node).length() / (STICK_LENGTH * reach)).ceil().clamp(1.0, MAX_STICKS);
        let mut current: Option<usize> = spray_of[parent];
        for index in 0..count as usize {
            let shares = [index, index + 1].map(|end| end as f32 / count);
            let ends = shares.map(|t| branch.centre(t));
            let is_near = |&spray: &usize| sprays[spray].1[0].ends[0].distance(ends[1]) <= reach;
            let spray = current.filter(is_near).unwrap_or_else(|| {
                sprays.push((node as u32, Vec::new()));
                sprays.len() - 1
            });
            sprays[spray].1.push(Stick { ends, radii: shares.map(|t| branch.radius(t)), color, twig });
            current = Some(spray);
        }
        spray_of[node] = current;
    }
    sprays.into_iter().filter_map(|(node, sticks)| spray(node, sticks)).collect()
}

fn spray(node: u32, sticks: Vec<Stick>) -> Option<Part> {
    let mut area = 0.0;
    let mut centre = Vec3::ZERO;
    let mut tilt = Mat3::ZERO;
    let mut heading = Vec3::ZERO;
    let mut color = Vec3::ZERO;
    for stick in &sticks {
        let along = stick.ends[1] - stick.ends[0];
        let own = along.length() * (stick.radii[0] + stick.radii[1]);
        area += own;
        centre += stick.ends[0].midpoint(stick.ends[1]) * own;
        tilt += outer(along.normalize_or_zero()) * own;
        heading += along.normalize_or_zero() * own;
        color += stick.color * own;
    }
    area.is_normal().then(|| Part {
        body: Body::Spray(sticks),
        centre: centre / area,
        area,
        tilt: tilt / area,
        heading: heading / area,
        color: color / area,
        node,
    })
}

/// v·vᵀ
pub fn outer(v: Vec3) -> Mat3 {
    Mat3::from_cols(v * v.x, v * v.y, v * v.z)
}

/// The eigenvector of the largest eigenvalue of a symmetric matrix with none below zero, on the
/// side of `guess`. Each squaring doubles the steps of a power iteration.
pub fn main_axis(mut matrix: Mat3, guess: Vec3) -> Vec3 {
    const SQUARINGS: usize = 7;
    for _ in 0..SQUARINGS {
        matrix /= trace(matrix).max(f32::MIN_POSITIVE);
        matrix *= matrix;
    }
    let tries = [guess, Vec3::X, Vec3::Y, Vec3::Z].map(|start| matrix * start);
    tries.into_iter().find(|axis| axis.length() > 1e-3).map_or(guess, Vec3::normalize)
}

pub fn trace(matrix: Mat3) -> f32 {
    matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z
}
