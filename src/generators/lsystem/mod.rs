//! An L-system.

use super::{Generator, Request, Source};
use crate::error::{Error, Result};
use crate::params::Schema;
use crate::tree::Tree;

pub struct LSystem;

impl Generator for LSystem {
    fn name(&self) -> &str {
        "lsystem"
    }

    fn summary(&self) -> &str {
        "An L-system."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(Vec::new())
    }

    fn grow(&self, _request: &Request) -> Result<Tree> {
        Err(Error::input("`lsystem` is not built yet"))
    }
}
