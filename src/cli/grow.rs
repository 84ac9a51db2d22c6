//! The `grow` command.

use std::path::PathBuf;

use serde_json::json;

use super::Shell;
use super::export_options::ExportOptions;
use super::picture_options::PictureOptions;
use super::plant_options::PlantOptions;
use crate::error::Result;
use crate::recipe::{Plant, Recipe};
use crate::scene::Scene;
use crate::{export, files};

const EXAMPLES: &str = "Examples:
  arborlab grow --crown teapot --generator particles --branches 10000 -o tree.png
  arborlab grow oak --seed 7 --set season=6 -o oak.glb -o oak.toml
  arborlab grow birch --wind 12 --frames 40 -o wind.gif
  arborlab grow avenue -o avenue.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A preset's name, or a recipe, garden, grammar, skeleton or proctree file
    file: Option<PathBuf>,
    /// A file to write, by its extension: png, jpg, gif, glb, obj, ply, rib, svg, csv, swc, toml or json
    #[arg(short, long, value_name = "OUT")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    plant: PlantOptions,
    #[command(flatten)]
    picture: PictureOptions,
    #[command(flatten)]
    export: ExportOptions,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    let (registry, job) = (shell.grower.registry(), &shell.job);
    let recipe = match &args.file {
        Some(file) => Recipe::open(file, registry, job)?,
        None => Recipe::default(),
    };
    let recipe = args.plant.apply(recipe, registry)?;
    let mut renderer = args.picture.renderer(&args.output)?;
    let plant = shell.with_progress(|| shell.grower.grow(&recipe, job))?;
    let scene = Scene::from(plant.clone());
    for path in &args.output {
        match (files::extension(path).as_str(), &mut renderer) {
            ("toml", _) => recipe.save(path)?,
            (_, Some(renderer)) if PictureOptions::takes(path) => {
                shell.with_progress(|| args.picture.write(renderer, &scene, path, job))?
            }
            _ => export::write(&scene, path, &args.export.options(), job)?,
        }
    }
    report(&plant, shell)
}

fn report(plant: &Plant, shell: &Shell) -> Result<()> {
    let (recipe, branches, ms) = (plant.recipe(), plant.tree().branch_count(), plant.timings());
    let crown = plant
        .crown()
        .map(|crown| json!({ "scale": crown.scale(), "offset": crown.offset(), "volume": crown.volume() }));
    let report = json!({
        "generator": recipe.generator,
        "seed": recipe.seed,
        "branches": branches,
        "target_met": plant.target_met(),
        "truncated": plant.adult.tree.is_truncated(),
        "crown": crown,
        "ms": ms,
    });
    shell.report(report, || {
        let (generator, seed) = (&recipe.generator, recipe.seed);
        format!(
            "{generator}, seed {seed}: {branches} branches in {:.1} ms (voxelizing {:.1} ms, calibrating {:.1} ms)",
            ms.generate, ms.voxelize, ms.calibrate
        )
    })
}
