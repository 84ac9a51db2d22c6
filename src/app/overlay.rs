//! What is painted over the scene: the held branch and its force, legends, marks and messages.

use eframe::egui::{
    Align, Align2, Color32, Context, FontId, Grid, Id, Label, LayerId, Layout, Mesh, Order, Painter, Pos2,
    Rect, RichText, Sense, Shape, Stroke, Ui, UiBuilder, vec2,
};
use glam::{Quat, Vec3};

use super::commands::Command;
use super::notices::{Tone, banner, dismiss_button};
use super::theme::{self, DANGER, MARK};
use super::tools::Tool;
use super::widgets::short;
use super::{App, hint};
use crate::error::ErrorKind;
use crate::metrics::stats::significant;
use crate::render::{Hit, Legend};

/// The most branches that are marked as about to be cut.
const MOST_MARKED: usize = 4000;
const SHADE: Color32 = Color32::from_black_alpha(150);

/// A child that floats in a corner or at an edge of `rect`.
pub fn floating(ui: &mut Ui, name: &str, rect: Rect, layout: Layout) -> Ui {
    ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect.shrink(10.0)).layout(layout))
}

/// The place for messages, at the top of a view.
pub fn message_area(ui: &mut Ui, view: Rect) -> Ui {
    let column = Rect::from_center_size(view.center(), vec2(view.width().min(680.0), view.height()));
    floating(ui, "messages", column, Layout::top_down(Align::Min))
}

/// Dims the window while a file is dragged over it.
pub fn drop_target(ctx: &Context) {
    if ctx.input(|input| !input.raw.hovered_files.is_empty()) {
        let painter = ctx.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
        let rect = ctx.content_rect();
        painter.rect_filled(rect, 0, SHADE);
        let text = "Drop a crown, recipe, grammar, skeleton, garden or picture";
        painter.text(rect.center(), Align2::CENTER_CENTER, text, FontId::proportional(22.0), Color32::WHITE);
    }
}

/// The scale of the colours, in the lower right corner of a view.
pub fn legend(ui: &mut Ui, view: Rect, legend: Legend) {
    let corner = Rect::from_min_max(view.max - vec2(250.0, 86.0), view.max);
    let mut ui = floating(ui, "legend", corner, Layout::top_down(Align::Min));
    theme::card(&ui).inner_margin(8).show(&mut ui, |ui| {
        ui.label(legend.title);
        let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 28.0), Sense::hover());
        let mut ramp = Mesh::default();
        for step in 0..=16 {
            let x = rect.left() + rect.width() * step as f32 / 16.0;
            let [r, g, b] = Legend::color(step as f32 / 16.0);
            for y in [rect.top(), rect.top() + 12.0] {
                ramp.colored_vertex(Pos2::new(x, y), Color32::from_rgb(r, g, b));
            }
        }
        (0..32).for_each(|first| ramp.add_triangle(first, first + 1, first + 2));
        ui.painter().add(ramp);
        for (share, anchor) in
            [(0.0, Align2::LEFT_BOTTOM), (0.5, Align2::CENTER_BOTTOM), (1.0, Align2::RIGHT_BOTTOM)]
        {
            let at = rect.lerp_inside(vec2(share, 1.0));
            let font = FontId::proportional(11.5);
            ui.painter().text(at, anchor, legend.label(share), font, ui.visuals().text_color());
        }
    });
}

