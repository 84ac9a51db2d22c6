//! Versioned TOML files: recipes, gardens and studies.

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue, Deserializer};

use crate::error::{Error, Result};

/// The version that is written, and the newest that is read.
const VERSION: i64 = 1;
/// Tables whose keys are parameter names. Their letter case is kept, since a grammar may declare
/// both `a` and `A`.
const PARAMETER_TABLES: [&str; 3] = ["parameters", "vary", "set"];

/// Reads a `kind` of file. Keys may be in any letter case, and a missing version is 1.
pub fn parse<T: DeserializeOwned>(text: &str, kind: &str) -> Result<T> {
    // Text from a web page or a slide has no-break spaces, which TOML allows only in strings.
    if text.contains('\u{a0}') && DeTable::parse(text).is_err() {
        return parse(&text.replace('\u{a0}', " "), kind);
    }
    let locate = |error: Error, offset: usize| {
        let before = &text[..text.floor_char_boundary(offset)];
        error
            .at(before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1)
    };
    let explain = |error: toml::de::Error| {
        let cause = Error::input(format!("this is not a sound {kind}: {}", with_hint(error.message())));
        error.span().map_or(cause.clone(), |span| locate(cause, span.start))
    };
    let mut root = DeTable::parse(text).map_err(explain)?;
    lower_keys(root.get_mut());
    if let Some(version) = root.get_mut().remove("version") {
        let cause = match version.get_ref().as_integer().and_then(|number| number.as_str().parse().ok()) {
            Some(1..=VERSION) => None,
            Some(newer @ VERSION..) => Some(format!(
                "this {kind} has format version {newer}, and this arborlab reads up to version {VERSION}; install a newer one"
            )),
            _ => Some("`version` must be a whole number from 1".into()),
        };
        if let Some(cause) = cause {
            return Err(locate(Error::input(cause), version.span().start));
        }
    }
    T::deserialize(Deserializer::from(root)).map_err(explain)
}

/// The text of a file, with its version first.
pub fn write(value: &impl Serialize) -> Result<String> {
    let body = toml::to_string(value).map_err(|error| Error::input(format!("cannot be saved: {error}")))?;
    Ok(format!("version = {VERSION}\n{body}"))
}

/// The first line that sets a key, for faults that are found after parsing.
pub fn line_of_key(text: &str, key: &str) -> Option<usize> {
    let sets = |line: &str, key: &str| {
        line.split_once('=')
            .is_some_and(|(name, _)| name.trim().trim_matches(['"', '\'']).eq_ignore_ascii_case(key))
    };
    let find = |key: &str| text.lines().position(|line| sets(line, key));
    find(key).or_else(|| find(key.rsplit('.').next()?)).map(|index| index + 1)
}

/// Replaces serde's list of all fields with the nearest one.
fn with_hint(message: &str) -> String {
    let names: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match names.split_first() {
        Some((name, known)) if message.starts_with("unknown field") => {
            Error::unknown("key", name, known.iter().copied()).cause().to_owned()
        }
        _ => message.to_owned(),
    }
}

/// Recursion is safe here: the parser limits nesting.
fn lower_keys(table: &mut DeTable) {
    let written: FxHashSet<String> = table.keys().map(|key| key.get_ref().to_string()).collect();
    for (mut key, mut value) in std::mem::take(table) {
        let lower = key.get_ref().to_lowercase();
        if !PARAMETER_TABLES.contains(&lower.as_str()) {
            lower_nested_keys(value.get_mut());
        }
        // A key that is there in two cases is left as it is, to be reported.
        if !written.contains(&lower) && !table.contains_key(lower.as_str()) {
            *key.get_mut() = lower.into();
        }
        table.insert(key, value);
    }
}

fn lower_nested_keys(value: &mut DeValue) {
    match value {
        DeValue::Table(table) => lower_keys(table),
        DeValue::Array(items) => items.iter_mut().for_each(|item| lower_nested_keys(item.get_mut())),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_in_two_cases_keeps_both_values() {
        for text in ["Seed = 2\nseed = 3", "seed = 2\nSeed = 3", "SEED = 2\nSeed = 3"] {
            assert_eq!(parse::<toml::Table>(text, "recipe").unwrap().len(), 2, "{text}");
        }
    }

    #[test]
    fn no_break_spaces_are_spaces_unless_the_file_is_sound_with_them() {
        let title =
            |text: &str| parse::<toml::Table>(text, "study").unwrap()["title"].as_str().unwrap().to_owned();
        assert_eq!(title("TITLE\u{a0}=\u{a0}'a'"), "a");
        assert_eq!(title("title = '1\u{a0}m'"), "1\u{a0}m");
    }
}
