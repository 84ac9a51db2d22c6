//! Carries out the commands.

use eframe::egui::{Context, ViewportCommand};
use glam::Vec2;

use super::commands::Command;
use super::document::{Content, Document, FIRST_PLANT};
use super::model::SEEDLING_AGE;
use super::opening::{Dialog, Next};
use super::tools::Tool;
use super::{App, Workspace};
use crate::garden::Garden;
use crate::params::{self, Kind, Value};
use crate::physics::GUST_SPEEDS;
use crate::recipe::Recipe;
use crate::render::Coloring;

/// What one press of X or C does to every radius.
const THICKNESS_STEP: f64 = 1.15;

impl App {
    pub(super) fn carry_out(&mut self, ctx: &Context, command: Command) {
        match command {
            Command::NewPlant => self.open(ctx, FIRST_PLANT.as_ref()),
            Command::NewGarden => {
                self.replace(ctx, Document::new("garden", Content::Garden(Garden::default())))
            }
            Command::GardenAround => self.garden_around(ctx),
            Command::Open(path) => self.open(ctx, &path),
            Command::QuickPlant(index) => self.open(ctx, &Command::quick_plant(index)),
            Command::Ask(purpose) => self.ask(ctx, purpose, None),
            Command::Save => self.save(ctx, None),
            Command::CopyLink => self.copy_link(ctx),
            Command::ThingsToTry => {
                self.enter(Workspace::Model);
                self.shows_hint = true;
            }
            Command::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
            Command::Gallery => self.dialog = Some(Dialog::Gallery),
            Command::Shortcuts => self.dialog = Some(Dialog::Shortcuts),
            Command::Export => {
                self.enter(Workspace::Model);
                self.exporter.suggest_size(self.viewport.pixels(ctx.pixels_per_point()));
                self.dialog = Some(Dialog::Export);
            }
            Command::Reseed => self.active_recipe().into_iter().for_each(reseed),
            Command::Thinner => self.active_recipe().into_iter().for_each(|recipe| thicken(recipe, -1)),
            Command::Thicker => self.active_recipe().into_iter().for_each(|recipe| thicken(recipe, 1)),
            Command::Tune => {
                self.enter(Workspace::Compare);
                self.comparison.tune();
            }
            Command::Sibling => {
                self.enter(Workspace::Compare);
                self.comparison.grow_sibling(self.grower.registry());
            }
            Command::Adopt(recipe) => {
                self.replace(ctx, Document::unsaved(&recipe.generator.clone(), Content::Plant(*recipe)))
            }
            Command::ToggleCrown => self.view.ghost ^= true,
            Command::ToggleIds => {
                self.view.coloring =
                    if self.view.coloring == Coloring::Id { Coloring::Natural } else { Coloring::Id };
            }
            _ if self.workspace == Workspace::Model => self.act_on_model(ctx, command),
            _ if self.workspace == Workspace::Compare => self.comparison.carry_out(command),
            _ => {}
        }
        if self.dialog.is_some() {
            self.navigator.set_flying(ctx, &mut self.view.camera, false);
        }
    }

    /// The commands that would go unseen in another workspace.
    fn act_on_model(&mut self, ctx: &Context, command: Command) {
        let selected = self.document.selected;
        let camera = &mut self.view.camera;
        match command {
            Command::Undo | Command::Redo => {
                self.growing = None;
                if command == Command::Undo { self.document.undo() } else { self.document.redo() }
            }
            Command::Grow { all } => {
                self.growing = (self.growing != Some(all)).then_some(all);
                if let Some(age) = self.played_age(all).filter(|age| **age >= 1.0) {
                    *age = SEEDLING_AGE;
                }
            }
            Command::Use(Tool::Move) if self.document.garden().is_none() => {}
            Command::Use(tool) => self.use_tool(tool),
            Command::StepChoice { inwards } => self.step_choice(inwards),
            Command::Gust(strength) => self.live.animation.gust(GUST_SPEEDS[strength]),
            Command::Frame => self.navigator.frame(),
            Command::Viewpoint(index) => self.navigator.turn_to(index, camera, &self.live),
            Command::Fly => self.navigator.set_flying(ctx, camera, !self.navigator.is_flying()),
            Command::ToggleLeaves => self.view.leaves ^= true,
            Command::ToggleEditor => self.editor.is_open ^= true,
            Command::ToggleTimeline => self.timeline.is_open ^= true,
            Command::CopyPart => {
                let copy = self.document.garden_mut().and_then(|garden| selected.copy(garden));
                self.document.selected = copy.unwrap_or(selected);
            }
            Command::DeletePart => {
                self.document.garden_mut().into_iter().for_each(|garden| selected.delete(garden))
            }
            _ => {}
        }
    }

    pub(super) fn enter(&mut self, workspace: Workspace) {
        match (std::mem::replace(&mut self.workspace, workspace), workspace) {
            (Workspace::Compare, Workspace::Compare) => {}
            (Workspace::Compare, _) => self.comparison.leave(),
            (_, Workspace::Compare) => {
                self.comparison.start(self.document.recipe(), &self.grower, &self.graphics)
            }
            _ => {}
        }
    }

    /// The recipe that keys and dropped crowns act on.
    pub(super) fn active_recipe(&mut self) -> Option<&mut Recipe> {
        match self.workspace {
            Workspace::Compare => Some(&mut self.comparison.terms),
            _ => self.document.recipe_mut(),
        }
    }

    /// The plant moves into the garden, so nothing is lost and nothing need be asked.
    fn garden_around(&mut self, ctx: &Context) {
        let mut garden = Garden::default();
        if let Some(recipe) = self.document.recipe() {
            garden.plant(&self.document.stem(), recipe.clone(), Vec2::ZERO);
        }
        self.proceed(ctx, Next::Replace(Box::new(Document::unsaved("garden", Content::Garden(garden)))));
    }
}

fn reseed(recipe: &mut Recipe) {
    recipe.seed = recipe.seed % u64::from(u32::MAX) + 1;
}

fn thicken(recipe: &mut Recipe, steps: i32) {
    const KEY: &str = "radius.scale";
    if let Ok(Kind::Number(range)) = params::find(&Garden::schema(), KEY).map(|param| &param.kind) {
        let scale =
            recipe.parameters.get(KEY).and_then(Value::as_number).unwrap_or(1.0) * THICKNESS_STEP.powi(steps);
        let scale = ((scale * 1e3).round() / 1e3).clamp(*range.start(), *range.end());
        recipe.parameters.insert(KEY.into(), scale.into());
    }
}
