//! The frame of every dialog, and those dialogs that only ask or tell.

use eframe::egui::{Align, Context, Grid, Id, Layout, Modal, RichText, ScrollArea, Ui};

use super::commands::Command;
use super::widgets::primary;

const MOUSE: [(&str, &str); 6] = [
    ("Drag a branch", "Bend it"),
    ("Drag elsewhere", "Orbit"),
    ("Right drag, Alt+drag", "Orbit, also over a branch"),
    ("Middle drag, Shift+drag", "Pan"),
    ("Wheel, pinch", "Zoom"),
    ("Right click", "Plant, in a garden"),
];
const FLIGHT: [(&str, &str); 5] = [
    ("W, A, S, D", "Forward, left, back, right"),
    ("Q, Z", "Up, down"),
    ("Shift", "Faster"),
    ("Hold the button", "Grab under the crosshair"),
    ("Escape", "Land"),
];

/// A dialog over the dimmed window. Says whether it stays open.
pub fn modal(ctx: &Context, title: &str, width: f32, body: impl FnOnce(&mut Ui)) -> bool {
    let frame = eframe::egui::Frame::window(&ctx.global_style()).inner_margin(16);
    let shown = Modal::new(Id::unique(title)).frame(frame).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 60.0));
        ui.label(RichText::new(title).heading().strong());
        ui.add_space(6.0);
        body(ui);
    });
    !shown.should_close()
}

/// A dialog's last row, from the right, which ends with a button that closes it.
pub fn buttons(ui: &mut Ui, own: impl FnOnce(&mut Ui)) {
    last_row(ui, "Cancel", own);
}

pub fn last_row(ui: &mut Ui, close: &str, own: impl FnOnce(&mut Ui)) {
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            own(ui);
            if ui.button(close).clicked() {
                ui.close();
            }
        })
    });
}

pub enum Verdict {
    Keep,
    Discard,
    Undecided,
}

/// Asks whether to keep some work. `labels` are those of keeping it and of leaving it open.
pub fn keep_or_discard(ctx: &Context, title: &str, text: &str, labels: [&str; 2]) -> Option<Verdict> {
    let mut verdict = None;
    let stays = modal(ctx, title, 400.0, |ui| {
        ui.label(text);
        last_row(ui, labels[1], |ui| {
            if ui.add(primary(ui, labels[0])).clicked() {
                verdict = Some(Verdict::Keep);
            }
            if ui.button("Discard").clicked() {
                verdict = Some(Verdict::Discard);
            }
        });
    });
    verdict.or((!stays).then_some(Verdict::Undecided))
}

/// The list of keys and mouse gestures. Says whether it stays open.
pub fn shortcuts(ctx: &Context) -> bool {
    let written =
        |pairs: &[(&str, &str)]| pairs.iter().map(|&(keys, what)| (keys.into(), what.into())).collect();
    let [files, editing, tools, view] = Command::with_keys().map(|(heading, commands)| {
        (heading, commands.iter().map(|command| (command.keys(ctx), command.label())).collect::<Vec<_>>())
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
