//! The menus at the top of the window, and the figures at its foot.

use std::time::Duration;

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{
    Align, Layout, MenuBar, Panel, PopupCloseBehavior, RichText, Sides, ThemePreference, Ui, ViewportCommand,
};

use super::commands::Command;
use super::paths::Purpose;
use super::widgets::{self, Number, count, row, tabs};
use super::{App, Workspace, theme};
use crate::metrics::stats::significant;
use crate::recipe::presets;
use crate::render::{Backdrop, Coloring, Detail};

/// Growth that ends sooner than this shows no progress bar, which would only flicker.
const NOTICEABLE: Duration = Duration::from_millis(250);

impl App {
    pub(super) fn menu_bar(&mut self, ui: &mut Ui) {
        let title = format!(
            "{}{} – arborlab",
            self.document.name,
            if self.document.is_unsaved() { " •" } else { "" }
        );
        if title != self.title {
            match &self.host {
                Some(host) => host.page.set_title(&title),
                None => ui.ctx().send_viewport_cmd(ViewportCommand::Title(title.clone())),
            }
            self.title = title;
        }
        Panel::top("menus").frame(theme::bar()).show(ui, |ui| {
            let middle = ui.max_rect().center().x;
            let is_narrow = theme::is_narrow(ui.ctx());
            let height = ui.spacing().interact_size.y.max(24.0);
            ui.horizontal(|ui| {
                let width = (middle - 170.0).max(280.0);
                ui.allocate_ui([width, height].into(), |ui| MenuBar::new().ui(ui, |ui| self.menus(ui)));
                if !is_narrow {
                    ui.allocate_ui([300.0, height].into(), |ui| self.workspace_tabs(ui));
                }
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.queue.button(ui, Command::Export);
                    if self.host.is_some() {
                        self.queue.button(ui, Command::CopyLink);
                    }
                    self.queue.button(ui, Command::Gallery);
                });
            });
            if is_narrow {
                self.workspace_tabs(ui);
            }
        });
    }

    fn workspace_tabs(&mut self, ui: &mut Ui) {
        let mut chosen = self.workspace;
        let names = [
            (Workspace::Model, "Model"),
            (Workspace::Compare, "Compare"),
            (Workspace::Picture, "From a picture"),
        ];
        tabs(ui, &mut chosen, &names);
        self.enter(chosen);
    }

    fn menus(&mut self, ui: &mut Ui) {
        ui.spacing_mut().button_padding.x = 8.0;
        ui.menu_button("File", |ui| self.file_menu(ui));
        ui.menu_button("Edit", |ui| {
            ui.add_enabled_ui(self.document.can_undo(), |ui| self.queue.item(ui, Command::Undo));
            ui.add_enabled_ui(self.document.can_redo(), |ui| self.queue.item(ui, Command::Redo));
            ui.separator();
            self.queue.items(ui, [Command::Reseed, Command::Thinner, Command::Thicker]);
        });
        let stays_open = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("View").config(stays_open).ui(ui, |ui| self.view_menu(ui));
        ui.menu_button("Camera", |ui| {
            let viewpoints = (0..4).map(Command::Viewpoint);
            self.queue.items(ui, viewpoints.chain([Command::Frame, Command::Fly]));
        });
        ui.menu_button("Help", |ui| self.queue.items(ui, [Command::ThingsToTry, Command::Shortcuts]));
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        self.queue.items(ui, [Command::NewPlant, Command::NewGarden]);
        if self.document.garden().is_none() {
            self.queue.item(ui, Command::GardenAround);
        }
        ui.separator();
        self.queue.item(ui, Command::Ask(Purpose::Open));
        ui.menu_button("Example gardens", |ui| {
            for name in presets::garden_names() {
                if ui.button(widgets::title(name)).clicked() {
                    self.queue.push(Command::Open(name.into()));
                }
            }
        });
        ui.separator();
        self.queue.items(ui, [Command::Save, Command::Ask(Purpose::SaveAs), Command::Export]);
        if self.host.is_none() {
            self.queue.item(ui, Command::CopyLink);
            ui.separator();
            self.queue.item(ui, Command::Quit);
        }
    }

    fn view_menu(&mut self, ui: &mut Ui) {
        ui.reset_style();
        ui.set_width(380.0);
        let view = &mut self.view;
        row(ui, "Colour by", "What the colours of the wood mean.", |ui| {
            use Coloring::*;
            ui.vertical(|ui| {
                tabs(ui, &mut view.coloring, &[(Natural, "Natural"), (Strain, "Strain"), (Order, "Order")]);
                tabs(ui, &mut view.coloring, &[(Radius, "Radius"), (Age, "Age"), (Id, "ID")]);
            });
        });
        row(ui, "Backdrop", "What is behind the plant, also in exported pictures.", |ui| {
            use Backdrop::*;
            tabs(ui, &mut view.backdrop, &[(Sky, "Sky"), (White, "White"), (Transparent, "Clear")]);
        });
        ui.separator();
        Number::new(-180.0..=180.0, "°").row(
            ui,
            "Sun bearing",
            "0 is +Z, and 90 is +X.",
            &mut view.sun_bearing,
        );
        Number::new(3.0..=90.0, "°").row(
            ui,
            "Sun height",
            "Its angle above the horizon.",
            &mut view.sun_height,
        );
        row(ui, "Quality", "Each takes time on a slow adapter.", |ui| {
            ui.checkbox(&mut view.shadows, "Shadows");
            ui.checkbox(&mut view.antialias, "Smooth edges");
        });
        detail(ui, &mut view.detail);
        ui.separator();
        row(ui, "Theme", "Ctrl and + or − scale the whole window.", |ui| {
            use ThemePreference::*;
            let mut theme = ui.options(|options| options.theme_preference);
            tabs(ui, &mut theme, &[(System, "System"), (Light, "Light"), (Dark, "Dark")]);
            ui.ctx().set_theme(theme);
        });
    }

    pub(super) fn status_bar(&mut self, ui: &mut Ui) {
        Panel::bottom("status").frame(theme::bar()).show(ui, |ui| {
            let figures = |ui: &mut Ui| {
                ui.spacing_mut().item_spacing.x = 16.0;
                if self.workspace == Workspace::Model {
                    ui.label(format!("{:.0} fps", self.viewport.frame_rate.ceil()));
                }
                let gpu = &self.graphics.gpu;
                let adapter = if gpu.is_software() { "drawn in software" } else { gpu.name() };
                ui.label(RichText::new(adapter).small().weak()).on_hover_text(gpu.name());
            };
            Sides::new().shrink_left().truncate().height(22.0).show(ui, |ui| self.work(ui), figures);
        });
    }

    /// The work that is running, or else what the last growth made and how long it took.
    fn work(&self, ui: &mut Ui) {
        if let Some(job) = self.exporter.job() {
            return widgets::progress(ui, job, "Cancel export");
        }
        match self.live.task_job() {
            Some((job, age)) if age >= NOTICEABLE => return widgets::progress(ui, job, "Cancel growth"),
            Some(_) => ui.ctx().request_repaint_after(NOTICEABLE),
            None => {}
        }
        if self.workspace != Workspace::Model {
            return;
        }
        ui.spacing_mut().item_spacing.x = 16.0;
        ui.strong(format!("{} branches", count(self.live.branches)));
        let mut timings = vec![("ready in", self.live.milliseconds)];
        match self.live.scene.plants() {
            [plant] if !self.live.is_garden() => {
                let ms = plant.timings();
                timings.splice(
                    0..0,
                    [("voxelize", ms.voxelize), ("calibrate", ms.calibrate), ("generate", ms.generate)],
                );
            }
            _ => _ = ui.label(format!("{} plants", count(self.live.scene.instance_count()))),
        }
        for (name, ms) in timings.into_iter().filter(|&(_, ms)| ms > 0.0) {
            ui.weak(format!("{name} {} ms", significant(ms, 2)));
        }
    }
}

fn detail(ui: &mut Ui, detail: &mut Detail) {
    row(ui, "Detail", "Rings and sides follow the size on screen, or are the same for every branch.", |ui| {
        let mut is_fixed = matches!(detail, Detail::Fixed { .. });
        tabs(ui, &mut is_fixed, &[(false, "Automatic"), (true, "Manual")]);
        if is_fixed != matches!(detail, Detail::Fixed { .. }) {
            *detail = if is_fixed { Detail::Fixed { rings: 8, sides: 8 } } else { Detail::default() };
        }
    });
    let most = f64::from(Detail::MOST);
    match detail {
        Detail::Auto(factor) => {
            Number::new(0.25..=4.0, "").logarithmic(true).row(
                ui,
                "Fineness",
                "Under 1 is coarser and quicker.",
                factor,
            );
        }
        Detail::Fixed { rings, sides } => {
            Number::new(2.0..=most, "").row(ui, "Rings", "Rings along a branch.", rings);
            Number::new(3.0..=most, "").row(ui, "Sides", "Sides round a branch.", sides);
        }
    }
}
