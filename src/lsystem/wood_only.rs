//! Grows a grammar that only draws plain wood at its tips, on all threads and with no word at all.
//!
//! As in `apical.rs`, each bud keeps its own turtle. That turtle already passes through every node, so
//! nothing need be read a second time. Only claims on space depend on other buds. So a step is:
//!
//! 1. All buds choose a rule at once, as if their claims had failed.
//! 2. The claims are served, in the order of the word.
//! 3. All buds write at once. One whose claim was granted first chooses again.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::alphabet::{Action, Symbol};
use super::apical::{self, BUD_WEIGHT, chosen};
use super::derive::AXIOM;
use super::draw::Drawing;
use super::environment::Cube;
use super::machine::{Function, Machine};
use super::rewrite::module_limit;
use super::rule::Rule;
use super::turtle::Turtle;
use super::wood_log::{self, EntryId, Page, WoodLog};
use super::{Grammar, Growth, Word};
use crate::error::{Error, Result};
use crate::job::Job;

/// A task has about so many buds, which stay in the cache from their choice to their writing.
const BUDS_PER_TASK: usize = 256;

/// Whether a grammar grows only at its tips, draws only wood, and lets a bud claim at most once a step.
fn applies_to(grammar: &Grammar) -> bool {
    use Action::*;
    let is_plain = |&symbol: &Symbol| match grammar.alphabet.module(symbol).action {
        Nothing => true,
        _ if grammar.growth.rewrites(symbol) => false,
        Draw | Push | Pop | Flip | Level | Towards | Tropism | ScaleStep | ScaleAngle => true,
        action => action.is_turn(),
    };
    let is_claim = |function: &Function| matches!(function, Function::Claim);
    let mut claimers = Vec::new();
    for rule in &grammar.growth.rules {
        let condition = rule.condition.iter().flat_map(|formula| &formula.code);
        let claims = condition.filter(|operation| is_claim(&operation.function));
        claimers.extend(claims.map(|_| rule.predecessor.symbol));
    }
    claimers.sort_unstable();
    claimers.dedup();
    apical::applies_to(grammar)
        && grammar.homomorphism.rules.is_empty()
        && grammar.drawing.rules.is_empty()
        && grammar.all_rules().all(|rule| rule.successor.symbols.iter().all(is_plain))
        && grammar.all_rules().flat_map(Rule::functions).filter(is_claim).count() == claimers.len()
}

impl Growth<'_> {
    /// What the turtle would draw from the finished word. With `None`, the word must be derived: the
    /// grammar does not suit, or the plant has a fault, which the word's way puts into words.
    pub(super) fn draw_without_word(&self, job: &Job) -> Result<Option<Drawing>> {
        if !applies_to(self.grammar) {
            return Ok(None);
        }
        let Ok(blank) = self.trace(&Word::default(), &job.part()) else { return Ok(None) };
        if !blank.radii.is_empty() || !blank.dressing.node_styles.is_empty() {
            return Ok(None);
        }
        // From within the pool, the many short loops wake no sleeping thread.
        let log = rayon::scope(|_| Plant { growth: self, job, weight: AtomicUsize::new(0) }.grow());
        job.check()?;
        let Ok((parents, positions)) = log.map(WoodLog::nodes) else { return Ok(None) };
        let is_sound = (1..=job.limits().branches).contains(&(parents.len() - 1));
        Ok(is_sound.then_some(Drawing { parents, positions, ..blank }))
    }
}

/// A turtle, and the node that its next branch grows from.
#[derive(Clone, Copy)]
struct Tip {
    turtle: Turtle,
    node: EntryId,
}

/// A module that rules may rewrite.
#[derive(Clone, Copy)]
struct Bud {
    tip: Tip,
    gap: EntryId,
    symbol: Symbol,
    first_argument: u32,
}

/// The buds that one task has written, in the order of the word.
#[derive(Default)]
struct Batch {
    buds: Vec<Bud>,
    arguments: Vec<f64>,
    /// Where the page that was written with them starts in the log.
    page_start: u32,
}

