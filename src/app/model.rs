//! The Model workspace: one plant or a garden, with its panels and tools.

use eframe::egui::{CentralPanel, Context, CursorIcon, Panel, Response, Role, Sense, Ui, WidgetInfo};

use super::commands::Command;
use super::tools::Tool;
use super::{App, theme};

/// How long the Grow button takes, in seconds, and the age at which it starts.
const GROWING_SECONDS: f64 = 5.0;
pub const SEEDLING_AGE: f64 = 0.02;

impl App {
    pub(super) fn model_workspace(&mut self, ui: &mut Ui) {
        self.play_growth(ui.ctx());
        if !self.navigator.is_flying() {
            theme::side_panel(ui, |ui| self.side_panel(ui));
            if self.editor.is_open && self.has_grammar() {
                editor_place(ui).frame(theme::panel()).resizable(true).show(ui, |ui| self.editor_panel(ui));
            }
            Panel::top("tools").frame(theme::bar()).show(ui, |ui| self.tool_bar(ui));
        }
        self.view.step = None;
        if self.timeline.is_open
            && self.document.garden().is_none()
            && let Some(recipe) = self.document.recipe()
        {
            let panel = Panel::bottom("timeline").frame(theme::panel());
            self.view.step = panel.show(ui, |ui| self.timeline.show(ui, recipe, &self.grower)).inner;
        } else {
            self.timeline.rest();
        }
        CentralPanel::no_frame().show(ui, |ui| self.scene_view(ui));
    }

    fn tool_bar(&mut self, ui: &mut Ui) {
        let is_garden = self.document.garden().is_some();
        let plant = self.document.plant_index().and_then(|index| self.live.settled_plant(index));
        let has_crown = plant.is_some_and(|plant| {
            // The crown of a trunk that ends in a pad is that pad, and goes where the stroke does.
            plant.crown().is_some() && !plant.recipe().limbs.iter().any(|limb| limb.is_pad && limb.is_trunk())
        });
        let is_offered = |tool: &Tool| match tool {
            Tool::Move => is_garden,
            Tool::Crown => has_crown,
            _ => true,
        };
        let mut toggles =
            vec![(Command::ToggleCrown, self.view.ghost), (Command::ToggleLeaves, self.view.leaves)];
        toggles.extend((!is_garden).then_some((Command::ToggleTimeline, self.timeline.is_open)));
        toggles.extend(self.has_grammar().then_some((Command::ToggleEditor, self.editor.is_open)));
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for tool in Tool::ALL.into_iter().filter(is_offered) {
                self.queue.toggle(ui, Command::Use(tool), self.tools.tool == tool);
            }
            ui.add_space(14.0);
            toggles.into_iter().for_each(|(command, is_on)| self.queue.toggle(ui, command, is_on));
            ui.add_space(14.0);
            self.queue.toggle(ui, Command::Frame, false);
        });
    }

    fn scene_view(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        let response = view_area(ui, "Scene");
        self.viewport.rect = response.rect;
        let camera = &mut self.view.camera;
        self.navigator.keep_framed(camera, self.viewport.aspect(), || self.live.outline());

        // The hand has the first claim on a drag, so it goes before the camera.
        let is_flying = self.navigator.is_flying();
        let is_wheeling = ctx.input(|input| input.is_scrolling());
        let is_flown = is_flying && self.navigator.fly(ctx, &mut self.view.camera);
        // Two fingers are for the camera, whatever the first of them landed on.
        if self.view.step.is_none() && ctx.multi_touch().is_none() {
            self.use_hand(&response, is_flown || is_wheeling || (response.dragged() && !is_flying));
        } else {
            self.let_go();
            self.tools.branch = None;
        }
        let is_steered =
            !is_flying && self.navigator.steer(&mut self.view.camera, &response, !self.tools.is_holding());
        if is_flying {
            ctx.set_cursor_icon(CursorIcon::None);
        }
        self.live.animate(ctx);

        let is_moving = is_flown
            || is_steered
            || ctx.dragged_id().is_some()
            || self.growing.is_some()
            || self.is_typing(ctx)
            || self.timeline.is_playing()
            || !self.live.animation.is_at_rest();
        // Lighting the wood up takes a new picture, which a slow adapter cannot make for every hover.
        let is_lit =
            self.tools.tool.takes_branches() && (self.tools.is_bending() || self.viewport.is_quick());
        self.view.highlight = self.tools.branch.filter(|_| is_lit);
        let painted = self.viewport.paint(ui, &self.live, &self.view, is_moving);
        self.notices.check(painted);
        self.overlay(ui);
    }

    /// The age that the Grow button plays: the whole garden's, or the selected plant's.
    pub(super) fn played_age(&mut self, all: bool) -> Option<&mut f64> {
        match all && self.document.garden().is_some() {
            true => self.document.garden_mut().map(|garden| &mut garden.age),
            false => self.document.recipe_mut().map(|recipe| &mut recipe.age),
        }
    }

    fn play_growth(&mut self, ctx: &Context) {
        let Some(all) = self.growing else { return };
        ctx.request_repaint();
        // It waits for each age to be seen, and stops when the user takes a slider.
        let step = if self.live.is_growing() {
            0.0
        } else {
            f64::from(ctx.input(|input| input.stable_dt.min(0.25)))
        };
        let is_interrupted = ctx.dragged_id().is_some_and(|_| !ctx.input(|input| self.is_over_scene(input)));
        match self.played_age(all).filter(|age| **age < 1.0 && !is_interrupted) {
            Some(age) => *age = (((*age + step / GROWING_SECONDS) * 1e4).round() / 1e4).min(1.0),
            None => self.growing = None,
        }
    }

    fn is_over_scene(&self, input: &eframe::egui::InputState) -> bool {
        input.pointer.press_origin().is_some_and(|at| self.viewport.rect.contains(at))
    }
}

/// The editor stands beside the scene, or under it where there is more height than width to share.
fn editor_place(ui: &Ui) -> Panel {
    let room = ui.available_size();
    if room.x < 800.0 && room.y > room.x {
        Panel::bottom("editor below").default_size(0.4 * room.y).size_range(120.0..=0.7 * room.y)
    } else {
        Panel::right("editor").default_size(440.0).size_range(200.0..=(room.x - 340.0).max(200.0))
    }
}

/// All the room that is left, for a view of a scene.
pub fn view_area(ui: &mut Ui, name: &str) -> Response {
    let response = ui.allocate_response(ui.available_size(), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, name));
    response
}
