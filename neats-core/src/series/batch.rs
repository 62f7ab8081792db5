//! Many lookups at once.

use super::{Series, check_buffer};
use crate::error::Error;
use crate::kernels::compact::Prefetch;
use crate::layout::stream::PAGE_VALUES;
use crate::values::Value;

/// How many lookups ahead each step of one is asked for.
const AHEAD: usize = 12;
/// A series of up to this many pages stays in the nearer caches, where prefetching only costs time.
const CACHED_PAGES: usize = 8;

impl<T: Value> Series<'_, T> {
    /// Reads the value at `indices[i]` into `out[i]`, for indices in any order.
    ///
    /// On a series larger than the CPU's caches this is faster than calling [`get`](Self::get) in
    /// a loop, because the lookups wait for memory together.
    pub fn get_many(&self, indices: &[usize], out: &mut [T]) -> Result<(), Error> {
        check_buffer(indices.len(), out.len())?;
        if self.column.pages() <= CACHED_PAGES {
            for (slot, &index) in out.iter_mut().zip(indices) {
                *slot = self.get(index)?;
            }
            return Ok(());
        }
        let prefetch = |number: usize, lines| {
            if let Some(&index) = indices.get(number)
                && let Some(page) = self.column.opened_page_of(index)
            {
                page.prefetch(index % PAGE_VALUES, lines);
            }
        };
        // Each step finds its addresses in what the one before brought in.
        for first in 0..indices.len() + 2 * AHEAD {
            prefetch(first, Prefetch::Record);
            prefetch(first.wrapping_sub(AHEAD), Prefetch::Payload);
            if let Some(last) = first.checked_sub(2 * AHEAD) {
                out[last] = self.get(indices[last])?;
            }
        }
        Ok(())
    }
}
