//! The scene on screen, which is regrown in the background whenever its recipe changes.

use std::sync::Arc;
use std::time::Duration;

use eframe::egui::Context;
use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::task::{Task, Teller, Work, own_grower};
use crate::content::{Content, Grown};
use crate::error::{Error, Result};
use crate::garden::Origin;
use crate::geom::Bounds;
use crate::job::{Job, milliseconds_since};
use crate::recipe::{Grower, Plant};
use crate::render::outline;
use crate::scene::{Animation, Scene};
use crate::system::Instant;
use crate::wire;

/// While a slider is dragged, a growth is left this long to finish, or none would ever be seen.
const PATIENCE: Duration = Duration::from_millis(1500);
/// The room that is shown of a garden with hardly a plant in it.
const CLEARING: Bounds = Bounds { min: Vec3::new(-12.0, 0.0, -8.0), max: Vec3::new(12.0, 10.0, 8.0) };

pub struct LiveScene {
    pub scene: Scene,
    pub animation: Animation,
    /// Rises whenever the scene changes in any way.
    pub version: u64,
    /// Why the last growth failed. The scene is then the last good one.
    pub error: Option<Error>,
    pub warnings: Vec<String>,
    /// How long the last growth took.
    pub milliseconds: f64,
    /// The branches of all instances together.
    pub branches: usize,
    request: Option<GrowRequest>,
    task: Option<Task<(Shared, f64)>>,
    /// The last result that was no draft. Later growths reuse what they can of it.
    settled: Option<Arc<Grown>>,
    /// Whether the scene is still that of the last document.
    is_from_last_document: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct GrowRequest {
    content: Content,
    /// A draft is one of a quick series, and skips calibration.
    is_draft: bool,
}

/// A growth that the page and a worker both keep, so that it need not be sent back to be reused.
#[derive(Serialize, Deserialize)]
pub struct Shared(#[serde(with = "wire")] Arc<Grown>);

/// Grows a plant or a garden, and says how many milliseconds that took.
#[derive(Serialize, Deserialize)]
pub struct Growth {
    request: GrowRequest,
    settled: Option<Shared>,
    #[serde(skip, default = "own_grower")]
    grower: Grower,
}

impl Work for Growth {
    type Answer = (Shared, f64);
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<(Shared, f64)> {
        let start = Instant::now();
        let grown = self.request.grow(&self.grower, self.settled.as_ref().map(|settled| &*settled.0), job)?;
        Ok((Shared(Arc::new(grown)), milliseconds_since(start)))
    }
}

impl Default for LiveScene {
    fn default() -> Self {
        let scene = Scene::default();
        Self {
            animation: Animation::new(&scene),
            scene,
            version: 0,
            error: None,
            warnings: Vec::new(),
            milliseconds: 0.0,
            branches: 0,
            request: None,
            task: None,
            settled: None,
            is_from_last_document: false,
        }
    }
}

impl LiveScene {
    /// Starts to grow `content`, unless it has grown or is growing. Stale work is cancelled.
    pub fn request(&mut self, ctx: &Context, grower: &Grower, content: &Content, is_draft: bool) {
        let is_requested = self
            .request
            .as_ref()
            .is_some_and(|request| request.content == *content && (is_draft || !request.is_draft));
        if is_requested || (is_draft && self.task.as_ref().is_some_and(|task| task.age() < PATIENCE)) {
            return;
        }
        let request = GrowRequest { content: content.clone(), is_draft };
        let settled = self.settled.clone().map(Shared);
        self.request = Some(request.clone());
        self.task = Some(Task::start(ctx, Growth { request, settled, grower: grower.clone() }));
    }

    /// Puts a finished growth on screen. Says whether one came that was no draft.
    pub fn receive(&mut self) -> bool {
        let Some((result, warnings)) = Task::collect(&mut self.task) else { return false };
        self.warnings = warnings;
        self.error = result.as_ref().err().cloned();
        let is_from_last_document = std::mem::take(&mut self.is_from_last_document);
        let Ok((Shared(grown), milliseconds)) = result else {
            if is_from_last_document {
                let version = self.version + 1;
                let error = self.error.take();
                *self = Self { version, error, request: self.request.take(), ..Self::default() };
            }
            return false;
        };
        self.scene = grown.scene();
        self.animation.follow(&self.scene);
        self.branches = self.scene.branch_count();
        self.version += 1;
        self.milliseconds = milliseconds;
        let is_settled = self.request.as_ref().is_some_and(|request| !request.is_draft);
        if is_settled {
            self.settled = Some(grown);
        }
        is_settled
    }

    /// Moves the wind and the swinging wood on, and asks for frames while they move.
    pub fn animate(&mut self, ctx: &Context) {
        if self.animation.step(&mut self.scene, ctx.input(|input| input.stable_dt)) {
            self.version += 1;
        }
        if !self.animation.is_at_rest() {
            ctx.request_repaint();
        }
    }

    /// Grows everything afresh, since a file that it reads has changed.
    pub fn forget(&mut self) {
        self.request = None;
        self.task = None;
        self.settled = None;
    }

    /// Lets go of what belongs to another document. Its scene stays until the next has grown or failed.
    pub fn change_document(&mut self) {
        self.forget();
        self.error = None;
        self.warnings = Vec::new();
        self.is_from_last_document = true;
    }

    /// The running growth, and how long it has run.
    pub fn task_job(&self) -> Option<(&Job, Duration)> {
        self.task.as_ref().map(|task| (task.job(), task.age()))
    }

    pub fn is_growing(&self) -> bool {
        self.task.is_some()
    }

    /// What was last asked for and what it grew into. They belong together once [`receive`](Self::receive) says so.
    pub fn last_growth(&self) -> Option<(&Content, &Grown)> {
        Some((&self.request.as_ref()?.content, self.settled.as_deref()?))
    }

    /// A plant as it last grew to its full size, by its index in the scene.
    pub fn settled_plant(&self, index: usize) -> Option<&Plant> {
        self.settled.as_deref()?.plant(index)
    }

    pub fn origin(&self, instance: usize) -> Option<Origin> {
        match self.settled.as_deref()? {
            Grown::Plant(_) => None,
            Grown::Garden(grown) => grown.origin(instance),
        }
    }

    pub fn is_garden(&self) -> bool {
        matches!(self.settled.as_deref(), Some(Grown::Garden(_)))
    }

    /// The box round the scene. For one plant it is its adult's, which neither age nor a cut changes.
    pub fn bounds(&self) -> Bounds {
        match self.settled.as_deref() {
            Some(Grown::Plant(plant)) => plant.adult.tree.bounds(),
            _ => self.scene.bounds(),
        }
    }

    /// What a camera should take in: also the room that a young plant will need, or an empty lawn.
    pub fn outline(&self) -> Vec<Vec3> {
        let mut points = outline(&self.scene);
        match self.settled.as_deref() {
            Some(Grown::Plant(plant)) if plant.recipe().age < 1.0 => {
                points.extend(plant.adult.tree.positions())
            }
            Some(Grown::Garden(_)) if self.scene.instance_count() < 2 => points.extend(CLEARING.corners()),
            _ => {}
        }
        points
    }
}

impl GrowRequest {
    fn grow(mut self, grower: &Grower, settled: Option<&Grown>, job: &Job) -> Result<Grown> {
        if let Some(settled) = settled.filter(|_| self.is_draft) {
            self.hold_sizes(settled);
        }
        if self.is_draft {
            // The window blows its own wind, so it need not wait for the recipe's seconds of it.
            self.content.shared_settings().insert("wind.time".into(), 0.into());
        }
        self.content.grow(grower, settled, job)
    }

    /// Gives each plant the size parameter that it had, so that no time goes on calibration.
    fn hold_sizes(&mut self, settled: &Grown) {
        for index in 0..self.content.recipes().len() {
            // A change of look or age keeps the recipe's size, and with it the very same adult.
            if let Some((recipe, plant)) = self.content.recipe_at(index).zip(settled.plant(index))
                && plant.recipe().unfinished() != recipe.unfinished()
            {
                *recipe = plant.hold_size(recipe);
            }
        }
    }
}
