//! Recipes: opened, changed and grown.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt::Write;
use std::path::PathBuf;

use arborlab::glam::DVec3;
use arborlab::recipe::{Context, Overrides};
use arborlab::{Error, Registry, Result};
use pyo3::prelude::*;
use serde_json::json;

use crate::convert::{OrRaise, from_array, from_json};
use crate::plant::Plant;
use crate::work::run;

#[pyclass(frozen)]
pub struct Recipe(pub arborlab::Recipe);

#[pymethods]
impl Recipe {
    #[new]
    fn new(py: Python, json: &str) -> PyResult<Self> {
        from_json(json).map(Self).or_raise(py)
    }

    #[staticmethod]
    fn open(py: Python, path: PathBuf) -> PyResult<Self> {
        run(py, |call| arborlab::Recipe::open(&path, call.shared.grower.registry(), &call.job)).map(Self)
    }

    fn json(&self, py: Python) -> PyResult<String> {
        serde_json::to_string(&self.0).map_err(|error| Error::input(error.to_string())).or_raise(py)
    }

    /// The recipe with the crown of another, if one is given, and then some [`Overrides`].
    fn changed(&self, py: Python, crown: Option<&Self>, overrides: &str) -> PyResult<Self> {
        let changed = run(py, |call| {
            let grower = &call.shared.grower;
            let overrides: Overrides = from_json(overrides)?;
            let mut recipe = self.0.clone();
            recipe.crown = crown.map_or(recipe.crown, |other| other.0.crown.clone());
            let mut recipe = overrides.apply(recipe, grower.registry())?;
            // An edit that was typed names its branch only by an id, which in another tree is another branch.
            if recipe.has_unanchored_edits() && recipe != self.0 {
                match grower.grow(&self.0, &call.job.part()) {
                    Ok(unchanged) => unchanged.anchor_edits(&mut recipe.edits),
                    Err(_) => call
                        .job
                        .warn("the edits name nodes of another tree, and may now be on other branches"),
                }
            }
            Ok(recipe)
        });
        changed.map(Self)
    }

    /// The files that it names, each with whether the recipe holds its text too.
    fn files(&self) -> Vec<(OsString, bool)> {
        let held = self
            .0
            .source
            .iter()
            .filter(|source| source.text.is_some())
            .find_map(|source| source.file.as_ref());
        self.0.files().iter().map(|file| (file.into(), Some(file) == held)).collect()
    }

    /// The recipe with other paths for some of its files.
    fn moved(&self, paths: HashMap<String, String>) -> Self {
        let mut recipe = self.0.clone();
        recipe.map_paths(&|path| paths.get(path).map_or(path, String::as_str).to_owned());
        Self(recipe)
    }

    fn parameters(&self, py: Python) -> PyResult<String> {
        let schema = run(py, |_| self.0.schema(&Registry::default()))?;
        let described = schema.iter().map(|param| {
            let value = self.0.parameters.get(&param.name).unwrap_or(&param.default);
            json!({ "name": param.name, "default": value, "takes": param.allowed(), "unit": param.unit, "help": param.help })
        });
        Ok(described.collect::<serde_json::Value>().to_string())
    }

    /// `keys` are the parameters that the user has just set.
    fn grow(&self, py: Python, previous: Option<&Plant>, keys: Vec<String>) -> PyResult<Plant> {
        let plant = run(py, |call| {
            let context =
                previous.map_or(Context::default(), |previous| Context::default().reusing(&previous.0));
            let plant = call.shared.grower.grow_in(&self.0, context, &call.job)?;
            plant.warn_of_size_parameter(keys.iter().map(String::as_str), &call.job);
            Ok(plant)
        });
        plant.map(Plant)
    }

    fn save(&self, py: Python, path: PathBuf) -> PyResult<()> {
        run(py, |_| self.0.save(&path))
    }
}

/// Arrays as the text of our CSV, which a recipe can hold. `more` has the further columns, by name.
#[pyfunction]
pub fn skeleton_text(
    py: Python,
    parents: &[u8],
    positions: &[u8],
    more: Vec<(String, Vec<u8>)>,
) -> PyResult<String> {
    run(py, |call| -> Result<String> {
        let names: String = more.iter().map(|(name, _)| format!(",{name}")).collect();
        let columns: Vec<Vec<f32>> = more.iter().map(|(_, bytes)| from_array(bytes)).collect();
        let mut text = format!("id,parent,x,y,z{names}");
        let rows = from_array::<i64>(parents).into_iter().zip(from_array::<DVec3>(positions));
        for (id, (parent, DVec3 { x, y, z })) in rows.enumerate() {
            call.job.check()?;
            // Writing to a string cannot fail.
            _ = write!(text, "\n{id},{parent},{x},{y},{z}");
            columns.iter().filter_map(|column| column.get(id)).for_each(|value| _ = write!(text, ",{value}"));
        }
        Ok(text + "\n")
    })
}
