//! The rows, sections and buttons that the panels are made of.

use std::ops::RangeInclusive;
use std::path::Path;

use eframe::egui::emath::Numeric;
use eframe::egui::{
    Align, Button, CollapsingHeader, ColorImage, ComboBox, Context, DragValue, Label, Layout, ProgressBar,
    Response, RichText, Slider, SliderClamping, TextureHandle, TextureOptions, Ui, vec2,
};
use image::RgbaImage;

use crate::job::Job;
use crate::metrics::stats::significant;
use crate::params::Value;

const LABEL_WIDTH: f32 = 104.0;
const NUMBER_WIDTH: f32 = 76.0;

/// A titled part of a panel, which can be folded away.
pub fn section(ui: &mut Ui, title: &str, body: impl FnOnce(&mut Ui)) {
    ui.add_space(4.0);
    CollapsingHeader::new(RichText::new(title).strong().size(14.5))
        .default_open(true)
        .show_unindented(ui, body);
    ui.add_space(2.0);
    ui.separator();
}

/// A label with its tooltip, and beside it the inputs that it names. Returns the label's response.
pub fn row(ui: &mut Ui, label: impl Into<RichText>, help: &str, inputs: impl FnOnce(&mut Ui)) -> Response {
    let whole = ui.horizontal(|ui| {
        let size = vec2(LABEL_WIDTH, ui.spacing().interact_size.y);
        let cell = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_size(size);
            ui.add(Label::new(label.into()).truncate().sense(eframe::egui::Sense::CLICK))
        });
        let label = cell.inner.on_hover_text(help);
        ui.label_inputs_by(label.id, inputs);
        label
    });
    whole.inner
}

/// A row with a tick box, which a click on its label ticks too.
pub fn tick_row(ui: &mut Ui, label: &str, help: &str, is_ticked: &mut bool) {
    if row(ui, label, help, |ui| _ = ui.checkbox(is_ticked, "")).clicked() {
        *is_ticked = !*is_ticked;
    }
}

/// A slider with a box to type in, which fill the rest of a row.
pub struct Number<'a> {
    range: RangeInclusive<f64>,
    unit: &'a str,
    logarithmic: bool,
    names: &'a [&'a str],
}

impl<'a> Number<'a> {
    pub fn new(range: RangeInclusive<f64>, unit: &'a str) -> Self {
        Self { range, unit, logarithmic: false, names: &[] }
    }

    pub fn logarithmic(self, logarithmic: bool) -> Self {
        Self { logarithmic, ..self }
    }

    /// Shows the whole numbers from 0 by these names.
    pub fn names(self, names: &'a [&'a str]) -> Self {
        Self { names, ..self }
    }

    /// Says whether the user changed the value. One that is only shown is never clamped or rounded.
    pub fn show<N: Numeric>(self, ui: &mut Ui, value: &mut N) -> bool {
        let low = *self.range.start();
        let high = *self.range.end();
        let range = N::from_f64(low)..=N::from_f64(high);
        let mut edited = *value;
        ui.spacing_mut().slider_width =
            (ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x).max(30.0);
        let mut slider =
            Slider::new(&mut edited, range.clone()).show_value(false).clamping(SliderClamping::Edits);
        if self.logarithmic {
            slider = slider.logarithmic(true).smallest_positive(if N::INTEGRAL { 1.0 } else { high / 2e3 });
        }
        let slid = ui.add(slider).changed();

        let span =
            if self.logarithmic { value.to_f64().abs().max(high * 1e-6).max(1e-3) * 2.0 } else { high - low };
        // The unit is part of the text: as a suffix it would become the field's accessible name.
        let gap = if self.unit.is_empty() || self.unit == "°" { "" } else { " " };
        let written = |number: f64| match self.names.get(number as usize).filter(|_| number.fract() == 0.0) {
            Some(&name) => name.into(),
            None if N::INTEGRAL => format!("{number}{gap}{}", self.unit),
            None => format!("{}{gap}{}", short(number), self.unit),
        };
        let shown = value.to_f64();
        let read = |text: &str| {
            if text == written(shown) {
                return Some(shown);
            }
            let named = self.names.iter().position(|name| name.eq_ignore_ascii_case(text.trim()));
            let number = Value::from(text.trim().trim_end_matches(self.unit)).as_number();
            named.map(|index| index as f64).or(number.filter(|number| number.is_finite()))
        };
        let field = DragValue::new(&mut edited)
            .range(range)
            .clamp_existing_to_range(false)
            .speed((span / 300.0).max(if N::INTEGRAL { 0.05 } else { 0.0 }))
            .update_while_editing(false)
            .custom_formatter(|number, _| written(number))
            .custom_parser(read);
        ui.spacing_mut().button_padding.x = 2.0;
        let typed = ui.add_sized([NUMBER_WIDTH, ui.spacing().interact_size.y], field).changed();
        let is_changed = (slid || typed) && edited != *value;
        if is_changed {
            *value = edited;
        }
        is_changed
    }

    /// The same, as a whole row.
    pub fn row<N: Numeric>(self, ui: &mut Ui, label: &str, help: &str, value: &mut N) -> bool {
        let mut is_changed = false;
        row(ui, label, help, |ui| is_changed = self.show(ui, value));
        is_changed
    }
}

