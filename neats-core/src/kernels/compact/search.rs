//! A search among a few packed integers, with no branch on them.

use bytemuck::must_cast;

use super::operations::CompactSimd;
use super::sizes::{NARROW_WIDTH, SPAN};
use crate::kernels::simd::Unchecked;

/// Integer `j` of `len` is `base + gap * j` plus the `j`th unsigned field of `width` bits, wrapped.
#[derive(Clone, Copy)]
pub(crate) struct AscendingFields<'a> {
    /// The fields, and whatever follows them.
    pub bytes: &'a [u8],
    pub len: usize,
    pub width: usize,
    pub base: i32,
    pub gap: i32,
}

impl AscendingFields<'_> {
    /// How many of the first `SPAN` are at most `limit`. `None` if they are too wide to compare at
    /// once, or too near the end of the bytes.
    #[inline(always)]
    pub fn count_up_to(self, simd: impl CompactSimd, limit: i32) -> Option<usize> {
        let Self { bytes, width, .. } = self;
        if width > NARROW_WIDTH as usize || bytes.len() < 4 * width + 32 {
            return None;
        }
        // SAFETY: the width is narrow, and four groups and 32 bytes after them lie in `bytes`.
        let fields: [i32; SPAN] = must_cast(unsafe {
            let first = Unchecked::of(bytes);
            [
                simd.unpack_side(first, [width; 2]),
                simd.unpack_side(first.add(2 * width), [width; 2]),
            ]
        });
        let len = self.len.min(SPAN) as i32;
        let mut count = 0_u32;
        for (place, field) in (0..SPAN as i32).zip(fields) {
            let line = self.base.wrapping_add(self.gap.wrapping_mul(place));
            let integer = line.wrapping_add(field & ((1 << width) - 1));
            count += u32::from((integer <= limit) & (place < len));
        }
        Some(count as usize)
    }
}
