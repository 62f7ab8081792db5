//! `neats decompress`

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueHint;
use indicatif::ProgressBar;

use super::columns::Columns;
use super::output::OutputArgs;
use crate::output::{OutputFormat, Scan, progress_bar};
use crate::stored::StoredFile;
use crate::table::select;
use crate::usage::Usage;

const OUTPUT_HELP: &str = "The file to write [default: one value a line on standard output], or for a table one row a line";
const FORMATS: &str = "Its extension names the format: .txt, .csv, .tsv, .i8 to .i64, .u8 to .u64, \
    .f32, .f64, .bin or .npy, each also with .gz, or .parquet. A value that the format cannot hold \
    is an error. Text and Parquet take a whole table, and the others one of its columns.";

#[derive(clap::Args)]
#[command(mut_arg("output", |arg| arg.help(OUTPUT_HELP).long_help(format!("{OUTPUT_HELP}\n\n{FORMATS}"))))]
pub struct Args {
    /// The .neats file, or - for standard input
    #[arg(value_name = "IN", value_hint = ValueHint::FilePath)]
    input: PathBuf,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    columns: Columns,
}

pub fn run(args: Args) -> Result<()> {
    let format = OutputFormat::of(args.output.path())?;
    let mut out = args.output.create(&args.input)?;
    StoredFile::read(&args.input, |file, table| {
        let progress = if out.is_terminal() {
            ProgressBar::hidden()
        } else {
            let template = "{wide_bar} {human_pos} of {human_len} rows, {eta} left";
            progress_bar(Some(table.len() as u64), template)?
        };
        let fields = args.columns.or_all(&table)?;
        match fields[..] {
            _ if format.takes_rows_of(&table) => {
                file.expect_pass();
                let everything = std::iter::once(0..table.len()).collect();
                let rows = select(&table, &fields, everything)?;
                format.write_rows(rows, file, &progress, &mut out)
            }
            [field] => format.write(&Scan::new(file, &table, field, progress)?, &mut out),
            _ => bail!(Usage(
                "that format holds one column: choose it with --column, or write .csv or .parquet"
                    .into()
            )),
        }
    })?;
    out.commit()
}
