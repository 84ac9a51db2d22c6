//! All that makes one plant, as data, and the one function that grows it.

mod age;
mod calibrate;
mod cloud;
mod crown;
mod drawn_limb;
mod file;
mod file_kind;
pub(crate) mod finish;
mod grow;
mod handwork;
mod misplaced;
mod overrides;
mod plant;
pub mod presets;
mod search;
mod shed;
mod size;

use std::path::Path;

use serde::{Deserialize, Serialize};

pub(crate) use calibrate::timed_run;
pub use crown::CrownSpec;
pub use drawn_limb::DrawnLimb;
pub(crate) use file::{dotted_settings, map_file_settings, paths_seen_by};
pub use file_kind::FileKind;
pub use grow::{Context, Grower, grow};
pub use handwork::{Handwork, KeptLimbs};
pub use overrides::{Overrides, Placing};
pub(crate) use plant::Adult;
pub use plant::{Plant, Timings};
pub use size::Size;

use crate::error::Result;
use crate::generators::lsystem::LSystem;
use crate::generators::scan::{self, Scan};
use crate::generators::{Generator, Provenance, Registry, Source, SourceKind};
use crate::params::{Params, Schema, Settings, Value};
use crate::physics::Edit;
use crate::skeleton;
use crate::tree::RadiusRule;

/// Everything that makes one plant. The same recipe gives the same bytes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Recipe {
    /// A sentence for galleries and lists.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// The generator's name.
    pub generator: String,
    /// The seed of every random stream.
    pub seed: u64,
    /// The number of branches to aim for, by turning the generator's size parameter.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub branches: Option<usize>,
    /// The metres of wood to aim for, in place of `branches`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    /// How far the plant has grown, from 0 to 1.
    pub age: f64,
    /// The space to fill. With none, a generator that needs one gets the ellipsoid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crown: Option<CrownSpec>,
    /// The parameters that differ from their defaults: the generator's, and the groups that every
    /// plant has (`radius.`, `bark.`, `leaves.`, `wood.`, `wind.` and more).
    #[serde(skip_serializing_if = "Settings::is_empty", deserialize_with = "file::dotted_settings")]
    pub parameters: Settings,
    /// The grammar or skeleton that the generator reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    /// Bends, cuts and forces, in the order in which they were made.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub edits: Vec<Edit>,
    /// Limbs and trunks that were drawn. [`draw`](Self::draw) adds one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub limbs: Vec<DrawnLimb>,
    /// Thick wood that no seed or parameter moves. [`keep_limbs`](Self::keep_limbs) sets it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub keep: Option<KeptLimbs>,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            description: String::new(),
            generator: "colonization".into(),
            seed: 1,
            branches: None,
            length: None,
            age: 1.0,
            crown: None,
            parameters: Settings::new(),
            source: None,
            edits: Vec::new(),
            limbs: Vec::new(),
            keep: None,
        }
    }
}

impl Recipe {
    /// A generator with its defaults.
    pub fn new(generator: &str) -> Self {
        Self { generator: generator.into(), ..Self::default() }
    }

