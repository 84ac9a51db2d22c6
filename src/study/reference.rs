//! A scanned tree as the yardstick: its envelope is the crown, and its wood sets the size.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::command::inert_path;
use crate::error::{Error, Result};
use crate::generators::Registry;
use crate::geom::Up;
use crate::job::Job;
use crate::metrics::stats::rounded;
use crate::metrics::{Form, Metrics, Shape, envelope_obj};
use crate::params::{self, Kind, Settings};
use crate::recipe::{CrownSpec, Grower, Plant, Recipe, Size};
use crate::voxel::{Crown, Solid};
use crate::{files, mesh, skeleton, system};

/// The pick that stands for every different tree in a file.
const ALL: &str = "all";

/// A tree that others are compared with.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Reference {
    pub(crate) name: String,
    pub(crate) plant: Plant,
    pub(crate) metrics: Metrics,
    pub(crate) form: Form,
    pub(super) shape: Shape,
    /// The text of an OBJ file. The crown is made from this text, so the file gives the same crown.
    pub(super) envelope: String,
    resolution: usize,
    /// How it was opened; `None` for a plant from memory.
    opening: Option<Opening>,
}

/// A file, a folder or a preset, and how to read it.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Opening {
    path: PathBuf,
    up: Option<Up>,
    pick: Option<String>,
}

impl Reference {
    /// A plant, under the name that reports give it. It needs a fork, or it has no crown.
    pub fn new(name: &str, plant: Plant) -> Result<Self> {
        let tree = plant.tree();
        Ok(Self {
            name: name.into(),
            envelope: envelope_obj(tree).map_err(|error| error.in_file(name))?,
            metrics: Metrics::of(tree, None),
            form: Form::of(tree),
            shape: Shape::of(tree),
            resolution: CrownSpec::default().resolution,
            opening: None,
            plant,
        })
    }

    /// Opens a skeleton, a recipe or a preset, or every skeleton in a folder. `up` and `pick` are
    /// those of [`skeleton::open`], and the pick `all` takes each different tree of a file.
    pub fn open(
        path: &Path,
        up: Option<Up>,
        pick: Option<&str>,
        grower: &Grower,
        job: &Job,
    ) -> Result<Vec<Self>> {
        let opening = Opening { path: path.into(), up, pick: pick.map(Into::into) };
        if !system::is_folder(path) {
            return opening.references_in(path, grower, job);
        }
        let mut references = Vec::new();
        for file in system::list_folder(path)?.into_iter().filter(|file| system::is_file(file)) {
            job.check()?;
            if skeleton::EXTENSIONS.contains(&files::extension(&file).as_str()) {
                // A folder of scans also holds notes and point clouds.
                match opening.references_in(&file, grower, job) {
                    Ok(found) => references.extend(found),
                    Err(error) => job.warn(format!("{} is left out: {}", file.display(), error.cause())),
                }
            }
        }
        if references.is_empty() {
            return Err(Error::input("this folder holds no skeleton").in_file(path));
        }
        Ok(references)
    }

    /// The tree of a recipe, under the name of its file if it has one.
    pub fn of_recipe(recipe: &Recipe, grower: &Grower, job: &Job) -> Result<Self> {
        let file = recipe.source.as_ref().and_then(|source| source.file.as_deref());
        let name = file
            .and_then(Path::file_name)
            .map_or(recipe.generator.as_str().into(), |name| name.to_string_lossy());
        let mut reference = Self::new(&name, grower.grow(recipe, job)?)?;
        // A command can name it only while it is the file's own tree.
        let is_plain = recipe.edits.is_empty() && recipe.age == 1.0;
        reference.opening = reference.crown().filter(|_| is_plain).map(|crown| Opening {
            path: crown.shape.into(),
            up: Some(crown.up).filter(|&up| up == Up::Z || crown.always_y_up),
            pick: Some(crown.pick).filter(|pick| !pick.is_empty()),
        });
        Ok(reference)
    }

    /// As [`open`](Self::open), where only one tree will do.
    pub fn open_one(
        path: &Path,
        up: Option<Up>,
        pick: Option<&str>,
        grower: &Grower,
        job: &Job,
    ) -> Result<Self> {
        let found = <[Self; 1]>::try_from(Self::open(path, up, pick, grower, job)?);
        let too_many = |all: Vec<Self>| {
            Error::input(format!("this gives {} trees, and one is needed", all.len())).in_file(path)
        };
        found.map(|[only]| only).map_err(too_many)
    }

    /// The same, with so many voxels along its envelope's longest side.
    pub fn with_resolution(self, resolution: usize) -> Self {
        Self { resolution, ..self }
    }

    /// The name that reports give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The tree.
    pub fn plant(&self) -> &Plant {
        &self.plant
    }

    /// Its form, which others' dissimilarity is taken from.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// The size of a tree with as much wood.
    pub fn size(&self) -> Size {
        Size::Length(rounded(self.metrics.length, 4))
    }

    /// Its envelope as a recipe can name it; `None` unless it was read from a skeleton file.
    pub fn crown(&self) -> Option<CrownSpec> {
        let setting = |key: &str| self.plant.recipe().parameters.get(key).map(ToString::to_string);
        Some(CrownSpec {
            up: if setting("up").is_some_and(|up| up == Up::Z.name()) { Up::Z } else { Up::Y },
            always_y_up: setting("up").is_some_and(|up| up == Up::Y.name()),
            pick: setting("pick").unwrap_or_default(),
            ..self.crown_in(self.file()?)
        })
    }

