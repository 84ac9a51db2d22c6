//! What a comparison found.

use serde::{Deserialize, Serialize};

use super::figures::{BRANCHES, Figure};
use super::load::LEAST_SHARE;
use super::site::Site;
use super::standing::{self, Standing};
use super::{Comparison, Machine, Outcome, Status};
use crate::error::Result;
use crate::generators::Provenance;
use crate::metrics::Difference;
use crate::metrics::stats::{Line, median};
use crate::recipe::{Plant, Size};

/// A slope is fitted only where the largest tree has this many times the smallest's branches.
const MIN_SLOPE_SPAN: f64 = 1.5;
/// From this many crowns or scans on, an interval over all of them resamples whole crowns, and so
/// speaks of others like them. Fewer can only be resampled run by run.
const MANY_SITES: usize = 5;

/// One entry in one crown, at one size, with one seed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The entry's label.
    pub entry: String,
    /// The crown's name or path.
    pub crown: String,
    /// The number of branches asked for, or the whole metres of wood; 0 for no size.
    pub target: usize,
    /// The size asked for.
    pub size: Option<Size>,
    /// The name of the reference, if there is one.
    pub reference: Option<String>,
    /// Whether the entry has learnt from that reference, or was tuned to it.
    pub has_seen_reference: bool,
    /// The seed.
    pub seed: u64,
    /// What was measured.
    pub outcome: Outcome,
    /// How each figure of its form differs from the reference's.
    pub differences: Vec<Difference>,
    pub(crate) place: Place,
}

/// The indices of a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Place {
    pub site: usize,
    pub size: usize,
    pub entry: usize,
    pub seed: usize,
}

/// The runs that are ranked together: those of one size, at one site or at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Scope {
    pub site: Option<usize>,
    pub size: usize,
}

/// The runs of a comparison.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Results {
    pub(crate) plan: Comparison,
    pub(crate) sites: Vec<Site>,
    /// For each entry, whether it is its method as published.
    pub(crate) provenances: Vec<Provenance>,
    pub(crate) machine: Machine,
    /// The share of its cores that the process could get.
    pub(super) cores_free: Option<f64>,
    pub(crate) runs: Vec<Run>,
    /// The first seed's plants, for pictures.
    pub(crate) samples: Vec<(Run, Option<Plant>)>,
    /// More than there are runs, if the comparison was cancelled.
    pub(crate) planned: usize,
}

/// Runs that differ only in their seeds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Group<'a> {
    pub first: &'a Run,
    pub runs: &'a [Run],
}

impl Group<'_> {
    pub fn outcomes(&self) -> Vec<&Outcome> {
        self.runs.iter().map(|run| &run.outcome).collect()
    }

    #[cfg(feature = "chart")]
    pub fn spread(&self, figure: Figure) -> Option<super::figures::Spread> {
        figure.spread(&self.outcomes())
    }
}

impl Results {
    /// Every run, ordered by crown, size, entry and seed.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// Whether every run was made, and the comparison was not cancelled.
    pub fn is_complete(&self) -> bool {
        self.runs.len() == self.planned
    }

    /// Where each entry stands in one figure, at the last size and over every crown, in the order of
    /// the entries. The figure is named by its column in `runs.csv`.
    pub fn standings(&self, figure: &str) -> Result<Vec<Option<Standing>>> {
        Ok(self.standings_in(self.widest_scope(), Figure::named(figure)?))
    }

    /// Leaves the pictures out of the report.
    pub fn drop_pictures(&mut self) {
        self.samples.clear();
    }

    /// Leaves the memory figures out, as when other threads of the process have worked meanwhile.
    pub fn drop_memory(&mut self) {
        self.runs.iter_mut().for_each(|run| run.outcome.peak_bytes = None);
    }

    /// A sentence that says so, if other programs took too much of the machine for timings to count.
    pub fn load_warning(&self) -> Option<String> {
        let percent = 100.0 * self.cores_free.filter(|&share| share < LEAST_SHARE)?;
        Some(format!("the machine was too busy for the timings to count: only {percent:.0}% of it was free"))
    }

    pub(crate) fn label(&self, entry: usize) -> &str {
        &self.sites[0].entries[entry].label
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = Group<'_>> {
        let without_seed = |run: &Run| Place { seed: 0, ..run.place };
        self.runs
            .chunk_by(move |a, b| without_seed(a) == without_seed(b))
            .map(|runs| Group { first: &runs[0], runs })
    }

