//! Recipes, studies, gardens, proctree's JSON, and a renderer's requests.
#![no_main]

use arborlab::garden::Garden;
use arborlab::recipe::Grower;
use arborlab::study::Study;
use arborlab::{Recipe, export};
use arborlab_fuzz::{saved, small_job};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let grower = Grower::default();
    let job = small_job();
    let registry = grower.registry();
    match bytes.first() {
        Some(b'{') => drop(Recipe::open(&saved("json", bytes), registry, &job)),
        Some(b'0'..=b'9') => drop(export::serve(bytes, std::io::sink(), &grower, &job)),
        _ => {
            let path = saved("toml", bytes);
            let _ = Study::load(&path, registry, &job);
            let _ = Recipe::load(&path, registry);
            let _ = Garden::open(&path, registry);
        }
    }
});
