//! The `neats` command.

mod commands;
mod measure;
mod whole_file;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    neats_files::exit_status(commands::Cli::parse().run()).into()
}
