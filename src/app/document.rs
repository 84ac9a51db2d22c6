//! What the window edits: one plant's recipe or a garden, with its file and its history.

use std::path::{Path, PathBuf};

use super::history::History;
use super::widgets::file_name;
pub use crate::content::Content;
use crate::content::Grown;
use crate::error::Result;
use crate::files::Inputs;
use crate::garden::Garden;
use crate::generators::{Registry, Source};
use crate::job::Job;
use crate::recipe::Recipe;
use crate::{export, files, system};

/// The preset that a new window shows.
pub const FIRST_PLANT: &str = "teapot-tree";

/// One entry in a garden's list.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Part {
    Ground,
    Plant(usize),
    Building(usize),
    Paving(usize),
    Meadow(usize),
}

pub struct Document {
    pub content: Content,
    /// In a garden, what the panels edit. After an undo it may be gone.
    pub selected: Part,
    /// The file's name, or the preset's.
    pub name: String,
    /// The recipe or garden file that Save writes.
    pub path: Option<PathBuf>,
    /// The text of its own file, when that was last read or written.
    pub file_text: Option<String>,
    /// The files that it has read since it was opened, which nothing may replace.
    inputs: Inputs,
    /// As it was opened or last saved; `None` for work that no file has.
    saved: Option<Content>,
    history: History<Content>,
}

impl Document {
    pub fn new(name: &str, content: Content) -> Self {
        let saved = Some(content.clone());
        let history = History::new(content.clone());
        Self {
            content,
            selected: Part::Plant(0),
            name: name.into(),
            path: None,
            file_text: None,
            inputs: Inputs::watch(),
            saved,
            history,
        }
    }

    pub fn unsaved(name: &str, content: Content) -> Self {
        Self { saved: None, ..Self::new(name, content) }
    }

    pub fn open(path: &Path, registry: &Registry, job: &Job) -> Result<Self> {
        let inputs = Inputs::watch();
        let content = Content::open(path, registry, job)?;
        let own_file = (files::extension(path) == "toml").then(|| path.to_owned());
        let mut document = Self { path: own_file, inputs, ..Self::new(&file_name(path), content) };
        document.note_own_file();
        Ok(document)
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved.as_ref() != Some(&self.content)
    }

    /// The name without its extension, to suggest for a new file.
    pub fn stem(&self) -> String {
        file_name(Path::new(&self.name).with_extension(""))
    }

    /// The file that Save writes, if there is one yet.
    pub fn own_file(&self) -> Option<&Path> {
        self.path.as_deref().or(self.bare_grammar().map(|(file, _)| file))
    }

    /// A grammar's file and its text, if they hold the whole of a recipe that sets nothing else.
    fn bare_grammar(&self) -> Option<(&Path, &str)> {
        let Content::Plant(recipe) = &self.content else { return None };
        let source =
            recipe.source.as_ref().filter(|&source| *recipe == Recipe::of_grammar(source.clone()))?;
        source.file.as_deref().zip(source.text.as_deref())
    }

    fn note_own_file(&mut self) {
        self.file_text = self.own_file().and_then(files::old_text);
    }

    /// Whether another program has changed the document's own file. One that has gone loses nothing.
    pub fn has_changed_on_disk(&self) -> bool {
        // A browser saves by downloading, which replaces nothing.
        !system::IN_BROWSER
            && self.own_file().and_then(files::old_text).is_some_and(|text| Some(text) != self.file_text)
    }