    /// The last size that has any runs, over every site.
    pub(crate) fn widest_scope(&self) -> Scope {
        let size = self.runs.iter().map(|run| run.place.size).max().unwrap_or(0);
        Scope { site: (self.sites.len() == 1).then_some(0), size }
    }

    /// The runs of one entry in a scope.
    pub(crate) fn runs_in(&self, scope: Scope, entry: usize) -> impl Iterator<Item = &Run> {
        let is_at_site = move |run: &Run| scope.site.is_none_or(|site| site == run.place.site);
        self.runs
            .iter()
            .filter(move |run| is_at_site(run) && run.place.size == scope.size && run.place.entry == entry)
    }

    pub(crate) fn standings_in(&self, scope: Scope, figure: Figure) -> Vec<Option<Standing>> {
        let entries = 0..self.plan.entries.len();
        let values = |scope: Scope, entry: usize| -> Vec<f64> {
            self.runs_in(scope, entry).filter_map(|run| (figure.of)(&run.outcome)).collect()
        };
        if scope.site.is_some() {
            return standing::by_intervals(
                &entries.map(|entry| values(scope, entry)).collect::<Vec<_>>(),
                figure.better,
            );
        }
        let cases_at = |site: usize, entry: usize| -> Vec<Option<f64>> {
            let scope = Scope { site: Some(site), ..scope };
            if self.sites.len() >= MANY_SITES {
                return vec![median(values(scope, entry))];
            }
            // A tree from a file has only the first seed's run, which stands for every seed.
            let runs: Vec<&Run> = self.runs_in(scope, entry).collect();
            let of_seed = |seed: usize| (figure.of)(&runs.get(seed).or(runs.last())?.outcome);
            (0..self.plan.seeds.len()).map(of_seed).collect()
        };
        let cases = |entry: usize| (0..self.sites.len()).flat_map(|site| cases_at(site, entry)).collect();
        standing::by_pairs(&entries.map(cases).collect::<Vec<_>>(), figure.better)
    }

    /// The entries from the best to the worst in a figure, and then those that lack it.
    pub(crate) fn best_first(&self, scope: Scope, figure: Figure) -> Vec<usize> {
        let standings = self.standings_in(scope, figure);
        let cost = |entry: &usize| {
            let known = standings[*entry].zip(figure.better);
            known.map_or(f64::INFINITY, |(standing, better)| better.cost(standing.median))
        };
        let mut entries: Vec<usize> = (0..standings.len()).collect();
        entries.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
        entries
    }

    /// How an entry's form differs from the references', as medians, the greatest difference first.
    pub(crate) fn differences(&self, scope: Scope, entry: usize) -> Vec<Difference> {
        let runs: Vec<&Run> = self.runs_in(scope, entry).filter(|run| !run.differences.is_empty()).collect();
        let mut medians = runs.first().map_or_else(Vec::new, |run| run.differences.clone());
        for (index, difference) in medians.iter_mut().enumerate() {
            let median = |of: fn(&Difference) -> Option<f64>| {
                median(runs.iter().filter_map(|run| of(&run.differences[index])))
            };
            difference.value = median(|difference| difference.value);
            difference.reference = median(|difference| difference.reference);
            difference.units = median(|difference| Some(difference.units)).unwrap_or_default();
        }
        medians.sort_by(|a, b| b.units.abs().total_cmp(&a.units.abs()));
        medians
    }

    /// The logarithm of a figure against that of the branches, over one entry's finished trees.
    pub(crate) fn trend(&self, site: usize, entry: usize, figure: Figure) -> Option<Line> {
        let own = self.runs.iter().filter(|run| run.place.site == site && run.place.entry == entry);
        let finished = own.map(|run| &run.outcome).filter(|outcome| outcome.status != Status::Truncated);
        let points: Vec<(f64, f64)> = finished
            .filter_map(|outcome| Some(((BRANCHES.of)(outcome)?.ln(), (figure.of)(outcome)?.ln())))
            .collect();
        let sizes = || points.iter().map(|point| point.0);
        let span = sizes().reduce(f64::max)? - sizes().reduce(f64::min)?;
        Line::fit(points).filter(|_| self.plan.sizes().len() > 1 && span >= MIN_SLOPE_SPAN.ln())
    }
}
