//! One chart of lines and points, drawn by plotters as SVG.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;
use super::series::{DASHES, KEY_WIDTH};
use super::{Axis, Series, shortened};
use crate::error::{Error, Result};
use crate::files;

const WIDTH: u32 = 600;
const PLOT_HEIGHT: u32 = 400;
/// The height of a row of the legend, and of one name in a chart of names.
const ROW: u32 = 22;
/// The legend has two columns if no label has more letters than this.
const COLUMN_LETTERS: usize = 38;
/// The most letters in a name on the upright axis, and the width of one.
const NAME_LETTERS: usize = 28;
const LETTER_WIDTH: u32 = 8;
/// The most names along the level axis, and the letters that they share.
const MOST_NAMES: usize = 16;
const LEVEL_LETTERS: usize = 80;
const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const FAINT: RGBColor = RGBColor(0x66, 0x66, 0x66);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Plot<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// A line chart with a legend below it.
///
/// ```
/// use arborlab::chart::{Axis, Chart, Series};
///
/// let chart = Chart::new("Squares", Axis::linear("side (m)"), Axis::log("area (m²)"));
/// let svg = chart.with(Series::new("square", [(1.0, 1.0), (3.0, 9.0)])).to_svg()?;
/// assert!(svg.contains("area (m²)"));
/// # Ok::<(), arborlab::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    pub(super) title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    /// Whether `x` runs up the side, which leaves room for long names.
    is_sideways: bool,
    /// Named values of `y`, each drawn as a line across a sideways chart.
    marks: Vec<(&'static str, f64)>,
}

impl Chart {
    /// A chart with no series yet.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new(), is_sideways: false, marks: Vec::new() }
    }

    /// Adds a series.
    pub fn with(mut self, mut series: Series) -> Self {
        series.points.retain(|(x, y)| self.x.shows(*x) && self.y.shows(y.median));
        series.style.get_or_insert(self.series.len());
        self.series.push(series);
        self
    }

    /// The same chart with its names up the side, and some values marked.
    pub(super) fn sideways(self, marks: Vec<(&'static str, f64)>) -> Self {
        Self { is_sideways: true, marks, ..self }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.series.iter().all(|series| series.points.is_empty())
    }

    /// The text of an SVG file.
    pub fn to_svg(&self) -> Result<String> {
        let height =
            self.plot_height() + self.legend_columns().first().map_or(0, |rows| ROW * rows.len() as u32 + 8);
        let mut svg = String::new();
        let drawn = self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area());
        drawn.map_err(|error| Error::input(format!("the chart cannot be drawn: {error}")))?;
        Ok(svg)
    }

    /// Writes an SVG file.
    pub fn save(&self, path: &Path) -> Result<()> {
        files::write(path, self.to_svg()?)
    }

    fn plot_height(&self) -> u32 {
        if self.is_sideways {
            110 + (ROW + 6) * (self.x.name_count() + self.marks.len()) as u32
        } else {
            PLOT_HEIGHT
        }
    }

    fn legend_columns(&self) -> Vec<Vec<&Series>> {
        let labelled: Vec<&Series> = self.series.iter().filter(|series| !series.label.is_empty()).collect();
        let is_narrow = labelled.iter().all(|series| series.label.chars().count() <= COLUMN_LETTERS);
        let rows = labelled.len().div_ceil(if is_narrow { 2 } else { 1 });
        labelled.chunks(rows.max(1)).map(<[_]>::to_vec).collect()
    }

    fn draw(&self, page: &Area) -> Drawn {
        page.fill(&WHITE)?;
        page.draw_text(&shortened(&self.title, 64), &font(20), (14, 12))?;
        let (above, below) = page.split_vertically(self.plot_height());
        let mut plot = self.draw_axes(&above)?;
        self.draw_marks(&mut plot)?;
        for (index, series) in self.series.iter().enumerate() {
            self.draw_series(&mut plot, series, index)?;
        }
        let columns = self.legend_columns();
        for (area, column) in below.split_evenly((1, columns.len().max(1))).iter().zip(columns) {
            draw_legend(area, &column)?;
        }
        page.present()
    }

    fn draw_axes<'a, 'b>(
        &self,
        area: &'a Area<'b>,
    ) -> Result<Plot<'a, 'b>, DrawingAreaErrorKind<std::io::Error>> {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let trends = self.series.iter().filter_map(|series| series.trend).flatten().map(|(_, y)| y);
        let ys = points().flat_map(|(_, y)| [y.low, y.median, y.high]).chain(trends);
        let names = self.x.name_count();
        let letters =
            if self.is_sideways { NAME_LETTERS } else { LEVEL_LETTERS / names.clamp(1, MOST_NAMES) };
        let x = (self.x.spanning(points().map(|(x, _)| *x), letters), &self.x.title);
        let y = (self.y.spanning(ys.chain(self.marks.iter().map(|(_, y)| *y)), letters), &self.y.title);
        let ((level, level_title), (upright, upright_title)) = if self.is_sideways { (y, x) } else { (x, y) };
        let longest = self.x.longest_name().filter(|_| self.is_sideways);
        let mut plot = ChartBuilder::on(area)
            .margin_top(42 + 16 * self.marks.len() as u32)
            .margin_right(20)
            .margin_bottom(8)
            .margin_left(10)
            .x_label_area_size(44)
            .y_label_area_size(
                longest.map_or(68, |letters| 16 + LETTER_WIDTH * letters.min(NAME_LETTERS) as u32),
            )
            .build_cartesian_2d(level, upright)?;
        plot.configure_mesh()
            .x_labels(MOST_NAMES)
            .y_labels(names.max(1))
            .x_desc(shortened(level_title, 70))
            .y_desc(shortened(upright_title, 50))
            .label_style(font(15))
            .axis_desc_style(font(17))
            .bold_line_style(RGBColor(0xE6, 0xE6, 0xE6))
            .axis_style(INK)
            .draw()?;
        Ok(plot)
    }

    fn draw_marks(&self, plot: &mut Plot) -> Drawn {
        let rows = plot.y_range();
        let style = font(14).color(&FAINT).pos(Pos::new(HPos::Left, VPos::Bottom));
        for (lift, &(name, value)) in (0..self.marks.len() as i32).rev().zip(&self.marks) {
            let ends = [(value, rows.start), (value, rows.end)];
            plot.draw_series(DashedLineSeries::new(ends, DASHES[0], DASHES[1], FAINT.into()))?;
            let stalk = PathElement::new([(0, 0), (0, -16 * lift - 14)], FAINT);
            plot.draw_series([EmptyElement::at(ends[1])
                + stalk
                + Text::new(name, (4, -16 * lift - 3), &style)])?;
        }
        Ok(())
    }

    fn draw_series(&self, plot: &mut Plot, series: &Series, index: usize) -> Drawn {
        // Over names there is no line to follow, so each series steps aside from the others.
        let is_over_names = self.x.longest_name().is_some();
        let steps_aside = is_over_names && !self.is_sideways;
        let aside =
            if steps_aside { 0.5 * ((index as f64 + 0.5) / self.series.len() as f64 - 0.5) } else { 0.0 };
        let medians: Vec<(f64, f64)> = series.points.iter().map(|(x, y)| (x + aside, y.median)).collect();
        let line = series.trend.map_or(medians.clone(), Vec::from);
        let pen = series.color().stroke_width(2);
        if !is_over_names && series.dashed {
            plot.draw_series(DashedLineSeries::new(line, DASHES[0], DASHES[1], pen))?;
        } else if !is_over_names {
            plot.draw_series(LineSeries::new(line, pen))?;
        }
        let bars = series
            .points
            .iter()
            .filter(|(_, y)| y.low < y.high && self.y.shows(y.low) && self.y.shows(y.high));
        let color = series.color();
        if self.is_sideways {
            plot.draw_series(
                bars.map(|(x, y)| ErrorBar::new_horizontal(*x, y.low, y.median, y.high, color, 6)),
            )?;
        } else {
            plot.draw_series(
                bars.map(|(x, y)| ErrorBar::new_vertical(x + aside, y.low, y.median, y.high, color, 6)),
            )?;
        }
        let places = medians.into_iter().map(|(x, y)| if self.is_sideways { (y, x) } else { (x, y) });
        plot.draw_series(places.map(|at| series.marker(at, false)))?;
        Ok(())
    }
}

