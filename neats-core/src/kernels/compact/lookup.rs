//! One integer of a block.
//!
//! # Safety
//! Every function here needs `block` to be sound in the stream at `bytes`, for the span that it is
//! asked about. `CheckedBlocks` says what that means.

use bytemuck::must_cast;

use super::block::{Block, Code};
use super::operations::CompactSimd;
use super::sizes::*;
use super::tables::{Side, WEIGHTS, Weights};
use super::unary;
use crate::kernels::simd::{Unchecked, field, word};

/// The integer at `place`, in a block of any code.
#[inline(always)]
pub(super) unsafe fn any(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    place: usize,
) -> i64 {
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

/// The integer at `place`, in a narrow block.
#[inline(always)]
pub(super) unsafe fn narrow(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    place: usize,
) -> i64 {
    // SAFETY: the side's groups belong to a sound span of a narrow block.
    unsafe {
        let (at, widths) = narrow_side(simd, bytes, block, Side::of(place));
        let sum = simd.weigh_groups(bytes.add(at), widths, weights(block, place));
        narrow_integer(bytes, block, place, sum)
    }
}

#[inline(always)]
unsafe fn wide(simd: impl CompactSimd, bytes: Unchecked, block: &Block, place: usize) -> i64 {
    // SAFETY: the side's groups and the anchor belong to a sound span.
    let (groups, mut residual, weights) = unsafe {
        let (at, [first, second]) = any_side(simd, bytes, block, Side::of(place));
        let groups = [
            simd.unpack_wide(bytes.add(at), first),
            simd.unpack_wide(bytes.add(at + first), second),
        ];
        (
            groups,
            wide_anchor(bytes, block, place / SPAN),
            weights(block, place),
        )
    };
    for (correction, weight) in must_cast::<_, [i64; SIDE]>(groups)
        .into_iter()
        .zip(weights.0)
    {
        residual = residual.wrapping_add(correction.wrapping_mul(weight.into()));
    }
    block.frame.integer(place, residual)
}

/// The integer at `place`, in a block with a unary code.
#[inline(always)]
pub(super) unsafe fn in_unary(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    place: usize,
) -> i64 {
    // SAFETY: the caller's.
    unsafe {
        let side = unary::side(simd, bytes, block, place / SIDE);
        narrow_integer(bytes, block, place, simd.weigh(side, weights(block, place)))
    }
}

#[inline(always)]
unsafe fn narrow_integer(bytes: Unchecked, block: &Block, place: usize, sum: i32) -> i64 {
    // SAFETY: the caller's.
    let anchor = unsafe { narrow_anchor(bytes, block, Side::of(place).span) };
    block.frame.integer(place, anchor.wrapping_add(sum).into())
}

#[inline(always)]
unsafe fn weights(block: &Block, place: usize) -> &'static Weights {
    debug_assert!(block.order < WEIGHTS.len());
    // SAFETY: a sound block's order is at most 2.
    unsafe { &WEIGHTS.get_unchecked(block.order)[place % SPAN] }
}

/// The anchor of a span, in a block that is not wide.
#[inline(always)]
pub(super) unsafe fn narrow_anchor(bytes: Unchecked, block: &Block, span: usize) -> i32 {
    // SAFETY: the anchor lies in the stream, with padding after it.
    let bits = unsafe {
        word(
            bytes.add(block.anchors_at),
            span * block.anchor_bits as usize,
        )
    };
    ((bits & ((1 << block.anchor_bits) - 1)) << (block.anchor_shift % 64)) as i32
}

/// The anchor of a span, in a wide block.
#[inline(always)]
unsafe fn wide_anchor(bytes: Unchecked, block: &Block, span: usize) -> i64 {
    let bit = 8 * block.anchors_at + span * block.anchor_bits as usize;
    // SAFETY: the anchor lies in the stream, with padding after it.
    (unsafe { field(bytes, bit, block.anchor_bits) } << block.anchor_shift) as i64
}

/// Where a side's corrections start in the stream, and the widths of its two groups.
type Located = (usize, [usize; 2]);

/// For a block of at most `NARROW_PLANES` planes.
#[inline(always)]
pub(super) unsafe fn narrow_side(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    side: &Side,
) -> Located {
    // SAFETY: a sound block has 32 bytes from the start of its planes.
    let planes = unsafe { bytes.add(block.planes_at).array() };
    add_floor(
        block,
        side,
        simd.locate_side(planes, block.plane_mask, side),
    )
}

/// Where the corrections of a span of a narrow block start in the stream.
#[inline(always)]
pub(super) unsafe fn span_at(
    simd: impl CompactSimd,
    bytes: Unchecked,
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
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    side: &Side,
) -> Located {
    if block.planes <= NARROW_PLANES {
        // SAFETY: the caller's.
        return unsafe { narrow_side(simd, bytes, block, side) };
    }
    // SAFETY: the caller's.
    let planes = unsafe { planes(bytes, block) };
    add_floor(block, side, simd.locate_wide_side(planes, side))
}

/// The planes of a block of groups.
#[inline(always)]
pub(super) unsafe fn planes<'a>(bytes: Unchecked, block: &Block) -> &'a [[u8; 8]] {
    // SAFETY: a sound block's planes lie in the stream.
    unsafe {
        std::slice::from_raw_parts(
            bytes.add(block.planes_at).as_ptr(8 * block.planes).cast(),
            block.planes,
        )
    }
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
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    place: usize,
) -> [usize; 4] {
    // SAFETY: the caller's.
    let (at, [first, second]) = unsafe { any_side(simd, bytes, block, Side::of(place)) };
    let anchor = block.anchors_at + place / SPAN * block.anchor_bits as usize / 8;
    [anchor, anchor + 7, at, at + first + second.max(32) - 1]
}
