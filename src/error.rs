//! One error type for the whole crate. It names the file, the line and the cause.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// The result of anything that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What to do about a Windows path that TOML has read as escapes.
pub(crate) const BACKSLASH_CURE: &str =
    "between double quotes a backslash starts an escape; write the path with / or in single quotes";

/// What sort of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or a value is wrong.
    Input,
    /// The work is larger than a stated limit.
    Limit,
    /// The job was cancelled.
    Cancelled,
    /// A file could not be read or written.
    Io,
    /// There is no display or graphics adapter, or it failed.
    Device,
}

/// A cause, with the place where it was found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Details {
    kind: ErrorKind,
    cause: String,
    file: Option<PathBuf>,
    line: Option<usize>,
    column: Option<usize>,
}

impl Error {
    /// An error with no place yet.
    pub fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, cause: cause.into(), file: None, line: None, column: None }))
    }

    /// A wrong file or value.
    pub fn input(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    /// Work past a limit. The cause should name the limit.
    pub fn limit(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// A name that is not among `known`, with the nearest one suggested.
    pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let hint = match nearest_name(name, &known) {
            Some(near) => format!("; did you mean `{near}`?"),
            None if known.is_empty() || known.len() > 24 => String::new(),
            None => format!("; choose from {}", known.join(", ")),
        };
        Self::input(format!("unknown {what} `{name}`{hint}"))
    }

    /// Names the file, unless a deeper call already has.
    pub fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        if self.0.kind != ErrorKind::Cancelled {
            self.0.file.get_or_insert_with(|| file.as_ref().to_owned());
        }
        self
    }

    /// Names the line, counted from 1, unless a deeper call already has.
    pub fn at_line(mut self, line: usize) -> Self {
        self.0.line.get_or_insert(line);
        self
    }

    /// Names the line and column, both counted from 1.
    pub fn at(mut self, line: usize, column: usize) -> Self {
        self.0.column.get_or_insert(column);
        self.at_line(line)
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The message without its place.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// The file at fault.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The column at fault, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.column
    }
}

fn nearest_name<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let likeness = |other: &str| strsim::jaro_winkler(&name, &other.to_lowercase());
    let best = known.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))?;
    (likeness(best) > 0.8).then_some(best)
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place: Vec<String> = [
            self.file().map(on_one_line),
            self.line().map(|line| format!("line {line}")),
            self.column().map(|column| format!("column {column}")),
        ]
        .into_iter()
        .flatten()
        .collect();
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(self.cause())?;
        // "C:\temp\new.obj" is valid TOML, for a name with a tab and a line break in it.
        let has_escapes = self.file().is_some_and(|file| file.to_string_lossy().contains(char::is_control));
        if has_escapes && self.kind() == ErrorKind::Io {
            write!(f, " ({BACKSLASH_CURE})")?;
        }
        Ok(())
    }
}

/// A path with its control characters written as escapes.
fn on_one_line(path: &Path) -> String {
    let shown = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    path.to_string_lossy().chars().map(shown).collect()
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        let cause = match error.kind() {
            std::io::ErrorKind::NotFound => "no such file".to_owned(),
            _ => error.to_string(),
        };
        Self::new(ErrorKind::Io, cause)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_innermost_place_is_kept() {
        let error = Error::input("bad").at(3, 7).in_file("a.lsys").at_line(9).in_file("b.toml");
        assert_eq!(error.to_string(), "a.lsys, line 3, column 7: bad");
    }

    #[test]
    fn a_misspelling_gets_the_nearest_name_and_nonsense_gets_the_list() {
        let known = ["kill", "attractors"];
        assert!(Error::unknown("key", "atractors", known).cause().ends_with("did you mean `attractors`?"));
        assert!(Error::unknown("key", "zzz", known).cause().ends_with("choose from kill, attractors"));
    }
}
