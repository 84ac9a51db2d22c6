//! The kinds of module in a grammar. A name with a number of arguments is one kind, and one byte.

use rustc_hash::FxHashMap;

use super::text::{Place, Text};
use crate::error::{Error, Result};

/// A kind of module: an index into its grammar's [`Alphabet`].
pub type Symbol = u8;

/// How many kinds a grammar may have.
pub const SYMBOLS: usize = 256;
/// How many arguments a module may have.
const MAX_ARITY: usize = 255;

pub const OPEN: Symbol = 0;
pub const CLOSE: Symbol = 1;
pub const CUT: Symbol = 2;

/// The long names that need no declaration.
pub const NAMED_FORMS: [&str; 14] = [
    "forward", "jump", "turn", "pitch", "roll", "flip", "radius", "color", "obj", "texture", "tropism",
    "towards", "?P", "?H",
];

/// What the turtle does on meeting a module.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Nothing,
    Draw,
    Jump,
    PetalEdge,
    /// The book's `G`, which moves along the frame of a dotted polygon and marks nothing.
    Glide,
    Left,
    Right,
    Down,
    Up,
    RollLeft,
    RollRight,
    Flip,
    Level,
    Towards,
    Tropism,
    ScaleStep,
    ScaleAngle,
    ScaleRadius,
    Widen,
    Push,
    Pop,
    Begin,
    Vertex,
    End,
    Radius,
    Color,
    Texture,
    Organ,
    Cut,
    AskPosition,
    AskHeading,
}

impl Action {
    pub fn of(name: &str) -> Self {
        match name {
            "F" | "forward" => Self::Draw,
            "f" | "jump" => Self::Jump,
            "w" => Self::PetalEdge,
            "G" => Self::Glide,
            "+" | "turn" => Self::Left,
            "-" => Self::Right,
            "&" | "pitch" => Self::Down,
            "^" => Self::Up,
            "\\" | "roll" => Self::RollLeft,
            "/" => Self::RollRight,
            "|" | "flip" => Self::Flip,
            "$" => Self::Level,
            "towards" => Self::Towards,
            "tropism" => Self::Tropism,
            "[" => Self::Push,
            "]" => Self::Pop,
            "{" => Self::Begin,
            "." => Self::Vertex,
            "}" => Self::End,
            "!" | "radius" => Self::Radius,
            "'" | "color" => Self::Color,
            "texture" => Self::Texture,
            "~" | "obj" => Self::Organ,
            "%" => Self::Cut,
            "?P" => Self::AskPosition,
            "?H" => Self::AskHeading,
            _ => Self::Nothing,
        }
    }

    /// Whether it turns by `angle` when it has no argument.
    #[inline]
    pub fn is_turn(self) -> bool {
        matches!(self, Self::Left | Self::Right | Self::Down | Self::Up | Self::RollLeft | Self::RollRight)
    }

    pub fn is_query(self) -> bool {
        matches!(self, Self::AskPosition | Self::AskHeading)
    }

    /// The numbers of arguments that it takes; `None` for any, as the book's `F(length, age)` needs.
    pub fn arities(self) -> Option<&'static [usize]> {
        Some(match self {
            Self::Nothing | Self::Draw | Self::Jump | Self::PetalEdge | Self::Glide => return None,
            Self::ScaleStep | Self::ScaleAngle | Self::ScaleRadius => &[1],
            Self::Towards => &[3, 4],
            Self::Tropism => &[1, 4],
            Self::Color => &[0, 1, 3],
            Self::Texture => &[0, 1, 2],
            Self::Organ => &[1, 2, 3, 5],
            Self::AskPosition | Self::AskHeading => &[2, 3],
            _ if self.is_turn() || self == Self::Radius => &[0, 1],
            _ => &[0],
        })
    }
}

/// One kind of module.
#[derive(Debug, Clone)]
pub struct Module {
    pub name: String,
    pub action: Action,
    /// Whether contexts skip it.
    pub ignored: bool,
    /// Where it is first written.
    pub place: Place,
}

#[derive(Debug, Clone)]
pub struct Alphabet {
    pub modules: Vec<Module>,
    /// A whole table, so that a symbol indexes it with no bounds check.
    pub arities: [u8; SYMBOLS],
    symbols: FxHashMap<(String, usize), Symbol>,
    long_names: Vec<String>,
}

impl Alphabet {
    pub fn new() -> Self {
        let mut alphabet = Self {
            modules: Vec::new(),
            arities: [0; SYMBOLS],
            symbols: FxHashMap::default(),
            long_names: NAMED_FORMS.map(String::from).into(),
        };
        for name in ["[", "]", "%"] {
            alphabet.symbol(name.into(), 0, Place::START).expect("an empty alphabet has room");
        }
        alphabet
    }

    #[inline]
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.arities[symbol as usize].into()
    }

    pub fn module(&self, symbol: Symbol) -> &Module {
        &self.modules[symbol as usize]
    }

    /// Every kind, with its symbol.
    pub fn iter(&self) -> impl Iterator<Item = (Symbol, &Module)> {
        (0..=Symbol::MAX).zip(&self.modules)
    }

    /// Makes a run of letters one name.
    pub fn declare(&mut self, name: Text) -> Result<()> {
        if name.len() > 1 && !self.is_declared(name) {
            if self.long_names.len() >= SYMBOLS + NAMED_FORMS.len() {
                return Err(too_many(name.place()));
            }
            self.long_names.push(name.to_string());
        }
        Ok(())
    }

    pub fn is_declared(&self, name: Text) -> bool {
        self.long_names.iter().any(|known| name.is(known))
    }

    /// The length of the name that starts a word: the longest declared one, or one letter.
    pub fn name_length(&self, word: Text) -> usize {
        let matching = self.long_names.iter().filter(|name| word.starts_with(name));
        matching.map(|name| name.chars().count()).max().unwrap_or(1)
    }

    /// The symbol of a kind, which is added if it is new.
    pub fn symbol(&mut self, name: String, arity: usize, place: Place) -> Result<Symbol> {
        let kind = (name, arity);
        if let Some(&symbol) = self.symbols.get(&kind) {
            return Ok(symbol);
        }
        if arity > MAX_ARITY {
            return Err(place.locate(Error::limit(format!("a module has at most {MAX_ARITY} arguments"))));
        }
        let symbol = Symbol::try_from(self.modules.len()).map_err(|_| too_many(place))?;
        self.arities[symbol as usize] = arity as u8;
        self.modules.push(Module {
            name: kind.0.clone(),
            action: Action::of(&kind.0),
            ignored: false,
            place,
        });
        self.symbols.insert(kind, symbol);
        Ok(symbol)
    }
}

fn too_many(place: Place) -> Error {
    place.locate(Error::limit(format!("a grammar has at most {SYMBOLS} kinds of module")))
}

/// "`name` takes 1 or 2 arguments, not 3".
pub fn wrong_arity(name: &str, takes: &[usize], given: usize) -> String {
    let counts: Vec<String> = takes.iter().map(usize::to_string).collect();
    let noun = if takes == [1] { "argument" } else { "arguments" };
    format!("`{name}` takes {} {noun}, not {given}", counts.join(" or "))
}
