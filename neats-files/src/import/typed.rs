//! A table from a source that declares the types of its columns: Parquet, or a data frame.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use neats_core::{ColumnType, Decimal, Options};

use super::choice::Choice;
use super::importer::{Imported, Importer, Incoming};
use super::plan::{Job, TablePlan};
use crate::cells::Cells;
use crate::input::{Census, Parser, ReadOptions, TimeManner, numeric_markers};
use crate::text::{in_column, listed, quoted};
use crate::usage::Usage;

/// What a source says that a column holds.
pub enum Declared {
    /// Numbers, booleans or times.
    Values(ColumnType),
    /// Text, which only the time column may be. With the source's name for the type.
    Text(String),
    /// What no table stores, by the source's name for it.
    Other(String),
}

/// A column that is being stored.
struct Taken {
    /// Its place among those that the source offered.
    offered: usize,
    name: String,
    /// Whether `--missing` applies to it.
    is_numeric: bool,
}

/// Writes a table from batches, which come a column at a time.
pub struct TypedImport<'o> {
    columns: Vec<Taken>,
    importer: Importer<'o>,
    read: &'o ReadOptions,
    markers: Vec<Decimal>,
    /// For a time column of text, once its first cells have been seen.
    parser: Option<Parser>,
}

impl<'o> TypedImport<'o> {
    /// Takes every column that a table can store. `plan` names columns exactly as `names` does.
    pub fn new(
        names: &[&str],
        declared: &[Declared],
        out: &'o mut dyn Write,
        plan: &'o TablePlan,
        options: &'o Options,
    ) -> Result<Self> {
        let job = Job { out, plan, options };
        Self::of_choice(&Choice::of_all(names, plan)?, declared, job)
    }

    /// `declared` runs beside the chosen columns.
    pub(super) fn of_choice(choice: &Choice, declared: &[Declared], job: Job<'o>) -> Result<Self> {
        let read = &job.plan.read;
        let mut columns = Vec::new();
        let mut offers = Vec::new();
        let mut left_out = Vec::new();
        for (offered, (column, declared)) in choice.columns.iter().zip(declared).enumerate() {
            let name = quoted(&column.name);
            let incoming = match declared {
                Declared::Values(column_type) => Incoming::Typed(column_type.clone()),
                Declared::Text(_) if column.is_time => Incoming::Seconds,
                Declared::Text(other) | Declared::Other(other) if column.is_asked_for => {
                    bail!(Usage(format!(
                        "column {name} is of type {other}, which is not numbers or times"
                    )))
                }
                _ => {
                    left_out.push(name);
                    continue;
                }
            };
            columns.push(Taken {
                offered,
                name: column.name.clone(),
                is_numeric: incoming.is_numeric(),
            });
            offers.push((column, incoming));
        }
        ensure!(
            !columns.is_empty(),
            Usage("none of its columns holds numbers or times".into())
        );
        let mut importer = Importer::new(offers, job)?;
        if !left_out.is_empty() {
            let names = listed(left_out.into_iter());
            let notice = format!("left out the columns that are not numbers: {names}");
            importer.notices.push(notice);
        }
        Ok(Self {
            columns,
            importer,
            read,
            markers: numeric_markers(read),
            parser: None,
        })
    }

    /// Which of the offered columns are stored. A `place` counts these.
    pub fn taken(&self) -> Vec<usize> {
        self.columns.iter().map(|column| column.offered).collect()
    }

    /// Appends to a column, and makes a null of each cell that marks a missing value.
    pub fn push(&mut self, place: usize, cells: &mut Cells) -> Result<()> {
        if !self.markers.is_empty() && self.columns[place].is_numeric {
            let present = cells
                .present
                .get_or_insert_with(|| vec![true; cells.values.len()]);
            for (is_present, value) in present.iter_mut().zip(cells.values.decimals()) {
                *is_present &= !self.markers.contains(&value);
            }
        }
        self.importer.push(place, cells)
    }

    /// Appends to a time column of text, where a null is empty.
    pub fn push_text(&mut self, place: usize, cells: &[&[u8]]) -> Result<()> {
        let seconds = self.parse_times(cells);
        let seconds = seconds.with_context(|| in_column(&self.columns[place].name))?;
        self.importer
            .set_manner(place, self.parser.as_ref().and_then(|parser| parser.manner));
        self.importer.push(place, &seconds.into())
    }

    fn parse_times(&mut self, cells: &[&[u8]]) -> Result<Vec<Decimal>> {
        let Some(first) = cells.first() else {
            return Ok(Vec::new());
        };
        let options = self.read;
        let parser = self.parser.get_or_insert_with(|| {
            let mut parser = Parser::new(&Census::of(cells.iter().copied(), options), options);
            parser.manner = Some(TimeManner::default());
            parser
        });
        ensure!(
            parser.reads_times(),
            "it holds text such as {}, which is no date or time",
            quoted(&String::from_utf8_lossy(first))
        );
        cells
            .iter()
            .map(|cell| parser.parse(cell, options))
            .collect()
    }

    /// Completes the file.
    pub fn finish(self) -> Result<Imported> {
        self.importer.finish()
    }
}
