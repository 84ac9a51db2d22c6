//! The `compare` command.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::Shell;
use super::crown_options::CrownOptions;
use super::method_options::MethodOptions;
use super::plant_options::{parse_setting, parse_up};
use crate::chart::write_comparison;
use crate::error::{Error, Result};
use crate::generators::Registry;
use crate::geom::Up;
use crate::metrics::stats::significant;
use crate::params::Value;
use crate::recipe::CrownSpec;
use crate::study::figures::{
    self, BRANCHES, DISSIMILARITY, GAP_FOR_WOOD, LENGTH, MEMORY, ODDNESS, TIME, TROUBLES,
};
use crate::study::{Comparison, Entry, Group, Program, Reference, Results, Scope, Status};
use crate::system;

#[derive(clap::Args)]
pub struct Args {
    /// Generators, presets, recipes, skeletons or folders of them, each as NAME, NAME:classic or NAME:KEY=VALUE
    /// [default: every generator that fills a crown]
    #[arg(long, visible_alias = "presets", alias = "generator", value_name = "LIST")]
    generators: Vec<String>,
    #[command(flatten)]
    methods: MethodOptions,
    /// Also run each in its published form, where it has one
    #[arg(long)]
    classic: bool,
    /// Set a parameter in every generator that has it
    #[arg(long, value_name = "KEY=VALUE", value_parser = parse_setting)]
    set: Vec<(String, Value)>,
    /// The shapes to fill: files, built-in names or `none` [default: teapot, or each reference's envelope]
    #[arg(long, alias = "crowns", value_name = "LIST")]
    crown: Vec<String>,
    #[command(flatten)]
    placing: CrownOptions,
    /// Rank the generators by their likeness to these scans, or to those in a folder
    #[arg(long, value_name = "SCAN", num_args = 1..)]
    reference: Vec<String>,
    /// Which tree of each reference file: a number from 1, a name, or `all` [default: the first]
    #[arg(long, value_name = "N|NAME", requires = "reference")]
    pick: Option<String>,
    /// First tune each entry to each reference, with this many evaluations
    #[arg(long, value_name = "N", requires = "reference")]
    tune: Option<usize>,
    /// The up axis of the crown files or the references [default: y, or a scan's own]
    #[arg(long, value_name = "y|z", value_parser = parse_up)]
    up: Option<Up>,
    /// The sizes [default: 1000,10000,100000; with a reference, as much wood as it has]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_branches)]
    branches: Vec<usize>,
    /// The sizes as metres of wood
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_length, conflicts_with = "branches")]
    length: Vec<f64>,
    /// Run this many seeds
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    seeds: u64,
    /// Start the seeds from this one
    #[arg(long, value_name = "N", default_value_t = 1)]
    first_seed: u32,
    /// Time each run this often, and take the median
    #[arg(long, value_name = "N", default_value_t = 3)]
    repeats: usize,
    /// Show the leaves in the pictures
    #[arg(long)]
    leaves: bool,
    /// Leave the pictures out
    #[arg(long, conflicts_with = "leaves")]
    no_pictures: bool,
    /// The folder for the tables, the charts and the report
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    let (programs, grower) = args.methods.programs(shell)?;
    let comparison = shell.with_progress(|| plan(&args, programs, grower.registry(), shell))?;
    shell.inputs.add(comparison.crowns.iter().map(|crown| &crown.shape));
    comparison.check_output(&args.output)?;
    let results = shell.with_progress(|| {
        let mut results = comparison.run(&grower, &shell.job, &mut |_| {})?;
        if args.no_pictures {
            results.drop_pictures();
        }
        if !results.runs.is_empty() {
            write_comparison(
                &results,
                &args.output,
                &comparison.command(&args.output, &shell.job),
                &shell.job,
            )?;
        }
        if shell.job.is_cancelled() && !results.runs.is_empty() {
            shell.job.warn(format!("the report has only {} of {} runs", results.runs.len(), results.planned));
        }
        shell.job.check().map(|()| results)
    })?;
    if let Some(run) =
        results.runs.first().filter(|_| results.runs.iter().all(|run| run.outcome.status == Status::Failed))
    {
        return Err(Error::input(format!("every run failed; the first says: {}", run.outcome.note)));
    }
    print(&results, &args.output, shell)
}

/// `10,000` would otherwise be read as the sizes 10 and 0.
fn parse_branches(text: &str) -> Result<usize, String> {
    let number = parse_length(text).ok().filter(|number| number.fract() == 0.0);
    number
        .map(|number| number as usize)
        .ok_or("it takes whole numbers from 1, with commas only between them".into())
}

fn parse_length(text: &str) -> Result<f64, String> {
    let is_thousands = text.trim().starts_with('0') && !text.trim().starts_with("0.");
    let number = Value::from(text).as_number().filter(|number| *number > 0.0 && !is_thousands);
    number.ok_or("it takes numbers above 0, with commas only between them".into())
}

