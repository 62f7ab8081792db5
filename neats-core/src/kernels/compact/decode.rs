//! Consecutive levels of a block: the ticks of each span, for each code.
//!
//! # Safety
//! Every unsafe function here needs `block` to be sound in the stream at `bytes`, for the spans that
//! it is asked about. `CheckedBlocks` says what that means.

use bytemuck::must_cast;

use super::block::{Block, Code};
use super::finish::Finish;
use super::lookup::{any_side, narrow_line, narrow_side, planes, span_at, wide_line};
use super::simd::Simd;
use super::sizes::*;
use super::spans::Target;
use super::tables::{SLOPE_FACTORS, Side};
use super::unary;
use crate::bits::low_mask;

/// Fills `out`, which is not empty, with the levels from `first` on, finished.
#[inline(always)]
pub(super) unsafe fn block<S: Simd>(
    simd: S,
    bytes: *const u8,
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
    // The loops for whole blocks leave out what is rare in lines.
    if out.len() == BLOCK
        && block.slope_bits == 0
        && (block.code == Code::Wide || has_short_anchors(block))
    {
        by_code!(true)
    } else {
        by_code!(false)
    }
}

/// Whether there are no slopes, and the anchors can be unpacked as two narrow groups are.
#[inline(always)]
fn has_short_anchors(block: &Block) -> bool {
    block.slope_bits == 0 && block.anchor_bits <= NARROW_WIDTH && block.anchor_shift < 32
}

/// An anchor below 2^30 and a small sum add up alike in 32 bits and in 64.
#[inline(always)]
fn suits_small_sums(block: &Block) -> bool {
    block.slope_bits == 0 && block.anchor_bits + block.anchor_shift <= 30
}

/// A copy that the compiler can keep in registers, and knows to have no slopes if it is `WHOLE`.
#[inline(always)]
fn local<const WHOLE: bool>(block: &Block) -> Block {
    let slope_bits = if WHOLE { 0 } else { block.slope_bits };
    Block {
        slope_bits,
        ..*block
    }
}

/// The anchor and the slope of each span, in a block that is not wide.
struct Lines {
    anchors: [i32; SPANS],
    slopes: [i32; SPANS],
}

impl Lines {
    /// A `WHOLE` block must have short anchors.
    #[inline(always)]
    unsafe fn read<const WHOLE: bool>(simd: impl Simd, bytes: *const u8, block: &Block) -> Self {
        let mut anchors = [0; SPANS];
        let mut slopes = [0; SPANS];
        // SAFETY: the caller's. Short anchors lie as two groups do, with padding after them.
        unsafe {
            if WHOLE || has_short_anchors(block) {
                anchors = must_cast(
                    simd.unpack_side(bytes.add(block.lines_at), [block.anchor_bits as usize; 2]),
                );
                for anchor in &mut anchors {
                    *anchor = (*anchor & ((1 << block.anchor_bits) - 1)) << block.anchor_shift;
                }
            } else {
                for span in 0..SPANS {
                    (anchors[span], slopes[span]) = narrow_line(bytes, block, span);
                }
            }
        }
        Self { anchors, slopes }
    }

    #[inline(always)]
    fn of(&self, span: usize) -> (i32, i32) {
        (self.anchors[span % SPANS], self.slopes[span % SPANS])
    }

    #[inline(always)]
    fn long_anchors(&self) -> [i64; SPANS] {
        let mut long = [0; SPANS];
        for (long, anchor) in long.iter_mut().zip(self.anchors) {
            *long = anchor.into();
        }
        long
    }
}

#[inline(never)]
unsafe fn narrow<S: Simd, const WHOLE: bool>(
    bytes: *const u8,
    block: &Block,
    target: &mut Target<'_, S, WHOLE>,
) {
    target.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, so `at` is the start of each.
        move || unsafe {
            let simd = target.simd;
            let block = &local::<WHOLE>(block);
            let spans = target.spans();
            let lines = Lines::read::<WHOLE>(simd, bytes, block);
            let mut notes = Default::default();
            if suits_small_sums(block)
                && let Some(sums) = simd.small_group_sums(bytes, block, spans.clone(), &mut notes)
            {
                return target.finish_spans(block.frame, Some(&lines.long_anchors()), sums);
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
                    ticks(simd, block, sides, lines.of(span))
                },
            );
        },
    );
}

