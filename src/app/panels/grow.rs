//! The Growth tab: the method, the crown, and the generator's own parameters.

use eframe::egui::{DragValue, Ui};

use super::form::{Form, Schemas};
use crate::app::commands::{Command, Queue};
use crate::app::paths::Purpose;
use crate::app::widgets::{self, Number, choose, drop_down, file_name, hint, row, section, tick_row, title};
use crate::generators::{Generator, Registry};
use crate::geom::Up;
use crate::params::Kind;
use crate::recipe::{CrownSpec, Plant, Recipe};

/// The size that a tree is given when nothing else suggests one.
pub const USUAL_BRANCHES: usize = 10_000;
const RESOLUTIONS: [&str; 4] = ["64", "128", "256", "512"];

/// `plant` is what the recipe last grew into.
pub fn show(
    ui: &mut Ui,
    recipe: &mut Recipe,
    plant: Option<&Plant>,
    (registry, schemas): (&Registry, &mut Schemas),
    queue: &mut Queue,
) {
    section(ui, "Method", |ui| {
        generator(ui, recipe, registry);
        size(ui, recipe, plant);
        seed(ui, recipe, queue);
        age(ui, &mut recipe.age, Command::Grow { all: false }, queue);
    });
    if recipe.replays_source(registry) {
        section(ui, "Trees like it", |ui| {
            ui.horizontal(|ui| [Command::Tune, Command::Sibling].map(|command| queue.button(ui, command)));
        });
    }
    let needs_crown = recipe.find_generator(registry).is_ok_and(Generator::needs_crown);
    section(ui, "Crown", |ui| crown(ui, &mut recipe.crown, needs_crown, queue));

    schemas.follow(recipe, registry);
    let dial = plant.filter(|plant| plant.recipe().generator == recipe.generator && recipe.size().is_some());
    let dial = dial.and_then(|plant| plant.adult.dial.as_ref());
    let mut form = Form { schema: &schemas.all, settings: &mut recipe.parameters, queue };
    section(ui, "Parameters", |ui| {
        for param in schemas.own.iter().filter(|param| !param.name.contains('.')) {
            if param.name == "pick" && param.kind == Kind::Text {
                form.pick(ui, param, &schemas.picks);
                continue;
            }
            let calibrated = dial.filter(|(name, _)| *name == param.name).map(|(_, value)| value);
            // Moving the parameter that the number of branches turns takes it back into the user's hands.
            if form.row(ui, param, &title(&param.name), calibrated) && calibrated.is_some() {
                recipe.branches = None;
                recipe.length = None;
            }
        }
    });
    // A generator may gather its parameters in groups, as in `level1.length`.
    let mut groups: Vec<&str> =
        schemas.own.iter().filter_map(|param| Some(param.name.split_once('.')?.0)).collect();
    groups.dedup();
    for group in groups {
        section(ui, &title(group), |ui| form.group(ui, &format!("{group}."), &[]));
    }
    section(ui, "Lean", |ui| {
        form.named(ui, "lean.amount", "Lean by");
        form.named(ui, "lean.direction", "Lean towards");
    });
    section(ui, "Thickness", |ui| form.group(ui, "radius.", &[]));
}

fn generator(ui: &mut Ui, recipe: &mut Recipe, registry: &Registry) {
    let mut chosen = None;
    row(ui, "Generator", "The algorithm that grows the tree.", |ui| {
        drop_down(ui, &recipe.generator, |ui| {
            for generator in registry.iter() {
                let entry = ui.selectable_label(generator.name() == recipe.generator, generator.name());
                if entry.on_hover_text(generator.summary()).clicked() {
                    chosen = Some(generator);
                }
            }
        });
    });
    if let Some(generator) = chosen
        && let Ok(changed) = recipe.clone().with_generator(generator.name(), registry)
    {
        *recipe = changed;
        recipe.crown.take_if(|crown| crown.is_none());
    }
    if let Ok(generator) = recipe.find_generator(registry) {
        hint(ui, generator.summary());
    }
}

