//! The workspace that turns a picture into an L-system.

mod canvas;
mod work;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::Receiver;

use eframe::egui::{CentralPanel, Context, Panel, TextureHandle, Ui};

pub use work::{MakeMask, ReadPicture, Search};

use super::commands::Command;
use super::compare::plot;
use super::document::{Content, Document};
use super::notices::Notices;
use super::panels::grow::seed_field;
use super::paths::Purpose;
use super::task::Task;
use super::widgets::{Number, count, file_name, hint, primary, progress, row, section, tabs, tick_row};
use super::{App, overlay, theme};
use crate::error::Result;
use crate::fit::{Fit, Mask, Method, Options, Picture, Progress};
use crate::generators::Source;
use crate::recipe::Recipe;
use work::Shared;

pub struct Fitting {
    reader: Option<Task<(PathBuf, Shared)>>,
    subject: Option<Subject>,
    options: Options,
    /// Whether to search the parameters of the Model workspace's grammar.
    uses_own_grammar: bool,
    shows_mask: bool,
}

/// A picture, and all that has been made of it.
struct Subject {
    path: PathBuf,
    picture: Arc<Picture>,
    texture: TextureHandle,
    /// The user's correction.
    threshold: Option<f32>,
    /// The threshold that was last asked for.
    masked_at: Option<Option<f32>>,
    masker: Option<Task<Mask>>,
    mask: Option<Result<(Mask, TextureHandle)>>,
    search: Option<Task<Fit>>,
    reports: Option<Receiver<Progress>>,
    best: Option<TextureHandle>,
    history: Vec<(usize, f32)>,
    result: Option<Fit>,
}

impl Default for Fitting {
    fn default() -> Self {
        Self {
            reader: None,
            subject: None,
            options: Options::new(Method::Trace),
            uses_own_grammar: false,
            shows_mask: true,
        }
    }
}

impl Fitting {
    pub fn open(&mut self, ctx: &Context, path: &Path) {
        self.reader = Some(Task::start(ctx, ReadPicture(path.to_owned())));
    }

    pub fn is_busy(&self) -> bool {
        let is_working = |subject: &Subject| subject.masker.is_some() || subject.search.is_some();
        self.reader.is_some() || self.subject.as_ref().is_some_and(is_working)
    }

    fn update(&mut self, ctx: &Context, notices: &mut Notices) {
        if let Some((path, Shared(picture))) =
            Task::collect(&mut self.reader).and_then(|(read, _)| notices.check(read))
        {
            self.subject = Some(Subject {
                path,
                texture: canvas::picture_texture(ctx, &picture),
                picture,
                threshold: None,
                masked_at: None,
                masker: None,
                mask: None,
                search: None,
                reports: None,
                best: None,
                history: Vec::new(),
                result: None,
            });
        }
        if let Some(subject) = &mut self.subject {
            subject.update(ctx, notices);
        }
    }

    /// `grammar` is the Model workspace's, if it has one.
    fn search_section(&mut self, ui: &mut Ui, grammar: Option<Source>) {
        let (Some(subject), options) = (&mut self.subject, &mut self.options) else { return };
        let methods =
            [(Method::Trace, "Trace"), (Method::Parameters, "Parameters"), (Method::Rules, "Rules")];
        let before = options.method;
        tabs(ui, &mut options.method, &methods);
        options.evaluations.take_if(|_| options.method != before);
        hint(ui, describe(options.method));
        if options.method == Method::Trace {
            Number::new(0.0..=1.0, "").row(
                ui,
                "Depth",
                "0 is flat, and 1 is as deep as it is wide.",
                &mut options.depth,
            );
        } else {
            let mut budget = options.budget();
            if Number::new(100.0..=1e6, "").logarithmic(true).row(
                ui,
                "Budget",
                "How many candidates to try.",
                &mut budget,
            ) {
                options.evaluations = Some(budget);
            }
        }
        row(ui, "Seed", "The same seed gives the same result.", |ui| seed_field(ui, &mut options.seed));
        let grammar = grammar.filter(|_| options.method == Method::Parameters);
        if grammar.is_some() {
            let help = "Search the parameters that the open grammar declares.";
            tick_row(ui, "My grammar", help, &mut self.uses_own_grammar);
        }
        options.grammar = grammar.filter(|_| self.uses_own_grammar);
        if let Some(search) = &subject.search {
            progress(ui, search.job(), "Stop");
        } else if ui.add_enabled(matches!(subject.mask, Some(Ok(_))), primary(ui, "Find a grammar")).clicked()
        {
            subject.start(ui.ctx(), options.clone());
        }
    }
}

