//! From the axiom to the finished word: steps, macros, and sizes that are known in advance.

use super::Growth;
use super::alphabet::{Action, CUT, SYMBOLS};
use super::apical::{self, Apical};
use super::rewrite::{Pass, module_limit, too_long};
use super::rule::{Dispatch, Rule, RuleSet};
use super::word::Word;
use crate::error::{Error, ErrorKind, Result};
use crate::job::Job;
use crate::rng::mix;

/// Rules for many steps at once are worth making for words of at least this many modules.
const LEAP_WORD: f64 = 100_000.0;
/// Such rules stop growing at about this many modules in all, so that they stay in the cache.
const LEAP_TABLE: usize = 8_000;

/// The numbers of the passes that have no step of their own, for their random draws.
pub const AXIOM: u64 = u64::MAX;
const DRAWING: u64 = u64::MAX - 1;
const HOMOMORPHISM: u64 = u64::MAX - 2;
/// The decomposition after a step has this number plus the step's.
const DECOMPOSITION: u64 = 1 << 32;

/// Sees the number of each step, and its word.
type Watcher<'a> = &'a dyn Fn(usize, &Word) -> Result<()>;

impl Growth<'_> {
    /// The word after all the steps.
    pub fn derive(&self, job: &Job) -> Result<Word> {
        self.derive_watched(job, None)
    }

    /// The same word, after `watch` has seen the axiom and the word at each step.
    pub(crate) fn derive_watched(&self, job: &Job, watch: Option<Watcher>) -> Result<Word> {
        let grammar = self.grammar;
        let size = self.predict_length(job)?;
        let is_plain = grammar.macros.rules.is_empty() && grammar.alphabet.arities == [0; SYMBOLS];
        self.environment.forget_claims();

        // All three ways give a word by the same rules. The first two are quicker where they apply.
        if is_plain && watch.is_none() && size.is_some_and(|size| size > LEAP_WORD) {
            self.derive_in_leaps(job)
        } else if apical::applies_to(grammar) {
            self.derive_at_tips(job, watch)
        } else {
            self.derive_step_by_step(job, watch)
        }
    }

    fn derive_at_tips(&self, job: &Job, watch: Option<Watcher>) -> Result<Word> {
        let mut plant = Apical::new(self, self.machine(AXIOM, 0), job)?;
        for step in 0..=self.iterations {
            if step > 0 {
                job.advance(step as f32 / self.iterations as f32)?;
                plant.step(self.key(step as u64)).map_err(|error| at_step(error, step))?;
            }
            if let Some(watch) = watch {
                watch(step, &plant.word()?)?;
            }
            if !plant.has_buds() {
                break;
            }
        }
        plant.word()
    }

    pub(super) fn derive_step_by_step(&self, job: &Job, watch: Option<Watcher>) -> Result<Word> {
        let grammar = self.grammar;
        let has_cuts = grammar.writes(CUT);
        let has_queries = grammar.has(Action::is_query);
        let mut word = self.axiom(job)?;
        for step in 0..=self.iterations {
            if step > 0 {
                job.advance(step as f32 / self.iterations as f32)?;
                if has_cuts {
                    word = word.without_cuts(&grammar.alphabet, job)?.unwrap_or(word);
                }
                let at_step = |error| at_step(error, step);
                if let Some(next) =
                    self.rewrite(&grammar.growth, &word, step as u64, step, job).map_err(at_step)?
                {
                    word = next;
                    word = self.expand_macros(word, step as u64, step, job).map_err(at_step)?;
                }
                word = self.decompose(word, step, job).map_err(at_step)?;
            }
            if has_queries {
                self.answer_queries(&mut word, job)?;
            }
            if let Some(watch) = watch {
                watch(step, &word)?;
            }
        }
        Ok(word)
    }

    /// With plain rules, what a module becomes after many steps is itself one rule. The last steps,
    /// which are nearly all the work, then come down to copying long runs.
    fn derive_in_leaps(&self, job: &Job) -> Result<Word> {
        let growth = &self.grammar.growth;
        let mut word = self.axiom(job)?;
        let kinds =
            self.grammar.alphabet.iter().map(|(symbol, _)| symbol).filter(|&symbol| growth.rewrites(symbol));
        let mut table: Vec<_> =
            kinds.map(|symbol| (symbol, Word { symbols: vec![symbol], ..Word::default() })).collect();
        let advance = |set: &RuleSet, word: &mut Word| -> Result<()> {
            if let Some(next) = self.rewrite(set, word, 0, 0, job)? {
                *word = next;
            }
            Ok(())
        };

        // Rewrite each kind by itself, for as many steps as keep the table small.
        let mut leap = 0;
        while leap == 0
            || leap < self.iterations && table.iter().map(|(_, word)| word.len()).sum::<usize>() < LEAP_TABLE
        {
            table.iter_mut().try_for_each(|(_, word)| advance(growth, word))?;
            leap += 1;
        }
        let leaps =
            RuleSet::new(table.into_iter().map(|(symbol, word)| Rule::plain(symbol, word.symbols)).collect());

        // The odd steps come first, while the word is short.
        (0..self.iterations % leap).try_for_each(|_| advance(growth, &mut word))?;
        (0..self.iterations / leap).try_for_each(|_| advance(&leaps, &mut word))?;
        Ok(word)
    }

    /// The word as the turtle reads it, if drawing rules or cuts make that another one.
    pub(super) fn drawn_form(&self, word: &Word, job: &Job) -> Result<Option<Word>> {
        let grammar = self.grammar;
        let last = self.iterations;
        let mapped =
            self.repeat(&grammar.homomorphism, self.homomorphism_depth, word, HOMOMORPHISM, last, job)?;
        let drawn =
            self.rewrite(&grammar.drawing, mapped.as_ref().unwrap_or(word), DRAWING, last, job)?.or(mapped);
        let drawn = drawn.map(|drawn| self.expand_macros(drawn, DRAWING, last, job)).transpose()?;
        Ok(drawn.as_ref().unwrap_or(word).without_cuts(&self.grammar.alphabet, job)?.or(drawn))
    }

    fn axiom(&self, job: &Job) -> Result<Word> {
        let axiom = &self.grammar.axiom;
        let mut arguments = vec![0.0; axiom.successor.arguments.len()];
        axiom.compute_arguments(&mut self.machine(AXIOM, 0), &mut arguments)?;
        let word =
            self.expand_macros(Word { symbols: axiom.successor.symbols.clone(), arguments }, 0, 0, job)?;
        self.decompose(word, 0, job)
    }

    fn rewrite(&self, set: &RuleSet, word: &Word, pass: u64, step: usize, job: &Job) -> Result<Option<Word>> {
        if set.rules.is_empty() {
            return Ok(None);
        }
        let locations = if set.senses.contains(&true) {
            self.locate_modules(word, &set.senses, job)?
        } else {
            Vec::new()
        };
        Pass {
            alphabet: &self.grammar.alphabet,
            set,
            word,
            locations: &locations,
            machine: &self.machine(pass, step),
            job,
        }
        .run()
    }

    /// Applies some rules until none matches, or for so many rounds; `None` if none ever does.
    fn repeat(
        &self,
        set: &RuleSet,
        rounds: u64,
        word: &Word,
        pass: u64,
        step: usize,
        job: &Job,
    ) -> Result<Option<Word>> {
        let mut latest = None;
        for round in 1..=rounds {
            match self.rewrite(set, latest.as_ref().unwrap_or(word), mix(pass) ^ round, step, job)? {
                None => break,
                next => latest = next,
            }
        }
        Ok(latest)
    }

    /// No macro calls itself, so as many rounds as there are macros expand them all.
    fn expand_macros(&self, word: Word, pass: u64, step: usize, job: &Job) -> Result<Word> {
        let macros = &self.grammar.macros;
        Ok(self.repeat(macros, macros.rules.len() as u64, &word, pass, step, job)?.unwrap_or(word))
    }

    fn decompose(&self, word: Word, step: usize, job: &Job) -> Result<Word> {
        let pass = DECOMPOSITION + step as u64;
        match self.repeat(&self.grammar.decomposition, self.decomposition_depth, &word, pass, step, job)? {
            Some(parts) => self.expand_macros(parts, pass, step, job),
            None => Ok(word),
        }
    }

    /// The number of modules in the finished word, if every rule is certain to apply. A word that
    /// would pass the limit at any step is refused before it is begun.
    fn predict_length(&self, job: &Job) -> Result<Option<f64>> {
        let grammar = self.grammar;
        let is_certain = |set: &RuleSet| !set.dispatch.contains(&Dispatch::Depends);
        let decomposes = !grammar.decomposition.rules.is_empty();
        if !is_certain(&grammar.growth) || !is_certain(&grammar.macros) || decomposes || grammar.writes(CUT) {
            return Ok(None);
        }
        // The length that each kind reaches by itself, step by step.
        let through = |set: &RuleSet, lengths: Vec<f64>| -> Vec<f64> {
            let after = |(dispatch, &unchanged): (&Dispatch, &f64)| match *dispatch {
                Dispatch::Always(rule) => length(&set.rules[rule as usize], &lengths),
                _ => unchanged,
            };
            set.dispatch.iter().zip(&lengths).map(after).collect()
        };
        let expanded = |lengths| {
            (0..grammar.macros.rules.len()).fold(lengths, |lengths, _| through(&grammar.macros, lengths))
        };
        let mut lengths = expanded(vec![1.0; grammar.alphabet.modules.len()]);
        let mut largest = (0, length(&grammar.axiom, &lengths));
        for step in 1..=self.iterations {
            job.check()?;
            lengths = expanded(through(&grammar.growth, lengths));
            let size = length(&grammar.axiom, &lengths);
            largest = if size >= largest.1 { (step, size) } else { largest };
        }
        let size = match largest.1 {
            size if size <= module_limit(job) as f64 => return Ok(Some(length(&grammar.axiom, &lengths))),
            size if size < 1e15 => size.to_string(),
            size if size.is_finite() => format!("{size:.2e}"),
            _ => "more than 1e308".into(),
        };
        Err(too_long(&format!("after {} steps the word would have {size} modules", largest.0), job))
    }
}

/// An error that has no line says when it arose.
fn at_step(error: Error, step: usize) -> Error {
    match (error.line(), error.kind()) {
        (None, ErrorKind::Limit) => Error::limit(format!("at step {step}, {}", error.cause())),
        _ => error,
    }
}

fn length(rule: &Rule, lengths: &[f64]) -> f64 {
    rule.successor.symbols.iter().map(|&symbol| lengths[symbol as usize]).sum()
}
