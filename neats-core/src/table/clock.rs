//! Finds the rows of a time range: by searching where the times are sorted, and elsewhere from the
//! earliest and latest time of each slice.

use std::ops::{Bound, Range, RangeBounds, RangeInclusive};

use crate::aggregate::Summaries;
use crate::column::StoredColumn;
use crate::error::Error;
use crate::field::TimeOrder;
use crate::series::Series;

pub(super) type Times = RangeInclusive<i64>;

pub(super) fn inclusive(times: &impl RangeBounds<i64>) -> Times {
    let start = match times.start_bound() {
        Bound::Included(&start) => Some(start),
        Bound::Excluded(before) => before.checked_add(1),
        Bound::Unbounded => Some(i64::MIN),
    };
    let last = match times.end_bound() {
        Bound::Included(&last) => Some(last),
        Bound::Excluded(end) => end.checked_sub(1),
        Bound::Unbounded => Some(i64::MAX),
    };
    let (start, last) = start.zip(last).unwrap_or((1, 0));
    start..=last
}

/// A row's time and position, which order it among all rows.
pub(super) type Moment = (i64, usize);

/// Consecutive rows, and bounds on their times.
pub(super) struct Slice {
    pub rows: Range<usize>,
    pub earliest: i64,
    pub latest: i64,
}

impl Slice {
    pub fn lies_in(&self, times: &Times) -> bool {
        times.contains(&self.earliest) && times.contains(&self.latest)
    }
}

/// A table's time column.
pub(super) struct Clock<'a> {
    pub times: Series<'a, i64>,
    pub order: TimeOrder,
    summaries: Summaries<'a, i64>,
}

impl<'a> Clock<'a> {
    pub fn new(column: StoredColumn<'a>, order: TimeOrder) -> Result<Self, Error> {
        Ok(Self {
            times: Series::of_column(column.values)?,
            order,
            summaries: Summaries::new(column.file, column.summaries),
        })
    }

    pub fn rows_between(&self, times: &Times) -> Result<Vec<Range<usize>>, Error> {
        let mut found = Vec::new();
        if self.order != TimeOrder::Unsorted {
            append(&mut found, self.rows_of(self.ranks_between(times)?));
            return Ok(found);
        }
        self.for_slices(times, |slice| {
            if slice.lies_in(times) {
                append(&mut found, slice.rows);
            } else {
                let inside = self
                    .moments(&slice)?
                    .filter(|(time, _)| times.contains(time));
                inside.for_each(|(_, row)| append(&mut found, row..row + 1));
            }
            Ok(())
        })?;
        Ok(found)
    }

    pub fn moments(&self, slice: &Slice) -> Result<impl Iterator<Item = Moment> + use<>, Error> {
        let times = self.times.range(slice.rows.clone())?;
        Ok(times.into_iter().zip(slice.rows.clone()))
    }

    /// Visits, in the file's order, each slice that may hold one of `times`.
    pub fn for_slices(
        &self,
        times: &Times,
        mut visit: impl FnMut(Slice) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let column = &self.times.column;
        let overlaps =
            |earliest: i64, latest: i64| earliest <= *times.end() && latest >= *times.start();
        let mut visit = |rows, earliest, latest| {
            visit(Slice {
                rows,
                earliest,
                latest,
            })
        };
        for page in 0..column.pages() {
            let rows = column.value_range(page);
            let Some(summary) = self.summaries.of_page(column, page)? else {
                visit(rows, i64::MIN, i64::MAX)?;
                continue;
            };
            if !overlaps(summary.total.min, summary.total.max) {
                continue;
            }
            for (slice, start) in rows.clone().step_by(1 << summary.shift).enumerate() {
                if let Some([earliest, latest, ..]) = summary.extremes(slice)
                    && overlaps(earliest, latest)
                {
                    let rows = start..rows.end.min(start + (1 << summary.shift));
                    visit(rows, earliest, latest)?;
                }
            }
        }
        Ok(())
    }
}

/// For sorted times. A row's rank is its position, counted from the end if the newest is first.
impl Clock<'_> {
    /// Also turns rows into ranks.
    pub fn rows_of(&self, ranks: Range<usize>) -> Range<usize> {
        match self.order {
            TimeOrder::NewestFirst => self.times.len() - ranks.end..self.times.len() - ranks.start,
            _ => ranks,
        }
    }

    pub fn time_of(&self, rank: usize) -> Result<i64, Error> {
        self.times.get(self.rows_of(rank..rank + 1).start)
    }

    pub fn ranks_between(&self, times: &Times) -> Result<Range<usize>, Error> {
        let Some(last) = self.times.len().checked_sub(1) else {
            return Ok(0..0);
        };
        // Where a regular clock would have the time.
        let earliest = self.time_of(0)? as f64;
        let latest = self.time_of(last)? as f64;
        let guess =
            |time: i64| ((time as f64 - earliest) / (latest - earliest) * last as f64) as usize;
        let from = *times.start();
        let to = *times.end();
        let start = self.search(0..last + 1, guess(from), |time| time < from)?;
        Ok(start..self.search(start..last + 1, guess(to).max(start), |time| time <= to)?)
    }

    /// The first of `ranks` whose time is not `is_early`, or their end.
    pub fn search(
        &self,
        ranks: Range<usize>,
        guess: usize,
        is_early: impl Fn(i64) -> bool,
    ) -> Result<usize, Error> {
        gallop(ranks, guess, |rank| self.time_of(rank).map(&is_early))
    }
}

/// The first of `places` that is not `is_early`, or their end. It takes steps that double from
/// `guess`, so the cost is logarithmic in how far off that is.
pub(super) fn gallop(
    mut places: Range<usize>,
    guess: usize,
    is_early: impl Fn(usize) -> Result<bool, Error>,
) -> Result<usize, Error> {
    let mut probe = guess.min(places.end.saturating_sub(1));
    let mut step = 1_usize;
    while !places.is_empty() {
        if !places.contains(&probe) {
            (probe, step) = (places.start.midpoint(places.end), usize::MAX);
        }
        if is_early(probe)? {
            places.start = probe + 1;
            probe = probe.saturating_add(step);
        } else {
            places.end = probe;
            probe = probe.checked_sub(step).unwrap_or(usize::MAX);
        }
        step = step.saturating_mul(2);
    }
    Ok(places.start)
}

/// Adds `rows` to a list, as part of its last range if they follow that.
pub(super) fn append(list: &mut Vec<Range<usize>>, rows: Range<usize>) {
    match list.last_mut() {
        _ if rows.is_empty() => {}
        Some(last) if last.end == rows.start => last.end = rows.end,
        _ => list.push(rows),
    }
}
