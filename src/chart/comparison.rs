//! The report of a comparison: the verdict first, and then the evidence.

use std::path::Path;

use super::comparison_charts::SiteCharts;
use super::html::Cell;
use super::ranking::Ranking;
use super::report::{Report, spread_cell, status_cell, tile_note};
use super::sheet::Tile;
use crate::error::Result;
use crate::job::Job;
use crate::metrics::stats::significant;
use crate::metrics::{NEAREST_REAL_TREE, REPEAT_FIT};
use crate::study::figures::{DISSIMILARITY, DISTANCE, GAP_FOR_WOOD, ODDNESS};
use crate::study::{Results, Run, Scope, Status};
use crate::system::{IN_BROWSER, least_timing};

/// The most trees in a row of the contact sheet.
const SHEET_COLUMNS: usize = 6;
/// With more crowns or scans than this, only the first few get charts of their own.
const MOST_CHARTED: usize = 8;

/// Writes a comparison's tables, its SVG charts, `sheet.png` and `report.html` into a folder, and
/// removes what an earlier report left there. `command` is shown as the way to repeat it, unless it
/// is empty.
pub fn write_comparison(results: &Results, folder: &Path, command: &str, job: &Job) -> Result<()> {
    pollster::block_on(write_comparison_async(results, folder, command, job))
}

pub(crate) async fn write_comparison_async(
    results: &Results,
    folder: &Path,
    command: &str,
    job: &Job,
) -> Result<()> {
    let mut report = Report::new(&title(results), folder)?;
    results.write_tables_into(&mut report.output, folder)?;
    report.page.verdict(&results.verdict());
    if !results.is_complete() {
        report.page.warning(&format!(
            "It was stopped after {} of {} runs.",
            results.runs.len(),
            results.planned
        ));
    }
    report.note_troubles(&results.runs.iter().map(|run| &run.outcome).collect::<Vec<_>>(), job);
    add_ranking(&mut report, results)?;
    add_pictures(&mut report, results, job).await?;
    for (site, name) in results.sites.iter().map(|site| &site.name).enumerate().take(MOST_CHARTED) {
        report.page.heading(&format!("Speed and quality: {name}"));
        SiteCharts { results, site, name }.add_to(&mut report)?;
    }
    add_other_rankings(&mut report, results);
    add_figures(&mut report, results);
    add_troubles(&mut report, results);
    add_method(&mut report, results);
    report.finish(command, &[results.machine.to_string()])
}

fn title(results: &Results) -> String {
    let names: Vec<&str> = results.sites.iter().map(|site| site.name.as_str()).collect();
    match (results.plan.references.len(), names.len()) {
        (0, _) => format!("Tree generators compared: {}", names.join(", ")),
        (_, 1..=3) => format!("Tree generators against {}", names.join(", ")),
        (references, _) => format!("Tree generators against {references} trees"),
    }
}

/// The ranking that the verdict is made from.
fn add_ranking(report: &mut Report, results: &Results) -> Result<()> {
    let ranking = Ranking::new(results, results.widest_scope());
    let has_reference = !results.plan.references.is_empty();
    report.page.heading("Ranking");
    report.page.paragraph(
        "Each figure is a median, over its 95% bootstrap interval and its rank. Less is better. Entries that \
         cannot be told apart share a rank, and those of rank 1 are marked.",
    );
    let latex = ranking.add_table(report);
    if has_reference {
        report.page.paragraph(&format!(
            "Two marks for a dissimilarity: repeat fits of one scan are usually {REPEAT_FIT} apart, and the nearest \
             other real tree is usually at {NEAREST_REAL_TREE}."
        ));
    }
    report.latex(&latex)?;
    let charts = [
        (DISSIMILARITY, "Nearest in form", "0 is the reference's own form."),
        (ODDNESS, "Most like a real tree", "0 is within the range of scanned trees."),
        (
            GAP_FOR_WOOD,
            "Best filling for its wood",
            "1 is the gap that the same wood leaves when scattered at random.",
        ),
        (
            DISTANCE,
            "The older distance",
            "It is blind to thickness and direction, and is kept for earlier studies.",
        ),
    ];
    for (figure, title, caption) in charts {
        ranking.add_chart(report, figure, title, caption)?;
    }
    if has_reference {
        report.page.heading("What separates each entry from the reference");
        report.page.paragraph(
            "Under each figure are the entry's value, the reference's, and the difference in standard deviations \
             among real trees.",
        );
        ranking.add_differences(report);
    }
    Ok(())
}

/// The rankings at each crown and size that the first one does not show.
fn add_other_rankings(report: &mut Report, results: &Results) {
    let scope_of = |run: &Run| Scope { site: Some(run.place.site), size: run.place.size };
    let blocks = results.runs.chunk_by(|a, b| scope_of(a) == scope_of(b)).map(|block| &block[0]);
    let mut others = blocks.filter(|run| scope_of(run) != results.widest_scope()).peekable();
    if others.peek().is_some() {
        report.page.heading("Ranking at each crown and size");
    }
    for run in others {
        report.page.subheading(&terms(results, run));
        Ranking::new(results, scope_of(run)).add_table(report);
    }
}

fn terms(results: &Results, run: &Run) -> String {
    let name = &results.sites[run.place.site].name;
    run.size.map_or_else(|| name.clone(), |size| format!("{name}, {size}"))
}

