//! One level of a block.
//!
//! # Safety
//! Every function here needs `block` to be sound in the stream at `bytes`, for the span that it is
//! asked about. `CheckedBlocks` says what that means.

use bytemuck::must_cast;

use super::block::{Block, Code};
use super::scalar::{field, word};
use super::simd::Simd;
use super::sizes::*;
use super::tables::{SLOPE_FACTORS, Side, WEIGHTS, Weights};
use super::unary;
use crate::bits::unzigzag;

/// The level at `place`, in a block of any code.
#[inline(always)]
pub(super) unsafe fn any(simd: impl Simd, bytes: *const u8, block: &Block, place: usize) -> i64 {
    // SAFETY: the caller's, and each function is given its own code.
    unsafe {
        // One test for both unary codes, which would be mispredicted apart.
        if block.code.is_unary() {
            return in_unary(simd, bytes, block, place);
        }
        match block.code {
            Code::Narrow => narrow(simd, bytes, block, place),
            _ => wide(simd, bytes, block, place),
        }
    }
}

/// The level at `place`, in a narrow block.
#[inline(always)]
pub(super) unsafe fn narrow(simd: impl Simd, bytes: *const u8, block: &Block, place: usize) -> i64 {
    // SAFETY: the side's groups belong to a sound span of a narrow block.
    unsafe {
        let (at, widths) = narrow_side(simd, bytes, block, Side::of(place));
        let sum = simd.weigh_groups(bytes.add(at), widths, weights(block, place));
        narrow_level(bytes, block, place, sum)
    }
}

#[inline(always)]
unsafe fn wide(simd: impl Simd, bytes: *const u8, block: &Block, place: usize) -> i64 {
    // SAFETY: the side's groups and the line belong to a sound span.
    let (groups, (anchor, slope), weights) = unsafe {
        let (at, [first, second]) = any_side(simd, bytes, block, Side::of(place));
        let groups = [
            simd.unpack_wide(bytes.add(at), first),
            simd.unpack_wide(bytes.add(at + first), second),
        ];
        (
            groups,
            wide_line(bytes, block, place / SPAN),
            weights(block, place),
        )
    };
    let mut tick = anchor.wrapping_add(slope.wrapping_mul(SLOPE_FACTORS[place % SPAN].into()));
    for (correction, weight) in must_cast::<_, [i64; SIDE]>(groups)
        .into_iter()
        .zip(weights.0)
    {
        tick = tick.wrapping_add(correction.wrapping_mul(weight.into()));
    }
    block.frame.level(place, tick)
}

/// The level at `place`, in a block with a unary code.
#[inline(always)]
pub(super) unsafe fn in_unary(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    place: usize,
) -> i64 {
    // SAFETY: the caller's.
    unsafe {
        let side = unary::side(simd, bytes, block, place / SIDE);
        narrow_level(bytes, block, place, simd.weigh(side, weights(block, place)))
    }
}

#[inline(always)]
unsafe fn narrow_level(bytes: *const u8, block: &Block, place: usize, sum: i32) -> i64 {
    // SAFETY: the caller's.
    let (anchor, slope) = unsafe { narrow_line(bytes, block, Side::of(place).span) };
    let line = anchor.wrapping_add(slope.wrapping_mul((place % SPAN) as i32 - (SIDE as i32 - 1)));
    block.frame.level(place, line.wrapping_add(sum).into())
}

#[inline(always)]
unsafe fn weights(block: &Block, place: usize) -> &'static Weights {
    // SAFETY: a sound block's order is at most 2.
    unsafe { &WEIGHTS.get_unchecked(block.order)[place % SPAN] }
}

/// The anchor and the slope of a span, in a block that is not wide.
#[inline(always)]
pub(super) unsafe fn narrow_line(bytes: *const u8, block: &Block, span: usize) -> (i32, i32) {
    let low = |bits: u64, width: u32| bits & ((1 << width) - 1);
    // SAFETY: the line lies in the stream, with padding after it.
    let both = unsafe { word(bytes.add(block.lines_at), span * block.line_bits()) };
    let anchor = low(both, block.anchor_bits) << (block.anchor_shift % 64);
    (
        anchor as i32,
        unzigzag(low(both >> block.anchor_bits, block.slope_bits)) as i32,
    )
}

/// The anchor and the slope of a span, in a wide block.
#[inline(always)]
pub(super) unsafe fn wide_line(bytes: *const u8, block: &Block, span: usize) -> (i64, i64) {
    let bit = 8 * block.lines_at + span * block.line_bits();
    // SAFETY: the line lies in the stream, with padding after it.
    let (anchor, slope) = unsafe {
        (
            field(bytes, bit, block.anchor_bits),
            field(bytes, bit + block.anchor_bits as usize, block.slope_bits),
        )
    };
    ((anchor << block.anchor_shift) as i64, unzigzag(slope))
}

/// Where a side's corrections start in the stream, and the widths of its two groups.
type Located = (usize, [usize; 2]);

#[inline(always)]
pub(super) unsafe fn narrow_side(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    side: &Side,
) -> Located {
    // SAFETY: a sound block has 32 bytes from the start of its planes.
    let planes = unsafe { &*bytes.add(block.planes_at).cast() };
    add_floor(
        block,
        side,
        simd.locate_side(planes, block.plane_mask, side),
    )
}

/// Where the corrections of a span of a narrow block start in the stream.
#[inline(always)]
pub(super) unsafe fn span_at(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    span: usize,
) -> usize {
    match span {
        // A whole block need not wait for its planes to be counted.
        0 => block.corrections_at(),
        // SAFETY: the caller's.
        _ => unsafe { narrow_side(simd, bytes, block, Side::of(span * SPAN)).0 },
    }
}

#[inline(always)]
pub(super) unsafe fn any_side(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    side: &Side,
) -> Located {
    // SAFETY: the caller's.
    let planes = unsafe { planes(bytes, block) };
    add_floor(block, side, simd.locate_wide_side(planes, side))
}

/// The planes of a block of groups.
#[inline(always)]
pub(super) unsafe fn planes<'a>(bytes: *const u8, block: &Block) -> &'a [[u8; 8]] {
    // SAFETY: a sound block's planes lie in the stream.
    unsafe { std::slice::from_raw_parts(bytes.add(block.planes_at).cast(), block.planes) }
}

#[inline(always)]
fn add_floor(block: &Block, side: &Side, (before, [first, second]): Located) -> Located {
    let floor = block.floor as usize;
    (
        block.corrections_at() + floor * side.earlier_groups + before,
        [floor + first, floor + second],
    )
}

/// The first and the last byte of a lookup's anchor, and of its corrections, in a block of groups.
#[inline(always)]
pub(super) unsafe fn reads(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    place: usize,
) -> [usize; 4] {
    // SAFETY: the caller's, and the block is narrow where that is needed.
    let (at, [first, second]) = unsafe {
        match block.code {
            Code::Narrow => narrow_side(simd, bytes, block, Side::of(place)),
            _ => any_side(simd, bytes, block, Side::of(place)),
        }
    };
    let line = block.lines_at + place / SPAN * block.line_bits() / 8;
    [line, line + 7, at, at + first + second.max(32) - 1]
}