    /// Fails if writing a file, or the companions of an export, would replace one of the inputs.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        if system::IN_BROWSER {
            return Ok(());
        }
        self.inputs.add(self.content.files());
        self.inputs.check(path)?;
        export::companions(path).iter().try_for_each(|companion| self.inputs.check(companion))
    }

    /// Saves to the document's own file and returns it, or returns `None` if it has none yet.
    pub fn save(&mut self) -> Option<Result<PathBuf>> {
        if let Some(path) = self.path.clone() {
            return Some(self.save_as(&path).map(|()| path));
        }
        let (file, text) = self.bare_grammar().map(|(file, text)| (file.to_owned(), text.to_owned()))?;
        Some(self.save_grammar(&file, &text).map(|()| file))
    }

    pub fn save_as(&mut self, path: &Path) -> Result<()> {
        // Any recipe may be saved over: the only one that a document reads is its own.
        if files::extension(&system::real_path(path)) != "toml" && self.path.as_deref() != Some(path) {
            self.check_output(path)?;
        }
        // The comments are those that its file has now, which another program may have added to.
        let old_text = self.path.as_deref().and_then(|own| files::old_text(own).or(self.file_text.clone()));
        self.file_text = Some(self.content.save(path, old_text.as_deref())?);
        self.name = file_name(path);
        self.path = Some(path.to_owned());
        self.saved = Some(self.content.clone());
        Ok(())
    }

    /// Writes the selected plant's grammar, which from now on belongs to that file.
    pub fn save_grammar(&mut self, file: &Path, text: &str) -> Result<()> {
        let own = self.recipe().and_then(|recipe| recipe.source.as_ref()?.file.as_deref());
        if !own.is_some_and(|own| system::is_same_file(own, file)) {
            self.check_output(file)?;
        }
        files::write(file, text)?;
        let source = Source { text: Some(text.to_owned()), ..Source::from_file(file) };
        if let Some(recipe) = self.recipe_mut() {
            recipe.source = Some(source.clone());
        }
        if self.path.is_none() && matches!(self.content, Content::Plant(_)) {
            self.name = file_name(file);
            self.file_text = Some(text.to_owned());
            self.saved = Some(Content::Plant(Recipe::of_grammar(source)));
        }
        Ok(())
    }

    /// Makes a change that comes from a file, and so leaves a saved document saved.
    pub fn reload(&mut self, change: impl FnMut(&mut Recipe)) {
        let was_saved = !self.is_unsaved();
        self.recipe_mut().into_iter().for_each(change);
        if was_saved {
            self.saved = Some(self.content.clone());
        }
        if self.path.is_none() {
            self.note_own_file();
        }
    }

    /// Ties typed edits to their branches in the first tree that grows, before a change of seed or
    /// size can put them on others. It is no change of the user's, so there is nothing to undo or save.
    pub fn anchor_edits(&mut self, grown_from: &Content, grown: &Grown) {
        if self.content.has_unanchored_edits() && self.content == *grown_from {
            let was_saved = !self.is_unsaved();
            self.commit();
            self.content.anchor_edits(grown);
            self.history.amend(&self.content);
            if was_saved {
                self.saved = Some(self.content.clone());
            }
        }
    }

    /// The index of the selected plant, both in the garden and in its scene.
    pub fn plant_index(&self) -> Option<usize> {
        match (&self.content, self.selected) {
            (Content::Plant(_), _) => Some(0),
            (Content::Garden(garden), Part::Plant(index)) if index < garden.plants.len() => Some(index),
            _ => None,
        }
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.content {
            Content::Plant(recipe) => Some(recipe),
            Content::Garden(garden) => Some(&garden.plants[self.plant_index()?].recipe),
        }
    }

    pub fn recipe_mut(&mut self) -> Option<&mut Recipe> {
        self.plant_index().and_then(|index| self.content.recipe_at(index))
    }

    pub fn garden(&self) -> Option<&Garden> {
        if let Content::Garden(garden) = &self.content { Some(garden) } else { None }
    }

    pub fn garden_mut(&mut self) -> Option<&mut Garden> {
        if let Content::Garden(garden) = &mut self.content { Some(garden) } else { None }
    }

    /// Ends one step of undo.
    pub fn commit(&mut self) {
        self.history.commit(&self.content);
    }

    pub fn can_undo(&self) -> bool {
        self.history.can_undo(&self.content)
    }

    pub fn can_redo(&self) -> bool {
        self.history.can_redo(&self.content)
    }

    pub fn undo(&mut self) {
        self.history.undo(&mut self.content);
    }

    pub fn redo(&mut self) {
        self.history.redo(&mut self.content);
    }
}
