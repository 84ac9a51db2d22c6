//! Recipes on disk, and the other files that open as a recipe.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer};

use super::{FileKind, Plant, Recipe, finish, misplaced, presets};
use crate::error::{Error, Result};
use crate::generators::{NativeFormat, NativePlant, Registry, Source};
use crate::job::Job;
use crate::params::{self, Kind, Settings, Value};
use crate::{files, format};

impl Recipe {
    /// Opens a preset by name, or a recipe, grammar, skeleton, proctree or crown file.
    pub fn open(path: &Path, registry: &Registry, job: &Job) -> Result<Self> {
        match FileKind::of(path, registry)? {
            FileKind::Preset => Self::preset(&path.to_string_lossy()),
            FileKind::Toml => Self::load(path, registry),
            FileKind::Native => Self::of_native(path, registry, job).map_err(|error| error.in_file(path)),
            FileKind::Grammar => Ok(Self::of_grammar(Source {
                text: Some(files::read_text(path)?),
                ..Source::from_file(path)
            })),
            FileKind::Skeleton => Ok(Self::of_skeleton(path)),
            FileKind::Cloud => Ok(Self::of_cloud(path)),
            FileKind::Mesh | FileKind::Picture => Ok(Self::default().with_crown(&path.to_string_lossy())),
        }
    }

    fn of_native(path: &Path, registry: &Registry, job: &Job) -> Result<Self> {
        let reader = registry.native_to(&files::extension(path));
        let (generator, format) = reader.ok_or_else(|| Error::input("no generator reads this file"))?;
        let NativePlant { seed, parameters, source } = format.read(&files::read_text(path)?, job)?;
        Ok(Self { seed, parameters, source, ..Self::new(generator.name()) })
    }

    /// A recipe that is built in.
    pub fn preset(name: &str) -> Result<Self> {
        presets::recipe(name)
    }

    /// Reads and checks a recipe file.
    pub fn load(path: &Path, registry: &Registry) -> Result<Self> {
        let text = files::read_text(path)?;
        let at_key = |error: Error, key: &str| match format::line_of_key(&text, key) {
            Some(line) if error.file().is_none() => error.at_line(line),
            _ => error,
        };
        let load = || -> Result<Self> {
            let recipe = files::with_base_folder(path, |folder| Self::from_toml(&text, folder), Self::files)?;
            recipe.find_generator(registry).map_err(|error| at_key(error, "generator"))?;
            let schema = recipe.schema(registry)?;
            for (key, value) in &recipe.parameters {
                let with_cure = |error| misplaced::cure_of_parameter(key).map_or(error, Error::input);
                let param = params::find(&schema, key).map_err(with_cure);
                let accepted = param.and_then(|param| param.accept(value));
                accepted.map_err(|error| at_key(error, &format!("parameters.{key}")))?;
            }
            Ok(Self { generator: recipe.find_generator(registry)?.name().into(), ..recipe })
        };
        load().map_err(|error| error.in_file(path))
    }

    /// Writes a recipe file, whose paths are relative to it. The comments of a file that it replaces are kept.
    pub fn save(&self, path: &Path) -> Result<()> {
        format::save(path, self.to_toml(&files::base_folder(path))?)
    }

