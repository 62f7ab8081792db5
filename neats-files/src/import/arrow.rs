//! A table from Arrow record batches.

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, TimeUnit as ArrowUnit};
use arrow_select::take::{TakeOptions, take};
use neats_core::{ColumnType, Decimal, Options, TimeUnit, ValueType};

use super::importer::{Imported, Importer, Incoming, Offer};
use super::plan::TablePlan;
use crate::chunk::Chunk;
use crate::input::{Census, Parser, ReadOptions, TimeManner, numeric_markers};
use crate::text::{listed, quoted};
use crate::usage::Usage;

/// What a table stores a column of this type as. `None` unless it holds numbers, booleans or times.
pub fn column_type(data_type: &DataType) -> Option<ColumnType> {
    let unit = |unit: &ArrowUnit| match unit {
        ArrowUnit::Second => TimeUnit::Second,
        ArrowUnit::Millisecond => TimeUnit::Millisecond,
        ArrowUnit::Microsecond => TimeUnit::Microsecond,
        ArrowUnit::Nanosecond => TimeUnit::Nanosecond,
    };
    Some(match data_type {
        DataType::Int8 => ValueType::I8.into(),
        DataType::Int16 => ValueType::I16.into(),
        DataType::Int32 => ValueType::I32.into(),
        DataType::Int64 => ValueType::I64.into(),
        DataType::UInt8 => ValueType::U8.into(),
        DataType::UInt16 => ValueType::U16.into(),
        DataType::UInt32 => ValueType::U32.into(),
        DataType::UInt64 => ValueType::U64.into(),
        DataType::Float16 | DataType::Float32 => ValueType::F32.into(),
        DataType::Float64 => ValueType::F64.into(),
        DataType::Boolean => ColumnType::Bool,
        &(DataType::Decimal32(precision, scale)
        | DataType::Decimal64(precision, scale)
        | DataType::Decimal128(precision, scale)) => ColumnType::FixedPoint { precision, scale },
        DataType::Decimal256(..) => ValueType::Decimal.into(),
        DataType::Date32 | DataType::Date64 => TimeUnit::Day.into(),
        DataType::Timestamp(ticks, zone) => ColumnType::Time {
            unit: unit(ticks),
            zone: zone.as_deref().map(Into::into),
        },
        DataType::Duration(ticks) | DataType::Time32(ticks) | DataType::Time64(ticks) => {
            ColumnType::Duration(unit(ticks))
        }
        _ => return None,
    })
}

/// Writes the columns that `plan` names, exactly as the schema does, and gives the notices.
pub fn write_table(
    batches: impl RecordBatchReader,
    out: &mut dyn Write,
    plan: &TablePlan,
    options: &Options,
) -> Result<Vec<String>> {
    let schema = batches.schema();
    let names = || schema.fields().iter().map(|field| field.name());
    for name in plan
        .time
        .iter()
        .chain(&plan.columns)
        .chain(plan.bounds.iter().map(|(name, _)| name))
    {
        ensure!(
            names().any(|other| other == name),
            Usage(format!("there is no column {}", quoted(name)))
        );
    }
    ensure!(
        plan.time.len() <= 1,
        Usage("a table has one time column".into())
    );
    let wanted = names().enumerate().filter_map(|(index, name)| {
        let is_time = plan.time.contains(name);
        let is_asked_for = is_time || plan.columns.contains(name);
        let bound = plan
            .bounds
            .iter()
            .rfind(|(other, _)| other == name)
            .map(|&(_, bound)| bound);
        (is_asked_for || plan.columns.is_empty()).then(|| Wanted {
            index,
            name: name.clone(),
            bound,
            is_time,
            is_asked_for,
        })
    });
    let types = Vec::from_iter(
        schema
            .fields()
            .iter()
            .map(|field| field.data_type().clone()),
    );
    let mut transfer = Transfer::new(wanted.collect(), &types, out, plan, options)?;
    for batch in batches {
        transfer.push(&batch?)?;
    }
    Ok(transfer.finish()?.notices)
}