/// Some buds of a batch, on their way through one step.
struct Task<'a> {
    batch: &'a Batch,
    buds: &'a [Bud],
    /// The key of the first bud's random draws. The others' count on from it.
    key: u64,
    choices: Vec<Choice<'a>>,
    /// Each with the index of the bud that asks.
    claims: Vec<(usize, Cube)>,
}

#[derive(Clone, Copy)]
struct Choice<'a> {
    rule: Option<&'a Rule>,
    /// The machine's key once the rule is chosen.
    key: u64,
    is_granted: bool,
}

struct Plant<'a> {
    growth: &'a Growth<'a>,
    job: &'a Job,
    /// At least the size that the limit on modules would see by now.
    weight: AtomicUsize,
}

impl<'a> Plant<'a> {
    fn grow(&self) -> Result<WoodLog> {
        let growth = self.growth;
        growth.environment.forget_claims();
        let mut log = WoodLog::default();
        let mut writer = Writer::new(self, growth.machine(AXIOM, 0), 0);
        let mut tip = Tip { turtle: Turtle::new(&growth.style), node: wood_log::ROOT };
        writer.write(&growth.grammar.axiom, &mut tip, wood_log::ROOT, true)?;
        let mut written = vec![writer.finish()?];

        for step in 1.. {
            let settle = |(batch, page)| Batch { page_start: log.add(page), ..batch };
            let mut batches: Vec<Batch> = written.into_iter().map(settle).collect();
            batches.retain(|batch| !batch.buds.is_empty());
            if batches.is_empty() || step > growth.iterations {
                break;
            }
            self.job.advance(step as f32 / growth.iterations as f32)?;
            written = self.step(&batches, step)?;
            let rewritten: usize = batches.iter().map(|batch| batch.buds.len()).sum();
            self.weight.fetch_sub(BUD_WEIGHT * rewritten, Relaxed);
        }
        Ok(log)
    }

    fn step(&self, batches: &[Batch], step: usize) -> Result<Vec<(Batch, Page)>> {
        let machine = self.growth.machine(step as u64, step);
        let mut key = machine.key;
        let mut tasks = Vec::new();
        for batch in batches {
            // Even parts, or batches would crumble into small ones.
            let parts = (batch.buds.len() / BUDS_PER_TASK).max(1);
            for buds in batch.buds.chunks(batch.buds.len().div_ceil(parts)) {
                tasks.push(Task { batch, buds, key, choices: Vec::new(), claims: Vec::new() });
                key = key.wrapping_add(buds.len() as u64);
            }
        }

        tasks.par_iter_mut().try_for_each(|task| self.choose(task, machine.clone()))?;

        let mut claims = self.growth.environment.claims();
        for task in &mut tasks {
            for &(bud, cube) in &task.claims {
                task.choices[bud].is_granted = claims.take(cube);
            }
        }
        drop(claims);

        tasks.into_par_iter().map(|task| self.write(task, machine.clone())).collect()
    }

