//! What the window starts with.

use std::path::{Path, PathBuf};

use super::document::{Document, FIRST_PLANT};
use crate::error::Result;
use crate::generators::Registry;
use crate::job::Job;
use crate::picture::{Picture, is_picture};
use crate::recipe::Grower;
use crate::system;

/// How an [`App`](super::App) starts, and what it may use outside itself.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// A preset's name, or a crown, recipe, grammar, skeleton, garden or picture to open.
    pub file: Option<PathBuf>,
    /// Where unsaved work is copied, to be offered back after a crash; `None` keeps no copy.
    pub recovery_folder: Option<PathBuf>,
    /// Whether to ask for paths with the system's dialogs. Without them, paths are typed.
    pub system_dialogs: bool,
}

impl Default for Options {
    fn default() -> Self {
        let recovery_folder = system::data_folder().map(|folder| folder.join("recovery"));
        Self { file: None, recovery_folder, system_dialogs: true }
    }
}

/// The first document, which is read before there is a window so that a bad file opens none.
pub struct Start {
    pub grower: Grower,
    pub document: Document,
    pub picture: Option<PathBuf>,
    pub warnings: Vec<String>,
}

impl Start {
    pub fn new(registry: Registry, options: &Options) -> Result<Self> {
        let grower = Grower::new(registry);
        let job = Job::new();
        let picture = options.file.clone().filter(|file| is_picture(file));
        picture.as_deref().map(Picture::read).transpose()?;
        let file = options.file.as_deref().filter(|_| picture.is_none()).unwrap_or(Path::new(FIRST_PLANT));
        let document = Document::open(file, grower.registry(), &job)?;
        if let Some(crown) = document.recipe().and_then(|recipe| recipe.crown.as_ref())
            && Path::new(&crown.shape) == file
        {
            grower.placed_crown(crown)?;
        }
        Ok(Self { grower, document, picture, warnings: job.take_warnings() })
    }
}
