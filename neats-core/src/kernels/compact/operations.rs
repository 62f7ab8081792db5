//! What the compact layout needs of an instruction set.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, must_cast};

use super::block::Block;
use super::codes::{Codes, Ones};
use super::scalar;
use super::segments::Segments;
use super::sizes::{GROUP, GROUPS, MAX_PLANES, NARROW_PLANES, SIDE, SPAN, SPANS};
use super::tables::{ONES_OF_BYTE, PlaneMask, Side, Weights};
use crate::kernels::select::select;
use crate::kernels::simd::{Simd, Unchecked};

/// Added to a sum of 16 bits, it gives a float whose low bits are the sum with its sign flipped.
pub(super) const SMALL_BIAS: f64 = ((1_u64 << 52) + (1 << 15)) as f64;

/// Room for two numbers about each side of a block. A closure that owned it would be copied.
#[derive(Default)]
#[repr(align(64))]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(crate) struct SideNotes(pub(super) [[[u16; 2]; SPANS]; 2]);

/// An instruction set's operations on packed corrections.
pub(crate) trait CompactSimd: Simd {
    /// Sixteen `i32`.
    type Side: Pod;

    /// Whether it unpacks one correction at a time, so that a call for each span costs little.
    const IS_SCALAR: bool = false;

    /// Whether [`CompactSimd::small_group_sums`] and [`CompactSimd::small_unary_sums`] ever give a function.
    const HAS_SMALL_SUMS: bool = false;

    /// The corrections of two consecutive groups.
    ///
    /// # Safety
    /// No width may exceed `NARROW_WIDTH`, and 32 bytes after the groups must be readable.
    unsafe fn unpack_side(self, at: Unchecked, widths: [usize; 2]) -> Self::Side;

    /// Running sums from the middle of a span to both its ends, wrapping.
    fn sum_outward(self, sides: [Self::Side; 2]) -> [Self::Side; 2];

    /// The dot product, wrapping.
    fn weigh(self, side: Self::Side, weights: &Weights) -> i32;

    /// Adds `number` to every lane, wrapping.
    fn add(self, side: Self::Side, number: i32) -> Self::Side;

    /// [`CompactSimd::weigh`] of [`CompactSimd::unpack_side`].
    ///
    /// # Safety
    /// As for [`CompactSimd::unpack_side`].
    #[inline(always)]
    unsafe fn weigh_groups(self, at: Unchecked, widths: [usize; 2], weights: &Weights) -> i32 {
        // SAFETY: the caller's.
        self.weigh(unsafe { self.unpack_side(at, widths) }, weights)
    }

    /// [`scalar::locate_side`] of the planes that `mask` keeps.
    #[inline(always)]
    fn locate_side(self, planes: &[u8; 32], mask: &PlaneMask, side: &Side) -> (usize, [usize; 2]) {
        let mut words: [u64; NARROW_PLANES] = must_cast(*planes);
        for (word, mask) in words.iter_mut().zip(mask.0) {
            *word = u64::from_le(*word) & mask;
        }
        scalar::locate_side(&words, side.earlier_groups)
    }

    /// [`scalar::locate_side`] of up to `MAX_PLANES` planes.
    #[inline(always)]
    fn locate_wide_side(self, planes: &[[u8; 8]], side: &Side) -> (usize, [usize; 2]) {
        let mut words = [0; MAX_PLANES];
        for (word, &plane) in words.iter_mut().zip(planes) {
            *word = u64::from_le_bytes(plane);
        }
        scalar::locate_side(&words[..planes.len()], side.earlier_groups)
    }

    /// [`scalar::widths`].
    #[inline(always)]
    fn widths(self, planes: &[[u8; 8]], floor: u8) -> [u8; GROUPS] {
        scalar::widths(planes, floor)
    }

    /// [`scalar::unpack`].
    ///
    /// # Safety
    /// `width` may not exceed 64, and 32 bytes after the group must be readable.
    #[inline(always)]
    unsafe fn unpack_wide(self, at: Unchecked, width: usize) -> [i64; GROUP] {
        // SAFETY: the caller's.
        unsafe { scalar::unpack(at, width) }
    }

    /// [`CompactSimd::sum_outward`] in 64 bits.
    #[inline(always)]
    fn sum_wide_outward(self, span: [i64; SPAN]) -> [i64; SPAN] {
        scalar::sum_outward(span, i64::wrapping_add)
    }

