//! Compiled rules, and the sets in which they are applied.

use super::alphabet::{SYMBOLS, Symbol};
use super::machine::{Formula, Function, Operation, Slot};
use super::text::Place;

/// A module to match, and the first of the slots that take its arguments.
#[derive(Debug, Clone, Copy)]
pub struct Pattern {
    pub symbol: Symbol,
    pub variables: Slot,
}

/// The modules that a rule writes.
#[derive(Debug, Clone, Default)]
pub struct Successor {
    pub symbols: Vec<Symbol>,
    /// Where all their arguments are found, once `code` has run.
    pub arguments: Vec<Slot>,
    pub code: Vec<Operation>,
}

#[derive(Debug, Clone)]
pub struct Rule {
    pub left: Vec<Pattern>,
    pub predecessor: Pattern,
    pub right: Vec<Pattern>,
    pub condition: Option<Formula>,
    pub weight: Option<Formula>,
    pub successor: Successor,
    pub place: Place,
}

impl Rule {
    /// A rule that always replaces a module by some that have no arguments.
    pub fn plain(symbol: Symbol, symbols: Vec<Symbol>) -> Self {
        Self {
            left: Vec::new(),
            predecessor: Pattern { symbol, variables: 0 },
            right: Vec::new(),
            condition: None,
            weight: None,
            successor: Successor { symbols, ..Successor::default() },
            place: Place::START,
        }
    }

    pub fn has_context(&self) -> bool {
        !(self.left.is_empty() && self.right.is_empty())
    }

    pub fn functions(&self) -> impl Iterator<Item = Function> {
        let tests = self.condition.iter().chain(&self.weight).flat_map(|formula| &formula.code);
        tests.chain(&self.successor.code).map(|operation| operation.function)
    }
}

/// What a pass does with one kind of module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Stays,
    /// This rule applies, whatever the module's arguments and neighbours.
    Always(u32),
    /// Its rules must be tried one by one.
    Depends,
}

/// The rules of one pass: those for growth, the macros, or those for drawing.
#[derive(Debug, Clone)]
pub struct RuleSet {
    pub rules: Vec<Rule>,
    pub fates: [Fate; SYMBOLS],
    /// Whether a kind has a rule that asks where it is.
    pub senses: [bool; SYMBOLS],
    /// The indices of each kind's rules, in order.
    pub by_symbol: Vec<Vec<u32>>,
}

impl RuleSet {
    pub fn new(rules: Vec<Rule>) -> Self {
        let kinds = rules.iter().map(|rule| rule.predecessor.symbol as usize + 1).max().unwrap_or(0);
        let (mut fates, mut senses, mut by_symbol) =
            ([Fate::Stays; SYMBOLS], [false; SYMBOLS], vec![Vec::new(); kinds]);
        for (index, rule) in (0..).zip(&rules) {
            let symbol = rule.predecessor.symbol as usize;
            if fates[symbol] == Fate::Stays {
                let is_certain = !rule.has_context() && rule.condition.is_none() && rule.weight.is_none();
                fates[symbol] = if is_certain { Fate::Always(index) } else { Fate::Depends };
            }
            senses[symbol] |= rule.functions().any(Function::senses);
            by_symbol[symbol].push(index);
        }
        Self { rules, fates, senses, by_symbol }
    }

    pub fn rewrites(&self, symbol: Symbol) -> bool {
        self.fates[symbol as usize] != Fate::Stays
    }

    /// The rules for one kind, with their indices.
    #[inline]
    pub fn of(&self, symbol: Symbol) -> impl Iterator<Item = (u32, &Rule)> {
        let indices = self.by_symbol.get(symbol as usize).map_or(&[][..], Vec::as_slice);
        indices.iter().map(|&index| (index, &self.rules[index as usize]))
    }
}
