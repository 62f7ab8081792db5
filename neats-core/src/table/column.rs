//! One column of a table, as values of its type.

use std::fmt;
use std::ops::RangeBounds;
use std::sync::Arc;

use super::clock::Clock;
use crate::aggregate::{Aggregate, Scanner, Source, Summaries};
use crate::column::{Column, StoredColumn};
use crate::error::Error;
use crate::series::{Series, check_buffer};
use crate::values::Value;

/// A column of a [`Table`](crate::Table). It keeps the pages that it has opened, so keep it for many
/// queries. Clones share them.
#[derive(Clone)]
pub struct TableColumn<'a, T>(Arc<Opened<'a, T>>);

struct Opened<'a, T> {
    values: Series<'a, T>,
    nulls: usize,
    presence: Option<Column<'a>>,
    summaries: Summaries<'a, T>,
    clock: Option<Arc<Clock<'a>>>,
}

impl<'a, T: Value> TableColumn<'a, T> {
    pub(super) fn new(
        column: StoredColumn<'a>,
        clock: Option<Arc<Clock<'a>>>,
    ) -> Result<Self, Error> {
        Ok(Self(Arc::new(Opened {
            values: Series::of_column(column.values)?,
            nulls: column.nulls,
            presence: column.presence,
            summaries: Summaries::new(column.file, column.summaries),
            clock,
        })))
    }

    /// The column as a series, which knows no nulls: a null reads as NaN, and in an integer type as
    /// the value of some other row, or 0.
    pub fn values(&self) -> &Series<'a, T> {
        &self.0.values
    }

    /// The number of nulls. A decimal's NaN is a null, and a float's is not. A file that holds a
    /// plain series keeps no such count, and gives 0.
    pub fn null_count(&self) -> usize {
        self.0.nulls
    }

    /// The value in `row`, or `None` for a null.
    #[inline]
    pub fn get(&self, row: usize) -> Result<Option<T>, Error> {
        self.source().get(row)
    }

    /// Fills `values` with the rows from `start` on, and `present` with `false` for each null.
    pub fn decode_range(
        &self,
        start: usize,
        values: &mut [T],
        present: &mut [bool],
    ) -> Result<(), Error> {
        check_buffer(values.len(), present.len())?;
        self.0.values.decode_range(start, values)?;
        if self.0.presence.is_none() {
            let rows = present.iter_mut().zip(values);
            rows.for_each(|(is_present, value)| *is_present = !value.is_null());
            return Ok(());
        }
        let mut flags = vec![0; present.len()];
        self.source().decode_presence(start, &mut flags)?;
        let rows = present.iter_mut().zip(flags);
        rows.for_each(|(is_present, flag)| *is_present = flag != 0);
        Ok(())
    }

    /// Aggregates a range of positions. Only its ends are decoded.
    pub fn aggregate(&self, rows: impl RangeBounds<usize>) -> Result<Aggregate<T>, Error> {
        Scanner::default().aggregate(self.source(), self.0.values.resolve(&rows)?)
    }

    pub(super) fn clock(&self) -> Result<&Arc<Clock<'a>>, Error> {
        self.0.clock.as_ref().ok_or(Error::NoTime)
    }

    #[inline]
    pub(super) fn source(&self) -> Source<'_, T> {
        Source {
            values: &self.0.values,
            presence: self.0.presence.as_ref(),
            summaries: &self.0.summaries,
        }
    }
}

impl<T> fmt::Debug for TableColumn<'_, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("TableColumn")
            .field(&self.0.values)
            .finish()
    }
}