fn size(ui: &mut Ui, recipe: &mut Recipe, plant: Option<&Plant>) {
    if let Some(length) = &mut recipe.length {
        let help = "The length of wood to aim for. Unticked, the generator's parameters decide the size.";
        let mut is_aimed = true;
        row(ui, "Wood", help, |ui| {
            ui.checkbox(&mut is_aimed, "").accessible_name("Aim for a length of wood").on_hover_text(help);
            Number::new(1.0..=1e5, "m").logarithmic(true).show(ui, length);
        });
        recipe.length.take_if(|_| !is_aimed);
        return;
    }
    let grown = plant.map_or(USUAL_BRANCHES, |plant| plant.adult.tree.branch_count().max(1));
    let help = "The number of branches to aim for. Unticked, the generator's parameters decide the size.";
    row(ui, "Branches", help, |ui| {
        let mut is_aimed = recipe.branches.is_some();
        let mut target = recipe.branches.unwrap_or(grown);
        ui.checkbox(&mut is_aimed, "").accessible_name("Aim for a number of branches").on_hover_text(help);
        is_aimed |= Number::new(10.0..=1e6, "").logarithmic(true).show(ui, &mut target);
        recipe.branches = is_aimed.then_some(target);
    });
}

pub fn seed(ui: &mut Ui, recipe: &mut Recipe, queue: &mut Queue) {
    row(ui, "Seed", "The same seed gives the same plant.", |ui| {
        seed_field(ui, &mut recipe.seed);
        queue.button(ui, Command::Reseed);
    });
}

pub fn seed_field(ui: &mut Ui, seed: &mut u64) {
    // The field counts in `f64`, which would round a long seed that is only shown.
    let mut edited = *seed;
    let field = DragValue::new(&mut edited).range(0..=u64::from(u32::MAX)).clamp_existing_to_range(false);
    if ui.add(field.speed(0.1).update_while_editing(false)).changed() {
        *seed = edited;
    }
}

pub fn age(ui: &mut Ui, age: &mut f64, play: Command, queue: &mut Queue) {
    row(ui, "Age", "How far it has grown, from seed to adult.", |ui| {
        queue.button(ui, play);
        Number::new(0.0..=1.0, "").show(ui, age);
    });
}

pub fn crown(ui: &mut Ui, crown: &mut Option<CrownSpec>, is_needed: bool, queue: &mut Queue) {
    let actual = crown.clone().filter(|crown| !crown.is_none()).or(is_needed.then(CrownSpec::default));
    let mut edited = actual.clone();
    row(ui, "Shape", "The space that the tree fills. A mesh can also be dropped on the window.", |ui| {
        let shown = actual.as_ref().map_or_else(|| "none".into(), |crown| file_name(&crown.shape));
        drop_down(ui, &shown, |ui| {
            if !is_needed && ui.selectable_label(actual.is_none(), "none").clicked() {
                edited = None;
            }
            for name in CrownSpec::built_in() {
                if ui.selectable_label(name == shown, name).clicked() {
                    edited = Some(CrownSpec {
                        shape: name.into(),
                        up: Up::Y,
                        as_is: false,
                        pick: String::new(),
                        ..actual.clone().unwrap_or_default()
                    });
                }
            }
            ui.separator();
            if ui.selectable_label(false, "A mesh or a picture…").clicked() {
                queue.push(Command::Ask(Purpose::Crown));
            }
        });
    });
    if let Some(crown) = &mut edited {
        if !crown.as_is {
            Number::new(0.1..=100.0, "m").logarithmic(true).row(
                ui,
                "Size",
                "Its longest side.",
                &mut crown.size,
            );
            Number::new(0.0..=20.0, "m").row(ui, "Base", "The height of its lowest point.", &mut crown.base);
        }
        Number::new(-20.0..=20.0, "m").row(ui, "Along X", "How far it is moved sideways.", &mut crown.at[0]);
        Number::new(-20.0..=20.0, "m").row(ui, "Along Z", "How far it is moved forwards.", &mut crown.at[1]);
        Number::new(-180.0..=180.0, "°").row(ui, "Turn", "Its turn about the vertical.", &mut crown.turn);
        if crown.names_a_file() {
            tick_row(
                ui,
                "As it is",
                "Keep the size and the place that it has in its file.",
                &mut crown.as_is,
            );
            up_axis(ui, &mut crown.up);
            row(ui, "Voxels", "Voxels along its longest side.", |ui| {
                let chosen = choose(ui, &crown.resolution.to_string(), RESOLUTIONS);
                crown.resolution = chosen.and_then(|name| name.parse().ok()).unwrap_or(crown.resolution);
            });
        }
    }
    if edited != actual {
        *crown = edited;
    }
}

pub fn up_axis(ui: &mut Ui, up: &mut Up) {
    row(ui, "Up axis", "The axis that points up in the file.", |ui| {
        widgets::tabs(ui, up, &[(Up::Y, "Y up"), (Up::Z, "Z up")]);
    });
}
