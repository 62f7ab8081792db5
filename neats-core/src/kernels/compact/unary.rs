//! The corrections of a block with a unary code.
//!
//! # Safety
//! Every unsafe function here needs `block` to be sound in the stream at `bytes`, and to have a
//! unary code. `CheckedBlocks` says what sound means. The codes themselves may be anything, so each
//! position that comes from them is cut down to the block.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::block::{Block, Code};
use super::codes::{Codes, Ones, SpanWidths, UnaryParts};
use super::operations::CompactSimd;
use super::sizes::*;
use crate::kernels::simd::{Unchecked, load, word};

/// Values in a quarter of a block.
const QUARTER: usize = BLOCK / QUARTERS;

#[inline(always)]
unsafe fn open(bytes: Unchecked, block: &Block) -> (SpanWidths, UnaryParts) {
    // SAFETY: a sound block's planes and the sizes of its quarters lie in the stream.
    unsafe {
        let quarters = u32::from_le_bytes(load(bytes.add(block.corrections_at())));
        (
            SpanWidths::new(block, word(bytes.add(block.planes_at), 0)),
            UnaryParts::new(block, quarters),
        )
    }
}

/// The zeros in the codes before side `side`, and at most the block's.
#[inline(always)]
unsafe fn zeros_before(
    simd: impl CompactSimd,
    bytes: Unchecked,
    parts: UnaryParts,
    side: usize,
) -> usize {
    let quarter = side * SIDE / QUARTER;
    let passed = side * SIDE % QUARTER;
    let quarter_zeros = parts.zeros_before(quarter);
    let start = quarter * QUARTER + quarter_zeros;
    // SAFETY: a quarter's codes start inside the block, and 64 bytes of padding follow that.
    let bits: &[u8; 64] = unsafe { bytes.add(parts.unary_at + start / 8).array() };
    // The side starts after the one that ends the code before it.
    let foreign = (u32::from(bits[0]) & ((1 << (start % 8)) - 1)).count_ones();
    let last = start / 8 * 8 + simd.select(bits, (passed as u32 + foreign).wrapping_sub(1) % 128);
    let found = (last + 1).wrapping_sub(side * SIDE).min(parts.zeros());
    select_unpredictable(passed == 0, quarter_zeros, found)
}

/// The corrections of one side. It takes no branch on the code, which a lookup could not predict.
#[inline(always)]
pub(super) unsafe fn side<S: CompactSimd>(
    simd: S,
    bytes: Unchecked,
    block: &Block,
    side: usize,
) -> S::Side {
    // SAFETY: with no more zeros than the block's, both words start inside it. The low bits are the
    // side's own, and the block's padding follows the last of them.
    unsafe {
        let (widths, parts) = open(bytes, block);
        let zeros = zeros_before(simd, bytes, parts, side);
        let width = widths.of(side / 2);
        let ones = simd.side_ones(word(bytes.add(parts.unary_at), side * SIDE + zeros));
        let lows = bytes.add(parts.lows_at + widths.bytes_before(side / 2) + side % 2 * 2 * width);
        let extras = word(bytes.add(parts.extras_at), zeros);
        simd.unpack_unary(lows, width, ones, 0, extras, block.code == Code::Golomb)
    }
}

/// The first and the last byte of the unary codes and of the low bits that a side is read from, and
/// about where its extra bits are.
#[inline(always)]
pub(super) unsafe fn reads(bytes: Unchecked, block: &Block, side: usize) -> [usize; 6] {
    // SAFETY: the caller's.
    let (widths, parts) = unsafe { open(bytes, block) };
    let quarter = side * SIDE / QUARTER;
    let zeros = parts.zeros_before(quarter);
    let unary = parts.unary_at + (quarter * QUARTER + zeros) / 8;
    let lows = parts.lows_at + widths.bytes_before(side / 2) + side % 2 * 2 * widths.of(side / 2);
    let extras = parts.extras_at + zeros / 8;
    [unary, unary + 63, lows, lows + 63, extras, extras + 31]
}

/// The start of `spans`, which may not be empty. Fills `ones` for them: finding them all first keeps
/// one side from waiting for the length of the one before.
#[inline(always)]
pub(super) unsafe fn find(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    spans: Range<usize>,
    ones: &mut Ones,
) -> Codes {
    // SAFETY: the caller's. Each word starts inside the block, as do the spans' low bits.
    unsafe {
        let (widths, parts) = open(bytes, block);
        let zeros = if spans.start == 0 {
            0
        } else {
            zeros_before(simd, bytes, parts, 2 * spans.start)
        };
        let first_bit = spans.start * SPAN + zeros;
        let mut bit = first_bit / 8 * 8;
        let mut wanted = u64::MAX << (first_bit % 8);
        let mut found = 0;
        ones[0] = (first_bit as u8).wrapping_sub(1);
        while found < (spans.len() * SPAN).min(BLOCK) && bit < BLOCK + parts.zeros() {
            let bits = word(bytes.add(parts.unary_at + bit / 8), 0) & wanted;
            simd.ones(bits, bit as u8, &mut ones[1 + found..].as_chunks_mut().0[0]);
            (bit, wanted, found) = (bit + 64, u64::MAX, found + bits.count_ones() as usize);
        }
        let lows = bytes.add(parts.lows_at + widths.bytes_before(spans.start));
        Codes {
            widths,
            lows,
            extras: bytes.add(parts.extras_at),
            zeros,
            all_zeros: parts.zeros(),
        }
    }
}

/// The corrections of the span at `codes`, whose ones start at `first`, and moves past it.
#[inline(always)]
pub(super) unsafe fn next_span<S: CompactSimd>(
    simd: S,
    code: Code,
    codes: &mut Codes,
    span: usize,
    ones: &Ones,
    first: usize,
) -> [S::Side; 2] {
    let width = codes.widths.of(span);
    let ones = &ones[first % BLOCK..][..=SPAN];
    let mut sides = [bytemuck::Zeroable::zeroed(); 2];
    for (number, side) in sides.iter_mut().enumerate() {
        let before = ones[number * SIDE];
        let ends = ones[1..].as_chunks::<SIDE>().0[number];
        let start = before.wrapping_add(1);
        // SAFETY: as in `side`.
        *side = unsafe {
            match code {
                Code::Golomb => simd.unpack_unary(
                    codes.lows,
                    width,
                    ends,
                    start,
                    word(codes.extras, codes.zeros),
                    true,
                ),
                _ => simd.unpack_unary(codes.lows, width, ends, start, 0, false),
            }
        };
        // SAFETY: the side's low bits lie in the block.
        unsafe { codes.pass(SIDE, width, before, ends[SIDE - 1]) };
    }
    sides
}
