//! The Compare workspace: trees side by side under one camera, their metrics, and timings.

mod charts;
mod contender;
mod scan;
mod timing;

use std::path::Path;

use eframe::egui::{CentralPanel, Context, Grid, Label, Panel, RichText, ScrollArea, Ui, UiBuilder};

pub use charts::plot;
#[cfg(any(test, target_family = "wasm"))]
pub use {
    contender::Measure,
    scan::{ReadScan, Tune},
    timing::{Time, WriteReport},
};

use super::commands::{Command, Queue};
use super::graphics::Graphics;
use super::navigation::Navigator;
use super::notices::Notices;
use super::panels::grow::{self, USUAL_BRANCHES};
use super::widgets::{Number, row, section, tabs, tick_row};
use super::{App, overlay, theme};
use crate::generators::{Registry, SourceKind};
use crate::recipe::{Grower, Recipe, Size};
use crate::render::View;
use crate::study::Entry;
use charts::Chart;
use contender::{Contender, Terms};
use scan::{News, Scan};
use timing::Timing;

/// How many trees are shown at first.
const USUAL_COUNT: usize = 3;
/// The place of a tuned tree or a sibling. The scan is first, and there are always two.
const BESIDE_SCAN: usize = 1;
/// The room for the names of the metrics, in points.
const NAME_WIDTH: f32 = 120.0;
/// Larger trees take so long to time that it waits to be asked for.
const MOST_UNASKED: usize = 100_000;

#[derive(Default)]
pub struct SideBySide {
    /// The crown, size and seed that every tree is given.
    pub terms: Recipe,
    /// The plant of the Model workspace, which can stand among the others.
    model: Option<Recipe>,
    contenders: Vec<Contender>,
    view: View,
    navigator: Navigator,
    scan: Scan,
    timing: Timing,
    chart: Chart,
}

impl SideBySide {
    /// Takes over the present plant's crown, size and seed, and times the generators in that crown.
    /// A skeleton becomes the scan that they are compared with.
    pub fn start(&mut self, recipe: Option<&Recipe>, grower: &Grower, graphics: &Graphics) {
        self.model = recipe.cloned();
        if self.contenders.is_empty() {
            self.view.leaves = false;
            self.resize(USUAL_COUNT, grower, graphics);
        }
        match recipe.filter(|recipe| recipe.replays_source(grower.registry())) {
            Some(skeleton) => self.scan.take(skeleton),
            None if self.scan.reference.is_none() => self.follow_model(),
            None => {}
        }
        if !self.scan.is_coming() {
            self.time_if_small(grower.registry());
        }
    }

    /// Compares the trees with a skeleton from now on.
    pub fn take_scan(&mut self, skeleton: &Recipe) {
        self.scan.take(skeleton);
    }

    pub fn tune(&mut self) {
        self.timing.abandon();
        self.scan.tune();
    }

    /// Shows another tree of the scan's kind beside it.
    pub fn grow_sibling(&mut self, registry: &Registry) {
        let mut recipes = registry.iter().map(|generator| Recipe::new(generator.name()));
        if let Some(learner) = recipes.find(|recipe| recipe.reads(registry) == Some(SourceKind::Skeleton)) {
            self.terms.seed = self.terms.seed % u64::from(u32::MAX) + 1;
            self.contenders[BESIDE_SCAN].enter(Entry::new("sibling", learner), true);
        }
    }

    fn follow_model(&mut self) {
        let model = self.model.as_ref();
        let crown = model.and_then(|recipe| recipe.crown.clone()).filter(|crown| !crown.is_none());
        let size = model.and_then(Recipe::size).unwrap_or(Size::Branches(USUAL_BRANCHES));
        let terms = Recipe { crown: Some(crown.unwrap_or_default()), ..Recipe::default() };
        self.terms = terms.with_size(Some(size)).with_seed(model.map_or(1, |recipe| recipe.seed));
    }

    fn time_if_small(&mut self, registry: &Registry) {
        if self.terms.branches.is_none_or(|branches| branches <= MOST_UNASKED) {
            self.timing.want(&self.terms, self.scan.reference.as_ref(), registry, false);
        }
    }

