//! Rows as Arrow record batches.

use std::sync::Arc;

use anyhow::{Result, bail};
use arrow_array::{RecordBatch, RecordBatchOptions, make_array};
use arrow_buffer::{BooleanBuffer, Buffer};
use arrow_data::ArrayData;
use arrow_data::transform::MutableArrayData;
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use bytes::Bytes;
use neats_core::internals::Chunk;
use neats_core::{ColumnType, with_variant};
use neats_files::Cells;
use neats_files::output::{Target, TypedField, TypedRows};
use neats_files::table::{Rows, Spares};

use super::{NUMBERS, UNITS, theirs};

/// Record batches, each decoded when it is asked for.
pub struct Batches<'a> {
    rows: TypedRows<'a>,
    pub schema: SchemaRef,
}

impl<'a> Batches<'a> {
    pub fn new(rows: Rows<'a>) -> Result<Self> {
        let rows = TypedRows::new(rows, Target::Memory)?;
        let field = |field: &TypedField| {
            let data_type = data_type(&field.column_type)?;
            Ok(Field::new(&field.name, data_type, field.is_nullable))
        };
        let fields: Vec<_> = rows.fields.iter().map(field).collect::<Result<_>>()?;
        Ok(Self {
            rows,
            schema: Arc::new(Schema::new(fields)),
        })
    }

    pub fn next_batch(&mut self) -> Result<Option<RecordBatch>> {
        let Some(columns) = self.rows.next_batch()? else {
            return Ok(None);
        };
        let array = |(place, cells)| self.array(place, cells).map(make_array);
        let arrays = columns.into_iter().enumerate().map(array);
        let arrays = arrays.collect::<Result<_>>()?;
        let options = RecordBatchOptions::new().with_row_count(Some(self.rows.last.len()));
        let batch = RecordBatch::try_new_with_options(self.schema.clone(), arrays, &options)?;
        Ok(Some(batch))
    }

    fn array(&self, place: usize, mut cells: Cells) -> Result<ArrayData> {
        let data_type = self.schema.field(place).data_type();
        let converted = match (data_type, &cells.values) {
            (&DataType::Decimal128(precision, scale), _) => {
                Some(self.rows.digits(place, &cells, precision, scale)?.into())
            }
            (DataType::Date32, _) => Some(self.rows.days(place, &cells)?.into()),
            (DataType::Boolean, Chunk::U8(flags)) => {
                Some(BooleanBuffer::collect_bool(flags.len(), |row| flags[row] != 0).into_inner())
            }
            _ => None,
        };
        let builder = ArrayData::builder(data_type.clone())
            .len(cells.values.len())
            .nulls(cells.present.take().map(Into::into));
        let lent = Lent {
            values: cells.values,
            spares: self.rows.fields[place].spares.clone(),
        };
        let buffer = converted.unwrap_or_else(|| Buffer::from(Bytes::from_owner(lent)));
        Ok(builder.add_buffer(buffer).build()?)
    }
}

fn data_type(column_type: &ColumnType) -> Result<DataType> {
    Ok(match column_type {
        ColumnType::Number(ours) if let Some(number) = theirs(&NUMBERS, ours) => number,
        ColumnType::Bool => DataType::Boolean,
        &ColumnType::FixedPoint { precision, scale } => DataType::Decimal128(precision, scale),
        ColumnType::Time { unit, zone } => match theirs(&UNITS, unit) {
            Some(unit) => DataType::Timestamp(unit, zone.as_deref().map(Into::into)),
            None => DataType::Date32,
        },
        ColumnType::Duration(unit) if let Some(unit) = theirs(&UNITS, unit) => {
            DataType::Duration(unit)
        }
        other => bail!("Arrow has no type for {other} values"),
    })
}

/// Values that are decoded into again once their last reader has let go of them.
struct Lent {
    values: Chunk,
    spares: Spares,
}

impl AsRef<[u8]> for Lent {
    fn as_ref(&self) -> &[u8] {
        with_variant!(primitives, Chunk, &self.values, values => bytemuck::cast_slice(values), Chunk::Decimal(_) => &[])
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        self.spares
            .give_back(std::mem::replace(&mut self.values, Chunk::U8(Vec::new())));
    }
}

/// The `pieces` of a column as one array.
pub fn concatenated(data_type: &DataType, pieces: &[ArrayData]) -> Result<ArrayData> {
    match pieces {
        [] => return Ok(ArrayData::new_empty(data_type)),
        [only] => return Ok(only.clone()),
        _ => {}
    }
    let len = pieces.iter().map(ArrayData::len).sum();
    let mut whole = MutableArrayData::new(pieces.iter().collect(), false, len);
    for (number, piece) in pieces.iter().enumerate() {
        whole.try_extend(number, 0, piece.len())?;
    }
    Ok(whole.freeze())
}
