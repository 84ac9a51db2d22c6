//! One pass of parallel rewriting.
//!
//! The word is cut into chunks. Each first picks its rules, which gives the exact size of the new
//! word before any of it is made; then each writes its own part, so no part is copied twice.

use std::ops::Range;

use rayon::prelude::*;

use super::alphabet::{Alphabet, SYMBOLS};
use super::context::Neighbours;
use super::environment::Location;
use super::machine::Machine;
use super::rule::{Dispatch, NO_RULE, Rule, RuleSet};
use super::word::Word;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::rng::mix;

/// The most modules in a chunk, and about the most that one writes.
const CHUNK_READS: usize = 1 << 15;
const CHUNK_WRITES: usize = 1 << 19;

pub struct Pass<'a> {
    pub alphabet: &'a Alphabet,
    pub set: &'a RuleSet,
    pub word: &'a Word,
    /// Where each module is whose rules ask, in order.
    pub locations: &'a [Location],
    /// Its key seeds the pass.
    pub machine: &'a Machine<'a>,
    pub job: &'a Job,
}

#[derive(Default)]
struct Chunk {
    modules: Range<usize>,
    arguments: Range<usize>,
    /// The rule for each module whose rule must be chosen, in order.
    choices: Vec<u32>,
    has_choices: bool,
    new_modules: usize,
    new_arguments: usize,
}

/// The most modules, or arguments, in a word. Indices into one are 32 bits wide.
pub fn module_limit(job: &Job) -> usize {
    job.limits().modules.min(u32::MAX as usize - 1)
}

/// The error for a word that is too long. `size` says how long it would be.
pub fn too_long(size: &str, job: &Job) -> Error {
    let limit = module_limit(job);
    Error::limit(format!(
        "{size}, and the limit is {limit}; use fewer iterations, or in a command raise --max-modules"
    ))
}

/// Runs work on each item, on all threads if there are several. The first error in order is kept.
fn for_each<T: Send>(mut items: Vec<T>, work: impl Fn(&mut T) -> Result<()> + Sync) -> Result<Vec<T>> {
    match &mut items[..] {
        [one] => work(one)?,
        many => many.par_iter_mut().map(&work).find_first(Result::is_err).unwrap_or(Ok(()))?,
    }
    Ok(items)
}

