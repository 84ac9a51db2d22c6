//! A plant's wood as one closed surface: the union of its branches, sampled on a grid.

mod cones;
mod marching;

use std::f32::consts::PI;

use glam::{Vec2, Vec3};
use rustc_hash::FxHashMap;

use super::mesh::{MAX_FLAT_TRIANGLES, Materials, Piece, Vertex, WoodTints};
use crate::error::{Error, Result};
use crate::geom::Bounds;
use crate::job::Job;
use crate::recipe::Plant;
use crate::scene::Scene;
use crate::system::IN_BROWSER;
use crate::tube::Tubes;
use cones::Cone;
pub use marching::Surface;

/// The triangles of a scene's fused wood when there is no budget. As STL they are 95 MB.
const USUAL_TRIANGLES: usize = 1_900_000;
/// The most that one plant may be given, which bounds the memory, and the least that holds a shape.
const MAX_TRIANGLES: usize = if IN_BROWSER { 4_000_000 } else { 20_000_000 };
const MIN_TRIANGLES: usize = 200;
/// Wood that is this many cells in radius holds the nearest sample to every point of its axis, which
/// is at most √3/2 away. So it cannot fall apart.
const LEAST_CELLS: f32 = 0.87;
/// Chords cut corners, which takes about this many squared cells from the square of a radius.
const CHORD_LOSS: f32 = 0.18;
/// A surface cuts 1.5 cubes for each squared cell of its area, and each of those has two triangles or so.
const TRIANGLES_PER_CELL: f32 = 3.2;
/// Finer cells than this share of the thinnest radius, or of the plant's size, would add nothing.
const FINEST_CELL: [f32; 2] = [1.0 / 5.0, 1.0 / 20_000.0];
/// While less than this share of the budget is spent, the cell is made smaller by this factor.
const LEAST_SPENT: f32 = 0.1;
const REFINING: f32 = 0.6;
/// Long cones are cut to this many cells, so that their boxes are not mostly air.
const CONE_CELLS: f32 = 8.0;
/// The least thickness when none is given, over the plant's size: a millimetre in a print of 20 cm.
const USUAL_THICKNESS: f32 = 1.0 / 200.0;

/// The triangles that each plant of a scene may have.
pub fn budget_each(scene: &Scene, asked: Option<usize>) -> Result<usize> {
    let plants = scene.instance_count().max(1);
    match asked {
        Some(budget @ MIN_TRIANGLES..=MAX_TRIANGLES)
            if budget.saturating_mul(plants) <= MAX_FLAT_TRIANGLES =>
        {
            Ok(budget)
        }
        Some(budget) => Err(Error::limit(format!(
            "fused wood cannot have {budget} triangles for each plant; it takes {MIN_TRIANGLES} to \
             {MAX_TRIANGLES}, with a limit of {MAX_FLAT_TRIANGLES} in all"
        ))),
        None if USUAL_TRIANGLES / plants >= MIN_TRIANGLES => Ok(USUAL_TRIANGLES / plants),
        None => Err(Error::limit(format!(
            "{plants} plants are more than the limit of {} whose wood is fused in one file",
            USUAL_TRIANGLES / MIN_TRIANGLES
        ))),
    }
}

pub struct Fused {
    pub surface: Surface,
    cones: Vec<Cone>,
}

impl Fused {
    /// At most `budget` triangles. With no `thickness`, twigs are as thick as a print or the grid needs.
    pub fn new(plant: &Plant, thickness: Option<f32>, budget: usize, job: &Job) -> Result<Self> {
        let size = Bounds::of(plant.pose.positions.iter().copied()).size().max_element();
        let wanted = cones::of(plant, thickness.unwrap_or(size * USUAL_THICKNESS).max(size * 1e-5) / 2.0);
        if wanted.is_empty() || size <= 0.0 {
            return Ok(Self { surface: Surface::default(), cones: Vec::new() });
        }
        let finest = finest_cell(&wanted, size, budget);
        let mut cell = cell_for(&wanted, finest, size, budget);
        let mut fused = Self::on_grid(&wanted, cell, job)?;
        while fused.triangles() > budget {
            cell *= (fused.triangles() as f32 / budget as f32).max(1.05);
            fused = Self::on_grid(&wanted, cell, job)?;
        }
        // In a dense crown most wood is hidden in other wood, and the guess gave a shapeless lump.
        while (fused.triangles() as f32) < LEAST_SPENT * budget as f32 && cell * REFINING >= finest {
            let finer = Self::on_grid(&wanted, cell * REFINING, job)?;
            if finer.triangles() > budget {
                break;
            }
            cell *= REFINING;
            fused = finer;
        }
        if thickness.is_some() {
            thin_out(&mut fused.surface, &fused.cones, cell);
        }
        Ok(fused)
    }

    fn on_grid(wanted: &[Cone], cell: f32, job: &Job) -> Result<Self> {
        let cut = |cone: &Cone| {
            let count = (cone.length() / (CONE_CELLS * cell)).ceil().max(1.0);
            let cone = *cone;
            (0..count as usize).map(move |index| cone.part([index, index + 1].map(|end| end as f32 / count)))
        };
        let cones: Vec<Cone> = wanted.iter().flat_map(cut).collect();
        let sampled: Vec<Cone> = cones.iter().map(|cone| as_sampled(cone, cell)).collect();
        Ok(Self { surface: marching::surface(&sampled, cell, job)?.largest_shell(), cones })
    }

