//! Gardens on disk.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Garden;
use crate::error::{Error, Result};
use crate::generators::{Registry, Source};
use crate::params::Settings;
use crate::physics::Edit;
use crate::recipe::{self, CrownSpec, DrawnLimb, KeptLimbs, Recipe, presets};
use crate::{files, format};

/// The top-level keys that no recipe has.
const OWN_KEYS: [&str; 6] = ["together", "ground", "paving", "buildings", "plants", "meadows"];

impl Garden {
    /// Whether a path is the name of a built-in garden, or a TOML file that holds a garden rather
    /// than one plant's recipe.
    pub fn is_at(path: &Path) -> bool {
        if presets::is_name(path) {
            return presets::garden_text(&path.to_string_lossy()).is_some();
        }
        files::extension(path) == "toml" && files::read_text(path).is_ok_and(|text| holds_garden(&text))
    }

    /// Opens a built-in garden by name, or reads and checks a garden file.
    pub fn open(path: &Path, registry: &Registry) -> Result<Self> {
        if presets::is_name(path) {
            return Self::preset(&path.to_string_lossy());
        }
        let text = files::read_text(path)?;
        let garden = files::with_base_folder(path, |folder| Self::from_toml(&text, folder), Self::files);
        let garden = garden.map_err(|error| error.in_file(path))?;
        garden.check(registry).map_err(|fault| fault.located(&text).in_file(path))?;
        Ok(garden)
    }

    /// A garden that is built in.
    pub fn preset(name: &str) -> Result<Self> {
        let unknown = || Error::unknown("garden", name, presets::garden_names());
        format::parse(presets::garden_text(name).ok_or_else(unknown)?, "garden")
    }

    /// Writes a garden file, whose paths are relative to it. The comments of a file that it replaces are kept.
    pub fn save(&self, path: &Path) -> Result<()> {
        format::save(path, self.to_toml(&files::base_folder(path))?)
    }

    /// A garden from the text of a file in `folder`.
    pub fn from_toml(text: &str, folder: &Path) -> Result<Self> {
        if text.trim().is_empty() {
            return Err(Error::input("the garden is empty"));
        }
        let mut garden: Self = format::parse(text, "garden")?;
        garden.map_paths(&|name| files::path_from_name(name, folder).to_string_lossy().into_owned());
        Ok(garden)
    }

    /// The text of a garden file in `folder`.
    pub fn to_toml(&self, folder: &Path) -> Result<String> {
        let mut garden = self.clone();
        garden.map_paths(&|path| files::relative_name(Path::new(path), folder));
        format::write(&garden)
    }

    /// Whether some TOML holds a garden rather than one plant's recipe.
    pub(crate) fn is_in(text: &str) -> bool {
        holds_garden(text)
    }

    /// The files that it names: crowns, sources, models and pictures.
    pub fn files(&self) -> Vec<PathBuf> {
        recipe::paths_seen_by(|map| self.clone().map_paths(map))
    }

    /// The recipes of its plants and of its meadows' species.
    pub(crate) fn all_recipes(&mut self) -> impl Iterator<Item = &mut Recipe> {
        let sown = self.meadows.iter_mut().flat_map(|meadow| &mut meadow.species);
        let planted = self.plants.iter_mut().map(|plant| &mut plant.recipe);
        planted.chain(sown.map(|species| &mut species.recipe))
    }

    pub(crate) fn map_paths(&mut self, map: &dyn Fn(&str) -> String) {
        recipe::map_file_settings(&mut self.parameters, map);
        self.all_recipes().for_each(|recipe| recipe.map_paths(map));
        let built =
            self.buildings.iter_mut().flat_map(|building| [&mut building.facade, &mut building.model]);
        let paved = self.paving.iter_mut().map(|paving| &mut paving.image);
        for path in built.chain(paved).chain([&mut self.ground.image]).flatten() {
            *path = PathBuf::from(map(&path.to_string_lossy()));
        }
    }
}

fn holds_garden(text: &str) -> bool {
    let is_own = |key: &str| OWN_KEYS.contains(&key.trim().to_lowercase().as_str());
    match text.parse::<toml::Table>() {
        Ok(table) => table.keys().any(|key| is_own(key)),
        // A broken garden is still told by its headers, so that its error speaks of a garden.
        Err(_) => text.lines().any(|line| is_own(line.trim().trim_matches(['[', ']']))),
    }
}

/// A recipe in a garden file: the keys of any recipe, laid over a preset if one is named.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Overlay {
    preset: Option<String>,
    description: Option<String>,
    generator: Option<String>,
    seed: Option<u64>,
    branches: Option<usize>,
    length: Option<f64>,
    age: Option<f64>,
    crown: Option<CrownSpec>,
    #[serde(default, deserialize_with = "recipe::dotted_settings")]
    parameters: Settings,
    source: Option<Source>,
    edits: Option<Vec<Edit>>,
    limbs: Option<Vec<DrawnLimb>>,
    keep: Option<KeptLimbs>,
}

impl Overlay {
    fn into_recipe(self) -> Result<Recipe> {
        let base = self.preset.map_or_else(|| Ok(Recipe::default()), |name| Recipe::preset(&name))?;
        Ok(Recipe {
            description: self.description.unwrap_or(base.description),
            generator: self.generator.unwrap_or(base.generator),
            seed: self.seed.unwrap_or(base.seed),
            branches: self.branches.or(base.branches.filter(|_| self.length.is_none())),
            length: self.length.or(base.length.filter(|_| self.branches.is_none())),
            age: self.age.unwrap_or(base.age),
            crown: self.crown.or(base.crown),
            parameters: base.parameters.into_iter().chain(self.parameters).collect(),
            source: self.source.or(base.source),
            edits: self.edits.unwrap_or(base.edits),
            limbs: self.limbs.unwrap_or(base.limbs),
            keep: self.keep.or(base.keep),
        })
    }
}

/// Reads a preset's name or an [`Overlay`]. An untagged enum would lose the line of a fault.
pub(super) fn recipe_or_preset<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Recipe, D::Error> {
    struct Either;
    impl<'de> Visitor<'de> for Either {
        type Value = Recipe;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a preset's name or a recipe's keys")
        }

        fn visit_str<E: de::Error>(self, name: &str) -> Result<Recipe, E> {
            Recipe::preset(name).map_err(E::custom)
        }

        fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Recipe, A::Error> {
            Overlay::deserialize(MapAccessDeserializer::new(map))?.into_recipe().map_err(de::Error::custom)
        }
    }
    deserializer.deserialize_any(Either)
}

/// Colours as `#rrggbb`.
pub(super) mod color {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>([r, g, b]: &[u8; 3], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&format!("#{r:02x}{g:02x}{b:02x}"))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[u8; 3], D::Error> {
        let text = String::deserialize(deserializer)?;
        crate::params::parse_color(&text)
            .ok_or_else(|| D::Error::custom(format!("`{text}` is no colour; write it as #rrggbb")))
    }
}
