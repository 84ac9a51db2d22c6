//! What is drawn or exported: plants, each standing in one or more places, and the things round them.

use std::sync::Arc;

use glam::Affine3A;

use crate::geom::Bounds;
use crate::mesh::Mesh;
use crate::recipe::Plant;
use crate::texture::Texture;

/// Plants and props in one world. Cloning it copies no branches.
#[derive(Debug, Clone, Default)]
pub struct Scene {
    /// Each distinct plant, once.
    pub(crate) plants: Vec<Plant>,
    /// Where the plants stand. Picking names a plant by its index here.
    pub(crate) instances: Vec<Instance>,
    /// Buildings and ground.
    pub(crate) props: Vec<Arc<Prop>>,
}

/// One place where a plant stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Instance {
    /// An index into [`Scene::plants`].
    pub plant: usize,
    /// A turn, an even scale and a shift.
    pub transform: Affine3A,
}

/// A mesh with normals, in the world's axes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Prop {
    pub name: String,
    pub mesh: Mesh,
    /// An sRGB colour that multiplies the texture.
    pub color: [u8; 3],
    pub texture: Option<Arc<Texture>>,
}

impl From<Plant> for Scene {
    /// One plant at the origin.
    fn from(plant: Plant) -> Self {
        let instances = vec![Instance { plant: 0, transform: Affine3A::IDENTITY }];
        Self { plants: vec![plant], instances, props: Vec::new() }
    }
}

impl Scene {
    /// The box round every posed node and every prop.
    pub fn bounds(&self) -> Bounds {
        let own: Vec<Bounds> =
            self.plants.iter().map(|plant| Bounds::of(plant.pose.positions.iter().copied())).collect();
        let plants =
            self.instances.iter().map(|instance| own[instance.plant].transformed(instance.transform));
        plants.chain(self.props.iter().map(|prop| prop.mesh.bounds())).fold(Bounds::EMPTY, Bounds::union)
    }
}
