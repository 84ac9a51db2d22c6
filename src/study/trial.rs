//! One recipe under test: grown and measured once, then timed as often as is wanted.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Clock, Program, heap};
use crate::error::{Error, Result};
use crate::generators::Request;
use crate::job::Job;
use crate::metrics::stats::median;
use crate::metrics::{Difference, Form, Metrics};
use crate::params;
use crate::recipe::{Context, Grower, Plant, Recipe, timed_run};
use crate::system;
use crate::tree::{RadiusRule, Tree};
use crate::voxel::Crown;

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// With a finished tree of the size asked for.
    Ok,
    /// With a finished tree that is farther from that [size](crate::recipe::Size) than is allowed.
    OffTarget,
    /// At a limit, with an unfinished tree.
    Truncated,
    /// With no tree.
    Failed,
}

impl Status {
    /// The word that tables use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::OffTarget => "off-target",
            Self::Truncated => "truncated",
            Self::Failed => "failed",
        }
    }
}

/// What one run measured. A failed run has no figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// How it ended.
    pub status: Status,
    /// Why it failed, or its warnings.
    pub note: String,
    /// The tree's metrics.
    pub metrics: Option<Metrics>,
    /// The median of its timings: one whole growth, without voxelizing or calibration.
    pub ms: Option<f64>,
    /// The trial runs that found the size.
    pub calibrate_ms: Option<f64>,
    /// The most heap that the generator held; see [`CountingAllocator`](super::CountingAllocator).
    pub peak_bytes: Option<usize>,
    /// The [older distance](crate::metrics::Shape) from the reference tree, when there is one.
    pub distance: Option<f64>,
    /// The median processor time of its timings, summed over the threads.
    pub cpu_ms: Option<f64>,
    /// The [dissimilarity](Form::dissimilarity) from the reference tree, when there is one.
    pub dissimilarity: Option<f64>,
    /// Whose clock `ms` is from, for an outside [`Program`].
    pub clock: Option<Clock>,
}

impl Outcome {
    fn new(status: Status, note: String) -> Self {
        Self {
            status,
            note,
            metrics: None,
            ms: None,
            calibrate_ms: None,
            peak_bytes: None,
            distance: None,
            cpu_ms: None,
            dissimilarity: None,
            clock: None,
        }
    }

    pub(super) fn failed(error: &Error) -> Self {
        Self::new(Status::Failed, error.to_string())
    }
}

/// Its methods fail only when the job is cancelled. Any other error becomes the outcome.
pub(super) struct Trial<'a> {
    grower: &'a Grower,
    job: &'a Job,
    /// The outside program that grows it, which measures itself.
    program: Option<&'a Program>,
    pub plant: Option<Plant>,
    outcome: Outcome,
    timings: Vec<f64>,
    cpu_timings: Vec<f64>,
}

impl<'a> Trial<'a> {
    /// Calibrates, grows and measures, which also warms the generator up. `crown` stands in for the
    /// recipe's.
    pub fn prepare(
        recipe: &Recipe,
        crown: Option<&Crown>,
        program: Option<&'a Program>,
        grower: &'a Grower,
        job: &'a Job,
    ) -> Result<Self> {
        let part = job.part();
        let told = program.map(|_| Program::told_its_size(recipe));
        let grown = grow(told.as_ref().unwrap_or(recipe), crown, grower, &part);
        job.check()?;
        let outcome = match &grown {
            Err(error) => Outcome::failed(error),
            Ok(plant) => {
                let is_on_target = recipe.size().is_none_or(|size| size.is_met_by(&plant.adult.tree));
                let status = match (plant.adult.tree.is_truncated(), is_on_target) {
                    (true, _) => Status::Truncated,
                    (false, false) => Status::OffTarget,
                    (false, true) => Status::Ok,
                };
                let metrics = Some(Metrics::of_pose(plant.tree(), plant.pose(), plant.crown()));
                Outcome { metrics, ..Outcome::new(status, part.take_warnings().join("; ")) }
            }
        };
        let mut trial = Self {
            grower,
            job,
            program,
            plant: grown.ok(),
            outcome,
            timings: Vec::new(),
            cpu_timings: Vec::new(),
        };
        trial.outcome.calibrate_ms = trial.timed_plant().map(|plant| plant.timings().calibrate);
        Ok(trial)
    }

    /// Whether there is a growth to time. Reading a tree from a file is none.
    pub fn is_timed(&self) -> bool {
        self.timed_plant().is_some()
    }

    /// Runs the generator once more, untimed, while the heap is counted.
    pub fn measure_memory(&mut self) -> Result<()> {
        if let Some(plant) = self.timed_plant().filter(|_| self.program.is_none()) {
            let (grown, peak) = heap::peak_during(|| regrow(plant, self.grower, self.job));
            self.outcome.peak_bytes = peak;
            self.accept(grown)?;
        }
        Ok(())
    }

