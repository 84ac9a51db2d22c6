//! Finds the parameters with which a generator comes nearest to a scanned tree.
//!
//! Like BayesForest (Potapov et al. 2017), it searches a growth model's parameters for the least
//! distance in form. Each generation has a seed of its own, so no lucky tree can be learnt by heart.

mod cma;
mod space;
#[cfg(test)]
mod tests;

use rand::RngExt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Entry, Reference, trial};
use crate::error::{Error, Result};
use crate::generators::{Registry, SourceKind};
use crate::job::{Job, Limits};
use crate::metrics::Form;
use crate::params::Settings;
use crate::recipe::{Grower, Recipe};
use crate::rng::{self, Stream};
use crate::voxel::Crown;
use cma::{Cma, Sample};
use space::Space;

const MAX_EVALUATIONS: usize = 1_000_000;
/// Candidates in a generation. A noisy score wants a few more than the usual dozen.
const GENERATION: usize = 16;
/// The first spread of the search, as a share of each parameter's range.
const SPREAD: f64 = 0.25;
/// The best candidates meet in a final, since the least of many noisy scores is partly luck.
const FINALISTS: usize = 4;
/// The final has this share of the evaluations, and at most so many seeds.
const FINAL_SHARE: usize = 10;
const FINAL_SEEDS: usize = 8;
/// The seeds of the score that is reported. The search's are all above 2³².
const UNSEEN_SEEDS: std::ops::RangeInclusive<u64> = 1..=9;
/// What a tree adds to its score by missing the size, and the score of one that fails to grow.
const OFF_TARGET: f64 = 1.0;
const FAILED: f64 = 100.0;
/// A candidate is stopped at this multiple of the reference's branches, or at the least limit.
const RUNAWAY: usize = 10;
const LEAST_LIMIT: usize = 20_000;

/// How to tune.
///
/// ```no_run
/// use arborlab::study::{Reference, Tuning};
/// use arborlab::{Job, Recipe, recipe::Grower};
///
/// let grower = Grower::default();
/// let job = Job::new();
/// let scan = Reference::open_one("scan.mat".as_ref(), None, None, &grower, &job)?;
/// let tuned = Tuning::default().run(&Recipe::new("colonization"), &scan, &grower, &job, &mut |_| {})?;
/// tuned.recipe.save("tuned.toml".as_ref())?;
/// # Ok::<(), arborlab::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuning {
    /// How many trees the search may grow and score.
    pub evaluations: usize,
    /// The seed of the search. The same gives the same result, on any number of threads.
    pub seed: u64,
    /// Whether to draw every candidate at random: the baseline that a search must beat.
    pub is_random: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { evaluations: 1000, seed: 1, is_random: false }
    }
}

/// The best that a search has found.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tuned {
    /// The recipe. Its seed is one whose tree has the dissimilarity given here.
    pub recipe: Recipe,
    /// The values that were tuned.
    pub settings: Settings,
    /// While the search runs, its best score so far. At the end, the median over seeds that it never saw.
    pub dissimilarity: f64,
    /// At the end, the same median for the recipe as it was given.
    pub untuned: Option<f64>,
    /// The evaluations that were made.
    pub evaluations: usize,
}

pub(super) fn check_evaluations(evaluations: usize) -> Result<()> {
    if (1..=MAX_EVALUATIONS).contains(&evaluations) {
        return Ok(());
    }
    Err(Error::limit(format!("{evaluations} evaluations is outside the limits of 1 to {MAX_EVALUATIONS}")))
}

impl Tuning {
    /// Tunes a recipe to a reference from a skeleton file. The tree grows in that one's envelope, with
    /// as much wood. `watch` sees each new best. A search that is cancelled returns the best that it has.
    pub fn run(
        &self,
        recipe: &Recipe,
        reference: &Reference,
        grower: &Grower,
        job: &Job,
        watch: &mut dyn FnMut(&Tuned),
    ) -> Result<Tuned> {
        let crown = reference.crown().ok_or_else(|| {
            Error::input("only a skeleton file can be tuned to; save the tree as CSV first")
                .in_file(&reference.name)
        })?;
        let entry = Entry::new("", recipe.clone()).facing(reference, grower.registry())?;
        let mut recipe = entry.recipe_for(&crown, Some(reference.size()), recipe.seed);
        recipe.description = format!("{}, tuned to {}.", recipe.generator, reference.name);
        self.search(&recipe, Some(&grower.crown(&crown)?.0), reference, grower, job, watch)
    }

