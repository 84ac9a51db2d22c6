//! A scene as triangles. They are made a piece at a time, so that no writer holds a whole tree.

mod color;
mod cutoff;
mod materials;
mod organs;
mod palette;
mod piece;
mod tints;
mod tubing;
mod wood;

use std::sync::Arc;

use glam::{Affine3A, Vec3};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub use color::{to_linear, to_srgb};
pub use materials::{Material, Materials, Picture};
pub use organs::{MAX_ENLARGEMENT, Organs};
pub use piece::{Piece, Vertex};
pub use tints::WoodTints;
pub use wood::Wood;

use super::sidecar::plain_name;
use crate::error::{Error, Result};
use crate::geom::Bounds;
use crate::job::Job;
use crate::recipe::Plant;
use crate::scene::{Prop, Scene};
use crate::system::IN_BROWSER;
use crate::tree::{OrganKind, Shape};
use crate::tube::Tubes;

/// A piece is cut before it passes this, so that its indices fit 16 bits. A tube is never cut.
const PIECE_VERTICES: usize = 65_000;
const PIECES_AT_ONCE: usize = 8;
/// The most triangles in a format that spells out every copy of a plant.
pub const MAX_FLAT_TRIANGLES: usize = if IN_BROWSER { 10_000_000 } else { 200_000_000 };

/// A plant or a prop, and every place where it stands.
pub struct Object<'a> {
    /// Unique in the scene, and safe in every format.
    pub name: String,
    pub subject: Subject<'a>,
    pub places: Vec<Affine3A>,
    /// One for each place, and unique in the scene. They are the user's text, where there is any.
    pub place_names: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Plant(&'a Plant),
    Prop(&'a Prop),
}

/// The plants that stand somewhere, and then the props.
pub fn objects(scene: &Scene) -> Vec<Object<'_>> {
    let mut instances = vec![Vec::new(); scene.plants.len()];
    for (index, instance) in scene.instances.iter().enumerate() {
        instances[instance.plant].push(index);
    }
    let mut objects = Vec::new();
    for (plant, instances) in
        scene.plants.iter().zip(instances).filter(|(_, instances)| !instances.is_empty())
    {
        let name = format!("plant{}", objects.len() + 1);
        objects.push(Object {
            subject: Subject::Plant(plant),
            places: instances.iter().map(|&index| scene.instances[index].transform).collect(),
            place_names: instances.iter().map(|&index| scene.name(index).unwrap_or(&name).into()).collect(),
            name,
        });
    }
    for prop in &scene.props {
        let name = format!("{}{}", plain_name(&prop.name), objects.len() + 1);
        let places = vec![Affine3A::IDENTITY];
        objects.push(Object { subject: Subject::Prop(prop), places, place_names: vec![name.clone()], name });
    }
    number_repeats(objects.iter_mut().flat_map(|object| &mut object.place_names).collect());
    objects
}

/// Puts `-1`, `-2` and so on after the names that are not the only one of their kind.
fn number_repeats(names: Vec<&mut String>) {
    let mut taken = FxHashSet::default();
    let repeated = names.iter().filter(|name| !taken.insert(name.to_string()));
    let mut numbers: FxHashMap<String, _> = repeated.map(|name| (name.to_string(), 1_usize..)).collect();
    for name in names {
        if let Some(numbers) = numbers.get_mut(name) {
            // Another plant may be called `oak-1` already.
            let free = numbers.map(|number| format!("{name}-{number}")).find(|new| !taken.contains(new));
            *name = free.unwrap_or_default();
        }
    }
}

/// Refuses, before anything is written, a scene that is too large once its copies are spelled out.
pub fn check_flat_size(objects: &[Object], materials: &Materials, budget: Option<usize>) -> Result<()> {
    if objects.iter().all(|object| object.places.len() == 1) {
        return Ok(());
    }
    let count = |object: &Object| {
        Model::new(object.subject, materials, budget).triangles().saturating_mul(object.places.len())
    };
    let triangles = objects.iter().map(count).fold(0, usize::saturating_add);
    if triangles > MAX_FLAT_TRIANGLES {
        return Err(Error::limit(format!(
            "{triangles} triangles are more than this format's limit of {MAX_FLAT_TRIANGLES}; \
             set a triangle budget, or use GLB or RIB, which store a repeated plant once"
        )));
    }
    Ok(())
}

