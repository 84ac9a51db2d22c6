//! The figures that tables and charts show for a run, and their spread over several runs.

use super::table::Cell;
use super::{Outcome, Status};
use crate::error::{Error, Result};
use crate::metrics::stats::quantile;

/// One number about a run.
#[derive(Debug, Clone, Copy)]
pub struct Figure {
    /// Its column in a CSV file.
    pub name: &'static str,
    /// Its heading in a report, with its unit.
    pub title: &'static str,
    pub of: fn(&Outcome) -> Option<f64>,
}

macro_rules! metric {
    ($name:literal, $title:literal, $metrics:ident => $value:expr) => {
        Figure { name: $name, title: $title, of: |run| run.metrics.as_ref().and_then(|$metrics| $value) }
    };
}

pub const BRANCHES: Figure = metric!("branches", "branches", m => Some(m.branches as f64));
pub const TIPS: Figure = metric!("tips", "tips", m => Some(m.tips as f64));
pub const COVERAGE: Figure = metric!("coverage", "coverage (share of crown)", m => m.coverage);
pub const DETOUR: Figure = metric!("detour", "detour (path / distance)", m => m.detour);
pub const TIME: Figure = Figure { name: "ms", title: "time (ms)", of: |run| run.ms };
pub const MEMORY: Figure = Figure {
    name: "peak_mb",
    title: "peak memory (MB)",
    of: |run| run.peak_bytes.map(|bytes| bytes as f64 / 1e6),
};
pub const DISTANCE: Figure =
    Figure { name: "distance", title: "distance from the reference", of: |run| run.distance };

/// The figures of every run.
pub const ALL: [Figure; 20] = [
    BRANCHES,
    TIPS,
    TIME,
    MEMORY,
    COVERAGE,
    metric!("spill", "spill (share of wood)", m => m.spill),
    DETOUR,
    metric!("path_fraction", "path fraction", m => m.path_fraction),
    metric!("crossing", "crossing (share of branches)", m => Some(m.crossing)),
    metric!("length", "length of wood (m)", m => Some(m.length)),
    metric!("volume", "volume of wood (m³)", m => Some(m.volume)),
    metric!("height", "height (m)", m => Some(m.height)),
    metric!("crown_width", "crown width (m)", m => Some(m.crown_width)),
    metric!("strahler_order", "Strahler order", m => Some(m.strahler.len() as f64)),
    metric!("bifurcation_ratio", "bifurcation ratio", m => m.bifurcation_ratio),
    metric!("length_ratio", "length ratio", m => m.length_ratio),
    metric!("angle", "median angle (°)", m => m.angles.median),
    metric!("box_dimension", "box dimension", m => m.box_dimension),
    metric!("da_vinci_exponent", "da Vinci exponent", m => m.da_vinci_exponent),
    Figure { name: "calibrate_ms", title: "calibration (ms)", of: |run| run.calibrate_ms },
];

/// The statuses that a summary counts, beside `ok`.
pub const TROUBLES: [Status; 3] = [Status::OffTarget, Status::Truncated, Status::Failed];

/// A median and its quartiles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spread {
    pub low: f64,
    pub median: f64,
    pub high: f64,
}

impl Spread {
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_unstable_by(f64::total_cmp);
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| quantile(&values, share));
        Some(Self { low: low?, median: median?, high: high? })
    }
}

impl Figure {
    pub fn named(name: &str) -> Result<Self> {
        let found = ALL.into_iter().find(|figure| figure.name.eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| Error::unknown("figure", name, ALL.map(|figure| figure.name)))
    }

    /// Over the runs that have this figure.
    pub fn spread(&self, outcomes: &[&Outcome]) -> Option<Spread> {
        Spread::of(outcomes.iter().filter_map(|outcome| (self.of)(outcome)))
    }
}

pub fn count(outcomes: &[&Outcome], status: Status) -> usize {
    outcomes.iter().filter(|outcome| outcome.status == status).count()
}

/// A run's cells in `runs.csv`, each with its column.
pub(super) fn run_cells(outcome: &Outcome, figures: &[Figure]) -> Vec<(String, Cell)> {
    let mut cells = vec![("status".into(), outcome.status.name().into())];
    cells.extend(figures.iter().map(|figure| (figure.name.into(), (figure.of)(outcome).into())));
    cells.push(("note".into(), outcome.note.as_str().into()));
    cells
}

/// The cells in `summary.csv` of runs that differ only in their seeds.
pub(super) fn summary_cells(outcomes: &[&Outcome], figures: &[Figure]) -> Vec<(String, Cell)> {
    let mut cells = vec![("runs".into(), outcomes.len().into())];
    cells.extend(TROUBLES.map(|status| (status.name().replace('-', "_"), count(outcomes, status).into())));
    for figure in figures {
        let spread = figure.spread(outcomes);
        let values = spread.map_or([None; 3], |spread| [spread.median, spread.low, spread.high].map(Some));
        let names = ["", "_q1", "_q3"].map(|suffix| format!("{}{suffix}", figure.name));
        cells.extend(names.into_iter().zip(values.map(Cell::from)));
    }
    cells
}
