//! The choices that shape an exported file.

use crate::error::{Error, Result};

/// How to export. A format ignores the options that it has no use for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The most triangles in each plant's mesh.
    pub triangles: Option<usize>,
    /// GLB: the number of levels of detail. Each has at most a quarter of the triangles of the last.
    pub levels: usize,
    /// GLB: whether bones follow the main limbs, with the wind as a looping animation.
    pub skin: bool,
    /// GLB: the most bones in a skin.
    pub bones: usize,
    /// RIB: whether each plant is a box and a `RunProgram` call, in place of its triangles.
    pub procedural: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { triangles: None, levels: 1, skin: false, bones: 64, procedural: false }
    }
}

impl Options {
    /// The smallest triangle budget.
    pub const MIN_TRIANGLES: usize = 50;
    /// The most levels of detail.
    pub const MAX_LEVELS: usize = 6;
    /// The most bones in a skin.
    pub const MAX_BONES: usize = 256;

    /// Fails if an option is out of its range.
    pub fn check(&self) -> Result<()> {
        if let Some(triangles) = self.triangles.filter(|&triangles| triangles < Self::MIN_TRIANGLES) {
            let least = Self::MIN_TRIANGLES;
            return Err(Error::input(format!("`triangles` cannot be {triangles}; it takes {least} or more")));
        }
        let ranges =
            [("levels", self.levels, 1, Self::MAX_LEVELS), ("bones", self.bones, 2, Self::MAX_BONES)];
        match ranges.into_iter().find(|&(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => {
                Err(Error::input(format!("`{name}` cannot be {value}; it takes {least} to {most}")))
            }
            None => Ok(()),
        }
    }
}
