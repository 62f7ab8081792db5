//! One file for each verb.
//!
//! Commands write results with `writeln!` and pass its error up, never with `println!`: a closed
//! pipe then ends the program quietly.

mod all;
mod check;
mod completions;
mod diff;
mod fetch;
mod history;
mod list;
mod report;
mod run;
mod verdict;

use anyhow::Result;
use clap::{Parser, Subcommand};

/// Benchmark time-series codecs, and compress and query your own data.
#[derive(Parser)]
#[command(name = "neats", version)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Fetch, run and report in one go
    All(all::Args),
    /// Download, verify and cache datasets
    Fetch(neats_datasets::TierArgs),
    /// Measure codecs on datasets, and write results.json
    Run(run::Args),
    /// Merge result files, and write tables, plots and the page
    Report(report::Args),
    /// Compare compressed sizes with a baseline; exit 1 on a regression
    Check(check::Args),
    /// Compare the sizes and speeds of two runs
    Diff(diff::Args),
    /// Draw each codec's size and relative speed over a series of runs
    History(history::Args),
    #[command(flatten)]
    Files(neats_files::Command),
    /// List the codecs, their options and the datasets
    List(list::Args),
    /// Print a script that completes these commands in a shell
    Completions(completions::Args),
    /// Do one job of a run, in a process of its own
    #[command(hide = true)]
    Worker,
}

impl Cli {
    pub fn run(self) -> Result<()> {
        match self.command {
            Command::All(args) => all::run(args),
            Command::Fetch(args) => fetch::run(args),
            Command::Run(args) => run::run(args),
            Command::Report(args) => report::run(args),
            Command::Check(args) => check::run(args),
            Command::Diff(args) => diff::run(args),
            Command::History(args) => history::run(args),
            Command::Files(command) => command.run(),
            Command::List(args) => list::run(args),
            Command::Completions(args) => completions::run(args),
            Command::Worker => crate::measure::serve(),
        }
    }
}
