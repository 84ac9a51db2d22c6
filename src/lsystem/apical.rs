//! Derives a grammar that grows only at its tips, in time that does not depend on the steps.
//!
//! A rule that asks where it is needs the turtle, which would read the whole word at every step.
//! If only the last module of a branch is ever rewritten, nothing that is written moves again. So
//! each bud keeps its own turtle, what it writes goes to the end of a log, and the word is put in
//! order once.

use super::alphabet::{Action, CLOSE, CUT, SYMBOLS, Symbol};
use super::machine::Machine;
use super::rewrite::{module_limit, too_long};
use super::rule::{Rule, RuleSet};
use super::turtle::Turtle;
use super::word::MODULES_PER_CHECK;
use super::{Grammar, Growth, Word};
use crate::error::Result;
use crate::job::Job;

/// A bud takes as much memory as so many arguments.
pub const BUD_WEIGHT: usize = 12;

/// Whether rules ask where they are, and rewrite only modules that end a branch, with no context.
pub fn applies_to(grammar: &Grammar) -> bool {
    let mut may_grow: [bool; SYMBOLS] =
        std::array::from_fn(|symbol| grammar.growth.rewrites(symbol as Symbol));
    for _ in 0..grammar.macros.rules.len().min(SYMBOLS) {
        for rule in &grammar.macros.rules {
            let ends_in_bud = rule.successor.symbols.last().is_some_and(|&last| may_grow[last as usize]);
            may_grow[rule.predecessor.symbol as usize] |= ends_in_bud;
        }
    }
    let keeps_buds_last = |rule: &Rule| {
        rule.successor.symbols.windows(2).all(|pair| !may_grow[pair[0] as usize] || pair[1] == CLOSE)
    };
    let mut rules = grammar.growth.rules.iter().chain(&grammar.macros.rules).chain([&grammar.axiom]);
    grammar.growth.senses.contains(&true)
        && !grammar.has(Action::is_query)
        && !grammar.writes(CUT)
        && grammar.decomposition.rules.is_empty()
        && rules.all(|rule| !rule.has_context() && keeps_buds_last(rule))
}

/// A module that rules may rewrite.
#[derive(Clone, Copy)]
struct Bud {
    turtle: Turtle,
    symbol: Symbol,
    /// Its place among all the buds in the log, and that of its first argument.
    number: u32,
    first_argument: u32,
}

/// A stretch of the log.
#[derive(Clone, Copy, Default)]
struct Shoot {
    start: u32,
    end: u32,
    first_argument: u32,
    first_bud: u32,
}

/// A plant between two steps.
pub struct Apical<'a> {
    growth: &'a Growth<'a>,
    job: &'a Job,
    machine: Machine<'a>,
    log: Word,
    axiom: Shoot,
    /// What each bud in the log has become.
    shoots: Vec<Option<Shoot>>,
    /// The buds that are still there, in the order of the word.
    buds: Vec<Bud>,
    saved: Vec<Turtle>,
    /// The arguments of the successors that are being written.
    pending: Vec<f64>,
    weights: Vec<(u32, f64)>,
}

impl<'a> Apical<'a> {
    /// Writes the axiom, with the random draws of `machine`.
    pub fn new(growth: &'a Growth<'a>, machine: Machine<'a>, job: &'a Job) -> Result<Self> {
        let mut plant = Self {
            growth,
            job,
            machine,
            log: Word::default(),
            axiom: Shoot::default(),
            shoots: Vec::new(),
            buds: Vec::new(),
            saved: Vec::new(),
            pending: Vec::new(),
            weights: Vec::new(),
        };
        plant.axiom = plant.shoot(&growth.grammar.axiom, Turtle::new(&growth.style))?;
        Ok(plant)
    }

    pub fn has_buds(&self) -> bool {
        !self.buds.is_empty()
    }

    /// Rewrites every bud, with random draws that follow from `key`.
    pub fn step(&mut self, key: u64) -> Result<()> {
        self.machine.generation += 1;
        let grammar = self.growth.grammar;
        let room = Vec::with_capacity(self.buds.len() * 3 / 2);
        for (index, bud) in std::mem::replace(&mut self.buds, room).into_iter().enumerate() {
            self.job.check()?;
            self.machine.key = key.wrapping_add(index as u64);
            self.machine.location = bud.turtle.location();
            let arguments = &mut self.log.arguments[bud.first_argument as usize..];
            let arguments = &mut arguments[..grammar.alphabet.arity(bud.symbol)];
            match chosen(&grammar.growth, bud.symbol, arguments, &mut self.machine, &mut self.weights)? {
                None => self.buds.push(bud),
                // A bud that only counts time stays where it is in the log.
                Some(rule)
                    if rule.successor.symbols == [bud.symbol] && !grammar.macros.rewrites(bud.symbol) =>
                {
                    rule.compute_arguments(&mut self.machine, arguments)?;
                    self.buds.push(bud);
                }
                Some(rule) => self.shoots[bud.number as usize] = Some(self.shoot(rule, bud.turtle)?),
            }
        }
        Ok(())
    }

