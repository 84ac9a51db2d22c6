//! The `arborlab` program. Commands edit recipes and show results, and hold no algorithm.

mod compare;
mod crown_options;
mod derive;
mod edit_options;
mod export_options;
mod fit;
mod grow;
mod list;
mod measure;
mod method_options;
mod picture_options;
mod plant_options;
mod procedural;
mod shell;
mod sweep;
mod tune;
mod unused_options;
mod voxelize;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::error::Result;
use crate::files::Inputs;
use crate::generators::Registry;
use crate::job::{Job, Limits};
use crate::recipe::Grower;
use crate::system;
use shell::Shell;

const EXAMPLES: &str = "Examples:
  arborlab                                        open the window, with a tree in the teapot
  arborlab grow oak -o oak.png -o oak.glb         draw and export a preset
  arborlab grow --crown bear --generator fractal --branches 10000 -o bear.png
  arborlab compare --crown teapot -o comparison   time every generator, and write a report";

/// A procedural tree modelling lab. With no command, it opens its window.
#[derive(Parser)]
#[command(name = "arborlab", version, after_help = EXAMPLES)]
struct Cli {
    /// A crown, recipe, grammar, skeleton, garden or preset to open in the window
    file: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
    /// Print one JSON value and nothing else
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// Threads to work on [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "Global options")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// The most modules in an L-system's word
    #[arg(long, global = true, value_name = "N", help_heading = "Global options")]
    #[arg(default_value_t = Limits::default().modules)]
    max_modules: usize,
    /// The most branches in one tree
    #[arg(long, global = true, value_name = "N", help_heading = "Global options")]
    #[arg(default_value_t = Limits::default().branches)]
    max_branches: usize,
}

#[derive(Subcommand)]
enum Command {
    /// Grow one plant or a garden, and draw or export it
    Grow(Box<grow::Args>),
    /// Turn a crown into voxels
    Voxelize(voxelize::Args),
    /// Name the built-in generators, presets and crowns
    List,
    /// Describe a generator's parameters
    Params(list::ParamsArgs),
    /// Print a completion script for a shell
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Print the word that a grammar derives
    Derive(derive::Args),
    /// Print the metrics of a skeleton or a recipe
    Measure(Box<measure::Args>),
    /// Run generators side by side, and write a report
    Compare(Box<compare::Args>),
    /// Vary parameters as a study file says
    Sweep(sweep::Args),
    /// Find the parameters with which a generator comes nearest to a scanned tree
    Tune(tune::Args),
    /// Find an L-system that draws a picture
    Fit(fit::Args),
    /// Answer a RenderMan renderer's RunProgram requests
    Procedural(procedural::Args),
}

/// Runs the program on the process's arguments, with these generators.
pub fn main(registry: Registry) -> ExitCode {
    main_with(std::env::args_os(), registry)
}

/// The same on other arguments, of which the first is the program's name. It takes over the process's
/// Ctrl+C, and ends the process if the arguments are wrong.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>, registry: Registry) -> ExitCode {
    let matches = Cli::command().get_matches_from(arguments);
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let given = unused_options::given(&Cli::command(), &matches);
    let limits = Limits { modules: cli.max_modules, branches: cli.max_branches.min(u32::MAX as usize / 2) };
    let job = Job::new().with_limits(limits);
    let mut shell =
        Shell { grower: Grower::new(registry), job, inputs: Inputs::watch(), given, json: cli.json };
    let outcome = run(cli, &mut shell);
    let warnings = shell.job.take_warnings().into_iter().map(|warning| format!("warning: {warning}"));
    for line in warnings.chain(outcome.as_ref().err().map(|error| format!("error: {error}"))) {
        // With standard error closed there is nobody left to tell.
        let _ = writeln!(std::io::stderr(), "{line}");
    }
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run(cli: Cli, shell: &mut Shell) -> Result<()> {
    if let Some(threads) = cli.threads {
        system::set_thread_count(threads.into())?;
    }
    let Some(command) = cli.command else {
        return crate::app::run(shell.grower.registry().clone(), cli.file.as_deref());
    };
    cancel_on_interrupt(shell.job.clone());
    // From here on, nothing that a command writes can replace a file that it has read.
    shell.inputs = Inputs::enforce();
    let shell = &*shell;
    match command {
        Command::Grow(args) => grow::run(*args, shell),
        Command::Voxelize(args) => voxelize::run(args, shell),
        Command::List => list::list(shell),
        Command::Params(args) => list::params(args, shell),
        Command::Completions { shell: kind } => {
            let mut script = Vec::new();
            clap_complete::generate(kind, &mut Cli::command(), "arborlab", &mut script);
            shell.print(&String::from_utf8_lossy(&script))
        }
        Command::Derive(args) => derive::run(args, shell),
        Command::Measure(args) => measure::run(*args, shell),
        Command::Compare(args) => compare::run(*args, shell),
        Command::Sweep(args) => sweep::run(args, shell),
        Command::Tune(args) => tune::run(args, shell),
        Command::Fit(args) => fit::run(args, shell),
        Command::Procedural(args) => procedural::run(args, shell),
    }
}

/// The first Ctrl+C lets the job stop and keep what it can; the second ends the process.
fn cancel_on_interrupt(job: Job) {
    // Without a handler Ctrl+C simply ends the process, which loses no file either.
    let _ =
        ctrlc::set_handler(move || if job.is_cancelled() { std::process::exit(130) } else { job.cancel() });
}
