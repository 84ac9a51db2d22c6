//! Times every generator in one crown, as `compare` does, and keeps the runs as they come.

use std::path::{Path, PathBuf};
use std::sync::mpsc::Receiver;

use eframe::egui::{Context, Grid, RichText, Ui};
use serde::{Deserialize, Serialize};

use crate::app::commands::{Command, Queue};
use crate::app::notices::{Notices, Tone};
use crate::app::paths::Purpose;
use crate::app::task::{Task, Teller, Work, own_grower};
use crate::app::theme::series_color;
use crate::app::widgets::{hint, primary, progress};
use crate::chart::write_comparison_async;
use crate::error::Result;
use crate::generators::Registry;
use crate::job::Job;
use crate::metrics::stats::significant;
use crate::recipe::{Grower, Recipe};
use crate::study::figures::{BRANCHES, Figure, TIME};
use crate::study::{Comparison, Outcome, Reference, Results, Run, Status};
use crate::system::IN_BROWSER;

/// The sizes that are timed, in tenths of that of the trees on screen.
const TENTHS: [usize; 3] = [1, 3, 10];

#[derive(Default)]
pub struct Timing {
    /// Whether the published forms are timed too.
    with_classics: bool,
    /// What is to be timed when the window is quiet.
    wanted: Option<Comparison>,
    plan: Option<Comparison>,
    runs: Vec<Run>,
    arrivals: Option<Receiver<Run>>,
    task: Option<Task<Results>>,
    results: Option<Results>,
    pub verdict: Vec<String>,
    reporter: Option<Task<PathBuf>>,
}

/// Runs a comparison, and tells of each run.
#[derive(Serialize, Deserialize)]
pub struct Time {
    pub plan: Comparison,
    #[serde(skip, default = "own_grower")]
    pub grower: Grower,
}

impl Work for Time {
    type Answer = Results;
    type News = Run;

    async fn run(self, job: &Job, teller: &dyn Teller<Self>) -> Result<Results> {
        let watch = &mut |run: &Run| teller.tell(run.clone());
        self.plan.run_offering(&self.grower, job, watch, &|so_far| teller.offer(so_far))
    }
}

/// Writes a comparison's report, and gives the path of its page.
#[derive(Serialize, Deserialize)]
pub struct WriteReport {
    pub results: Results,
    pub folder: PathBuf,
}

impl Work for WriteReport {
    type Answer = PathBuf;
    type News = ();

    async fn run(self, job: &Job, _: &dyn Teller<Self>) -> Result<PathBuf> {
        let command = self.results.plan.command(&self.folder, job);
        write_comparison_async(&self.results, &self.folder, &command, job).await?;
        Ok(self.folder.join("report.html"))
    }
}

impl Timing {
    /// Asks for timings on some terms: `again`, or only if they are not the ones in the chart.
    pub fn want(&mut self, terms: &Recipe, reference: Option<&Reference>, registry: &Registry, again: bool) {
        let mut plan = Comparison::new(registry).against(reference.into_iter().cloned().collect());
        plan.memory = false;
        if self.with_classics {
            plan.add_classics(registry);
        }
        // A reference's own envelope and wood need not be named.
        let crown = terms.crown.clone().unwrap_or_default();
        let is_envelope = reference.and_then(Reference::crown).as_ref() == Some(&crown);
        plan.crowns.extend((!is_envelope).then_some(crown));
        plan.lengths
            .extend(terms.length.filter(|_| !is_envelope || terms.size() != reference.map(Reference::size)));
        plan.targets.extend(
            terms.branches.iter().flat_map(|branches| TENTHS.map(|tenths| (branches * tenths / 10).max(1))),
        );
        plan.targets.dedup();
        let terms_of = |plan: &Comparison| (plan.crowns.clone(), plan.targets.clone(), plan.lengths.clone());
        if again || self.plan.as_ref().is_none_or(|timed| terms_of(timed) != terms_of(&plan)) {
            self.clear();
            self.wanted = Some(plan);
        }
    }

    /// Drops the timings, but lets a report be finished.
    pub fn clear(&mut self) {
        *self = Self { with_classics: self.with_classics, reporter: self.reporter.take(), ..Self::default() };
    }

    /// Drops timings that are not finished.
    pub fn abandon(&mut self) {
        if self.results.is_none() {
            self.clear();
        }
    }

    pub fn is_busy(&self) -> bool {
        self.wanted.is_some() || self.task.is_some() || self.reporter.is_some()
    }

