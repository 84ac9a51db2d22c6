//! Time and memory of large files, in and out, at two sizes a factor of ten apart.
//!
//! `cargo bench --bench files [-- WORD]` runs the rows whose name holds WORD, and fails if one
//! misses its target. Memory is the most that the heap held, the grown tree included.

use std::alloc::{GlobalAlloc, Layout, System};
use std::f64::consts::TAU;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use arborlab::export::{self, Format, Options};
use arborlab::scene::Scene;
use arborlab::voxel::Solid;
use arborlab::{Job, Recipe, Registry, Result, Up, mesh};

const CROWN_TRIANGLES: [usize; 2] = [500_000, 5_000_000];
const BRANCHES: [usize; 2] = [100_000, 1_000_000];
const MOST_CROWN_SECONDS: f64 = 10.0;
const MOST_MEGABYTES: f64 = 2000.0;
/// What ten times the input may cost.
const MOST_GROWTH: f64 = 12.0;
/// Each cost is the least of this many runs.
const RUNS: usize = 2;

static HELD: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn count(added: usize, freed: usize) {
    let change = added.wrapping_sub(freed);
    PEAK.fetch_max(HELD.fetch_add(change, Relaxed).wrapping_add(change), Relaxed);
}

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size(), 0);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(0, layout.size());
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size, layout.size());
        unsafe { System.realloc(block, layout, size) }
    }
}

struct Cost {
    input: usize,
    seconds: f64,
    heap_megabytes: f64,
    file_megabytes: f64,
}

fn measure(input: usize, file: &Path, work: impl Fn() -> Result<()>) -> Result<Cost> {
    PEAK.store(HELD.load(Relaxed), Relaxed);
    let mut seconds = f64::INFINITY;
    for _ in 0..RUNS {
        let start = Instant::now();
        work()?;
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    let file_megabytes = fs::metadata(file)?.len() as f64 / 1e6;
    fs::remove_file(file)?;
    Ok(Cost { input, seconds, heap_megabytes: PEAK.load(Relaxed) as f64 / 1e6, file_megabytes })
}

/// A rippled doughnut of about so many triangles. Returns their number.
fn write_crown(path: &Path, triangles: usize) -> Result<usize> {
    let mut out = BufWriter::new(File::create(path)?);
    let side = (triangles / 2).isqrt() + 1;
    let cells = || (0..side * side).map(|cell| (cell / side, cell % side));
    for (row, column) in cells() {
        let [round, across] = [row, column].map(|step| TAU * step as f64 / side as f64);
        let thickness = 0.5 + 0.05 * (9.0 * round).sin() * (7.0 * across).cos();
        let reach = 1.0 + thickness * across.cos();
        writeln!(
            out,
            "v {:.6} {:.6} {:.6}",
            reach * round.cos(),
            thickness * across.sin(),
            reach * round.sin()
        )?;
    }
    for (row, column) in cells() {
        let [a, b, c, d] =
            [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(i, j)| (row + i) % side * side + (column + j) % side + 1);
        writeln!(out, "f {a} {b} {c}\nf {a} {c} {d}")?;
    }
    out.flush()?;
    Ok(2 * side * side)
}

/// Prints a pair of costs, and says whether they meet their targets.
fn report(name: &str, costs: &[Cost], most_seconds: f64) -> bool {
    let [small, large] = costs else { return true };
    for Cost { input, seconds, heap_megabytes, file_megabytes } in costs {
        println!("{name:<8} {input:>9} {seconds:>8.2} {heap_megabytes:>8.0} {file_megabytes:>8.0}");
    }
    let tenfold = 10.0 * small.input as f64 / large.input as f64;
    let time = large.seconds / small.seconds * tenfold;
    let memory = large.heap_megabytes / small.heap_megabytes * tenfold;
    let is_met = time.max(memory) <= MOST_GROWTH
        && large.seconds < most_seconds
        && large.heap_megabytes < MOST_MEGABYTES;
    println!(
        "{name:<8} {:>9} {time:>7.1}× {memory:>7.1}× {:>8}",
        "10×",
        if is_met { "met" } else { "MISSED" }
    );
    is_met
}

fn run(word: &str) -> Result<bool> {
    let folder = tempfile::tempdir()?;
    let job = Job::new();
    println!("{:<8} {:>9} {:>8} {:>8} {:>8}", "work", "input", "seconds", "heap MB", "file MB");
    let path = folder.path().join("crown.obj");
    let mut costs = Vec::new();
    for triangles in CROWN_TRIANGLES.into_iter().filter(|_| "crown".contains(word)) {
        let load = || Solid::from_mesh(mesh::read(&path, Up::Y)?, 256).map(drop);
        costs.push(measure(write_crown(&path, triangles)?, &path, load)?);
    }
    let mut is_met = report("crown", &costs, MOST_CROWN_SECONDS);

    // The size of an STL follows its budget of triangles, not the branches.
    let is_wanted = |format: &&Format| **format != Format::Stl && format.extension().contains(word);
    let formats = Format::ALL.iter().filter(is_wanted);
    let mut rows: Vec<(&str, Vec<Cost>)> = formats.map(|format| (format.extension(), Vec::new())).collect();
    for branches in if rows.is_empty() { &[][..] } else { &BRANCHES } {
        let plant = arborlab::grow(
            &Recipe::default().with("leaves.show", true).with_branches(*branches),
            &Registry::default(),
            &job,
        )?;
        let branches = plant.tree().branch_count();
        let scene = Scene::from(plant);
        for (extension, costs) in &mut rows {
            let path = folder.path().join("tree").with_extension(extension);
            costs.push(measure(branches, &path, || export::write(&scene, &path, &Options::default(), &job))?);
        }
    }
    for (extension, costs) in &rows {
        is_met &= report(extension, costs, f64::INFINITY);
    }
    Ok(is_met)
}

fn main() -> Result<ExitCode> {
    let word = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    Ok(if run(&word)? { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
