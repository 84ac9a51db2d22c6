//! Runs a study, whole or in shards, and gathers its runs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use super::journal::{self, Journal, Record};
use super::table::{self, Row};
use super::trial::{self, Trial};
use super::{Machine, Outcome, Program, Study, figures};
use crate::error::{Error, Result};
use crate::files::{self, OutputFolder};
use crate::generators::Generator;
use crate::job::Job;
use crate::recipe::{Grower, Plant, Recipe};
use crate::rng::mix;

/// The releases whose runs still count, newest first. Their recipes grow the same trees in this one.
const EARLIER_VERSIONS: [&str; 1] = ["0.1.0"];

/// Every `count`th run, from the `index`th. Shards count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Every run.
    pub const WHOLE: Self = Self { index: 1, count: 1 };
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        let shard = numbers.map(|(index, count)| Self { index, count });
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("write it as I/N, with I from 1 to N".into())
    }
}

/// A study that is ready to run. [`run_here`](Self::run_here) makes its runs in memory;
/// [`run`](Self::run) and [`gather`](Self::gather) keep them in a folder, and can share them out.
pub struct Sweep<'a> {
    pub(crate) study: &'a Study,
    grower: &'a Grower,
    job: &'a Job,
    programs: Vec<Program>,
    /// The key of each run, by point and then by seed.
    keys: Vec<String>,
    /// The keys that the earlier versions gave each run.
    earlier_keys: Vec<[String; EARLIER_VERSIONS.len()]>,
    /// Each run, once the sweep is gathered.
    records: Vec<Record>,
}

impl<'a> Sweep<'a> {
    /// Fails at once on a crown or a source that cannot be read.
    pub fn new(study: &'a Study, grower: &'a Grower, job: &'a Job) -> Result<Self> {
        Self::with_programs(study, Vec::new(), grower, job)
    }

    /// The same, for a study that names outside programs. They must be [registered](Program::register).
    pub fn with_programs(
        study: &'a Study,
        programs: Vec<Program>,
        grower: &'a Grower,
        job: &'a Job,
    ) -> Result<Self> {
        let identities: HashMap<&str, u64> =
            programs.iter().map(|program| (program.name(), hash(&program.identity()))).collect();
        let mut unused: Vec<&str> = programs.iter().map(Program::name).collect();
        let mut contents = HashMap::<PathBuf, u64>::new();
        let mut keys = Vec::new();
        let mut earlier_keys = Vec::new();
        for point in 0..study.points() {
            job.check()?;
            let recipe = study.recipe(point, grower.registry())?;
            let crown = recipe.crown.as_ref().filter(|crown| !crown.is_none());
            crown.map(|crown| grower.crown(crown)).transpose()?;
            let crown_file =
                crown.filter(|crown| crown.names_a_file()).map(|crown| PathBuf::from(&crown.shape));
            let source_file = recipe
                .source
                .as_ref()
                .filter(|source| source.text.is_none())
                .and_then(|source| source.file.clone());
            // Paths are relative to the study, so that each machine may keep it where it likes.
            let mut text = recipe.to_toml(&study.folder)?;
            let others = recipe.source.iter().flat_map(|source| source.others.clone());
            for path in crown_file.into_iter().chain(source_file).chain(others) {
                if !contents.contains_key(&path) {
                    contents.insert(path.clone(), hash(&files::read_bytes(&path)?));
                }
                text += &contents[&path].to_string();
            }
            if let Some(program) = Program::of(&recipe, &programs) {
                text += &identities[program.name()].to_string();
                unused.retain(|name| *name != program.name());
            }
            if let Some(reference) = &study.reference {
                text +=
                    &format!("{} {:?}", hash(reference.envelope.as_bytes()), reference.form.slenderness());
            }
            let limits = job.limits();
            let hash_in = |version: &str| {
                hash(
                    format!("{text}{version} {} {} {}", study.repeats, limits.branches, limits.modules)
                        .as_bytes(),
                )
            };
            let own = hash_in(env!("CARGO_PKG_VERSION"));
            let earlier = EARLIER_VERSIONS.map(hash_in);
            for seed in &study.seeds {
                let key = |shared: u64| format!("{shared:016x}-{seed}");
                keys.push(key(own));
                earlier_keys.push(earlier.map(key));
            }
        }
        if let Some(name) = unused.first() {
            return Err(Error::input(format!(
                "the study does not use `{name}`; give it `generator = \"{name}\"`"
            )));
        }
        Ok(Self { study, grower, job, programs, keys, earlier_keys, records: Vec::new() })
    }

