//! The value of one parameter.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a parameter is set to. Text is converted when it meets its schema.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a parameter must be a number, text, true or false")]
#[non_exhaustive]
pub enum Value {
    /// On or off.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// Any number.
    Number(f64),
    /// A choice, a colour, a path, or anything typed on the command line.
    Text(String),
}

impl Value {
    /// The value as a number; text may have a decimal comma.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Integer(integer) => Some(*integer as f64),
            Self::Number(number) => Some(*number),
            Self::Text(text) if looks_like_thousands(text) => None,
            Self::Text(text) => text.trim().replace(',', ".").replace('−', "-").replace('_', "").parse().ok(),
            Self::Flag(_) => None,
        }
    }

    pub(super) fn as_flag(&self) -> Option<bool> {
        match self.to_string().trim().to_lowercase().as_str() {
            "true" | "on" | "yes" | "1" => Some(true),
            "false" | "off" | "no" | "0" => Some(false),
            _ => None,
        }
    }
}

/// `1,000` is a thousand to some people and one to others, so it is not guessed at.
fn looks_like_thousands(text: &str) -> bool {
    let unsigned = text.trim().trim_start_matches('-');
    unsigned.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && !whole.starts_with('0'))
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Integer(integer) => integer.fmt(f),
            Self::Number(number) if number.abs() >= 1e8 => write!(f, "{number:e}"),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

value_from!(bool => Flag, i32 => Integer, i64 => Integer, f64 => Number, &str => Text, String => Text);
