//! Tallies a range of rows, and decodes as few of them as it can.

use std::ops::Range;

use super::result::Aggregate;
use super::summary::{Summaries, Summary};
use crate::column::Column;
use crate::error::Error;
use crate::layout::stream::{PAGE_SHIFT, PAGE_VALUES, aligned_chunks, aligned_ranges};
use crate::series::Series;
use crate::tally::{Sum, Tally};
use crate::values::Value;

/// Rows that are decoded at a time, few enough to stay in the nearest cache.
const CHUNK_SHIFT: u32 = 11;

/// What there is to read of a series or a table's column.
#[derive(Clone, Copy)]
pub(crate) struct Source<'s, T> {
    pub values: &'s Series<'s, T>,
    pub presence: Option<&'s Column<'s>>,
    pub summaries: &'s Summaries<'s, T>,
}

/// A row and its value, if there is such a row.
type Found<T> = Result<Option<(usize, T)>, Error>;

impl<'s, T: Value> Source<'s, T> {
    pub fn summary(self, page: usize) -> Result<Option<&'s Summary<T>>, Error> {
        self.summaries.of_page(&self.values.column, page)
    }

    /// See [`Summaries::sums`].
    pub fn sums(self, page: usize, summary: &'s Summary<T>) -> Result<&'s [Sum], Error> {
        self.summaries.sums(&self.values.column, page, summary)
    }

    /// The first and the last value of the slice of `row`, if that lies wholly in `rows` and has any.
    fn ends_of_slice(self, row: usize, rows: &Range<usize>) -> Result<Option<[T; 2]>, Error> {
        Ok(self.summary(row >> PAGE_SHIFT)?.and_then(|summary| {
            let start = row >> summary.shift << summary.shift;
            let end = self.values.len().min(start + (1 << summary.shift));
            let is_inside = rows.start <= start && end <= rows.end;
            let [.., first, last] = summary.extremes((row % PAGE_VALUES) >> summary.shift)?;
            is_inside.then_some([first, last])
        }))
    }

    /// Fills `flags` for the existing rows from `start` on, with 0 for each null of an integer type.
    pub fn decode_presence(self, start: usize, flags: &mut [u8]) -> Result<(), Error> {
        for (start, flags) in aligned_chunks(start, flags, PAGE_VALUES) {
            let page = start >> PAGE_SHIFT;
            let has_page = |presence: &&Column<'_>| !presence.byte_range(page).is_empty();
            match self.presence.filter(has_page) {
                None => flags.fill(1),
                Some(presence) => presence
                    .read_page(page, |part| part.decode(start % PAGE_VALUES, flags))
                    .map_err(|_| presence.damaged(page, Some("its nulls cannot be read")))?,
            }
        }
        Ok(())
    }

    /// The value of a row, unless it is a null.
    #[inline]
    pub fn get(self, row: usize) -> Result<Option<T>, Error> {
        let value = self.values.get(row)?;
        let mut flag = [1];
        if self.presence.is_some() {
            self.decode_presence(row, &mut flag)?;
        }
        Ok((flag != [0] && !value.is_null()).then_some(value))
    }
}

/// Buffers that queries reuse.
#[derive(Default)]
pub(crate) struct Scanner<T> {
    values: Vec<T>,
    flags: Vec<u8>,
    /// Whether the sums of whole slices are left out, as nobody will look.
    pub skips_sums: bool,
}

impl<T: Value> Scanner<T> {
    pub fn aggregate(
        &mut self,
        source: Source<'_, T>,
        rows: Range<usize>,
    ) -> Result<Aggregate<T>, Error> {
        let tally = self.tally(source, rows.clone())?;
        if tally.count == 0 {
            return Ok(Aggregate::new(tally, None, None));
        }
        let first = match source.ends_of_slice(rows.start, &rows)? {
            Some([first, _]) => Some(first),
            None => self.first(source, rows.clone())?.map(|(_, value)| value),
        };
        let last = match source.ends_of_slice(rows.end - 1, &rows)? {
            Some([_, last]) => Some(last),
            None => self.last(source, rows)?.map(|(_, value)| value),
        };
        Ok(Aggregate::new(tally, first, last))
    }

