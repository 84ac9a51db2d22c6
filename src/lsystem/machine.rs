//! Runs compiled expressions. Every constant, variable and partial result has a slot of its own,
//! so there is no stack.

use glam::DVec3;

use super::environment::{Cube, Environment, Location};
use crate::rng::mix;

/// An index into a machine's values.
pub type Slot = u32;

/// A string is its index in the grammar's table, inside a NaN, so that every argument is an `f64`.
const STRING_TAG: u64 = 0x7FFC_5712 << 32;

pub fn string_value(index: usize) -> f64 {
    f64::from_bits(STRING_TAG | index as u64)
}

#[inline]
pub fn string_index(value: f64) -> Option<usize> {
    (value.to_bits() >> 32 == STRING_TAG >> 32).then_some(value.to_bits() as u32 as usize)
}

/// A fault in an operand must reach the result, where it is reported.
#[inline]
pub fn if_numbers(a: f64, b: f64, result: f64) -> f64 {
    if a.is_finite() && b.is_finite() { result } else { f64::NAN }
}

/// What an operation computes from up to three slots.
#[derive(Debug, Clone, Copy)]
pub enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    Greater,
    And,
    Or,
    Not,
    /// Any other function of the first two operands alone.
    Pure(fn(f64, f64) -> f64),
    If,
    Random,
    Generation,
    /// The short cut of `&&` and `||`: if the first operand has this truth, that is the result, and
    /// some operations are skipped.
    Skip(bool, u32),
    Position(u8),
    Heading(u8),
    InsideAhead,
    InsideAt,
    BlockedAhead,
    Claim,
    Part(u8),
}

impl Function {
    /// Whether it needs to know where the turtle is.
    pub fn senses(self) -> bool {
        matches!(
            self,
            Self::Position(_) | Self::Heading(_) | Self::InsideAhead | Self::BlockedAhead | Self::Claim
        )
    }

    /// Whether it asks about the crown, and so takes on the job of keeping to it.
    pub fn asks_about_crown(self) -> bool {
        matches!(self, Self::InsideAhead | Self::InsideAt)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Operation {
    pub function: Function,
    pub operands: [Slot; 3],
    pub result: Slot,
}

/// Operations, and the slot that holds their result.
#[derive(Debug, Clone)]
pub struct Formula {
    pub code: Vec<Operation>,
    pub result: Slot,
}

#[derive(Clone)]
pub struct Machine<'a> {
    pub slots: Vec<f64>,
    /// Where the module at hand is.
    pub location: Location,
    /// Random draws follow from this alone, so no thread depends on another's draws.
    pub key: u64,
    /// The step that is being taken, from 1; 0 for the axiom.
    pub generation: usize,
    pub environment: &'a Environment<'a>,
    /// With an answer, a claim is not served but left in `claimed`, for the caller to serve in its turn.
    pub answer_to_claim: Option<bool>,
    pub claimed: Option<Cube>,
}

impl<'a> Machine<'a> {
    pub fn new(slots: Vec<f64>, key: u64, generation: usize, environment: &'a Environment<'a>) -> Self {
        let location = Location::default();
        Self { slots, location, key, generation, environment, answer_to_claim: None, claimed: None }
    }

    #[inline]
    fn claim(&mut self, cube: Cube) -> bool {
        self.claimed = Some(cube);
        self.answer_to_claim.unwrap_or_else(|| self.environment.claims().take(cube))
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> f64 {
        self.slots[slot as usize]
    }

    /// Copies a module's arguments into the slots of a rule's variables.
    #[inline]
    pub fn bind(&mut self, first: Slot, arguments: &[f64]) {
        for (slot, &argument) in self.slots[first as usize..].iter_mut().zip(arguments) {
            *slot = argument;
        }
    }

    /// A number in [0, 1).
    #[inline]
    pub fn draw(&mut self) -> f64 {
        self.key = mix(self.key);
        (self.key >> 11) as f64 / (1_u64 << 53) as f64
    }

    #[inline]
    pub fn evaluate(&mut self, formula: &Formula) -> f64 {
        self.run(&formula.code);
        self.get(formula.result)
    }

    #[inline]
    pub fn run(&mut self, code: &[Operation]) {
        let mut next = 0;
        while let Some(&Operation { function, operands: [a, b, c], result }) = code.get(next) {
            next += 1;
            let a = self.get(a);
            let b = self.get(b);
            let value = match function {
                Function::Add => a + b,
                Function::Subtract => a - b,
                Function::Multiply => a * b,
                Function::Divide => a / b,
                Function::Less => if_numbers(a, b, (a < b).into()),
                Function::Greater => if_numbers(a, b, (a > b).into()),
                Function::And if a == 0.0 => 0.0,
                Function::And => if_numbers(a, b, (b != 0.0).into()),
                Function::Or if a != 0.0 => if_numbers(a, a, 1.0),
                Function::Or => if_numbers(b, b, (b != 0.0).into()),
                Function::Not => if_numbers(a, a, (a == 0.0).into()),
                Function::Pure(function) => function(a, b),
                Function::Random => a + (b - a) * self.draw(),
                Function::Generation => self.generation as f64,
                Function::Skip(truth, count) => {
                    if (a != 0.0) != truth {
                        continue;
                    }
                    next += count as usize;
                    if_numbers(a, a, truth.into())
                }
                Function::If if a.is_nan() => a,
                Function::If => {
                    self.slots[result as usize] = if a != 0.0 { b } else { self.get(c) };
                    continue;
                }
                Function::Position(axis) => self.location.position[axis as usize],
                Function::Heading(axis) => self.location.heading[axis as usize],
                Function::InsideAhead => self.environment.allows(self.location.ahead(a)).into(),
                Function::InsideAt => self.environment.allows(DVec3::new(a, b, self.get(c))).into(),
                Function::BlockedAhead => {
                    self.environment.blocks(self.location.position, self.location.ahead(a)).into()
                }
                Function::Claim => self.claim(Cube::around(self.location.ahead(a), b)).into(),
                Function::Part(axis) => self.environment.part(a)[axis as usize].into(),
            };
            // Arithmetic hands a NaN's payload on, and the sum of a string must not be that string.
            self.slots[result as usize] = if value.is_nan() { f64::NAN } else { value };
        }
    }
}
