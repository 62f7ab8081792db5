//! `neats decompress`

use std::path::PathBuf;

use anyhow::Result;
use indicatif::ProgressBar;

use crate::output::{Destination, OutputFormat, Scan, StoredFile, progress_bar};

#[derive(clap::Args)]
pub struct Args {
    /// The .neats file, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write [default: one value a line on standard output]
    ///
    /// Its extension names the format: .txt, .csv, .tsv, .i8 to .i64, .u8 to .u64, .f32, .f64, .bin
    /// or .npy, each also with .gz, or .parquet. A value that the format cannot hold is an error.
    #[arg(
        short,
        long,
        value_name = "OUT",
        default_value = "-",
        hide_default_value = true
    )]
    output: PathBuf,
    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: Args) -> Result<()> {
    let format = OutputFormat::of(&args.output)?;
    let mut out = Destination::create(&args.output, &args.input, args.force)?;
    StoredFile::read(&args.input, |file, info| {
        let progress = if out.is_terminal() {
            ProgressBar::hidden()
        } else {
            let template = "{wide_bar} {human_pos} of {human_len} values, {eta} left";
            progress_bar(Some(info.len() as u64), template)?
        };
        format.write(&Scan::new(file, &info, progress)?, &mut out)
    })?;
    out.commit()
}
