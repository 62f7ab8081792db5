//! Rows as Arrow record batches.

use std::sync::Arc;

use anyhow::{Context, Result, bail};
use arrow_array::types::*;
use arrow_array::{
    Array, ArrayRef, BooleanArray, PrimitiveArray, RecordBatch, RecordBatchOptions,
    RecordBatchReader, make_array,
};
use arrow_buffer::{ArrowNativeType, Buffer, ToByteSlice};
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use bytes::Bytes;
use neats_core::{Decimal, Sum, ValueType};

use super::arrow_types::{Target, data_type, ticks_in_unit};
use super::form::convert;
use super::scalar::Scalar;
use crate::chunk::Chunk;
use crate::table::{Cells, Frame, Home, OutputColumn, Rows, Values};
use crate::text::quoted;

/// Record batches, each decoded when it is asked for.
pub struct Batches<'a> {
    rows: Rows<'a>,
    schema: SchemaRef,
    target: Target,
    /// The rows in the batches so far.
    done: usize,
}

impl<'a> Batches<'a> {
    pub(crate) fn new(rows: Rows<'a>, target: Target) -> Result<Self> {
        let field = |column: &OutputColumn| {
            // A series has no nulls but its decimals' missing values.
            let is_whole = rows.table.is_series()
                && column.source.as_ref() == Some(&column.name)
                && column.column_type.value_type() != ValueType::Decimal;
            Ok(Field::new(
                &column.name,
                data_type(&rows.table, column, target)?,
                !is_whole,
            ))
        };
        let fields: Vec<_> = rows.columns.iter().map(field).collect::<Result<_>>()?;
        Ok(Self {
            rows,
            schema: Arc::new(Schema::new(fields)),
            target,
            done: 0,
        })
    }

