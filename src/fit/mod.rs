//! From a picture to an L-system that draws it. `docs/fitting.md` describes the three methods.
//!
//! ```no_run
//! use arborlab::Job;
//! use arborlab::fit::{Method, Options, Picture, fit};
//!
//! let mask = Picture::read("oak.jpg".as_ref())?.mask(None)?;
//! let found = fit(&mask, &Options::new(Method::Trace), &Job::new(), |_| {})?;
//! println!("IoU {:.2}\n{}", found.iou, found.grammar);
//! # Ok::<(), arborlab::Error>(())
//! ```

mod declared;
mod fitness;
mod format_word;
mod general;
mod rules;
mod search;
mod stroke;
#[cfg(test)]
mod tests;
mod trace;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub use crate::picture::{Mask, Picture};
pub use stroke::Stroke;

use crate::error::{Error, Result};
use crate::files;
use crate::generators::Source;
use crate::job::{Job, Offer};
use crate::lsystem::{Grammar, Surroundings};
use crate::params::Params;
use crate::tree::Tree;
use crate::wire;
use fitness::Target;
use search::Outcome;

/// The largest budget of evaluations.
const MAX_EVALUATIONS: usize = 1_000_000_000;

/// A way from a picture to a grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Method {
    /// Follows the plant's skeleton, and writes it as one long word.
    Trace,
    /// Evolves the numbers of a general tree grammar, or of the user's own.
    Parameters,
    /// Evolves short rules.
    Rules,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Trace, Self::Parameters, Self::Rules];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trace => "trace",
            Self::Parameters => "parameters",
            Self::Rules => "rules",
        }
    }
}

/// How to fit. A method ignores the options that belong to the others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The seed of every random choice.
    pub seed: u64,
    /// How many candidates a search tries, if not the method's own number.
    pub evaluations: Option<usize>,
    /// Makes a search draw every candidate afresh: the yardstick for the genetic one.
    pub random: bool,
    /// How far a trace is spread in depth: 0 is flat, and 1 is about as deep as it is wide.
    pub depth: f32,
    /// A grammar whose declared parameters are searched, in place of the general one's.
    pub grammar: Option<Source>,
}

impl Options {
    /// A method with its defaults.
    pub fn new(method: Method) -> Self {
        Self { method, seed: 1, evaluations: None, random: false, depth: 0.0, grammar: None }
    }

    /// How many candidates will be tried.
    pub fn budget(&self) -> usize {
        match self.method {
            Method::Trace => 0,
            Method::Parameters if self.grammar.is_some() => self.evaluations.unwrap_or(4000),
            Method::Parameters => self.evaluations.unwrap_or(250_000),
            Method::Rules => self.evaluations.unwrap_or(500_000),
        }
    }

    /// The user's grammar, if its parameters are what is searched.
    fn own_grammar(&self) -> Option<&Source> {
        self.grammar.as_ref().filter(|_| self.method == Method::Parameters)
    }

    /// Where that grammar's files are.
    fn folder(&self) -> Option<PathBuf> {
        self.own_grammar()?.file.as_deref().map(files::folder_of)
    }

    fn check(&self) -> Result<()> {
        if !(0.0..=2.0).contains(&self.depth) {
            Err(Error::input(format!("the depth cannot be {}; it takes 0 to 2", self.depth)))
        } else if self.method != Method::Trace && !(1..=MAX_EVALUATIONS).contains(&self.budget()) {
            let budget = self.budget();
            Err(Error::limit(format!("a budget of {budget} is outside the limits of 1 to {MAX_EVALUATIONS}")))
        } else {
            Ok(())
        }
    }
}

/// A search as it runs.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Progress {
    /// The best candidate so far, in the picture's pixels.
    #[serde(with = "wire::bulk")]
    pub strokes: Vec<Stroke>,
    /// Counts of evaluations, each with the best fitness by then, from 0 to 1.
    pub history: Vec<(usize, f32)>,
}

