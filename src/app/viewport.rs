//! One view of a scene. It is drawn again only when something has changed, and nothing here waits
//! for the device: later frames find out when a drawing is done.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use eframe::egui::{Pos2, Rect, Ui, pos2};
use glam::{Vec2, Vec3};

use super::graphics::{Graphics, Picture};
use super::live_scene::LiveScene;
use super::task::wake;
use crate::error::Result;
use crate::render::{Camera, Detail, Legend, Pick, Renderer, View};
use crate::system::Instant;

/// While things move, a scene that takes more milliseconds than this is drawn more roughly. They
/// run until the window learns that the drawing is done, which may be one refresh of the screen later.
const FRAME_BUDGET: f64 = 55.0;
/// A rough picture that takes under this share of the budget is made finer.
const SPARE_SHARE: f64 = 0.4;
/// With this many drawings unfinished, the last picture stays, so that no backlog builds up.
const MAX_UNFINISHED: usize = 2;
/// A picture that is rough anyway may as well move smoothly, so it gets fewer milliseconds.
const ROUGH_BUDGET: f64 = 36.0;
/// At each step of roughness, the share of the screen's resolution and the factor on the detail.
const ROUGH_STEPS: [(f32, f32); 6] =
    [(1.0, 1.0), (0.75, 0.5), (0.6, 0.5), (0.5, 0.4), (0.4, 0.4), (0.33, 0.38)];
/// A rough picture that has stood so long is refined, even if a button is still down.
const STILLNESS: Duration = Duration::from_millis(1200);
/// How far from the cursor a twig is still found, in points.
const PICK_REACH: f32 = 6.0;

pub struct Viewport {
    /// Where it is in the window.
    pub rect: Rect,
    /// Frames a second, when the scene was last drawn.
    pub frame_rate: f32,
    graphics: Graphics,
    renderer: Renderer,
    picture: Option<Picture>,
    drawn_at: Instant,
    /// The scene's version, the view and the size that the picture shows.
    shown: Option<(u64, View, [u32; 2])>,
    is_rough: bool,
    /// An index into [`ROUGH_STEPS`].
    roughness: usize,
    /// The milliseconds that the last fine picture took.
    fine_cost: f64,
    has_just_drawn: bool,
    /// Oldest first.
    unfinished: VecDeque<Drawing>,
}

/// A picture that the device has been asked for.
struct Drawing {
    started: Instant,
    finished: Arc<OnceLock<Instant>>,
    is_rough: bool,
}

impl Viewport {
    pub fn new(graphics: &Graphics) -> Self {
        Self {
            rect: Rect::from_min_max(Pos2::ZERO, pos2(4.0, 3.0)),
            frame_rate: 0.0,
            renderer: Renderer::new(&graphics.gpu),
            graphics: graphics.clone(),
            picture: None,
            drawn_at: Instant::now(),
            shown: None,
            is_rough: false,
            roughness: 3,
            fine_cost: 0.0,
            has_just_drawn: false,
            unfinished: VecDeque::new(),
        }
    }

    /// Whether a fine picture is quick enough to be drawn in every frame.
    pub fn is_quick(&self) -> bool {
        self.fine_cost <= FRAME_BUDGET
    }

    /// Paints the scene into `rect`. `is_moving` says that more changes are about to follow.
    pub fn paint(&mut self, ui: &Ui, live: &LiveScene, view: &View, is_moving: bool) -> Result<()> {
        self.collect_finished()?;
        if !self.unfinished.is_empty() {
            wake(ui.ctx());
        }
        if std::mem::take(&mut self.has_just_drawn) {
            let rate = 1.0 / ui.input(|input| input.unstable_dt).max(1e-3);
            let is_near = (0.5..2.0).contains(&(rate / self.frame_rate));
            self.frame_rate += (rate - self.frame_rate) * if is_near { 0.15 } else { 1.0 };
            // The status bar of this frame is already laid out.
            wake(ui.ctx());
        }
        if live.version == 0 {
            return Ok(());
        }
        let size = self.pixels(ui.pixels_per_point());
        let is_shown = self.shown.as_ref().is_some_and(|(version, shown, shown_size)| {
            (*version, *shown_size) == (live.version, size) && shown == view
        });
        let needs_refining = self.is_rough && (!is_moving || self.drawn_at.elapsed() >= STILLNESS);
        if (!is_shown || needs_refining) && self.unfinished.len() < MAX_UNFINISHED {
            self.shown = Some((live.version, view.clone(), size));
            self.is_rough = is_moving && !is_shown && !self.is_quick();
            self.draw(live, view, size)?;
            self.has_just_drawn = true;
            self.drawn_at = Instant::now();
            wake(ui.ctx());
        } else if self.is_rough {
            ui.ctx().request_repaint_after(STILLNESS.saturating_sub(self.drawn_at.elapsed()));
        }
        self.picture.iter().for_each(|picture| picture.show(ui, self.rect));
        Ok(())
    }

