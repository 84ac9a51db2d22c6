//! What a file holds, one plant or a garden, for programs that take either. The window and the
//! `grow` command open, grow and save through this.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::garden::{self, Garden};
use crate::generators::Registry;
use crate::job::Job;
use crate::params::Settings;
use crate::recipe::{Context, Grower, Plant, Recipe};
use crate::scene::Scene;
use crate::{files, format, system};

/// One plant's recipe, or a garden.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Content {
    /// One plant.
    Plant(Recipe),
    /// Many plants, with their ground and buildings.
    Garden(Garden),
}

/// What a [`Content`] grows into.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Grown {
    /// One plant.
    Plant(Box<Plant>),
    /// A garden.
    Garden(Box<garden::Grown>),
}

impl Content {
    /// Opens a preset by name, or a file of any kind that grows.
    pub fn open(path: &Path, registry: &Registry, job: &Job) -> Result<Self> {
        if Garden::is_at(path) {
            return Garden::open(path, registry).map(Self::Garden);
        }
        let recipe = Recipe::open(path, registry, job)?;
        // Crowns and skeletons are read only when they grow, which is too late to refuse them.
        if path.extension().is_some() {
            system::stamp(path)?;
        }
        Ok(Self::Plant(recipe))
    }

    /// A recipe or a garden, from the text of a file in `folder`. It is checked when it grows.
    pub fn from_toml(text: &str, folder: &Path) -> Result<Self> {
        match Garden::is_in(text) {
            true => Garden::from_toml(text, folder).map(Self::Garden),
            false => Recipe::from_toml(text, folder).map(Self::Plant),
        }
    }

    /// The text of its file in `folder`.
    pub fn to_toml(&self, folder: &Path) -> Result<String> {
        match self {
            Self::Plant(recipe) => recipe.to_toml(folder),
            Self::Garden(garden) => garden.to_toml(folder),
        }
    }

    /// Writes its file, with the comments of `old_text`, the text that it was opened from. Returns
    /// the new text.
    pub fn save(&self, path: &Path, old_text: Option<&str>) -> Result<String> {
        let text = format::keep_comments(old_text.unwrap_or(""), self.to_toml(&files::base_folder(path))?);
        files::write(path, &text)?;
        Ok(text)
    }

    /// The files that it names. Those may name others.
    pub fn files(&self) -> Vec<PathBuf> {
        match self {
            Self::Plant(recipe) => recipe.files(),
            Self::Garden(garden) => garden.files(),
        }
    }

    /// The recipes of the scene's first plants, in their order. A meadow's plants have none of their own.
    pub fn recipes(&self) -> Vec<&Recipe> {
        match self {
            Self::Plant(recipe) => vec![recipe],
            Self::Garden(garden) => garden.plants.iter().map(|plant| &plant.recipe).collect(),
        }
    }

    /// One of the [`recipes`](Self::recipes), to change.
    pub fn recipe_at(&mut self, index: usize) -> Option<&mut Recipe> {
        match self {
            Self::Plant(recipe) => Some(recipe),
            Self::Garden(garden) => garden.plants.get_mut(index).map(|plant| &mut plant.recipe),
        }
    }

    /// The parameters that act on everything in the scene, such as the wind.
    pub fn shared_settings(&mut self) -> &mut Settings {
        match self {
            Self::Plant(recipe) => &mut recipe.parameters,
            Self::Garden(garden) => &mut garden.parameters,
        }
    }

    /// Grows it, reusing what it can of an earlier growth.
    pub fn grow(&self, grower: &Grower, previous: Option<&Grown>, job: &Job) -> Result<Grown> {
        match self {
            Self::Plant(recipe) => {
                let previous = if let Some(Grown::Plant(plant)) = previous { Some(&**plant) } else { None };
                let context = Context { previous, ..Context::default() };
                Ok(Grown::Plant(Box::new(grower.grow_in(recipe, context, job)?)))
            }
            Self::Garden(garden) => {
                let previous = if let Some(Grown::Garden(grown)) = previous { Some(&**grown) } else { None };
                Ok(Grown::Garden(Box::new(garden.grow(grower, previous, job)?)))
            }
        }
    }

    /// Whether an edit names its branch only by a node's id, as one that was typed does. In any other
    /// tree that id is another branch.
    pub fn has_unanchored_edits(&self) -> bool {
        self.recipes().iter().any(|recipe| recipe.has_unanchored_edits())
    }

    /// Ties each such edit to its branch in `grown`, which is what this grows into. After a change of
    /// seed or size, the edit then moves to a like branch or is left out, with a warning.
    pub fn anchor_edits(&mut self, grown: &Grown) {
        for index in 0..self.recipes().len() {
            if let Some((recipe, plant)) = self.recipe_at(index).zip(grown.plant(index)) {
                plant.anchor_edits(&mut recipe.edits);
            }
        }
    }
}

impl Grown {
    /// What there is to draw or export. It shares its branches with this.
    pub fn scene(&self) -> Scene {
        match self {
            Self::Plant(plant) => Scene::from(Plant::clone(plant)),
            Self::Garden(grown) => grown.scene().clone(),
        }
    }

    /// The plant of one of the content's [`recipes`](Content::recipes).
    pub fn plant(&self, index: usize) -> Option<&Plant> {
        match self {
            Self::Plant(plant) => Some(plant),
            Self::Garden(grown) => grown.scene().plants().get(index),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::MemoryFolder;

    const CORNER: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n";

    #[test]
    fn files_that_name_each_other_open_grow_and_save_in_memory() {
        let folder = MemoryFolder::new();
        let crown = folder.write("shapes/corner.obj", CORNER).unwrap();
        let text =
            "# mine\nbranches = 100\ncrown = { shape = 'shapes/corner.obj', size = 6, resolution = 64 }";
        let grower = Grower::default();
        let job = Job::new();
        let content =
            Content::open(&folder.write("tree.toml", text).unwrap(), grower.registry(), &job).unwrap();
        assert_eq!(content.files(), [crown]);

        // The corner of a cube holds a sixth of it.
        let grown = content.grow(&grower, None, &job).unwrap();
        let volume = grown.plant(0).unwrap().crown().unwrap().volume();
        assert!((volume / 36.0 - 1.0).abs() < 0.05, "{volume}");

        content.save(&folder.path().join("out/copy.toml"), Some(text)).unwrap();
        let saved = String::from_utf8(folder.read("out/copy.toml").unwrap()).unwrap();
        assert!(saved.starts_with("# mine\n") && saved.contains("\"../shapes/corner.obj\""), "{saved}");
    }
}