    /// Runs the generator once more, on the clock.
    pub fn time(&mut self) -> Result<()> {
        if let Some(plant) = self.timed_plant()
            && let Some(timing) = self.accept(regrow(plant, self.grower, self.job))?
        {
            if let Some(cost) = self.program.and_then(Program::take_cost) {
                self.timings.push(cost.ms);
                self.outcome.clock = Some(cost.clock);
                self.outcome.peak_bytes = self.outcome.peak_bytes.max(cost.peak_bytes);
            } else {
                self.timings.push(timing.ms);
                self.cpu_timings.extend(timing.cpu_ms);
            }
        }
        Ok(())
    }

    /// Notes its dissimilarity from a reference, and returns what that is made of.
    pub fn compare_with(&mut self, reference: &Form) -> Vec<Difference> {
        let Some(plant) = &self.plant else { return Vec::new() };
        let form = Form::of_pose(plant.tree(), plant.pose());
        self.outcome.dissimilarity = Some(form.dissimilarity(reference));
        form.differences(reference)
    }

    pub fn finish(self) -> (Outcome, Option<Plant>) {
        (Outcome { ms: median(self.timings), cpu_ms: median(self.cpu_timings), ..self.outcome }, self.plant)
    }

    fn timed_plant(&self) -> Option<&Plant> {
        self.plant.as_ref().filter(|plant| !plant.recipe().replays_source(self.grower.registry()))
    }

    /// A timing counts only if it is of the tree that was measured.
    fn accept(&mut self, grown: Result<Timing>) -> Result<Option<Timing>> {
        self.job.check()?;
        let adult = self.plant.as_ref().map(|plant| &plant.adult);
        let measured = adult.map(|adult| adult.unshed.unwrap_or_else(|| adult.tree.fingerprint()));
        let error = match grown {
            Ok(timing) if Some(timing.tree.fingerprint()) == measured => return Ok(Some(timing)),
            Ok(_) => Error::input("the same seed gave a different tree"),
            Err(error) => error,
        };
        self.plant = None;
        self.outcome = Outcome::failed(&error);
        self.timings.clear();
        self.cpu_timings.clear();
        Ok(None)
    }
}

/// One growth on the clock.
struct Timing {
    tree: Tree,
    ms: f64,
    cpu_ms: Option<f64>,
}

/// Grows a plant. A generator from outside may panic, which must not lose the other runs.
pub(super) fn grow(recipe: &Recipe, crown: Option<&Crown>, grower: &Grower, job: &Job) -> Result<Plant> {
    guarded(|| grower.grow_in(recipe, Context { crown, ..Context::default() }, job))
}

/// The recipe without the leaves that every plant gets, which hide the wood and change no figure.
pub(super) fn bare(recipe: Recipe, grower: &Grower) -> Recipe {
    const LEAVES: &str = "leaves.show";
    let has_leaves =
        recipe.schema(grower.registry()).is_ok_and(|schema| params::find(&schema, LEAVES).is_ok());
    if has_leaves { recipe.with(LEAVES, false) } else { recipe }
}

/// The generator alone, at the size that calibration found.
fn regrow(plant: &Plant, grower: &Grower, job: &Job) -> Result<Timing> {
    let recipe = plant.recipe();
    let job = job.part();
    let generator = recipe.find_generator(grower.registry())?;
    let params = &plant.adult.dialled(&plant.params);
    let request = Request {
        crown: plant.crown(),
        source: recipe.source.as_ref(),
        radii: RadiusRule::from_params(params),
        ..Request::new(params, recipe.seed, &job)
    };
    let cpu_before = system::cpu_time();
    let (tree, ms) = guarded(|| mean_over(system::least_timing(), || timed_run(generator, &request)))?;
    let cpu_ms =
        cpu_before.zip(system::cpu_time()).map(|(before, after)| (after - before).as_secs_f64() * 1e3);
    Ok(Timing { tree, ms, cpu_ms })
}

/// Repeats a timed run until the runs together have lasted `least`, and gives their mean time. A
/// coarse clock reads each too long or too short, but none of its steps is lost from the sum.
fn mean_over<T>(least: Duration, mut run: impl FnMut() -> Result<(T, f64)>) -> Result<(T, f64)> {
    let (mut runs, mut total_ms) = (0.0, 0.0);
    loop {
        let (made, ms) = run()?;
        runs += 1.0;
        total_ms += ms;
        if total_ms >= least.as_secs_f64() * 1e3 {
            return Ok((made, total_ms / runs));
        }
    }
}

fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        Err(Error::input(format!("the generator panicked: {}", text.unwrap_or("no message"))))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_shorter_than_the_clocks_step_is_timed_by_repeating_it() {
        // Each run takes 0.3 ms, on a clock that shows whole milliseconds.
        let mut tenths = 0_u32;
        let mut run = || {
            let before = tenths / 10;
            tenths += 3;
            Ok(((), f64::from(tenths / 10 - before)))
        };
        assert_eq!(mean_over(Duration::ZERO, &mut run).unwrap().1, 0.0);
        let mean = mean_over(Duration::from_millis(50), &mut run).unwrap().1;
        assert!((mean / 0.3 - 1.0).abs() < 0.02, "{mean}");
    }
}
