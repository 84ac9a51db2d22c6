//! The scanned tree that the others are compared with, and the search for a generator's likeness to it.

use std::sync::mpsc::Receiver;

use eframe::egui::{Context, Ui};
use serde::{Deserialize, Serialize};

use crate::app::commands::{Command, Queue};
use crate::app::notices::Notices;
use crate::app::paths::Purpose;
use crate::app::task::{Task, Teller, Work, own_grower, wake};
use crate::app::widgets::{choose, hint, progress, row};
use crate::error::Result;
use crate::job::Job;
use crate::recipe::{Grower, Recipe};
use crate::study::{Reference, Tuned, Tuning};

#[derive(Default)]
pub struct Scan {
    pub reference: Option<Reference>,
    /// A skeleton that is to be read.
    wanted: Option<Recipe>,
    reading: Option<Task<Reference>>,
    /// The generator to tune; the first that can be, until one is chosen.
    generator: Option<String>,
    is_tuning_wanted: bool,
    tuning: Option<(Task<Tuned>, Receiver<Tuned>)>,
    best: Option<Tuned>,
}

/// What has happened since the last frame.
pub enum News {
    /// The reference has come.
    Read,
    /// The search has a better recipe.
    Tuned(Box<Recipe>),
}

/// Reads a skeleton and measures it.
#[derive(Serialize, Deserialize)]
pub struct ReadScan {
    pub skeleton: Recipe,
    #[serde(skip, default = "own_grower")]
    pub grower: Grower,
}

impl Work for ReadScan {
    type Answer = Reference;
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<Reference> {
        Reference::of_recipe(&self.skeleton, &self.grower, job)
    }
}

/// Searches for the parameters that are most like a scan, and tells of each better set.
#[derive(Serialize, Deserialize)]
pub struct Tune {
    pub recipe: Recipe,
    pub reference: Reference,
    #[serde(skip, default = "own_grower")]
    pub grower: Grower,
}

impl Work for Tune {
    type Answer = Tuned;
    type News = Tuned;

    async fn run(self, job: &Job, teller: &dyn Teller<Self>) -> Result<Tuned> {
        let Self { recipe, reference, grower } = &self;
        Tuning::default().run(recipe, reference, grower, job, &mut |best| teller.tell(best.clone()))
    }
}

impl Scan {
    /// Takes a skeleton as the reference, unless it is that already.
    pub fn take(&mut self, skeleton: &Recipe) {
        if self.reference.as_ref().is_none_or(|reference| reference.plant().recipe() != skeleton) {
            *self =
                Self { wanted: Some(skeleton.clone()), generator: self.generator.take(), ..Self::default() };
        }
    }

    /// Tunes the chosen generator as soon as the reference is there.
    pub fn tune(&mut self) {
        self.is_tuning_wanted = true;
    }

    pub fn is_coming(&self) -> bool {
        self.wanted.is_some() || self.reading.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.is_coming() || self.tuning.is_some()
    }

    pub fn update(&mut self, ctx: &Context, grower: &Grower, notices: &mut Notices) -> Option<News> {
        if let Some(skeleton) = self.wanted.take() {
            self.reading = Some(Task::start(ctx, ReadScan { skeleton, grower: grower.clone() }));
        }
        if let Some((reference, warnings)) = Task::collect(&mut self.reading) {
            notices.warn(warnings);
            self.reference = notices.check(reference);
            wake(ctx);
            return self.reference.as_ref().map(|_| News::Read);
        }
        if !self.is_coming() && std::mem::take(&mut self.is_tuning_wanted) {
            self.start_tuning(ctx, grower);
        }
        let (task, arrivals) = self.tuning.as_ref()?;
        let mut better = arrivals.try_iter().last();
        if let Some(tuned) = task.poll() {
            notices.warn(task.job().take_warnings());
            better = notices.check(tuned).or(better);
            self.tuning = None;
            wake(ctx);
        }
        Some(News::Tuned(self.best.insert(better?).recipe.clone().into()))
    }

    /// Says whether the scan was put away.
    pub fn panel(&mut self, ui: &mut Ui, grower: &Grower, queue: &mut Queue) -> bool {
        let Some(reference) = &self.reference else {
            hint(ui, "Drop a laser-scanned tree here to rank the generators by their likeness to it.");
            queue.button(ui, Command::Ask(Purpose::Open));
            return false;
        };
        let mut is_removed = false;
        row(ui, "File", "The trees grow in its envelope, with as much wood.", |ui| {
            is_removed = ui.button("Remove").clicked();
            ui.add(eframe::egui::Label::new(reference.name()).truncate());
        });
        let names: Vec<String> =
            Tuning::candidates(grower.registry()).into_iter().map(|recipe| recipe.generator).collect();
        row(ui, "To tune", "The generator whose parameters are searched.", |ui| {
            let current = self.generator.as_ref().or(names.first()).map_or("", String::as_str);
            if let Some(name) = choose(ui, current, names.iter().map(String::as_str)) {
                self.generator = Some(name.into());
            }
        });
        match &self.tuning {
            Some((task, _)) => progress(ui, task.job(), "Stop"),
            None => {
                _ = ui.horizontal(|ui| {
                    [Command::Tune, Command::Sibling].map(|command| queue.button(ui, command))
                })
            }
        }
        if let Some(Tuned { dissimilarity, untuned: Some(untuned), .. }) = &self.best {
            hint(
                ui,
                &format!("Dissimilarity {dissimilarity:.2} on unseen seeds, from {untuned:.2} untuned."),
            );
        }
        if is_removed {
            *self = Self::default();
        }
        is_removed
    }

    fn start_tuning(&mut self, ctx: &Context, grower: &Grower) {
        let first = || Tuning::candidates(grower.registry()).into_iter().next();
        let recipe = self.generator.as_deref().map(Recipe::new).or_else(first);
        let Some((recipe, reference)) = recipe.zip(self.reference.clone()) else { return };
        self.tuning = Some(Task::start_with_news(ctx, Tune { recipe, reference, grower: grower.clone() }));
        self.best = None;
    }
}
