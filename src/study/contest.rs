//! Runs generators side by side, fairly.
//!
//! A block is one crown, size and seed. In it every entry is calibrated, measured and has its memory
//! counted, which warms it up. Then the entries take turns on the clock, one at a time, in an order
//! that rotates. Seeds are the outermost loop, so a machine that drifts does so under all alike.

use rayon::prelude::*;

use super::command::inert_path;
use super::load::LoadMeter;
use super::results::Place;
use super::site::Site;
use super::trial::{self, Trial};
use super::{Comparison, MAX_SAMPLES, Machine, Program, Results, Run, check_size};
use crate::error::{Error, ErrorKind, Result};
use crate::job::{Job, Offer};
use crate::metrics::Shape;
use crate::recipe::{Grower, Plant, Size};

impl Comparison {
    /// Makes every run, and shows each to `watch` as it ends. A run that fails is a result like any
    /// other. A comparison that is cancelled returns the runs that it has.
    pub fn run(&self, grower: &Grower, job: &Job, watch: &mut dyn FnMut(&Run)) -> Result<Results> {
        self.run_offering(grower, job, watch, &|_| {})
    }

    /// The same. After each block, `offer` may ask for the results that stopping there would give.
    pub(crate) fn run_offering(
        &self,
        grower: &Grower,
        job: &Job,
        watch: &mut dyn FnMut(&Run),
        offer: Offer<Results>,
    ) -> Result<Results> {
        let planned = self.check(grower, job)?;
        job.set_stage("voxelizing");
        let sites = Site::all(self, grower, job)?;
        let machine = Machine::this();
        let load = LoadMeter::new(machine.cores);
        let results = Results {
            plan: self.clone(),
            sites,
            provenances: Vec::new(),
            machine,
            cores_free: None,
            runs: Vec::new(),
            samples: Vec::new(),
            planned,
        };
        let mut contest = Contest { plan: self, grower, job, results, load, turn: 0 };
        if let Err(error) = contest.run(watch, offer)
            && error.kind() != ErrorKind::Cancelled
        {
            return Err(error);
        }
        let results = contest.so_far();
        results.load_warning().into_iter().for_each(|warning| job.warn(warning));
        Ok(results)
    }

    /// Refuses a plan that cannot be run, and counts the runs of one that can.
    fn check(&self, grower: &Grower, job: &Job) -> Result<usize> {
        let sizes = self.sizes();
        sizes.iter().flatten().try_for_each(|size| size.check(job.limits()))?;
        if let Some(evaluations) = self.tuning {
            super::tune::check_evaluations(evaluations)?;
            if self.references.is_empty() {
                return Err(Error::input("there is no reference to tune to"));
            }
        }
        let sites = match self.references.len() {
            0 => self.crowns.len(),
            references => references * self.crowns.len().max(1),
        };
        check_size([self.entries.len(), sites, sizes.len(), self.seeds.len()], self.repeats)?;
        check_size([self.tree_counts(grower).sum(), sites, sizes.len()], self.repeats)
    }

    fn tree_counts(&self, grower: &Grower) -> impl Iterator<Item = usize> {
        self.entries.iter().map(|entry| entry.tree_count(self.seeds.len(), grower.registry()))
    }
}

/// A comparison while it runs.
struct Contest<'a> {
    plan: &'a Comparison,
    grower: &'a Grower,
    job: &'a Job,
    results: Results,
    load: LoadMeter,
    /// How often the entries have taken turns.
    turn: usize,
}

impl<'a> Contest<'a> {
    /// The results of the runs that have ended.
    fn so_far(&self) -> Results {
        let mut results = self.results.clone();
        results.runs.sort_by_key(|run| run.place);
        results.cores_free = self.load.share();
        let provenance =
            |entry: &super::Entry| entry.recipe.provenance(self.grower.registry()).unwrap_or_default();
        results.provenances = results.sites[0].entries.iter().map(provenance).collect();
        results
    }

