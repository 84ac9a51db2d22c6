//! The options that change a recipe or a garden.

use std::path::PathBuf;

use super::crown_options::CrownOptions;
use super::edit_options::EditOptions;
use crate::content::{Content, Grown};
use crate::error::{Error, Result};
use crate::garden::Garden;
use crate::generators::{Registry, SourceKind};
use crate::geom::Up;
use crate::job::Job;
use crate::params::{self, Value};
use crate::recipe::{Grower, Overrides, Plant, Recipe};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "The plant")]
pub struct PlantOptions {
    /// The method; `arborlab list` names them
    #[arg(long, value_name = "NAME")]
    generator: Option<String>,
    /// The shape to fill: a mesh, a picture, a built-in name, or `none`
    #[arg(long)]
    crown: Option<String>,
    #[command(flatten)]
    placing: CrownOptions,
    /// The up axis of the crown or skeleton file [default: z for a scan, else y]
    #[arg(long, value_name = "y|z", value_parser = parse_up)]
    pub up: Option<Up>,
    /// One of several trees or systems in the file: its number from 1, or its name [default: 1]
    #[arg(long, value_name = "N|NAME")]
    pick: Option<String>,
    /// One more scanned tree for `example` to learn from; repeatable
    #[arg(long, value_name = "FILE")]
    scan: Vec<PathBuf>,
    /// Choose the generator's scale so that the tree has this many branches
    #[arg(long, value_name = "N")]
    branches: Option<usize>,
    /// Choose it so that the tree has this many metres of wood
    #[arg(long, value_name = "M", conflicts_with = "branches", allow_negative_numbers = true)]
    length: Option<f64>,
    /// The seed of every random choice [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(..=i64::MAX as u64))]
    seed: Option<u64>,
    /// A grammar's number of steps
    #[arg(long, value_name = "N")]
    iterations: Option<u32>,
    /// Set a parameter; `arborlab params GENERATOR` lists them
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    set: Vec<(String, Value)>,
    /// How far the plant has grown, from 0 to 1 [default: 1]
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    age: Option<f64>,
    #[command(flatten)]
    edits: EditOptions,
    /// The speed of a wind towards +X
    #[arg(long, value_name = "M_PER_S", allow_negative_numbers = true)]
    wind: Option<f64>,
    /// How long the wind has blown [default: 2]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    time: Option<f64>,
}

impl PlantOptions {
    /// The recipe with these options laid over it, but for the edits, which [`grow`](Self::grow) adds.
    pub fn apply(&self, recipe: Recipe, registry: &Registry) -> Result<Recipe> {
        let overrides = Overrides {
            generator: self.generator.clone(),
            scans: self.scan.clone(),
            crown: self.crown.clone(),
            placing: self.placing.placing(),
            up: self.up,
            pick: self.pick.clone(),
            branches: self.branches,
            length: self.length,
            seed: self.seed,
            age: self.age,
            settings: self.settings(),
        };
        overrides.apply(recipe, registry)
    }

    /// A plant or a garden with these options laid over it.
    pub fn apply_to(&self, content: Content, registry: &Registry) -> Result<Content> {
        match content {
            Content::Plant(recipe) => self.apply(recipe, registry).map(Content::Plant),
            Content::Garden(garden) => self.apply_to_garden(garden).map(Content::Garden),
        }
    }

    /// If these options change a tree, ties its typed edits to the branches that they were meant for.
    pub fn anchor_edits(&self, content: &mut Content, grower: &Grower, job: &Job) -> Result<()> {
        let trees =
            |content: &Content| content.recipes().into_iter().map(Recipe::unfinished).collect::<Vec<_>>();
        if !content.has_unanchored_edits()
            || trees(content) == trees(&self.apply_to(content.clone(), grower.registry())?)
        {
            return Ok(());
        }
        match content.grow(grower, None, &job.part()) {
            Ok(unchanged) => content.anchor_edits(&unchanged),
            // The options may be what mends it, as a crown in place of one that is missing.
            Err(_) => job.warn("the edits name nodes of another tree, and may now be on other branches"),
        }
        job.check()
    }

    /// Grows a plant or a garden. The content comes back with the options' edits among its own.
    pub fn grow_content(&self, content: Content, grower: &Grower, job: &Job) -> Result<(Content, Grown)> {
        if let Content::Plant(recipe) = &content {
            let plant = self.grow(recipe, grower, job)?;
            return Ok((Content::Plant(plant.recipe().clone()), Grown::Plant(Box::new(plant))));
        }
        let grown = content.grow(grower, None, job)?;
        Ok((content, grown))
    }

    /// Grows a recipe, and warns of options that turn out to have no effect on it.
    pub fn grow(&self, recipe: &Recipe, grower: &Grower, job: &Job) -> Result<Plant> {
        let plant = self.edits.grow(recipe, grower, job)?;
        let keys = self.set.iter().map(|(key, _)| key.as_str());
        plant.warn_of_size_parameter(keys.chain(self.iterations.map(|_| "iterations")), job);
        if self.time.is_some() && plant.params.number("wind.speed") == 0.0 {
            job.warn("--time has no effect, since there is no wind; add --wind");
        }
        let has_crown_file = recipe.crown.as_ref().is_some_and(|crown| crown.names_a_file());
        if self.up.is_some()
            && !has_crown_file
            && recipe.reads(grower.registry()) != Some(SourceKind::Skeleton)
        {
            job.warn("--up has no effect, since no crown or skeleton is read from a file");
        }
        Ok(plant)
    }

    /// The garden with these options laid over it. Those that describe one plant are refused.
    fn apply_to_garden(&self, mut garden: Garden) -> Result<Garden> {
        let of_one_plant = [
            ("generator", self.generator.is_some()),
            ("crown", self.crown.is_some()),
            (self.placing.first_given().unwrap_or_default(), self.placing.first_given().is_some()),
            ("up", self.up.is_some()),
            ("pick", self.pick.is_some()),
            ("scan", !self.scan.is_empty()),
            ("branches", self.branches.is_some()),
            ("length", self.length.is_some()),
            ("iterations", self.iterations.is_some()),
            (self.edits.first_given().unwrap_or_default(), self.edits.first_given().is_some()),
        ];
        if let Some((name, _)) = of_one_plant.iter().find(|(_, is_given)| *is_given) {
            return Err(Error::input(format!(
                "--{name} is for one plant; a garden takes --age, --seed, --set, --wind and --time"
            )));
        }
        garden.age = self.age.unwrap_or(garden.age);
        if let Some(seed) = self.seed {
            garden.reseed(seed);
        }
        let schema = Garden::schema();
        for (key, value) in self.settings() {
            let param = params::find(&schema, &key)?;
            garden.parameters.insert(param.name.clone(), param.accept(&value)?);
        }
        Ok(garden)
    }

    /// The parameters of `--set`, and then those that have flags of their own.
    fn settings(&self) -> Vec<(String, Value)> {
        let flags = [
            ("iterations", self.iterations.map(f64::from)),
            ("wind.speed", self.wind),
            ("wind.time", self.time),
        ];
        let flags = flags.into_iter().filter_map(|(key, value)| Some((key.to_owned(), Value::from(value?))));
        self.set.iter().cloned().chain(flags).collect()
    }
}

pub fn parse_up(text: &str) -> Result<Up, String> {
    match text.to_lowercase().as_str() {
        "y" => Ok(Up::Y),
        "z" => Ok(Up::Z),
        _ => Err("it takes y or z".into()),
    }
}

pub fn parse_setting(text: &str) -> Result<(String, Value), String> {
    let (key, value) = text.split_once('=').ok_or("write it as KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.into()))
}