/// A number in a few characters.
pub fn short(number: f64) -> String {
    if number.abs() >= 1e7 { format!("{number:.1e}") } else { significant(number, 4) }
}

/// A count, with its thousands set apart.
pub fn count(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A key or a preset's name, as words with a capital.
pub fn title(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    // A grammar may declare both `a` and `A`.
    let first = letters.next().map(|first| if name.len() > 2 { first.to_ascii_uppercase() } else { first });
    first.into_iter().chain(letters).collect()
}

pub fn file_name(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// A drop-down list that fills the rest of a row.
pub fn drop_down(ui: &mut Ui, shown: &str, entries: impl FnOnce(&mut Ui)) -> Response {
    let list = ComboBox::from_id_salt(ui.next_auto_id()).width(ui.available_width()).truncate();
    let on_top = |ui: &mut Ui| {
        // A click within one frame raises a dialog along with its list, which could leave the list behind it.
        ui.ctx().move_to_top(ui.layer_id());
        entries(ui);
    };
    list.selected_text(shown).show_ui(ui, on_top).response
}

/// A drop-down list of names. Returns another one when it is chosen.
pub fn choose<'a>(ui: &mut Ui, current: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let mut chosen = None;
    drop_down(ui, current, |ui| {
        for name in names {
            if ui.selectable_label(name == current, name).clicked() && name != current {
                chosen = Some(name);
            }
        }
    });
    chosen
}

/// Buttons of equal width, one of which is down.
pub fn tabs<T: Copy + PartialEq>(ui: &mut Ui, current: &mut T, choices: &[(T, &str)]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let width = (ui.available_width() + 2.0) / choices.len() as f32 - 2.0;
        let height = ui.spacing().interact_size.y.max(24.0);
        for &(choice, name) in choices {
            if ui.add_sized([width.floor(), height], Button::new(name).selected(*current == choice)).clicked()
            {
                *current = choice;
            }
        }
    });
}

/// The button that does what a panel or a dialog is for.
pub fn primary<'a>(ui: &Ui, text: &'a str) -> Button<'a> {
    let selection = ui.visuals().selection;
    Button::new(RichText::new(text).color(selection.stroke.color)).fill(selection.bg_fill)
}

/// Advice in small, quiet type.
pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).small().weak()).wrap());
}

/// A job's progress, with a button that cancels it.
pub fn progress(ui: &mut Ui, job: &Job, button: &str) {
    ui.horizontal(|ui| {
        if ui.button(button).clicked() {
            job.cancel();
        }
        let width = ui.available_width().min(300.0);
        let stage = RichText::new(job.stage()).small();
        ui.add(ProgressBar::new(job.progress()).desired_width(width).corner_radius(4).text(stage));
    });
    // Seldom, since a software adapter takes each frame out of the job's own cores.
    ui.ctx().request_repaint_after_secs(0.5);
}

/// A picture as a texture of egui's.
pub fn texture(ctx: &Context, picture: &RgbaImage) -> TextureHandle {
    let size = [picture.width() as usize, picture.height() as usize];
    ctx.load_texture("picture", ColorImage::from_rgba_unmultiplied(size, picture), TextureOptions::LINEAR)
}
