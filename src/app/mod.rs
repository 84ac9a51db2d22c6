//! The window.

use std::path::Path;

use crate::error::{Error, Result};
use crate::generators::Registry;

/// Opens the window on a crown, recipe, grammar, skeleton or garden; with none, on a tree in the teapot.
pub fn run(_registry: Registry, _file: Option<&Path>) -> Result<()> {
    Err(Error::input("the window is not built yet"))
}
