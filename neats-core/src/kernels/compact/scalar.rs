//! Each operation of a kernel in plain Rust: the reference, and what a kernel need not replace.

use super::sizes::{GROUP, GROUPS, SIDE, SPAN};
use crate::bits::low_mask;
use crate::kernels::simd::{Unchecked, field, word};

/// The eight corrections of a group of any width up to 64.
///
/// # Safety
/// `width + 16` bytes from `at` on must be readable.
#[inline(always)]
pub(super) unsafe fn unpack(at: Unchecked, width: usize) -> [i64; GROUP] {
    let sign = (1_u128 << width >> 1) as u64;
    let mut corrections = [0; GROUP];
    for (place, correction) in corrections.iter_mut().enumerate() {
        // SAFETY: the field starts within `width` bytes of `at`.
        let bits = unsafe {
            match width {
                ..=57 => word(at, place * width) & low_mask(width as u32),
                _ => field(at, place * width, width as u32),
            }
        };
        *correction = (bits ^ sign).wrapping_sub(sign) as i64;
    }
    corrections
}

/// [`unpack`] for the few widths that a vector kernel leaves out, kept from crowding its registers.
///
/// # Safety
/// As for [`unpack`].
#[cold]
#[inline(never)]
#[allow(
    dead_code,
    reason = "a target without a vector kernel has no such widths"
)]
pub(super) unsafe fn unpack_rare(at: Unchecked, width: usize) -> [i64; GROUP] {
    // SAFETY: the caller's.
    unsafe { unpack(at, width) }
}

/// What `planes` add to all the groups of a block before `group`, and to it and the next.
#[inline(always)]
pub(super) fn locate_side(planes: &[u64], group: usize) -> (usize, [usize; 2]) {
    let group = group % GROUPS;
    let mut before = 0;
    let mut pair = 0;
    for bits in planes.iter().rev() {
        before = 2 * before + (bits & ((1 << group) - 1)).count_ones() as usize;
        // The multiply sets a side's two bits a byte apart.
        pair = 2 * pair + ((((bits >> group) as usize & 3) * 0x81) & 0x101);
    }
    (before, [pair & 0xff, pair >> 8])
}

/// The width of every group, for up to seven planes and a floor below 128.
#[inline(always)]
pub(super) fn widths(planes: &[[u8; 8]], floor: u8) -> [u8; GROUPS] {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let mut widths = [u64::from(floor) * ONES; GROUPS / 8];
    for (plane, bits) in planes.iter().enumerate() {
        for (eight, &byte) in widths.iter_mut().zip(bits) {
            let one_bit_each = (u64::from(byte) * ONES) & 0x8040_2010_0804_0201;
            *eight += ((one_bit_each + 0x7f * ONES) >> 7 & ONES) << plane;
        }
    }
    bytemuck::must_cast(widths.map(u64::to_le))
}

/// Running sums from the middle of a span to both its ends.
#[inline(always)]
pub(super) fn sum_outward<T: Copy>(mut sums: [T; SPAN], add: impl Fn(T, T) -> T) -> [T; SPAN] {
    for distance in 1..SIDE {
        let left = SIDE - 1 - distance;
        let right = SIDE + distance;
        sums[left] = add(sums[left], sums[left + 1]);
        sums[right] = add(sums[right], sums[right - 1]);
    }
    sums
}

/// Joins the `width` low bits of each of `lows` to its high part, and undoes the zigzag. The unary
/// codes begin at `start` and end at `ones`. In the Golomb code, `n` zeros stand for `2^n - 1` plus
/// the next `n` bits of `extras`.
#[inline(always)]
pub(super) fn join_unary(
    lows: [i32; SIDE],
    width: usize,
    ones: [u8; SIDE],
    start: u8,
    extras: u64,
    is_golomb: bool,
) -> [i32; SIDE] {
    let mut starts = [start; SIDE];
    for place in 1..SIDE {
        starts[place] = ones[place - 1].wrapping_add(1);
    }
    let mut corrections = lows;
    for (place, correction) in corrections.iter_mut().enumerate() {
        let mut high = u32::from(ones[place].wrapping_sub(starts[place]));
        if is_golomb {
            let zeros_before = starts[place].wrapping_sub(start).wrapping_sub(place as u8);
            let mask = 1_u32.unbounded_shl(high).wrapping_sub(1);
            high = mask.wrapping_add((extras >> (zeros_before % 64)) as u32 & mask);
        }
        let code = *correction as u32 & ((1 << width) - 1) | high << width;
        *correction = (code >> 1) as i32 ^ -((code & 1) as i32);
    }
    corrections
}
