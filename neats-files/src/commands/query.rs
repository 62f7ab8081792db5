//! `neats query`

use std::num::NonZeroU64;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;
use indicatif::ProgressBar;
use neats_core::{ColumnType, Table};

use super::columns::Columns;
use super::output::OutputArgs;
use super::span::SpanArgs;
use crate::output::OutputFormat;
use crate::stored::StoredFile;
use crate::table::{Span, Statistic, parse_interval, select, summarise};
use crate::text::quoted;
use crate::usage::Usage;

const OUTPUT_HELP: &str =
    "The .csv, .tsv or .parquet file to write [default: CSV on standard output]";

#[derive(clap::Args)]
#[command(mut_arg("output", |arg| arg.help(OUTPUT_HELP)))]
pub struct Args {
    /// The .neats file
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    columns: Columns,
    #[command(flatten)]
    span: SpanArgs,
    /// Give these aggregates of each column, in place of its rows
    #[arg(
        long,
        value_name = "NAMES",
        value_enum,
        value_delimiter = ',',
        ignore_case = true
    )]
    agg: Vec<Statistic>,
    /// Give them for each interval of this length, such as 15min, 1h or 7d; for positions, a number of rows
    #[arg(long, value_name = "INTERVAL", requires = "agg")]
    every: Option<String>,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let format = OutputFormat::of(args.output.path())?;
    let mut out = args.output.create(&args.file)?;
    StoredFile::read(&args.file, |file, table| {
        file.expect_pass();
        let span = args.span.resolve(&table)?;
        let rows = if args.agg.is_empty() {
            let mut fields = args.columns.or_all(&table)?;
            fields.retain(|&field| Some(field) != table.time());
            fields.splice(..0, table.time());
            select(&table, &fields, span.ranges(&table)?)?
        } else {
            let fields = args.columns.or_numbers(&table)?;
            let interval = |text| interval(text, &table, &span);
            let every = args.every.as_deref().map(interval).transpose()?;
            summarise(&table, &fields, &span, every, &args.agg)?
        };
        format.write_rows(rows, file, &ProgressBar::hidden(), &mut out)
    })?;
    out.commit()
}

fn interval(text: &str, table: &Table<'_>, span: &Span) -> Result<NonZeroU64> {
    if let (Span::Times(..), Some(ColumnType::Time { unit, .. })) =
        (span, table.time().map(|time| &time.column_type))
    {
        return parse_interval(text, *unit);
    }
    let no_count = |_| {
        Usage(format!(
            "without times, --every is a number of rows from 1, which {} is not",
            quoted(text)
        ))
    };
    Ok(text.parse().map_err(no_count)?)
}
