//! From the generator's adult tree to the plant that is shown.

use std::sync::Arc;

use super::plant::Adult;
use super::{Plant, Recipe};
use crate::error::Result;
use crate::job::Job;
use crate::look;
use crate::params::{Param, Params, Schema};
use crate::tree::{Pose, Tree};

/// The parameters that every plant has, and that never regrow it.
pub(super) fn schema() -> Schema {
    let thickness =
        Param::number("radius.scale", 1.0, 0.05..=20.0, "A factor on every radius.").logarithmic();
    [vec![thickness], look::schema()].concat()
}

/// Applies, in order: thickness, leaves, edits, age, season, and then forces and wind.
pub(super) fn finish(recipe: &Recipe, params: Params, adult: Adult, job: &Job) -> Result<Plant> {
    let mut tree = adult.tree.clone();
    thicken(&mut tree, params.float("radius.scale"));
    look::dress(&mut tree, &params, recipe.seed, job)?;
    look::apply_season(&mut tree, &params, recipe.seed);
    let bark = look::bark(&params, job)?;
    let pose = Arc::new(Pose::rest(&tree));
    Ok(Plant { recipe: recipe.clone(), params, adult, tree, pose, bark })
}

fn thicken(tree: &mut Arc<Tree>, factor: f32) {
    if factor != 1.0 {
        let tree = Arc::make_mut(tree);
        tree.radii.iter_mut().chain(&mut tree.start_radii).for_each(|radius| *radius *= factor);
    }
}
