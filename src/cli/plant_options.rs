//! The options that change a recipe.

use crate::geom::Up;
use crate::params::Value;
use crate::recipe::Recipe;

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "The plant")]
pub struct PlantOptions {
    /// The method; `arborlab list` names them
    #[arg(long, value_name = "NAME")]
    generator: Option<String>,
    /// The shape to fill: a mesh, a picture, a built-in name, or `none`
    #[arg(long)]
    crown: Option<String>,
    /// The crown's longest side [default: 8]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    crown_size: Option<f64>,
    /// The height of the crown's lowest point [default: 3]
    #[arg(long, value_name = "M", allow_negative_numbers = true)]
    crown_base: Option<f64>,
    /// Voxels along the crown's longest side [default: 256]
    #[arg(long, value_name = "N")]
    resolution: Option<usize>,
    /// The up axis of the crown or skeleton file [default: y]
    #[arg(long, value_name = "y|z", value_parser = parse_up)]
    up: Option<Up>,
    /// Choose the generator's scale so that the tree has this many branches
    #[arg(long, value_name = "N")]
    branches: Option<usize>,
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
}

impl PlantOptions {
    /// The recipe with these options laid over it.
    pub fn apply(&self, mut recipe: Recipe, registry: &crate::Registry) -> crate::Result<Recipe> {
        if let Some(name) = &self.generator {
            recipe = recipe.with_generator(name, registry)?;
        }
        if let Some(shape) = &self.crown {
            recipe = recipe.with_crown(shape);
        }
        let placed = self.crown_size.or(self.crown_base).is_some() || self.resolution.is_some();
        if placed && recipe.crown.is_none() {
            if !recipe.find_generator(registry)?.needs_crown() {
                return Err(crate::Error::input("there is no crown to size or place; name one with --crown"));
            }
            recipe.crown = Some(Default::default());
        }
        if let Some(crown) = &mut recipe.crown {
            crown.size = self.crown_size.unwrap_or(crown.size);
            crown.base = self.crown_base.unwrap_or(crown.base);
            crown.resolution = self.resolution.unwrap_or(crown.resolution);
            crown.up = self.up.unwrap_or(crown.up);
        }
        if let Some(up) = self.up.filter(|_| recipe.generator == "skeleton") {
            recipe = recipe.with("up", if up == Up::Z { "z" } else { "y" });
        }
        recipe.seed = self.seed.unwrap_or(recipe.seed);
        recipe.age = self.age.unwrap_or(recipe.age);
        recipe.branches = self.branches.or(recipe.branches);
        let iterations = self.iterations.map(|steps| ("iterations".to_owned(), i64::from(steps).into()));
        let schema = recipe.schema(registry)?;
        for (key, value) in self.set.iter().chain(&iterations) {
            let param = crate::params::find(&schema, key)?;
            recipe.parameters.insert(param.name.clone(), param.accept(value)?);
        }
        Ok(recipe)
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
