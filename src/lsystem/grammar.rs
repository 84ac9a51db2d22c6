//! A compiled grammar.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::alphabet::{Action, Alphabet, Symbol};
use super::expression::Program;
use super::machine::{Function, Slot};
use super::rule::{Rule, RuleSet};
use super::statement::Key;
use super::text::Place;
use super::{Growth, Surroundings, parse};
use crate::error::Result;
use crate::params::{Param, Params, Schema};

/// The most steps that a grammar may be asked for.
pub const MAX_ITERATIONS: i64 = 100_000;

/// An L-system, compiled once and then grown any number of times.
#[derive(Debug, Clone)]
pub struct Grammar {
    pub(super) alphabet: Alphabet,
    pub(super) program: Program,
    /// A rule with no predecessor.
    pub(super) axiom: Rule,
    pub(super) growth: RuleSet,
    pub(super) macros: RuleSet,
    pub(super) drawing: RuleSet,
    pub(super) declared: Schema,
    /// Where each declared parameter's default is in the text.
    pub(super) default_bytes: Vec<Range<usize>>,
    pub(super) inputs: Vec<Input>,
    pub(super) settings: FxHashMap<Key, Setting>,
    /// Tropisms that hold for one kind of module.
    pub(super) own_tropisms: Vec<(Symbol, Setting)>,
    pub(super) organs: Vec<OrganFiles>,
    /// The slot that holds the name at each `~`.
    pub(super) organ_names: Vec<(Slot, Place)>,
}

/// A slot that a parameter overwrites when it is set.
#[derive(Debug, Clone)]
pub struct Input {
    pub name: String,
    pub slot: Slot,
}

/// The value of a key.
#[derive(Debug, Clone)]
pub struct Setting {
    pub values: Vec<Slot>,
    pub place: Place,
}

/// What an `organ:` line says.
#[derive(Debug, Clone)]
pub struct OrganFiles {
    pub name: String,
    pub mesh: String,
    pub texture: Option<String>,
    /// Whether a built-in organ stands in if there is no such mesh, as for `#include`.
    pub is_optional: bool,
    pub place: Place,
}

impl Grammar {
    /// Compiles a grammar or a six-number file. An error has a line and a column.
    pub fn parse(text: &str) -> Result<Self> {
        parse::parse(text)
    }

    /// The parameters that the grammar declares with `param:`.
    pub fn declared(&self) -> &[Param] {
        &self.declared
    }

    /// The grammar's text, with the defaults of its declared parameters set to their values.
    pub(crate) fn with_defaults(&self, text: &str, params: &Params) -> String {
        let mut text = text.to_owned();
        for (param, bytes) in self.declared.iter().zip(&self.default_bytes).rev() {
            text.replace_range(bytes.clone(), &params.get(&param.name).unwrap_or(&param.default).to_string());
        }
        text
    }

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

    /// Whether its rules ask about the crown, and so keep to it in their own way.
    pub(crate) fn minds_crown(&self) -> bool {
        self.uses(Function::minds_crown)
    }

    /// Whether its rules ask where they are. It then grows in metres, and must not be scaled.
    pub(crate) fn is_placed(&self) -> bool {
        self.minds_crown() || self.uses(Function::senses) || self.has(Action::is_query)
    }

    pub(super) fn has(&self, wanted: impl Fn(Action) -> bool) -> bool {
        self.alphabet.modules.iter().any(|module| wanted(module.action))
    }

    pub(super) fn writes(&self, symbol: Symbol) -> bool {
        self.all_rules().any(|rule| rule.successor.symbols.contains(&symbol))
    }

    /// Whether it has branches and no way to turn them, or has a `fan` key.
    pub(super) fn could_fan(&self) -> bool {
        let turns = self.has(|action| action.is_turn() || matches!(action, Action::Towards | Action::Flip));
        self.settings.contains_key(&Key::Fan) || !turns && self.writes(super::alphabet::OPEN)
    }

    /// Whether any expression uses such a function.
    pub(super) fn uses(&self, wanted: impl Fn(Function) -> bool) -> bool {
        let prelude = self.program.prelude.iter().map(|operation| operation.function);
        self.all_rules().flat_map(Rule::functions).chain(prelude).any(wanted)
    }

    pub(super) fn all_rules(&self) -> impl Iterator<Item = &Rule> {
        [&self.growth, &self.macros, &self.drawing]
            .into_iter()
            .flat_map(|set| &set.rules)
            .chain([&self.axiom])
    }
}
