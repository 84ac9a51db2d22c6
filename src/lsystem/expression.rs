//! Compiles expressions, by Dijkstra's shunting yard: nesting costs no recursion.

use rustc_hash::FxHashMap;

use super::alphabet::wrong_arity;
use super::environment::CROWN_FACTS;
use super::functions::{AND, CONSTANTS, FUNCTIONS, NEGATE, NOT, OPERATORS, OR, POWER, PREFIX};
use super::machine::{Formula, Function, Operation, Slot, string_value};
use super::text::{Place, Text};
use crate::error::{Error, Result};

/// All of a grammar's slots, and the code that fills the constant ones.
#[derive(Debug, Clone, Default)]
pub struct Program {
    /// The first value of each slot. The crown's facts come first.
    pub slots: Vec<f64>,
    /// Whatever depends on no module, which is run once for a whole plant.
    pub prelude: Vec<Operation>,
    /// Each string, with where it is first written.
    pub strings: Vec<(String, Place)>,
}

pub struct Compiler {
    pub program: Program,
    pub constants: FxHashMap<String, Slot>,
    /// The variables of the rule at hand.
    pub variables: FxHashMap<String, Slot>,
    /// Whether a slot's value changes from module to module.
    varies: Vec<bool>,
    strings: FxHashMap<String, Slot>,
}

/// Something that waits for its right-hand side.
enum Pending<'a> {
    Prefix(Function),
    /// With the index of its `Skip`, if it is `&&` or `||`.
    Infix(u8, Function, Option<usize>),
    /// A parenthesis, with the function before it and the number of operands beneath it.
    Open(Place, Option<Text<'a>>, usize),
}

impl Compiler {
    pub fn new() -> Self {
        let mut compiler = Self {
            program: Program::default(),
            constants: FxHashMap::default(),
            variables: FxHashMap::default(),
            varies: Vec::new(),
            strings: FxHashMap::default(),
        };
        for (name, value) in CROWN_FACTS.map(|name| (name, 0.0)).into_iter().chain(CONSTANTS) {
            let slot = compiler.literal(value);
            compiler.constants.insert(name.into(), slot);
        }
        compiler
    }

    fn slot(&mut self, value: f64, varies: bool) -> Slot {
        self.program.slots.push(value);
        self.varies.push(varies);
        (self.varies.len() - 1) as Slot
    }

    pub fn literal(&mut self, value: f64) -> Slot {
        self.slot(value, false)
    }

    pub fn string(&mut self, string: String, place: Place) -> Slot {
        if let Some(&slot) = self.strings.get(&string) {
            return slot;
        }
        let slot = self.literal(string_value(self.program.strings.len()));
        self.program.strings.push((string.clone(), place));
        self.strings.insert(string, slot);
        slot
    }

    /// Gives some variables slots in a row, and returns the first.
    pub fn declare_variables(&mut self, names: &[Text]) -> Result<Slot> {
        let first = if names.is_empty() { 0 } else { self.varies.len() as Slot };
        for &name in names {
            if name.is_empty() || !name.name().1.is_empty() {
                return Err(
                    name.error("left of the arrow, an argument must be a name; test it in a condition")
                );
            }
            let slot = self.slot(0.0, true);
            if self.variables.insert(name.to_string(), slot).is_some() {
                return Err(name.error(format!("this rule names two arguments `{name}`")));
            }
        }
        Ok(first)
    }

    /// Adds one operation: to the prelude if its result never varies, and else to `code`.
    pub fn emit(&mut self, function: Function, operands: &[Slot], code: &mut Vec<Operation>) -> Slot {
        let varies = function.senses()
            || matches!(function, Function::Random | Function::Generation)
            || operands.iter().any(|&slot| self.varies[slot as usize]);
        let result = self.slot(0.0, varies);
        let operands = std::array::from_fn(|index| operands.get(index).copied().unwrap_or(0));
        if varies { code } else { &mut self.program.prelude }.push(Operation { function, operands, result });
        result
    }

    /// An expression that is computed once for a whole plant, even if it is random.
    pub fn constant(&mut self, text: Text) -> Result<Slot> {
        let formula = self.formula(text)?;
        if formula.code.iter().any(|operation| operation.function.senses()) {
            return Err(text.error("only a rule can ask where it is"));
        }
        self.varies[formula.result as usize] = false;
        self.program.prelude.extend(formula.code);
        Ok(formula.result)
    }

    pub fn formula(&mut self, text: Text) -> Result<Formula> {
        let mut code = Vec::new();
        let result = self.compile(text, &mut code)?;
        Ok(Formula { code, result })
    }

