//! Arbaro's species files, and the trees that they describe.
#![no_main]

use arborlab::recipe::Grower;
use arborlab::Recipe;
use arborlab_fuzz::{saved, small_job};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let grower = Grower::default();
    let job = small_job();
    if let Ok(recipe) = Recipe::open(&saved("xml", bytes), grower.registry(), &job) {
        // Millions of leaves are allowed, and would only slow the search.
        let _ = grower.grow(&recipe.with("leaf_quality", 0.01), &job);
    }
});