    /// Stands a scan that has been read first among the trees, and a tuned tree beside it.
    fn follow_scan(&mut self, ctx: &Context, grower: &Grower, notices: &mut Notices) {
        match (self.scan.update(ctx, grower, notices), &self.scan.reference) {
            (Some(News::Read), Some(scan)) => {
                self.terms = Recipe { crown: scan.crown(), ..Recipe::default() }.with_size(Some(scan.size()));
                self.contenders[0].enter(Entry::new(scan.name(), scan.plant().recipe().clone()), false);
                self.contenders.iter_mut().for_each(Contender::face_anew);
                self.navigator.frame();
                self.timing.clear();
                self.time_if_small(grower.registry());
            }
            (Some(News::Tuned(recipe)), _) => {
                self.contenders[BESIDE_SCAN]
                    .enter(Entry::new(format!("{}, tuned", recipe.generator), *recipe), false);
            }
            _ => {}
        }
    }

    /// Work in another workspace would spoil the timings.
    pub fn leave(&mut self) {
        self.timing.abandon();
    }

    pub fn is_busy(&self) -> bool {
        self.timing.is_busy() || self.scan.is_busy() || self.contenders.iter().any(Contender::is_busy)
    }

    pub fn carry_out(&mut self, command: Command) {
        match (command, self.contenders.first()) {
            (Command::Frame, _) => self.navigator.frame(),
            (Command::ToggleLeaves, _) => self.view.leaves ^= true,
            (Command::Viewpoint(index), Some(first)) => {
                self.navigator.turn_to(index, &mut self.view.camera, &first.live);
            }
            _ => {}
        }
    }

    pub fn write_report(&mut self, ctx: &Context, folder: &Path) {
        self.timing.write_report(ctx, folder);
    }

    fn resize(&mut self, count: usize, grower: &Grower, graphics: &Graphics) {
        let fillers = grower.registry().iter().filter(|generator| generator.fills_crown());
        let fresh = fillers.take(count).skip(self.contenders.len());
        let fresh: Vec<_> = fresh.map(|generator| Contender::new(generator.name(), graphics)).collect();
        self.contenders.extend(fresh);
        self.contenders.truncate(count);
    }

    fn side_panel(&mut self, ui: &mut Ui, grower: &Grower, graphics: &Graphics, queue: &mut Queue) {
        section(ui, "Side by side", |ui| {
            let mut count = self.contenders.len();
            row(ui, "Trees", "How many stand side by side.", |ui| {
                tabs(ui, &mut count, &[(2, "2"), (3, "3"), (4, "4")])
            });
            self.resize(count, grower, graphics);
            let mut is_by_wood = self.terms.length.is_some();
            row(ui, "Equal in", "Equal counts of branches can hide unequal wood.", |ui| {
                tabs(ui, &mut is_by_wood, &[(false, "Branches"), (true, "Wood")])
            });
            let first = self.contenders.first().and_then(|first| first.metrics.as_ref());
            if is_by_wood {
                self.terms.branches = None;
                let length = self
                    .terms
                    .length
                    .get_or_insert(first.map_or(100.0, |first| first.length.round().max(1.0)));
                Number::new(1.0..=1e5, "m").logarithmic(true).row(
                    ui,
                    "Length",
                    "The wood of every tree.",
                    length,
                );
            } else {
                self.terms.length = None;
                let branches = self.terms.branches.get_or_insert(USUAL_BRANCHES);
                Number::new(100.0..=1e6, "").logarithmic(true).row(
                    ui,
                    "Branches",
                    "The size of every tree.",
                    branches,
                );
            }
            grow::seed(ui, &mut self.terms, queue);
            tick_row(ui, "Leaves", "Leaves hide the wood, and change no figure.", &mut self.view.leaves);
        });
        section(ui, "Scan", |ui| {
            if self.scan.panel(ui, grower, queue) {
                let count = std::mem::take(&mut self.contenders).len();
                self.resize(count, grower, graphics);
                self.follow_model();
                self.timing.clear();
            }
        });
        section(ui, "Timings", |ui| {
            if self.timing.panel(ui, queue) {
                self.timing.want(&self.terms, self.scan.reference.as_ref(), grower.registry(), true);
            }
        });
        section(ui, "Crown", |ui| grow::crown(ui, &mut self.terms.crown, true, queue));
    }

