//! One file for each verb.
//!
//! Commands write results with `writeln!` and pass its error up, never with `println!`: a closed
//! pipe then ends the program quietly.

mod all;
mod check;
mod diff;
mod fetch;
mod list;
mod report;
mod run;

use anyhow::Result;
use clap::Subcommand;

#[derive(Subcommand)]
pub enum Command {
    /// Fetch, run and report in one go
    All(all::Args),
    /// Download, verify and cache datasets
    Fetch(fetch::Args),
    /// Measure codecs on datasets, and write results.json
    Run(run::Args),
    /// Merge result files, and write tables, plots and the page
    Report(report::Args),
    /// Compare compressed sizes with a baseline; exit 1 on a regression
    Check(check::Args),
    /// Compare the sizes and speeds of two runs
    Diff(diff::Args),
    #[command(flatten)]
    Files(neats_files::Command),
    /// List the codecs, their options and the datasets
    List(list::Args),
    /// Do one job of a run, in a process of its own
    #[command(hide = true)]
    Worker,
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::All(args) => all::run(args),
            Self::Fetch(args) => fetch::run(args),
            Self::Run(args) => run::run(args),
            Self::Report(args) => report::run(args),
            Self::Check(args) => check::run(args),
            Self::Diff(args) => diff::run(args),
            Self::Files(command) => command.run(),
            Self::List(args) => list::run(args),
            Self::Worker => crate::measure::serve(),
        }
    }
}