fn plan(args: &Args, programs: Vec<Program>, registry: &Registry, shell: &Shell) -> Result<Comparison> {
    let mut comparison = Comparison::new(registry);
    if !args.reference.is_empty() {
        comparison = comparison.against(references(args, shell)?);
    }
    if !args.crown.is_empty() {
        let crown = |shape: String| CrownSpec::default().with_shape(&shape);
        comparison.crowns = distinct(items(&args.crown)).into_iter().map(crown).collect();
    }
    if let Some(option) = args.placing.first_placing().filter(|_| comparison.crowns.is_empty()) {
        return Err(Error::input(format!(
            "--{option} cannot move a reference's envelope; name a crown with --crown"
        )));
    }
    comparison.crowns.iter_mut().for_each(|crown| args.placing.apply(crown, args.up));

    if args.generators.is_empty() {
        comparison.drop_entries_without_a_crown(registry);
    } else {
        let entries = items(&args.generators).map(|text| Entry::parse(&text, registry, &shell.job));
        comparison.entries = entries.collect::<Result<_>>()?;
    }
    programs.into_iter().for_each(|program| comparison.add_program(program));
    args.set.iter().try_for_each(|(key, value)| comparison.set(key, value, registry))?;
    if args.classic {
        comparison.add_classics(registry);
    }

    if !args.branches.is_empty() || !args.length.is_empty() {
        comparison.targets = distinct(args.branches.iter().copied());
        comparison.targets.sort_unstable();
        comparison.lengths = distinct(args.length.iter().copied());
        comparison.lengths.sort_unstable_by(f64::total_cmp);
    }
    comparison.seeds = (u64::from(args.first_seed)..).take(args.seeds as usize).collect();
    comparison.repeats = args.repeats;
    comparison.leaves = args.leaves;
    comparison.tuning = args.tune;
    Ok(comparison)
}

fn references(args: &Args, shell: &Shell) -> Result<Vec<Reference>> {
    let mut voxels = CrownSpec::default();
    args.placing.apply(&mut voxels, None);
    let mut references = Vec::new();
    for path in distinct(items(&args.reference)) {
        let found = Reference::open(path.as_ref(), args.up, args.pick.as_deref(), &shell.grower, &shell.job)?;
        references.extend(found.into_iter().map(|reference| reference.with_resolution(voxels.resolution)));
    }
    Ok(references)
}

/// The items of some lists with commas. A file's own name may hold a comma.
fn items(lists: &[String]) -> impl Iterator<Item = String> {
    lists.iter().flat_map(|list| {
        let is_file = system::exists(list)
            || list.match_indices(':').any(|(at, _)| list[..at].contains(',') && system::exists(&list[..at]));
        if is_file {
            vec![list.clone()]
        } else {
            list.split(',').map(|name| name.trim().to_owned()).collect()
        }
    })
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

/// The medians, nearest first when there is a reference, and the verdict.
fn print(results: &Results, folder: &Path, shell: &Shell) -> Result<()> {
    let mut groups: Vec<Group> = results.groups().collect();
    let mut shown = [BRANCHES, TIME, MEMORY, GAP_FOR_WOOD, ODDNESS];
    if !results.plan.references.is_empty() {
        shown = [DISSIMILARITY, LENGTH, TIME, GAP_FOR_WOOD, ODDNESS];
        let nearness =
            |group: &Group| group.spread(DISSIMILARITY).map_or(f64::INFINITY, |spread| spread.median);
        groups.sort_by(|a, b| {
            a.first.place.site.cmp(&b.first.place.site).then(nearness(a).total_cmp(&nearness(b)))
        });
    }
    let path = folder.join("report.html").to_string_lossy().into_owned();
    let summary: Vec<_> = groups.iter().map(|group| json_row(results, group, folder)).collect();
    let verdict = results.verdict();
    let json = json!({
        "report": path, "runs": results.runs.len(), "machine": results.machine, "summary": summary, "verdict": verdict
    });
    shell.report(json, || {
        let name = |group: &Group| match results.sites.len() {
            1 => group.first.entry.clone(),
            _ => format!("{} in {}", group.first.entry, results.sites[group.first.place.site].name),
        };
        let width = groups.iter().map(|group| name(group).chars().count()).max().unwrap_or(0).max(9);
        let line = |name: &str, ok: &str, cells: [String; 5]| {
            format!("{name:<width$}{ok:>7}{}\n", cells.map(|cell| format!("{cell:>14}")).concat())
        };
        let rows = groups.iter().map(|group| {
            let ok = format!("{}/{}", figures::count(&group.outcomes(), Status::Ok), group.runs.len());
            let median =
                |figure| group.spread(figure).map_or("–".into(), |spread| significant(spread.median, 3));
            line(&name(group), &ok, shown.map(median))
        });
        let heading = line("generator", "ok", shown.map(|figure| figure.name.into()));
        format!("{heading}{}\n{}\n\nThe report is {path}", rows.collect::<String>(), verdict.join("\n- "))
    })
}

fn json_row(results: &Results, group: &Group, folder: &Path) -> serde_json::Value {
    let run = group.first;
    let mut row = json!({
        "entry": run.entry, "crown": results.crown_in(run, folder), "target": run.target,
        "method": results.provenances[run.place.entry], "reference": run.reference,
        "has_seen_reference": run.has_seen_reference,
    });
    for status in [Status::Ok].into_iter().chain(TROUBLES) {
        row[status.name().replace('-', "_")] = figures::count(&group.outcomes(), status).into();
    }
    for figure in results.figures() {
        row[figure.name] = group.spread(figure).map(|spread| spread.median).into();
    }
    for figure in [TIME, figures::GAP, GAP_FOR_WOOD, ODDNESS, DISSIMILARITY] {
        let scope = Scope { site: Some(run.place.site), size: run.place.size };
        let standing = results.standings_in(scope, figure)[run.place.entry];
        row[format!("{}_low", figure.name)] = standing.map(|standing| standing.low).into();
        row[format!("{}_high", figure.name)] = standing.map(|standing| standing.high).into();
        row[format!("{}_rank", figure.name)] = standing.and_then(|standing| standing.rank).into();
    }
    row
}
