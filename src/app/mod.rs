//! The window. Its panels edit recipes and show results, and hold no algorithm.

// What is edited, and what grows from it.
mod document;
mod history;
mod live_scene;
mod page;
mod parts;
mod recovery;
mod task;
#[cfg(any(test, target_family = "wasm"))]
mod worker;

// What the user can ask for.
mod actions;
mod commands;
mod dialogs;
mod export;
mod export_preview;
mod opening;
mod paths;
mod sharing;
mod shortcuts;

// The scene on screen.
mod device_loss;
mod edit_card;
mod graphics;
mod navigation;
mod overlay;
mod shaping;
mod tools;
mod viewport;

// The rest of the window.
mod bars;
mod compare;
#[cfg(not(target_family = "wasm"))]
mod desktop;
mod editor;
mod fitting;
mod gallery;
mod hint;
mod launch;
mod model;
mod notices;
mod panels;
mod theme;
mod thumbnails;
mod timeline;
mod widgets;

use std::path::PathBuf;

use eframe::egui::{Context, Pos2, Ui};
use glam::Vec3;

#[cfg(not(target_family = "wasm"))]
pub use desktop::run;
pub use launch::Options;
pub use page::{Page, Visit};

#[cfg(target_family = "wasm")]
pub use crate::system::{check_room, put_file, take_written};
#[cfg(any(test, target_family = "wasm"))]
pub use {
    task::pool::{Line, Mailbox, use_workers},
    worker::Worker,
};

use crate::error::Result;
use crate::generators::Registry;
use crate::recipe::Grower;
use crate::render::View;
use crate::scene::Scene;
use crate::system;
use document::Document;
use graphics::Graphics;
use viewport::Viewport;

/// After so many seconds without a key, typing becomes one step of undo.
const TYPING_PAUSE: f64 = 0.8;

/// The whole window, as an [`eframe::App`]. [`run`] opens it; tests and other hosts make their own.
pub struct App {
    options: Options,
    grower: Grower,
    graphics: Graphics,
    loss: device_loss::LossReport,
    document: Document,
    recovery: Option<recovery::Recovery>,
    /// The web page, if the window is in one.
    host: Option<page::Host>,
    live: live_scene::LiveScene,
    /// The Grow button's playback, and whether it ages the whole garden.
    growing: Option<bool>,

    workspace: Workspace,
    viewport: Viewport,
    view: View,
    navigator: navigation::Navigator,
    tools: tools::Tools,
    timeline: timeline::Timeline,
    comparison: compare::SideBySide,
    fitting: fitting::Fitting,

    tab: panels::Tab,
    schemas: panels::Schemas,
    textures: panels::Textures,
    editor: editor::Editor,
    gallery: gallery::Gallery,
    exporter: export::Exporter,
    dialog: Option<opening::Dialog>,
    /// Where the last file was opened or saved.
    folder: PathBuf,
    notices: notices::Notices,
    queue: commands::Queue,
    shows_hint: bool,
    title: String,
    /// When text was last typed, on egui's clock.
    typed_at: f64,
    is_closing: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Workspace {
    Model,
    Compare,
    Picture,
}

impl App {
    /// The window's state, on eframe's wgpu device and with these generators.
    pub fn new(context: &eframe::CreationContext, registry: Registry, options: Options) -> Result<Self> {
        let start = launch::Start::new(registry, &options)?;
        Self::starting(context, start, options)
    }

    fn starting(context: &eframe::CreationContext, start: launch::Start, options: Options) -> Result<Self> {
        let ctx = &context.egui_ctx;
        let graphics = Graphics::new(context)?;
        theme::install(ctx, graphics.gpu.is_software());
        let recovery = options.recovery_folder.clone().map(recovery::Recovery::new);
        let mut app = Self {
            dialog: recovery.as_ref().and_then(recovery::Recovery::orphan).map(opening::Dialog::Recover),
            folder: system::absolute(".".as_ref()),
            viewport: Viewport::new(&graphics),
            gallery: gallery::Gallery::new(&start.grower, &graphics.gpu),
            tab: panels::Tab::first_for(&start.document),
            grower: start.grower,
            document: start.document,
            workspace: Workspace::Model,
            view: View::default(),
            live: Default::default(),
            navigator: Default::default(),
            tools: Default::default(),
            timeline: Default::default(),
            comparison: Default::default(),
            fitting: Default::default(),
            schemas: Default::default(),
            textures: Default::default(),
            editor: Default::default(),
            exporter: Default::default(),
            notices: Default::default(),
            queue: Default::default(),
            loss: Default::default(),
            host: None,
            shows_hint: false,
            growing: None,
            title: String::new(),
            typed_at: f64::NEG_INFINITY,
            is_closing: false,
            options,
            graphics,
            recovery,
        };
        app.notices.warn(start.warnings);
        if let Some(picture) = start.picture {
            app.open(ctx, &picture);
        }
        Ok(app)
    }

