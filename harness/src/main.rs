//! The `neats` command.

mod commands;
mod datasets;
mod measure;
mod report;
mod results;
mod text;

use std::process::ExitCode;

use clap::Parser;
use neats_files::{input, output, usage};

use commands::Command;

/// Benchmark time-series codecs, and compress and query your own data.
#[derive(Parser)]
#[command(name = "neats", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    neats_files::exit_status(Cli::parse().command.run()).into()
}