    fn triangles(&self) -> usize {
        self.surface.triangles.len()
    }

    /// The surface with bark on it, as one piece for each material.
    pub fn pieces(&self, plant: &Plant, materials: &Materials) -> Vec<Piece> {
        let Surface { positions, cones, triangles } = &self.surface;
        let tubes = Tubes::new(plant.tree(), &plant.bark);
        let material_of = materials.of_wood(plant);
        let tints = WoodTints::of(plant);
        let normals =
            crate::mesh::Mesh::new(positions.clone(), triangles.clone()).with_smooth_normals().normals;
        let mut pieces = std::collections::BTreeMap::<u32, Piece>::new();
        let mut numbers = FxHashMap::default();
        for triangle in triangles {
            // A face takes its bark from one branch, so the picture has its seams along edges.
            let cone = &self.cones[cones[triangle[0] as usize] as usize];
            let node = cone.node as usize;
            let branch = tubes.branch(plant.tree(), plant.pose(), node);
            let chord = branch.ends[1] - branch.ends[0];
            let places = triangle.map(|corner| {
                let position = positions[corner as usize];
                let t =
                    (position - branch.ends[0]).dot(chord) / chord.length_squared().max(f32::MIN_POSITIVE);
                let within = t.clamp(0.0, 1.0);
                let spoke = branch.frame(within).inverse() * (position - branch.centre(within));
                Vec2::new((-spoke.z).atan2(spoke.x) / (2.0 * PI), t)
            });
            let material = material_of(node);
            let piece = pieces.entry(material).or_insert_with(|| Piece::new(material as usize, false));
            let corners = std::array::from_fn(|at| {
                let corner = triangle[at] as usize;
                // A face that lies across the seam goes on past it.
                let turns = (places[0].x - places[at].x).round();
                let t = places[at].y;
                *numbers.entry((corner, node, turns as i32)).or_insert_with(|| {
                    let down = -(branch.tiles[0] + (branch.tiles[1] - branch.tiles[0]) * t.clamp(-1e3, 1e3));
                    piece.vertices.push(Vertex {
                        position: positions[corner],
                        normal: normals[corner].normalize_or(Vec3::Y),
                        uv: Vec2::new((places[at].x + turns) * branch.repeats, down),
                        tint: tints.at(node),
                        node: cone.node,
                        along: t.clamp(0.0, 1.0),
                    });
                    piece.vertices.len() as u32 - 1
                })
            });
            piece.triangles.push(corners);
        }
        pieces.into_values().collect()
    }
}

/// The cell below which a finer one would add nothing.
fn finest_cell(cones: &[Cone], size: f32, budget: usize) -> f32 {
    let radii = || cones.iter().map(|cone| cone.radius(0.5));
    let thickest = radii().fold(0.0, f32::max);
    // A ball as thick as the wood must fit too, however short the wood is.
    let for_ball = thickest * (4.0 * PI * TRIANGLES_PER_CELL / budget as f32).sqrt();
    (radii().fold(thickest, f32::min) * FINEST_CELL[0]).max(size * FINEST_CELL[1]).max(for_ball)
}

/// The finest cell at which the triangles are likely to fit. Wood that is hidden in other wood is
/// counted too, so there are mostly fewer.
fn cell_for(cones: &[Cone], finest: f32, size: f32, budget: usize) -> f32 {
    let triangles = |cell: f32| {
        let area = |cone: &Cone| {
            let [base, tip] = as_sampled(cone, cell).radii;
            f64::from(PI * (base + tip) * cone.length())
        };
        cones.iter().map(area).sum::<f64>() as f32 * TRIANGLES_PER_CELL / cell.powi(2)
    };
    let mut cell = finest;
    while triangles(cell) > budget as f32 && cell < size {
        cell *= 1.02;
    }
    cell
}

/// A cone as it is put on the grid.
fn as_sampled(cone: &Cone, cell: f32) -> Cone {
    let radii = cone.radii.map(|radius| with_chord_loss(radius, cell).max(LEAST_CELLS * cell));
    Cone { radii, ..*cone }
}

fn with_chord_loss(radius: f32, cell: f32) -> f32 {
    (radius.powi(2) + CHORD_LOSS * cell.powi(2)).sqrt()
}

/// Draws twigs that were too thin for the grid back in towards their axes. The triangles stay joined as
/// they were, so twigs that all but touch keep a web between them.
fn thin_out(surface: &mut Surface, cones: &[Cone], cell: f32) {
    let thinnest = cell * (LEAST_CELLS.powi(2) - CHORD_LOSS).sqrt();
    for (position, &cone) in surface.positions.iter_mut().zip(&surface.cones) {
        let cone = &cones[cone as usize];
        let t = cone.nearest(*position);
        // Some width must be left, or vertices would fall together.
        let scale = (cone.radius(t) / thinnest).max(0.02);
        if scale < 1.0 {
            *position = cone.centre(t).lerp(*position, scale);
        }
    }
}

#[cfg(test)]
mod tests;
