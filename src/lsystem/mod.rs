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
mod dead_rules;
mod expression;
mod functions;
mod grammar;
mod highlight;
mod notation;
mod parse;
mod parse_rule;
mod read;
mod rule;
mod slips;
mod statement;
mod text;
mod validate;
mod warning;

// From a grammar to a word.
mod apical;
mod context;
mod crown_parts;
mod derive;
mod environment;
mod growth;
mod machine;
mod rewrite;
mod wood_log;
mod wood_only;
mod word;

// From a word to a tree.
mod color;
mod draw;
mod finish;
mod organs;
mod polygon;
mod polygon_cache;
mod turtle;

pub use environment::Surroundings;
pub use grammar::Grammar;
pub use growth::Growth;
pub use highlight::{Token, highlight};
pub use notation::ReadOptions;
pub use warning::Warning;
pub use word::Word;

#[cfg(test)]
mod tests;