    /// What is on screen, in its present pose.
    pub fn scene(&self) -> &Scene {
        &self.live.scene
    }

    /// Where a point of the scene is in the window, unless it is behind the eye.
    pub fn project(&self, point: Vec3) -> Option<Pos2> {
        self.viewport.project(&self.view.camera, point)
    }

    /// Whether work is running in the background, or wood is still moving.
    pub fn is_busy(&self) -> bool {
        let workspace = match self.workspace {
            Workspace::Model => {
                self.growing.is_some() || self.timeline.is_busy() || !self.live.animation.is_at_rest()
            }
            Workspace::Compare => self.comparison.is_busy(),
            Workspace::Picture => self.fitting.is_busy(),
        };
        workspace || self.is_picking() || self.live.is_growing() || self.exporter.is_busy()
    }

    fn is_typing(&self, ctx: &Context) -> bool {
        ctx.input(|input| input.time) < self.typed_at + TYPING_PAUSE
    }

    /// Ends a frame: what was changed starts to grow, and a finished gesture becomes a step of undo.
    fn settle(&mut self, ctx: &Context) {
        let (now, is_pressed) = ctx.input(|input| (input.time, input.pointer.any_down()));
        let is_gesture = is_pressed || self.growing.is_some();
        if self.workspace == Workspace::Model {
            self.live.request(ctx, &self.grower, &self.document.content, is_gesture);
        }
        if !ctx.text_edit_focused() {
            if self.is_typing(ctx) {
                ctx.request_repaint();
            }
            self.typed_at = f64::NEG_INFINITY;
        } else if ctx.input(|input| !input.keys_down.is_empty() || input.events.iter().any(is_text)) {
            self.typed_at = now;
        }
        if self.is_typing(ctx) {
            ctx.request_repaint_after_secs(TYPING_PAUSE as f32);
        } else if !is_gesture && !self.is_closing {
            self.document.commit();
            if let Some(recovery) = &mut self.recovery
                && let Err(error) = recovery.keep(&self.document)
            {
                self.notices.warn(vec![format!("no copy can be kept against a crash: {error}")]);
            }
        }
        self.settle_page(is_gesture);
    }
}

fn is_text(event: &eframe::egui::Event) -> bool {
    matches!(event, eframe::egui::Event::Text(_) | eframe::egui::Event::Paste(_))
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        #[cfg(target_family = "wasm")]
        task::pool::tend(ctx);
        self.answer_close_request(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let ctx = &ui.ctx().clone();
        if self.close_if_device_is_lost(ctx) {
            return;
        }
        if self.dialog.is_none() {
            self.queue.read_keys(ctx);
            self.take_dropped_files(ctx);
            self.take_pasted_link(ctx);
        }
        self.watch_grammar(ctx);
        self.receive_picks(ctx);
        // A new scene would take the branch out of the hand.
        if !self.tools.needs_scene() && self.live.receive() {
            self.navigator.notice(&self.live, &mut self.view);
            if let Some((content, grown)) = self.live.last_growth() {
                self.document.anchor_edits(content, grown);
            }
        }
        self.exporter.update(
            ctx,
            &self.document,
            &self.live,
            &self.view,
            &self.graphics.gpu,
            &mut self.notices,
        );

        if !self.navigator.is_flying() {
            self.menu_bar(ui);
            self.status_bar(ui);
        }
        match self.workspace {
            Workspace::Model => self.model_workspace(ui),
            Workspace::Compare => self.compare_workspace(ui),
            Workspace::Picture => self.fitting_workspace(ui),
        }
        self.show_dialog(ctx);
        overlay::drop_target(ctx);

        for command in self.queue.take() {
            self.carry_out(ctx, command);
            ctx.request_repaint();
        }
        self.settle(ctx);
    }

    /// Lets a page's script reach the window.
    #[cfg(target_arch = "wasm32")]
    fn as_any_mut(&mut self) -> Option<&mut dyn std::any::Any> {
        Some(self)
    }

    fn clear_color(&self, visuals: &eframe::egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }
}