    /// Makes a shard's runs that `folder` does not hold yet. Returns how many it made and found.
    pub fn run(&self, shard: Shard, folder: &Path) -> Result<(usize, usize)> {
        let done = self.finished_in([folder])?;
        let (found, wanted): (Vec<usize>, Vec<usize>) = (shard.index - 1..self.keys.len())
            .step_by(shard.count)
            .partition(|&run| done.contains_key(&self.keys[run]));
        let mut journal = Journal::open(folder, &format!("shard-{}-of-{}", shard.index, shard.count))?;
        let machine = Machine::this();
        for (count, &run) in wanted.iter().enumerate() {
            self.job.set_stage(format!("run {} of {}", found.len() + count + 1, found.len() + wanted.len()));
            self.job.advance(count as f32 / wanted.len() as f32)?;
            journal.add(&self.make(run, &machine)?)?;
        }
        Ok((wanted.len(), found.len()))
    }

    /// Makes and gathers every run, with no journal.
    pub fn run_here(&mut self) -> Result<()> {
        let machine = Machine::this();
        let make = |run: usize| {
            self.job.advance(run as f32 / self.keys.len() as f32)?;
            self.make(run, &machine)
        };
        self.records = (0..self.keys.len()).map(make).collect::<Result<_>>()?;
        Ok(())
    }

    fn make(&self, run: usize, machine: &Machine) -> Result<Record> {
        let seeds = &self.study.seeds;
        let recipe = self.recipe(run / seeds.len(), seeds[run % seeds.len()])?;
        let program = Program::of(&recipe, &self.programs);
        let mut trial =
            Trial::prepare(&trial::bare(recipe, self.grower), None, program, self.grower, self.job)?;
        if let Some((dial, _)) = trial.plant.as_ref().and_then(|plant| plant.adult.dial.as_ref())
            && self.study.axes.iter().any(|axis| axis.key.eq_ignore_ascii_case(dial))
        {
            let size = if trial.plant.iter().any(|plant| plant.recipe().branches.is_some()) {
                "`branches`"
            } else {
                "the length of wood"
            };
            self.job.warn(format!("{size} chooses `{dial}`, so varying it changes little or nothing"));
        }
        trial.measure_memory()?;
        (0..self.study.repeats).try_for_each(|_| trial.time())?;
        if let Some(reference) = &self.study.reference {
            trial.compare_with(&reference.form);
        }
        Ok(Record::new(self.keys[run].clone(), machine.clone(), trial.finish().0))
    }

