//! The timeline: the steps of the algorithm that grew the plant, forwards and back.

use std::sync::{Arc, Mutex};

use eframe::egui::{Button, Key, Label, Modifiers, RichText, Ui};
use serde::{Deserialize, Serialize};

use super::task::{Task, Teller, Work, own_grower};
use super::widgets::{Number, progress};
use crate::error::Result;
use crate::generators::Step;
use crate::job::{Job, lock};
use crate::recipe::{Context, Grower, Recipe};
use crate::system::IN_BROWSER;

/// The most points that a recording holds, at 12 bytes each. Past it, every other step is dropped.
const MOST_POINTS: usize = if IN_BROWSER { 5_000_000 } else { 20_000_000 };
/// Playing takes about so many seconds, but no step is shown for more than one.
const PLAYING_SECONDS: f64 = 8.0;

#[derive(Default)]
pub struct Timeline {
    pub is_open: bool,
    /// The recipe that is recorded, less what does not change its growth.
    recipe: Option<Recipe>,
    recorder: Option<Task<Vec<Arc<Step>>>>,
    steps: Option<Result<Vec<Arc<Step>>>>,
    /// The step that is shown. It has a fraction while playing.
    position: f64,
    is_playing: bool,
}

/// Evenly spaced steps of a growth, within [`MOST_POINTS`], and its last.
#[derive(Default)]
struct Recording {
    steps: Vec<(usize, Arc<Step>)>,
    seen: usize,
    /// How often it has been thinned.
    halvings: u32,
}

impl Recording {
    fn add(&mut self, step: Step) {
        let is_due = |number: usize, halvings: u32| number.trailing_zeros() >= halvings;
        self.steps.pop_if(|(number, _)| !is_due(*number, self.halvings));
        let points = |(_, step): &(usize, Arc<Step>)| 2 * step.lines.len() + step.points.len() + 100;
        if self.steps.len() > 4 && self.steps.iter().map(points).sum::<usize>() > MOST_POINTS {
            self.halvings += 1;
            self.steps.retain(|(number, _)| is_due(*number, self.halvings));
        }
        self.steps.push((self.seen, Arc::new(step)));
        self.seen += 1;
    }
}

/// Grows a recipe and keeps its steps.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub recipe: Recipe,
    #[serde(skip, default = "own_grower")]
    pub grower: Grower,
}

impl Work for Record {
    type Answer = Vec<Arc<Step>>;
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<Vec<Arc<Step>>> {
        let recording = Mutex::new(Recording::default());
        let observer = |step| lock(&recording).add(step);
        self.grower.grow_in(
            &self.recipe,
            Context { observer: Some(&observer), ..Context::default() },
            job,
        )?;
        Ok(lock(&recording).steps.drain(..).map(|(_, step)| step).collect())
    }
}

impl Timeline {
    pub fn is_busy(&self) -> bool {
        self.recorder.is_some()
    }

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// Frees the recording while it is not shown.
    pub fn rest(&mut self) {
        *self = Self { is_open: self.is_open, ..Self::default() };
    }

    /// Returns the step to draw in place of the plant.
    pub fn show(&mut self, ui: &mut Ui, recipe: &Recipe, grower: &Grower) -> Option<Arc<Step>> {
        let recipe = recipe.unfinished();
        if self.recipe.as_ref() != Some(&recipe) && !ui.input(|input| input.pointer.any_down()) {
            let own = recipe.clone().with("leaves.show", false);
            self.recorder = Some(Task::start(ui.ctx(), Record { recipe: own, grower: grower.clone() }));
            self.recipe = Some(recipe);
            self.steps = None;
            self.is_playing = false;
        } else if let Some((steps, _)) = Task::collect(&mut self.recorder) {
            self.steps = Some(steps);
            self.position = 0.0;
        }
        ui.set_min_height(48.0);
        match (&self.steps, &self.recorder) {
            (Some(Ok(steps)), _) if steps.is_empty() => _ = ui.label("This generator shows no steps."),
            (Some(Ok(steps)), _) => {
                let steps = steps.clone();
                self.controls(ui, steps.len() - 1);
                let step = &steps[self.position as usize];
                ui.add(Label::new(RichText::new(&step.caption).monospace()).truncate());
                return Some(step.clone());
            }
            (Some(Err(error)), _) => _ = ui.add(Label::new(error.to_string()).truncate()),
            (None, Some(recorder)) => progress(ui, recorder.job(), "Stop recording"),
            (None, None) => {}
        }
        None
    }

    fn controls(&mut self, ui: &mut Ui, last: usize) {
        if self.is_playing {
            let seconds = f64::from(ui.input(|input| input.stable_dt.min(0.25)));
            self.position =
                (self.position + seconds * (last as f64 / PLAYING_SECONDS).max(1.0)).min(last as f64);
            self.is_playing = self.position < last as f64;
            ui.ctx().request_repaint();
        }
        let shown = self.position as usize;
        let mut chosen = shown;
        ui.horizontal(|ui| {
            let has_keys = ui.memory(|memory| memory.focused().is_none());
            let stepper = |ui: &mut Ui, sign: &str, name: &str, key: Key| {
                let is_clicked = ui.button(sign).accessible_name(name).on_hover_text(name).clicked();
                usize::from(
                    is_clicked || (has_keys && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key))),
                )
            };
            chosen = chosen.saturating_sub(stepper(ui, "←", "Step back", Key::ArrowLeft));
            if ui
                .add_sized([56.0, 22.0], Button::new(if self.is_playing { "Pause" } else { "Play" }))
                .clicked()
            {
                self.is_playing ^= true;
                self.position = if shown == last { 0.0 } else { self.position };
            }
            chosen = (chosen + stepper(ui, "→", "Step forward", Key::ArrowRight)).min(last);
            ui.name_inputs("Step", |ui| {
                Number::new(0.0..=last as f64, &format!("of {last}")).show(ui, &mut chosen)
            });
        });
        if chosen != shown {
            self.position = chosen as f64;
            self.is_playing = false;
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn a_long_recording_is_thinned_evenly_and_keeps_its_last_step() {
        let mut recording = Recording::default();
        let points = vec![Vec3::ZERO; MOST_POINTS / 8];
        (0..14).for_each(|_| recording.add(Step { points: points.clone(), ..Step::default() }));
        let numbers: Vec<usize> = recording.steps.iter().map(|(number, _)| *number).collect();
        assert_eq!(numbers, [0, 2, 4, 6, 8, 10, 12, 13]);
    }
}
