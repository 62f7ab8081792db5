//! Decoding consecutive values.

use std::ops::{Bound, Range, RangeBounds};
use std::{io, panic, thread};

use super::{Series, check_buffer};
use crate::error::Error;
use crate::layout::stream::{PAGE_SHIFT, PAGE_VALUES, aligned_chunks};
use crate::values::Value;

/// Starting a thread takes about as long as decoding one page, so each gets at least this many.
const MIN_THREAD_PAGES: usize = 4;

impl<T: Value> Series<'_, T> {
    /// Decodes the whole series into `out`, which must have its length.
    pub fn decode(&self, out: &mut [T]) -> Result<(), Error> {
        check_buffer(self.len(), out.len())?;
        self.decode_range(0, out)
    }

    /// Fills `out` with the values from `start` on.
    #[inline]
    pub fn decode_range(&self, start: usize, out: &mut [T]) -> Result<(), Error> {
        if let Some(page) = self.column.opened_page_of(start)
            && (1..=PAGE_VALUES - start % PAGE_VALUES).contains(&out.len())
            && page.decode(start % PAGE_VALUES, out).is_ok()
        {
            return Ok(());
        }
        self.decode_any_range(start, out)
    }

    /// The values in `range`, as a new vector.
    pub fn range(&self, range: impl RangeBounds<usize>) -> Result<Vec<T>, Error> {
        let Range { start, end } = self.resolve(&range)?;
        // The vector grows as pages prove sound: a file's claim of its length allocates nothing.
        let mut values = Vec::new();
        while values.len() < end - start {
            let done = values.len();
            let next = (start + done) % PAGE_VALUES;
            let more = (end - start - done).min(done.max(PAGE_VALUES - next));
            values.try_reserve_exact(more).map_err(io::Error::from)?;
            values.resize(done + more, T::default());
            self.decode_range(start + done, &mut values[done..])?;
        }
        Ok(values)
    }

    /// The whole series, as a new vector.
    pub fn to_vec(&self) -> Result<Vec<T>, Error> {
        self.range(..)
    }

    pub(crate) fn resolve(&self, range: &impl RangeBounds<usize>) -> Result<Range<usize>, Error> {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.len().max(start),
        };
        if start > end {
            return Err(Error::BackwardRange { start, end });
        }
        if end > self.len() {
            self.check_index((end - 1).max(start))?;
        }
        Ok(start..end)
    }

    #[inline(never)]
    fn decode_any_range(&self, start: usize, out: &mut [T]) -> Result<(), Error> {
        self.resolve(&(start..start.saturating_add(out.len())))?;
        let pages = out.len() >> PAGE_SHIFT;
        let threads = self.threads.min(pages / MIN_THREAD_PAGES);
        if threads <= 1 {
            return self.decode_pages(start, out);
        }
        let share = out.len().div_ceil(threads);
        let shares = (start..).step_by(share).zip(out.chunks_mut(share));
        let job = |(start, share)| Box::new(move || self.decode_pages(start, share)) as Job<'_>;
        side_by_side(shares.map(job).collect())
    }

    fn decode_pages(&self, start: usize, out: &mut [T]) -> Result<(), Error> {
        aligned_chunks(start, out, PAGE_VALUES).try_for_each(|(start, chunk)| {
            self.column.read_page(start >> PAGE_SHIFT, |page| {
                page.decode(start % PAGE_VALUES, chunk)
            })
        })
    }
}

type Job<'a> = Box<dyn FnOnce() -> Result<(), Error> + Send + 'a>;

/// Runs the first job here, and each other on a thread. They are boxed so that this is compiled once.
fn side_by_side(mut jobs: Vec<Job<'_>>) -> Result<(), Error> {
    let own = jobs.remove(0);
    thread::scope(|scope| {
        let spawn = |job| thread::Builder::new().spawn_scoped(scope, job);
        let helpers = jobs.into_iter().map(spawn).collect::<Result<Vec<_>, _>>()?;
        own()?;
        helpers.into_iter().try_for_each(|helper| {
            helper
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause))
        })
    })
}
