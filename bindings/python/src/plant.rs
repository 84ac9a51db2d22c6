//! A grown plant: its arrays, its figures, its edits and its files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use arborlab::export::{self, MeshPart, Options};
use arborlab::metrics::{Form, Metrics};
use arborlab::physics::Edit;
use arborlab::scene::{Leaf, Scene};
use arborlab::study::Reference;
use arborlab::{Inputs, Result};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde::Deserialize;
use serde_json::json;

use crate::convert::{Array, from_json, to_array};
use crate::picture::{self, Asked};
use crate::recipe::Recipe;
use crate::work::{Call, run};

#[pyclass(frozen)]
pub struct Plant(pub arborlab::Plant);

#[derive(FromPyObject)]
enum Yardstick {
    Plant(Py<Plant>),
    File(PathBuf),
}

pub type Arrays<'py> = HashMap<&'static str, Array<'py>>;

#[pymethods]
impl Plant {
    /// The columns of its CSV. Python cannot change bytes, and so nor the arrays that it makes of them.
    fn arrays<'py>(&self, py: Python<'py>) -> HashMap<&'static str, Bound<'py, PyBytes>> {
        let tree = self.0.tree();
        let columns: [(&str, &[u8]); 5] = [
            ("parents", bytemuck::cast_slice(tree.parents())),
            ("positions", bytemuck::cast_slice(&self.0.pose().positions)),
            ("radii", bytemuck::cast_slice(tree.radii())),
            ("start_radii", bytemuck::cast_slice(tree.start_radii())),
            ("drawn", bytemuck::cast_slice(tree.drawn())),
        ];
        columns.into_iter().map(|(name, bytes)| (name, PyBytes::new(py, bytes))).collect()
    }

    fn orders<'py>(&self, py: Python<'py>) -> Array<'py> {
        to_array(py, &py.detach(|| self.0.tree().orders()))
    }

    fn leaves<'py>(&self, py: Python<'py>) -> Arrays<'py> {
        fn column<'py, T: bytemuck::Pod>(py: Python<'py>, leaves: &[Leaf], of: fn(&Leaf) -> T) -> Array<'py> {
            to_array(py, &leaves.iter().map(of).collect::<Vec<T>>())
        }
        let leaves = py.detach(|| self.0.leaves());
        Arrays::from([
            ("nodes", column(py, &leaves, |leaf| leaf.node as u32)),
            ("positions", column(py, &leaves, |leaf| leaf.position)),
            ("rotations", column(py, &leaves, |leaf| leaf.rotation.to_array())),
            ("lengths", column(py, &leaves, |leaf| leaf.length)),
            ("colors", column(py, &leaves, |leaf| leaf.color)),
        ])
    }

    fn measure(&self, py: Python) -> PyResult<String> {
        run(py, |_| {
            let plant = &self.0;
            let mut figures = json!(Metrics::of_pose(plant.tree(), plant.pose(), plant.crown()));
            figures["form"] = self.form().figures().collect();
            Ok(figures.to_string())
        })
    }

    fn dissimilarity(&self, py: Python, reference: Yardstick) -> PyResult<String> {
        run(py, |Call { job, shared, .. }| {
            let own = self.form();
            let other = match &reference {
                Yardstick::Plant(plant) => plant.get().form(),
                Yardstick::File(path) => {
                    Reference::open_one(path, None, None, &shared.grower, job)?.form().clone()
                }
            };
            let mut differences = own.differences(&other);
            differences.sort_by(|a, b| b.units.abs().total_cmp(&a.units.abs()));
            Ok(json!({ "dissimilarity": own.dissimilarity(&other), "differences": differences }).to_string())
        })
    }

    /// Its recipe with one more edit, which is given as a recipe would hold it but by this tree's node.
    fn with_edit(&self, py: Python, edit: &str) -> PyResult<Recipe> {
        let recipe = run(py, |call| {
            let edit: Edit = from_json(edit)?;
            let mut recipe = self.0.recipe().clone();
            recipe.add_edit(self.0.edit(edit.node(), edit.action())?);
            call.job.check().map(|()| recipe)
        });
        recipe.map(Recipe)
    }

    /// For each material, its facts as JSON and its arrays.
    fn meshes<'py>(&self, py: Python<'py>, options: &str) -> PyResult<Vec<(String, Arrays<'py>)>> {
        let parts = run(py, |call| export::meshes(&self.scene(), &export_options(options)?, &call.job))?;
        let convert = |part: &MeshPart| {
            let size = part.texture.as_ref().map(|texture| texture.size);
            let facts = json!({ "name": part.name, "is_foliage": part.is_foliage, "color": part.color, "size": size });
            let arrays = Arrays::from([
                ("positions", to_array(py, &part.mesh.positions)),
                ("normals", to_array(py, &part.mesh.normals)),
                ("uvs", to_array(py, &part.mesh.uvs)),
                ("triangles", to_array(py, &part.mesh.triangles)),
                ("texture", to_array::<u8>(py, part.texture.as_ref().map_or(&[], |texture| &texture.rgba))),
            ]);
            (facts.to_string(), arrays)
        };
        Ok(parts.iter().map(convert).collect())
    }

    /// `inputs` are the files that it grew from, none of which may be replaced.
    fn export(&self, py: Python, path: PathBuf, options: &str, inputs: Vec<PathBuf>) -> PyResult<()> {
        run(py, |call| {
            let options = export_options(options)?;
            for level in export::level_paths(&path, &options) {
                export::companions(&level)
                    .iter()
                    .chain([&level])
                    .try_for_each(|file| spare(&inputs, file))?;
            }
            export::write(&self.scene(), &path, &options, &call.job)
        })
    }

    fn save_proctree(&self, py: Python, path: PathBuf) -> PyResult<()> {
        run(py, |call| self.0.save_proctree(&path, &call.job))
    }

    fn save_picture(&self, py: Python, path: PathBuf, options: &str, inputs: Vec<PathBuf>) -> PyResult<()> {
        run(py, |call| {
            spare(&inputs, &path)?;
            picture::save(&self.0, &from_json(options)?, &path, call)
        })
    }

    /// The camera as JSON, and the layers.
    fn picture<'py>(&self, py: Python<'py>, options: &str) -> PyResult<(String, Arrays<'py>)> {
        let (camera, layers) =
            run(py, |call| picture::draw(&self.scene(), &from_json::<Asked>(options)?, call))?;
        let nodes: Vec<i32> = layers.hits.iter().map(|hit| hit.map_or(-1, |hit| hit.node as i32)).collect();
        let arrays = Arrays::from([
            ("color", to_array(py, &layers.color)),
            ("depth", to_array(py, &layers.depth)),
            ("node", to_array(py, &nodes)),
            ("leaf", to_array(py, &layers.is_leaf)),
        ]);
        Ok((camera, arrays))
    }
}