/// A column of the batches to store, if its type allows.
pub(super) struct Wanted {
    pub index: usize,
    pub name: String,
    pub bound: Option<Decimal>,
    pub is_time: bool,
    pub is_asked_for: bool,
}

pub(super) struct Transfer<W> {
    columns: Vec<Wanted>,
    importer: Importer<W>,
    read: ReadOptions,
    /// For a time column of strings, once the first have been seen.
    parser: Option<Parser>,
}

impl<W: Write> Transfer<W> {
    pub fn new(
        wanted: Vec<Wanted>,
        types: &[DataType],
        out: W,
        plan: &TablePlan,
        options: &Options,
    ) -> Result<Self> {
        let mut columns = Vec::new();
        let mut offers = Vec::new();
        let mut left_out = Vec::new();
        for column in wanted {
            let data_type = unpacked(&types[column.index]);
            let name = quoted(&column.name);
            let is_text = matches!(
                data_type,
                DataType::Utf8 | DataType::LargeUtf8 | DataType::Utf8View
            );
            let incoming = match column_type(data_type) {
                Some(column_type) => Incoming::Typed(column_type),
                None if is_text && column.is_time => Incoming::Seconds,
                None if column.is_asked_for => bail!(Usage(format!(
                    "column {name} is of type {data_type}, which is not numbers or times"
                ))),
                None => {
                    left_out.push(name);
                    continue;
                }
            };
            offers.push(Offer {
                name: column.name.clone(),
                incoming,
                bound: column.bound,
            });
            columns.push(column);
        }
        ensure!(
            !columns.is_empty(),
            Usage("none of its columns holds numbers or times".into())
        );
        let time = columns.iter().position(|column| column.is_time);
        let mut importer = Importer::new(out, offers, time, plan, options)?;
        if !left_out.is_empty() {
            importer.notices.push(format!(
                "left out the columns that are not numbers: {}",
                listed(left_out.into_iter())
            ));
        }
        Ok(Self {
            columns,
            importer,
            read: plan.read.clone(),
            parser: None,
        })
    }

