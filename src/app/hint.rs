//! What to try, for someone who has just arrived.

use eframe::egui::{Align, Layout, Rect, RichText, Sense, Sides, Ui, UiBuilder, vec2};

use super::theme;

const THINGS_TO_TRY: [(&str, &str); 4] = [
    ("Drag a branch", "and let go. Drag the sky to turn the tree."),
    ("Pick another generator", "at the left, or a plant from the Gallery."),
    ("Drop in a model", "(OBJ, STL or GLB), and a tree grows to fill it."),
    ("Compare", "sets the generators side by side, and times them."),
];
const WIDTH: f32 = 270.0;
const HEIGHT: f32 = 250.0;

/// A card in the lower right corner of a view. Says whether it stays.
pub fn show(ui: &mut Ui, view: Rect) -> bool {
    let corner = Rect::from_min_max(view.max - vec2(WIDTH, HEIGHT), view.max).intersect(view);
    let place = UiBuilder::new().id_salt("hint").max_rect(corner.shrink(10.0));
    let mut ui = ui.new_child(place.layout(Layout::top_down(Align::Min)));
    let mut stays = true;
    // The card takes the clicks that land on it, so that they reach no branch behind it.
    ui.scope_builder(UiBuilder::new().sense(Sense::click_and_drag()), |ui| {
        theme::card(ui).inner_margin(10).show(ui, |ui| {
            let title = |ui: &mut Ui| ui.label(RichText::new("Things to try").strong().size(14.5));
            Sides::new().show(ui, title, |ui| stays = !ui.button("Got it").clicked());
            for (action, rest) in THINGS_TO_TRY {
                ui.horizontal_wrapped(|ui| {
                    ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
                    ui.set_row_height(17.0);
                    ui.colored_label(ui.visuals().hyperlink_color, action);
                    ui.label(rest);
                });
            }
        });
    });
    stays
}
