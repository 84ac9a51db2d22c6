//! Grows a grammar. With none it grows the built-in topiary, which is pruned by the crown as it
//! grows (Prusinkiewicz, James and Měch 1994).

mod source;

use std::sync::{Arc, LazyLock};

use serde::Deserialize;

use super::{
    Dial, Generator, Provenance, Request, Source, SourceKind, Step, Variant, clip_to_crown, variant_param,
};
use crate::error::Result;
use crate::files;
use crate::lsystem::{Grammar, Surroundings, Word};
use crate::params::{Param, Params, Schema, Settings, Value};
use crate::tree::Tree;

/// The grammar that grows when a recipe names none.
const DEFAULT_GRAMMAR: &str = include_str!("topiary.lsys");
const CLASSIC_GRAMMAR: &str = include_str!("topiary-classic.lsys");

/// A grammar that declares this parameter takes it as the number of branches to aim for.
const SIZE_PARAMETER: &str = "shoots";
/// How much of the word a step's caption shows.
const CAPTION_MODULES: usize = 200;

pub struct LSystem;

fn built_in(is_classic: bool) -> Arc<Grammar> {
    static COMPILED: LazyLock<[Arc<Grammar>; 2]> = LazyLock::new(|| {
        [DEFAULT_GRAMMAR, CLASSIC_GRAMMAR].map(|text| Arc::new(Grammar::parse(text).expect("it is built in")))
    });
    COMPILED[usize::from(is_classic)].clone()
}

/// The parameters that every grammar's growth reads. Those that a grammar declares are its own.
#[derive(Deserialize)]
struct Options {
    iterations: usize,
    /// Only the built-in grammar has variants.
    variant: Option<Variant>,
    /// Text if the file may hold several systems. A grammar may also declare a number of this name.
    pick: Option<Value>,
}

impl Options {
    fn grammar(&self, source: Option<&Source>) -> Result<Arc<Grammar>> {
        match (source, &self.pick) {
            (Some(source), Some(Value::Text(pick))) => source.grammar(Some(pick)),
            (Some(source), _) => source.grammar(None),
            (None, _) => Ok(built_in(self.variant == Some(Variant::Classic))),
        }
    }
}

/// A grammar's parameters. Those that it declares, but for its size, may be tuned over their ranges.
fn tunable_schema(grammar: &Grammar) -> Result<Schema> {
    let mark = |param: Param| match param.range() {
        Some(range) if param.name != SIZE_PARAMETER && grammar.declared().contains(&param) => {
            param.tunable(range)
        }
        _ => param,
    };
    Ok(grammar.schema()?.into_iter().map(mark).collect())
}

impl Generator for LSystem {
    fn name(&self) -> &str {
        "lsystem"
    }

    fn summary(&self) -> &str {
        "Rewrites a word by a grammar and draws it with a turtle (Prusinkiewicz and Lindenmayer 1990); \
         its own grammar is pruned by the crown as it grows."
    }

    fn schema(&self, source: Option<&Source>) -> Result<Schema> {
        match source {
            Some(source) => {
                let (grammar, pick) = source::first_grammar(source)?;
                Ok([pick, tunable_schema(&grammar).map_err(|error| source.locate(error))?].concat())
            }
            None => Ok([vec![variant_param()], tunable_schema(&built_in(false))?].concat()),
        }
    }

    fn provenance(&self, params: &Params, source: Option<&Source>) -> Provenance {
        // A user's grammar is rewritten and drawn as the book says.
        if source.is_some() { Provenance::Published } else { Provenance::Published.if_classic(params, &[]) }
    }

    fn reads(&self) -> Option<SourceKind> {
        Some(SourceKind::Grammar)
    }

    fn picks(&self, source: &Source) -> Vec<String> {
        source::system_names(source)
    }

    fn built_in_source(&self, settings: &Settings) -> Option<&str> {
        let is_classic = settings.get("variant") == Some(&"classic".into());
        Some(if is_classic { CLASSIC_GRAMMAR } else { DEFAULT_GRAMMAR })
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        let options: Options = request.params.read()?;
        let grown = grow(&*options.grammar(request.source)?, request);
        grown.map_err(|error| match request.source {
            Some(source) => source.locate(error),
            None => error,
        })
    }

    fn dial(&self, request: &Request, branches: usize) -> Option<Dial> {
        let options: Options = request.params.read().ok()?;
        let grammar = options.grammar(request.source).ok()?;
        Some(match grammar.declared().iter().any(|param| param.name == SIZE_PARAMETER) {
            true => Dial::power(SIZE_PARAMETER, branches as f64, 1.0),
            false => Dial::steps("iterations", options.iterations.div_ceil(2) as i64),
        })
    }
}

fn grow(grammar: &Grammar, request: &Request) -> Result<Tree> {
    let job = request.job;
    let blocks = |start, end| request.blocks(start, end);
    let folder = request.source.and_then(|source| source.file.as_deref()).map(files::folder_of);
    let is_alone = request.obstacles.is_empty() && request.rivals.is_empty();
    let around = Surroundings {
        crown: request.crown,
        folder: folder.as_deref(),
        radii: request.radii,
        is_blocked: if is_alone { None } else { Some(&blocks) },
    };
    let growth = grammar.growth(request.params, request.seed, around)?;
    growth.warn(job);
    let trim = |tree, request: &Request| match (grammar.asks_about_crown(), grammar.is_placed()) {
        (true, _) => clip_to_crown::clip(tree, None, request),
        (false, true) => clip_to_crown::clip(tree, request.crown, request),
        (false, false) => clip_to_crown::fit(tree, request),
    };
    if request.observer.is_none() {
        return growth.grow_trimmed(job, |tree| trim(tree, request));
    }
    let show = |step: usize, word: &Word| {
        let caption =
            format!("step {step}, {} modules: {}", word.len(), word.excerpt(grammar, CAPTION_MODULES));
        // A young plant's warnings are not the adult's.
        let job = &job.part();
        let tree = growth.draw_trimmed(word, job, |tree| trim(tree, &Request { job, ..*request }))?;
        let drawn = (1..tree.node_count()).filter(|&node| tree.drawn[node]);
        let lines = drawn.map(|node| [tree.positions[tree.parent(node)], tree.positions[node]]).collect();
        request.show(|| Step { caption, lines, ..Step::default() });
        Ok(())
    };
    let word = growth.derive_watched(job, Some(&show))?;
    growth.draw_trimmed(&word, job, |tree| trim(tree, request))
}