impl Plant {
    fn scene(&self) -> Scene {
        Scene::from(self.0.clone())
    }

    fn form(&self) -> Form {
        Form::of_pose(self.0.tree(), self.0.pose())
    }
}

/// Fails if an output would replace one of some inputs.
fn spare(inputs: &[PathBuf], output: &Path) -> Result<()> {
    let guard = Inputs::watch();
    guard.add(inputs);
    guard.check(output)
}

fn export_options(json: &str) -> Result<Options> {
    #[derive(Deserialize)]
    struct Given {
        triangles: Option<Vec<usize>>,
        levels: Option<usize>,
        billboard: Option<bool>,
        separate_levels: Option<bool>,
        skin: Option<bool>,
        bones: Option<usize>,
        procedural: Option<bool>,
        fuse: Option<bool>,
        thickness: Option<f32>,
        leaves: Option<bool>,
    }
    let given: Given = from_json(json)?;
    let mut budgets = given.triangles.into_iter().flatten();
    let mut options = Options::default();
    options.triangles = budgets.next();
    options.coarser = budgets.collect();
    options.levels = given.levels.unwrap_or(options.levels);
    options.billboard = given.billboard.unwrap_or(options.billboard);
    options.separate_levels = given.separate_levels.unwrap_or(options.separate_levels);
    options.skin = given.skin.unwrap_or(options.skin);
    options.bones = given.bones.unwrap_or(options.bones);
    options.procedural = given.procedural.unwrap_or(options.procedural);
    options.fuse = given.fuse.unwrap_or(options.fuse);
    options.thickness = given.thickness;
    options.leaves = given.leaves.unwrap_or(options.leaves);
    options.check().map(|()| options)
}
