//! The Garden tab: what acts on the whole garden, and the list of its parts.

use eframe::egui::{Button, RichText, ScrollArea, Ui, vec2};

use super::form::Form;
use super::{grow, part};
use crate::app::commands::{Command, Queue};
use crate::app::document::Part;
use crate::app::widgets::{choose, hint, row, section, tick_row, title};
use crate::garden::{Building, Garden, Meadow, Paving};
use crate::recipe::{Recipe, presets};

/// What a new meadow is sown with.
const MEADOW_FLOWERS: [&str; 2] = ["dandelion", "cornflower"];

/// `preset` is the plant that a right click plants.
pub fn show(
    ui: &mut Ui,
    garden: &mut Garden,
    selected: &mut Part,
    preset: &mut &'static str,
    queue: &mut Queue,
) {
    section(ui, "Whole garden", |ui| {
        grow::age(ui, &mut garden.age, Command::Grow { all: true }, queue);
        Form { schema: &Garden::schema(), settings: &mut garden.parameters, queue }
            .named(ui, "season", "Season");
        let help = "Plants that compete for space avoid each other, and no wood enters a building.";
        tick_row(ui, "Grow together", help, &mut garden.together);
    });
    section(ui, "Add", |ui| {
        row(ui, "Preset", "The plant that a right click on the ground plants.", |ui| {
            queue.button(ui, Command::Gallery);
            *preset = choose(ui, preset, presets::names()).unwrap_or(preset);
        });
        hint(ui, "Right-click the ground to plant it.");
        ui.horizontal(|ui| *selected = add_buttons(ui, garden).unwrap_or(*selected));
    });
    section(ui, "Contents", |ui| list(ui, garden, selected));
    if Part::all(garden).contains(selected) {
        section(ui, "Selection", |ui| {
            _ = ui.push_id(*selected, |ui| part::show(ui, garden, *selected, queue))
        });
    }
}

fn add_buttons(ui: &mut Ui, garden: &mut Garden) -> Option<Part> {
    let [building, meadow, paving] =
        ["+ Building", "+ Meadow", "+ Paving"].map(|text| ui.button(text).clicked());
    if building {
        garden.buildings.push(Building { name: "house".into(), ..Building::default() });
        Some(Part::Building(garden.buildings.len() - 1))
    } else if meadow {
        let species =
            MEADOW_FLOWERS.iter().filter_map(|name| Some(Recipe::preset(name).ok()?.into())).collect();
        garden.meadows.push(Meadow { species, ..Meadow::default() });
        Some(Part::Meadow(garden.meadows.len() - 1))
    } else if paving {
        garden.paving.push(Paving { name: "path".into(), ..Paving::default() });
        Some(Part::Paving(garden.paving.len() - 1))
    } else {
        None
    }
}

fn list(ui: &mut Ui, garden: &mut Garden, selected: &mut Part) {
    let parts = Part::all(garden);
    let height = ui.spacing().interact_size.y;
    ui.spacing_mut().item_spacing.y = 1.0;
    let scroll = ScrollArea::vertical().max_height(6.5 * (height + 1.0)).auto_shrink([false, true]);
    scroll.show_rows(ui, height, parts.len(), |ui, rows| {
        for &part in &parts[rows] {
            let name = part.label(garden);
            let kind = RichText::new(title(part.kind())).small().weak();
            let entry = Button::selectable(part == *selected, &name).right_text(kind).truncate();
            if ui.add(entry.min_size(vec2(ui.available_width(), height))).accessible_name(name).clicked() {
                *selected = part;
            }
        }
    });
}
