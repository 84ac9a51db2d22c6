//! The L-system language and its turtle, after Prusinkiewicz and Lindenmayer, *The Algorithmic
//! Beauty of Plants* (1990). `docs/grammars.md` is the reference.
//!
//! ```
//! use arborlab::Job;
//! use arborlab::lsystem::{Grammar, Surroundings};
//! use arborlab::params::Params;
//!
//! let grammar = Grammar::parse("iterations: 1\naxiom: F\nF -> F[+F]F")?;
//! let growth = grammar.growth(&Params::default(), 1, Surroundings::default())?;
//! let word = growth.derive(&Job::new())?;
//! assert_eq!(word.display(&grammar).to_string(), "F[+F]F");
//! assert_eq!(growth.draw(&word, &Job::new())?.branch_count(), 3);
//! # Ok::<(), arborlab::Error>(())
//! ```

// From text to a grammar.
mod alphabet;
mod book;
mod expression;
mod functions;
mod grammar;
mod highlight;
mod parse;
mod parse_rule;
mod rule;
mod statement;
mod text;
mod validate;

// From a grammar to a word.
mod apical;
mod context;
mod derive;
mod growth;
mod machine;
mod parts;
mod rewrite;
mod word;
mod world;

// From a word to a tree.
mod draw;
mod finish;
mod organs;
mod paint;
mod polygon;
mod stencil;
mod turtle;

pub use grammar::Grammar;
pub use growth::Growth;
pub(crate) use highlight::{Token, highlight};
pub use word::Word;
pub use world::Surroundings;

/// Whether a text starts as a file in Šuljagić's six-number format does.
pub(crate) fn is_six_number_file(text: &str) -> bool {
    let (mut letters, _) = text::letters(&text[..text.floor_char_boundary(4096)]);
    statement::blank_comments(&mut letters);
    let rest = statement::six_numbers(text::Text::new(&letters)).map(|(_, rest)| rest.trim());
    // A table of numbers may start in the same way, but no axiom follows.
    rest.is_some_and(|rest| !rest.is_empty() && (rest.number().is_none() || statement::arrow(rest).is_some()))
}

#[cfg(test)]
mod tests;
