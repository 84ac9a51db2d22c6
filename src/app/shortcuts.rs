//! The list of keys and mouse gestures.

use eframe::egui::{Context, Grid, ScrollArea, Ui};

use super::commands::Command;
use super::dialogs::{last_row, modal};

const MOUSE: [(&str, &str); 8] = [
    ("Drag a branch", "Bend it"),
    ("Drag elsewhere", "Orbit"),
    ("Right drag, Alt+drag", "Orbit, also over a branch"),
    ("Middle drag, Shift+drag", "Pan"),
    ("Two fingers", "Pan"),
    ("Wheel, pinch", "Zoom"),
    ("Alt+wheel", "Choose nearer the trunk or the tip"),
    ("Right click, long press", "Plant, in a garden"),
];
const FLIGHT: [(&str, &str); 5] = [
    ("W, A, S, D", "Forward, left, back, right"),
    ("Q, Z", "Up, down"),
    ("Shift", "Faster"),
    ("Hold the button", "Grab under the crosshair"),
    ("Escape", "Land"),
];

/// Shows the list, and says whether it stays open.
pub fn dialog(ctx: &Context) -> bool {
    let written =
        |pairs: &[(&str, &str)]| pairs.iter().map(|&(keys, what)| (keys.into(), what.into())).collect();
    let [files, editing, tools, view] = Command::with_keys().map(|(heading, commands)| {
        let rows = commands.iter().map(|command| (command.keys(ctx), command.label()));
        (heading, rows.filter(|(keys, _)| !keys.is_empty()).collect::<Vec<_>>())
    });
    let columns =
        [[("Mouse", written(&MOUSE)), tools], [files, editing], [view, ("In flight", written(&FLIGHT))]];
    modal(ctx, "Keys and mouse", 900.0, |ui| {
        let height = ctx.content_rect().height() - 160.0;
        ScrollArea::both().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.horizontal_top(|ui| {
                for column in &columns {
                    ui.vertical(|ui| column.iter().for_each(|(heading, rows)| key_table(ui, heading, rows)));
                    ui.add_space(24.0);
                }
            });
        });
        last_row(ui, "Close", |_| {});
    })
}

fn key_table(ui: &mut Ui, heading: &str, rows: &[(String, String)]) {
    ui.strong(heading);
    Grid::new(heading).min_row_height(16.0).min_col_width(70.0).spacing([14.0, 5.0]).show(ui, |ui| {
        for (keys, what) in rows {
            ui.colored_label(ui.visuals().hyperlink_color, keys);
            ui.label(what);
            ui.end_row();
        }
    });
    ui.add_space(10.0);
}
