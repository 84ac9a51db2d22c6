//! The speed of the voxelizer and the generators: against peers, against each other, and as trees grow.
//!
//! `scripts/benchmark [MESH.obj…]` installs the peers and runs this. It prints each figure beside its
//! target, and fails if one misses.

mod report;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use arborlab::glam::Vec3;
use arborlab::recipe::{CrownSpec, Grower, Timings};
use arborlab::voxel::Solid;
use arborlab::{Job, Recipe, Tree, Up, mesh};
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::{ThreadPool, ThreadPoolBuilder};
use report::{Report, milliseconds, peak_megabytes};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// A peer prints the median of this many runs, so that is what we take too.
const RUNS: usize = 5;
/// The two sides take turns this often, and each keeps its best.
const TURNS: usize = 3;
/// The `lsystem` benchmark has the same rows for its generator.
const GENERATORS: [&str; 4] = ["colonization", "fractal", "particles", "self-organizing"];
/// The built-in crowns that are voxelized when no meshes are named.
const CROWNS: [&str; 3] = ["models/teapot.obj", "models/bear.obj", "models/dragon.obj"];
const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

fn median(run: impl FnMut() -> Result<f64>) -> Result<f64> {
    let mut times = std::iter::repeat_with(run).take(RUNS).collect::<Result<Vec<f64>>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[RUNS / 2])
}

fn best_of_turns<const N: usize>(mut turn: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    (0..TURNS).try_fold([f64::INFINITY; N], |best, _| {
        let times = turn()?;
        Ok(std::array::from_fn(|side| best[side].min(times[side])))
    })
}

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?}: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(output.stdout)
}

/// A number in the JSON that a program prints.
fn figure(command: &mut Command, name: &str) -> Result<f64> {
    let json: serde_json::Value = serde_json::from_slice(&output(command)?)?;
    Ok(json[name].as_f64().ok_or_else(|| format!("{command:?} printed no `{name}`"))?)
}

fn python(script: &str) -> Command {
    let local = Some("target/venv/bin/python").filter(|path| Path::new(path).exists());
    let mut command = Command::new(std::env::var_os("PYTHON").unwrap_or(local.unwrap_or("python3").into()));
    command.arg(script);
    command
}

fn in_teapot(generator: &str, branches: usize) -> Recipe {
    Recipe::new(generator).with_crown("teapot").with_branches(branches)
}

/// Shows a tree's nodes, oldest first, to the attractors within their influence through a k-d tree,
/// which is rebuilt as attractors die. Returns each survivor with its squared distance and nearest node.
fn search_with_kiddo(tree: &Tree, attractors: &[Vec3], step: f32) -> Result<Vec<([f32; 3], f32, usize)>> {
    const REBUILDS: usize = 6;
    let mut nodes: Vec<usize> = (0..tree.node_count()).collect();
    nodes.sort_by(|&a, &b| tree.births()[a].total_cmp(&tree.births()[b]));
    let mut alive: Vec<_> = attractors.iter().map(|point| (point.to_array(), f32::INFINITY, 0)).collect();
    for nodes in nodes.chunks(nodes.len().div_ceil(REBUILDS)) {
        let points: Vec<[f32; 3]> = alive.iter().map(|attractor| attractor.0).collect();
        let index: ImmutableKdTree<f32, 3> =
            ImmutableKdTree::new_from_slice(&points).map_err(|error| format!("{error:?}"))?;
        for &node in nodes {
            let point = tree.positions()[node].to_array();
            index.query(&point).within::<SquaredEuclidean<f32>>((8.0 * step).powi(2)).unsorted().visit(
                |found| {
                    let attractor = &mut alive[found.item as usize];
                    if found.distance < attractor.1 {
                        attractor.1 = found.distance;
                        attractor.2 = node;
                    }
                },
            );
        }
        alive.retain(|attractor| attractor.1 >= (2.0 * step).powi(2));
    }
    Ok(alive)
}

struct Bench {
    report: Report,
    grower: Grower,
    one_thread: ThreadPool,
}

