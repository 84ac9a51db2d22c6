//! The browser's half of `benchmark.js`.

use arborlab::Job;
use arborlab::recipe::Grower;
use arborlab::study::{Comparison, Entry};
use wasm_bindgen::prelude::*;

/// The milliseconds that `arborlab compare --generators NAME --branches N --seeds 1 --repeats N` reports.
#[wasm_bindgen(js_name = timeGenerator)]
pub fn time_generator(name: &str, branches: usize, repeats: usize) -> Result<f64, JsError> {
    let (grower, job) = (Grower::default(), Job::new());
    let mut plan = Comparison::new(grower.registry());
    plan.entries = vec![Entry::parse(name, grower.registry(), &job)?];
    plan.targets = vec![branches];
    plan.seeds = vec![1];
    plan.repeats = repeats;
    let results = plan.run(&grower, &job, &mut |_| {})?;
    let outcome = &results.runs()[0].outcome;
    outcome.ms.ok_or_else(|| JsError::new(&outcome.note))
}