    /// Collects every run from some folders. Fails if any is missing.
    pub fn gather<'p>(&mut self, folders: impl IntoIterator<Item = &'p Path>) -> Result<()> {
        let done = self.finished_in(folders)?;
        self.records = self.keys.iter().filter_map(|key| done.get(key).cloned()).collect();
        match self.keys.iter().position(|key| !done.contains_key(key)) {
            Some(first) => Err(Error::input(format!(
                "{} of {} runs are missing, the first being run {}; run the unfinished shards, or sweep without --merge",
                self.keys.len() - std::mem::take(&mut self.records).len(),
                self.keys.len(),
                first + 1
            ))),
            None => Ok(()),
        }
    }

    /// The runs in some folders' journals. One that an earlier version made is also under today's key.
    fn finished_in<'p>(
        &self,
        folders: impl IntoIterator<Item = &'p Path>,
    ) -> Result<HashMap<String, Record>> {
        let mut done = journal::read(folders)?;
        for (key, earlier) in self.keys.iter().zip(&self.earlier_keys) {
            let old = earlier.iter().find_map(|key| done.get(key)).filter(|_| !done.contains_key(key));
            if let Some(record) = old.cloned() {
                self.job.warn(format!(
                    "runs of arborlab {} are reused, with its times and its figures; a new folder makes them anew",
                    record.machine.arborlab
                ));
                done.insert(key.clone(), record);
            }
        }
        Ok(done)
    }

    /// The outcome of each seed at one of the study's [points](Study::points); none until it is gathered.
    pub fn outcomes(&self, point: usize) -> Vec<&Outcome> {
        let seeds = self.study.seeds.len();
        self.records.chunks(seeds).nth(point).into_iter().flatten().map(|record| &record.outcome).collect()
    }

    /// The distinct machines that made the runs.
    pub fn machines(&self) -> Vec<String> {
        let mut machines: Vec<String> =
            self.records.iter().map(|record| record.machine.to_string()).collect();
        machines.sort();
        machines.dedup();
        machines
    }

    /// Writes `runs.csv` and `summary.csv`.
    pub fn write_tables(&self, folder: &Path) -> Result<()> {
        let mut output = OutputFolder::open(folder, &[])?;
        self.write_tables_into(&mut output)?;
        output.finish()
    }

    pub(crate) fn write_tables_into(&self, output: &mut OutputFolder) -> Result<()> {
        if self.records.is_empty() {
            return Err(Error::input("the sweep has no runs yet; gather them first"));
        }
        let later = &self.study.later_figures();
        let points = || 0..self.study.points();
        let runs = points().flat_map(|point| {
            self.study.seeds.iter().zip(self.outcomes(point)).map(move |(&seed, outcome)| {
                let seed = vec![("seed".into(), seed.into())];
                [
                    self.names(point),
                    seed,
                    figures::run_cells(outcome, &figures::FIRST),
                    figures::value_cells(outcome, later),
                ]
                .concat()
            })
        });
        table::write(&output.file("runs.csv")?, runs)?;
        let summary = |point| {
            let outcomes = self.outcomes(point);
            [
                self.names(point),
                figures::summary_cells(&outcomes, &figures::FIRST),
                figures::spread_cells(&outcomes, later),
            ]
            .concat()
        };
        table::write(&output.file("summary.csv")?, points().map(summary))
    }

    /// The points to draw, in rows: all of them, or an even choice with both ends.
    #[cfg(feature = "chart")]
    pub(crate) fn grid(&self) -> Vec<Vec<usize>> {
        let spaced = |count: usize, most: usize| {
            let kept = count.min(most);
            (0..kept).map(move |index| index * (count - 1) / (kept - 1).max(1))
        };
        let width = self.study.axes[0].values.len();
        let columns = width.min(super::MAX_SAMPLES.isqrt());
        let rows = spaced(self.study.points() / width, super::MAX_SAMPLES / columns);
        rows.map(|row| spaced(width, columns).map(|column| row * width + column).collect()).collect()
    }

    /// The first seed's plant at a point, grown again for a picture; `None` if it fails.
    pub fn sample(&self, point: usize) -> Result<Option<Plant>> {
        let recipe = self.recipe(point, self.study.seeds[0])?;
        let recipe = if self.study.leaves { recipe } else { trial::bare(recipe, self.grower) };
        let recipe =
            Program::of(&recipe, &self.programs).map_or(recipe.clone(), |_| Program::told_its_size(&recipe));
        let plant = trial::grow(&recipe, None, self.grower, &self.job.part());
        self.job.check().map(|()| plant.ok())
    }

    fn recipe(&self, point: usize, seed: u64) -> Result<Recipe> {
        Ok(self.study.recipe(point, self.grower.registry())?.with_seed(seed))
    }

    fn names(&self, point: usize) -> Row {
        // A key such as `length` or `branches` is also the name of a figure.
        let column = |key: &str| match figures::Figure::named(key) {
            Ok(figure) if figure.name == "branches" => "target".into(),
            Ok(_) => format!("set_{key}"),
            Err(_) => key.to_owned(),
        };
        self.study.values(point).map(|(axis, value)| (column(&axis.key), value.into())).collect()
    }
}

fn hash(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |hash, &byte| mix(hash ^ u64::from(byte)))
}