impl Bench {
    /// The branches that a recipe grows, and where the time went.
    fn grow(&self, recipe: &Recipe) -> Result<(f64, Timings)> {
        let plant = self.grower.grow(&recipe.clone().with("leaves.show", false), &Job::new())?;
        Ok((plant.tree().branch_count() as f64, plant.timings()))
    }

    fn generating(&self, recipe: &Recipe) -> Result<f64> {
        Ok(self.grow(recipe)?.1.generate)
    }

    fn voxelizing(&mut self, meshes: Vec<PathBuf>) -> Result<()> {
        for file in meshes {
            let name = file.file_stem().unwrap_or_default().display();
            let mesh = mesh::read(&file, Up::Y)?;
            let run = || {
                let mesh = mesh.clone();
                Ok(milliseconds(|| Solid::from_mesh(mesh, 256)))
            };
            let [ours, alone, theirs] = best_of_turns(|| {
                let theirs = figure(python("benches/baselines/voxelize_vtk.py").arg(&file), "ms")?;
                Ok([median(run)?, self.one_thread.install(|| median(run))?, theirs])
            })?;
            self.report.ratio(&format!("voxelize {name}: VTK"), ours, theirs, 10.0);
            self.report.row("  on one thread", format!("{alone:.1} ms"), "< 100 ms", alone < 100.0);
            if let Some(program) = option_env!("CARGO_BIN_EXE_arborlab") {
                let grid = Path::new(SCRATCH).join("peer.binvox");
                output(Command::new(program).arg("voxelize").arg(&file).arg("-o").arg(&grid))?;
                let iou = figure(python("benches/check.py").arg("voxels").args([&file, &grid]), "iou")?;
                self.report.row("  overlap with the true solid", format!("{iou:.4}"), "≥ 0.98", iou >= 0.98);
            }
        }
        Ok(())
    }

    /// The peer's work: attractors in the unit ball, with distances in halves of their spacing.
    fn colonizing(&mut self) -> Result<()> {
        const ATTRACTORS: i32 = 100_000;
        let peer = Path::new(SCRATCH).join("colonize");
        output(
            Command::new("g++")
                .args(["-O3", "-std=c++17", "-o"])
                .arg(&peer)
                .arg("benches/baselines/colonize.cpp"),
        )?;
        let peer = |name: &str| figure(Command::new(&peer).arg(ATTRACTORS.to_string()), name);
        let step = 0.5 * (4.0 / 3.0 * std::f64::consts::PI / f64::from(ATTRACTORS)).cbrt();
        let distances = [("min_length", 1.0), ("max_length", 1.0), ("kill", 2.0), ("influence", 8.0)];
        let classic = Recipe::new("colonization").with("variant", "classic").with("attractors", ATTRACTORS);
        let mut recipe = distances
            .iter()
            .fold(classic.with("max_children", 4), |recipe, (name, steps)| recipe.with(name, steps * step));
        let ball: &mut CrownSpec = recipe.crown.get_or_insert_default();
        ball.shape = "sphere".into();
        ball.size = 2.0;
        ball.base = 0.0;
        let run = || median(|| self.generating(&recipe));
        let plant = self.grower.grow(&recipe, &Job::new())?;
        let attractors = plant.crown().ok_or("it has a crown")?.scatter(ATTRACTORS as usize, recipe.seed);
        let kiddo = || Ok(milliseconds(|| search_with_kiddo(plant.tree(), &attractors, step as f32)));
        let [ours, alone, theirs, kiddo] =
            best_of_turns(|| Ok([run()?, self.one_thread.install(run)?, peer("ms")?, median(kiddo)?]))?;
        self.report.ratio("colonize 100,000 attractors: C++", ours, theirs, 2.0);
        self.report.ratio("  on one thread", alone, theirs, 1.0);
        self.report.ratio("  on one thread: only the search, with kiddo", alone, kiddo, 1.0);
        let ours = self.grow(&recipe)?.0;
        let theirs = peer("branches")?;
        let is_alike = (ours / theirs - 1.0).abs() <= 0.25;
        self.report.row("  branches", format!("{ours} against {theirs}"), "within 25%", is_alike);
        Ok(())
    }

