//! Any program or function as a generator that is told its size. `docs/your-method.md` gives the protocol.
//!
//! A [`Program`] is made only from a command that the user gives, and no file can name a command.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use glam::Vec3;
use rand::seq::SliceRandom;
use serde_json::json;

use crate::error::{Error, Result};
use crate::generators::{Generator, Registry, Request, Source};
use crate::geom::Up;
use crate::job::Job;
use crate::params::{Param, Schema};
use crate::recipe::{Recipe, Size};
use crate::system::{self, ScratchFolder, lock};
use crate::tree::Tree;
use crate::voxel::Crown;
use crate::{files, rng, skeleton};

const PROTOCOL: u32 = 1;
/// A program gets two points for each branch that is asked for, and at least so many.
const LEAST_POINTS: usize = 20_000;

/// A command or a function that grows trees.
#[derive(Debug, Clone)]
pub struct Program {
    name: String,
    runs: Runs,
    timeout: Duration,
    /// What its last run cost. Clones share it, since a registry holds one of them.
    cost: Arc<Mutex<Option<Cost>>>,
}

#[derive(Clone)]
enum Runs {
    Command { text: String, words: Vec<String> },
    Function(Arc<Function>),
}

type Function = dyn Fn(&Crown, Size, u64, &Job) -> Result<(Tree, f64)> + Send + Sync + RefUnwindSafe;

impl fmt::Debug for Runs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command { text, .. } => text.fmt(f),
            Self::Function(_) => f.write_str("a function"),
        }
    }
}

/// Whose clock a time is from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Clock {
    /// The program reported it.
    Reported,
    /// It is the whole process's, with starting, reading and writing.
    WholeProcess,
    /// It is that of one call of a function.
    Call,
}

impl Clock {
    /// The words that tables use.
    pub fn label(self) -> &'static str {
        match self {
            Self::Reported => "its own report",
            Self::WholeProcess => "the whole process",
            Self::Call => "its call",
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Cost {
    pub ms: f64,
    pub clock: Clock,
    pub peak_bytes: Option<usize>,
}

impl Program {
    /// The seconds that one run may take, unless [`with_timeout`](Self::with_timeout) says otherwise.
    pub const USUAL_TIMEOUT: f64 = 600.0;

    /// Reads `NAME=COMMAND`. The command is split into words as a shell would, but no shell sees it.
    pub fn parse(text: &str) -> Result<Self> {
        let (name, command) =
            text.split_once('=').ok_or_else(|| Error::input("write a method as NAME=COMMAND"))?;
        let name = name.trim();
        // Windows separates folders with what a shell takes for an escape.
        let words = shlex::split(&if cfg!(windows) { command.replace('\\', "/") } else { command.into() });
        let words = words
            .filter(|words| !words.is_empty())
            .ok_or_else(|| Error::input(format!("the command of `{name}` is empty, or has an open quote")))?;
        Self::new(name, Runs::Command { text: command.into(), words })
    }

    /// A function of the crown, the size and the seed, such as one in another language. It returns its
    /// tree and the milliseconds that it took. It has no timeout, and its memory is not counted.
    pub fn of_function(
        name: &str,
        function: impl Fn(&Crown, Size, u64, &Job) -> Result<(Tree, f64)> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Result<Self> {
        Self::new(name, Runs::Function(Arc::new(function)))
    }

    fn new(name: &str, runs: Runs) -> Result<Self> {
        if !name.starts_with(char::is_alphanumeric) || name.contains([',', ':', ' ', '/']) {
            return Err(Error::input(format!(
                "`{name}` cannot name a method; use letters, digits, `-` and `_`"
            )));
        }
        let timeout = Duration::from_secs_f64(Self::USUAL_TIMEOUT);
        Ok(Self { name: name.into(), runs, timeout, cost: Arc::default() })
    }

    /// The uniform points in a crown that a program is given. They are shuffled, so that the first few are
    /// uniform too.
    pub fn points(crown: &Crown, count: usize, seed: u64) -> Vec<Vec3> {
        let mut points = crown.scatter(count, seed);
        points.shuffle(&mut rng::stream(seed, "points"));
        points
    }

    /// The same, with so many seconds for each run.
    pub fn with_timeout(self, seconds: f64) -> Result<Self> {
        let timeout = Duration::try_from_secs_f64(seconds).ok().filter(|timeout| !timeout.is_zero());
        Ok(Self {
            timeout: timeout.ok_or_else(|| Error::input(format!("the timeout cannot be {seconds} s")))?,
            ..self
        })
    }

    /// A registry that also has some programs. Their names must be new.
    pub fn register(programs: &[Self], registry: &Registry) -> Result<Registry> {
        programs.iter().try_fold(registry.clone(), |registry, program| match registry.get(&program.name) {
            Ok(_) => Err(Error::input(format!(
                "`{}` is already a generator; give the method another name",
                program.name
            ))),
            Err(_) => Ok(registry.with(program.clone())),
        })
    }

    /// The options that give some programs to `compare` or `sweep`. No option can give a function.
    pub fn options(programs: &[Self]) -> Vec<String> {
        let methods = programs.iter().filter_map(|program| match &program.runs {
            Runs::Command { text, .. } => Some(["--method".into(), format!("{}={text}", program.name)]),
            Runs::Function(_) => None,
        });
        let timeout = programs.iter().map(|program| program.timeout.as_secs_f64()).reduce(f64::max);
        let timeout = timeout.filter(|&seconds| seconds != Self::USUAL_TIMEOUT);
        methods
            .flatten()
            .chain(timeout.into_iter().flat_map(|seconds| ["--timeout".into(), seconds.to_string()]))
            .collect()
    }

    /// The program that grows a recipe, if one does.
    pub(super) fn of<'a>(recipe: &Recipe, programs: &'a [Self]) -> Option<&'a Self> {
        programs.iter().find(|program| program.name.eq_ignore_ascii_case(&recipe.generator))
    }

    /// A recipe whose size the program is told, and must meet in one run with no calibration.
    pub(super) fn told_its_size(recipe: &Recipe) -> Recipe {
        let without = recipe.clone().with_size(None);
        match recipe.size() {
            Some(Size::Branches(branches)) => without.with("branches", branches as i64),
            Some(Size::Length(length)) => without.with("length", length),
            None => without,
        }
    }

    pub(super) fn is_function(&self) -> bool {
        matches!(self.runs, Runs::Function(_))
    }

    pub(super) fn take_cost(&self) -> Option<Cost> {
        lock(&self.cost).take()
    }

    /// Its words, and the contents of each that is a file, so that an edited script runs again.
    pub(super) fn identity(&self) -> Vec<u8> {
        let Runs::Command { words, .. } = &self.runs else { return self.name.clone().into_bytes() };
        let contents = words.iter().filter_map(|word| files::read_bytes(word.as_ref()).ok());
        words.join("\0").into_bytes().into_iter().chain(contents.flatten()).collect()
    }
}

impl Generator for Program {
    fn name(&self) -> &str {
        &self.name
    }

