//! Binary glTF 2.0: one file with meshes, pictures, instances, levels of detail and a skin.

mod capsule;
mod document;
mod rig;
mod skin;
mod surfaces;
mod wind;

use std::collections::BTreeMap;
use std::io::Write;

use glam::Affine3A;
use gltf::json::extras::RawValue;
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::scene::UnitQuaternion;
use gltf::json::validation::Checked::Valid;
use gltf::json::{Index, Mesh, Node};

use super::mesh::{self, Materials, Object, Piece, Subject, to_linear};
use super::sidecar::Sidecar;
use super::{Options, model};
use crate::error::{Error, Result};
use crate::geom::Bounds;
use crate::job::Job;
use crate::scene::Scene;
use capsule::Capsule;
use document::{Document, Use};
use rig::Rig;
use skin::Skin;
use surfaces::Surfaces;
use wind::Wind;

/// The most bones in one file, over every copy of every plant.
const MAX_JOINTS: usize = 100_000;
/// Three indices and half a vertex: the least that a triangle costs.
const TRIANGLE_BYTES: usize = 22;

pub fn write(
    scene: &Scene,
    out: &mut dyn Write,
    sidecar: &Sidecar,
    options: &Options,
    job: &Job,
) -> Result<()> {
    let options = &Options { bones: bones_each(scene.instances.len(), options, job)?, ..options.clone() };
    let mut writer = Writer {
        document: Document::new(sidecar.spool()?),
        surfaces: Surfaces::new(options.packing()),
        materials: Materials::new(scene, options.is_for_games()),
        scene,
        options,
        job,
    };
    for object in mesh::objects(scene) {
        writer.add_object(&object)?;
    }
    writer.document.finish(out)
}

/// The bones that were asked for, or as many as the file has room for.
fn bones_each(plants: usize, options: &Options, job: &Job) -> Result<usize> {
    let room = MAX_JOINTS / plants.max(1);
    if !options.skin || options.bones <= room {
        return Ok(options.bones);
    }
    let limit = format!("the limit of {MAX_JOINTS} bones in one file");
    if room < 2 {
        return Err(Error::limit(format!("the skins of {plants} plants would pass {limit}")));
    }
    job.warn(format!("each of the {plants} plants gets at most {room} bones, to keep within {limit}"));
    Ok(room)
}

struct Writer<'a> {
    document: Document,
    surfaces: Surfaces,
    materials: Materials,
    scene: &'a Scene,
    options: &'a Options,
    job: &'a Job,
}

