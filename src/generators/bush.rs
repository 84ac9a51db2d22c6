//! The vector bush.

use super::{Generator, Request, Source};
use crate::error::{Error, Result};
use crate::params::Schema;
use crate::tree::Tree;

pub struct Bush;

impl Generator for Bush {
    fn name(&self) -> &str {
        "bush"
    }

    fn summary(&self) -> &str {
        "The vector bush."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(Vec::new())
    }

    fn grow(&self, _request: &Request) -> Result<Tree> {
        Err(Error::input("`bush` is not built yet"))
    }
}
