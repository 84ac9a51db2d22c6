//! File writers. Each takes a scene as it stands: in its pose, at its age and in its season.

mod options;
mod skeleton;
mod text;

use std::path::Path;

pub use options::Options;

use crate::error::{Error, Result};
use crate::files;
use crate::job::Job;
use crate::scene::Scene;

/// A kind of file that [`write()`] makes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The skeleton as a table.
    Csv,
    /// The skeleton's topology, positions and end radii.
    Swc,
}

impl Format {
    /// Every format, the most used first.
    pub const ALL: &[Self] = &[Self::Csv, Self::Swc];

    /// The format that a path's extension names, in any letter case.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = files::extension(path);
        Self::ALL.iter().copied().find(|format| format.extension() == extension).ok_or_else(|| {
            let known: Vec<&str> = Self::ALL.iter().map(|format| format.extension()).collect();
            Error::input(format!("the extension names no export format; choose from {}", known.join(", ")))
                .in_file(path)
        })
    }

    /// The extension, in lower case and without its dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Csv => "csv",
            Self::Swc => "swc",
        }
    }

    /// A few words for menus and file dialogs.
    pub fn description(self) -> &'static str {
        match self {
            Self::Csv => "Skeleton table",
            Self::Swc => "SWC skeleton",
        }
    }
}

/// Writes a scene in the format that the path's extension names. A missing folder is made, and
/// an older file stays whole if the writing fails.
pub fn write(scene: &Scene, path: &Path, options: &Options, job: &Job) -> Result<()> {
    let format = Format::of(path)?;
    options.check()?;
    job.set_stage(format!("writing {}", path.display()));
    files::write_with(path, |out| match format {
        Format::Csv => skeleton::write_csv(scene, out, job),
        Format::Swc => skeleton::write_swc(scene, out, job),
    })
}
