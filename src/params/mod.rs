//! Parameter schemas. A schema is a run-time value, because a grammar declares its own.

mod param;
mod value;

use std::collections::BTreeMap;

use serde::de::DeserializeOwned;
use serde::de::value::MapDeserializer;
use serde::{Deserialize, Serialize};

pub(crate) use param::parse_color;
pub use param::{Kind, Param};
pub use value::Value;

use crate::error::{Error, Result};

/// The parameters that a user has set, by name. The rest keep their defaults.
pub type Settings = BTreeMap<String, Value>;

/// The declarations of some parameters, in the order in which they are shown.
pub type Schema = Vec<Param>;

/// The declaration that a key means. An exact match wins over one in another letter case.
pub(crate) fn find<'a>(schema: &'a [Param], key: &str) -> Result<&'a Param> {
    let exact = schema.iter().find(|param| param.name == key);
    exact
        .or_else(|| schema.iter().find(|param| param.name.eq_ignore_ascii_case(key.trim())))
        .ok_or_else(|| Error::unknown("parameter", key, schema.iter().map(|param| param.name.as_str())))
}

/// A checked value for every parameter of a schema.
///
/// [`read`](Self::read) gives them all as one struct. The single getters panic on a name or type that the schema does not declare: that is a fault in the
/// calling code, never in a user's input.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Params {
    defaults: Settings,
    chosen: Settings,
}

impl Params {
    /// Checks settings against a schema. An unknown key or a value out of range is an error.
    pub fn resolve(schema: &[Param], settings: &Settings) -> Result<Self> {
        let defaults = schema.iter().map(|param| (param.name.clone(), param.default.clone())).collect();
        let chosen = settings.iter().map(|(key, value)| {
            let param = find(schema, key)?;
            Ok((param.name.clone(), param.accept(value)?))
        });
        Ok(Self { defaults, chosen: chosen.collect::<Result<_>>()? })
    }

    /// The same values, with one replaced unchecked.
    pub(crate) fn with(&self, name: &str, value: Value) -> Self {
        let mut params = self.clone();
        params.chosen.insert(name.to_owned(), value);
        params
    }

    /// The parameters as a struct whose fields have their names. A choice can be read as an enum.
    /// A field that the schema does not declare is an error here, before any work is done.
    ///
    /// ```
    /// # use arborlab::params::{Param, Params, Settings};
    /// #[derive(serde::Deserialize)]
    /// struct Options {
    ///     tips: usize,
    /// }
    /// let schema = [Param::integer("tips", 200, 1..=1000, "The number of twigs.")];
    /// let options: Options = Params::resolve(&schema, &Settings::new())?.read()?;
    /// assert_eq!(options.tips, 200);
    /// # Ok::<(), arborlab::Error>(())
    /// ```
    pub fn read<T: DeserializeOwned>(&self) -> Result<T> {
        self.read_group("")
    }

    /// Like [`read`](Self::read), for the parameters whose names start with `prefix`, such as
    /// `twig.`. The fields are named after the rest.
    pub fn read_group<T: DeserializeOwned>(&self, prefix: &str) -> Result<T> {
        let values = self.defaults.iter().filter_map(|(name, default)| {
            let field = name.strip_prefix(prefix)?;
            let value = self.chosen.get(name).unwrap_or(default);
            Some((field, serde_json::to_value(value).unwrap_or_default()))
        });
        T::deserialize(MapDeserializer::<_, serde_json::Error>::new(values)).map_err(|error| {
            Error::input(format!("the generator reads parameters that it does not declare: {error}"))
        })
    }

    /// Whether a parameter has its default value.
    pub fn is_default(&self, name: &str) -> bool {
        self.get(name) == self.defaults.get(name)
    }

    /// A parameter's value, if it is declared.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.chosen.get(name).or_else(|| self.defaults.get(name))
    }

    /// Whether the user set a parameter, even to its default.
    pub fn is_set(&self, name: &str) -> bool {
        self.chosen.contains_key(name)
    }

    /// A number or a whole number.
    pub fn number(&self, name: &str) -> f64 {
        self.get(name).and_then(Value::as_number).unwrap_or_else(|| undeclared(name, "a number"))
    }

    /// A number, in the precision of the geometry.
    pub fn float(&self, name: &str) -> f32 {
        self.number(name) as f32
    }

    /// A whole number that is not negative.
    pub fn count(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    /// A switch.
    pub fn flag(&self, name: &str) -> bool {
        self.get(name).and_then(Value::as_flag).unwrap_or_else(|| undeclared(name, "a flag"))
    }

    /// A choice or a path.
    pub fn text(&self, name: &str) -> &str {
        match self.get(name) {
            Some(Value::Text(text)) => text,
            _ => undeclared(name, "text"),
        }
    }

    /// A colour, as sRGB bytes.
    pub fn color(&self, name: &str) -> [u8; 3] {
        parse_color(self.text(name)).unwrap_or_else(|| undeclared(name, "a colour"))
    }
}

fn undeclared(name: &str, kind: &str) -> ! {
    panic!("the schema does not declare `{name}` as {kind}")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resolve(key: &str, value: impl Into<Value>) -> Result<Params> {
        let schema = [
            Param::number("kill", 0.5, 0.0..=2.0, "").unit("m"),
            Param::integer("attractors", 10, 1..=100_000, ""),
            Param::choice("variant", &["default", "classic"], ""),
        ];
        Params::resolve(&schema, &[(key.to_owned(), value.into())].into())
    }

    #[test]
    fn typed_text_takes_the_declared_type() {
        assert_eq!(resolve("KILL", "1,5").unwrap().number("kill"), 1.5);
        assert_eq!(resolve("attractors", "1e4").unwrap().count("attractors"), 10_000);
        let params = resolve("variant", "Classic").unwrap();
        assert_eq!((params.text("variant"), params.number("kill")), ("classic", 0.5));
    }

    #[test]
    fn a_struct_is_read_whole_and_a_misspelt_field_is_an_error() {
        #[derive(Debug, PartialEq, Deserialize)]
        struct Right {
            kill: f32,
            attractors: usize,
        }
        #[derive(Debug, PartialEq, Deserialize)]
        struct Misspelt {
            kil: f32,
        }
        let params = resolve("kill", 2).unwrap();
        assert_eq!(params.read::<Right>().unwrap(), Right { kill: 2.0, attractors: 10 });
        assert!(params.read::<Misspelt>().unwrap_err().cause().contains("`kil`"));
    }

    #[test]
    fn values_that_do_not_fit_are_refused_with_the_range() {
        assert_eq!(resolve("kill", 3).unwrap_err().cause(), "`kill` cannot be `3`; it takes 0 to 2 m");
        for (key, value) in
            [("kill", "nan"), ("attractors", "1.5"), ("attractors", "1,000"), ("variant", "x")]
        {
            assert!(resolve(key, value).is_err(), "{key}={value}");
        }
    }
}
