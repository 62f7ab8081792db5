//! Consecutive integers of a block: the residuals of each span, for each code.
//!
//! # Safety
//! Every unsafe function here needs `block` to be sound in the stream at `bytes`, for the spans that
//! it is asked about. `CheckedBlocks` says what that means.

use bytemuck::must_cast;

use super::block::{Block, Code};
use super::lookup::{any_side, narrow_anchor, narrow_side, planes, span_at};
use super::operations::CompactSimd;
use super::sizes::*;
use super::spans::Target;
use super::tables::Side;
use super::unary;
use crate::bits::low_mask;
use crate::kernels::simd::{Finish, Unchecked};

/// Fills `out`, which is not empty, with the integers from `first` on, finished.
#[inline(always)]
pub(super) unsafe fn block<S: CompactSimd>(
    simd: S,
    bytes: Unchecked,
    block: &Block,
    first: usize,
    out: &mut [i64],
    finish: Finish<'_>,
) {
    macro_rules! by_code {
        ($whole:literal) => {{
            let target = &mut Target::<S, $whole> {
                simd,
                first,
                out,
                finish,
            };
            // SAFETY: the caller's, and each function is given its own code.
            unsafe {
                match block.code {
                    Code::Narrow => narrow(bytes, block, target),
                    Code::Wide => wide(bytes, block, target),
                    Code::Rice | Code::Golomb => in_unary(bytes, block, target),
                }
            }
        }};
    }
    // The loops for whole blocks leave out long anchors, which are rare.
    if out.len() == BLOCK && (block.code == Code::Wide || has_short_anchors(block)) {
        by_code!(true)
    } else {
        by_code!(false)
    }
}

/// Whether the anchors can be unpacked as two narrow groups are.
#[inline(always)]
fn has_short_anchors(block: &Block) -> bool {
    block.anchor_bits <= NARROW_WIDTH && block.anchor_shift < 32
}

/// An anchor below 2^30 and a small sum add up alike in 32 bits and in 64.
#[inline(always)]
fn suits_small_sums(block: &Block) -> bool {
    block.anchor_bits + block.anchor_shift <= 30
}

/// The anchor of each span, in a block that is not wide. A `WHOLE` block must have short anchors.
#[inline(always)]
unsafe fn narrow_anchors<const WHOLE: bool>(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
) -> [i32; SPANS] {
    let mut anchors = [0; SPANS];
    // SAFETY: the caller's. Short anchors lie as two groups do, with padding after them.
    unsafe {
        if WHOLE || has_short_anchors(block) {
            anchors = must_cast(
                simd.unpack_side(bytes.add(block.anchors_at), [block.anchor_bits as usize; 2]),
            );
            for anchor in &mut anchors {
                *anchor = (*anchor & ((1 << block.anchor_bits) - 1)) << block.anchor_shift;
            }
        } else {
            for (span, anchor) in anchors.iter_mut().enumerate() {
                *anchor = narrow_anchor(bytes, block, span);
            }
        }
    }
    anchors
}

#[inline(always)]
fn widened(anchors: [i32; SPANS]) -> [i64; SPANS] {
    let mut wide = [0; SPANS];
    for (wide, anchor) in wide.iter_mut().zip(anchors) {
        *wide = anchor.into();
    }
    wide
}

#[inline(never)]
unsafe fn narrow<S: CompactSimd, const WHOLE: bool>(
    bytes: Unchecked,
    block: &Block,
    target: &mut Target<'_, S, WHOLE>,
) {
    target.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, so `at` is the start of each.
        move || unsafe {
            let simd = target.simd;
            let block = &block.in_registers();
            let spans = target.spans();
            let anchors = narrow_anchors::<WHOLE>(simd, bytes, block);
            let mut notes = Default::default();
            if S::HAS_SMALL_SUMS
                && suits_small_sums(block)
                && let Some(sums) = simd.small_group_sums(bytes, block, spans.clone(), &mut notes)
            {
                return target.finish_spans(block.frame, Some(&widened(anchors)), sums);
            }
            let widths = simd.widths(planes(bytes, block), block.floor as u8);
            let mut at = bytes.add(span_at(simd, bytes, block, spans.start));
            target.finish_spans(
                block.frame,
                None,
                #[inline(always)]
                |span| {
                    let width = |group: usize| usize::from(widths[span % SPANS * 4 + group]);
                    let [a, b, c, d] = [width(0), width(1), width(2), width(3)];
                    let sides = [
                        simd.unpack_side(at, [a, b]),
                        simd.unpack_side(at.add(a + b), [c, d]),
                    ];
                    at = at.add(a + b + c + d);
                    residuals(simd, block, sides, anchors[span % SPANS])
                },
            );
        },
    );
}