    fn draw(&mut self, live: &LiveScene, view: &View, size: [u32; 2]) -> Result<()> {
        let started = Instant::now();
        let picture = if self.is_rough {
            let (scale, detail) = ROUGH_STEPS[self.roughness];
            let rough = View {
                antialias: false,
                shadows: view.shadows && self.roughness == 0,
                is_rough: self.roughness > 0,
                detail: Detail::Auto(detail),
                ..view.clone()
            };
            let size = size.map(|side| (side as f32 * scale) as u32);
            self.renderer.draw(&live.scene, &rough, size)?
        } else {
            self.renderer.draw(&live.scene, view, size)?
        };
        let finished = Arc::new(OnceLock::new());
        let signal = finished.clone();
        self.graphics.gpu.device.queue.on_submitted_work_done(move || _ = signal.set(Instant::now()));
        self.unfinished.push_back(Drawing { started, finished, is_rough: self.is_rough });
        self.picture = Some(self.graphics.picture(&picture));
        Ok(())
    }

    /// Learns from the drawings that the device has finished how rough the next must be.
    fn collect_finished(&mut self) -> Result<()> {
        self.graphics.gpu.device.poll()?;
        while let Some(&finished) = self.unfinished.front().and_then(|drawing| drawing.finished.get())
            && let Some(drawing) = self.unfinished.pop_front()
        {
            let cost = finished.duration_since(drawing.started).as_secs_f64() * 1e3;
            // The next one waited for this one, unless both were found to be done at once.
            if let Some(next) = self.unfinished.front_mut().filter(|next| next.finished.get().is_none()) {
                next.started = next.started.max(finished);
            }
            let has_time_to_spare = cost < FRAME_BUDGET * SPARE_SHARE;
            if !drawing.is_rough {
                self.fine_cost = cost;
            } else if cost > ROUGH_BUDGET {
                self.roughness = (self.roughness + 1).min(ROUGH_STEPS.len() - 1);
            } else if has_time_to_spare && self.roughness > 0 {
                self.roughness -= 1;
            } else if has_time_to_spare {
                // The slow fine picture was a chance one, as when shaders were compiled.
                self.fine_cost = cost;
            }
        }
        Ok(())
    }

    /// Its size in the screen's own pixels.
    pub fn pixels(&self, pixels_per_point: f32) -> [u32; 2] {
        (self.size() * pixels_per_point).round().max(Vec2::ONE).as_uvec2().into()
    }

    pub fn size(&self) -> Vec2 {
        Vec2::new(self.rect.width(), self.rect.height()).max(Vec2::ONE)
    }

    pub fn aspect(&self) -> f32 {
        self.size().x / self.size().y
    }

    pub fn legend(&self) -> Option<Legend> {
        self.renderer.legend()
    }

    /// Asks for the branch at a point of the window.
    pub fn start_pick(&mut self, live: &LiveScene, view: &View, at: Pos2) -> Result<Pick> {
        let size = self.pixels(1.0);
        let pixel = self.local(at);
        self.renderer.start_pick(&live.scene, view, size, pixel, PICK_REACH as u32)
    }

    pub fn project(&self, camera: &Camera, point: Vec3) -> Option<Pos2> {
        camera.project(point, self.size()).map(|pixel| self.rect.min + pixel.to_array().into())
    }

    /// The point of the scene that is under one of the window's, at a depth from the eye.
    pub fn point_at(&self, camera: &Camera, at: Pos2, depth: f32) -> Vec3 {
        camera.unproject(self.local(at), self.size(), camera.eye() + camera.forward() * depth)
    }

    /// Where the line of sight through a point of the window meets a level plane, if it does nearby.
    pub fn level_at(&self, camera: &Camera, at: Pos2, height: f32) -> Option<Vec3> {
        let eye = camera.eye();
        let ray = camera.ray(self.local(at), self.size());
        let distance = (height - eye.y) / ray.y;
        (0.0..camera.distance * 20.0).contains(&distance).then(|| eye + ray * distance)
    }

    fn local(&self, at: Pos2) -> Vec2 {
        Vec2::new(at.x - self.rect.min.x, at.y - self.rect.min.y)
    }
}