    /// Chooses each bud's rule as if its claim had failed, and notes the claim.
    fn choose<'b>(&self, task: &mut Task<'b>, mut machine: Machine) -> Result<()>
    where
        'a: 'b,
    {
        self.job.check()?;
        let grammar = self.growth.grammar;
        let mut weights = Vec::new();
        machine.answer_to_claim = Some(false);
        task.choices.reserve_exact(task.buds.len());
        task.claims.reserve_exact(task.buds.len());
        for (index, bud) in task.buds.iter().enumerate() {
            machine.key = task.key.wrapping_add(index as u64);
            machine.location = bud.tip.turtle.location();
            let arguments = task.batch.arguments_of(bud, grammar);
            let rule = chosen(&grammar.growth, bud.symbol, arguments, &mut machine, &mut weights)?;
            task.choices.push(Choice { rule, key: machine.key, is_granted: false });
            task.claims.extend(machine.claimed.take().map(|cube| (index, cube)));
        }
        Ok(())
    }

    /// Replaces each bud by its rule's successor.
    fn write(&self, task: Task, machine: Machine<'a>) -> Result<(Batch, Page)> {
        let grammar = self.growth.grammar;
        let mut writer = Writer::new(self, machine, task.buds.len());
        writer.machine.answer_to_claim = Some(true);
        for (index, (bud, choice)) in task.buds.iter().zip(task.choices).enumerate() {
            let arguments = task.batch.arguments_of(bud, grammar);
            let machine = &mut writer.machine;
            machine.location = bud.tip.turtle.location();
            let mut rule = choice.rule;
            if choice.is_granted {
                machine.key = task.key.wrapping_add(index as u64);
                rule = chosen(&grammar.growth, bud.symbol, arguments, machine, &mut writer.weights)?;
            } else {
                machine.key = choice.key;
            }
            let gap = wood_log::settled(bud.gap, task.batch.page_start);
            let mut tip = Tip { node: wood_log::settled(bud.tip.node, task.batch.page_start), ..bud.tip };
            match rule {
                Some(rule) => {
                    machine.bind(rule.predecessor.variables, arguments);
                    writer.write(rule, &mut tip, gap, true)?;
                }
                None => writer.batch.push(&tip, gap, bud.symbol, arguments),
            }
        }
        writer.finish()
    }

    fn check_weight(&self, weight: usize) -> Result<()> {
        match weight > module_limit(self.job).min(wood_log::MOST_ENTRIES) {
            true => Err(Error::limit("the word may pass its limit")),
            false => self.job.check(),
        }
    }
}

impl Batch {
    #[inline]
    fn arguments_of(&self, bud: &Bud, grammar: &Grammar) -> &[f64] {
        &self.arguments[bud.first_argument as usize..][..grammar.alphabet.arity(bud.symbol)]
    }

    #[inline]
    fn push(&mut self, tip: &Tip, gap: EntryId, symbol: Symbol, arguments: &[f64]) {
        self.buds.push(Bud { tip: *tip, gap, symbol, first_argument: self.arguments.len() as u32 });
        arguments.iter().for_each(|&argument| self.arguments.push(argument));
    }
}

/// Follows successors with the turtle, and keeps only their nodes and buds.
struct Writer<'a> {
    plant: &'a Plant<'a>,
    machine: Machine<'a>,
    batch: Batch,
    page: Page,
    /// The modules or the arguments of the successors so far, whichever were more in each.
    weight: usize,
    saved: Vec<Tip>,
    /// The arguments of the successors that are being written.
    pending: Vec<f64>,
    weights: Vec<(u32, f64)>,
}

impl<'a> Writer<'a> {
    fn new(plant: &'a Plant<'a>, machine: Machine<'a>, buds: usize) -> Self {
        Self {
            plant,
            machine,
            batch: Batch {
                buds: Vec::with_capacity(2 * buds),
                arguments: Vec::with_capacity(2 * buds),
                page_start: 0,
            },
            page: Page::with_capacity(buds),
            weight: 0,
            saved: Vec::new(),
            pending: Vec::new(),
            weights: Vec::new(),
        }
    }

