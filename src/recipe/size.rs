//! How large a tree is asked to be.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::job::Limits;
use crate::metrics::stats::significant;
use crate::tree::Tree;

/// What a length of wood may be, in metres.
const LENGTHS: RangeInclusive<f64> = 0.001..=1e6;

/// A size to aim for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Size {
    /// So many branches, within 10%.
    Branches(usize),
    /// So many metres of wood, within 5%.
    Length(f64),
}

impl Size {
    /// The number of branches or of metres.
    pub fn amount(self) -> f64 {
        match self {
            Self::Branches(branches) => branches as f64,
            Self::Length(length) => length,
        }
    }

    /// Whether a tree is as near to this size as is promised.
    pub fn is_met_by(self, tree: &Tree) -> bool {
        self.miss(tree) <= self.tolerance()
    }

    /// The same measure of a tree.
    pub(super) fn of(self, tree: &Tree) -> Self {
        match self {
            Self::Branches(_) => Self::Branches(tree.branch_count()),
            Self::Length(_) => Self::Length(tree.length()),
        }
    }

    /// The share by which a tree is too large or too small.
    pub(super) fn miss(self, tree: &Tree) -> f64 {
        (self.of(tree).amount() - self.amount()).abs() / self.amount()
    }

    pub(super) fn tolerance(self) -> f64 {
        match self {
            Self::Branches(_) => 0.1,
            Self::Length(_) => 0.05,
        }
    }

    pub(crate) fn check(self, limits: Limits) -> Result<()> {
        let allowed = match self {
            Self::Branches(_) => 1.0..=limits.branches as f64,
            Self::Length(_) => LENGTHS,
        };
        if allowed.contains(&self.amount()) {
            return Ok(());
        }
        Err(Error::limit(format!("{self} is outside the limits of {} to {}", allowed.start(), allowed.end())))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Branches(branches) => write!(f, "{branches} branches"),
            Self::Length(length) if *length < 0.0 => write!(f, "{length} m of wood"),
            Self::Length(length) => write!(f, "{} m of wood", significant(*length, 4)),
        }
    }
}
