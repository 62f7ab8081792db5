//! Many lookups at once.

use super::{Series, check_buffer};
use crate::error::Error;
use crate::kernels::simd::{Prefetch, Stage};
use crate::layout::stream::PAGE_VALUES;
use crate::values::Value;

/// Lookups that go through each stage together.
const GROUP: usize = 8;
/// A series of up to this size stays in the nearer caches, where prefetching only costs time.
const CACHED_BYTES: usize = 2 << 20;

impl<T: Value> Series<'_, T> {
    /// Reads the value at `indices[i]` into `out[i]`, for indices in any order.
    ///
    /// On a series larger than the CPU's caches this is faster than calling [`get`](Self::get) in
    /// a loop, because the lookups wait for memory together.
    pub fn get_many(&self, indices: &[usize], out: &mut [T]) -> Result<(), Error> {
        check_buffer(indices.len(), out.len())?;
        if self.column.page_bytes <= CACHED_BYTES {
            return self.get_each(indices, out);
        }
        let mut lines = Prefetch::new(Stage::Record);
        // Each stage finds its addresses in what the one before brought in, a round earlier.
        for round in 0..indices.len().div_ceil(GROUP) + 3 {
            let group = |age: usize| {
                let start = round.checked_sub(age).map_or(usize::MAX, |n| n * GROUP);
                start.min(indices.len())..start.saturating_add(GROUP).min(indices.len())
            };
            self.prefetch(&indices[group(0)], Stage::Record, &mut lines);
            self.prefetch(&indices[group(1)], Stage::Payload, &mut lines);
            if lines.has_codes {
                self.prefetch(&indices[group(2)], Stage::Codes, &mut lines);
            }
            self.get_each(&indices[group(3)], &mut out[group(3)])?;
        }
        Ok(())
    }

    #[inline(always)]
    fn get_each(&self, indices: &[usize], out: &mut [T]) -> Result<(), Error> {
        for (slot, &index) in out.iter_mut().zip(indices) {
            *slot = self.get(index)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn prefetch(&self, indices: &[usize], stage: Stage, lines: &mut Prefetch) {
        lines.stage = stage;
        for &index in indices {
            if let Some(page) = self.column.opened_page_of(index) {
                page.prefetch(index % PAGE_VALUES, lines);
            }
        }
        lines.issue();
    }
}
