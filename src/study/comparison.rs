//! The plan of a comparison: who competes, where, at which sizes and with which seeds.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::command::{self, inert_path};
use super::{Entry, Program, Reference};
use crate::error::Result;
use crate::files::{Inputs, OutputFolder};
use crate::generators::{Generator, Registry};
use crate::job::Job;
use crate::params::{self, Value};
use crate::recipe::{CrownSpec, Recipe, Size};

/// How often a run is timed, unless a comparison says otherwise.
const USUAL_REPEATS: usize = 3;

/// What to compare: every entry in every crown, at every size, with every seed.
///
/// ```
/// use arborlab::study::Comparison;
/// use arborlab::{Job, Registry, recipe::Grower};
///
/// let registry = Registry::default();
/// let mut comparison = Comparison::new(&registry);
/// comparison.targets = vec![300];
/// comparison.seeds = vec![1];
/// let results = comparison.run(&Grower::new(registry), &Job::new(), &mut |_| {})?;
/// assert_eq!(results.runs().len(), comparison.entries.len());
/// println!("{}", results.verdict().join(" "));
/// # Ok::<(), arborlab::Error>(())
/// ```
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The competitors.
    pub entries: Vec<Entry>,
    /// The shapes to fill. With none, each reference's envelope is the crown.
    pub crowns: Vec<CrownSpec>,
    /// The numbers of branches to aim for.
    pub targets: Vec<usize>,
    /// The metres of wood to aim for. With these and `targets` both empty, a tree in a reference's
    /// envelope gets as much wood as that has, and any other tree has its own size.
    pub lengths: Vec<f64>,
    /// The seeds.
    pub seeds: Vec<u64>,
    /// How often each run is timed. Its time is the median.
    pub repeats: usize,
    /// Whether to make one more, untimed run for peak memory. It counts every thread's heap.
    pub memory: bool,
    /// Whether the plants that are kept for pictures have their leaves.
    pub leaves: bool,
    /// Trees to rank the entries against.
    pub references: Vec<Reference>,
    /// The evaluations with which each entry is first [tuned](super::Tuning) to each reference.
    pub tuning: Option<usize>,
    /// The entries that are outside programs.
    #[serde(skip)]
    pub(super) programs: Vec<Program>,
    /// What [`set`](Self::set) was given, for the command.
    pub(super) settings: Vec<(String, Value)>,
}

impl Comparison {
    /// Every generator that fills a crown, in the teapot, at three sizes with five seeds.
    pub fn new(registry: &Registry) -> Self {
        let fillers = registry.iter().filter(|generator| generator.fills_crown());
        Self {
            entries: fillers
                .map(|generator| Entry::new(generator.name(), Recipe::new(generator.name())))
                .collect(),
            crowns: vec![CrownSpec { shape: "teapot".into(), ..CrownSpec::default() }],
            targets: vec![1000, 10_000, 100_000],
            lengths: Vec::new(),
            seeds: (1..=5).collect(),
            repeats: USUAL_REPEATS,
            memory: true,
            leaves: false,
            references: Vec::new(),
            tuning: None,
            programs: Vec::new(),
            settings: Vec::new(),
        }
    }

    /// The same entries, grown in the envelopes of some scans with as much wood as each has.
    pub fn against(self, references: Vec<Reference>) -> Self {
        Self { references, crowns: Vec::new(), targets: Vec::new(), lengths: Vec::new(), ..self }
    }

    /// Enters an outside program, unless an entry names it already. The grower that runs the comparison
    /// must have it [registered](Program::register).
    pub fn add_program(&mut self, program: Program) {
        if self.entries.iter().all(|entry| entry.recipe.generator != program.name()) {
            self.entries.push(Entry::new(program.name(), Recipe::new(program.name())));
        }
        self.programs.push(program);
    }

    /// If every crown is `none`, leaves out the generators that cannot grow without one.
    pub fn drop_entries_without_a_crown(&mut self, registry: &Registry) {
        let needs_crown =
            |entry: &Entry| registry.get(entry.label()).is_ok_and(|generator| generator.needs_crown());
        let has_crown = self.crowns.is_empty() || !self.crowns.iter().all(CrownSpec::is_none);
        self.entries.retain(|entry| has_crown || !needs_crown(entry));
    }

    /// Refuses, before the work, a folder that cannot take the results.
    pub fn check_output(&self, folder: &Path) -> Result<()> {
        let inputs = Inputs::watch();
        inputs.add(self.crowns.iter().map(|crown| &crown.shape));
        OutputFolder::open(folder, &[]).map(drop)
    }

