//! Messages about what has just happened.

use std::time::Duration;

use eframe::egui::{Button, Color32, Label, RichText, Sides, Stroke, Ui};

use super::theme;
use crate::error::{Error, ErrorKind};
use crate::system::Instant;

/// How long news stays. Warnings and errors stay until they are dismissed.
const LIFETIME: Duration = Duration::from_secs(5);
/// The most messages on screen.
const MOST: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    News,
    Warning,
    Error,
}

impl Tone {
    fn color(self, ui: &Ui) -> Color32 {
        match self {
            Self::News => ui.visuals().hyperlink_color,
            Self::Warning => ui.visuals().warn_fg_color,
            Self::Error => ui.visuals().error_fg_color,
        }
    }
}

#[derive(Default)]
pub struct Notices {
    shown: Vec<(Tone, String, Instant)>,
    /// The message that asks for files, which goes when some come.
    request: Option<String>,
}

impl Notices {
    pub fn add(&mut self, tone: Tone, text: impl Into<String>) {
        let text = text.into();
        self.shown.retain(|(_, other, _)| *other != text);
        self.shown.push((tone, text, Instant::now()));
        self.shown.drain(..self.shown.len().saturating_sub(MOST));
    }

    pub fn ask_for_files(&mut self, text: String) {
        self.request = Some(text.clone());
        self.add(Tone::Warning, text);
    }

    pub fn stop_asking_for_files(&mut self) {
        let request = self.request.take();
        self.shown.retain(|(_, text, _)| Some(text) != request.as_ref());
    }

    pub fn warn(&mut self, warnings: Vec<String>) {
        warnings.into_iter().for_each(|warning| self.add(Tone::Warning, warning));
    }

    /// The value; or nothing, and the error is shown, unless the user cancelled.
    pub fn check<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        if let Some(error) = result.as_ref().err().filter(|error| error.kind() != ErrorKind::Cancelled) {
            self.add(Tone::Error, error.to_string());
        }
        result.ok()
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.shown.retain(|(tone, text, since)| {
            if *tone == Tone::News {
                let Some(left) = LIFETIME.checked_sub(since.elapsed()) else { return false };
                ui.ctx().request_repaint_after(left);
            }
            let mut stays = true;
            banner(ui, *tone, text, |ui| stays = !dismiss_button(ui));
            stays
        });
    }
}

/// One message in a coloured frame, with buttons at its right.
pub fn banner(ui: &mut Ui, tone: Tone, text: &str, buttons: impl FnOnce(&mut Ui)) {
    let color = tone.color(ui);
    theme::card(ui).stroke(Stroke::new(1.0, color)).inner_margin(8).show(ui, |ui| {
        let text = |ui: &mut Ui| ui.add(Label::new(RichText::new(text).color(color)).wrap());
        Sides::new().shrink_left().wrap().show(ui, text, buttons);
    });
}

pub fn dismiss_button(ui: &mut Ui) -> bool {
    ui.add(Button::new("×").frame_when_inactive(false)).accessible_name("Dismiss").clicked()
}