    /// The generators that can be tuned as they are: all but those that learn from a skeleton.
    pub fn candidates(registry: &Registry) -> Vec<Recipe> {
        let recipes = registry.iter().map(|generator| Recipe::new(generator.name()));
        recipes.filter(|recipe| recipe.reads(registry) != Some(SourceKind::Skeleton)).collect()
    }

    /// [Tunes](Self::run) each of some recipes with the same evaluations, and returns them best first.
    /// One that fails is left out with a warning, unless all do.
    pub fn run_each(
        &self,
        recipes: &[Recipe],
        reference: &Reference,
        grower: &Grower,
        job: &Job,
        watch: &mut dyn FnMut(&Tuned),
    ) -> Result<Vec<Tuned>> {
        let mut all = Vec::new();
        let mut failures = Vec::new();
        for recipe in recipes {
            match self.run(recipe, reference, grower, job, watch) {
                Ok(tuned) => all.push(tuned),
                Err(error) => failures.push((&recipe.generator, error)),
            }
            if job.is_cancelled() {
                break;
            }
        }
        if all.is_empty() {
            return Err(failures
                .into_iter()
                .next()
                .map_or(Error::input("there is nothing to tune"), |(_, error)| error));
        }
        failures.iter().for_each(|(name, error)| job.warn(format!("`{name}` is not tuned: {error}")));
        all.sort_by(|a, b| a.dissimilarity.total_cmp(&b.dissimilarity));
        Ok(all)
    }

    /// Tunes a recipe that already has its crown and its size. `crown` stands in for the recipe's.
    pub(super) fn search(
        &self,
        recipe: &Recipe,
        crown: Option<&Crown>,
        reference: &Reference,
        grower: &Grower,
        job: &Job,
        watch: &mut dyn FnMut(&Tuned),
    ) -> Result<Tuned> {
        check_evaluations(self.evaluations)?;
        let space = Space::of(recipe, grower.registry())?;
        let most = (RUNAWAY * reference.metrics.branches).max(LEAST_LIMIT).min(job.limits().branches);
        let judge = Judge {
            recipe,
            crown,
            reference,
            grower,
            job: job.with_limits(Limits { branches: most, ..job.limits() }),
        };
        // A recipe that cannot grow at all says why, before any search.
        let untuned = judge.on_unseen_seeds(&Settings::new(), job)?;
        let mut search =
            Search { judge: &judge, stream: rng::stream(self.seed, "tune"), leaders: Vec::new(), spent: 0 };
        let final_seeds = (self.evaluations / FINAL_SHARE / FINALISTS).min(FINAL_SEEDS);
        let budget = self.evaluations - final_seeds * FINALISTS;

        let mut cma = Cma::new(space.start.clone(), SPREAD);
        while search.spent < budget && job.advance(search.spent as f32 / self.evaluations as f32).is_ok() {
            let count = GENERATION.min(budget - search.spent);
            let mut samples = cma.sample(count, &mut search.stream);
            if self.is_random {
                samples
                    .iter_mut()
                    .flat_map(|sample| &mut sample.point)
                    .for_each(|place| *place = search.stream.random());
            }
            let candidates = samples.iter().map(|sample| space.settings_at(&sample.point)).collect();
            let Some(scores) = search.generation(candidates, watch) else { break };
            let mut ranked: Vec<(f64, &Sample)> = scores.into_iter().zip(&samples).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            if count == GENERATION {
                cma.update(&ranked.into_iter().map(|(_, sample)| sample).collect::<Vec<_>>());
            }
            job.set_stage(format!(
                "{}: {} evaluations, best {:.2}",
                recipe.generator, search.spent, search.leaders[0].score
            ));
        }

        // The search's own mean is often the best of all, although it was never tried.
        let mean = (!self.is_random).then(|| space.settings_at(&cma.mean));
        let settings = search.winner(mean, final_seeds);
        let (dissimilarity, seed) = judge.on_unseen_seeds(&settings, job)?;
        let recipe = judge.recipe_with(&settings, seed);
        Ok(Tuned { recipe, settings, dissimilarity, untuned: Some(untuned.0), evaluations: search.spent })
    }
}

/// Grows and scores candidates.
struct Judge<'a> {
    recipe: &'a Recipe,
    crown: Option<&'a Crown>,
    reference: &'a Reference,
    grower: &'a Grower,
    job: Job,
}