    pub fn tally(&mut self, source: Source<'_, T>, rows: Range<usize>) -> Result<Tally<T>, Error> {
        let mut tally = Tally::default();
        for rows in aligned_ranges(rows, PAGE_VALUES) {
            let page = rows.start >> PAGE_SHIFT;
            let whole = source.values.column.value_range(page);
            let Some(summary) = source.summary(page)? else {
                self.add_decoded(source, rows, &mut tally)?;
                continue;
            };
            let first = (rows.start - whole.start).div_ceil(1 << summary.shift);
            let end = match rows.end == whole.end {
                true => summary.counts.len(),
                false => (rows.end - whole.start) >> summary.shift,
            };
            let row = |slice: usize| (whole.start + (slice << summary.shift)).min(rows.end);
            self.add_decoded(source, rows.start..row(first), &mut tally)?;
            if rows == whole {
                tally.merge(&summary.total);
            } else {
                summary.add_extremes(first..end, &mut tally);
            }
            if first < end && !self.skips_sums {
                let sums = source.sums(page, summary)?;
                let sums = match rows == whole {
                    true => &sums[end..],
                    false => &sums[first..end],
                };
                sums.iter().for_each(|sum| tally.sum.add(sum));
            }
            self.add_decoded(source, row(end.max(first))..rows.end, &mut tally)?;
        }
        Ok(tally)
    }

    fn add_decoded(
        &mut self,
        source: Source<'_, T>,
        rows: Range<usize>,
        tally: &mut Tally<T>,
    ) -> Result<(), Error> {
        for rows in aligned_ranges(rows, 1 << CHUNK_SHIFT) {
            let mut len = self.decode(source, rows)?;
            if source.presence.is_some() {
                let mut kept = 0;
                for place in 0..len {
                    self.values[kept] = self.values[place];
                    kept += usize::from(self.flags[place] != 0);
                }
                len = kept;
            }
            tally.extend(&self.values[..len], source.values.column.kernel());
        }
        Ok(())
    }

    /// Fills the start of the buffers, and returns the number of rows.
    fn decode(&mut self, source: Source<'_, T>, rows: Range<usize>) -> Result<usize, Error> {
        let len = rows.len();
        if self.values.len() < len {
            self.values.resize(len, T::default());
            self.flags.resize(len, 1);
        }
        let values = &mut self.values[..len];
        source.values.decode_range(rows.start, values)?;
        if source.presence.is_some() {
            source.decode_presence(rows.start, &mut self.flags[..len])?;
        }
        Ok(len)
    }

    /// The value of each of a few rows, unless it is missing.
    pub fn values<'s>(
        &'s mut self,
        source: Source<'_, T>,
        rows: Range<usize>,
    ) -> Result<impl DoubleEndedIterator<Item = Option<T>> + ExactSizeIterator + use<'s, T>, Error>
    {
        let len = self.decode(source, rows)?;
        let flagged = self.values[..len].iter().zip(&self.flags);
        Ok(flagged.map(|(&value, &flag)| (flag != 0 && !value.is_missing()).then_some(value)))
    }

    /// The first of `rows` whose value is not missing, and that value.
    pub fn first(&mut self, source: Source<'_, T>, rows: Range<usize>) -> Found<T> {
        self.find(source, rows, false)
    }

    /// The last such row.
    pub fn last(&mut self, source: Source<'_, T>, rows: Range<usize>) -> Found<T> {
        self.find(source, rows, true)
    }

    fn find(&mut self, source: Source<'_, T>, mut rows: Range<usize>, backward: bool) -> Found<T> {
        while !rows.is_empty() {
            let row = if backward { rows.end - 1 } else { rows.start };
            if let Some(value) = source.get(row)?.filter(|value| !value.is_missing()) {
                return Ok(Some((row, value)));
            }
            let summary = source.summary(row >> PAGE_SHIFT)?;
            let shift = summary.map_or(CHUNK_SHIFT, |summary| summary.shift);
            let start = row >> shift << shift;
            let slice = rows.start.max(start)..rows.end.min(start + (1 << shift));
            if summary.is_none_or(|summary| summary.counts[(row % PAGE_VALUES) >> shift] > 0) {
                let values = slice.clone().zip(self.values(source, slice.clone())?);
                let mut present = values.filter_map(|(row, value)| Some((row, value?)));
                let found = if backward {
                    present.next_back()
                } else {
                    present.next()
                };
                if found.is_some() {
                    return Ok(found);
                }
            }
            match backward {
                true => rows.end = slice.start,
                false => rows.start = slice.end,
            }
        }
        Ok(None)
    }
}