    /// The next batch, with an error that keeps its causes.
    pub fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        let Some(Frame { len, columns }) = self.rows.frames.next().transpose()? else {
            return Ok(None);
        };
        let columns = columns
            .into_iter()
            .zip(&self.rows.columns)
            .zip(self.schema.fields());
        let arrays = columns.map(|((cells, column), field)| {
            let array = self.array(cells, column, field.data_type());
            array.with_context(|| format!("column {}", quoted(&column.name)))
        });
        let arrays = arrays.collect::<Result<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(len));
        self.done += len;
        Ok(Some(RecordBatch::try_new_with_options(
            self.schema.clone(),
            arrays,
            &options,
        )?))
    }

    fn array(&self, cells: Cells, column: &OutputColumn, data_type: &DataType) -> Result<ArrayRef> {
        let Cells {
            values,
            present,
            home,
        } = cells;
        let plain: ArrayRef = match (values, data_type) {
            (Values::Sums(sums), DataType::Float64) => {
                of::<Float64Type>(sums.iter().map(Sum::to_f64).collect())
            }
            (Values::Sums(sums), _) => {
                let decimals = sums.iter().map(Sum::to_decimal).collect::<Option<Vec<_>>>();
                self.of_decimals(
                    &decimals.context("a sum has more than 38 digits")?,
                    None,
                    data_type,
                )?
            }
            (Values::Plain(Chunk::Decimal(values)), _) => {
                let array = self.of_decimals(&values, present.as_deref(), data_type)?;
                home.give_back(values);
                array
            }
            (Values::Plain(Chunk::U8(flags)), DataType::Boolean) => Arc::new(BooleanArray::from(
                Vec::from_iter(flags.iter().map(|&flag| flag != 0)),
            )),
            (Values::Plain(times @ Chunk::I64(_)), DataType::Date32) => {
                let days = Vec::from_iter((0..times.len()).map(|row| Scalar::at(&times, row)));
                of::<Int32Type>(convert(self.done, &days, "a date", |day| day.to_scaled(0))?)
            }
            (Values::Plain(Chunk::I64(counts)), _) => {
                match ticks_in_unit(&column.column_type, self.target) {
                    1 => lent::<Int64Type>(counts, home),
                    factor => of::<Int64Type>(multiplied(counts, factor)?),
                }
            }
            (Values::Plain(Chunk::I8(values)), _) => lent::<Int8Type>(values, home),
            (Values::Plain(Chunk::I16(values)), _) => lent::<Int16Type>(values, home),
            (Values::Plain(Chunk::I32(values)), _) => lent::<Int32Type>(values, home),
            (Values::Plain(Chunk::U8(values)), _) => lent::<UInt8Type>(values, home),
            (Values::Plain(Chunk::U16(values)), _) => lent::<UInt16Type>(values, home),
            (Values::Plain(Chunk::U32(values)), _) => lent::<UInt32Type>(values, home),
            (Values::Plain(Chunk::U64(values)), _) => lent::<UInt64Type>(values, home),
            (Values::Plain(Chunk::F32(values)), _) => lent::<Float32Type>(values, home),
            (Values::Plain(Chunk::F64(values)), _) => lent::<Float64Type>(values, home),
        };
        let data = plain
            .into_data()
            .into_builder()
            .data_type(data_type.clone());
        Ok(make_array(data.nulls(present.map(Into::into)).build()?))
    }

    fn of_decimals(
        &self,
        values: &[Decimal],
        present: Option<&[bool]>,
        data_type: &DataType,
    ) -> Result<ArrayRef> {
        if (data_type, self.target) == (&DataType::Float64, Target::Memory) {
            return Ok(of::<Float64Type>(
                values.iter().map(|value| value.to_f64()).collect(),
            ));
        }
        let scalar = |(row, &value): (usize, &Decimal)| {
            let is_present = present.is_none_or(|present| present[row]);
            Scalar::Decimal(if is_present {
                value
            } else {
                Decimal::default()
            })
        };
        let start = self.done;
        let values = &Vec::from_iter(values.iter().enumerate().map(scalar));
        Ok(match *data_type {
            DataType::Float64 => of::<Float64Type>(convert(
                start,
                values,
                "a Parquet DOUBLE column",
                Scalar::to_f64,
            )?),
            DataType::Int64 => {
                of::<Int64Type>(convert(start, values, "i64", |value| value.to_scaled(0))?)
            }
            DataType::UInt64 => {
                of::<UInt64Type>(convert(start, values, "u64", |value| value.to_scaled(0))?)
            }
            DataType::Decimal128(precision, scale) => {
                let scaled = |value: Scalar| {
                    let (mantissa, exponent) = value.to_decimal().to_parts()?;
                    let moved =
                        Decimal::new(mantissa, (exponent + i32::from(scale)).try_into().ok()?);
                    let digits = Scalar::Decimal(moved).to_scaled::<i128>(0)?;
                    Decimal128Type::is_valid_decimal_precision(digits, precision).then_some(digits)
                };
                of::<Decimal128Type>(convert(start, values, &data_type.to_string(), scaled)?)
            }
            _ => bail!("decimals cannot be written as {data_type}"),
        })
    }
}

fn of<T: ArrowPrimitiveType>(values: Vec<T::Native>) -> ArrayRef {
    Arc::new(PrimitiveArray::<T>::new(values.into(), None))
}

/// An array whose values go `home` once its last reader has let go of it.
fn lent<T: ArrowPrimitiveType>(values: Vec<T::Native>, home: Home) -> ArrayRef {
    let buffer = Buffer::from(Bytes::from_owner(Lent { values, home }));
    Arc::new(PrimitiveArray::<T>::new(buffer.into(), None))
}

struct Lent<T: ArrowNativeType> {
    values: Vec<T>,
    home: Home,
}

impl<T: ArrowNativeType> AsRef<[u8]> for Lent<T> {
    fn as_ref(&self) -> &[u8] {
        self.values[..].to_byte_slice()
    }
}

impl<T: ArrowNativeType> Drop for Lent<T> {
    fn drop(&mut self) {
        self.home.give_back(std::mem::take(&mut self.values));
    }
}

fn multiplied(counts: Vec<i64>, factor: i64) -> Result<Vec<i64>> {
    let products = counts.into_iter().map(|count| count.checked_mul(factor));
    products
        .collect::<Option<_>>()
        .context("a time is too far from 1970 for this format")
}

impl Iterator for Batches<'_> {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let whole_message = |error| ArrowError::ExternalError(format!("{error:#}").into());
        self.next_batch().map_err(whole_message).transpose()
    }
}

impl RecordBatchReader for Batches<'_> {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }
}