#[inline(never)]
unsafe fn in_unary<S: Simd, const WHOLE: bool>(
    bytes: *const u8,
    block: &Block,
    target: &mut Target<'_, S, WHOLE>,
) {
    target.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, from the first whose ones were found.
        move || unsafe {
            let simd = target.simd;
            let block = &local::<WHOLE>(block);
            let spans = target.spans();
            let lines = Lines::read::<WHOLE>(simd, bytes, block);
            let mut ones = [0; _];
            let mut codes = unary::find(simd, bytes, block, spans.clone(), &mut ones);
            if suits_small_sums(block)
                && let Some(sums) = simd.small_unary_sums(block, codes, &ones)
            {
                return target.finish_spans(block.frame, Some(&lines.long_anchors()), sums);
            }
            target.finish_spans(
                block.frame,
                None,
                #[inline(always)]
                |span| {
                    let first = (span - spans.start) * SPAN;
                    let sides = unary::next_span(simd, block.code, &mut codes, span, &ones, first);
                    ticks(simd, block, sides, lines.of(span))
                },
            );
        },
    );
}

#[inline(never)]
unsafe fn wide<S: Simd, const WHOLE: bool>(
    bytes: *const u8,
    block: &Block,
    target: &mut Target<'_, S, WHOLE>,
) {
    target.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, so `at` is the start of each group.
        // Without slopes, the anchors lie as two groups do, with padding after them.
        move || unsafe {
            let simd = target.simd;
            let block = &local::<WHOLE>(block);
            let spans = target.spans();
            let mut anchors = [0; SPANS];
            let mut slopes = [0; SPANS];
            let mut at = bytes.add(block.corrections_at());
            if WHOLE {
                let first = bytes.add(block.lines_at);
                let width = block.anchor_bits as usize;
                anchors = must_cast([
                    simd.unpack_wide(first, width),
                    simd.unpack_wide(first.add(width), width),
                ]);
                for anchor in &mut anchors {
                    *anchor = (*anchor & low_mask(block.anchor_bits) as i64) << block.anchor_shift;
                }
            } else {
                at = bytes.add(any_side(simd, bytes, block, Side::of(spans.start * SPAN)).0);
                for span in spans {
                    (anchors[span], slopes[span]) = wide_line(bytes, block, span);
                }
            }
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
                    wide_sums(simd, block, must_cast(groups), slopes[span % SPANS])
                },
            );
        },
    );
}

/// Fills `out` with a few levels of a narrow block from `first` on. It prepares nothing for the
/// whole block, which would be most of the work.
#[inline(always)]
pub(super) unsafe fn few(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    mut first: usize,
    mut out: &mut [i64],
) {
    while !out.is_empty() {
        let span = first / SPAN;
        let skipped = first % SPAN;
        // SAFETY: the span holds some of the levels that are asked for.
        let ticks = unsafe {
            let (at, left) = narrow_side(simd, bytes, block, Side::of(span * SPAN));
            let (_, right) = narrow_side(simd, bytes, block, Side::of(span * SPAN + SIDE));
            let sides = [
                simd.unpack_side(bytes.add(at), left),
                simd.unpack_side(bytes.add(at + left[0] + left[1]), right),
            ];
            ticks(simd, block, sides, narrow_line(bytes, block, span))
        };
        let piece = out.len().min(SPAN - skipped);
        let frame = block.frame.from(span * SPAN);
        let mut levels = [0; SPAN];
        for (place, (level, tick)) in levels.iter_mut().zip(ticks).enumerate() {
            *level = frame.level(place, tick.into());
        }
        simd.store_part(&levels, skipped, &mut out[..piece]);
        (first, out) = (first + piece, &mut out[piece..]);
    }
}

#[inline(always)]
fn ticks<S: Simd>(
    simd: S,
    block: &Block,
    mut sides: [S::Side; 2],
    (anchor, slope): (i32, i32),
) -> [i32; SPAN] {
    if block.order >= 1 {
        sides = simd.sum_outward(sides);
    }
    if block.order == 2 {
        sides = simd.sum_outward(sides);
    }
    if block.slope_bits > 0 {
        sides = simd.add_slope(sides, slope);
    }
    must_cast([simd.add(sides[0], anchor), simd.add(sides[1], anchor)])
}

/// The ticks of a wide span, less its anchor.
#[inline(always)]
fn wide_sums(simd: impl Simd, block: &Block, mut span: [i64; SPAN], slope: i64) -> [i64; SPAN] {
    if block.order >= 1 {
        span = simd.sum_wide_outward(span);
    }
    if block.order == 2 {
        span = simd.sum_wide_outward(span);
    }
    if block.slope_bits > 0 {
        for (sum, factor) in span.iter_mut().zip(SLOPE_FACTORS) {
            *sum = sum.wrapping_add(slope.wrapping_mul(factor.into()));
        }
    }
    span
}
