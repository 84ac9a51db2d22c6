//! One of the trees that stand side by side.

use eframe::egui::{Context, Frame, Response, Ui};
use serde::{Deserialize, Serialize};

use crate::app::commands::{Command, Queue};
use crate::app::document::Content;
use crate::app::graphics::Graphics;
use crate::app::live_scene::LiveScene;
use crate::app::model::view_area;
use crate::app::notices::{Tone, banner};
use crate::app::overlay;
use crate::app::task::{Task, Teller, Work};
use crate::app::viewport::Viewport;
use crate::app::widgets::drop_down;
use crate::error::Result;
use crate::generators::{Provenance, Registry};
use crate::job::Job;
use crate::metrics::stats::significant;
use crate::metrics::{Form, Metrics};
use crate::recipe::{Grower, Plant, Recipe, presets};
use crate::render::View;
use crate::study::{Entry, Reference};

pub struct Contender {
    /// `None` stands for the plant of the Model workspace.
    entry: Option<Entry>,
    /// Whether it grows as its recipe says, and not in the comparison's crown and size.
    is_free: bool,
    /// Its own recipe, and that recipe as it faces the reference, which is costly to work out.
    facing: Option<(Recipe, Recipe)>,
    provenance: Provenance,
    /// A tree that is only read has no time.
    is_from_file: bool,
    pub live: LiveScene,
    pub viewport: Viewport,
    pub metrics: Option<Metrics>,
    dissimilarity: Option<f64>,
    measuring: Option<Task<(Metrics, Option<f64>)>>,
}

/// What every tree is given.
#[derive(Clone, Copy)]
pub struct Terms<'a> {
    /// The crown, the size and the seed.
    pub recipe: &'a Recipe,
    pub reference: Option<&'a Reference>,
    /// The plant of the Model workspace.
    pub model: Option<&'a Recipe>,
}

/// Finds a plant's metrics, and its dissimilarity from a reference.
#[derive(Serialize, Deserialize)]
pub struct Measure {
    pub plant: Plant,
    pub reference: Option<Form>,
}

impl Work for Measure {
    type Answer = (Metrics, Option<f64>);
    type News = ();

    async fn run(self, _: &Job, _: &dyn Teller<Self>) -> Result<(Metrics, Option<f64>)> {
        let tree = self.plant.tree();
        let dissimilarity = self.reference.map(|reference| Form::of(tree).dissimilarity(&reference));
        Ok((Metrics::of(tree, self.plant.crown()), dissimilarity))
    }
}

impl Contender {
    pub fn new(generator: &str, graphics: &Graphics) -> Self {
        Self {
            entry: Some(Entry::new(generator, Recipe::new(generator))),
            is_free: false,
            facing: None,
            provenance: Provenance::default(),
            is_from_file: false,
            live: LiveScene::default(),
            viewport: Viewport::new(graphics),
            metrics: None,
            dissimilarity: None,
            measuring: None,
        }
    }

    pub fn enter(&mut self, entry: Entry, is_free: bool) {
        self.entry = Some(entry);
        self.is_free = is_free;
    }

    /// Makes it face another reference, or none.
    pub fn face_anew(&mut self) {
        self.facing = None;
    }

    pub fn label(&self) -> &str {
        self.entry.as_ref().map_or("my plant", Entry::label)
    }

    pub fn is_busy(&self) -> bool {
        self.live.is_growing() || self.measuring.is_some()
    }

    /// Grows and measures it on the comparison's terms. Says whether a new tree has come.
    pub fn update(&mut self, ctx: &Context, terms: Terms, grower: &Grower) -> bool {
        let is_new = self.live.receive();
        if let Some(plant) = self.live.settled_plant(0).filter(|_| is_new).cloned() {
            let reference = terms.reference.map(|reference| reference.form().clone());
            self.measuring = Some(Task::start(ctx, Measure { plant, reference }));
        } else if let Some((measured, _)) = Task::collect(&mut self.measuring) {
            self.dissimilarity = measured.as_ref().ok().and_then(|(_, dissimilarity)| *dissimilarity);
            self.metrics = measured.ok().map(|(metrics, _)| metrics);
            ctx.request_repaint();
        }
        let recipe = self.recipe(terms, grower.registry());
        self.live.request(ctx, grower, &Content::Plant(recipe), ctx.input(|input| input.pointer.any_down()));
        is_new
    }

