//! A page's fragments, for inspection and plots.

use std::ops::{Range, RangeInclusive};

use super::cell::Cell;
use super::header::Body;
use super::header::Header;
use crate::fit::{Function, Kind};
use crate::kernels::paper::max_correction;
use crate::malformed::Malformed;

/// A stretch of a series and the function that approximates it.
#[derive(Clone, Debug)]
pub struct Fragment {
    range: Range<usize>,
    function: Function,
    width: u32,
    base: i64,
    max_error: u64,
}

impl Fragment {
    /// The positions that the fragment covers.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The family of its function.
    pub fn kind(&self) -> Kind {
        self.function.kind
    }

    /// Bits in each correction; 0 in a lossy page.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The function's value at a position in [`Fragment::range`]: the middle of the band.
    pub fn value_at(&self, position: usize) -> i64 {
        self.stored_at(position)
            .wrapping_sub_unsigned(max_correction(self.width) / 2)
    }

    /// The values that the corrections, or the lossy bound, allow at a position in the range. A
    /// band that wraps around the ends of `i64` is given as all of `i64`.
    pub fn band_at(&self, position: usize) -> RangeInclusive<i64> {
        let top = self.stored_at(position);
        match top.checked_sub_unsigned(max_correction(self.width)) {
            Some(bottom) => {
                let error = self.max_error;
                bottom.saturating_sub_unsigned(error)..=top.saturating_add_unsigned(error)
            }
            None => i64::MIN..=i64::MAX,
        }
    }

    /// The same fragment, counted in a series where its page starts at `page_start`.
    #[cfg(feature = "internals")]
    pub(crate) fn in_series(mut self, page_start: usize) -> Self {
        self.range = self.range.start + page_start..self.range.end + page_start;
        self
    }

    fn stored_at(&self, position: usize) -> i64 {
        let x = position.saturating_sub(self.range.start);
        self.function.at(x as u32, self.base)
    }
}

/// The page's fragments in order, with positions counted from the page's start.
pub(crate) fn fragments(page: Body<'_>) -> Result<Vec<Fragment>, Malformed> {
    let header = &Header::new(page.bytes)?;
    let mut fragments = Vec::new();
    let mut start = header.starts().find(0)?;
    let mut covered = 0;
    while covered < page.len {
        let next = header.starts().after(start)?;
        let range = covered..next.position as usize;
        if range.is_empty() || range.end > page.len {
            return Err(Malformed::Fragments);
        }
        let cell = Cell::read(header, start.fragment)?;
        let function = cell.function(header, start.fragment)?;
        (start, covered) = (next, range.end);
        fragments.push(Fragment {
            range,
            function,
            width: cell.width,
            base: header.base,
            max_error: header.max_error(),
        });
    }
    Ok(fragments)
}
