//! Paul Brunt's proctree.

use super::{Generator, Request, Source};
use crate::error::{Error, Result};
use crate::params::Schema;
use crate::tree::Tree;

pub struct Proctree;

impl Generator for Proctree {
    fn name(&self) -> &str {
        "proctree"
    }

    fn summary(&self) -> &str {
        "Paul Brunt's proctree."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(Vec::new())
    }

    fn grow(&self, _request: &Request) -> Result<Tree> {
        Err(Error::input("`proctree` is not built yet"))
    }
}