/// A grammar, and how well it draws the picture when its text is read and grown again.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The text of a `.lsys` file.
    pub grammar: String,
    /// The method's own measure: `plain_iou` for a trace, and `widened_iou` for a search.
    pub iou: f64,
    /// The intersection over union of the mask and the grammar's wood, seen from +Z.
    pub plain_iou: f64,
    /// The same, with both widened by 1% of the plant's height.
    pub widened_iou: f64,
    /// What the grammar draws, in the picture's pixels.
    #[serde(with = "wire::bulk")]
    pub strokes: Vec<Stroke>,
    /// As in [`Progress`]; empty for a trace.
    pub history: Vec<(usize, f32)>,
    /// How many candidates were tried.
    pub evaluations: usize,
    /// Whether the search was stopped before its budget was spent.
    pub cancelled: bool,
}

/// Finds a grammar that draws a mask. A search shows `watch` its progress about 200 times, and
/// gives its best so far if the job is cancelled.
pub fn fit(mask: &Mask, options: &Options, job: &Job, watch: impl FnMut(&Progress)) -> Result<Fit> {
    fit_offering(mask, options, job, watch, &|_| {})
}

/// The same. With each report, `offer` may ask for the fit that stopping there would give.
pub(crate) fn fit_offering(
    mask: &Mask,
    options: &Options,
    job: &Job,
    mut watch: impl FnMut(&Progress),
    offer: Offer<Fit>,
) -> Result<Fit> {
    options.check()?;
    mask.warnings().into_iter().for_each(|doubt| job.warn(format!("{doubt}: check the mask")));
    let settings =
        search::Settings { seed: options.seed, budget: options.budget(), is_random: options.random };
    let watch = &mut |strokes: &[Stroke], best: Outcome| {
        watch(&Progress { strokes: stroke::over(mask, strokes), history: best.history.clone() });
        offer(&|| conclude(best.clone(), mask, options, job));
    };
    let outcome = match (options.method, options.own_grammar()) {
        (Method::Trace, _) => {
            Outcome { grammar: trace::trace(mask, options.depth, options.seed, job)?, history: Vec::new() }
        }
        (Method::Rules, _) => search::run(&rules::Rules(&Target::new(mask)), &settings, job, watch),
        (_, None) => search::run(&general::General::new(mask), &settings, job, watch),
        (_, Some(source)) => source.parse(|text| {
            let target = Target::new(mask);
            Ok(search::run(
                &declared::Declared::new(&target, text, options.folder(), job)?,
                &settings,
                job,
                watch,
            ))
        })?,
    };
    conclude(outcome, mask, options, job)
}

/// Reads a grammar that was found, grows it, and scores it.
fn conclude(
    Outcome { mut grammar, history }: Outcome,
    mask: &Mask,
    options: &Options,
    job: &Job,
) -> Result<Fit> {
    let own = options.own_grammar();
    if own.is_none() {
        grammar.insert_str(
            0,
            &format!("# Fitted to a picture by arborlab's `{}` method.\n", options.method.name()),
        );
    }
    // A cancelled job could not draw the result.
    let last = Job::new().with_limits(job.limits());
    let tree = redraw(&Grammar::parse(&grammar)?, &Params::default(), options.folder().as_deref(), &last)?;

    // The scores are those of the text as it is read back, so they include its rounding.
    let mut strokes = Stroke::all_of(&tree);
    if strokes.is_empty() {
        let error = Error::input("the best grammar that was found draws no wood");
        return Err(own.map_or(error.clone(), |source| source.locate(error)));
    }
    stroke::stand(&mut strokes);
    let strokes = stroke::over(mask, &strokes);
    let [plain_iou, widened_iou] = stroke::overlaps(mask, &strokes);
    let iou = if options.method == Method::Trace { plain_iou } else { widened_iou };
    let evaluations = history.last().map_or(0, |&(count, _)| count);
    let cancelled = evaluations < options.budget();
    Ok(Fit { grammar, iou, plain_iou, widened_iou, strokes, history, evaluations, cancelled })
}

/// The tree that `grow` makes of a grammar, with its default seed.
fn redraw(grammar: &Grammar, params: &Params, folder: Option<&Path>, job: &Job) -> Result<Tree> {
    grammar.growth(params, 1, Surroundings { folder, ..Surroundings::default() })?.grow(job)
}
