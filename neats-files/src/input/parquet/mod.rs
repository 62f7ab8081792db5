//! Parquet files, read column by column.

mod values;

use std::fs::File;

use anyhow::{Result, ensure};
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::column::reader::ColumnReader;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::cell::Parser;
use super::options::ReadOptions;
use super::panics;
use super::role::Role;
use super::source::{Batch, Column, MAX_COLUMNS, Source};
use crate::chunk::Chunk;

pub struct Parquet {
    file: SerializedFileReader<File>,
    /// The same file, for another reader.
    handle: File,
    columns: Vec<Column>,
    /// The next column chunk to open: its row group, and its place among the chosen columns.
    next: (usize, usize),
    open: Option<OpenChunk>,
    /// Values read and values to read.
    progress: (u64, u64),
    options: ReadOptions,
    /// For each chosen column of text, once its first values have been seen.
    parsers: Vec<Option<Parser>>,
    notices: Vec<String>,
}

/// One column of one row group.
struct OpenChunk {
    reader: ColumnReader,
    /// Its place among the chosen columns.
    slot: usize,
    rows_left: u64,
}

impl Parquet {
    pub fn open(file: File, options: &ReadOptions) -> Result<Self> {
        let handle = file.try_clone()?;
        let file = without_panic(|| Ok(SerializedFileReader::new(file)?))?;
        let schema = file.metadata().file_metadata().schema_descr();
        let count = schema.num_columns();
        ensure!(
            count <= MAX_COLUMNS,
            "it has {count} columns, more than the limit of {MAX_COLUMNS}"
        );
        let describe = |index| {
            // Most writers mark every column as nullable; the statistics tell whether it is.
            let complete = file.metadata().row_groups().iter().all(|group| {
                let statistics = group.column(index).statistics();
                statistics.and_then(|s| s.null_count_opt()) == Some(0)
            });
            describe(&schema.column(index), complete)
        };
        Ok(Self {
            columns: without_panic(|| Ok((0..count).map(describe).collect()))?,
            file,
            handle,
            next: (0, 0),
            open: None,
            progress: (0, 0),
            options: options.clone(),
            parsers: Vec::new(),
            notices: Vec::new(),
        })
    }

    fn read_some(&mut self, batch: &mut Batch, rows: usize) -> Result<bool> {
        let metadata = self.file.metadata().file_metadata();
        let chosen = &batch.chosen;
        self.parsers.resize_with(chosen.len(), || None);
        let mut open = match self.open.take() {
            Some(open) => open,
            None if self.next.0 == self.file.num_row_groups() => {
                for (parser, &index) in self.parsers.drain(..).zip(chosen) {
                    let column = self.columns[index].describe(index);
                    self.notices
                        .extend(parser.iter().flat_map(|parser| parser.notices(&column)));
                }
                return Ok(false);
            }
            None => {
                let (group, slot) = self.next;
                self.next = (group + (slot + 1) / chosen.len(), (slot + 1) % chosen.len());
                let group = self.file.get_row_group(group)?;
                OpenChunk {
                    reader: group.get_column_reader(chosen[slot])?,
                    slot,
                    rows_left: group.metadata().num_rows().try_into()?,
                }
            }
        };
        let index = chosen[open.slot];
        let column = metadata.schema_descr().column(index);
        let rows = open.rows_left.min(rows as u64);
        let chunk = &mut batch.chunks[open.slot];
        let failure = &mut batch.failures[open.slot];
        if failure.is_none() {
            let reader = &mut open.reader;
            let rows = rows as usize;
            let outcome = match is_text(&column) {
                true => {
                    let parser = &mut self.parsers[open.slot];
                    values::append_text(reader, &column, rows, chunk, parser, &self.options)
                }
                false => values::append(reader, &column, rows, chunk),
            };
            let place = || format!("column {}", self.columns[index].describe(index));
            *failure = outcome.err().map(|error| error.context(place()));
        }
        open.rows_left -= rows;
        self.open = Some(open).filter(|open| open.rows_left > 0);
        let total = metadata
            .num_rows()
            .unsigned_abs()
            .saturating_mul(chosen.len() as u64);
        self.progress = (self.progress.0 + rows, total);
        Ok(true)
    }
}