    fn recipe(&mut self, terms: Terms, registry: &Registry) -> Recipe {
        // Of its finish, only the thickness changes any figure.
        let given = self.entry.as_ref().map(Entry::recipe).or(terms.model).unwrap_or(terms.recipe);
        let mut own = given.unfinished();
        own.parameters
            .extend(given.parameters.clone().into_iter().filter(|(key, _)| key.starts_with("radius.")));
        self.facing.take_if(|(earlier, _)| *earlier != own);
        let (_, recipe) = self.facing.get_or_insert_with(|| {
            let faced = terms
                .reference
                .and_then(|reference| Entry::new("", own.clone()).facing(reference, registry).ok());
            self.is_from_file = own.replays_source(registry);
            self.provenance = own.provenance(registry).unwrap_or_default();
            (own.clone(), faced.map_or(own, |entry| entry.recipe))
        });
        let mut recipe = recipe.clone().with_seed(terms.recipe.seed);
        if !self.is_free {
            recipe.crown = terms.recipe.crown.clone();
            // A tree from a file has the size that it has.
            let size = terms.recipe.size().filter(|_| !recipe.replays_source(registry));
            recipe = recipe.with_size(size);
        }
        recipe.parameters.extend(terms.recipe.parameters.clone());
        recipe
    }

    /// Its metrics as rows, after the time that it took.
    pub fn figures(&self) -> Vec<(&'static str, String)> {
        let Some((metrics, plant)) = self.metrics.as_ref().zip(self.live.settled_plant(0)) else {
            return Vec::new();
        };
        let ms = format!("{} ms", significant(plant.timings().generate, 2));
        let time = ("time, this once", if self.is_from_file { "–".into() } else { ms });
        let dissimilarity = self.dissimilarity.map(|value| ("dissimilarity", format!("{value:.2}")));
        dissimilarity.into_iter().chain([time]).chain(metrics.rows()).collect()
    }

    /// Adds the list of what it can be, and makes room for its view.
    pub fn lay_out(
        &mut self,
        ui: &mut Ui,
        index: usize,
        terms: Terms,
        registry: &Registry,
        queue: &mut Queue,
    ) -> Response {
        let name = format!("Tree {}", index + 1);
        Frame::new().inner_margin(4).show(ui, |ui| {
            ui.name_inputs(&name, |ui| {
                let shown = self.label().to_owned();
                drop_down(ui, &shown, |ui| self.choices(ui, terms, registry))
            });
            ui.horizontal(|ui| {
                let keep =
                    ui.small_button("Open").on_hover_text("Make this tree the plant of the Model workspace.");
                if keep.accessible_name(format!("Open {}", name.to_lowercase())).clicked() {
                    queue.push(Command::Adopt(Box::new(self.recipe(terms, registry))));
                }
                ui.weak(self.provenance.label());
            });
        });
        let response = view_area(ui, &format!("View of {}", name.to_lowercase()));
        self.viewport.rect = response.rect;
        response
    }

    fn choices(&mut self, ui: &mut Ui, terms: Terms, registry: &Registry) {
        if terms.model.is_some() && ui.selectable_label(self.entry.is_none(), "my plant").clicked() {
            self.entry = None;
            self.is_free = false;
        }
        if let Some(scan) = terms.reference
            && ui.selectable_label(scan.name() == self.label(), scan.name()).clicked()
        {
            self.enter(Entry::new(scan.name(), scan.plant().recipe().clone()), false);
        }
        for generator in registry.iter() {
            let own = Entry::new(generator.name(), Recipe::new(generator.name()));
            for entry in [Some(own.clone()), own.classic(registry)].into_iter().flatten() {
                if ui.selectable_label(entry.label == self.label(), &entry.label).clicked() {
                    self.enter(entry, false);
                }
            }
        }
        ui.separator();
        for name in presets::names().into_iter().filter(|name| registry.get(name).is_err()) {
            if ui.selectable_label(name == self.label(), name).clicked() {
                Entry::parse(name, registry, &Job::new())
                    .into_iter()
                    .for_each(|entry| self.enter(entry, false));
            }
        }
    }

    pub fn paint(&mut self, ui: &mut Ui, view: &View, is_moving: bool) -> Result<()> {
        self.viewport.paint(ui, &self.live, view, is_moving)?;
        if let Some(legend) = self.viewport.legend() {
            overlay::legend(ui, self.viewport.rect, legend);
        }
        let ui = &mut overlay::message_area(ui, self.viewport.rect);
        self.live.error.iter().for_each(|fault| banner(ui, Tone::Error, &fault.to_string(), |_| {}));
        self.live.warnings.iter().for_each(|warning| banner(ui, Tone::Warning, warning, |_| {}));
        Ok(())
    }
}
