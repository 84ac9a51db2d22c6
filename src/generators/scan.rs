//! A skeleton from a file.

use super::{Generator, Request, Source};
use crate::error::{Error, Result};
use crate::params::Schema;
use crate::tree::Tree;

pub struct Scan;

impl Generator for Scan {
    fn name(&self) -> &str {
        "skeleton"
    }

    fn summary(&self) -> &str {
        "A skeleton from a file."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(Vec::new())
    }

    fn grow(&self, _request: &Request) -> Result<Tree> {
        Err(Error::input("`skeleton` is not built yet"))
    }
}