impl Writer<'_> {
    /// The meshes are stored once, and each place gets a node that uses them.
    fn add_object(&mut self, object: &Object) -> Result<()> {
        let plant = match object.subject {
            Subject::Plant(plant) => Some(plant),
            Subject::Prop(_) => None,
        };
        let rig = plant.filter(|_| self.options.skin).map(|plant| Rig::new(plant, self.options.bones));
        let for_games = plant.filter(|_| self.options.is_for_games());
        let levels = if plant.is_some() { self.options.level_count() } else { 1 };
        let meshes = self.add_levels(object, levels, rig.as_ref(), for_games.map(Wind::new).as_ref())?;
        let capsule = for_games.and_then(Capsule::of);
        let rig = rig.filter(|_| !meshes.is_empty());
        let skin = rig.as_ref().map(|rig| Skin::new(rig, &mut self.document, self.job)).transpose()?;
        for (name, &place) in object.place_names.iter().zip(&object.places) {
            // A skinned mesh goes where its bones are, and may have no transform of its own.
            let mut node = match &skin {
                Some(skin) => Node {
                    skin: Some(skin.add_copy(name, placed(place), &mut self.document)),
                    ..Node::default()
                },
                None => placed(place),
            };
            // Only the finest level is in the scene. It names the others.
            let mut coarser = Vec::new();
            for (level, &mesh) in meshes.iter().enumerate().skip(1) {
                let name = Some(format!("{name}_LOD{level}"));
                coarser.push(self.document.root.push(Node { name, mesh: Some(mesh), ..node.clone() }));
            }
            node.name = Some(if coarser.is_empty() { name.clone() } else { format!("{name}_LOD0") });
            node.mesh = meshes.first().copied();
            let mut extras = serde_json::Map::new();
            if !coarser.is_empty() {
                extras.insert(
                    "MSFT_screencoverage".into(),
                    self.document.add_levels(&mut node, &coarser).into(),
                );
            }
            extras.extend(capsule.map(|capsule| ("capsule".into(), serde_json::json!(capsule))));
            if !extras.is_empty() {
                node.extras = RawValue::from_string(serde_json::Value::Object(extras).to_string()).ok();
            }
            self.document.add_to_scene(node);
        }
        Ok(())
    }

    /// The mesh of each level, the finest first. Levels stop where nothing more can be saved.
    fn add_levels(
        &mut self,
        object: &Object,
        levels: usize,
        rig: Option<&Rig>,
        wind: Option<&Wind>,
    ) -> Result<Vec<Index<Mesh>>> {
        let mut meshes = Vec::new();
        // In a file for a game, even a level with no budget has its materials merged and its shade baked.
        let mut budget = self.options.for_level(self.options.first_budget()).triangles;
        for level in 0..levels {
            let model =
                model::of(object.subject, self.scene, &mut self.materials, budget, self.options, self.job)?;
            self.document.check_room(model.triangles() * TRIANGLE_BYTES)?;
            let mut primitives = Vec::new();
            let mut triangles = 0;
            model.each_piece(self.job, |piece| {
                triangles += piece.triangles.len();
                primitives.push(self.add_primitive(&piece, rig, wind)?);
                Ok(())
            })?;
            if !primitives.is_empty() {
                let own = if let [only] = &object.place_names[..] { only } else { &object.name };
                let name = Some(if levels > 1 { format!("{own}_LOD{level}") } else { own.clone() });
                meshes.push(self.document.root.push(Mesh {
                    name,
                    primitives,
                    weights: None,
                    extensions: None,
                    extras: None,
                }));
            }
            budget = self.options.next_budget(level + 1, triangles);
            if budget.is_none() {
                break;
            }
        }
        Ok(meshes)
    }

    fn add_primitive(&mut self, piece: &Piece, rig: Option<&Rig>, wind: Option<&Wind>) -> Result<Primitive> {
        let document = &mut self.document;
        let vertices = || piece.vertices.iter();
        let bounds = Bounds::of(vertices().map(|vertex| vertex.position));
        let positions =
            document.add_accessor(Use::Vertices, vertices().map(|vertex| vertex.position.to_array()))?;
        document.set_range(positions, &bounds.min.to_array(), &bounds.max.to_array());
        let normals =
            document.add_accessor(Use::Vertices, vertices().map(|vertex| vertex.normal.to_array()))?;
        let uvs = document.add_accessor(Use::Vertices, vertices().map(|vertex| vertex.uv.to_array()))?;
        let mut attributes = BTreeMap::from([
            (Valid(Semantic::Positions), positions),
            (Valid(Semantic::Normals), normals),
            (Valid(Semantic::TexCoords(0)), uvs),
        ]);
        // A normal map needs tangents, or each engine would make up its own.
        let picture = self.materials.picture(&self.materials.list[piece.material]);
        if picture.is_some_and(|picture| picture.texture.normals.is_some()) {
            let tangents = piece.tangents().into_iter().map(|tangent| tangent.to_array());
            attributes.insert(Valid(Semantic::Tangents), document.add_accessor(Use::Vertices, tangents)?);
        }
        if self.materials.tints_vertices() {
            let color =
                |tint| (to_linear(tint).extend(1.0) * f32::from(u16::MAX)).round().as_u16vec4().to_array();
            let colors = document.add_accessor(Use::Weights, vertices().map(|vertex| color(vertex.tint)))?;
            attributes.insert(Valid(Semantic::Colors(0)), colors);
        }
        // Engines drop attributes that they do not know, but keep texture coordinates.
        if let Some(wind) = wind {
            let values: Vec<[[f32; 2]; 3]> = vertices().map(|vertex| wind.at(vertex)).collect();
            for set in 0..3 {
                let pairs = document.add_accessor(Use::Vertices, values.iter().map(|pairs| pairs[set]))?;
                attributes.insert(Valid(Semantic::TexCoords(1 + set as u32)), pairs);
            }
        }
        if let Some(rig) = rig {
            let (joints, weights): (Vec<_>, Vec<_>) = vertices().map(|vertex| rig.binding(vertex)).unzip();
            attributes.insert(Valid(Semantic::Joints(0)), document.add_accessor(Use::Vertices, joints)?);
            attributes.insert(Valid(Semantic::Weights(0)), document.add_accessor(Use::Weights, weights)?);
        }
        let corners = piece.triangles.as_flattened().iter();
        let indices = if piece.vertices.len() < u16::MAX.into() {
            document.add_accessor(Use::Indices, corners.map(|&corner| [corner as u16]))?
        } else {
            document.add_accessor(Use::Indices, corners.map(|&corner| [corner]))?
        };
        let material = self.surfaces.material(piece.material, &self.materials, document)?;
        Ok(Primitive {
            attributes,
            indices: Some(indices),
            material: Some(material),
            mode: Valid(Mode::Triangles),
            targets: None,
            extensions: None,
            extras: None,
        })
    }
}

/// A node that only stands somewhere.
fn placed(place: Affine3A) -> Node {
    if place == Affine3A::IDENTITY {
        return Node::default();
    }
    let (scale, rotation, translation) = place.to_scale_rotation_translation();
    Node {
        translation: Some(translation.into()),
        rotation: Some(UnitQuaternion(rotation.normalize().into())),
        scale: Some(scale.into()),
        ..Node::default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crowd_of_plants_shares_the_files_bones() {
        let skinned = Options { skin: true, ..Options::default() };
        let job = Job::new();
        let each = [1, 2000, 60_000].map(|plants| bones_each(plants, &skinned, &job).ok());
        assert_eq!((each, job.take_warnings().len()), ([Some(64), Some(50), None], 1));
    }
}
