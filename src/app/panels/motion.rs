//! The Motion tab: wind, wood, and the edits that were made by hand.

use eframe::egui::{ScrollArea, Sides, Ui};

use super::form::Form;
use crate::app::commands::{Command, Queue};
use crate::app::document::Document;
use crate::app::widgets::{hint, section, short};
use crate::garden::Garden;
use crate::physics::{Action, Edit};

pub fn show(ui: &mut Ui, document: &mut Document, queue: &mut Queue) {
    let schema = &Garden::schema();
    section(ui, "Wind", |ui| {
        Form { schema, settings: document.content.shared_settings(), queue }.group(ui, "wind.", &[]);
        ui.horizontal(|ui| (0..4).for_each(|strength| queue.button(ui, Command::Gust(strength))));
    });
    let Some(recipe) = document.recipe_mut() else { return };
    section(ui, "Wood", |ui| {
        Form { schema, settings: &mut recipe.parameters, queue }.group(ui, "wood.", &[])
    });
    section(ui, "Hand edits", |ui| edits(ui, &mut recipe.edits));
}

fn edits(ui: &mut Ui, edits: &mut Vec<Edit>) {
    if edits.is_empty() {
        return hint(ui, "Bends made with the Modelling tool and cuts made with Prune are listed here.");
    }
    let mut removed = None;
    let height = ui.spacing().interact_size.y;
    ScrollArea::vertical().max_height(200.0).show_rows(ui, height, edits.len(), |ui, rows| {
        for index in rows {
            let remove = |ui: &mut Ui| ui.button("×").accessible_name(format!("Remove edit {}", index + 1));
            if Sides::new().show(ui, |ui| ui.label(describe(&edits[index])), remove).1.clicked() {
                removed = Some(index);
            }
        }
    });
    if let Some(index) = removed {
        edits.remove(index);
    }
    if ui.button("Remove all edits").clicked() {
        edits.clear();
    }
}

fn describe(edit: &Edit) -> String {
    let what = match edit.action() {
        Action::Cut => "cut off".into(),
        Action::Drag(offset) => format!("dragged {:.2} m", offset.length()),
        Action::Bend(force) => format!("bent by {} N", short(force.length().into())),
        Action::Pull(force) => format!("pulled by {} N", short(force.length().into())),
    };
    format!("Branch {} {what}", edit.node)
}