/// A box that holds a plant's mesh, with its leaves made `enlargement` times their size.
pub fn reach(plant: &Plant, enlargement: f32) -> Bounds {
    let tree = plant.tree();
    let pose = plant.pose();
    let ball = |centre: Vec3, radius: f32| Bounds { min: centre - radius, max: centre + radius };
    let tubes = Tubes::new(tree, &plant.bark);
    let wood = (1..tree.node_count()).filter(|&node| tree.drawn[node]).map(|node| {
        // A Bézier curve lies among its control points, and a buttress adds less than the flare again.
        let branch = tubes.branch(tree, pose, node);
        let radius = branch.radii[0].max(branch.radii[1]) * (1.0 + 2.0 * branch.flare);
        branch
            .control_points()
            .into_iter()
            .map(|point| ball(point, radius))
            .fold(Bounds::EMPTY, Bounds::union)
    });
    let length = |shape: &Arc<Shape>| {
        let length = shape.mesh.positions.iter().map(|point| point.length()).fold(0.0, f32::max);
        length * if shape.kind == OrganKind::Leaf { enlargement } else { 1.0 }
    };
    let lengths: Vec<f32> = tree.dressing.shapes.iter().map(length).collect();
    let organs = tree.dressing.organs.iter().map(|organ| {
        let origin = pose.positions[organ.node as usize] + pose.rotations[organ.node as usize] * organ.offset;
        ball(origin, lengths[organ.shape as usize] * organ.scale.abs())
    });
    wood.chain(organs).reduce(Bounds::union).unwrap_or(ball(pose.positions[0], 0.0))
}

/// The plan of one object's mesh.
pub enum Model<'a> {
    Plant(Box<Wood<'a>>, Organs<'a>),
    Prop(&'a Prop, usize),
    /// Triangles that are made already, and the organs that go with them.
    Made(Vec<Piece>, Organs<'a>),
}

impl<'a> Model<'a> {
    /// A budget is met by thinning: wood and organs get half each, and either takes what the other leaves.
    pub fn new(subject: Subject<'a>, materials: &Materials, budget: Option<usize>) -> Self {
        let plant = match subject {
            Subject::Plant(plant) => plant,
            Subject::Prop(prop) => return Self::Prop(prop, materials.of_prop(prop)),
        };
        let mut wood = Wood::new(plant, materials);
        let mut organs = Organs::new(plant, materials);
        if let Some(budget) = budget {
            wood.fit(budget - organs.triangles().min(budget / 2));
            organs.fit(budget.saturating_sub(wood.triangles()));
        }
        Self::Plant(Box::new(wood), organs)
    }

    /// Only the organs.
    pub fn without_wood(mut self) -> Self {
        if let Self::Plant(wood, _) = &mut self {
            wood.clear();
        }
        self
    }

    /// The most triangles that the pieces hold; those of no area are left out of them.
    pub fn triangles(&self) -> usize {
        match self {
            Self::Plant(wood, organs) => wood.triangles() + organs.triangles(),
            Self::Prop(prop, _) => prop.mesh.triangles.len(),
            Self::Made(pieces, organs) => {
                pieces.iter().map(|piece| piece.triangles.len()).sum::<usize>() + organs.triangles()
            }
        }
    }

    /// Makes the pieces on every thread, and hands them over in order. None is empty.
    pub fn each_piece(&self, job: &Job, mut take: impl FnMut(Piece) -> Result<()>) -> Result<()> {
        let (wood, organs) = match self {
            Self::Plant(wood, organs) => (Some(wood), organs),
            Self::Made(pieces, organs) => {
                pieces.iter().cloned().try_for_each(&mut take)?;
                (None, organs)
            }
            Self::Prop(prop, material) => {
                let mut piece = Piece::new(*material, false);
                piece.add_mesh(&prop.mesh, |vertex| Vertex { tint: prop.color, ..vertex });
                return piece.without_degenerates().map_or(Ok(()), take);
            }
        };
        let tubes = wood.map(|wood| wood.batches()).unwrap_or_default();
        let organ_batches = organs.batches();
        let make = |index: usize| match tubes.get(index) {
            Some(runs) => wood?.piece(runs).without_degenerates(),
            None => organs.piece(organ_batches[index - tubes.len()]).without_degenerates(),
        };
        let count = tubes.len() + organ_batches.len();
        for start in (0..count).step_by(PIECES_AT_ONCE) {
            job.advance(start as f32 / count as f32)?;
            let round: Vec<_> =
                (start..count.min(start + PIECES_AT_ONCE)).into_par_iter().map(make).collect();
            round.into_iter().flatten().try_for_each(&mut take)?;
        }
        Ok(())
    }
}

/// Cuts items that are sorted by material into the batches that become pieces.
fn batches<T>(items: &[T], material: impl Fn(&T) -> u32, vertices: impl Fn(&T) -> usize) -> Vec<&[T]> {
    let mut batches = Vec::new();
    for group in items.chunk_by(|a, b| material(a) == material(b)) {
        let mut start = 0;
        let mut held = 0;
        for (index, item) in group.iter().enumerate() {
            let more = vertices(item);
            if held + more > PIECE_VERTICES && index > start {
                batches.push(&group[start..index]);
                start = index;
                held = 0;
            }
            held += more;
        }
        batches.push(&group[start..]);
    }
    batches
}

#[cfg(test)]
mod tests;
