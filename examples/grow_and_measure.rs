//! Grows a tree in the teapot, and measures it.

use arborlab::{Job, Recipe, Registry, grow, metrics::Metrics};

fn main() -> arborlab::Result<()> {
    let recipe = Recipe::new("colonization").with_crown("teapot").with_branches(10_000);
    let plant = grow(&recipe, &Registry::default(), &Job::new())?;
    println!("{:#?}", Metrics::of(plant.tree(), plant.crown()));
    Ok(())
}
