//! The Export dialog's look at a reduced mesh, which is made in the background.

use eframe::egui::{Align, Image, Layout, Sense, TextureHandle, Ui, vec2};
use serde::{Deserialize, Serialize};

use super::task::{Task, Teller, Work};
use super::widgets::{count, texture};
use crate::error::Result;
use crate::export::{Format, Options, Preview};
use crate::job::Job;
use crate::scene::Scene;

/// The height of the picture, in points. It is less in a low window.
const HEIGHT: f32 = 260.0;
const LEAST_HEIGHT: f32 = 80.0;
/// The points that the rest of the dialog takes.
const ROWS_HEIGHT: f32 = 440.0;
const DEGREES_PER_POINT: f32 = 0.6;

#[derive(Default)]
pub struct ExportPreview {
    /// What is shown, or on its way.
    asked: Option<(Format, Options)>,
    task: Option<Task<Preview>>,
    outcome: Option<Result<Preview>>,
    /// Drawn when it is first needed, and again when the mesh is turned.
    picture: Option<TextureHandle>,
    yaw: f32,
}

/// Exports a scene to memory, to show its mesh.
#[derive(Serialize, Deserialize)]
pub struct MakePreview {
    pub scene: Scene,
    pub format: Format,
    pub options: Options,
}

impl Work for MakePreview {
    type Answer = Preview;
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<Preview> {
        Preview::new(&self.scene, self.format, &self.options, job)
    }
}

impl ExportPreview {
    /// Starts again if the choices have changed. There is no `scene` while it grows.
    pub fn show(&mut self, ui: &mut Ui, scene: Option<&Scene>, format: Format, options: &Options) {
        let wanted = scene.map(|_| (format, options.clone()));
        // A slider that is still held would start a bake in every frame.
        if wanted != self.asked && !ui.input(|input| input.pointer.any_down()) {
            *self = Self { asked: wanted, yaw: self.yaw, ..Self::default() };
            self.task = scene
                .cloned()
                .map(|scene| Task::start(ui.ctx(), MakePreview { scene, format, options: options.clone() }));
        }
        if let Some((outcome, _)) = Task::collect(&mut self.task) {
            self.outcome = Some(outcome);
        }
        let height = (ui.ctx().content_rect().height() - ROWS_HEIGHT).clamp(LEAST_HEIGHT, HEIGHT);
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::drag());
        ui.painter().rect_filled(rect, 4.0, ui.visuals().extreme_bg_color);
        let caption = match &self.outcome {
            None => "Making the mesh…".to_owned(),
            Some(Err(error)) => error.to_string(),
            Some(Ok(preview)) => {
                if response.drag_delta().x != 0.0 {
                    self.yaw += response.drag_delta().x * DEGREES_PER_POINT;
                    self.picture = None;
                }
                let inner = rect.shrink(6.0);
                let size = inner.size() * ui.pixels_per_point();
                let draw = || texture(ui.ctx(), &preview.picture([size.x as u32, size.y as u32], self.yaw));
                Image::new(&*self.picture.get_or_insert_with(draw)).paint_at(ui, inner);
                response.on_hover_text("Drag to turn it. Of a garden, the largest plant is shown.");
                figures(preview)
            }
        };
        ui.with_layout(Layout::top_down(Align::Center), |ui| ui.label(caption));
    }
}

fn figures(preview: &Preview) -> String {
    let materials = match preview.materials {
        0 => String::new(),
        1 => "1 material, ".to_owned(),
        several => format!("{several} materials, "),
    };
    format!("{} triangles, {materials}{:.2} MB", count(preview.triangles), preview.bytes as f64 / 1e6)
}