    /// `shared` is the Model workspace's view, whose backdrop, light and colours these trees take.
    fn views(
        &mut self,
        ui: &mut Ui,
        grower: &Grower,
        shared: &View,
        notices: &mut Notices,
        queue: &mut Queue,
    ) {
        self.view = View {
            camera: self.view.camera,
            leaves: self.view.leaves,
            highlight: None,
            step: None,
            ..shared.clone()
        };
        let whole = ui.max_rect();
        let count = self.contenders.len() as f32;
        let width = ((whole.width() - 2.0 * (count - 1.0)) / count).floor();
        let mut is_moving = ui.ctx().dragged_id().is_some();
        let mut cells = Vec::new();
        let terms = Terms {
            recipe: &self.terms,
            reference: self.scan.reference.as_ref(),
            model: self.model.as_ref(),
        };
        for (index, contender) in self.contenders.iter_mut().enumerate() {
            if contender.update(ui.ctx(), terms, grower) && index == 0 {
                self.navigator.notice(&contender.live, &mut self.view);
            }
            let left = whole.left() + index as f32 * (width + 2.0);
            let mut cell = ui.new_child(
                UiBuilder::new().id_salt(index).max_rect(whole.with_min_x(left).with_max_x(left + width)),
            );
            let response = contender.lay_out(&mut cell, index, terms, grower.registry(), queue);
            is_moving |= self.navigator.steer(&mut self.view.camera, &response, true);
            cells.push(cell);
        }
        if let Some(first) = self.contenders.first() {
            self.navigator
                .keep_framed(&mut self.view.camera, first.viewport.aspect(), || first.live.outline());
        }
        for (contender, mut cell) in self.contenders.iter_mut().zip(cells) {
            notices.check(contender.paint(&mut cell, &self.view, is_moving));
        }
    }

    fn metrics_table(&self, ui: &mut Ui) {
        let columns: Vec<_> = self.contenders.iter().map(Contender::figures).collect();
        let names = columns.iter().find(|column| !column.is_empty()).cloned().unwrap_or_default();
        let width = ((ui.available_width() - NAME_WIDTH - 12.0) / columns.len() as f32 - 8.0).max(30.0);
        let cell = |ui: &mut Ui, text: RichText| {
            ui.allocate_ui([width, 17.0].into(), |ui| ui.add(Label::new(text).truncate()));
        };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let grid = Grid::new(columns.len()).striped(true).min_row_height(17.0).min_col_width(width);
            grid.spacing([8.0, 2.0]).show(ui, |ui| {
                ui.strong("Metrics");
                for (index, contender) in self.contenders.iter().enumerate() {
                    cell(ui, RichText::new(contender.label()).color(theme::series_color(ui, index)));
                }
                ui.end_row();
                for (row, (name, _)) in names.iter().enumerate() {
                    ui.weak(*name);
                    for column in &columns {
                        cell(ui, column.get(row).map_or("", |(_, value)| value).into());
                    }
                    ui.end_row();
                }
            });
        });
    }
}

impl App {
    pub(super) fn compare_workspace(&mut self, ui: &mut Ui) {
        let comparison = &mut self.comparison;
        let grower = &self.grower;
        comparison.follow_scan(ui.ctx(), grower, &mut self.notices);
        theme::side_panel(ui, |ui| {
            theme::scrolling(ui, "Compare", |ui| {
                comparison.side_panel(ui, grower, &self.graphics, &mut self.queue)
            });
        });
        let below = Panel::bottom("figures").frame(theme::panel()).resizable(true);
        // On an upright tablet there is no room for the chart beside the table, so it goes under it.
        let is_upright = ui.available_width() < 0.7 * ui.available_height();
        let height = if is_upright { 560.0 } else { 376.0 };
        below.default_size(height).size_range(140.0..=(ui.available_height() * 0.6).max(140.0)).show(
            ui,
            |ui| {
                if is_upright {
                    // A panel shrinks to what it holds, and before the verdict that is little.
                    ui.set_min_height(ui.available_height());
                    ui.allocate_ui(ui.available_size() * eframe::egui::vec2(1.0, 0.5), |ui| {
                        comparison.metrics_table(ui)
                    });
                    return comparison.chart.show(ui, &comparison.contenders, &comparison.timing);
                }
                ui.columns_const(|[left, right]| {
                    comparison.metrics_table(left);
                    comparison.chart.show(right, &comparison.contenders, &comparison.timing);
                });
            },
        );
        CentralPanel::no_frame().show(ui, |ui| {
            comparison.views(ui, grower, &self.view, &mut self.notices, &mut self.queue);
            let rect = ui.max_rect();
            self.notices.show(&mut overlay::message_area(ui, rect.with_min_y(rect.top() + 30.0)));
        });
        // The clock starts when the trees above have grown, so that it has the cores to itself.
        let is_quiet = !comparison.scan.is_busy() && !comparison.contenders.iter().any(Contender::is_busy);
        comparison.timing.update(ui.ctx(), grower, is_quiet, &mut self.notices);
    }
}
