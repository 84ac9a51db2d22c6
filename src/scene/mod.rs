//! What is drawn or exported: plants, each standing in one or more places, and the things round them.

mod animation;
mod leaves;

use std::sync::Arc;

use glam::Affine3A;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub use animation::Animation;
pub use leaves::Leaf;

use crate::geom::Bounds;
use crate::mesh::Mesh;
use crate::recipe::Plant;
use crate::texture::Texture;
use crate::wire;

/// Plants and props in one world. Cloning it copies no branches.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Scene {
    /// Each distinct plant, once.
    pub(crate) plants: Vec<Plant>,
    /// Where the plants stand. Picking names a plant by its index here.
    #[serde(with = "wire::bulk")]
    pub(crate) instances: Vec<Instance>,
    /// What each instance is called; empty if it has no name.
    names: Vec<Arc<str>>,
    /// Whether it grew from a garden, even one with a single plant.
    pub(crate) is_garden: bool,
    /// Buildings and ground.
    #[serde(with = "wire")]
    pub(crate) props: Vec<Arc<Prop>>,
}

/// One place where a plant stands.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Instance {
    /// An index into [`Scene::plants`].
    pub plant: usize,
    /// A turn, an even scale and a shift.
    pub transform: Affine3A,
}

/// A mesh with normals, in the world's axes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prop {
    pub name: String,
    pub mesh: Mesh,
    /// An sRGB colour that multiplies the texture.
    pub color: [u8; 3],
    #[serde(with = "wire")]
    pub texture: Option<Arc<Texture>>,
}

impl From<Plant> for Scene {
    /// One plant at the origin.
    fn from(plant: Plant) -> Self {
        let mut scene = Self::default();
        scene.add(plant, &[Affine3A::IDENTITY]);
        scene
    }
}

impl Scene {
    /// Adds a plant that stands in each of some places: a turn, an even scale and a shift.
    pub fn add(&mut self, plant: Plant, places: &[Affine3A]) {
        self.add_named("", plant, places);
    }

    /// Like [`add`](Self::add), with the name that the plant has in exported files.
    pub fn add_named(&mut self, name: &str, plant: Plant, places: &[Affine3A]) {
        self.names.extend(std::iter::repeat_n(Arc::from(name.trim()), places.len()));
        let index = self.plants.len();
        self.plants.push(plant);
        self.instances.extend(places.iter().map(|&transform| Instance { plant: index, transform }));
    }

    /// Each distinct plant, once.
    pub fn plants(&self) -> &[Plant] {
        &self.plants
    }

    /// The number of places where a plant stands.
    pub fn instance_count(&self) -> usize {
        self.instances.len()
    }

    /// The name of the plant at an instance, if it has one.
    pub fn name(&self, instance: usize) -> Option<&str> {
        self.names.get(instance).map(Arc::as_ref).filter(|name| !name.is_empty())
    }

    /// The branches of all instances together.
    pub fn branch_count(&self) -> usize {
        let own: Vec<usize> = self.plants.iter().map(|plant| plant.tree.branch_count()).collect();
        self.instances.iter().map(|instance| own[instance.plant]).fold(0, usize::saturating_add)
    }

    /// The same scene, in which plants with one tree and one pose are instances of one plant.
    pub fn merged(&self) -> Self {
        let mut plants = Vec::new();
        let mut seen = FxHashMap::default();
        let mut place = |plant: &Plant| {
            *seen.entry((Arc::as_ptr(&plant.tree), Arc::as_ptr(&plant.pose))).or_insert_with(|| {
                plants.push(plant.clone());
                plants.len() - 1
            })
        };
        let places: Vec<usize> = self.plants.iter().map(&mut place).collect();
        let instances = self.instances.iter().map(|&old| Instance { plant: places[old.plant], ..old });
        Self { plants, instances: instances.collect(), ..self.clone() }
    }

    /// The box round every posed node and every prop.
    pub fn bounds(&self) -> Bounds {
        let own: Vec<Bounds> =
            self.plants.iter().map(|plant| Bounds::of(plant.pose.positions.iter().copied())).collect();
        let plants =
            self.instances.iter().map(|instance| own[instance.plant].transformed(instance.transform));
        plants.chain(self.props.iter().map(|prop| prop.mesh.bounds())).fold(Bounds::EMPTY, Bounds::union)
    }
}