impl Source for Parquet {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn read(&mut self, batch: &mut Batch, rows: usize) -> Result<bool> {
        without_panic(|| self.read_some(batch, rows))
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }

    fn parquet_file(&self) -> Option<&File> {
        Some(&self.handle)
    }

    fn share_read(&self) -> Option<f64> {
        Some(self.progress.0 as f64 / self.progress.1.max(1) as f64)
    }
}

fn describe(column: &ColumnDescriptor, no_nulls_seen: bool) -> Column {
    use ConvertedType as C;
    let converted = column.converted_type();
    let logical = column.logical_type_ref();
    let complete = no_nulls_seen || column.max_def_level() == 0;
    let empty_chunk = match (column.physical_type(), converted) {
        _ if column.max_rep_level() > 0 => None,
        _ if is_text(column) => Some(Chunk::Decimal(Vec::new())),
        // Nanoseconds in an `i64` end in 2262, and tables often mark "never" with the year 9999.
        (Physical::INT96, _) | (_, C::DECIMAL) => Some(Chunk::Decimal(Vec::new())),
        (Physical::BOOLEAN | Physical::INT32 | Physical::INT64, _) if !complete => {
            Some(Chunk::Decimal(Vec::new()))
        }
        (Physical::BOOLEAN, _) => Some(Chunk::U8(Vec::new())),
        (Physical::INT32, C::INT_8) => Some(Chunk::I8(Vec::new())),
        (Physical::INT32, C::INT_16) => Some(Chunk::I16(Vec::new())),
        (Physical::INT32, C::UINT_8) => Some(Chunk::U8(Vec::new())),
        (Physical::INT32, C::UINT_16) => Some(Chunk::U16(Vec::new())),
        (Physical::INT32, C::UINT_32) => Some(Chunk::U32(Vec::new())),
        (Physical::INT32, _) => Some(Chunk::I32(Vec::new())),
        (Physical::INT64, C::UINT_64) => Some(Chunk::U64(Vec::new())),
        (Physical::INT64, _) => Some(Chunk::I64(Vec::new())),
        (Physical::DOUBLE, _) => Some(Chunk::F64(Vec::new())),
        (Physical::FLOAT, _) => Some(Chunk::F32(Vec::new())),
        _ if logical == Some(&LogicalType::Float16) => Some(Chunk::F32(Vec::new())),
        _ => None,
    };
    let is_time = matches!(
        logical,
        Some(LogicalType::Timestamp(_) | LogicalType::Time(_))
    ) || matches!(
        converted,
        C::DATE | C::TIME_MILLIS | C::TIME_MICROS | C::TIMESTAMP_MILLIS | C::TIMESTAMP_MICROS
    );
    // What pandas calls an index that has no name.
    let is_index = column.name().starts_with("__index_level_");
    let role = match column.physical_type() {
        _ if empty_chunk.is_none() || is_text(column) => Role::Other,
        Physical::INT96 => Role::Time,
        _ if is_time => Role::Time,
        _ if is_index => Role::Other,
        Physical::BOOLEAN => Role::Coded,
        _ => Role::Numeric,
    };
    Column {
        names: vec![column.path().string()],
        role,
        empty_chunk,
    }
}

/// Whether every time in a column of INT96 is within what an `i64` counts in nanoseconds.
pub fn fits_nanoseconds(file: File, index: usize) -> Result<bool> {
    let mut source = Parquet::open(file, &ReadOptions::default())?;
    let mut batch = Batch {
        chosen: vec![index],
        chunks: vec![Chunk::Decimal(Vec::new())],
        failures: vec![None],
    };
    while source.read(&mut batch, 1 << 14)? {
        if batch.chunks[0]
            .decimals()
            .any(|time| !time.is_nan() && time.to_scaled(0).is_none())
        {
            return Ok(false);
        }
        batch.chunks[0].clear();
    }
    Ok(true)
}

fn is_text(column: &ColumnDescriptor) -> bool {
    column.converted_type() == ConvertedType::UTF8
}

/// The `parquet` crate panics on some damaged files, and documents a few such cases.
pub fn without_panic<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    panics::without_panic("Parquet", read)
}
