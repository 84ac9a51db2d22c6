//! The charts and the report of a sweep.

use std::path::Path;

use super::html::Cell;
use super::report::{Report, spread_cell, status_cell, tile_note};
use super::sheet::Tile;
use super::{Axis, Chart, Series};
use crate::error::Result;
use crate::job::Job;
use crate::params::Value;
use crate::study::figures::{self, Figure};
use crate::study::{Status, Sweep};

/// The most lines in one chart.
const MAX_SERIES: usize = 16;

/// Writes a gathered sweep's tables, its SVG charts, `sheet.png` and `report.html` into a folder,
/// and removes what an earlier report left there. `command` is shown as the way to repeat it.
pub fn write_sweep(sweep: &Sweep, folder: &Path, pictures: bool, command: &str, job: &Job) -> Result<()> {
    let study = sweep.study;
    let mut report = Report::new(&study.title, folder)?;
    sweep.write_tables_into(&mut report.output)?;
    let outcomes: Vec<_> = (0..study.points()).flat_map(|point| sweep.outcomes(point)).collect();
    report.page.paragraph(&format!(
        "Runs: {}; settings: {}. Each figure is a median over the seeds; bars and small print give the first \
         and third quartiles.",
        outcomes.len(),
        study.points()
    ));
    report.note_troubles(&outcomes, job);
    if pictures {
        job.set_stage("growing the pictures' trees");
        let tile = |&point: &usize| {
            let label = describe(sweep, point, 0);
            let note = tile_note(sweep.outcomes(point)[0]);
            Ok(Tile { plant: sweep.sample(point)?, label, note, camera: 0 })
        };
        let rows: Vec<Vec<Tile>> =
            sweep.grid().iter().map(|row| row.iter().map(tile).collect()).collect::<Result<_>>()?;
        let caption = format!("The trees of seed {}, all from one camera. (sheet.png)", study.seeds[0]);
        // A grid's rows and columns have a meaning, so it does not wrap.
        if let Some(sheet) = pollster::block_on(report.draw_sheet(&rows, usize::MAX, study.leaves, job))? {
            report.page.picture(&sheet.joined(), &caption)?;
        }
    }
    report.page.heading("Charts");
    let lines = study.points() / study.axes[0].values.len();
    if lines > MAX_SERIES {
        report.page.warning(&format!("Each chart has only the first {MAX_SERIES} of {lines} lines."));
    }
    for &figure in &study.charts {
        report.chart(figure.name, &chart(sweep, figure, lines.min(MAX_SERIES)), "Medians and quartiles.")?;
    }
    add_tables(&mut report, sweep);
    report.finish(command, &sweep.machines())
}

/// The settings at a point, without the first `skipped` axes.
fn describe(sweep: &Sweep, point: usize, skipped: usize) -> String {
    let settings = sweep
        .study
        .values(point)
        .skip(skipped)
        .map(|(axis, value)| format!("{} = {}", axis.key, short(value)));
    settings.collect::<Vec<_>>().join(", ")
}

fn short(value: &Value) -> String {
    match value {
        Value::Number(number) => crate::metrics::stats::significant(*number, 4),
        other => other.to_string(),
    }
}

/// A figure against the first axis, with a line for each setting of the others.
fn chart(sweep: &Sweep, figure: Figure, lines: usize) -> Chart {
    let axis = &sweep.study.axes[0];
    let title = if axis.unit.is_empty() { axis.key.clone() } else { format!("{} ({})", axis.key, axis.unit) };
    let width = axis.values.len();
    let (x, places) = match axis.values.iter().map(Value::as_number).collect::<Option<Vec<f64>>>() {
        Some(numbers) => (Axis::suited(title, 20.0, numbers.clone()), numbers),
        None => (
            Axis::names(title, axis.values.iter().map(short).collect()),
            (0..width).map(|i| i as f64).collect(),
        ),
    };
    let spread = |point: usize| figure.spread(&sweep.outcomes(point));
    let y = Axis::suited(figure.title, 50.0, (0..lines * width).filter_map(spread).map(|spread| spread.low));
    let series = (0..lines).map(|line| {
        let mut points: Vec<_> =
            (0..width).filter_map(|at| Some((places[at], spread(line * width + at)?))).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series::of_spreads(describe(sweep, line * width, 1), points)
    });
    series.fold(Chart::new(&sweep.study.title, x, y), Chart::with)
}

fn add_tables(report: &mut Report, sweep: &Sweep) {
    let study = sweep.study;
    let keys = || study.axes.iter().map(|axis| axis.key.as_str());
    let settings = |point: usize| {
        study.values(point).map(|(_, value)| Cell { value: value.as_number(), ..Cell::text(short(value)) })
    };
    report.page.heading("Figures");
    report.page.paragraph("Click a heading to sort. summary.csv has this table, and runs.csv every run.");
    let figures = [figures::FIRST.into(), study.later_figures()].concat();
    let headings: Vec<&str> =
        keys().chain(["runs ok"]).chain(figures.iter().map(|figure| figure.title)).collect();
    let rows = (0..study.points()).map(|point| {
        let outcomes = sweep.outcomes(point);
        let spreads = figures.iter().map(|figure| spread_cell(figure.spread(&outcomes)));
        settings(point).chain([status_cell(&outcomes)]).chain(spreads).collect()
    });
    report.table(&headings, rows);

    let runs = (0..study.points())
        .flat_map(|point| study.seeds.iter().zip(sweep.outcomes(point)).map(move |run| (point, run)));
    let mut troubles = runs.filter(|(_, (_, outcome))| outcome.status != Status::Ok).peekable();
    if troubles.peek().is_some() {
        report.page.heading("Runs that did not end well");
        let rows = troubles.map(|(point, (seed, outcome))| {
            settings(point)
                .chain([Cell::text(seed), Cell::text(outcome.status.name()), Cell::text(&outcome.note)])
                .collect()
        });
        report.table(&keys().chain(["seed", "status", "why"]).collect::<Vec<_>>(), rows);
    }
}