#[inline(never)]
unsafe fn in_unary<S: CompactSimd, const WHOLE: bool>(
    bytes: Unchecked,
    block: &Block,
    target: &mut Target<'_, S, WHOLE>,
) {
    target.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, from the first whose ones were found.
        move || unsafe {
            let simd = target.simd;
            let block = &block.in_registers();
            let spans = target.spans();
            let anchors = narrow_anchors::<WHOLE>(simd, bytes, block);
            let mut ones = [0; _];
            let mut codes = unary::find(simd, bytes, block, spans.clone(), &mut ones);
            if S::HAS_SMALL_SUMS
                && suits_small_sums(block)
                && let Some(sums) = simd.small_unary_sums(block, codes, &ones)
            {
                return target.finish_spans(block.frame, Some(&widened(anchors)), sums);
            }
            target.finish_spans(
                block.frame,
                None,
                #[inline(always)]
                |span| {
                    let first = (span - spans.start) * SPAN;
                    let sides = unary::next_span(simd, block.code, &mut codes, span, &ones, first);
                    residuals(simd, block, sides, anchors[span % SPANS])
                },
            );
        },
    );
}

#[inline(never)]
unsafe fn wide<S: CompactSimd, const WHOLE: bool>(
    bytes: Unchecked,
    block: &Block,
    target: &mut Target<'_, S, WHOLE>,
) {
    target.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, so `at` is the start of each group.
        // The anchors lie as two groups do, with padding after them.
        move || unsafe {
            let simd = target.simd;
            let block = &block.in_registers();
            let spans = target.spans();
            let first = bytes.add(block.anchors_at);
            let width = block.anchor_bits as usize;
            let mut anchors: [i64; SPANS] = must_cast([
                simd.unpack_wide(first, width),
                simd.unpack_wide(first.add(width), width),
            ]);
            for anchor in &mut anchors {
                *anchor = (*anchor & low_mask(block.anchor_bits) as i64) << block.anchor_shift;
            }
            let mut at = bytes.add(match WHOLE {
                true => block.corrections_at(),
                false => any_side(simd, bytes, block, Side::of(spans.start * SPAN)).0,
            });
            let widths = simd.widths(planes(bytes, block), block.floor as u8);
            target.finish_spans(
                block.frame,
                Some(&anchors),
                #[inline(always)]
                |span| {
                    let mut groups = [[0; GROUP]; SPAN / GROUP];
                    for (number, group) in groups.iter_mut().enumerate() {
                        let width = usize::from(widths[span % SPANS * 4 + number]);
                        *group = simd.unpack_wide(at, width);
                        at = at.add(width);
                    }
                    wide_sums(simd, block, must_cast(groups))
                },
            );
        },
    );
}

/// Fills `out` with a few integers of a narrow block from `first` on. It prepares nothing for the
/// whole block, which would be most of the work.
#[inline(always)]
pub(super) unsafe fn few(
    simd: impl CompactSimd,
    bytes: Unchecked,
    block: &Block,
    mut first: usize,
    mut out: &mut [i64],
) {
    while !out.is_empty() {
        let span = first / SPAN;
        let skipped = first % SPAN;
        // SAFETY: the span holds some of the integers that are asked for.
        let residuals = unsafe {
            let (at, left) = narrow_side(simd, bytes, block, Side::of(span * SPAN));
            let (_, right) = narrow_side(simd, bytes, block, Side::of(span * SPAN + SIDE));
            let sides = [
                simd.unpack_side(bytes.add(at), left),
                simd.unpack_side(bytes.add(at + left[0] + left[1]), right),
            ];
            residuals(simd, block, sides, narrow_anchor(bytes, block, span))
        };
        let piece = out.len().min(SPAN - skipped);
        let frame = block.frame.from(span * SPAN);
        let mut integers = [0; SPAN];
        for (place, (integer, residual)) in integers.iter_mut().zip(residuals).enumerate() {
            *integer = frame.integer(place, residual.into());
        }
        simd.store_part(&integers, skipped, &mut out[..piece]);
        (first, out) = (first + piece, &mut out[piece..]);
    }
}

#[inline(always)]
fn residuals<S: CompactSimd>(
    simd: S,
    block: &Block,
    mut sides: [S::Side; 2],
    anchor: i32,
) -> [i32; SPAN] {
    if block.order >= 1 {
        sides = simd.sum_outward(sides);
    }
    if block.order == 2 {
        sides = simd.sum_outward(sides);
    }
    must_cast([simd.add(sides[0], anchor), simd.add(sides[1], anchor)])
}

/// The residuals of a wide span, less its anchor.
#[inline(always)]
fn wide_sums(simd: impl CompactSimd, block: &Block, mut span: [i64; SPAN]) -> [i64; SPAN] {
    if block.order >= 1 {
        span = simd.sum_wide_outward(span);
    }
    if block.order == 2 {
        span = simd.sum_wide_outward(span);
    }
    span
}
