//! `neats history`: each codec over a series of runs.

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::ValueHint;

use crate::whole_file;
use neats_report::results::Results;
use neats_report::tracking::history::{self, PLOT_FILE};

#[derive(clap::Args)]
pub struct Args {
    /// Results or baselines, the earliest first. Results are sorted by when they began
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Write DIR/history.md and DIR/history.svg
    #[arg(long, value_name = "DIR", default_value = "results/history", value_hint = ValueHint::DirPath)]
    out: PathBuf,

    /// The codec that speeds are divided by [default: zstd, or else the first that every run timed]
    #[arg(long, value_name = "CODEC")]
    relative_to: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let runs = args
        .files
        .into_iter()
        .map(|path| Results::read(&path).map(|run| (path, run)));
    let history = history::of(runs.collect::<Result<_>>()?, args.relative_to.as_deref())?;
    fs::create_dir_all(&args.out)
        .with_context(|| format!("cannot create {}", args.out.display()))?;
    whole_file::write(&args.out.join(PLOT_FILE), history.svg.as_bytes())?;
    let page = args.out.join("history.md");
    whole_file::write(&page, history.markdown.as_bytes())?;
    Ok(writeln!(
        io::stderr(),
        "Wrote {}, and the plot beside it",
        page.display()
    )?)
}