    fn shoot(&mut self, rule: &Rule, mut turtle: Turtle) -> Result<Shoot> {
        let [start, first_argument, first_bud] =
            [self.log.len(), self.log.arguments.len(), self.shoots.len()].map(|count| count as u32);
        self.write(rule, &mut turtle)?;
        Ok(Shoot { start, end: self.log.len() as u32, first_argument, first_bud })
    }

    /// Logs a successor, with its macros expanded. None calls itself, so they nest only so far.
    fn write(&mut self, rule: &Rule, turtle: &mut Turtle) -> Result<()> {
        let grammar = self.growth.grammar;
        let base = self.pending.len();
        self.check_size(rule)?;
        self.pending.resize(base + rule.successor.arguments.len(), 0.0);
        rule.compute_arguments(&mut self.machine, &mut self.pending[base..])?;
        let mut next = base;
        for &symbol in &rule.successor.symbols {
            let arguments = &self.pending[next..][..grammar.alphabet.arity(symbol)];
            next += arguments.len();
            if grammar.macros.rewrites(symbol) {
                self.job.check()?;
                self.machine.location = turtle.location();
                if let Some(rule) =
                    chosen(&grammar.macros, symbol, arguments, &mut self.machine, &mut self.weights)?
                {
                    self.write(rule, turtle)?;
                    continue;
                }
            }
            if grammar.growth.rewrites(symbol) {
                let number = self.shoots.len() as u32;
                let first_argument = self.log.arguments.len() as u32;
                self.buds.push(Bud { turtle: *turtle, symbol, number, first_argument });
                self.shoots.push(None);
            }
            self.log.push(symbol, arguments);
            turtle.follow(symbol, arguments, &grammar.alphabet, &self.growth.style, &mut self.saved);
        }
        self.pending.truncate(base);
        Ok(())
    }

    fn check_size(&self, Rule { successor, .. }: &Rule) -> Result<()> {
        let arguments = self.log.arguments.len() + successor.arguments.len() + BUD_WEIGHT * self.buds.len();
        if arguments.max(self.log.len() + successor.symbols.len()) > module_limit(self.job) {
            return Err(too_long("the modules and arguments written so far would pass the limit", self.job));
        }
        Ok(())
    }

    /// The word so far.
    pub fn word(&self) -> Result<Word> {
        let grammar = self.growth.grammar;
        let mut word = Word {
            symbols: Vec::with_capacity(self.log.len()),
            arguments: Vec::with_capacity(self.log.arguments.len()),
        };
        let mut unfinished = vec![self.axiom];
        let mut shoots_read = 0;
        while let Some(mut shoot) = unfinished.pop() {
            shoots_read += 1;
            if shoots_read % MODULES_PER_CHECK == 0 {
                self.job.check()?;
            }
            while shoot.start < shoot.end {
                let symbol = self.log.symbols[shoot.start as usize];
                let arguments = &self.log.arguments[shoot.first_argument as usize..];
                let arguments = &arguments[..grammar.alphabet.arity(symbol)];
                shoot.start += 1;
                shoot.first_argument += arguments.len() as u32;
                if grammar.growth.rewrites(symbol) {
                    shoot.first_bud += 1;
                    if let Some(grown) = self.shoots[shoot.first_bud as usize - 1] {
                        unfinished.extend((shoot.start < shoot.end).then_some(shoot));
                        unfinished.push(grown);
                        break;
                    }
                }
                word.push(symbol, arguments);
            }
        }
        Ok(word)
    }
}

/// The rule that applies to a module, with its variables bound.
#[inline]
pub fn chosen<'a>(
    set: &'a RuleSet,
    symbol: Symbol,
    arguments: &[f64],
    machine: &mut Machine,
    weights: &mut Vec<(u32, f64)>,
) -> Result<Option<&'a Rule>> {
    Ok(set.rules.get(set.choose(symbol, arguments, machine, weights, |_, _| true)? as usize))
}