impl Subject {
    fn update(&mut self, ctx: &Context, notices: &mut Notices) {
        if let Some((mask, _)) = Task::collect(&mut self.masker) {
            self.mask = Some(mask.map(|mask| (mask.clone(), canvas::mask_texture(ctx, &mask))));
        }
        if self.masker.is_none() && self.masked_at != Some(self.threshold) {
            let picture = Shared(self.picture.clone());
            let threshold = self.threshold;
            self.masker = Some(Task::start(ctx, MakeMask { picture, threshold }));
            self.masked_at = Some(threshold);
        }
        if let Some(latest) = self.reports.as_ref().and_then(|reports| reports.try_iter().last()) {
            self.best = canvas::candidate_texture(ctx, self.picture.size(), &latest.strokes);
            self.history = latest.history;
        }
        if let Some((result, warnings)) = Task::collect(&mut self.search) {
            notices.warn(warnings);
            self.result = notices.check(result);
            self.reports = None;
            if let Some(fit) = &self.result {
                self.best = canvas::candidate_texture(ctx, self.picture.size(), &fit.strokes);
                self.history.clone_from(&fit.history);
            }
        }
    }

    fn start(&mut self, ctx: &Context, options: Options) {
        let Some(Ok((mask, _))) = &self.mask else { return };
        let (search, reports) = Task::start_with_news(ctx, Search { mask: mask.clone(), options });
        self.search = Some(search);
        self.reports = Some(reports);
        self.best = None;
        self.history = Vec::new();
        self.result = None;
    }
}

impl App {
    pub(super) fn fitting_workspace(&mut self, ui: &mut Ui) {
        self.fitting.update(ui.ctx(), &mut self.notices);
        theme::side_panel(ui, |ui| theme::scrolling(ui, "Picture", |ui| self.fitting_panel(ui)));
        if let Some(subject) = self.fitting.subject.as_ref().filter(|subject| !subject.history.is_empty()) {
            Panel::right("fitness").frame(theme::panel()).exact_size(ui.available_width() * 0.38).show(
                ui,
                |ui| {
                    ui.strong("Fitness of the best candidate");
                    let side = ui.available_width().min(ui.available_height());
                    let points =
                        subject.history.iter().map(|&(tried, best)| [tried as f64, best.into()]).collect();
                    let axes = [("candidates tried", false), ("fitness", false)];
                    ui.allocate_ui([side, side].into(), |ui| plot(ui, axes, &[("best".into(), points)]));
                },
            );
        }
        CentralPanel::no_frame().show(ui, |ui| {
            let rect = ui.max_rect();
            canvas::show(ui, self.fitting.subject.as_ref(), self.fitting.shows_mask);
            self.notices.show(&mut overlay::message_area(ui, rect));
        });
        // A threshold that has just moved is to be masked.
        self.fitting.update(ui.ctx(), &mut self.notices);
    }

    fn fitting_panel(&mut self, ui: &mut Ui) {
        section(ui, "Picture", |ui| self.picture_section(ui));
        let Some(subject) = &self.fitting.subject else { return };
        let name = file_name(subject.path.with_extension("lsys"));
        let result = subject.result.as_ref();
        let summary = result.map(|fit| (fit.iou, fit.evaluations, fit.cancelled));
        let grammar =
            self.document.recipe().filter(|_| self.has_grammar()).and_then(|recipe| recipe.source.clone());
        section(ui, "Search", |ui| self.fitting.search_section(ui, grammar));
        let Some((iou, tried, is_cancelled)) = summary else { return };
        section(ui, "Result", |ui| {
            ui.strong(format!("IoU {iou:.3}"))
                .on_hover_text("The overlap of the mask and the grammar's drawing.");
            if tried > 1 {
                hint(
                    ui,
                    &format!(
                        "The best of {} candidates{}.",
                        count(tried),
                        if is_cancelled { ", when stopped" } else { "" }
                    ),
                );
            }
            if ui.add(primary(ui, "Open in the editor")).clicked()
                && let Some(fit) = self.fitting.subject.as_ref().and_then(|subject| subject.result.as_ref())
            {
                let recipe = Recipe::of_grammar(Source::from_text(&fit.grammar));
                self.replace(ui.ctx(), Document::unsaved(&name, Content::Plant(recipe)));
            }
        });
    }

    fn picture_section(&mut self, ui: &mut Ui) {
        if ui.button("Choose a picture…").clicked() {
            self.queue.push(Command::Ask(Purpose::PictureToFit));
        }
        let Some(subject) = &mut self.fitting.subject else { return };
        hint(ui, &file_name(&subject.path));
        let mut threshold = subject.threshold.unwrap_or(subject.picture.threshold());
        let help = "The contrast that parts the plant from its background.";
        if Number::new(0.0..=1.0, "").row(ui, "Threshold", help, &mut threshold) {
            subject.threshold = Some(threshold);
        }
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.fitting.shows_mask, "Show the mask");
            if subject.threshold.is_some() && ui.button("Automatic threshold").clicked() {
                subject.threshold = None;
            }
        });
        let path = subject.path.clone();
        let help = "Inflate its outline into a solid, for any generator to fill.";
        if ui.button("Use as the crown").on_hover_text(help).clicked() {
            self.set_crown(ui.ctx(), &path);
        }
    }
}

fn describe(method: Method) -> &'static str {
    match method {
        Method::Trace => "Thins the mask to a skeleton, and writes that as one word.",
        Method::Parameters => "A genetic search over the numbers of a general tree grammar.",
        Method::Rules => "Evolves the rules themselves, and prefers short grammars.",
    }
}
