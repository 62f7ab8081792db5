//! A search among a few packed integers, with no branch on them.

use bytemuck::must_cast;

use super::operations::CompactSimd;
use super::sizes::{NARROW_WIDTH, SIDE, SPAN};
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
    /// How many are at most `limit`. `None` if they are too many or too wide to compare at once, or
    /// too near the end of the bytes.
    #[inline(always)]
    pub fn count_up_to(self, simd: impl CompactSimd, limit: i32) -> Option<usize> {
        let Self { bytes, width, .. } = self;
        if self.len > SPAN || width > NARROW_WIDTH as usize || bytes.len() < 4 * width + 32 {
            return None;
        }
        let mut count = 0_u32;
        for side in 0..self.len.div_ceil(SIDE) {
            // SAFETY: the width is narrow, and four groups and 32 bytes after them lie in `bytes`.
            let fields: [i32; SIDE] = must_cast(unsafe {
                simd.unpack_side(Unchecked::of(bytes).add(2 * side * width), [width; 2])
            });
            for (place, field) in ((side * SIDE) as i32..).zip(fields) {
                let line = self.base.wrapping_add(self.gap.wrapping_mul(place));
                let integer = line.wrapping_add(field & ((1 << width) - 1));
                count += u32::from((integer <= limit) & (place < self.len as i32));
            }
        }
        Some(count as usize)
    }
}
