//! A grammar with values for its parameters: all that is fixed while one plant grows.

use glam::DVec3;

use super::alphabet::{Action, SYMBOLS};
use super::color::Tint;
use super::environment::{CROWN_FACTS, Environment, Location, Surroundings};
use super::grammar::{Grammar, MAX_ITERATIONS, Setting};
use super::machine::{Machine, string_index};
use super::statement::Key;
use super::turtle::{self, Style};
use super::word::Word;
use crate::error::Result;
use crate::job::Job;
use crate::params::{Param, Params, Schema, Value};
use crate::rng::mix;
use crate::tree::Tree;

/// The most times that a decomposition or a homomorphism may be applied in a row.
const MAX_DEPTH: f64 = 10_000.0;
/// A grammar with more warnings than this is not helped by the rest.
const MOST_WARNINGS: usize = 10;

impl Grammar {
    /// Every parameter: `iterations`, `angle` and `fan` where they matter, and the declared ones.
    pub fn schema(&self) -> Result<Schema> {
        let defaults = Params::default();
        let growth = self.growth(&defaults, 1, Surroundings::default())?;
        let steps = growth.iterations() as i64;
        let mut schema = vec![
            Param::integer("iterations", steps, 0..=MAX_ITERATIONS, "Steps of rewriting.").logarithmic(),
        ];
        let turns_by_angle = self
            .alphabet
            .iter()
            .any(|(symbol, module)| module.action.is_turn() && self.alphabet.arity(symbol) == 0);
        let is_input = self.inputs.iter().any(|input| input.name == "angle");
        if (turns_by_angle || self.could_fan())
            && is_input
            && self.declared.iter().all(|own| own.name != "angle")
        {
            let angle = growth.style.angle;
            let range = angle.min(-180.0)..=angle.max(180.0);
            schema
                .push(Param::number("angle", angle, range, "The size of a turn with no argument.").unit("°"));
        }
        if self.could_fan() {
            schema.push(Param::flag("fan", growth.style.fans, "Spread side branches out by `angle`."));
        }
        schema.extend_from_slice(&self.declared);
        Ok(schema)
    }

    /// Gives the grammar its parameters, seed and surroundings. Parameters that are not set keep
    /// the grammar's own values, so `Params::default()` will do.
    pub fn growth<'a>(&'a self, params: &Params, seed: u64, around: Surroundings<'a>) -> Result<Growth<'a>> {
        Growth::new(self, params, seed, around)
    }
}

/// One plant of a grammar, ready to be derived and drawn.
pub struct Growth<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) environment: Environment<'a>,
    pub(super) slots: Vec<f64>,
    pub(super) iterations: usize,
    /// How often the decomposition, and the homomorphism, is applied.
    pub(super) decomposition_depth: u64,
    pub(super) homomorphism_depth: u64,
    pub(super) style: Style,
    /// Whether the recipe changes the radii after growth.
    pub(super) gets_other_radii: bool,
    seed: u64,
}

impl<'a> Growth<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        params: &Params,
        seed: u64,
        around: Surroundings<'a>,
    ) -> Result<Self> {
        let environment = Environment::new(around);
        let mut slots = grammar.program.slots.clone();
        slots[..CROWN_FACTS.len()].copy_from_slice(&environment.crown_facts());
        let chosen = |name: &str| params.get(name).filter(|_| params.is_set(name));
        for input in &grammar.inputs {
            if let Some(value) = chosen(&input.name).and_then(Value::as_number) {
                slots[input.slot as usize] = value;
            }
        }
        let mut machine = Machine::new(slots, mix(seed), 0, &environment);
        machine.run(&grammar.program.prelude);
        let slots = machine.slots;
        let keys = Keys { grammar, slots: &slots };
        let steps = format!("a whole number from 0 to {MAX_ITERATIONS}");
        let is_count = |steps: f64| steps.fract() == 0.0 && (0.0..=MAX_ITERATIONS as f64).contains(&steps);
        let iterations = match chosen("iterations").and_then(Value::as_number) {
            Some(steps) => steps,
            None => keys.number(Key::Iterations, &steps, is_count)?.unwrap_or_default(),
        } as usize;
        let style = keys.style(chosen("fan").map(|fan| *fan == true.into()))?;
        let decomposition_depth = keys.depth(Key::Decomposition)?;
        let homomorphism_depth = keys.depth(Key::Homomorphism)?;
        let gets_other_radii = params.is_set("radius.rule") || params.is_set("radius.scale");
        Ok(Self {
            grammar,
            environment,
            slots,
            iterations,
            decomposition_depth,
            homomorphism_depth,
            style,
            gets_other_radii,
            seed,
        })
    }

    /// The number of steps that it takes.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// Derives the word and draws it.
    pub fn grow(&self, job: &Job) -> Result<Tree> {
        self.grow_trimmed(job, Ok)
    }

    /// Hands the grammar's warnings to a job.
    pub(crate) fn warn(&self, job: &Job) {
        self.grammar.warnings.iter().take(MOST_WARNINGS).for_each(|warning| job.warn(warning.to_string()));
    }

    /// What the random draws of one pass over the word follow from.
    pub(super) fn key(&self, pass: u64) -> u64 {
        mix(mix(self.seed) ^ mix(pass))
    }

    pub(super) fn machine(&self, pass: u64, generation: usize) -> Machine<'_> {
        Machine::new(self.slots.clone(), self.key(pass), generation, &self.environment)
    }

    /// Where the turtle is at each module of some kinds.
    pub(super) fn locate_modules(
        &self,
        word: &Word,
        wanted: &[bool; SYMBOLS],
        job: &Job,
    ) -> Result<Vec<Location>> {
        turtle::locate_modules(word, &self.grammar.alphabet, &self.style, wanted, job)
    }

    /// Fills in the arguments of every `?P` and `?H`.
    pub(super) fn answer_queries(&self, word: &mut Word, job: &Job) -> Result<()> {
        let alphabet = &self.grammar.alphabet;
        let mut wanted = [false; SYMBOLS];
        alphabet.iter().for_each(|(symbol, module)| wanted[symbol as usize] = module.action.is_query());
        let mut locations = self.locate_modules(word, &wanted, job)?.into_iter();
        let mut rest = &mut word.arguments[..];
        for &symbol in &word.symbols {
            let arguments = rest.split_off_mut(..alphabet.arity(symbol)).unwrap_or_default();
            if wanted[symbol as usize] {
                let location = locations.next().unwrap_or_default();
                let module = alphabet.module(symbol);
                let answer =
                    if module.action == Action::AskPosition { location.position } else { location.heading };
                if !answer.is_finite() {
                    return Err(module.place.error("the turtle's place here is not finite"));
                }
                arguments.iter_mut().zip(answer.to_array()).for_each(|(argument, value)| *argument = value);
            }
        }
        Ok(())
    }
}