    /// Appends an expression's operations to `code`, and returns the slot of its value.
    pub fn compile(&mut self, text: Text, code: &mut Vec<Operation>) -> Result<Slot> {
        let mut operands = Vec::new();
        let mut pending = Vec::new();
        let mut rest = text.trim();
        loop {
            rest = self.operand(rest, &mut operands, &mut pending, code)?;
            while let Some(after) = rest.after(")") {
                self.reduce(0, &mut operands, &mut pending, code);
                let Some(Pending::Open(_, name, beneath)) = pending.pop() else {
                    return Err(rest.error("this `)` closes nothing"));
                };
                let arguments = operands.split_off(beneath);
                operands.push(match name {
                    Some(name) => self.call(name, &arguments, code)?,
                    None => arguments[0],
                });
                rest = after;
            }
            let operator = OPERATORS.iter().find(|(mark, ..)| rest.starts_with(mark));
            let Some(&(mark, precedence, function)) = operator else {
                self.reduce(0, &mut operands, &mut pending, code);
                match (pending.last(), rest.get(0)) {
                    (Some(Pending::Open(_, Some(_), _)), Some(',')) => rest = rest.from(1).trim_start(),
                    (_, Some(other)) => {
                        return Err(rest.error(format!("expected an operator, not `{other}`")));
                    }
                    (Some(Pending::Open(place, ..)), None) => {
                        return Err(place.error("this `(` is never closed"));
                    }
                    _ => return Ok(operands[0]),
                }
                continue;
            };
            self.reduce(precedence + u8::from(precedence == POWER), &mut operands, &mut pending, code);
            let skip = matches!(precedence, AND | OR).then(|| {
                let function = Function::Skip(precedence == OR, 0);
                code.push(Operation { function, operands: [operands[operands.len() - 1]; 3], result: 0 });
                code.len() - 1
            });
            pending.push(Pending::Infix(precedence, function, skip));
            rest = rest.from(mark.len()).trim_start();
        }
    }

    /// Reads prefixes and opening parentheses, and then one number, string or name.
    fn operand<'a>(
        &mut self,
        mut rest: Text<'a>,
        operands: &mut Vec<Slot>,
        pending: &mut Vec<Pending<'a>>,
        code: &mut Vec<Operation>,
    ) -> Result<Text<'a>> {
        let (slot, after) = loop {
            let (name, after_name) = rest.name();
            match rest.get(0) {
                Some('+') => {}
                Some('-') => pending.push(Pending::Prefix(NEGATE)),
                Some('!') => pending.push(Pending::Prefix(NOT)),
                Some('(') => pending.push(Pending::Open(rest.place(), None, operands.len())),
                Some('"') => {
                    let (string, after) = rest.quoted()?;
                    break (self.string(string, rest.place()), after);
                }
                _ if name.is_empty() => {
                    let (number, after) =
                        rest.number().ok_or_else(|| rest.error("expected a number or a name"))?;
                    break (self.literal(number), after);
                }
                _ => match after_name.after("(").map(|inside| inside.after(")")) {
                    Some(Some(after)) => break (self.call(name, &[], code)?, after),
                    Some(None) => {
                        pending.push(Pending::Open(after_name.place(), Some(name), operands.len()));
                        rest = after_name;
                    }
                    None => break (self.look_up(name, code)?, after_name),
                },
            }
            rest = rest.from(1).trim_start();
        };
        operands.push(slot);
        Ok(after)
    }

    /// Applies the waiting operators that bind at least as tightly as `least`.
    fn reduce(
        &mut self,
        least: u8,
        operands: &mut Vec<Slot>,
        pending: &mut Vec<Pending>,
        code: &mut Vec<Operation>,
    ) {
        loop {
            let (function, count, skip) = match pending.last() {
                Some(&Pending::Prefix(function)) if PREFIX >= least => (function, 1, None),
                Some(&Pending::Infix(precedence, function, skip)) if precedence >= least => {
                    (function, 2, skip)
                }
                _ => return,
            };
            pending.pop();
            let arguments = operands.split_off(operands.len() - count);
            let result = self.emit(function, &arguments, code);
            if let Some(at) = skip {
                let skipped = (code.len() - at - 1) as u32;
                code[at].result = result;
                if let Function::Skip(_, count) = &mut code[at].function {
                    *count = skipped;
                }
            }
            operands.push(result);
        }
    }

    /// Whether a name is that of a constant or a function.
    pub fn knows(&self, name: Text) -> bool {
        self.constants.contains_key(&name.to_string()) || FUNCTIONS.iter().any(|(known, ..)| name.is(known))
    }

    fn look_up(&mut self, name: Text, code: &mut Vec<Operation>) -> Result<Slot> {
        let key = name.to_string();
        if let Some(&slot) = self.variables.get(&key).or(self.constants.get(&key)) {
            return Ok(slot);
        }
        if FUNCTIONS.iter().any(|(known, ..)| *known == key) {
            return self.call(name, &[], code);
        }
        let mut known: Vec<&str> =
            self.variables.keys().chain(self.constants.keys()).map(String::as_str).collect();
        known.extend(FUNCTIONS.map(|(name, ..)| name));
        known.sort_unstable();
        Err(name.place().locate(Error::unknown("name", &key, known)))
    }

    fn call(&mut self, name: Text, arguments: &[Slot], code: &mut Vec<Operation>) -> Result<Slot> {
        if name.is("inside") && arguments.is_empty() {
            let no_distance = self.literal(0.0);
            return Ok(self.emit(Function::InsideAhead, &[no_distance], code));
        }
        let forms = || FUNCTIONS.iter().filter(|(known, ..)| name.is(known));
        if let Some(&(.., function)) = forms().find(|(_, arity, _)| *arity == arguments.len()) {
            return Ok(self.emit(function, arguments, code));
        }
        let takes: Vec<usize> = forms().map(|&(_, arity, _)| arity).collect();
        Err(if takes.is_empty() {
            name.place().locate(Error::unknown(
                "function",
                &name.to_string(),
                FUNCTIONS.map(|(name, ..)| name),
            ))
        } else {
            name.error(wrong_arity(&name.to_string(), &takes, arguments.len()))
        })
    }
}
