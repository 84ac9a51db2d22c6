//! One competitor in a comparison: a generator, a preset or a file, with some parameters set.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Reference;
use super::command::{crown_options, inert_path, set_option, size_option};
use crate::error::{Error, Result};
use crate::generators::{Registry, SourceKind};
use crate::job::Job;
use crate::params::{self, Value};
use crate::recipe::{CrownSpec, FileKind, Recipe, Size};
use crate::{files, system};

/// A recipe with a name. A comparison replaces its crown, size and seed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub(crate) label: String,
    pub(crate) recipe: Recipe,
    /// What `compare --generators` needs for it; `None` when it exists only in memory.
    pub(super) argument: Option<String>,
    /// What `grow` needs for the same recipe.
    grow_arguments: Option<Vec<String>>,
    /// For a folder, its skeletons, which stand in for seeds.
    members: Vec<Self>,
}

impl Entry {
    /// A recipe, under the name that tables and charts give it.
    pub fn new(label: impl Into<String>, recipe: Recipe) -> Self {
        let mut entry =
            Self { label: label.into(), recipe, argument: None, grow_arguments: None, members: Vec::new() };
        let Recipe { generator, parameters, .. } = &entry.recipe;
        // Only a recipe that holds nothing but a generator and its parameters can be spelled out.
        let plain = Recipe { parameters: parameters.clone(), ..Recipe::new(generator) };
        let given =
            Recipe { description: String::new(), crown: None, seed: plain.seed, ..entry.recipe.clone() };
        if given.with_size(None) == plain {
            let settings: String = parameters.iter().map(|(key, value)| format!(":{key}={value}")).collect();
            entry.argument = Some(format!("{generator}{settings}"));
            let options = parameters.iter().flat_map(|(key, value)| set_option(key, value));
            entry.grow_arguments =
                Some(["--generator".into(), generator.clone()].into_iter().chain(options).collect());
        }
        entry
    }

    /// Reads `NAME`, `NAME:classic` or `NAME:KEY=VALUE:…`, for a generator, a preset, a file, or a folder
    /// of skeletons.
    pub fn parse(text: &str, registry: &Registry, job: &Job) -> Result<Self> {
        let text = text.trim();
        let mut name = text;
        let mut settings = Vec::new();
        // From the right, since a path may hold a colon of its own.
        while let Some((head, last)) = name.rsplit_once(':').filter(|_| !system::exists(name)) {
            match last.split_once('=') {
                Some(setting) => settings.push(setting),
                None if !last.contains(['/', '\\', '.']) => settings.push(("variant", last)),
                None => break,
            }
            name = head;
        }
        let mut entry = match registry.get(name) {
            Ok(generator) => Self::new(generator.name(), Recipe::new(generator.name())),
            Err(_) if system::is_folder(name) && Recipe::preset(name).is_err() => {
                Self::of_folder(name, registry, job)?
            }
            Err(unknown) => {
                let is_bare_name = !system::exists(name) && !name.contains(['.', '/', '\\']);
                let recipe = Recipe::open(Path::new(name), registry, job);
                let recipe = recipe.map_err(|error| if is_bare_name { unknown } else { error })?;
                Self {
                    label: name.into(),
                    recipe,
                    argument: None,
                    grow_arguments: Some(vec![inert_path(name)]),
                    members: Vec::new(),
                }
            }
        };
        entry.label += &text[name.len()..];
        entry.argument = Some(inert_path(text));
        for (key, value) in settings.into_iter().rev() {
            entry.set(key, &value.into(), registry)?;
        }
        Ok(entry)
    }

    fn of_folder(folder: &str, registry: &Registry, job: &Job) -> Result<Self> {
        let mut members = Vec::new();
        for file in system::list_folder(folder.as_ref())?.into_iter().filter(|file| system::is_file(file)) {
            // Notes and pictures may lie among the trees, but a tree that cannot be read must not be dropped.
            let is_named_as_tree = ["csv", "swc"].contains(&files::extension(&file).as_str());
            if is_named_as_tree || FileKind::of(&file, registry).is_ok_and(|kind| kind == FileKind::Skeleton)
            {
                members.push(Self::parse(&file.to_string_lossy(), registry, job)?);
            }
        }
        let first = members
            .first()
            .cloned()
            .ok_or_else(|| Error::input("this folder holds no skeleton").in_file(folder))?;
        Ok(Self { label: folder.into(), members, ..first })
    }

