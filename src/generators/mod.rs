//! The algorithms that grow trees: one trait, and one file or folder for each.

mod bush;
mod cells;
mod colonization;
#[cfg(test)]
mod conformance;
mod density;
mod fractal;
mod hedge;
mod jitter;
pub(crate) mod lsystem;
mod particles;
pub(crate) mod proctree;
mod registry;
mod request;
mod scaffold;
pub(crate) mod scan;
mod self_organizing;
pub(crate) mod territory;
#[cfg(test)]
mod trial;

use rayon::prelude::*;

pub use registry::Registry;
pub(crate) use request::Observer;
pub use request::{Request, Source, Step};

use crate::error::Result;
use crate::params::{Param, Schema};
use crate::tree::Tree;

/// A way to grow a tree. The same request must give the same tree on any number of threads.
pub trait Generator: Send + Sync {
    /// The name that recipes and `--generator` use.
    fn name(&self) -> &str;

    /// One sentence on the method, with its source.
    fn summary(&self) -> &str;

    /// Its parameters. They may depend on `source`, as a grammar's do.
    fn schema(&self, source: Option<&Source>) -> Result<Schema>;

    /// Grows one tree.
    fn grow(&self, request: &Request) -> Result<Tree>;

    /// Whether it cannot grow without a crown. It then gets the ellipsoid when none is named.
    fn needs_crown(&self) -> bool {
        false
    }

    /// Whether it spreads through a crown, rather than only being cut back by it. `compare` runs
    /// those that do.
    fn fills_crown(&self) -> bool {
        true
    }

    /// The parameter to turn so that the tree has about `branches` branches.
    fn dial(&self, _request: &Request, _branches: usize) -> Option<Dial> {
        None
    }

    /// Whether [`grow_together`](Self::grow_together) makes plants compete for space.
    fn competes(&self) -> bool {
        false
    }

    /// Grows several plants at once, each at its own [site](Request::site), and returns each in
    /// its own axes. By default, space that several could reach goes to the nearest, and
    /// [`Request::is_blocked`] keeps the others out of it.
    fn grow_together(&self, requests: &[Request]) -> Result<Vec<Tree>> {
        let grow = |(index, request): (usize, &Request)| {
            let rivals = territory::rivals(requests, index);
            self.grow(&Request { rivals: &rivals, ..*request })
        };
        requests.par_iter().enumerate().map(grow).collect()
    }
}

/// The parameter that sets a tree's size, and how the number of branches follows it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Dial {
    /// The parameter's name.
    pub parameter: String,
    /// The value to try first.
    pub guess: f64,
    /// Branches go as the value to this power; `None` when each whole step multiplies them.
    pub power: Option<f64>,
}

impl Dial {
    /// Branches go roughly as `value^power`. The power may be negative, as for a length.
    pub fn power(parameter: &str, guess: f64, power: f64) -> Self {
        Self { parameter: parameter.into(), guess, power: Some(power) }
    }

    /// A whole number, such as a depth, each step of which adds branches. Guess low.
    pub fn steps(parameter: &str, guess: i64) -> Self {
        Self { parameter: parameter.into(), guess: guess as f64, power: None }
    }
}

/// The `variant` parameter, for a generator that has a published form.
pub(crate) fn variant_param() -> Param {
    Param::choice("variant", &["default", "classic"], "`classic` is the method as published.")
}