    fn summary(&self) -> &str {
        "An outside program."
    }

    fn schema(&self, _source: Option<&Source>) -> Result<Schema> {
        Ok(vec![
            Param::integer("branches", 1000, 1..=i32::MAX.into(), "The branches to ask for."),
            Param::number("length", 0.0, 0.0..=1e6, "The wood to ask for instead, unless it is 0.").unit("m"),
        ])
    }

    fn needs_crown(&self) -> bool {
        true
    }

    fn grow(&self, request: &Request) -> Result<Tree> {
        match &self.runs {
            Runs::Command { words, .. } => self.run_command(words, request),
            Runs::Function(function) => {
                let (tree, ms) =
                    function(request.required_crown()?, size_asked(request), request.seed, request.job)?;
                *lock(&self.cost) = Some(Cost { ms, clock: Clock::Call, peak_bytes: None });
                Ok(tree)
            }
        }
    }
}

impl Program {
    fn run_command(&self, words: &[String], request: &Request) -> Result<Tree> {
        let folder = ScratchFolder::new()?;
        write_request(request, &folder)?;
        let words = [words, &[folder.join("request.json").to_string_lossy().into()]].concat();
        let finished = system::run_program(&words, self.timeout, || request.job.check())?;

        let report = serde_json::from_str::<serde_json::Value>(&finished.last_line).unwrap_or_default();
        let (ms, clock) = match report["ms"].as_f64().filter(|ms| *ms >= 0.0) {
            Some(ms) => (ms, Clock::Reported),
            None => (finished.wall_time.as_secs_f64() * 1e3, Clock::WholeProcess),
        };
        *lock(&self.cost) = Some(Cost { ms, clock, peak_bytes: finished.peak_bytes });

        let output = folder.join("tree.csv");
        if !system::is_file(&output) {
            return Err(Error::input("it wrote no skeleton to the request's `output`"));
        }
        // The scratch file's name would help nobody, and nor would a warning about missing radii.
        let skeleton = skeleton::open(&output, Some(Up::Y), None, &request.job.part()).map_err(|error| {
            let line = error.line().map_or(String::new(), |line| format!(", on line {line}"));
            Error::input(format!("its skeleton is invalid{line}: {}", error.cause()))
        })?;
        // The reader brings the root to the origin, which would take the tree out of its crown.
        let mut tree = skeleton.tree;
        tree.positions.iter_mut().for_each(|point| *point += skeleton.origin.as_vec3());
        Ok(tree)
    }
}

fn size_asked(request: &Request) -> Size {
    let length = request.params.number("length");
    if length > 0.0 { Size::Length(length) } else { Size::Branches(request.params.count("branches")) }
}

fn write_request(request: &Request, folder: &ScratchFolder) -> Result<()> {
    let crown = request.required_crown()?;
    let branches = request.params.count("branches");
    files::write(&folder.join("crown.obj"), obj_text(crown))?;
    files::write_with(&folder.join("crown.binvox"), |out| Ok(crown.write_binvox(out)?))?;
    let points = Program::points(crown, (2 * branches).max(LEAST_POINTS), request.seed);
    let rows: String = points.iter().map(|Vec3 { x, y, z }| format!("{x},{y},{z}\n")).collect();
    files::write(&folder.join("points.csv"), format!("x,y,z\n{rows}"))?;

    let path = |name: &str| folder.join(name).to_string_lossy().into_owned();
    let mut json = json!({
        "version": PROTOCOL, "seed": request.seed, "crown": path("crown.obj"), "points": path("points.csv"),
        "voxels": path("crown.binvox"), "output": path("tree.csv"),
    });
    match size_asked(request) {
        Size::Length(length) => json["length"] = length.into(),
        Size::Branches(branches) => json["branches"] = branches.into(),
    }
    files::write(&folder.join("request.json"), format!("{json:#}\n"))
}

fn obj_text(crown: &Crown) -> String {
    let surface = crown.surface();
    let vertices = surface.positions.iter().map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n"));
    let faces = surface.triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
    vertices.chain(faces).collect()
}
