//! Other programs' notations, from text to a translation and a tree.
#![no_main]

use arborlab::Result;
use arborlab::lsystem::{Grammar, ReadOptions, Surroundings};
use arborlab::params::{Params, Settings};

fn grow(text: &str) -> Result<()> {
    // What follows a form feed is cpfg's view file.
    let (text, view) = text.split_once('\u{c}').map_or((text, None), |(text, view)| (text, Some(view)));
    let last = Grammar::system_names(text).pop();
    let mut options = ReadOptions::default();
    options.view = view;
    options.pick = last.as_deref();
    let grammar = Grammar::read(text, options)?;

    // A translation is a grammar of our own language.
    let Some(translation) = grammar.translation() else { return Ok(()) };
    assert_eq!(Grammar::parse(translation).expect("a translation compiles").notation(), None);

    let job = arborlab_fuzz::small_job();
    let settings = Settings::from([("iterations".into(), 3.into())]);
    let growth =
        grammar.growth(&Params::resolve(&grammar.schema()?, &settings)?, 1, Surroundings::default())?;
    assert!(growth.grow(&job)?.positions().iter().all(|point| point.is_finite()));
    Ok(())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = grow(&String::from_utf8_lossy(bytes));
});
