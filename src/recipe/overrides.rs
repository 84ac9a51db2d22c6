//! What a user lays over a recipe, as flags of a command or as keywords of a call.

use std::path::PathBuf;

use serde::Deserialize;

use super::{CrownSpec, Plant, Recipe, Size};
use crate::error::{Error, Result};
use crate::generators::{Registry, SourceKind};
use crate::geom::Up;
use crate::job::Job;
use crate::params::{self, Value};

/// Changes to a recipe. What is left out stays as the recipe has it.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Overrides {
    /// The generator's name.
    pub generator: Option<String>,
    /// More scanned trees to learn from.
    pub scans: Vec<PathBuf>,
    /// The crown's shape.
    pub crown: Option<String>,
    /// The crown's size and place.
    pub placing: Placing,
    /// The up axis of the crown's or the skeleton's file.
    pub up: Option<Up>,
    /// One of several trees or systems in the file.
    pub pick: Option<String>,
    /// The number of branches to aim for.
    pub branches: Option<usize>,
    /// The metres of wood to aim for.
    pub length: Option<f64>,
    /// The seed.
    pub seed: Option<u64>,
    /// How far the plant has grown.
    pub age: Option<f64>,
    /// Parameters, of which the last of a name counts.
    pub settings: Vec<(String, Value)>,
}

/// Changes to the fields of a [`CrownSpec`] that have the same names.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Placing {
    /// The longest side.
    pub size: Option<f64>,
    /// The height of the lowest point.
    pub base: Option<f64>,
    /// The shift along X and Z.
    pub at: Option<[f64; 2]>,
    /// The turn about the vertical.
    pub turn: Option<f64>,
    /// Whether it keeps the size and the place of its file. A size or a base undoes that.
    pub as_is: bool,
    /// Voxels along the longest side.
    pub resolution: Option<usize>,
}

impl Placing {
    /// Changes a crown, whose file may have been said to have an up axis.
    pub fn apply(&self, crown: &mut CrownSpec, up: Option<Up>) {
        let is_sized = self.size.or(self.base).is_some();
        crown.as_is = self.as_is || (crown.as_is && !is_sized);
        crown.size = self.size.unwrap_or(crown.size);
        crown.base = self.base.unwrap_or(crown.base);
        crown.at = self.at.unwrap_or(crown.at);
        crown.turn = self.turn.unwrap_or(crown.turn);
        crown.resolution = self.resolution.unwrap_or(crown.resolution);
        crown.up = up.unwrap_or(crown.up);
        crown.always_y_up |= up == Some(Up::Y) && crown.is_skeleton();
    }
}

impl Overrides {
    /// The recipe with these changes. Parameters are checked now.
    pub fn apply(&self, mut recipe: Recipe, registry: &Registry) -> Result<Recipe> {
        if let Some(name) = &self.generator {
            recipe = recipe.with_generator(name, registry)?;
        }
        for file in &self.scans {
            recipe = recipe.with_scan(file, registry)?;
        }
        if let Some(shape) = &self.crown {
            recipe = recipe.with_crown(shape);
        }
        if self.placing != Placing::default() && recipe.crown.is_none() {
            if !recipe.find_generator(registry)?.needs_crown() {
                return Err(Error::input("there is no crown to size or place; name one with --crown"));
            }
            recipe.crown = Some(Default::default());
        }
        if let Some(crown) = &mut recipe.crown {
            self.placing.apply(crown, self.up);
        }
        if let Some(up) = self.up.filter(|_| recipe.reads(registry) == Some(SourceKind::Skeleton)) {
            recipe = recipe.with("up", up.name());
        }
        if let Some(pick) = &self.pick {
            if params::find(&recipe.schema(registry)?, "pick").is_ok() {
                recipe = recipe.with("pick", pick.as_str());
            } else if let Some(crown) = recipe.crown.as_mut().filter(|crown| crown.is_skeleton()) {
                crown.pick = pick.clone();
            } else {
                return Err(Error::input("--pick chooses within a file that holds several trees or systems"));
            }
        }
        recipe.seed = self.seed.unwrap_or(recipe.seed);
        recipe.age = self.age.unwrap_or(recipe.age);
        if let Some(size) = self.branches.map(Size::Branches).or(self.length.map(Size::Length)) {
            recipe = recipe.with_size(Some(size));
        }
        let schema = recipe.schema(registry)?;
        for (key, value) in &self.settings {
            let param = params::find(&schema, key)?;
            recipe.parameters.insert(param.name.clone(), param.accept(value)?);
        }
        Ok(recipe)
    }
}

impl Plant {
    /// Warns if one of some keys that were set is the parameter that calibration has set instead.
    pub fn warn_of_size_parameter<'a>(&self, mut keys: impl Iterator<Item = &'a str>, job: &Job) {
        if let Some(name) =
            self.size_parameter().filter(|name| keys.any(|key| key.eq_ignore_ascii_case(name)))
        {
            let size = if self.recipe.branches.is_some() { "branches" } else { "length" };
            job.warn(format!(
                "`{name}` has no effect, since `{size}` chooses its value; leave one of them out"
            ));
        }
    }
}
