//! How `check` and `diff` tell their outcome.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueHint;

use crate::whole_file;
use neats_report::results::Results;
use neats_report::tracking::{Findings, Format, benchmark_action};

#[derive(clap::Args)]
pub struct Output {
    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Also write the new means for github-action-benchmark, as its customSmallerIsBetter
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    benchmark_json: Option<PathBuf>,
}

impl Output {
    /// Fails as the findings do, even if nobody reads them.
    pub fn tell(&self, findings: Findings, new: &Results, yardstick: Option<&str>) -> Result<()> {
        let printed = write!(io::stdout(), "{}", findings.render(self.format));
        if let Some(path) = &self.benchmark_json {
            whole_file::write(path, benchmark_action::json(new, yardstick).as_bytes())?;
        }
        match findings.failure {
            Some(failure) => bail!(failure),
            None => Ok(printed?),
        }
    }
}