impl Judge<'_> {
    fn recipe_with(&self, settings: &Settings, seed: u64) -> Recipe {
        let mut recipe = self.recipe.clone().with_seed(seed);
        recipe.parameters.extend(settings.clone());
        recipe
    }

    /// A tree's dissimilarity, and whether it has the size asked for.
    fn measure(&self, settings: &Settings, seed: u64, job: &Job) -> Result<(f64, bool)> {
        let recipe = trial::bare(self.recipe_with(settings, seed), self.grower);
        let plant = trial::grow(&recipe, self.crown, self.grower, &job.part())?;
        let dissimilarity = Form::of_pose(plant.tree(), plant.pose()).dissimilarity(&self.reference.form);
        Ok((dissimilarity, plant.target_met() && !plant.tree().is_truncated()))
    }

    fn score(&self, settings: &Settings, seed: u64) -> f64 {
        let penalty = |is_on_target: bool| if is_on_target { 0.0 } else { OFF_TARGET };
        self.measure(settings, seed, &self.job)
            .map_or(FAILED, |(value, is_on_target)| value + penalty(is_on_target))
    }

    /// The median dissimilarity over seeds that no search uses, and the seed that gives it. It is
    /// taken even when the job is cancelled, so that a score is never the search's own.
    fn on_unseen_seeds(&self, settings: &Settings, job: &Job) -> Result<(f64, u64)> {
        let job = Job::new().with_limits(job.limits());
        let measured =
            UNSEEN_SEEDS.into_par_iter().map(|seed| Ok((self.measure(settings, seed, &job)?.0, seed)));
        let mut scores: Vec<(f64, u64)> = measured.collect::<Result<_>>()?;
        scores.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(scores[scores.len() / 2])
    }
}

struct Candidate {
    settings: Settings,
    score: f64,
}

/// What a search has spent and found.
struct Search<'a> {
    judge: &'a Judge<'a>,
    stream: Stream,
    /// The best candidates so far, the best first.
    leaders: Vec<Candidate>,
    spent: usize,
}

impl Search<'_> {
    fn next_seed(&mut self) -> u64 {
        self.stream.random_range(1 << 32..1 << 62)
    }

    /// Scores some candidates on one new seed; `None` if that was cancelled.
    fn generation(&mut self, candidates: Vec<Settings>, watch: &mut dyn FnMut(&Tuned)) -> Option<Vec<f64>> {
        let seed = self.next_seed();
        let scores: Vec<f64> =
            candidates.par_iter().with_max_len(1).map(|settings| self.judge.score(settings, seed)).collect();
        self.judge.job.check().ok()?;
        self.spent += scores.len();
        let record = self.leaders.first().map_or(FAILED, |best| best.score);
        self.leaders.extend(
            candidates.into_iter().zip(&scores).map(|(settings, &score)| Candidate { settings, score }),
        );
        self.leaders.sort_by(|a, b| a.score.total_cmp(&b.score));
        self.leaders.truncate(FINALISTS);
        let Candidate { settings, score } = &self.leaders[0];
        if *score < record {
            let recipe = self.judge.recipe_with(settings, seed);
            watch(&Tuned {
                recipe,
                settings: settings.clone(),
                dissimilarity: *score,
                untuned: None,
                evaluations: self.spent,
            });
        }
        Some(scores)
    }

    /// The finalist with the least total on fresh seeds; the leader, if there is no time for a final.
    fn winner(&mut self, wildcard: Option<Settings>, seeds: usize) -> Settings {
        let leaders =
            self.leaders.iter().filter(|leader| leader.score < FAILED).map(|leader| leader.settings.clone());
        let mut finalists: Vec<Settings> = leaders.collect();
        let leader = finalists.first().cloned().unwrap_or_default();
        finalists.truncate(FINALISTS - usize::from(wildcard.is_some()));
        finalists.extend(wildcard);
        let seeds: Vec<u64> = (0..seeds).map(|_| self.next_seed()).collect();
        let total =
            |settings: &Settings| seeds.iter().map(|&seed| self.judge.score(settings, seed)).sum::<f64>();
        let totals: Vec<f64> = finalists.par_iter().map(total).collect();
        if seeds.is_empty() || self.judge.job.is_cancelled() {
            return leader;
        }
        self.spent += seeds.len() * finalists.len();
        let best = finalists.into_iter().zip(totals).min_by(|a, b| a.1.total_cmp(&b.1));
        best.map_or(leader, |(settings, _)| settings)
    }
}