    pub fn update(&mut self, ctx: &Context, grower: &Grower, is_quiet: bool, notices: &mut Notices) {
        if let Some(plan) = self.wanted.take_if(|_| is_quiet) {
            let (task, arrivals) =
                Task::start_with_news(ctx, Time { plan: plan.clone(), grower: grower.clone() });
            self.task = Some(task);
            self.plan = Some(plan);
            self.arrivals = Some(arrivals);
            ctx.request_repaint();
        }
        if let Some((results, warnings)) = Task::collect(&mut self.task) {
            notices.warn(warnings);
            self.results = notices.check(results);
            self.verdict = self.results.as_ref().map(Results::verdict).unwrap_or_default();
            ctx.request_repaint();
        }
        self.runs.extend(self.arrivals.iter().flat_map(Receiver::try_iter));
        if let Some((report, warnings)) = Task::collect(&mut self.reporter) {
            notices.warn(warnings);
            let done = if IN_BROWSER { "Downloaded" } else { "Wrote" };
            notices
                .check(report)
                .into_iter()
                .for_each(|path| notices.add(Tone::News, format!("{done} {}", path.display())));
            ctx.request_repaint();
        }
    }

    /// For each generator, the median of a figure against that of the branches, at each size.
    pub fn series(&self, figure: Figure) -> Vec<(String, Vec<[f64; 2]>)> {
        let Some(plan) = &self.plan else { return Vec::new() };
        let point = |label: &str, size: usize| {
            let runs = self.runs.iter().filter(|run| run.entry == label && run.place.size == size);
            let outcomes: Vec<&Outcome> = runs.map(|run| &run.outcome).collect();
            Some([BRANCHES.spread(&outcomes)?.median, figure.spread(&outcomes)?.median])
        };
        let line = |label: &str| (0..TENTHS.len()).filter_map(|size| point(label, size)).collect();
        plan.entries.iter().map(|entry| (entry.label.clone(), line(&entry.label))).collect()
    }

    /// Says whether a new timing was asked for.
    pub fn panel(&mut self, ui: &mut Ui, queue: &mut Queue) -> bool {
        let mut starts = false;
        match self.task.as_ref().map(Task::job).or(self.reporter.as_ref().map(Task::job)) {
            Some(job) => progress(ui, job, "Stop"),
            None => {
                ui.horizontal(|ui| {
                    starts =
                        ui.add_enabled(self.wanted.is_none(), primary(ui, "Time all generators")).clicked();
                    if self.results.as_ref().is_some_and(|results| !results.runs.is_empty())
                        && ui.button("Save report…").clicked()
                    {
                        queue.push(Command::Ask(Purpose::Report));
                    }
                });
            }
        }
        let help = "Our default forms are not the methods as published. This adds those.";
        ui.checkbox(&mut self.with_classics, "Published forms too").on_hover_text(help);
        self.summary(ui);
        starts
    }

    fn summary(&self, ui: &mut Ui) {
        let Some(plan) = &self.plan else { return };
        let Some(largest) = self.runs.iter().max_by_key(|run| run.place.size) else { return };
        let size = largest.size.map_or_else(String::new, |size| format!(" at {size}"));
        hint(ui, &format!("Medians of {} seeds{size}. A slope of 1 is linear.", plan.seeds.len()));
        Grid::new("timings").striped(true).min_row_height(17.0).min_col_width(52.0).show(ui, |ui| {
            for heading in ["Generator", "Time", "Slope"] {
                ui.weak(heading);
            }
            ui.end_row();
            for (index, entry) in plan.entries.iter().enumerate() {
                let own = || self.runs.iter().filter(|run| run.entry == entry.label);
                let outcomes: Vec<_> = own()
                    .filter(|run| run.place.size == largest.place.size)
                    .map(|run| &run.outcome)
                    .collect();
                let time =
                    TIME.spread(&outcomes).map(|spread| format!("{} ms", significant(spread.median, 3)));
                let slope = self.results.as_ref().and_then(|results| results.trend(0, index, TIME));
                ui.label(RichText::new(&entry.label).color(series_color(ui, index)));
                ui.label(time.unwrap_or_else(|| "–".into()));
                ui.label(slope.map_or_else(|| "–".into(), |line| format!("{:.2}", line.slope)));
                if let Some(troubled) =
                    own().map(|run| &run.outcome).find(|outcome| outcome.status != Status::Ok)
                {
                    ui.colored_label(ui.visuals().warn_fg_color, troubled.status.name())
                        .on_hover_text(&troubled.note);
                }
                ui.end_row();
            }
        });
    }

    pub fn write_report(&mut self, ctx: &Context, folder: &Path) {
        let Some(results) = self.results.clone() else { return };
        self.reporter = Some(Task::start(ctx, WriteReport { results, folder: folder.to_owned() }));
    }
}