    /// Its generator's own format, if that has this extension and can be written.
    pub fn native_format<'a>(&self, extension: &str, registry: &'a Registry) -> Result<&'a dyn NativeFormat> {
        let own = self.find_generator(registry)?.native_format();
        own.filter(|format| format.extension() == extension && format.can_write()).ok_or_else(|| {
            let extension = extension.to_uppercase();
            let holds = registry
                .native_to(&extension)
                .map_or("no".into(), |(owner, _)| format!("only {}'s", owner.name()));
            Error::input(format!("{extension} holds {holds} trees; save `{}` as TOML", self.generator))
        })
    }

    /// A recipe from the text of a file in `folder`.
    pub fn from_toml(text: &str, folder: &Path) -> Result<Self> {
        if text.trim().is_empty() {
            return Err(Error::input("the recipe is empty"));
        }
        let recipe = format::parse_with_cures::<Self>(text, "recipe", &misplaced::cure)?.read_from(folder);
        let recipe = recipe.with_cloud_defaults(text);
        let names_generator = format::line_of_key(text, "generator").is_some();
        Ok(if names_generator { recipe } else { recipe.with_generator_of_source() })
    }

    /// The text of a recipe file in `folder`.
    pub fn to_toml(&self, folder: &Path) -> Result<String> {
        format::write(&self.clone().written_in(folder))
    }

    /// The recipe of a file in `folder`, with paths that lead there from the working folder.
    pub(crate) fn read_from(mut self, folder: &Path) -> Self {
        self.map_paths(&|name| files::path_from_name(name, folder).to_string_lossy().into_owned());
        self
    }

    /// The recipe as a file in `folder` holds it, with paths relative to that folder.
    pub(crate) fn written_in(mut self, folder: &Path) -> Self {
        self.map_paths(&|path| files::relative_name(Path::new(path), folder));
        self
    }

    /// The files that it names: its crown, its source and its pictures.
    pub fn files(&self) -> Vec<PathBuf> {
        paths_seen_by(|map| self.clone().map_paths(map))
    }

    /// Changes the path of each of its [files](Self::files), as when they have moved.
    pub fn map_paths(&mut self, map: &dyn Fn(&str) -> String) {
        if let Some(crown) = self.crown.as_mut().filter(|crown| crown.names_a_file()) {
            crown.shape = map(&crown.shape);
        }
        for file in self.source.iter_mut().flat_map(|source| source.file.iter_mut().chain(&mut source.others))
        {
            *file = map(&file.to_string_lossy()).into();
        }
        map_file_settings(&mut self.parameters, map);
        self.keep.iter_mut().for_each(|kept| kept.recipe.map_paths(map));
    }
}

impl Plant {
    /// Writes proctree's JSON, with the keys that the `keys` parameter names. Only a plant of that
    /// generator has one.
    pub fn save_proctree(&self, path: &Path, job: &Job) -> Result<()> {
        let registry = Registry::default();
        let format = self.recipe.native_format("json", &registry).map_err(|error| error.in_file(path))?;
        self.save_native(path, format, job)
    }

    /// Writes a file in the format that [`Recipe::native_format`] gives.
    pub fn save_native(&self, path: &Path, format: &dyn NativeFormat, job: &Job) -> Result<()> {
        let recipe = &self.recipe;
        if self.crown().is_some() || recipe.age < 1.0 || recipe.is_edited() {
            job.warn(format!("{} holds no crown, age or edits; a TOML recipe does", format.name()));
        }
        let params = &self.adult.dialled(&self.params);
        let text = format.write(recipe.seed, params, recipe.source.as_ref());
        files::write(path, text.ok_or_else(|| Error::input(format!("{} cannot be written", format.name())))??)
    }
}

/// The paths that some walk would change.
pub(crate) fn paths_seen_by(walk: impl FnOnce(&dyn Fn(&str) -> String)) -> Vec<PathBuf> {
    let seen = RefCell::new(Vec::new());
    walk(&|path| {
        seen.borrow_mut().push(path.into());
        path.to_owned()
    });
    seen.into_inner()
}

/// Changes the path of every picture that some settings name.
pub(crate) fn map_file_settings(settings: &mut Settings, map: &dyn Fn(&str) -> String) {
    let schema = finish::schema();
    for (key, value) in settings {
        if let Value::Text(path) = value
            && !path.is_empty()
            && params::find(&schema, key).is_ok_and(|param| param.kind == Kind::File)
        {
            *path = map(path);
        }
    }
}

/// TOML reads `leaves.shape = "oak"` as a nested table; here it is one key with a dot in it.
pub(crate) fn dotted_settings<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Settings, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "a parameter must be a number, text, true or false")]
    enum Entry {
        One(Value),
        Group(Settings),
    }
    let mut settings = Settings::new();
    for (key, entry) in BTreeMap::<String, Entry>::deserialize(deserializer)? {
        match entry {
            Entry::One(value) => settings.extend([(key, value)]),
            Entry::Group(group) => {
                settings.extend(group.into_iter().map(|(name, value)| (format!("{key}.{name}"), value)))
            }
        }
    }
    Ok(settings)
}
