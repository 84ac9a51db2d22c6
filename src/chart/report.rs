//! What the reports of a comparison and a sweep share: a page, and the files beside it.

use std::path::Path;

use image::DynamicImage;

use super::Chart;
use super::html::{Cell, Page};
use super::sheet::{Sheet, Tile};
use crate::error::Result;
use crate::files::{self, OutputFolder};
use crate::job::Job;
use crate::metrics::stats::significant;
use crate::render::save_picture;
use crate::study::Outcome;
use crate::study::figures::{self, Spread, TROUBLES};

/// The most rows in a table of the page. The CSV files have them all.
const MAX_ROWS: usize = 1000;

pub struct Report {
    pub page: Page,
    pub output: OutputFolder,
}

impl Report {
    pub fn new(title: &str, folder: &Path) -> Result<Self> {
        Ok(Self { page: Page::new(title), output: OutputFolder::open(folder, &[])? })
    }

    /// Adds a chart, and writes it as `name`.svg. One with no points is left out.
    pub fn chart(&mut self, name: &str, chart: &Chart, caption: &str) -> Result<()> {
        if chart.is_empty() {
            return Ok(());
        }
        let svg = chart.to_svg()?;
        let file = format!("{name}.svg");
        self.page.chart(&svg, &chart.title, &format!("{caption} ({file})"));
        files::write(&self.output.file(&file)?, svg)
    }

    /// Adds a table as LaTeX, and writes it as ranking.tex.
    pub fn latex(&mut self, table: &str) -> Result<()> {
        self.page.folded("This table as LaTeX (ranking.tex)", table);
        files::write(&self.output.file("ranking.tex")?, table)
    }

    /// Draws a contact sheet, and writes it as sheet.png. With no adapter it is left out.
    pub async fn draw_sheet<'a>(
        &mut self,
        rows: &'a [Vec<Tile>],
        columns: usize,
        leaves: bool,
        job: &Job,
    ) -> Result<Option<Sheet<'a>>> {
        if rows.is_empty() || job.is_cancelled() {
            return Ok(None);
        }
        match Sheet::draw(rows, columns, leaves, job).await {
            Ok(sheet) => {
                save_picture(
                    DynamicImage::from(sheet.joined()).into_rgba8(),
                    &self.output.file("sheet.png")?,
                )?;
                Ok(Some(sheet))
            }
            Err(error) => {
                job.warn(format!("the pictures are left out: {error}"));
                self.page.warning(&format!("The pictures are left out: {error}"));
                Ok(None)
            }
        }
    }

    pub fn table(&mut self, headings: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) {
        let mut rows = rows.into_iter();
        self.page.table(headings, rows.by_ref().take(MAX_ROWS));
        if rows.next().is_some() {
            self.page
                .warning(&format!("Only the first {MAX_ROWS} rows are here; the CSV files have them all."));
        }
    }

    /// Says how many runs did not end well, in the page and as a warning.
    pub fn note_troubles(&mut self, outcomes: &[&Outcome], job: &Job) {
        let cell = status_cell(outcomes);
        if cell.is_warning {
            self.page.warning(&format!(
                "Of {} runs: {}. They are listed below.",
                outcomes.len(),
                cell.detail
            ));
            job.warn(format!("of {} runs: {}; runs.csv says why", outcomes.len(), cell.detail));
        }
    }

    /// Ends with how to repeat the work, and writes report.html.
    pub fn finish(mut self, command: &str, machines: &[String]) -> Result<()> {
        self.page.heading("Repeating it");
        if !command.is_empty() {
            self.page.command(command);
        }
        machines.iter().for_each(|machine| self.page.paragraph(&format!("Timed on {machine}.")));
        files::write(&self.output.file("report.html")?, self.page.finish())?;
        self.output.finish()
    }
}

/// A median, over its quartiles or its interval.
pub fn spread_cell(spread: Option<Spread>) -> Cell {
    let Some(Spread { low, median, high }) = spread else { return Cell::text("–") };
    let short = |value: f64| significant((value * 1e4).round() / 1e4, 3);
    let detail =
        if short(low) == short(high) { String::new() } else { format!("{}–{}", short(low), short(high)) };
    Cell { text: short(median), detail, value: Some(median), ..Cell::default() }
}

/// How many runs ended well, over what became of the others.
pub fn status_cell(outcomes: &[&Outcome]) -> Cell {
    let counts = TROUBLES.map(|status| (figures::count(outcomes, status), status.name()));
    let troubles: Vec<String> =
        counts.iter().filter(|(n, _)| *n > 0).map(|(n, name)| format!("{n} {name}")).collect();
    let good = outcomes.len() - counts.iter().map(|(count, _)| count).sum::<usize>();
    Cell {
        text: format!("{good}/{}", outcomes.len()),
        detail: troubles.join(", "),
        value: Some(good as f64 / outcomes.len() as f64),
        is_warning: !troubles.is_empty(),
        is_best: false,
    }
}

/// The line under a picture.
pub fn tile_note(outcome: &Outcome) -> String {
    let size = outcome
        .metrics
        .as_ref()
        .map(|metrics| format!("{} branches, {} m", metrics.branches, significant(metrics.length, 3)));
    let trouble = TROUBLES.contains(&outcome.status).then(|| outcome.status.name().to_owned());
    size.into_iter().chain(trouble).collect::<Vec<_>>().join(", ")
}