/// A row for each crown and size: the reference if there is one, and then each entry.
async fn add_pictures(report: &mut Report, results: &Results, job: &Job) -> Result<()> {
    let mut rows = Vec::new();
    let mut titles = Vec::new();
    let mut cameras = 0..;
    for row in results.samples.chunks(results.plan.entries.len()) {
        let site = &results.sites[row[0].0.place.site];
        // Trees with no crown have sizes of their own, which say nothing.
        let shared = cameras.next().unwrap_or_default();
        let mut camera = || if site.spec.is_none() { cameras.next().unwrap_or_default() } else { shared };
        let mut tiles = Vec::new();
        if let Some(reference) = &site.reference {
            let note = format!("the reference: {} m of wood", significant(reference.metrics.length, 3));
            tiles.push(Tile {
                plant: Some(reference.plant.clone()),
                label: reference.name.clone(),
                note,
                camera: camera(),
            });
        }
        for (run, plant) in row {
            tiles.push(Tile {
                plant: plant.clone(),
                label: run.entry.clone(),
                note: tile_note(&run.outcome),
                camera: camera(),
            });
        }
        rows.push(tiles);
        titles.push(terms(results, &row[0].0));
    }
    if let Some(sheet) = report.draw_sheet(&rows, SHEET_COLUMNS, results.plan.leaves, job).await? {
        report.page.heading("The trees");
        report.page.paragraph(&format!("Those of seed {}. (sheet.png)", results.plan.seeds[0]));
        for (title, row) in titles.iter().zip(&sheet.rows) {
            report.page.subheading(title);
            report.page.tiles(
                row.iter().map(|(tile, picture)| (picture, tile.label.as_str(), tile.note.as_str())),
            )?;
        }
    }
    Ok(())
}

fn add_figures(report: &mut Report, results: &Results) {
    report.page.heading("All figures");
    report.page.paragraph(
        "Medians over the seeds, above their first and third quartiles. Click a heading to sort. summary.csv has \
         this table with intervals and ranks, and runs.csv every run.",
    );
    let figures = results.figures();
    let headings =
        ["entry", "crown", "size", "runs ok"].into_iter().chain(figures.iter().map(|figure| figure.title));
    let rows = results.groups().map(|group| {
        let spreads = figures.iter().map(|&figure| spread_cell(group.spread(figure)));
        names(results, group.first)
            .into_iter()
            .chain([status_cell(&group.outcomes())])
            .chain(spreads)
            .collect()
    });
    report.table(&headings.collect::<Vec<_>>(), rows);
}

fn names(results: &Results, run: &Run) -> [Cell; 3] {
    let size = run
        .size
        .map_or(Cell::text("its own"), |size| Cell { value: Some(size.amount()), ..Cell::text(size) });
    [Cell::text(&run.entry), Cell::text(&results.sites[run.place.site].name), size]
}

fn add_troubles(report: &mut Report, results: &Results) {
    let mut runs = results.runs.iter().filter(|run| run.outcome.status != Status::Ok).peekable();
    if runs.peek().is_none() {
        return;
    }
    report.page.heading("Runs that did not end well");
    let rows = runs.map(|run| {
        let seed = Cell { value: Some(run.seed as f64), ..Cell::text(run.seed) };
        let [status, note] = [run.outcome.status.name(), &run.outcome.note].map(Cell::text);
        names(results, run).into_iter().chain([seed, status, note]).collect()
    });
    report.table(&["entry", "crown", "size", "seed", "status", "why"], rows);
}

fn add_method(report: &mut Report, results: &Results) {
    let plan = &results.plan;
    report.page.heading("Method");
    report.page.paragraph(&format!(
        "Each generator's own size parameter is calibrated until its finished tree has the number of branches \
         within 10%, or the length of wood within 5%. Those runs are the warm-up, and are not timed. For each \
         crown, size and seed the generators then take turns, one at a time and in rotating order; a run's time \
         is the median of its turns, which number {}. It covers one whole growth, from seeding to the finished \
         tree with its radii. Memory is counted in a further, untimed run. A tree from a file has no time, and \
         counts once. Off-target and truncated runs count in the medians; truncated ones are left out of the \
         slopes, and failed ones have no figures.",
        plan.repeats
    ));
    if IN_BROWSER {
        report.page.paragraph(&format!(
            "These times were taken in a browser, on one thread, and are not those of the desktop program. A \
             browser's clock is coarse, so a short turn was repeated until it had lasted {} ms, and its mean \
             counts. A browser tells neither the processor's time nor the load of other programs.",
            significant(least_timing().as_secs_f64() * 1e3, 2)
        ));
    }
    report.page.paragraph(
        "In one crown, an entry is told from the leader of its rank when their intervals do not meet. Over several \
         crowns or scans, it is told by the interval of their differences, case by case. Times must also differ by 5%.",
    );
    if let Some(evaluations) = plan.tuning {
        report.page.paragraph(&format!(
            "Each entry was first tuned to each reference with {evaluations} evaluations, on other seeds than these."
        ));
    }
    for site in results.sites.iter().filter(|site| !site.spec.is_none()) {
        let crown = &site.spec;
        let place = match crown.as_is {
            true => "stands as it is in its file".into(),
            false => format!("is {} m on its longest side and {} m above the ground", crown.size, crown.base),
        };
        let time = match site.voxelize_ms > 0.0 {
            true => format!(", which took {} ms and are shared by all", significant(site.voxelize_ms, 3)),
            false => String::new(),
        };
        report.page.paragraph(&format!(
            "The crown of {} {place}. It has {}³ voxels{time}.",
            site.name, crown.resolution
        ));
    }
}