/// Plotters' own legend measures its text in the page of a browser, which a worker does not have.
fn draw_legend(area: &Area, column: &[&Series]) -> Drawn {
    const LEFT: i32 = 15;
    let style = font(15).pos(Pos::new(HPos::Left, VPos::Center));
    for (row, series) in (0..).zip(column) {
        let y = 14 + row * ROW as i32;
        area.draw(&series.marker((LEFT + KEY_WIDTH / 2, y), true))?;
        area.draw_text(&shortened(&series.label, 2 * COLUMN_LETTERS), &style, (LEFT + KEY_WIDTH + 8, y))?;
    }
    Ok(())
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&INK)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_log_axis_has_decades_and_a_name_stays_text() {
        let chart = Chart::new("<b>&\u{1}", Axis::log("branches"), Axis::linear("time (ms)"));
        let svg = chart
            .with(Series::new("<i>", [(0.0, 1.0), (10.0, 1.0), (1e5, f64::NAN), (1e5, 2.0)]))
            .to_svg()
            .unwrap();
        for text in ["&lt;b&gt;&amp; ", "&lt;i&gt;", "100", "1000", "10000", "time (ms)"] {
            assert!(svg.contains(&format!(">\n{text}\n</text>")), "{text}");
        }
    }

    #[test]
    fn no_data_one_point_and_extreme_values_all_draw() {
        for points in [
            vec![],
            vec![(0.0, 0.0)],
            vec![(1e-30, 5.0), (1e30, 5.0)],
            vec![(-1e308, 5.0), (1e308, 5.0)],
            vec![(1.0, 1e-9), (1.0 + 1e-12, 2e-9)],
        ] {
            for axis in [Axis::linear("x"), Axis::log("x")] {
                let svg = Chart::new("t", axis.clone(), axis)
                    .with(Series::new("s", points.clone()))
                    .to_svg()
                    .unwrap();
                assert!(svg.ends_with("</svg>\n") && svg.len() < 20_000);
            }
        }
    }
}
