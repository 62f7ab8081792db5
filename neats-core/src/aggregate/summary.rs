//! A page's summary: the count, extremes, ends and sum of each of its slices.

use std::ops::Range;
use std::sync::OnceLock;

use num_bigint::BigInt;

use crate::bits::from_halves;
use crate::column::{Column, PageEntry, Storage};
use crate::cursor::Cursor;
use crate::error::Error;
use crate::kernels::Kernel;
use crate::kernels::simd::Finish;
use crate::layout::read_stream;
use crate::layout::stream::{PAGE_SHIFT, decode_all};
use crate::malformed::Checked;
use crate::malformed::Malformed::NumberOutOfRange;
use crate::tally::{Sum, Tally};
use crate::values::{PageFacts, Value, read_page};

/// No sum of floats or decimals has an exponent this large.
const EXPONENT_LIMIT: u64 = 1 << 18;

#[inline]
pub(super) fn slice_len(number: usize, shift: u32, page_len: usize) -> usize {
    (page_len - (number << shift)).min(1 << shift)
}

pub(crate) struct Summary<T> {
    /// The rows of a slice, as a power of two.
    pub shift: u32,
    /// The values of each slice that are not missing.
    pub counts: Vec<i64>,
    /// The least value of each slice, then the greatest, the first and the last.
    extremes: Vec<T>,
    /// Of the whole page, without the sum.
    pub total: Tally<T>,
    /// Of each slice and then of the page. A search by time or a plot never reads them.
    sums: OnceLock<Vec<Sum>>,
}

impl<T: Value> Summary<T> {
    /// The least, the greatest, the first and the last value of an existing slice, unless all are missing.
    #[inline]
    pub fn extremes(&self, slice: usize) -> Option<[T; 4]> {
        (self.counts[slice] > 0)
            .then(|| std::array::from_fn(|part| self.extremes[part * self.counts.len() + slice]))
    }

    /// Adds existing slices to `tally`, but for their sums.
    #[inline]
    pub fn add_extremes(&self, slices: Range<usize>, tally: &mut Tally<T>) {
        if slices.is_empty() {
            return;
        }
        let (mins, maxes) = self.extremes.split_at(self.counts.len());
        let extremes = mins[slices.clone()].iter().zip(&maxes[slices.clone()]);
        // A tally of its own stays in registers.
        let mut own = Tally::default();
        for (&count, (&min, &max)) in self.counts[slices].iter().zip(extremes) {
            if count > 0 {
                own.include(count as usize, min, max);
            }
        }
        if own.count > 0 {
            tally.include(own.count, own.min, own.max);
        }
    }
}

type Slot<T> = OnceLock<Box<Summary<T>>>;

/// A column's summaries, each read when it is first needed.
pub(crate) struct Summaries<'a, T> {
    file: Storage<'a>,
    pages: Box<[(PageEntry, Slot<T>)]>,
}

impl<'a, T: Value> Summaries<'a, T> {
    pub fn new(file: Storage<'a>, entries: Vec<PageEntry>) -> Self {
        let pages = entries.into_iter().map(|entry| (entry, OnceLock::new()));
        Self {
            file,
            pages: pages.collect(),
        }
    }

    /// The summary of a page of `values`, if it has one.
    #[inline]
    pub fn of_page(&self, values: &Column<'_>, page: usize) -> Result<Option<&Summary<T>>, Error> {
        let Some((_, slot)) = self.pages.get(page).filter(|(entry, _)| !entry.is_absent()) else {
            return Ok(None);
        };
        if let Some(summary) = slot.get() {
            return Ok(Some(summary));
        }
        let facts = values.page_facts(page);
        let summary = self.read(values, page, |bytes| read_summary(bytes, facts))?;
        Ok(Some(slot.get_or_init(|| Box::new(summary))))
    }

