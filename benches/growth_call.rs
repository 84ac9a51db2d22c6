//! The Rust side of `python_package.py`. For each generator that a line of input names, it prints the
//! seconds of one call that grows 100,000 branches in the teapot.

use std::time::Instant;

use arborlab::recipe::Grower;
use arborlab::{Job, Recipe, Result};

fn main() -> Result<()> {
    // `cargo bench` alone gives it no input.
    if std::env::args().all(|argument| argument != "--serve") {
        return Ok(());
    }
    let grower = Grower::default();
    for generator in std::io::stdin().lines() {
        let recipe = Recipe::new(generator?.trim()).with_crown("teapot").with_branches(100_000);
        let start = Instant::now();
        grower.grow(&recipe, &Job::new())?;
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
