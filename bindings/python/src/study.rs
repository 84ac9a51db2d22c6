//! Comparisons, with Python's functions among the entries, and tuning.

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arborlab::chart::write_comparison;
use arborlab::params::Value;
use arborlab::recipe::{Grower, Size};
use arborlab::study::{Comparison, Entry, Program, Reference, Tuning};
use arborlab::{Error, Inputs, Job, Registry, Result, Up};
use pyo3::prelude::*;
use serde::Deserialize;
use serde_json::json;

use crate::convert::{ERRORS, from_json};
use crate::crown::Crown;
use crate::plant::Plant;
use crate::recipe::Recipe;
use crate::work::{Call, Caller, run, with_company};

/// The keywords of `compare`.
#[derive(Deserialize)]
struct Plan {
    entries: Option<Vec<String>>,
    crowns: Vec<arborlab::recipe::CrownSpec>,
    references: Vec<PathBuf>,
    up: Option<Up>,
    pick: Option<String>,
    tune: Option<usize>,
    classic: bool,
    settings: Vec<(String, Value)>,
    branches: Vec<usize>,
    lengths: Vec<f64>,
    seeds: Vec<u64>,
    repeats: usize,
    leaves: bool,
    pictures: bool,
}

impl Plan {
    fn comparison(&self, programs: Vec<Program>, grower: &Grower, job: &Job) -> Result<Comparison> {
        let registry = grower.registry();
        let mut comparison = Comparison::new(registry);
        if !self.references.is_empty() {
            let open = |path: &PathBuf| Reference::open(path, self.up, self.pick.as_deref(), grower, job);
            comparison =
                comparison.against(self.references.iter().map(open).collect::<Result<Vec<_>>>()?.concat());
        }
        if !self.crowns.is_empty() {
            comparison.crowns.clone_from(&self.crowns);
        }
        match &self.entries {
            Some(entries) => {
                let entry = |text: &String| Entry::parse(text, registry, job);
                comparison.entries = entries.iter().map(entry).collect::<Result<_>>()?;
            }
            None => comparison.drop_entries_without_a_crown(registry),
        }
        programs.into_iter().for_each(|program| comparison.add_program(program));
        self.settings.iter().try_for_each(|(key, value)| comparison.set(key, value, registry))?;
        if self.classic {
            comparison.add_classics(registry);
        }
        if !self.branches.is_empty() || !self.lengths.is_empty() {
            comparison.targets.clone_from(&self.branches);
            comparison.lengths.clone_from(&self.lengths);
        }
        comparison.seeds.clone_from(&self.seeds);
        comparison.repeats = self.repeats;
        comparison.leaves = self.leaves;
        comparison.tuning = self.tune;
        Ok(comparison)
    }
}

/// A Python function as an entry. It returns a plant and its milliseconds, or else the cause of its failure.
fn program(name: &str, function: Py<PyAny>, caller: Caller) -> Result<Program> {
    // A panic leaves nothing half done here: both are only ever read.
    let held = AssertUnwindSafe((Arc::new(function), caller));
    Program::of_function(name, move |crown, size, seed, _| {
        let (function, caller) = &*held;
        let function = function.clone();
        let crown = Crown(crown.clone());
        let answer = caller.ask(move |py| {
            let answer = match size {
                Size::Branches(branches) => function.bind(py).call1((crown, branches, seed))?,
                other => function.bind(py).call1((crown, other.amount(), seed))?,
            };
            if let Ok(cause) = answer.extract::<String>() {
                return Ok(Err(Error::input(cause)));
            }
            let (plant, ms): (Py<Plant>, f64) = answer.extract()?;
            Ok(Ok((plant.get().0.adult_tree().clone(), ms)))
        });
        answer?
    })
}

#[pyclass(frozen)]
pub struct Results {
    comparison: Comparison,
    results: arborlab::study::Results,
}

#[pymethods]
impl Results {
    fn verdict(&self, py: Python) -> PyResult<Vec<String>> {
        run(py, |_| Ok(self.results.verdict()))
    }

    fn write_tables(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        run(py, |_| self.results.write_tables(&folder))
    }

    /// The report shows the command that repeats it, if `has_command` and there is one.
    fn write_report(&self, py: Python, folder: PathBuf, has_command: bool) -> PyResult<()> {
        run(py, |call| self.write(&folder, has_command, &call.job))
    }
}

impl Results {
    fn write(&self, folder: &Path, has_command: bool, job: &Job) -> Result<()> {
        // A folder that holds one of the crowns must not lose it to the report.
        let inputs = Inputs::watch();
        inputs.add(self.comparison.crowns.iter().map(|crown| &crown.shape));
        let command = if has_command { self.comparison.command(folder, job) } else { String::new() };
        write_comparison(&self.results, folder, &command, job)
    }
}

/// After Ctrl+C, `output` gets the report of the runs so far. A whole one is the caller's to write.
#[pyfunction]
pub fn compare(
    py: Python,
    plan: &str,
    functions: Vec<(String, Py<PyAny>)>,
    output: Option<PathBuf>,
) -> PyResult<Results> {
    let work = |call: &Call| {
        let plan: Plan = from_json(plan)?;
        let programs =
            functions.into_iter().map(|(name, function)| program(&name, function, call.caller.clone()));
        let programs: Vec<Program> = programs.collect::<Result<_>>()?;
        let grower = Grower::new(Program::register(&programs, &Registry::default())?);
        let comparison = plan.comparison(programs, &grower, &call.job)?;
        output.iter().try_for_each(|folder| comparison.check_output(folder))?;
        let mut results = comparison.run(&grower, &call.job, &mut |_| {})?;
        if !plan.pictures {
            results.drop_pictures();
        }
        let found = Results { comparison, results };
        if let Some(folder) =
            output.filter(|_| !found.results.is_complete() && !found.results.runs().is_empty())
        {
            found.write(&folder, false, &call.job)?;
        }
        Ok(found)
    };
    let (found, had_company) = with_company(py, || run(py, work));
    let mut found = found?;
    // The heap is counted for the whole process, so another thread's trees would count too.
    if had_company {
        found.results.drop_memory();
        let warning =
            "another thread used arborlab during the comparison, so memory is left out and times are high";
        py.import(ERRORS)?.call_method1("warn", (warning,))?;
    }
    Ok(found)
}

/// The keywords of `tune`.
#[derive(Deserialize)]
struct Search {
    generator: String,
    evaluations: usize,
    seed: u64,
    up: Option<Up>,
    pick: Option<String>,
}

/// The best recipe, and what was found for it as JSON.
#[pyfunction]
pub fn tune(py: Python, scan: PathBuf, search: &str) -> PyResult<(Recipe, String)> {
    run(py, |Call { job, shared, .. }| {
        let search: Search = from_json(search)?;
        let grower = &shared.grower;
        let reference = Reference::open_one(&scan, search.up, search.pick.as_deref(), grower, job)?;
        let recipes = match search.generator.eq_ignore_ascii_case("all") {
            true => Tuning::candidates(grower.registry()),
            false => vec![Entry::parse(&search.generator, grower.registry(), job)?.recipe().clone()],
        };
        let mut tuning = Tuning::default();
        tuning.evaluations = search.evaluations;
        tuning.seed = search.seed;
        let best = tuning.run_each(&recipes, &reference, grower, job, &mut |_| {})?.swap_remove(0);
        let found = json!({
            "generator": best.recipe.generator, "dissimilarity": best.dissimilarity, "untuned": best.untuned,
            "evaluations": best.evaluations, "parameters": best.settings,
        });
        Ok((Recipe(best.recipe), found.to_string()))
    })
}