    /// How many trees it has for one crown and size. A tree from a file is the same for every seed, so
    /// it counts once.
    pub(super) fn tree_count(&self, seeds: usize, registry: &Registry) -> usize {
        if self.recipe.replays_source(registry) { self.members.len().max(1) } else { seeds }
    }

    /// The entry that gives one of those trees: a folder's file, or itself.
    pub(super) fn member(&self, index: usize) -> &Self {
        self.members.get(index).unwrap_or(self)
    }

    /// The name that tables and charts give it.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// Its recipe, before a comparison replaces the crown, the size and the seed.
    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    /// The same entry in its published form, if it has one and has not chosen a variant.
    pub fn classic(&self, registry: &Registry) -> Option<Self> {
        let mut classic = self.clone();
        classic.label += ":classic";
        classic.argument.iter_mut().for_each(|argument| *argument += ":classic");
        classic.set("variant", &"classic".into(), registry).ok()?;
        (!self.recipe.parameters.contains_key("variant")).then_some(classic)
    }

    /// Checks and sets a parameter.
    pub(super) fn set(&mut self, key: &str, value: &Value, registry: &Registry) -> Result<()> {
        let schema = self.recipe.schema(registry)?;
        let param = params::find(&schema, key)?;
        let value = param.accept(value)?;
        self.grow_arguments
            .iter_mut()
            .for_each(|arguments| arguments.extend(set_option(&param.name, &value)));
        self.members.iter_mut().try_for_each(|member| member.set(key, &value, registry))?;
        self.recipe.parameters.insert(param.name.clone(), value);
        Ok(())
    }

    /// The entry as it competes against a reference. A generator that learns from a skeleton and
    /// has none is given this one. Any other gets its slenderness, unless it has chosen a rule.
    pub fn facing(&self, reference: &Reference, registry: &Registry) -> Result<Self> {
        let mut entry = self.clone();
        let scan = reference.plant.recipe();
        let settings = match self.recipe.reads(registry) {
            Some(SourceKind::Skeleton) if self.recipe.source.is_none() && scan.replays_source(registry) => {
                entry.recipe.source = scan.source.clone();
                entry.grow_arguments = entry
                    .grow_arguments
                    .zip(reference.file())
                    .map(|(arguments, file)| [vec![inert_path(&file.to_string_lossy())], arguments].concat());
                scan.parameters.clone()
            }
            Some(SourceKind::Skeleton) => Default::default(),
            _ => reference.thickness_for(&self.recipe, registry)?,
        };
        settings.iter().try_for_each(|(key, value)| entry.set(key, value, registry))?;
        Ok(entry)
    }

    /// Whether its trees are made from the reference's own file, or it was tuned in that one's envelope.
    pub(super) fn learns_from(&self, reference: &Reference) -> bool {
        let own = self.recipe.source.as_ref().and_then(|source| source.file.as_deref());
        let crown = self.recipe.crown.as_ref().map(|crown| Path::new(&crown.shape));
        self.members.iter().any(|member| member.learns_from(reference))
            || reference
                .file()
                .is_some_and(|scan| own.into_iter().chain(crown).any(|own| system::is_same_file(own, scan)))
    }

    pub(super) fn recipe_for(&self, crown: &CrownSpec, size: Option<Size>, seed: u64) -> Recipe {
        Recipe { crown: Some(crown.clone()), seed, ..self.recipe.clone() }
            .with_size(size.or(self.recipe.size()))
    }

    /// The arguments of the `grow` command that gives the tree of one run.
    pub(super) fn arguments_for(
        &self,
        crown: &CrownSpec,
        size: Option<Size>,
        seed: u64,
    ) -> Option<Vec<String>> {
        let mut words = [vec!["grow".into()], self.grow_arguments.clone()?].concat();
        words.extend(["--crown".into(), inert_path(&crown.shape)]);
        words.extend(crown_options(crown, &self.recipe.crown.clone().unwrap_or_default()));
        words.extend(size.into_iter().flat_map(size_option));
        words.extend(["--seed".into(), seed.to_string()]);
        Some(words)
    }
}