impl Pass<'_> {
    /// The rewritten word; `None` if no rule applies to any module.
    pub fn run(&self) -> Result<Option<Word>> {
        let longest = self.set.rules.iter().map(|rule| rule.successor.symbols.len()).max().unwrap_or(0);
        // Claims on space are served in the order of the word, so a pass that senses is one chunk.
        let size = match self.locations.is_empty() {
            true => (CHUNK_WRITES / longest.max(1)).clamp(64, CHUNK_READS),
            false => self.word.len(),
        };

        // First count what each chunk holds, which tells where its arguments start.
        let ranges = (0..self.word.len()).step_by(size).map(|start| start..self.word.len().min(start + size));
        let chunks = ranges.map(|modules| (Chunk { modules, ..Chunk::default() }, false)).collect();
        let tallied = for_each(chunks, |(chunk, is_certain_to_change)| {
            *is_certain_to_change = self.tally(chunk);
            self.job.check()
        })?;
        let is_certain_to_change = tallied.iter().any(|&(_, changes)| changes);
        let mut chunks: Vec<Chunk> = tallied.into_iter().map(|(chunk, _)| chunk).collect();
        let mut start = 0;
        for chunk in &mut chunks {
            chunk.arguments = start..start + chunk.arguments.end;
            start = chunk.arguments.end;
        }
        if !is_certain_to_change && !chunks.iter().any(|chunk| chunk.has_choices) {
            return Ok(None);
        }

        // Then choose the rules, which gives the size of what each chunk will write.
        let neighbours = Neighbours::new(self.word, self.alphabet, self.set, self.job)?;
        let chunks = for_each(chunks, |chunk| self.choose_all(chunk, &neighbours))?;
        if !is_certain_to_change
            && chunks.iter().flat_map(|chunk| &chunk.choices).all(|&rule| rule == NO_RULE)
        {
            return Ok(None);
        }

        // Last, each chunk writes into its own part of the new word.
        let mut word = self.allocate(&chunks)?;
        let mut symbols = &mut word.symbols[..];
        let mut arguments = &mut word.arguments[..];
        let parts = chunks.iter().map(|chunk| {
            let symbols = symbols.split_off_mut(..chunk.new_modules).unwrap_or_default();
            (chunk, symbols, arguments.split_off_mut(..chunk.new_arguments).unwrap_or_default())
        });
        for_each(parts.collect(), |(chunk, symbols, arguments)| {
            self.write(chunk, &neighbours, symbols, arguments)
        })?;
        Ok(Some(word))
    }

    fn allocate(&self, chunks: &[Chunk]) -> Result<Word> {
        let modules = chunks.iter().map(|chunk| chunk.new_modules).sum();
        let arguments = chunks.iter().map(|chunk| chunk.new_arguments).sum();
        for (count, what) in [(modules, "modules"), (arguments, "arguments")] {
            if count > module_limit(self.job) {
                return Err(too_long(&format!("the word would grow to {count} {what}"), self.job));
            }
        }
        Ok(Word { symbols: vec![0; modules], arguments: vec![0.0; arguments] })
    }

    /// Sizes what the chunk reads, and what it writes if every module whose rule must be chosen stays.
    /// Returns whether some rule is sure to apply.
    fn tally(&self, chunk: &mut Chunk) -> bool {
        let mut counts = [0_u32; SYMBOLS];
        let mut changes = false;
        for &symbol in &self.word.symbols[chunk.modules.clone()] {
            counts[symbol as usize] += 1;
        }
        for (symbol, _) in self.alphabet.iter().filter(|&(symbol, _)| counts[symbol as usize] > 0) {
            let count = counts[symbol as usize] as usize;
            let arity = self.alphabet.arity(symbol);
            let (modules, arguments) = match self.set.dispatch[symbol as usize] {
                Dispatch::Always(rule) => {
                    changes = true;
                    let successor = &self.set.rules[rule as usize].successor;
                    (successor.symbols.len(), successor.arguments.len())
                }
                dispatch => {
                    chunk.has_choices |= dispatch == Dispatch::Depends;
                    (1, arity)
                }
            };
            chunk.arguments.end += count * arity;
            chunk.new_modules += count * modules;
            chunk.new_arguments += count * arguments;
        }
        changes
    }

    /// Calls `visit` with the index and the arguments' range of each module that has a rule.
    #[inline]
    fn visit(
        &self,
        chunk: &Chunk,
        purpose: u64,
        mut visit: impl FnMut(usize, Range<usize>, &mut Machine) -> Result<()>,
    ) -> Result<()> {
        let mut machine = self.machine.clone();
        let mut locations = self.locations.iter();
        let mut argument = chunk.arguments.start;
        let key = mix(self.machine.key ^ purpose);
        for (index, &symbol) in chunk.modules.clone().zip(&self.word.symbols[chunk.modules.clone()]) {
            let first = argument;
            argument += self.alphabet.arity(symbol);
            if self.set.rewrites(symbol) {
                self.job.check()?;
                if self.set.senses[symbol as usize] {
                    machine.location = locations.next().copied().unwrap_or_default();
                }
                machine.key = key.wrapping_add(index as u64);
                visit(index, first..argument, &mut machine)?;
            }
        }
        Ok(())
    }

    fn choose_all(&self, chunk: &mut Chunk, neighbours: &Neighbours) -> Result<()> {
        if !chunk.has_choices {
            return Ok(());
        }
        let mut choices = Vec::new();
        let mut weights = Vec::new();
        let mut modules = chunk.new_modules;
        let mut arguments = chunk.new_arguments;
        self.visit(chunk, 0, |index, own, machine| {
            let symbol = self.word.symbols[index];
            let own = &self.word.arguments[own];
            if self.set.dispatch[symbol as usize] == Dispatch::Depends {
                let in_context =
                    |rule: &Rule, machine: &mut Machine| neighbours.matches(rule, index, machine);
                let choice = self.set.choose(symbol, own, machine, &mut weights, in_context)?;
                if let Some(Rule { successor, .. }) = self.set.rules.get(choice as usize) {
                    modules = modules + successor.symbols.len() - 1;
                    arguments = arguments + successor.arguments.len() - own.len();
                }
                choices.push(choice);
            }
            Ok(())
        })?;
        chunk.choices = choices;
        chunk.new_modules = modules;
        chunk.new_arguments = arguments;
        Ok(())
    }

    fn write(
        &self,
        chunk: &Chunk,
        neighbours: &Neighbours,
        symbols: &mut [u8],
        arguments: &mut [f64],
    ) -> Result<()> {
        let old = self.word;
        let mut choices = chunk.choices.iter();
        // Modules that stay are copied in runs, from these marks up to the next that changes.
        let mut read = chunk.modules.start;
        let mut read_arguments = chunk.arguments.start;
        let mut written = 0;
        let mut written_arguments = 0;
        self.visit(chunk, 1, |index, own, machine| {
            let choice = match self.set.dispatch[old.symbols[index] as usize] {
                Dispatch::Always(rule) => rule,
                _ => choices.next().copied().unwrap_or(NO_RULE),
            };
            let Some(rule) = self.set.rules.get(choice as usize) else { return Ok(()) };
            append(symbols, &mut written, &old.symbols[read..index]);
            append(symbols, &mut written, &rule.successor.symbols);
            append(arguments, &mut written_arguments, &old.arguments[read_arguments..own.start]);
            read = index + 1;
            read_arguments = own.end;
            if !rule.successor.arguments.is_empty() {
                if rule.has_context() {
                    neighbours.matches(rule, index, machine);
                }
                machine.bind(rule.predecessor.variables, &old.arguments[own]);
                rule.compute_arguments(machine, &mut arguments[written_arguments..])?;
                written_arguments += rule.successor.arguments.len();
            }
            Ok(())
        })?;
        append(symbols, &mut written, &old.symbols[read..chunk.modules.end]);
        append(arguments, &mut written_arguments, &old.arguments[read_arguments..chunk.arguments.end]);
        Ok(())
    }
}

#[inline]
fn append<T: Copy>(target: &mut [T], written: &mut usize, items: &[T]) {
    if !items.is_empty() {
        target[*written..][..items.len()].copy_from_slice(items);
        *written += items.len();
    }
}
