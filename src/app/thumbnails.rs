//! Small pictures that are made one at a time, in the background, when they are first shown.

use std::collections::HashMap;
use std::hash::Hash;

use eframe::egui::{
    Align2, Color32, Context, FontId, Image, Response, Role, Sense, Stroke, StrokeKind, TextureHandle, Ui,
    Vec2, WidgetInfo,
};
use image::RgbaImage;
use serde::{Deserialize, Serialize};

use super::task::Task;
use super::widgets;
use crate::error::Result;
use crate::wire;

/// One of the pictures.
#[derive(Serialize, Deserialize)]
pub struct Thumbnail(#[serde(with = "wire")] pub RgbaImage);

type Starter<K> = dyn Fn(&Context, &K) -> Task<Thumbnail> + Send + Sync;

pub struct Thumbnails<K> {
    start: Box<Starter<K>>,
    made: HashMap<K, Result<TextureHandle>>,
    making: Option<(K, Task<Thumbnail>)>,
}

impl<K: Clone + Eq + Hash> Thumbnails<K> {
    pub fn new(start: impl Fn(&Context, &K) -> Task<Thumbnail> + Send + Sync + 'static) -> Self {
        Self { start: Box::new(start), made: HashMap::new(), making: None }
    }

    /// A picture that can be clicked, under a name for tooltips and screen readers.
    pub fn button(&mut self, ui: &mut Ui, key: &K, name: &str, size: Vec2, is_chosen: bool) -> Response {
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        response.widget_info(|| WidgetInfo::selected(Role::Button, ui.is_enabled(), is_chosen, name));
        if !ui.is_rect_visible(rect) {
            return response;
        }
        self.request(ui, key);
        let visuals = ui.visuals();
        let painter = ui.painter();
        painter.rect_filled(rect, 5, visuals.widgets.inactive.bg_fill);
        let sign =
            |text, color| painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::default(), color);
        match self.made.get(key) {
            Some(Ok(texture)) => Image::new(texture).corner_radius(5).paint_at(ui, rect),
            Some(Err(_)) => _ = sign("!", visuals.error_fg_color),
            None => _ = sign("…", visuals.weak_text_color()),
        }
        let outline = match (is_chosen, response.hovered() || response.has_focus()) {
            (true, _) => visuals.hyperlink_color,
            (false, true) => visuals.strong_text_color(),
            (false, false) => Color32::TRANSPARENT,
        };
        painter.rect_stroke(rect, 5, Stroke::new(2.0, outline), StrokeKind::Middle);
        match self.made.get(key) {
            Some(Err(error)) => response.on_hover_text(error.to_string()),
            _ => response,
        }
    }

    fn request(&mut self, ui: &Ui, key: &K) {
        if let Some(picture) = self.making.as_ref().and_then(|(_, task)| task.poll())
            && let Some((key, _)) = self.making.take()
        {
            self.made.insert(key, picture.map(|picture| widgets::texture(ui.ctx(), &picture.0)));
        }
        if self.making.is_none() && !self.made.contains_key(key) {
            self.making = Some((key.clone(), (self.start)(ui.ctx(), key)));
        }
    }
}
