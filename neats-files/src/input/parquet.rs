//! Parquet files, read column by column.

use std::cell::Cell;
use std::fs::File;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use anyhow::{Context, Result, anyhow, bail, ensure};
use neats_core::Decimal;
use parquet::basic::{ConvertedType, LogicalType, Type as Physical};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::raw::widen_half;
use super::source::{Chunk, Column, MAX_COLUMNS, Role, Source};

pub struct Parquet {
    file: SerializedFileReader<File>,
    columns: Vec<Column>,
    /// The next column chunk to open: its row group, and its place among the chosen columns.
    next: (usize, usize),
    open: Option<OpenChunk>,
    /// Values read and values to read.
    progress: (u64, u64),
}

/// One column of one row group.
struct OpenChunk {
    reader: ColumnReader,
    /// Its place among the chosen columns.
    slot: usize,
    rows_left: u64,
}

impl Parquet {
    pub fn open(file: File) -> Result<Self> {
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
            next: (0, 0),
            open: None,
            progress: (0, 0),
        })
    }

    fn read_some(&mut self, chosen: &[usize], rows: usize, chunks: &mut [Chunk]) -> Result<bool> {
        let metadata = self.file.metadata().file_metadata();
        let mut open = match self.open.take() {
            Some(open) => open,
            None if self.next.0 == self.file.num_row_groups() => return Ok(false),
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
        append(
            &mut open.reader,
            &column,
            rows as usize,
            &mut chunks[open.slot],
        )
        .with_context(|| format!("column {}", self.columns[index].describe(index)))?;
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

    fn read(&mut self, chosen: &[usize], rows: usize, chunks: &mut [Chunk]) -> Result<bool> {
        without_panic(|| self.read_some(chosen, rows, chunks))
    }

    fn share_read(&self) -> Option<f64> {
        Some(self.progress.0 as f64 / self.progress.1.max(1) as f64)
    }
}

fn describe(column: &ColumnDescriptor, no_nulls_seen: bool) -> Column {
    use ConvertedType as C;
    let (converted, logical) = (column.converted_type(), column.logical_type_ref());
    let complete = no_nulls_seen || column.max_def_level() == 0;
    let empty_chunk = match (column.physical_type(), converted) {
        _ if column.max_rep_level() > 0 => None,
        (_, C::DECIMAL) => Some(Chunk::Decimal(Vec::new())),
        (Physical::INT32 | Physical::INT64, _) if !complete => Some(Chunk::Decimal(Vec::new())),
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
    let is_data = empty_chunk.is_some() && !is_time && !is_index;
    Column {
        names: vec![column.path().string()],
        role: if is_data { Role::Numeric } else { Role::Other },
        empty_chunk,
    }
}

fn append(
    reader: &mut ColumnReader,
    column: &ColumnDescriptor,
    rows: usize,
    chunk: &mut Chunk,
) -> Result<()> {
    use ColumnReader as R;
    let converted = column.converted_type();
    let exponent = match converted {
        ConvertedType::DECIMAL => i16::try_from(-i64::from(column.type_scale()))?,
        _ => 0,
    };
    let present = column.max_def_level();
    // Unsigned integers are stored in the signed type of their width.
    let int32 = |&value: &i32| match converted {
        ConvertedType::UINT_32 => Ok(value.cast_unsigned().into()),
        _ => Ok(value.into()),
    };
    let int64 = |&value: &i64| match converted {
        ConvertedType::UINT_64 => Ok(value.cast_unsigned().into()),
        _ => Ok(value.into()),
    };
    let integers = match (reader, &mut *chunk) {
        (R::DoubleColumnReader(reader), Chunk::F64(out)) => {
            let values = read(reader, present, rows, |&value| Ok(value))?;
            out.extend(values.iter().map(|value| value.unwrap_or(f64::NAN)));
            return Ok(());
        }
        (reader, Chunk::F32(out)) => {
            let values = match reader {
                R::FloatColumnReader(reader) => read(reader, present, rows, |&value| Ok(value)),
                R::FixedLenByteArrayColumnReader(reader) => read(reader, present, rows, |v| {
                    Ok(widen_half(v.data().try_into()?))
                }),
                _ => bail!("its type is not what its schema says"),
            };
            out.extend(values?.iter().map(|value| value.unwrap_or(f32::NAN)));
            return Ok(());
        }
        (R::Int32ColumnReader(reader), _) => read(reader, present, rows, int32)?,
        (R::Int64ColumnReader(reader), _) => read(reader, present, rows, int64)?,
        (R::ByteArrayColumnReader(reader), _) => {
            read(reader, present, rows, |value| big_endian(value.data()))?
        }
        (R::FixedLenByteArrayColumnReader(reader), _) => {
            read(reader, present, rows, |value| big_endian(value.data()))?
        }
        _ => bail!("its type is not what its schema says"),
    };
    match chunk {
        Chunk::I8(out) => narrow(&integers, out),
        Chunk::I16(out) => narrow(&integers, out),
        Chunk::I32(out) => narrow(&integers, out),
        Chunk::I64(out) => narrow(&integers, out),
        Chunk::U8(out) => narrow(&integers, out),
        Chunk::U16(out) => narrow(&integers, out),
        Chunk::U32(out) => narrow(&integers, out),
        Chunk::U64(out) => narrow(&integers, out),
        Chunk::Decimal(out) => {
            let decimal = |value: &Option<i128>| value.map(|value| Decimal::new(value, exponent));
            out.extend(integers.iter().map(|v| decimal(v).unwrap_or(Decimal::NAN)));
            Ok(())
        }
        Chunk::F32(_) | Chunk::F64(_) => bail!("its type is not what its schema says"),
    }
}

/// Exactly `rows` values, with `None` for those whose definition level is below `present`.
fn read<T: DataType, V>(
    reader: &mut ColumnReaderImpl<T>,
    present: i16,
    rows: usize,
    convert: impl Fn(&T::T) -> Result<V>,
) -> Result<Vec<Option<V>>> {
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    let (read, ..) = reader.read_records(rows, Some(&mut levels), None, &mut values)?;
    ensure!(read == rows, "it has fewer rows than its row group");
    // A column that cannot hold nulls has no levels.
    levels.resize(rows, present);
    let mut values = values.iter();
    let mut next = || convert(values.next().context("a value is missing")?);
    let row = |level| (level == present).then(&mut next).transpose();
    levels.into_iter().map(row).collect()
}

fn narrow<T: TryFrom<i128>>(integers: &[Option<i128>], out: &mut Vec<T>) -> Result<()> {
    for integer in integers {
        let integer = integer.context("it holds a null, which its statistics deny")?;
        let narrow = T::try_from(integer).ok();
        out.push(narrow.with_context(|| format!("{integer} is outside its declared type"))?);
    }
    Ok(())
}

/// A two's complement integer of any length.
fn big_endian(bytes: &[u8]) -> Result<i128> {
    let sign = bytes.first().map_or(0, |&byte| -i128::from(byte >> 7));
    let append = |number: i128, &byte| number.checked_mul(256).map(|n| n | i128::from(byte));
    let number = bytes.iter().try_fold(sign, append);
    number.context("a decimal has more than 38 significant digits")
}

/// The `parquet` crate panics on some damaged files, and documents a few such cases.
fn without_panic<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static EXPECTED: Cell<bool> = const { Cell::new(false) });
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !EXPECTED.get() {
                report(info);
            }
        }));
    });
    EXPECTED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    EXPECTED.set(false);
    outcome.unwrap_or_else(|_| Err(anyhow!("it is a damaged Parquet file")))
}