    /// Sets a parameter in every entry that has it. Fails if none has.
    pub fn set(&mut self, key: &str, value: &Value, registry: &Registry) -> Result<()> {
        let schemas =
            self.entries.iter().map(|entry| entry.recipe.schema(registry)).collect::<Result<Vec<_>>>()?;
        params::find(&schemas.concat(), key)?;
        for (entry, schema) in self.entries.iter_mut().zip(&schemas) {
            if params::find(schema, key).is_ok() {
                entry.set(key, value, registry)?;
            }
        }
        self.settings.push((key.into(), value.clone()));
        Ok(())
    }

    /// Follows each entry with its published form, where it has one that is not entered yet.
    pub fn add_classics(&mut self, registry: &Registry) {
        let given = std::mem::take(&mut self.entries);
        for entry in &given {
            self.entries.push(entry.clone());
            let is_new =
                |classic: &Entry| given.iter().chain(&self.entries).all(|other| other.label != classic.label);
            self.entries.extend(entry.classic(registry).filter(is_new));
        }
    }

    /// The command that repeats it under a job's limits and writes into a folder. It is empty where
    /// no command can: for an entry or a reference that exists only in memory, say.
    pub fn command(&self, folder: &Path, job: &Job) -> String {
        self.arguments(folder).map_or_else(String::new, |arguments| command::for_job(arguments, job))
    }

    /// Whether the user set a parameter of an entry, beyond what its preset or file holds.
    pub(super) fn has_set(&self, entry: usize, name: &str) -> bool {
        let own = self.entries[entry].argument.as_deref().unwrap_or_default();
        let own = own.split(':').filter_map(|setting| Some(setting.split_once('=')?.0));
        own.chain(self.settings.iter().map(|(key, _)| key.as_str())).any(|key| key.eq_ignore_ascii_case(name))
    }

    /// Each size to aim for; `None` leaves it to the reference, or to the entry.
    pub(super) fn sizes(&self) -> Vec<Option<Size>> {
        let counts = self.targets.iter().copied().map(Size::Branches);
        let sizes: Vec<_> = counts.chain(self.lengths.iter().copied().map(Size::Length)).map(Some).collect();
        if sizes.is_empty() && !self.references.is_empty() { vec![None] } else { sizes }
    }

    fn arguments(&self, folder: &Path) -> Option<Vec<String>> {
        let mut words = vec!["compare".to_owned()];
        let mut add = |name: &str, value: String| words.extend([name.to_owned(), value]);
        self.crowns.iter().for_each(|crown| add("--crown", inert_path(&crown.shape)));
        // Those from one folder, or from one file, have the same argument.
        let mut references: Vec<String> =
            self.references.iter().map(Reference::argument).collect::<Option<_>>()?;
        references.dedup();
        references.into_iter().for_each(|path| add("--reference", path));
        // One list is easier to read, but a name may hold a comma of its own.
        let names: Vec<String> =
            self.entries.iter().map(|entry| entry.argument.clone()).collect::<Option<_>>()?;
        let lists = if names.iter().any(|name| name.contains(',')) { names } else { vec![names.join(",")] };
        lists.into_iter().for_each(|list| add("--generators", list));
        self.settings.iter().for_each(|(key, value)| add("--set", format!("{key}={value}")));
        for (name, list) in
            [("--branches", command::list(&self.targets)), ("--length", command::list(&self.lengths))]
        {
            if !list.is_empty() {
                add(name, list);
            }
        }
        let first_seed = *self.seeds.first()?;
        (first_seed..).zip(&self.seeds).all(|(next, &seed)| next == seed).then_some(())?;
        add("--seeds", self.seeds.len().to_string());
        if first_seed != 1 {
            add("--first-seed", first_seed.to_string());
        }
        if self.repeats != USUAL_REPEATS {
            add("--repeats", self.repeats.to_string());
        }
        if let Some(evaluations) = self.tuning {
            add("--tune", evaluations.to_string());
        }
        (!self.programs.iter().any(Program::is_function)).then_some(())?;
        words.extend(Program::options(&self.programs));
        words.extend(self.shared_options()?);
        words.extend(self.leaves.then(|| "--leaves".into()));
        words.extend(["-o".into(), inert_path(&folder.to_string_lossy())]);
        Some(words)
    }

    /// The options that place every crown, or that read every reference, if they are alike for all.
    fn shared_options(&self) -> Option<Vec<String>> {
        let mut options: Vec<Vec<String>> = match self.references.is_empty() {
            true => {
                self.crowns.iter().map(|crown| command::crown_options(crown, &CrownSpec::default())).collect()
            }
            false => self.references.iter().map(Reference::options).collect(),
        };
        options.dedup();
        options.pop().filter(|_| options.is_empty())
    }
}