    /// The sum of each slice of a page, and then of them all. `summary` is that page's.
    #[inline]
    pub fn sums<'s>(
        &self,
        values: &Column<'_>,
        page: usize,
        summary: &'s Summary<T>,
    ) -> Result<&'s [Sum], Error> {
        if let Some(sums) = summary.sums.get() {
            return Ok(sums);
        }
        let slices = summary.counts.len();
        let read = |bytes: &[u8]| read_sums(bytes, slices, Sum::zero(T::RADIX), values.kernel());
        let sums = self.read(values, page, read)?;
        Ok(summary.sums.get_or_init(|| sums))
    }

    #[cold]
    fn read<R>(
        &self,
        values: &Column<'_>,
        page: usize,
        read: impl FnOnce(&[u8]) -> Checked<R>,
    ) -> Result<R, Error> {
        let bytes = self.pages[page].0.verified(&self.file);
        let found = bytes.and_then(|bytes| read(bytes).ok());
        found.ok_or_else(|| values.damaged(page, Some("its summary cannot be read")))
    }
}

/// The slices' shift, and the bytes of the sums with all that follows them.
fn read_head<'a>(cursor: &mut Cursor<'a>) -> Checked<(u32, &'a [u8])> {
    let shift = cursor.varint_in(6..=PAGE_SHIFT as usize)?;
    let size = cursor.varint()?;
    Ok((shift as u32, cursor.bytes_and_rest(size)?))
}

fn read_integers(cursor: &mut Cursor<'_>, count: usize, kernel: Kernel) -> Checked<Vec<i64>> {
    let stream = read_stream(kernel, cursor, count)?;
    decode_all(&*stream, count, Finish::Integers)
}

/// The slices' shift, and the values of each that are not missing.
fn read_counts(cursor: &mut Cursor<'_>, facts: PageFacts) -> Checked<(u32, Vec<i64>)> {
    let (shift, _) = read_head(cursor)?;
    let slices = facts.len.div_ceil(1 << shift);
    let mut counts = read_integers(cursor, slices, facts.kernel)?;
    for (number, count) in counts.iter_mut().enumerate() {
        let present = (slice_len(number, shift, facts.len) as u64).checked_sub(*count as u64);
        *count = present.ok_or(NumberOutOfRange)? as i64;
    }
    Ok((shift, counts))
}

fn read_summary<T: Value>(bytes: &[u8], facts: PageFacts) -> Checked<Summary<T>> {
    let mut cursor = Cursor(bytes);
    let (shift, counts) = read_counts(&mut cursor, facts)?;
    let slices = counts.len();
    let mut extremes = vec![T::default(); 4 * slices];
    read_page(cursor.0, facts.with_len(4 * slices))?.decode(0, &mut extremes)?;
    let mut summary = Summary {
        shift,
        counts,
        extremes,
        total: Tally::default(),
        sums: OnceLock::new(),
    };
    let mut total = Tally::default();
    summary.add_extremes(0..slices, &mut total);
    summary.total = total;
    Ok(summary)
}

fn read_sums(bytes: &[u8], slices: usize, zero: Sum, kernel: Kernel) -> Checked<Vec<Sum>> {
    let mut cursor = Cursor(read_head(&mut Cursor(bytes))?.1);
    let mut wide_sums = Vec::new();
    for _ in 0..cursor.varint_in(0..=slices)? {
        wide_sums.push((cursor.varint_in(0..=slices - 1)?, cursor.sized_bytes()?));
    }
    let mut stream = || read_integers(&mut cursor, slices, kernel);
    let exponents = stream()?;
    let lows = stream()?;
    let highs = stream()?;
    let is_too_large = |exponent: &i64| exponent.unsigned_abs() >= EXPONENT_LIMIT;
    if exponents.iter().any(is_too_large) {
        return Err(NumberOutOfRange);
    }
    let mut sums = vec![zero.clone(); slices + 1];
    let mut total = zero;
    for (number, &exponent) in exponents.iter().enumerate() {
        sums[number].add_term(from_halves(lows[number], highs[number]), exponent as i32);
    }
    for (number, bytes) in wide_sums {
        let wide = BigInt::from_signed_bytes_le(bytes);
        sums[number].add_wide(&wide, exponents[number] as i32);
    }
    sums.iter().for_each(|sum| total.add(sum));
    sums[slices] = total;
    Ok(sums)
}