    /// Writes a successor into a gap, with its macros expanded. `ends_gap` if nothing follows it there.
    fn write(&mut self, rule: &Rule, tip: &mut Tip, gap: EntryId, ends_gap: bool) -> Result<()> {
        let Growth { grammar, style, .. } = self.plant.growth;
        let successor = &rule.successor;
        self.weight += successor.symbols.len().max(successor.arguments.len());
        self.plant.check_weight(self.weight + BUD_WEIGHT * self.batch.buds.len())?;
        let base = self.pending.len();
        self.pending.resize(base + successor.arguments.len(), 0.0);
        rule.compute_arguments(&mut self.machine, &mut self.pending[base..])?;

        let mut next = base;
        for (index, &symbol) in successor.symbols.iter().enumerate() {
            let is_last = ends_gap && index + 1 == successor.symbols.len();
            let arguments = &self.pending[next..][..grammar.alphabet.arity(symbol)];
            next += arguments.len();
            if grammar.macros.rewrites(symbol) {
                self.machine.location = tip.turtle.location();
                let rule = chosen(&grammar.macros, symbol, arguments, &mut self.machine, &mut self.weights)?;
                if let Some(rule) = rule {
                    self.write(rule, tip, gap, is_last)?;
                    continue;
                }
            }
            match grammar.alphabet.module(symbol).action {
                // A bud that ends its gap can go on filling it. Any other needs one of its own.
                _ if grammar.growth.rewrites(symbol) => {
                    let gap = if is_last { gap } else { self.page.add_gap(gap) };
                    self.batch.push(tip, gap, symbol, arguments);
                }
                Action::Draw => {
                    let start = tip.turtle.position.as_vec3();
                    tip.turtle.grow(symbol, arguments, style);
                    let end = tip.turtle.position.as_vec3();
                    if !end.length_squared().is_finite() {
                        return Err(Error::input("the end of a branch is not finite"));
                    } else if end != start {
                        tip.node = self.page.add_node(gap, tip.node, end);
                    }
                }
                Action::Push => {
                    self.saved.push(*tip);
                    tip.turtle.fan(true, style);
                }
                Action::Pop => {
                    *tip = self.saved.pop().unwrap_or(*tip);
                    tip.turtle.fan(false, style);
                }
                action => tip.turtle.steer(action, arguments, style),
            }
        }
        self.pending.truncate(base);
        Ok(())
    }

    fn finish(self) -> Result<(Batch, Page)> {
        let weight = self.weight + BUD_WEIGHT * self.batch.buds.len();
        self.plant.check_weight(self.plant.weight.fetch_add(weight, Relaxed) + weight)?;
        Ok((self.batch, self.page))
    }
}

#[cfg(test)]
mod tests {
    use crate::job::{Job, Limits};
    use crate::lsystem::{Grammar, Surroundings};
    use crate::params::Params;

    const TOPIARY: &str = include_str!("../generators/lsystem/topiary.lsys");
    /// Weights, a bud that no rule matches, a branch of no length, and two buds in one macro.
    const WEED: &str = "iterations: 9\naxiom: F A(0)\nmacro: Y(n) -> [+(30) A(n)] F(0) [-(25) A(n)]
A(n) : n < 7 && claim(1, 0.4) -> F /(random(0, 90)) Y(n + 1) : 2
A(n) : n < 7 -> &(20) F(0.5) A(n + 1) : 1";

    #[test]
    fn it_draws_what_the_turtle_draws_from_the_word() {
        for (text, seed) in [(TOPIARY, 1), (TOPIARY, 2), (WEED, 1), (WEED, 2)] {
            let grammar = Grammar::parse(text).unwrap();
            let growth = grammar.growth(&Params::default(), seed, Surroundings::default()).unwrap();
            let job = Job::new();
            let direct = growth.draw_without_word(&job).unwrap().expect("the grammar suits");
            let read = growth.trace(&growth.derive(&job).unwrap(), &job).unwrap();
            assert!(direct.parents.len() > 10);
            assert!(direct.parents == read.parents && direct.positions == read.positions);
        }
    }

    #[test]
    fn a_second_claim_a_leaf_or_a_limit_is_left_to_the_word() {
        let draw = |text: &str, limits: Limits| {
            let grammar = Grammar::parse(text).unwrap();
            let growth = grammar.growth(&Params::default(), 1, Surroundings::default()).unwrap();
            growth.draw_without_word(&Job::new().with_limits(limits)).unwrap()
        };
        let usual = Limits::default();
        assert!(draw(&WEED.replace("n < 7 ->", "claim(2, 1) ->"), usual).is_none());
        assert!(draw(&WEED.replace("F(0.5)", "F {f+f}"), usual).is_none());
        assert!(draw(TOPIARY, Limits { modules: 5000, ..usual }).is_none());
        assert!(draw(TOPIARY, Limits { branches: 500, ..usual }).is_none());
    }
}
