//! What a comparison found, and its tables.

use std::path::Path;

use super::figures::{self, BRANCHES, DISTANCE, Figure, Spread};
use super::table::{self, Row};
use super::{Comparison, Machine, Outcome, Status};
use crate::error::Result;
use crate::files;
use crate::metrics::Shape;
use crate::metrics::stats::Line;
use crate::recipe::Plant;

/// A slope is fitted only where the largest tree has this many times the smallest's branches.
const MIN_SLOPE_SPAN: f64 = 1.5;

/// One entry in one crown, at one size, with one seed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The entry's label.
    pub entry: String,
    /// The crown's name or path.
    pub crown: String,
    /// The number of branches asked for.
    pub target: usize,
    /// The seed.
    pub seed: u64,
    /// What was measured.
    pub outcome: Outcome,
    pub(crate) command: String,
    /// The resampled form, when there is a reference.
    pub(crate) shape: Option<Shape>,
    /// The indices of its crown, size, entry and seed.
    pub(crate) place: [usize; 4],
}

/// The runs of a comparison.
#[derive(Debug, Clone)]
pub struct Results {
    pub(crate) plan: Comparison,
    pub(crate) machine: Machine,
    /// For each crown; 0 when the grower already had its voxels.
    pub(crate) voxelize_ms: Vec<f64>,
    pub(crate) runs: Vec<Run>,
    /// The first seed's plants, for pictures.
    pub(crate) samples: Vec<(Run, Option<Plant>)>,
    /// More than there are runs, if the comparison was cancelled.
    pub(crate) planned: usize,
}

/// Runs that differ only in their seeds.
#[derive(Debug, Clone, Copy)]
pub struct Group<'a> {
    pub first: &'a Run,
    pub runs: &'a [Run],
}

impl Group<'_> {
    pub fn outcomes(&self) -> Vec<&Outcome> {
        self.runs.iter().map(|run| &run.outcome).collect()
    }

    pub fn spread(&self, figure: Figure) -> Option<Spread> {
        figure.spread(&self.outcomes())
    }

    pub fn crown(&self) -> usize {
        self.first.place[0]
    }

    pub fn entry(&self) -> usize {
        self.first.place[2]
    }
}

impl Results {
    /// Every run, ordered by crown, size, entry and seed.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Writes `runs.csv`, `summary.csv` and `machine.json`.
    pub fn write_tables(&self, folder: &Path) -> Result<()> {
        let figures = self.figures();
        let runs = self.runs.iter().map(|run| {
            let rest = vec![
                ("voxelize_ms".into(), Some(self.voxelize_ms[run.place[0]]).into()),
                ("threads".into(), self.machine.threads.into()),
                ("command".into(), run.command.as_str().into()),
            ];
            let seed = vec![("seed".into(), run.seed.into())];
            [self.names(run), seed, figures::run_cells(&run.outcome, &figures), rest].concat()
        });
        table::write(&folder.join("runs.csv"), runs)?;
        let summary = self.groups().map(|group| {
            let line = self.trend(group.crown(), group.entry(), figures::TIME);
            let slope = vec![
                ("slope".into(), line.map(|line| line.slope).into()),
                ("slope_error".into(), line.and_then(|line| line.error).into()),
            ];
            [self.names(group.first), figures::summary_cells(&group.outcomes(), &figures), slope].concat()
        });
        table::write(&folder.join("summary.csv"), summary)?;
        files::write(&folder.join("machine.json"), format!("{:#}\n", serde_json::json!(self.machine)))
    }

    pub(crate) fn figures(&self) -> Vec<Figure> {
        self.plan.reference.iter().map(|_| DISTANCE).chain(figures::ALL).collect()
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = Group<'_>> {
        self.runs.chunk_by(|a, b| a.place[..3] == b.place[..3]).map(|runs| Group { first: &runs[0], runs })
    }

    /// The groups by their median distance from the reference, nearest first and failures last.
    pub(crate) fn ranking(&self) -> Vec<Group<'_>> {
        let distance = |group: &Group| group.spread(DISTANCE).map_or(f64::INFINITY, |spread| spread.median);
        let mut groups: Vec<Group> = self.groups().collect();
        groups.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        groups
    }

    /// The logarithm of a figure against that of the branches, over one entry's finished trees.
    pub(crate) fn trend(&self, crown: usize, entry: usize, figure: Figure) -> Option<Line> {
        let own = self.runs.iter().filter(|run| (run.place[0], run.place[2]) == (crown, entry));
        let finished = own.map(|run| &run.outcome).filter(|outcome| outcome.status != Status::Truncated);
        let points: Vec<(f64, f64)> = finished
            .filter_map(|outcome| Some(((BRANCHES.of)(outcome)?.ln(), (figure.of)(outcome)?.ln())))
            .collect();
        let sizes = || points.iter().map(|point| point.0);
        let span = sizes().reduce(f64::max)? - sizes().reduce(f64::min)?;
        Line::fit(points).filter(|_| self.plan.targets.len() > 1 && span >= MIN_SLOPE_SPAN.ln())
    }

    fn names(&self, run: &Run) -> Row {
        vec![
            ("entry".into(), run.entry.as_str().into()),
            ("generator".into(), self.plan.entries[run.place[2]].recipe.generator.as_str().into()),
            ("crown".into(), run.crown.as_str().into()),
            ("target".into(), run.target.into()),
        ]
    }
}