/// Reads the values of a grammar's keys.
struct Keys<'a> {
    grammar: &'a Grammar,
    slots: &'a [f64],
}

impl Keys<'_> {
    fn values(&self, setting: &Setting) -> Vec<f64> {
        setting.values.iter().map(|&slot| self.slots[slot as usize]).collect()
    }

    fn number(&self, key: Key, takes: &str, fits: impl Fn(f64) -> bool) -> Result<Option<f64>> {
        let Some(setting) = self.grammar.settings.get(&key) else { return Ok(None) };
        match self.values(setting)[0] {
            value if value.is_finite() && fits(value) => Ok(Some(value)),
            value if string_index(value).is_some() => {
                Err(setting.place.error(format!("`{}` takes {takes}", key.name())))
            }
            value => {
                Err(setting.place.error(format!("`{}` cannot be {value}; it takes {takes}", key.name())))
            }
        }
    }

    fn depth(&self, key: Key) -> Result<u64> {
        let takes = format!("a whole number from 0 to {MAX_DEPTH}");
        let fits = |depth: f64| depth.fract() == 0.0 && (0.0..=MAX_DEPTH).contains(&depth);
        Ok(self.number(key, &takes, fits)?.unwrap_or_default() as u64)
    }

    fn tropism(&self, setting: &Setting) -> Result<DVec3> {
        let pull = turtle::pull(&self.values(setting));
        if pull.is_finite() { Ok(pull) } else { Err(setting.place.error("a tropism takes finite numbers")) }
    }

    fn style(&self, fans: Option<bool>) -> Result<Style> {
        let any = |key| self.number(key, "a finite number", |_| true);
        // Sizes and radii are squared in `f32`.
        let modest = |key| self.number(key, "a finite number within ±1e18", |value| value.abs() < 1e18);
        let positive =
            |key| self.number(key, "a number above 0 and under 1e18", |value| value > 0.0 && value < 1e18);
        let grammar = self.grammar;
        let flag = |key| any(key).map(|value| value.map(|value| value != 0.0));
        let mut own_pulls = Vec::new();
        for (symbol, setting) in &grammar.own_tropisms {
            own_pulls.push((*symbol, self.tropism(setting)?));
        }
        let tint = match grammar.settings.get(&Key::Color) {
            Some(setting) => Tint::read(&self.values(setting), &grammar.program.strings)
                .map_err(|error| setting.place.locate(error))?,
            None => Tint::Natural,
        };
        let angle = any(Key::Angle)?.unwrap_or_default();
        Ok(Style {
            angle,
            half_angle: turtle::half_angle(angle),
            step: any(Key::Step)?.unwrap_or_default(),
            pull: grammar
                .settings
                .get(&Key::Tropism)
                .map_or(Ok(DVec3::ZERO), |setting| self.tropism(setting))?,
            own_pulls,
            fans: fans.or(flag(Key::Fan)?).unwrap_or_else(|| grammar.could_fan()),
            radius: modest(Key::Radius)?,
            radius_step: modest(Key::RadiusStep)?,
            thinning: positive(Key::Thinning)?,
            tint,
            tint_step: any(Key::ColorStep)?.unwrap_or(0.05) as f32,
            size: positive(Key::Size)?,
            slenderness: self.number(Key::Slenderness, "a number from 1 to a million", |value| {
                (1.0..=1e6).contains(&value)
            })?,
            is_smooth: flag(Key::Smooth)?.unwrap_or(false),
        })
    }
}
