//! Chosen rows of chosen columns.

use std::ops::Range;

use anyhow::{Context, Result};
use neats_core::internals::Chunk;
use neats_core::internals::table::AnyColumn;
use neats_core::{Field, Table, ValueType};

use super::rows::{Answers, Frame, OutputColumn, Rows};
use crate::cells::Cells;
use crate::text::in_column;

/// The rows in `ranges`, in that order, of the table's `fields`.
pub fn select<'a>(
    table: &Table<'a>,
    fields: &[&Field],
    ranges: Vec<Range<usize>>,
) -> Result<Rows<'a>> {
    let column = |field: &&Field| {
        OutputColumn::new(&field.name, field.column_type.clone(), Some(&field.name))
    };
    let columns = Vec::from_iter(fields.iter().map(column));
    let open = |column: &OutputColumn| Ok((AnyColumn::open(table, &column.name)?, column.clone()));
    let opened: Vec<_> = columns.iter().map(open).collect::<Result<_>>()?;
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
        let columns = opened.iter().map(|(stored, column)| {
            let cells = decode(stored, column, &taken, len).map(Answers::Cells);
            cells.with_context(|| in_column(&column.name))
        });
        let frame = |columns| Frame { len, columns };
        (len > 0).then(|| columns.collect::<Result<_>>().map(frame))
    };
    Ok(Rows {
        table: table.clone(),
        columns,
        frames: Box::new(std::iter::from_fn(next_frame)),
    })
}

/// The `ranges` hold `len` rows between them.
fn decode(
    stored: &AnyColumn<'_>,
    column: &OutputColumn,
    ranges: &[Range<usize>],
    len: usize,
) -> Result<Cells> {
    let value_type = column.column_type.value_type();
    // A plain series of decimals does not count its nulls.
    let may_have_nulls = stored.null_count() > 0 || value_type == ValueType::Decimal;
    let spare = column
        .spares
        .take()
        .filter(|spare| spare.value_type() == value_type);
    let mut values = spare.unwrap_or_else(|| Chunk::new(value_type));
    values.resize(len);
    let mut present = may_have_nulls.then(|| vec![false; len]);
    let mut done = 0;
    for range in ranges {
        let places = done..done + range.len();
        done = places.end;
        let present = present.as_mut().map(|present| &mut present[places.clone()]);
        stored.decode(range.start, values.slice_mut(places), present)?;
    }
    Ok(Cells { values, present })
}
