//! Grammars and six-number files, from text to a word and a tree.
#![no_main]

use arborlab::Result;
use arborlab::lsystem::{Grammar, Surroundings};
use arborlab::params::{Params, Settings};

fn grow(text: &str) -> Result<()> {
    let grammar = Grammar::parse(text)?;
    let job = arborlab_fuzz::small_job();
    let settings = Settings::from([("iterations".into(), 3.into())]);
    let growth =
        grammar.growth(&Params::resolve(&grammar.schema()?, &settings)?, 1, Surroundings::default())?;
    let word = growth.derive(&job)?;
    std::hint::black_box(word.display(&grammar).to_string());
    assert!(growth.draw(&word, &job)?.positions().iter().all(|point| point.is_finite()));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = grow(&String::from_utf8_lossy(bytes));
});