    pub fn push(&mut self, batch: &RecordBatch) -> Result<()> {
        let markers = numeric_markers(&self.read);
        for (place, column) in self.columns.iter().enumerate() {
            let blame = || format!("column {}", quoted(&column.name));
            let array = &without_dictionary(batch.column(column.index)).with_context(blame)?;
            let mut present = array
                .nulls()
                .filter(|nulls| nulls.null_count() > 0)
                .map(Vec::from_iter);
            let values = match strings(array) {
                Some(cells) => {
                    let seconds =
                        parse_times(&cells, &mut self.parser, &self.read).with_context(blame)?;
                    self.importer
                        .set_manner(place, self.parser.as_ref().and_then(|parser| parser.manner));
                    seconds
                }
                None => values(array).with_context(blame)?,
            };
            if !markers.is_empty() && array.data_type().is_numeric() {
                let rows = present
                    .get_or_insert_with(|| vec![true; array.len()])
                    .iter_mut()
                    .zip(values.decimals());
                rows.for_each(|(is_present, value)| *is_present &= !markers.contains(&value));
            }
            self.importer.push(place, &values, present.as_deref())?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Imported> {
        self.importer.finish()
    }
}

/// The type of a column's values, even if it holds them as categories.
pub(super) fn unpacked(data_type: &DataType) -> &DataType {
    match data_type {
        DataType::Dictionary(_, entries) => entries,
        plain => plain,
    }
}

/// A categorical column as the values that its codes stand for.
fn without_dictionary(array: &ArrayRef) -> Result<ArrayRef> {
    let Some(codes) = array.as_any_dictionary_opt() else {
        return Ok(array.clone());
    };
    let checked = TakeOptions { check_bounds: true };
    Ok(take(codes.values(), codes.keys(), Some(checked))?)
}

/// With an empty one for each null.
fn strings(array: &dyn Array) -> Option<Vec<&str>> {
    Some(match array.data_type() {
        DataType::Utf8 => array
            .as_string::<i32>()
            .iter()
            .map(Option::unwrap_or_default)
            .collect(),
        DataType::LargeUtf8 => array
            .as_string::<i64>()
            .iter()
            .map(Option::unwrap_or_default)
            .collect(),
        DataType::Utf8View => array
            .as_string_view()
            .iter()
            .map(Option::unwrap_or_default)
            .collect(),
        _ => return None,
    })
}

fn parse_times(
    cells: &[&str],
    parser: &mut Option<Parser>,
    options: &ReadOptions,
) -> Result<Chunk> {
    let cells = || cells.iter().map(|cell| cell.as_bytes());
    let Some(first) = cells().next() else {
        return Ok(Chunk::Decimal(Vec::new()));
    };
    let parser = parser.get_or_insert_with(|| {
        let mut parser = Parser::new(&Census::of(cells(), options), options);
        parser.manner = Some(TimeManner::default());
        parser
    });
    ensure!(
        parser.reads_times(),
        "it holds text such as {}, which is no date or time",
        quoted(&String::from_utf8_lossy(first))
    );
    Ok(Chunk::Decimal(
        cells()
            .map(|cell| parser.parse(cell, options))
            .collect::<Result<_>>()?,
    ))
}

/// Whatever lies under a null comes along.
fn values(array: &dyn Array) -> Result<Chunk> {
    fn native<T: ArrowPrimitiveType>(array: &dyn Array) -> &[T::Native] {
        array.as_primitive::<T>().values()
    }
    fn decimals<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array, scale: i8) -> Chunk {
        Chunk::Decimal(
            native::<T>(array)
                .iter()
                .map(|&digits| Decimal::new(digits.into(), -i16::from(scale)))
                .collect(),
        )
    }
    Ok(match *array.data_type() {
        DataType::Int8 => native::<Int8Type>(array).to_vec().into(),
        DataType::Int16 => native::<Int16Type>(array).to_vec().into(),
        DataType::Int32 => native::<Int32Type>(array).to_vec().into(),
        DataType::UInt8 => native::<UInt8Type>(array).to_vec().into(),
        DataType::UInt16 => native::<UInt16Type>(array).to_vec().into(),
        DataType::UInt32 => native::<UInt32Type>(array).to_vec().into(),
        DataType::UInt64 => native::<UInt64Type>(array).to_vec().into(),
        DataType::Float16 => Chunk::F32(
            native::<Float16Type>(array)
                .iter()
                .map(|half| half.to_f32())
                .collect(),
        ),
        DataType::Float32 => native::<Float32Type>(array).to_vec().into(),
        DataType::Float64 => native::<Float64Type>(array).to_vec().into(),
        DataType::Boolean => Chunk::U8(array.as_boolean().values().iter().map(u8::from).collect()),
        DataType::Decimal32(_, scale) => decimals::<Decimal32Type>(array, scale),
        DataType::Decimal64(_, scale) => decimals::<Decimal64Type>(array, scale),
        DataType::Decimal128(_, scale) => decimals::<Decimal128Type>(array, scale),
        DataType::Decimal256(_, scale) => {
            let wide = array.as_primitive::<Decimal256Type>().iter();
            let parsed = wide.map(|digits| {
                digits.map_or(Ok(Decimal::NAN), |digits| {
                    format!("{digits}e{}", -i16::from(scale)).parse()
                })
            });
            Chunk::Decimal(
                parsed
                    .collect::<Result<_, _>>()
                    .context("a decimal is too long")?,
            )
        }
        DataType::Date32 => Chunk::I64(
            native::<Date32Type>(array)
                .iter()
                .map(|&day| day.into())
                .collect(),
        ),
        DataType::Date64 => Chunk::I64(
            native::<Date64Type>(array)
                .iter()
                .map(|milliseconds| milliseconds.div_euclid(86_400_000))
                .collect(),
        ),
        DataType::Time32(_) => Chunk::I64(
            array.to_data().buffer::<i32>(0)[..array.len()]
                .iter()
                .map(|&ticks| ticks.into())
                .collect(),
        ),
        DataType::Int64 | DataType::Timestamp(..) | DataType::Duration(_) | DataType::Time64(_) => {
            Chunk::I64(array.to_data().buffer::<i64>(0)[..array.len()].to_vec())
        }
        ref other => bail!("its type changed to {other}"),
    })
}
