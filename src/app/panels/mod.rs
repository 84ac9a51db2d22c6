//! The tabs at the left of the Model workspace.

mod form;
mod garden;
pub mod grow;
mod look;
mod motion;
mod part;

use eframe::egui::Ui;

pub use form::Schemas;
#[cfg(any(test, target_family = "wasm"))]
pub use look::Swatch;
pub use look::Textures;
#[cfg(not(target_family = "wasm"))]
pub use look::icon;

use super::document::Document;
use super::widgets::{hint, tabs};
use super::{App, theme};
use crate::garden::Garden;
use form::Form;

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Garden,
    Grow,
    Look,
    Motion,
}

impl Tab {
    const ALL: [(Self, &str); 4] =
        [(Self::Garden, "Garden"), (Self::Grow, "Growth"), (Self::Look, "Look"), (Self::Motion, "Motion")];

    pub fn first_for(document: &Document) -> Self {
        if document.garden().is_some() { Self::Garden } else { Self::Grow }
    }
}

impl App {
    pub(super) fn side_panel(&mut self, ui: &mut Ui) {
        let first = Tab::first_for(&self.document);
        if self.tab == Tab::Garden {
            self.tab = first;
        }
        tabs(ui, &mut self.tab, &Tab::ALL[first as usize..]);
        if let Some((garden, index)) = self.document.garden().zip(self.document.plant_index())
            && self.tab != Tab::Garden
        {
            hint(ui, &format!("The selected plant is {}.", garden.plants[index].name));
        }
        theme::scrolling(ui, Tab::ALL[self.tab as usize].1, |ui| self.tab_body(ui));
    }

    fn tab_body(&mut self, ui: &mut Ui) {
        let registry = self.grower.registry();
        let queue = &mut self.queue;
        let plant = self.document.plant_index().and_then(|index| self.live.settled_plant(index));
        match self.tab {
            Tab::Garden => {
                let mut selected = self.document.selected;
                if let Some(garden) = self.document.garden_mut() {
                    garden::show(ui, garden, &mut selected, &mut self.gallery.chosen, queue);
                }
                self.document.selected = selected;
            }
            Tab::Motion => motion::show(ui, &mut self.document, queue),
            Tab::Grow | Tab::Look => {
                let mut schema = Garden::schema();
                if let Some(garden) = self.document.garden() {
                    // The garden's own values replace every plant's.
                    schema.retain(|param| !garden.parameters.contains_key(&param.name));
                }
                match self.document.recipe_mut() {
                    None => _ = ui.label("Select a plant, in the scene or in the Garden tab's list."),
                    Some(recipe) if self.tab == Tab::Grow => {
                        grow::show(ui, recipe, plant, (registry, &mut self.schemas), queue);
                    }
                    Some(recipe) => {
                        self.textures
                            .show(ui, &mut Form { schema: &schema, settings: &mut recipe.parameters, queue });
                    }
                }
            }
        }
    }
}
