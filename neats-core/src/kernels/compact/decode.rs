//! Consecutive levels of a block. A span goes from its corrections to its finished values in registers.
//!
//! # Safety
//! Every unsafe function here needs `block` to be sound in the stream at `bytes`, for the spans that
//! it is asked about. `CheckedBlocks` says what that means.

use std::ops::Range;

use bytemuck::must_cast;

use super::block::{Block, Code, Frame};
use super::finish::Finish;
use super::lookup::{any_side, narrow_line, narrow_side, planes, span_at, wide_line};
use super::simd::{SMALL_BIAS, Simd};
use super::sizes::*;
use super::tables::{SLOPE_FACTORS, Side};
use super::unary;

/// Fills `out`, which is not empty, with the levels from `first` on, finished.
#[inline(always)]
pub(super) unsafe fn block<S: Simd>(
    simd: S,
    bytes: *const u8,
    block: &Block,
    first: usize,
    out: &mut [i64],
    finish: Finish,
) {
    let job = Job {
        simd,
        bytes,
        block,
        first,
    };
    // SAFETY: the caller's, and each function is given its own code.
    unsafe {
        match block.code {
            Code::Narrow => narrow(&job, out, finish),
            Code::Wide => wide(&job, out, finish),
            Code::Rice | Code::Golomb => in_unary(&job, out, finish),
        }
    }
}

/// A range of fewer values takes the loop for partial spans throughout.
const SHORT: usize = 4 * SPAN;

#[derive(Clone, Copy)]
struct Job<'a, S> {
    simd: S,
    bytes: *const u8,
    block: &'a Block,
    /// The place in the block of the first level that is wanted.
    first: usize,
}

/// A tick, or a small sum that lacks its anchor.
trait Tick: Copy {
    /// What [`Tick::biased_floats`] adds to each.
    const BIAS: f64;

    fn get(self) -> i32;
    fn biased_floats(simd: impl Simd, ticks: [Self; SPAN]) -> [f64; SPAN];
}

impl Tick for i32 {
    const BIAS: f64 = 0.0;

    #[inline(always)]
    fn get(self) -> i32 {
        self
    }

    #[inline(always)]
    fn biased_floats(_: impl Simd, ticks: [Self; SPAN]) -> [f64; SPAN] {
        let mut floats = [0.0; SPAN];
        for (float, tick) in floats.iter_mut().zip(ticks) {
            *float = tick.into();
        }
        floats
    }
}

impl Tick for i16 {
    const BIAS: f64 = SMALL_BIAS;

    #[inline(always)]
    fn get(self) -> i32 {
        self.into()
    }

    #[inline(always)]
    fn biased_floats(simd: impl Simd, sums: [Self; SPAN]) -> [f64; SPAN] {
        simd.biased_floats(sums)
    }
}

/// The anchor and the slope of each span.
struct Lines {
    anchors: [i32; SPANS],
    slopes: [i32; SPANS],
}

/// For a block that is not wide.
#[inline(always)]
unsafe fn lines(simd: impl Simd, bytes: *const u8, block: &Block) -> Lines {
    let mut lines = Lines {
        anchors: [0; SPANS],
        slopes: [0; SPANS],
    };
    // SAFETY: the caller's. Without slopes, the anchors lie as two groups do, with padding after them.
    unsafe {
        if block.slope_bits == 0 && block.anchor_bits <= NARROW_WIDTH && block.anchor_shift < 32 {
            lines.anchors = must_cast(
                simd.unpack_side(bytes.add(block.lines_at), [block.anchor_bits as usize; 2]),
            );
            for anchor in &mut lines.anchors {
                *anchor = (*anchor & ((1 << block.anchor_bits) - 1)) << block.anchor_shift;
            }
        } else {
            for span in 0..SPANS {
                (lines.anchors[span], lines.slopes[span]) = narrow_line(bytes, block, span);
            }
        }
    }
    lines
}

#[inline(never)]
unsafe fn narrow<S: Simd>(job: &Job<'_, S>, out: &mut [i64], finish: Finish) {
    job.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, so `at` is the start of each.
        move || unsafe {
            let (simd, bytes, block) = (job.simd, job.bytes, &{ *job.block });
            let lines = lines(simd, bytes, block);
            if suits_small_sums(block)
                && let Some(sums) = simd.small_group_sums(bytes, block, job.spans(out.len()))
            {
                return job.finish_spans(out, finish, Some(&lines.anchors), sums);
            }
            let widths = simd.widths(planes(bytes, block), block.floor as u8);
            let mut at = bytes.add(span_at(simd, bytes, block, job.first / SPAN));
            job.finish_spans(
                out,
                finish,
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
                    ticks(
                        simd,
                        block,
                        sides,
                        (lines.anchors[span % SPANS], lines.slopes[span % SPANS]),
                    )
                },
            );
        },
    );
}