    /// A quicker way to the summed corrections of a narrow block's `spans`, one after another, if
    /// the kernel has one and they are small enough for it.
    ///
    /// # Safety
    /// `block` must be sound in the stream at `bytes` for `spans`, which may not be empty. The
    /// function must be called with just those, in order.
    #[inline(always)]
    unsafe fn small_group_sums(
        self,
        _bytes: Unchecked,
        _block: &Block,
        _spans: Range<usize>,
        _notes: &mut SideNotes,
    ) -> Option<impl FnMut(usize) -> [i16; SPAN]> {
        None::<fn(usize) -> _>
    }

    /// [`CompactSimd::small_group_sums`] for a block with a unary code, whose ones have been found.
    ///
    /// # Safety
    /// `codes` and `ones` must come from `unary::find`, and the function must be called with just
    /// the spans that it was given, in order.
    #[inline(always)]
    unsafe fn small_unary_sums(
        self,
        _block: &Block,
        _codes: Codes,
        _ones: &Ones,
    ) -> Option<impl FnMut(usize) -> [i16; SPAN]> {
        None::<fn(usize) -> _>
    }

    /// Each sum plus [`SMALL_BIAS`], as a float.
    #[inline(always)]
    fn biased_floats(self, sums: [i16; SPAN]) -> [f64; SPAN] {
        sums.map(|sum| f64::from(sum) + SMALL_BIAS)
    }

    /// Starts `out` with the position of each one in `bits`, plus `first` and wrapped to a byte.
    /// `first` is a multiple of 8. The rest of `out` is arbitrary.
    #[inline(always)]
    fn ones(self, bits: u64, first: u8, out: &mut [u8; 64]) {
        let mut found = 0;
        for (number, byte) in (0..).zip(bits.to_le_bytes()) {
            let start = u64::from_le_bytes([first.wrapping_add(8 * number); 8]);
            let positions = ONES_OF_BYTE[usize::from(byte)] | start;
            out[found..][..8].copy_from_slice(&positions.to_le_bytes());
            found += byte.count_ones() as usize;
        }
    }

    /// The positions of the first 16 ones. They are arbitrary if there are fewer.
    #[inline(always)]
    fn side_ones(self, bits: u64) -> [u8; SIDE] {
        let mut ones = [0; 64];
        self.ones(bits, 0, &mut ones);
        std::array::from_fn(|place| ones[place])
    }

    /// [`scalar::join_unary`] on the 16 low parts at `lows`. Codes of more than 64 bits in all give
    /// arbitrary corrections.
    ///
    /// # Safety
    /// `width` may not exceed `NARROW_WIDTH`, and 64 bytes after the low parts must be readable.
    #[inline(always)]
    unsafe fn unpack_unary(
        self,
        lows: Unchecked,
        width: usize,
        ones: [u8; SIDE],
        start: u8,
        extras: u64,
        is_golomb: bool,
    ) -> Self::Side {
        // SAFETY: the caller's.
        let lows: [i32; SIDE] = must_cast(unsafe { self.unpack_side(lows, [width; 2]) });
        must_cast(scalar::join_unary(
            lows, width, ones, start, extras, is_golomb,
        ))
    }

    /// Fills `out` with the values from `skipped` on.
    #[inline(always)]
    fn store_part(self, values: &[i64; SPAN], skipped: usize, out: &mut [i64]) {
        out.copy_from_slice(&values[skipped..][..out.len()]);
    }

    /// The position of the one that has `rank` ones before it, for a rank below 128. It is
    /// arbitrary, and at most 1,024, if there is none.
    #[inline(always)]
    fn select(self, bits: &[u8; 64], rank: u32) -> usize {
        let words = bits.as_chunks().0;
        // Stopping at the right word would be mispredicted.
        let mut total = 0;
        let mut before = 0;
        let mut number = 0;
        for &word in &words[..7] {
            total += u64::from_le_bytes(word).count_ones();
            number += usize::from(total <= rank);
            before = select_unpredictable(total <= rank, total, before);
        }
        64 * number + select(u64::from_le_bytes(words[number]), (rank - before) % 64) as usize
    }

    /// Replaces each index with its integer.
    #[inline(always)]
    fn gather(self, segments: Segments<'_>, indices: &mut [i64]) -> Option<()> {
        for index in indices {
            *index = segments.get(*index as usize)?;
        }
        Some(())
    }
}