    fn against_colonization(&mut self) -> Result<()> {
        let recipes = GENERATORS.map(|generator| in_teapot(generator, 100_000));
        let time = |index: usize| median(|| self.generating(&recipes[index]));
        let [colonization, fractal, particles] = best_of_turns(|| Ok([time(0)?, time(1)?, time(2)?]))?;
        for (name, ms, most) in [("fractal", fractal, 1.0 / 3.0), ("particles", particles, 3.0)] {
            let figure = format!("{ms:.1} ms against {colonization:.1} ms: {:.2}", ms / colonization);
            let work = format!("{name} over colonization, 100,000 branches");
            self.report.row(&work, figure, &format!("≤ {most:.2}"), ms <= most * colonization);
        }
        Ok(())
    }

    fn scaling(&mut self, generator: &str) -> Result<()> {
        let mut sizes = Vec::new();
        for (target, most) in [(10_000, 250.0), (100_000, f64::INFINITY), (1_000_000, 1000.0)] {
            let recipe = in_teapot(generator, target);
            let mut branches = 0.0;
            let [ms, calibrating] = best_of_turns(|| {
                let (count, ms) = self.grow(&recipe)?;
                branches = count;
                Ok([ms.generate, ms.calibrate])
            })?;
            let alone = self.one_thread.install(|| self.generating(&recipe))?;
            let figure = format!("{ms:.1} ms, one thread {alone:.1}; calibration {:.1}×", calibrating / ms);
            let is_timed = target == 10_000 || target == 1_000_000 && generator == "colonization";
            let goal = if is_timed { format!("≤ {most} ms; ≤ 3×") } else { "≤ 3×".into() };
            let is_met = calibrating <= 3.0 * ms && (!is_timed || ms <= most);
            self.report.row(&format!("{generator}, {branches} branches"), figure, &goal, is_met);
            sizes.push((branches, ms));
        }
        let slope = (sizes[2].1 / sizes[0].1).ln() / (sizes[2].0 / sizes[0].0).ln();
        self.report.row("  log-log slope", format!("{slope:.2}"), "≤ 1.2", slope <= 1.2);
        // While a slider is dragged the size is held, so all but calibration is done again.
        let ms = median(|| {
            let recipe = in_teapot(generator, 10_000);
            let mut plant = None;
            let ms = milliseconds(|| plant = Some(self.grower.grow(&recipe, &Job::new())));
            Ok(ms - plant.transpose()?.map_or(0.0, |plant| plant.timings().calibrate))
        })?;
        self.report.row("  a slider moved, with leaves", format!("{ms:.1} ms"), "≤ 33 ms", ms <= 33.0);
        Ok(())
    }

    /// Run this first, while the process is still small.
    fn memory(&mut self) -> Result<()> {
        self.grower.grow(&in_teapot("colonization", 1_000_000), &Job::new())?;
        if let Some(peak) = peak_megabytes() {
            let work = "colonization, a million branches with leaves";
            self.report.row(work, format!("{peak:.0} MB"), "< 400 MB", peak < 400.0);
        }
        Ok(())
    }
}

fn main() -> Result<ExitCode> {
    let (flags, named): (Vec<String>, _) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let one_thread = ThreadPoolBuilder::new().num_threads(1).build()?;
    let mut bench = Bench { report: Report::default(), grower: Grower::default(), one_thread };
    bench.memory()?;
    let meshes = if named.is_empty() { CROWNS.map(String::from).to_vec() } else { named };
    bench.voxelizing(meshes.into_iter().map(PathBuf::from).collect())?;
    bench.colonizing()?;
    bench.against_colonization()?;
    GENERATORS.iter().try_for_each(|generator| bench.scaling(generator))?;
    Ok(bench.report.exit_code())
}