    /// Its envelope, as it is in some file.
    pub(super) fn crown_in(&self, file: &Path) -> CrownSpec {
        let shape = file.to_string_lossy().into();
        CrownSpec { shape, as_is: true, resolution: self.resolution, ..CrownSpec::default() }
    }

    /// Its envelope, as voxels where it stands.
    pub(super) fn voxelize(&self) -> Result<Crown> {
        let solid = Solid::from_mesh(mesh::parse_obj(&self.envelope, Up::Y)?, self.resolution);
        Ok(Crown::placed(
            Arc::new(solid.map_err(|error| error.in_file(&self.name))?),
            1.0,
            Default::default(),
        ))
    }

    /// The skeleton file that it was read from.
    pub(super) fn file(&self) -> Option<&Path> {
        let recipe = self.plant.recipe();
        recipe.source.as_ref()?.file.as_deref().filter(|_| recipe.replays_source(&Registry::default()))
    }

    /// The settings that make a recipe's trunk as slender as this one's; none if it has chosen a rule.
    pub(super) fn thickness_for(&self, recipe: &Recipe, registry: &Registry) -> Result<Settings> {
        const RULE: &str = "radius.rule";
        const SLENDERNESS: &str = "radius.slenderness";
        const SCALE: &str = "radius.scale";
        let is_set = |name: &str| recipe.parameters.keys().any(|key| key.eq_ignore_ascii_case(name));
        let mut settings = Settings::new();
        let schema = recipe.schema(registry)?;
        let kind = params::find(&schema, SLENDERNESS).map(|param| &param.kind);
        if let (Some(slenderness), Ok(Kind::Number(range))) = (self.form.slenderness(), kind)
            && !is_set(RULE)
        {
            settings.insert(RULE.into(), "scanned".into());
            settings.insert(
                SLENDERNESS.into(),
                rounded(slenderness, 3).clamp(*range.start(), *range.end()).into(),
            );
            settings.extend(is_set(SCALE).then(|| (SCALE.into(), 1.0.into())));
        }
        Ok(settings)
    }

    /// What `compare --reference` needs for it, and for those that were opened with it.
    pub(super) fn argument(&self) -> Option<String> {
        Some(inert_path(&self.opening.as_ref()?.path.to_string_lossy()))
    }

    /// The options of `compare` that it was opened with.
    pub(super) fn options(&self) -> Vec<String> {
        let opening = self.opening.as_ref();
        let is_resolved_anew = self.resolution != CrownSpec::default().resolution;
        let options = [
            ("--up", opening.and_then(|opening| opening.up).map(|up| up.name().to_owned())),
            ("--pick", opening.and_then(|opening| opening.pick.clone())),
            ("--resolution", is_resolved_anew.then(|| self.resolution.to_string())),
        ];
        options.into_iter().filter_map(|(name, value)| Some([name.into(), value?])).flatten().collect()
    }
}

impl Opening {
    fn references_in(&self, file: &Path, grower: &Grower, job: &Job) -> Result<Vec<Reference>> {
        let mut recipe = Recipe::open(file, grower.registry(), job)?;
        let name = file.file_name().unwrap_or(file.as_os_str()).to_string_lossy();
        let reference = |name: &str, recipe: &Recipe| {
            Ok(Reference { opening: Some(self.clone()), ..Reference::new(name, grower.grow(recipe, job)?)? })
        };
        if !recipe.replays_source(grower.registry()) {
            // Whatever names a crown would open as the tree that some generator grows in it.
            if recipe.crown.as_ref().is_some_and(|crown| Path::new(&crown.shape) == file) || file != self.path
            {
                return Err(Error::input("this is not a skeleton, so it cannot be a reference").in_file(file));
            }
            return Ok(vec![reference(&name, &recipe)?]);
        }
        if let Some(up) = self.up {
            recipe = recipe.with("up", up.name());
        }
        let picks = match self.pick.as_deref() {
            Some(pick) if pick.eq_ignore_ascii_case(ALL) => first_fits(file, self.up, job)?,
            pick => pick.into_iter().map(Into::into).collect(),
        };
        if picks.is_empty() {
            return Ok(vec![reference(&name, &recipe)?]);
        }
        let picked = |pick: &String| {
            let is_only = picks.len() == 1 && self.pick.as_ref() != Some(pick);
            let name = if is_only { name.to_string() } else { format!("{name} #{pick}") };
            reference(&name, &recipe.clone().with("pick", pick.as_str()))
        };
        picks.iter().map(picked).collect()
    }
}

/// The pick of the first model of each different tree in a file.
fn first_fits(file: &Path, up: Option<Up>, job: &Job) -> Result<Vec<String>> {
    let models = skeleton::open_all(file, up, job)?;
    let is_first =
        |&index: &usize| models[..index].iter().all(|earlier| earlier.specimen != models[index].specimen);
    Ok((0..models.len()).filter(is_first).map(|index| (index + 1).to_string()).collect())
}
