//! The `grow` command.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::export_options::ExportOptions;
use super::picture_options::PictureOptions;
use super::plant_options::PlantOptions;
use super::{Shell, unused_options};
use crate::content::{Content, Grown};
use crate::error::{Error, Result};
use crate::export::{self, Format};
use crate::files;
use crate::job::milliseconds_since;
use crate::recipe::{Plant, Recipe};
use crate::scene::Scene;
use crate::system::{self, Instant};

const OUTPUTS: &str = "png, jpg, gif, glb, obj, ply, stl, rib, svg, csv, swc, toml or json";
const EXAMPLES: &str = "Examples:
  arborlab grow --crown teapot --generator particles --branches 10000 -o tree.png
  arborlab grow oak --seed 7 --set season=6 -o oak.glb -o oak.toml
  arborlab grow birch --wind 12 --frames 40 -o wind.gif
  arborlab grow proctree --pull 14:2000,0,0 --mode modelling -o bent.csv
  arborlab grow avenue --age 0.6 --set season=6 -o avenue.png";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A preset's name, or a recipe, garden, grammar, skeleton or proctree file
    file: Option<PathBuf>,
    #[arg(short, long, value_name = "OUT", help = format!("A file to write, by its extension: {OUTPUTS}"))]
    output: Vec<PathBuf>,
    #[command(flatten)]
    plant: PlantOptions,
    #[command(flatten)]
    picture: PictureOptions,
    #[command(flatten)]
    export: ExportOptions,
}

/// What an output's extension asks for.
#[derive(PartialEq)]
enum Output {
    /// The recipe or the garden.
    Toml,
    /// proctree's file.
    Json,
    Picture,
    Export,
}

impl Output {
    fn of(path: &Path) -> Result<Self> {
        match files::extension(path).as_str() {
            _ if system::is_folder(path) => {
                Err(Error::input("this is a folder; name a file in it").in_file(path))
            }
            "toml" => Ok(Self::Toml),
            "json" => Ok(Self::Json),
            _ if PictureOptions::takes(path) => Ok(Self::Picture),
            _ if Format::of(path).is_ok() => Ok(Self::Export),
            _ => {
                Err(Error::input(format!("the extension names no output; choose from {OUTPUTS}"))
                    .in_file(path))
            }
        }
    }
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    args.export.options().check()?;
    let outputs = args.output.iter().map(|path| Ok((path.as_path(), Output::of(path)?)));
    let outputs = outputs.collect::<Result<Vec<_>>>()?;
    let registry = shell.grower.registry();
    let job = &shell.job;
    let mut opened = match &args.file {
        Some(file) => Content::open(file, registry, job)?,
        None => Content::Plant(Recipe::default()),
    };
    let toml_file = args.file.as_deref().filter(|file| files::extension(file) == "toml");
    let old_text = toml_file.and_then(files::old_text);

    // All that can be refused is refused before the work.
    let content = args.plant.apply_to(opened.clone(), registry)?;
    args.check_outputs(&content, &outputs, shell)?;
    let mut renderer = args.picture.renderer(&args.output)?;

    let start = Instant::now();
    let (content, grown) = shell.with_progress(|| {
        args.plant.anchor_edits(&mut opened, &shell.grower, job)?;
        args.plant.grow_content(args.plant.apply_to(opened.clone(), registry)?, &shell.grower, job)
    })?;
    let ms = milliseconds_since(start);
    // Only now are the files known that a grammar or a model names.
    args.check_outputs(&content, &outputs, shell)?;

    // Pictures come last, so that a graphics device that fails costs nothing else.
    let scene = grown.scene();
    let (pictures, others): (Vec<_>, Vec<_>) =
        outputs.iter().partition(|(_, output)| *output == Output::Picture);
    for (path, output) in others.into_iter().chain(pictures) {
        shell.with_progress(|| match (output, &grown, &mut renderer) {
            (Output::Toml, ..) => content.save(path, old_text.as_deref()).map(drop),
            (Output::Json, Grown::Plant(plant), _) => {
                plant.save_native(path, plant.recipe().native_format("json", registry)?, job)
            }
            (Output::Picture, _, Some(renderer)) => args.picture.write(renderer, &scene, path, job),
            _ => export::write(&scene, path, &args.export.options(), job),
        })?;
    }
    unused_options::warnings(&shell.given, &args.output).into_iter().for_each(|warning| job.warn(warning));
    match &grown {
        Grown::Plant(plant) => {
            // A preset's own parameters give way to `--branches` without a word; a user's file is told.
            if let Content::Plant(recipe) = &opened
                && toml_file.is_some()
                && recipe.size().is_some()
            {
                plant.warn_of_size_parameter(recipe.parameters.keys().map(String::as_str), job);
            }
            report(plant, shell)
        }
        Grown::Garden(_) => report_garden(&scene, ms, shell),
    }
}

impl Args {
    /// Refuses an output that cannot hold the content, or that would replace an input.
    fn check_outputs(&self, content: &Content, outputs: &[(&Path, Output)], shell: &Shell) -> Result<()> {
        shell.inputs.add(content.files());
        for (path, output) in outputs {
            let refusal = match (output, content) {
                (Output::Json, Content::Plant(recipe)) => {
                    recipe.native_format("json", shell.grower.registry()).err()
                }
                (Output::Json, _) => {
                    Some(Error::input("JSON holds only one proctree; save a garden as TOML"))
                }
                _ => None,
            };
            if let Some(refusal) = refusal {
                return Err(refusal.in_file(path));
            }
            // A recipe, a garden or proctree's file may be saved over itself.
            let is_own = |file: &&Path| files::extension(file) == files::extension(path);
            if let Some(file) = self.file.as_deref().filter(is_own)
                && matches!(output, Output::Toml | Output::Json)
            {
                shell.inputs.allow(file);
            }
            for path in export::level_paths(path, &self.export.options()) {
                shell.inputs.check(&path)?;
                export::companions(&path).iter().try_for_each(|companion| shell.inputs.check(companion))?;
            }
        }
        Ok(())
    }
}

fn report_garden(scene: &Scene, ms: f64, shell: &Shell) -> Result<()> {
    let branches = scene.branch_count();
    let plants = scene.instance_count();
    let distinct = scene.merged().plants().len();
    let report = json!({
        "plants": plants,
        "distinct": distinct,
        "branches": branches,
        "target_met": scene.plants().iter().all(Plant::target_met),
        "truncated": scene.plants().iter().any(|plant| plant.adult_tree().is_truncated()),
        "crown": null,
        "ms": { "generate": ms },
    });
    shell.report(report, || {
        format!("garden: {plants} plants ({distinct} distinct), {branches} branches in {ms:.0} ms")
    })
}

fn report(plant: &Plant, shell: &Shell) -> Result<()> {
    let recipe = plant.recipe();
    let branches = plant.tree().branch_count();
    let ms = plant.timings();
    let crown = plant
        .crown()
        .map(|crown| json!({ "scale": crown.scale(), "offset": crown.offset(), "volume": crown.volume() }));
    let report = json!({
        "generator": recipe.generator,
        "seed": recipe.seed,
        "branches": branches,
        "target_met": plant.target_met(),
        "truncated": plant.adult_tree().is_truncated(),
        "crown": crown,
        "ms": ms,
    });
    shell.report(report, || {
        let generator = &recipe.generator;
        let seed = recipe.seed;
        format!(
            "{generator}, seed {seed}: {branches} branches in {:.1} ms (voxelizing {:.1} ms, calibrating {:.1} ms)",
            ms.generate, ms.voxelize, ms.calibrate
        )
    })
}