    fn run(&mut self, watch: &mut dyn FnMut(&Run), offer: Offer<Results>) -> Result<()> {
        let sizes = self.plan.sizes();
        if let Some(evaluations) = self.plan.tuning {
            for site in &mut self.results.sites {
                site.tune(evaluations, sizes[0], &self.plan.programs, self.grower, self.job)?;
            }
        }
        // A folder may hold more trees than there are seeds.
        let rounds = self.plan.tree_counts(self.grower).max().unwrap_or(0);
        // Progress goes by the size of the trees, since time does.
        let effort = |size: &Option<Size>| size.map_or(1.0, Size::amount);
        let all = sizes.iter().map(effort).sum::<f64>() * (self.results.sites.len() * rounds) as f64;
        let mut done = 0.0;
        for seed in 0..rounds {
            for site in 0..self.results.sites.len() {
                for (size, given) in sizes.iter().enumerate() {
                    self.run_block(Place { site, size, entry: 0, seed }, *given, watch)?;
                    offer(&|| Ok(self.so_far()));
                    done += effort(given);
                    self.job.advance((done / all) as f32)?;
                }
            }
        }
        Ok(())
    }

    fn run_block(&mut self, block: Place, given: Option<Size>, watch: &mut dyn FnMut(&Run)) -> Result<()> {
        let site = &self.results.sites[block.site];
        let size = site.size(given);
        let seed = self
            .plan
            .seeds
            .get(block.seed)
            .copied()
            .unwrap_or(self.plan.seeds[0].saturating_add(block.seed as u64));
        let is_kept = block.seed == 0 && self.results.samples.len() + site.entries.len() <= MAX_SAMPLES;
        let terms = size.map_or_else(String::new, |size| format!("{size}, ")) + &format!("seed {seed}");

        // Nothing here is on the clock, so the entries share the cores.
        self.job.set_stage(format!("growing {terms}"));
        let (plan, grower, job) = (self.plan, self.grower, self.job);
        let prepare = |index: usize| {
            let recipe = site.entries[index].member(block.seed).recipe_for(&site.spec, size, seed);
            let program = Program::of(&recipe, &plan.programs);
            let recipe = if is_kept && plan.leaves { recipe } else { trial::bare(recipe, grower) };
            Ok((index, Trial::prepare(&recipe, site.envelope.as_ref(), program, grower, job)?))
        };
        let has_tree =
            |&index: &usize| block.seed < site.entries[index].tree_count(plan.seeds.len(), grower.registry());
        // Two of a user's programs or functions may not bear running at once.
        let (outside, own): (Vec<usize>, Vec<usize>) = (0..site.entries.len())
            .filter(has_tree)
            .partition(|&index| Program::of(&site.entries[index].recipe, &plan.programs).is_some());
        let mut trials: Vec<_> = own.into_par_iter().with_max_len(1).map(prepare).collect::<Result<_>>()?;
        for index in outside {
            trials.push(prepare(index)?);
        }
        trials.sort_by_key(|&(index, _)| index);
        self.job.set_stage(format!("timing {terms}"));
        self.take_turns(&mut trials)?;

        let site = &self.results.sites[block.site];
        for (index, mut trial) in trials {
            if let Some(dial) = trial.plant.as_ref().and_then(Plant::size_parameter)
                && self.plan.has_set(index, dial)
            {
                self.job.warn(format!(
                    "`{dial}` has no effect, since the comparison chooses it to give the size"
                ));
            }
            let reference = site.reference.as_ref();
            let differences =
                reference.map(|reference| trial.compare_with(&reference.form)).unwrap_or_default();
            let (mut outcome, plant) = trial.finish();
            outcome.distance =
                reference.zip(plant.as_ref()).map(|(to, plant)| Shape::of(plant.tree()).distance(&to.shape));
            let run = Run {
                entry: site.entries[index].label.clone(),
                crown: inert_path(&site.spec.shape),
                target: size.map_or(0, |size| size.amount().round() as usize),
                size,
                reference: reference.map(|reference| reference.name.clone()),
                has_seen_reference: site.has_seen[index],
                seed,
                outcome,
                differences,
                place: Place { entry: index, ..block },
            };
            watch(&run);
            self.results.samples.extend(is_kept.then(|| (run.clone(), plant)));
            self.results.runs.push(run);
        }
        Ok(())
    }

    fn take_turns(&mut self, trials: &mut [(usize, Trial<'a>)]) -> Result<()> {
        if self.plan.memory {
            trials.iter_mut().try_for_each(|(_, trial)| trial.measure_memory())?;
        }
        if trials.iter().any(|(_, trial)| trial.is_timed()) {
            self.load.look();
        }
        for _ in 0..self.plan.repeats {
            let (later, first) = trials.split_at_mut(self.turn % trials.len().max(1));
            first.iter_mut().chain(later).try_for_each(|(_, trial)| trial.time())?;
            self.turn += 1;
        }
        Ok(())
    }
}
