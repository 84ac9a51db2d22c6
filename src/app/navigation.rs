//! Moves the camera: orbit, pan and zoom, flight, and keeping the plant in view.

use eframe::egui::{Context, CursorGrab, Key, PointerButton, Response, ViewportCommand};
use glam::{Vec2, Vec3};

use super::live_scene::LiveScene;
use crate::geom::Bounds;
use crate::render::{Backdrop, Camera, View, is_flat};
use crate::system::IN_BROWSER;

/// Degrees to a point of dragging, and to one of looking round in flight.
const ORBIT_RATE: f32 = 0.3;
const LOOK_RATE: f32 = 0.12;
const FLIGHT_FOV: f32 = 55.0;
/// The yaw and pitch of the front, side, top and three-quarter views.
const VIEWPOINTS: [(f32, f32); 4] = [(0.0, 0.0), (90.0, 0.0), (0.0, 90.0), (35.0, 20.0)];
/// A plant is framed anew when its box has changed by this share.
const REFRAMING_CHANGE: f32 = 0.1;
/// For this many seconds after a turn of the wheel, another is expected.
const WHEEL_PAUSE: f32 = 0.3;

#[derive(Default)]
pub struct Navigator {
    /// The box of what was last framed, and whether it was flat. `None` before the first scene.
    framed: Option<(Bounds, bool)>,
    /// The aspect that the camera was framed for; `None` asks for a framing.
    aspect: Option<f32>,
    /// Once the user has panned, zoomed or flown, the camera stays where it was put.
    is_placed: bool,
    is_flying: bool,
}

impl Navigator {
    /// Takes note of a plant that has newly grown.
    pub fn notice(&mut self, live: &LiveScene, view: &mut View) {
        let bounds = live.bounds();
        let flat = is_flat(&live.scene);
        match self.framed {
            // A garden stays put while it is planted.
            Some(_) if live.is_garden() => return,
            Some((old, was_flat)) if was_flat == flat => {
                let change = (bounds.min - old.min).abs().max((bounds.max - old.max).abs()).max_element();
                if self.is_placed || change <= REFRAMING_CHANGE * old.size().max_element() {
                    return;
                }
            }
            _ => {
                let suited = View::of(&live.scene, [4, 3]);
                view.camera = suited.camera;
                view.shadows = suited.shadows;
                self.is_placed = false;
                view.backdrop = suited.backdrop;
                if live.is_garden() && view.backdrop == Backdrop::Sky {
                    // From above, so that there is ground to plant on.
                    view.camera.pitch = 22.0;
                }
            }
        }
        self.framed = Some((bounds, flat));
        self.aspect = None;
    }

    /// Asks for the whole scene to be brought into view.
    pub fn frame(&mut self) {
        self.aspect = None;
        self.is_placed = false;
    }

    /// Frames the points if that was asked for, or if the view has changed its shape.
    pub fn keep_framed(&mut self, camera: &mut Camera, aspect: f32, points: impl FnOnce() -> Vec<Vec3>) {
        if self.aspect.is_none() || (!self.is_placed && self.aspect != Some(aspect)) {
            self.aspect = Some(aspect);
            camera.frame_points(points(), aspect);
        }
    }

    /// Turns to one of the four views. The first shows a flat figure face on, however it lies.
    pub fn turn_to(&mut self, viewpoint: usize, camera: &mut Camera, live: &LiveScene) {
        let face_on = (viewpoint == 0 && is_flat(&live.scene)).then(|| Camera::showing(&live.scene, 1.0));
        (camera.yaw, camera.pitch) = face_on.map_or(VIEWPOINTS[viewpoint], |face| (face.yaw, face.pitch));
        self.frame();
    }

    /// Follows the mouse over a view. `is_free` says that no tool has the drag. Returns whether
    /// the camera is on the move.
    pub fn steer(&mut self, camera: &mut Camera, response: &Response, is_free: bool) -> bool {
        let ctx = &response.ctx;
        let drag = response.drag_delta();
        let drag = Vec2::new(drag.x, drag.y);
        let size = Vec2::new(response.rect.width(), response.rect.height());
        if let Some(fingers) = ctx.multi_touch().filter(|fingers| response.rect.contains(fingers.center_pos))
        {
            camera.pan(Vec2::new(fingers.translation_delta.x, fingers.translation_delta.y), size);
            camera.zoom(1.0 / fingers.zoom_delta);
            self.is_placed = true;
            return true;
        }
        if is_free && drag != Vec2::ZERO {
            if response.dragged_by(PointerButton::Middle) || ctx.input(|input| input.modifiers.shift) {
                camera.pan(drag, size);
                self.is_placed = true;
            } else {
                camera.orbit(-drag.x * ORBIT_RATE, drag.y * ORBIT_RATE);
            }
        }
        if !response.hovered() {
            return response.dragged();
        }
        let factor = ctx.input(|input| (-input.smooth_scroll_delta().y / 400.0).exp() / input.zoom_delta());
        // With Alt, the wheel chooses a branch.
        if factor != 1.0 && !ctx.input(|input| input.modifiers.alt) {
            camera.zoom(factor);
            self.is_placed = true;
        }
        let is_wheeling = ctx.input(|input| input.time_since_last_scroll()) < WHEEL_PAUSE;
        if is_wheeling {
            ctx.request_repaint_after_secs(WHEEL_PAUSE);
        }
        is_wheeling || factor != 1.0 || response.dragged()
    }

    pub fn is_flying(&self) -> bool {
        self.is_flying
    }

    pub fn set_flying(&mut self, ctx: &Context, camera: &mut Camera, is_flying: bool) {
        if std::mem::replace(&mut self.is_flying, is_flying) == is_flying {
            return;
        }
        camera.fov = if is_flying { FLIGHT_FOV } else { Camera::default().fov };
        self.is_placed = true;
        // X11 can only confine the cursor and macOS can only lock it; each refuses the other.
        let grabs: &[_] =
            if is_flying { &[CursorGrab::Confined, CursorGrab::Locked] } else { &[CursorGrab::None] };
        grabs.iter().for_each(|&grab| ctx.send_viewport_cmd(ViewportCommand::CursorGrab(grab)));
    }

    /// One frame of flight. Returns whether the camera is on the move.
    pub fn fly(&mut self, ctx: &Context, camera: &mut Camera) -> bool {
        let (step, look, lands) = ctx.input(|input| {
            let axis = |more, less| f32::from(input.key_down(more)) - f32::from(input.key_down(less));
            let heading = Vec3::new(axis(Key::D, Key::A), axis(Key::Q, Key::Z), axis(Key::W, Key::S));
            let pace =
                if input.modifiers.command { 0.0 } else { 0.25 + 0.75 * f32::from(input.modifiers.shift) };
            // A browser tells only where the cursor is.
            let look =
                if IN_BROWSER { input.pointer.delta() } else { input.pointer.motion().unwrap_or_default() };
            let lands = input.key_pressed(Key::Escape)
                || input.events.contains(&eframe::egui::Event::WindowFocused(false));
            (heading.normalize_or_zero() * pace * input.stable_dt.min(0.3), look, lands)
        });
        camera.look(-look.x * LOOK_RATE, look.y * LOOK_RATE);
        camera.fly(step * camera.distance);
        if lands {
            self.set_flying(ctx, camera, false);
        }
        let is_moving =
            step != Vec3::ZERO || ctx.input(|input| input.pointer.time_since_last_movement()) < WHEEL_PAUSE;
        if is_moving || lands {
            ctx.request_repaint();
        }
        is_moving || look != eframe::egui::Vec2::ZERO
    }
}
