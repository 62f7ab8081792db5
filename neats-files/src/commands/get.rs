//! `neats get`

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueHint;
use indicatif::ProgressBar;

use super::columns::Columns;
use super::selection::Selection;
use crate::output::{Destination, OutputFormat, Scan, write_lines};
use crate::stored::StoredFile;
use crate::table::select;

#[derive(clap::Args)]
pub struct Args {
    /// The .neats file
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// An index from 0, or a range A..B that leaves out B; A.. runs to the end and ..B from the start
    #[arg(value_name = "INDEX", required = true, allow_negative_numbers = true)]
    selections: Vec<Selection>,
    #[command(flatten)]
    columns: Columns,
}

pub fn run(args: Args) -> Result<()> {
    let mut out = Destination::create(Path::new("-"), &args.file, false)?;
    StoredFile::read(&args.file, |file, table| {
        // All are checked first, so that a mistake prints no values.
        let ranges = args.selections.iter().map(|each| each.within(table.len()));
        let ranges = ranges.collect::<Result<Vec<_>>>()?;
        let fields = args.columns.or_all(&table)?;
        let progress = ProgressBar::hidden();
        if !table.is_series() {
            let rows = select(&table, &fields, ranges)?;
            return OutputFormat::CSV.write_rows(rows, file, &progress, &mut out);
        }
        let scan = Scan::new(file, &table, fields[0], progress)?;
        let mut out = BufWriter::new(&mut out);
        for range in ranges {
            write_lines(&scan, range, &mut out)?;
        }
        Ok(out.flush()?)
    })?;
    out.commit()
}