#[inline(never)]
unsafe fn in_unary<S: Simd>(job: &Job<'_, S>, out: &mut [i64], finish: Finish) {
    job.simd.vectorise(
        #[inline(always)]
        // SAFETY: the caller's. Spans are asked for in order, from the first whose ones were found.
        move || unsafe {
            let (simd, bytes, block) = (job.simd, job.bytes, &{ *job.block });
            let (lines, spans, mut ones) =
                (lines(simd, bytes, block), job.spans(out.len()), [0; _]);
            let mut codes = unary::find(simd, bytes, block, spans.clone(), &mut ones);
            if suits_small_sums(block)
                && let Some(sums) = simd.small_unary_sums(block, codes, &ones)
            {
                return job.finish_spans(out, finish, Some(&lines.anchors), sums);
            }
            job.finish_spans(
                out,
                finish,
                None,
                #[inline(always)]
                |span| {
                    let sides = unary::next_span(
                        simd,
                        block.code,
                        &mut codes,
                        span,
                        &ones,
                        (span - spans.start) * SPAN,
                    );
                    ticks(
                        simd,
                        block,
                        sides,
                        (lines.anchors[span % SPANS], lines.slopes[span % SPANS]),
                    )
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
        let (span, skipped) = (first / SPAN, first % SPAN);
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
        let (piece, frame, mut levels) = (
            out.len().min(SPAN - skipped),
            block.frame.from(span * SPAN),
            [0; SPAN],
        );
        for (place, (level, tick)) in levels.iter_mut().zip(ticks).enumerate() {
            *level = frame.level(place, tick.into());
        }
        simd.store_part(&levels, skipped, &mut out[..piece]);
        (first, out) = (first + piece, &mut out[piece..]);
    }
}

/// An anchor below 2^30 and a small sum add up alike in 32 bits and in 64.
#[inline(always)]
fn suits_small_sums(block: &Block) -> bool {
    block.slope_bits == 0 && block.anchor_bits + block.anchor_shift <= 30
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

impl<S: Simd> Job<'_, S> {
    #[inline(always)]
    fn spans(self, len: usize) -> Range<usize> {
        self.first / SPAN..(self.first + len).div_ceil(SPAN)
    }

    /// Has a loop for each common frame and finish, without the arithmetic that it does not need.
    /// With `anchors`, what `ticks` gives of each span lacks its anchor.
    #[inline(always)]
    fn finish_spans<T: Tick>(
        self,
        out: &mut [i64],
        finish: Finish,
        anchors: Option<&[i32; SPANS]>,
        mut ticks: impl FnMut(usize) -> [T; SPAN],
    ) {
        let (simd, frame @ Frame { base, step, trend }) = (self.simd, self.block.frame);
        /// Makes a start for each span by one expression, and each value by another.
        macro_rules! fill {
            ($ticks:expr, |$anchor:ident| $start:expr, |$place:pat_param, $origin:ident, $tick:ident| $value:expr) => {{
                let start = |$anchor: i32| $start;
                let mut starts = [start(0); SPANS];
                for (slot, &anchor) in starts.iter_mut().zip(anchors.unwrap_or(&[0; SPANS])) {
                    *slot = start(anchor);
                }
                self.fill(
                    out,
                    $ticks,
                    #[inline(always)]
                    |span, ticks, values| {
                        let $origin = starts[if anchors.is_some() { span % SPANS } else { 0 }];
                        for (offset, (value, tick)) in values.iter_mut().zip(ticks).enumerate() {
                            let ($place, $tick) = (span * SPAN + offset, tick);
                            *value = $value;
                        }
                    },
                )
            }};
        }
        match (finish, i32::try_from(step), trend) {
            (Finish::Integers, Ok(1), 0) => fill!(
                ticks,
                |anchor| base.wrapping_add(anchor.into()),
                |_, start, tick| start.wrapping_add(tick.get().into())
            ),
            (Finish::Integers, Ok(step), 0) => {
                let scaled = |tick: i32| i64::from(step) * i64::from(tick);
                fill!(
                    ticks,
                    |anchor| base.wrapping_add(scaled(anchor)),
                    |_, start, tick| start.wrapping_add(scaled(tick.get()))
                )
            }
            // Every level is exact in an `f64`, so it can be worked out in one.
            (Finish::Quotients(&unit), Ok(step @ 1..=0x8_0000), 0)
                if base.unsigned_abs() < 1 << 50 =>
            {
                let floats = inlined(
                    #[inline(always)]
                    |span| T::biased_floats(simd, ticks(span)),
                );
                let level = |tick: f64, start: f64| exact_mul_add::<S>(tick, step.into(), start);
                match step {
                    1 => fill!(
                        floats,
                        |anchor| f64::from(anchor) + (base as f64 - T::BIAS),
                        |_, start, tick| unit.divide(simd, tick + start)
                    ),
                    _ => fill!(
                        floats,
                        |anchor| level(anchor.into(), base as f64),
                        |_, start, tick| unit.divide(simd, level(tick - T::BIAS, start))
                    ),
                }
            }
            _ => {
                fill!(
                    ticks,
                    |anchor| frame.level(0, anchor.into()),
                    |place, base, tick| Frame { base, ..frame }.level(place, tick.get().into())
                );
                finish.apply(simd, out);
            }
        }
    }

    /// Gives `emit` the number, the ticks and the room for the values of each span.
    #[inline(always)]
    fn fill<T>(
        self,
        mut out: &mut [i64],
        mut ticks: impl FnMut(usize) -> [T; SPAN],
        emit: impl Fn(usize, [T; SPAN], &mut [i64; SPAN]),
    ) {
        let (mut span, mut skipped) = (self.first / SPAN, self.first % SPAN);
        while !out.is_empty() {
            // In a short range, no branch between whole and partial spans could be predicted.
            if skipped == 0 && out.len() >= SHORT {
                let whole;
                (whole, out) = out.as_chunks_mut();
                for values in whole {
                    emit(span, ticks(span), values);
                    span += 1;
                    // Keeps the compiler from vectorising across spans, which takes slow gathers.
                    std::hint::black_box(());
                }
            } else {
                let (piece, mut values);
                (piece, out) = out.split_at_mut(out.len().min(SPAN - skipped));
                values = [0; SPAN];
                emit(span, ticks(span), &mut values);
                self.simd.store_part(&values, skipped, piece);
                (span, skipped) = (span + 1, 0);
            }
        }
    }
}

/// For operands whose result needs no rounding, so that both ways give the same.
#[inline(always)]
fn exact_mul_add<S: Simd>(first: f64, second: f64, addend: f64) -> f64 {
    if S::HAS_FMA {
        first.mul_add(second, addend)
    } else {
        first * second + addend
    }
}

/// Lets a closure carry `#[inline(always)]`, which stable Rust allows only on an argument.
#[inline(always)]
fn inlined<F>(closure: F) -> F {
    closure
}

#[inline(never)]
unsafe fn wide<S: Simd>(job: &Job<'_, S>, out: &mut [i64], finish: Finish) {
    job.simd.vectorise(
        #[inline(always)]
        move || {
            // SAFETY: the caller's.
            unsafe {
                wide_levels(
                    job.simd,
                    job.bytes,
                    job.block,
                    job.spans(out.len()),
                    job.first % SPAN,
                    out,
                )
            };
            finish.apply(job.simd, out);
        },
    );
}

/// Leaves out the first `skipped` levels of the first span.
#[inline(always)]
unsafe fn wide_levels(
    simd: impl Simd,
    bytes: *const u8,
    block: &Block,
    spans: Range<usize>,
    mut skipped: usize,
    mut out: &mut [i64],
) {
    // SAFETY: the caller's.
    let (widths, mut at) = unsafe {
        (
            simd.widths(planes(bytes, block), block.floor as u8),
            any_side(bytes, block, Side::of(spans.start * SPAN)).0,
        )
    };
    for span in spans {
        let mut groups = [[0; GROUP]; SPAN / GROUP];
        for (group, width) in groups
            .iter_mut()
            .zip(widths.as_chunks::<4>().0[span % SPANS])
        {
            // SAFETY: the group belongs to a sound span.
            *group = unsafe { simd.unpack_wide(bytes.add(at), width.into()) };
            at += usize::from(width);
        }
        let mut levels: [i64; SPAN] = must_cast(groups);
        if block.order >= 1 {
            levels = simd.sum_wide_outward(levels);
        }
        if block.order == 2 {
            levels = simd.sum_wide_outward(levels);
        }
        // SAFETY: the caller's.
        let (anchor, slope) = unsafe { wide_line(bytes, block, span) };
        // The span's line and the block's frame add up to one line.
        let Frame { step, trend, .. } = block.frame;
        let middle = block.frame.level(span * SPAN + SIDE - 1, anchor);
        let rise = trend.wrapping_add(step.wrapping_mul(slope));
        if (step, rise) == (1, 0) {
            for level in &mut levels {
                *level = level.wrapping_add(middle);
            }
        } else {
            for (level, factor) in levels.iter_mut().zip(SLOPE_FACTORS) {
                *level = level
                    .wrapping_mul(step)
                    .wrapping_add(middle)
                    .wrapping_add(rise.wrapping_mul(factor.into()));
            }
        }
        let piece;
        (piece, out) = out.split_at_mut(out.len().min(SPAN - skipped));
        match piece.first_chunk_mut() {
            Some(whole) => *whole = levels,
            None => simd.store_part(&levels, skipped, piece),
        }
        skipped = 0;
    }
}
