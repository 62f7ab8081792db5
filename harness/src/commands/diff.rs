//! `neats diff`: two runs side by side.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;

use super::verdict::Output;
use neats_report::results::Results;
use neats_report::tracking::{Comparison, Limit};

#[derive(clap::Args)]
pub struct Args {
    /// The earlier results.json
    #[arg(value_hint = ValueHint::FilePath)]
    old: PathBuf,
    /// The later results.json
    #[arg(value_hint = ValueHint::FilePath)]
    new: PathBuf,

    /// List every figure of every codec and dataset, changed or not
    #[arg(long)]
    all: bool,

    /// Exit with 1 if a codec's mean is worse by more than these percentages: `size=0.5,decompress=15`
    #[arg(long, value_name = "MEASURE=PERCENT", value_delimiter = ',')]
    fail_on: Vec<Limit>,

    /// First divide speeds by this codec's in the same run, so that a slower machine is no regression
    #[arg(long, value_name = "CODEC")]
    relative_to: Option<String>,

    #[command(flatten)]
    output: Output,
}

pub fn run(args: Args) -> Result<()> {
    let old = Results::read(&args.old)?;
    let new = Results::read(&args.new)?;
    let yardstick = args.relative_to.as_deref();
    let findings = Comparison::new(&old, &new, yardstick)?.describe(&args.fail_on, args.all);
    args.output.tell(findings, &new, yardstick)
}