    /// Sets a parameter. It is checked when the plant grows.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.parameters.insert(key.into(), value.into());
        self
    }

    /// Changes the generator, and keeps the parameters that every plant has. If both generators read
    /// the same kind of source, that stays too, with the parameters that both declare alike.
    pub fn with_generator(mut self, name: &str, registry: &Registry) -> Result<Self> {
        let generator = registry.get(name)?;
        let name = generator.name();
        if !self.generator.eq_ignore_ascii_case(name) {
            let mut shared = [RadiusRule::schema(), finish::schema()].concat();
            if generator.reads().is_some() && generator.reads() == self.reads(registry) {
                let old = self.growth_schema(registry)?;
                let new = generator.schema(self.source.as_ref())?;
                shared.extend(new.into_iter().filter(|param| old.contains(param)));
            } else {
                self.source = None;
            }
            self.parameters.retain(|key, _| crate::params::find(&shared, key).is_ok());
        }
        Ok(Self { generator: name.into(), ..self })
    }

    /// Sets the crown to a built-in name or a mesh file.
    pub fn with_crown(mut self, shape: &str) -> Self {
        self.crown = Some(self.crown.unwrap_or_default().with_shape(shape));
        self
    }

    /// Sets the number of branches to aim for.
    pub fn with_branches(self, branches: usize) -> Self {
        self.with_size(Some(Size::Branches(branches)))
    }

    /// Sets the size to aim for. With none, the generator's parameters decide it.
    pub fn with_size(self, size: Option<Size>) -> Self {
        match size {
            Some(Size::Branches(branches)) => Self { branches: Some(branches), length: None, ..self },
            Some(Size::Length(length)) => Self { branches: None, length: Some(length), ..self },
            None => Self { branches: None, length: None, ..self },
        }
    }

    /// The size that it aims for.
    pub fn size(&self) -> Option<Size> {
        self.branches.map(Size::Branches).or(self.length.map(Size::Length))
    }

    /// Sets the seed.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Every parameter that this recipe can set.
    pub fn schema(&self, registry: &Registry) -> Result<Schema> {
        Ok([self.growth_schema(registry)?, finish::schema()].concat())
    }

    /// The parameters that change how the tree grows, rather than how it looks or moves.
    fn growth_schema(&self, registry: &Registry) -> Result<Schema> {
        Ok([self.find_generator(registry)?.schema(self.source.as_ref())?, RadiusRule::schema()].concat())
    }

    /// The part that makes the adult tree: no look, age, edits, drawn limbs or wind. Drawn trunks stay.
    pub(crate) fn unfinished(&self) -> Self {
        let finishing = finish::schema();
        let mut recipe = Self { description: String::new(), age: 1.0, edits: Vec::new(), ..self.clone() };
        recipe.parameters.retain(|key, _| finishing.iter().all(|param| param.name != *key));
        recipe.limbs = self.trunks().map(|trunk| DrawnLimb { after: 0, ..trunk.clone() }).collect();
        recipe
    }

    /// Whether an edit names its branch only by a node's id: see [`Plant::anchor_edits`].
    pub fn has_unanchored_edits(&self) -> bool {
        self.edits.iter().any(|edit| edit.anchor.is_none())
    }

    /// The same plant in still air.
    pub fn without_wind(&self) -> Self {
        let mut recipe = self.clone();
        recipe.parameters.retain(|key, _| !key.to_lowercase().starts_with("wind."));
        recipe
    }

    pub(crate) fn find_generator<'a>(&self, registry: &'a Registry) -> Result<&'a dyn Generator> {
        registry.get(&self.generator)
    }

    /// Whether this recipe grows its generator's method as published.
    pub fn provenance(&self, registry: &Registry) -> Result<Provenance> {
        let params = Params::resolve(&self.schema(registry)?, &self.parameters)?;
        Ok(self.find_generator(registry)?.provenance(&params, self.source.as_ref()))
    }

    /// The kind of source that its generator reads.
    pub fn reads(&self, registry: &Registry) -> Option<SourceKind> {
        self.find_generator(registry).ok()?.reads()
    }

    /// Whether its tree is the one in its source, as it is.
    pub fn replays_source(&self, registry: &Registry) -> bool {
        self.find_generator(registry).is_ok_and(|generator| generator.replays_source())
    }

    /// The plant of a grammar.
    pub fn of_grammar(source: Source) -> Self {
        Self { source: Some(source), ..Self::new(LSystem.name()) }
    }

    /// The tree in a skeleton file.
    pub fn of_skeleton(file: &Path) -> Self {
        let source = Source::from_file(file);
        Self { parameters: scan::settings_for(&source), source: Some(source), ..Self::new(Scan.name()) }
    }

    /// Adds a scanned tree for its generator to learn from.
    pub fn with_scan(mut self, file: &Path, registry: &Registry) -> Result<Self> {
        if self.reads(registry) != Some(SourceKind::Skeleton) || self.replays_source(registry) {
            let cause =
                format!("`{}` does not learn from scans; choose the generator `example`", self.generator);
            return Err(crate::Error::input(cause));
        }
        match &mut self.source {
            Some(source) => source.others.push(file.to_owned()),
            None => {
                let Self { source, parameters, .. } = Self::of_skeleton(file);
                self.source = source;
                self.parameters = parameters.into_iter().chain(self.parameters).collect();
            }
        }
        Ok(self)
    }

    /// For a recipe that names no generator: if its source is a skeleton, the tree in that.
    pub(crate) fn with_generator_of_source(mut self) -> Self {
        let is_skeleton = |source: &&Source| match (&source.text, &source.file) {
            (Some(text), _) => skeleton::is_skeleton(text),
            (None, Some(file)) => FileKind::of(file, &Registry::default()) == Ok(FileKind::Skeleton),
            (None, None) => false,
        };
        let Some(source) = self.source.as_ref().filter(is_skeleton) else { return self };
        for (key, value) in scan::settings_for(source) {
            if !self.parameters.keys().any(|set| set.eq_ignore_ascii_case(&key)) {
                self.parameters.insert(key, value);
            }
        }
        Self { generator: Scan.name().into(), ..self }
    }
}
