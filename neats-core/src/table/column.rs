//! One column of a table, as values of its type.

use std::fmt;
use std::num::NonZeroU64;
use std::ops::RangeBounds;
use std::sync::Arc;

use super::clock::{Clock, Times, inclusive};
use super::intervals::{Interval, Intervals};
use crate::aggregate::{Aggregate, Scanner, Source, Summaries};
use crate::column::{Column, StoredColumn};
use crate::error::Error;
use crate::series::{Series, check_buffer};
use crate::tally::Tally;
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

    /// Aggregates the rows whose time is in `times`, which are in the time column's unit.
    pub fn aggregate_between(&self, times: impl RangeBounds<i64>) -> Result<Aggregate<T>, Error> {
        let source = self.source();
        let clock = self.clock()?;
        let only = Intervals::new(source, clock, &inclusive(&times), None)?.next(source, clock);
        Ok(match only.transpose()? {
            Some((_, aggregate)) => aggregate,
            None => Aggregate::new(Tally::default(), None, None),
        })
    }

    /// The same for each interval of `every` units that holds such a row, with the interval's start,
    /// in time order. Intervals start at multiples of `every`.
    ///
    /// If the table is not sorted by time, all the intervals are held in memory, at about 250 bytes each.
    pub fn resample<R: RangeBounds<i64>>(
        &self,
        times: R,
        every: u64,
    ) -> Result<
        impl Iterator<Item = Result<(i64, Aggregate<T>), Error>> + Send + use<'a, T, R>,
        Error,
    > {
        self.intervals(inclusive(&times), every, false)
    }

    pub(super) fn intervals(
        &self,
        times: Times,
        every: u64,
        is_rough: bool,
    ) -> Result<impl Iterator<Item = Result<Interval<T>, Error>> + Send + use<'a, T>, Error> {
        let every = NonZeroU64::new(every).ok_or(Error::EmptyInterval)?;
        let column = self.clone();
        let clock = Arc::clone(self.clock()?);
        let mut intervals = Intervals::new(self.source(), &clock, &times, Some(every))?;
        if is_rough {
            intervals.make_rough();
        }
        Ok(std::iter::from_fn(move || {
            intervals.next(column.source(), &clock)
        }))
    }

    fn clock(&self) -> Result<&Arc<Clock<'a>>, Error> {
        self.0.clock.as_ref().ok_or(Error::NoTime)
    }

    #[inline]
    pub(super) fn source(&self) -> Source<'_, 'a, T> {
        Source {
            values: &self.0.values,
            presence: self.0.presence.as_ref(),
            summaries: Some(&self.0.summaries),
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