impl App {
    pub(super) fn overlay(&mut self, ui: &mut Ui) {
        let rect = self.viewport.rect;
        let painter = ui.painter_at(rect);
        self.mark_selection(&painter);
        if let Some(limb) = self.tools.limb {
            self.mark_subtree(&painter, limb, MARK);
        }
        self.mark_branch(&painter);
        if self.tools.is_drawing() {
            outlined(&painter, self.tools.stroke.clone(), 3.0, MARK);
        }
        self.force_arrow(&painter);
        if self.navigator.is_flying() {
            for reach in [vec2(9.0, 0.0), vec2(0.0, 9.0)] {
                outlined(&painter, vec![rect.center() - reach, rect.center() + reach], 1.5, Color32::WHITE);
            }
        }
        if let Some(scale) = self.viewport.legend() {
            legend(ui, rect, scale);
        }
        if self.view.step.is_none() {
            self.branch_card(ui);
            self.edit_card(ui);
        }
        self.shows_hint = self.shows_hint && hint::show(ui, rect);
        let beside_card = self.tools.card.map_or(rect, |card| rect.with_min_x(card.right()));
        self.messages(&mut message_area(ui, beside_card));
    }

    /// A ring on the ground round the selected part of a garden.
    fn mark_selection(&mut self, painter: &Painter) {
        let Some(place) = self.selection_place() else { return };
        let radius = Vec3::X * place.distance(self.view.camera.eye()) * 0.02;
        let ring =
            (0..=36).map(|step| place + Quat::from_rotation_y((10.0 * step as f32).to_radians()) * radius);
        if let Some(ring) = ring.map(|point| self.project(point)).collect() {
            outlined(painter, ring, 2.0, MARK);
        }
    }

    /// Painted, so that it follows the cursor at once on any adapter, and shows on the finest twig.
    fn mark_branch(&self, painter: &Painter) -> Option<()> {
        let hit = self.tools.branch.filter(|_| self.tools.tool.takes_branches())?;
        if self.tools.limb == Some(hit) {
            return None;
        }
        let (plant, transform) = self.plant_of(hit)?;
        let tree = plant.tree();
        let pose = plant.pose();
        let at = |node: usize| self.project(transform.transform_point3(pose.positions[node]));
        let color = if self.tools.tool == Tool::Prune { DANGER } else { MARK };
        if matches!(self.tools.tool, Tool::Prune | Tool::Limb) {
            self.mark_subtree(
                painter,
                hit,
                if self.tools.tool == Tool::Limb { Color32::WHITE } else { color },
            );
        } else {
            let path = std::iter::successors(Some(hit.node), |&node| (node > 0).then(|| tree.parent(node)));
            let path: Vec<Pos2> = path.take(MOST_MARKED).map_while(at).collect();
            painter.extend(path.windows(2).map(|ends| Shape::line_segment([ends[0], ends[1]], (1.3, color))));
        }
        let start = at(tree.parent(hit.node))?;
        let tip = at(hit.node)?;
        outlined(painter, vec![start, tip], 3.5, color);
        painter.circle(tip, 3.5, Color32::WHITE, Stroke::new(1.5, color));
        Some(())
    }

    /// A branch with all that grows from it.
    fn mark_subtree(&self, painter: &Painter, hit: Hit, color: Color32) -> Option<()> {
        let (plant, transform) = self.plant_of(hit)?;
        let at = |node: usize| self.project(transform.transform_point3(plant.pose().positions[node]));
        let subtree = plant.tree().subtree(hit.node);
        let lines = subtree.clone().step_by(subtree.len().div_ceil(MOST_MARKED));
        for ends in lines.filter_map(|node| Some([at(plant.tree().parent(node))?, at(node)?])) {
            painter.line_segment(ends, Stroke::new(1.3, color));
        }
        Some(())
    }

    /// The arrow's length goes with the logarithm of the force, which spans many powers of ten.
    fn force_arrow(&self, painter: &Painter) -> Option<()> {
        let (point, force) = self.live.animation.force()?;
        let start = self.project(point)?;
        let ahead = self.project(point + force.try_normalize()? * self.view.camera.distance * 0.01)?;
        let heading = (ahead - start).normalized();
        let tip = start + heading * (30.0 + 22.0 * force.length().ln_1p() / std::f32::consts::LN_10);
        let neck = tip - heading * 13.0;
        let wing = heading.rot90() * 7.0;
        outlined(painter, vec![start, neck], 3.0, Color32::WHITE);
        painter.add(Shape::convex_polygon(
            vec![tip, neck - wing, neck + wing],
            Color32::WHITE,
            Stroke::new(1.0, SHADE),
        ));
        Some(())
    }

