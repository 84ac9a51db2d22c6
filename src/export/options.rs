//! The choices that shape an exported file.

use serde::{Deserialize, Serialize};

use super::bake::BILLBOARD;
use super::sidecar::Packing;
use crate::error::{Error, Result};

/// How to export. A format ignores the options that it has no use for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// The most triangles in each plant's mesh. In GLB and OBJ, twigs and leaves are baked into cards.
    pub triangles: Option<usize>,
    /// GLB: the budgets of the levels of detail after the first, from the largest down.
    pub coarser: Vec<usize>,
    /// GLB and OBJ: whether the last level of detail is two crossed pictures of the whole plant. With no
    /// budget and no other levels, it is the only one.
    pub billboard: bool,
    /// GLB and OBJ: whether each level after the first is a file of its own, such as `oak_LOD1.glb`.
    pub separate_levels: bool,
    /// GLB: the number of levels of detail. Each has at most a quarter of the triangles of the last.
    pub levels: usize,
    /// GLB: whether bones follow the main limbs, with the wind as a looping animation.
    pub skin: bool,
    /// GLB: the most bones in a skin.
    pub bones: usize,
    /// RIB: whether each plant is a box and a `RunProgram` call, in place of its triangles.
    pub procedural: bool,
    /// GLB, OBJ and PLY: whether the wood is one closed surface, as it always is in STL.
    pub fuse: bool,
    /// The least diameter of fused wood, in metres. With none, STL's is about 1/200 of the plant's size.
    pub thickness: Option<f32>,
    /// Whether leaves, petals and other organs are written.
    pub leaves: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            triangles: None,
            coarser: Vec::new(),
            billboard: false,
            separate_levels: false,
            levels: 1,
            skin: false,
            bones: 64,
            procedural: false,
            fuse: false,
            thickness: None,
            leaves: true,
        }
    }
}

impl Options {
    /// How hard its pictures are compressed: only a file for a game must be small.
    pub(super) fn packing(&self) -> Packing {
        if self.is_for_games() { Packing::Small } else { Packing::Quick }
    }

    /// The smallest triangle budget.
    pub const MIN_TRIANGLES: usize = 50;
    /// The most levels of detail.
    pub const MAX_LEVELS: usize = 6;
    /// The most bones in a skin.
    pub const MAX_BONES: usize = 256;

    /// The largest least thickness, in metres.
    pub const MAX_THICKNESS: f32 = 100.0;

    /// Whether any of the plant is to be reduced.
    pub(super) fn is_for_games(&self) -> bool {
        self.triangles.is_some() || self.billboard || self.meshed_levels() > 1
    }

    /// The levels of detail but for a billboard.
    fn meshed_levels(&self) -> usize {
        self.levels.max(1 + self.coarser.len())
    }

    /// The most levels of detail that are written.
    pub(super) fn level_count(&self) -> usize {
        let has_mesh = self.triangles.is_some() || self.meshed_levels() > 1;
        self.meshed_levels() + usize::from(self.billboard && has_mesh)
    }

    /// The budget of the finest level of detail.
    pub(super) fn first_budget(&self) -> Option<usize> {
        if self.billboard && self.level_count() == 1 { Some(BILLBOARD) } else { self.triangles }
    }

    /// The budget of a later level, if the one before it has `triangles`. Levels stop where nothing more
    /// can be saved.
    pub(super) fn next_budget(&self, level: usize, triangles: usize) -> Option<usize> {
        let quarter = Some(triangles / 4).filter(|&quarter| quarter >= Self::MIN_TRIANGLES);
        let meshed =
            self.coarser.get(level - 1).copied().or(quarter).filter(|_| level < self.meshed_levels());
        meshed.or((self.billboard && triangles > BILLBOARD).then_some(BILLBOARD))
    }

    /// The options of a file that holds only one level.
    pub(super) fn for_level(&self, budget: Option<usize>) -> Self {
        let triangles = budget.or(self.is_for_games().then_some(usize::MAX));
        Self { triangles, coarser: Vec::new(), billboard: false, levels: 1, ..self.clone() }
    }

    /// Fails if an option is out of its range.
    pub fn check(&self) -> Result<()> {
        let budgets: Vec<usize> = self.triangles.iter().chain(&self.coarser).copied().collect();
        if let Some(triangles) = budgets.iter().find(|&&triangles| triangles < Self::MIN_TRIANGLES) {
            let least = Self::MIN_TRIANGLES;
            return Err(Error::input(format!("`triangles` cannot be {triangles}; it takes {least} or more")));
        }
        if !budgets.is_sorted_by(|finer, coarser| finer > coarser) {
            return Err(Error::input("`triangles` lists the levels of detail from the largest budget down"));
        }
        if let Some(thickness) =
            self.thickness.filter(|thickness| !(0.0..=Self::MAX_THICKNESS).contains(thickness))
        {
            let most = Self::MAX_THICKNESS;
            return Err(Error::input(format!(
                "`thickness` cannot be {thickness}; it takes 0 to {most} metres"
            )));
        }
        if self.fuse && self.is_for_games() {
            return Err(Error::input(
                "`fuse` cannot go with a triangle budget or levels of detail; STL is fused without it, and takes a budget",
            ));
        }
        let levels =
            if self.coarser.is_empty() { self.levels } else { self.levels.max(1 + self.coarser.len()) };
        let ranges = [("levels", levels, 1, Self::MAX_LEVELS), ("bones", self.bones, 2, Self::MAX_BONES)];
        match ranges.into_iter().find(|&(_, value, least, most)| !(least..=most).contains(&value)) {
            Some((name, value, least, most)) => {
                Err(Error::input(format!("`{name}` cannot be {value}; it takes {least} to {most}")))
            }
            None => Ok(()),
        }
    }
}
