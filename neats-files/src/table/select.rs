//! Chosen rows of chosen columns.

use std::ops::Range;

use anyhow::{Context, Result};
use neats_core::{Field, Table, TableColumn, Value, ValueType};

use super::rows::{Cells, Frame, OutputColumn, Rows};
use super::spares::Spares;
use crate::chunk::Chunk;
use crate::text::quoted;
use crate::value_types::with_value_type;

/// Decodes ranges, which hold so many rows between them.
type Decode<'a> = Box<dyn Fn(&[Range<usize>], usize) -> Result<Cells> + Send + 'a>;

/// The rows in `ranges`, in that order, of the table's `fields`.
pub fn select<'a>(
    table: &Table<'a>,
    fields: &[&Field],
    ranges: Vec<Range<usize>>,
) -> Result<Rows<'a>> {
    let decoder = |field: &&Field| -> Result<Decode<'a>> {
        let blame = format!("column {}", quoted(&field.name));
        with_value_type!(field.column_type.value_type(), T => {
            let column = table.column::<T>(&field.name)?;
            let spares = Spares::new();
            Ok(Box::new(move |ranges, len| decode(&column, &spares, ranges, len).with_context(|| blame.clone())))
        })
    };
    let decoders: Vec<_> = fields.iter().map(decoder).collect::<Result<_>>()?;
    let capacity = Frame::capacity(fields.len());
    let mut ranges = ranges.into_iter().peekable();
    let next_frame = move || {
        let mut taken = Vec::new();
        let mut len = 0;
        while len < capacity
            && let Some(range) = ranges.peek_mut()
        {
            let count = range.len().min(capacity - len);
            taken.push(range.start..range.start + count);
            (range.start, len) = (range.start + count, len + count);
            ranges.next_if(Range::is_empty);
        }
        let columns = decoders.iter().map(|decode| decode(&taken, len));
        (len > 0).then(|| {
            Ok(Frame {
                len,
                columns: columns.collect::<Result<_>>()?,
            })
        })
    };
    let column = |field: &&Field| OutputColumn {
        name: field.name.clone(),
        column_type: field.column_type.clone(),
        source: Some(field.name.clone()),
        is_sum: false,
    };
    Ok(Rows {
        table: table.clone(),
        columns: fields.iter().map(column).collect(),
        frames: Box::new(std::iter::from_fn(next_frame)),
    })
}

fn decode<T: Value>(
    column: &TableColumn<'_, T>,
    spares: &Spares,
    ranges: &[Range<usize>],
    len: usize,
) -> Result<Cells>
where
    Chunk: From<Vec<T>>,
{
    // A plain series of decimals does not count its nulls.
    let may_have_nulls = column.null_count() > 0 || T::TYPE == ValueType::Decimal;
    let (mut values, home) = spares.take::<T>(len);
    let mut present = may_have_nulls.then(|| vec![false; len]);
    let mut done = 0;
    for range in ranges {
        let places = done..done + range.len();
        done = places.end;
        match &mut present {
            Some(present) => column.decode_range(
                range.start,
                &mut values[places.clone()],
                &mut present[places],
            )?,
            None => column
                .values()
                .decode_range(range.start, &mut values[places])?,
        }
    }
    Ok(Cells {
        present,
        home,
        ..Cells::of(values)
    })
}