    /// The figures of the branch at hand, or else what the tool does.
    fn branch_card(&mut self, ui: &mut Ui) {
        let rows = self.branch_rows();
        let view = self.viewport.rect;
        let height = rows.as_ref().map_or(14.0, |rows| 20.0 * rows.len() as f32) + 36.0;
        let corner = view.with_min_y(view.bottom() - height);
        let mut ui = floating(ui, "branch", corner, Layout::top_down(Align::Min));
        theme::card(&ui).inner_margin(8).show(&mut ui, |ui| match rows {
            Some(rows) => {
                Grid::new("figures").min_row_height(16.0).min_col_width(56.0).spacing([8.0, 4.0]).show(
                    ui,
                    |ui| {
                        for (name, value) in rows {
                            ui.weak(name);
                            ui.label(value);
                            ui.end_row();
                        }
                    },
                );
            }
            None => {
                let flight = "W A S D Q Z fly, the button grabs, Escape lands.";
                let advice = if self.navigator.is_flying() { flight } else { self.tools.tool.help() };
                ui.add(Label::new(RichText::new(advice).small()).extend());
            }
        });
    }

    fn branch_rows(&mut self) -> Option<Vec<(&'static str, String)>> {
        let hit = self.tools.branch?;
        let (plant, transform) = self.plant_of(hit).map(|(plant, transform)| (plant.clone(), transform))?;
        let tree = plant.tree();
        let scale = transform.x_axis.length();
        let mut rows = vec![
            ("Branch", plant.adult_node(hit.node).to_string()),
            ("Order", self.tools.order(&plant, hit.node).to_string()),
            ("Length", metres(tree.segment(hit.node).length() * scale)),
            ("Radius", metres(tree.radii()[hit.node] * scale)),
        ];
        let force = self.live.animation.force();
        rows.extend(force.map(|(_, force)| ("Force", format!("{} N", short(force.length().into())))));
        Some(rows)
    }

    /// What is wrong with the present recipe, and then the news.
    fn messages(&mut self, ui: &mut Ui) {
        let can_undo = self.document.can_undo();
        let queue = &mut self.queue;
        let mut undo_button = |ui: &mut Ui| {
            if can_undo && ui.button("Undo the change").clicked() {
                queue.push(Command::Undo);
            }
        };
        match self.live.error.clone() {
            Some(fault) if fault.kind() == ErrorKind::Cancelled => {
                banner(
                    ui,
                    Tone::Warning,
                    "Growth was cancelled, so this is the last plant that grew.",
                    |ui| {
                        undo_button(ui);
                        if ui.button("Grow again").clicked() {
                            self.live.forget();
                        }
                    },
                );
            }
            Some(fault) => banner(ui, Tone::Error, &fault.to_string(), &mut undo_button),
            None => {}
        }
        if !self.live.warnings.is_empty() {
            let (shown, more) = self.live.warnings.split_at(self.live.warnings.len().min(3));
            let rest = (!more.is_empty()).then(|| format!("and {} more warnings", more.len()));
            let text = shown.iter().cloned().chain(rest).collect::<Vec<_>>().join("\n");
            banner(ui, Tone::Warning, &text, |ui| {
                if dismiss_button(ui) {
                    self.live.warnings.clear();
                }
                undo_button(ui);
            });
        }
        self.notices.show(ui);
    }
}

/// A line with a dark edge, so that it shows on any ground.
fn outlined(painter: &Painter, points: Vec<Pos2>, width: f32, color: Color32) {
    painter.line(points.clone(), Stroke::new(width + 2.0, SHADE));
    painter.line(points, Stroke::new(width, color));
}

fn metres(length: f32) -> String {
    let (number, unit) = if length < 0.1 { (length * 1e3, "mm") } else { (length, "m") };
    format!("{} {unit}", significant(number.into(), 3))
}
