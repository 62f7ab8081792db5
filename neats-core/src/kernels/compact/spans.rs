//! From the residuals of a block's spans to finished values, in registers.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::block::Frame;
use super::operations::CompactSimd;
use super::residual::Residual;
use super::sizes::*;
use crate::kernels::simd::Finish;

/// A range of fewer values takes the loop for partial spans throughout.
const SHORT: usize = 4 * SPAN;

/// The place in a dictionary of each value of a block.
type Places = [[u16; SPAN]; SPANS];

/// Where the values of one block go. A `WHOLE` block gets loops of a known length, and more of them.
pub(super) struct Target<'a, S, const WHOLE: bool> {
    pub simd: S,
    /// The place in the block of the first value. It is 0 in a whole block.
    pub first: usize,
    /// Not empty, and as long as a whole block if it is one.
    pub out: &'a mut [i64],
    pub finish: Finish<'a>,
}

impl<S: CompactSimd, const WHOLE: bool> Target<'_, S, WHOLE> {
    #[inline(always)]
    pub fn spans(&self) -> Range<usize> {
        match WHOLE {
            true => 0..SPANS,
            false => self.first / SPAN..(self.first + self.out.len()).div_ceil(SPAN),
        }
    }

    /// Has a loop for each common frame and finish, without the arithmetic that it does not need.
    /// `residuals` is asked for each span in order. With `anchors`, what it gives lacks the span's anchor.
    /// A narrow residual and its anchor must add up within 32 bits.
    #[inline(always)]
    pub fn finish_spans<T: Residual>(
        &mut self,
        frame @ Frame { base, step, trend }: Frame,
        anchors: Option<&[i64; SPANS]>,
        mut residuals: impl FnMut(usize) -> [T; SPAN],
    ) {
        let simd = self.simd;
        let finish = self.finish;
        let mut residuals = inlined(
            #[inline(always)]
            move |span| match S::IS_SCALAR {
                true => call_out_of_line(&mut residuals, span),
                false => residuals(span),
            },
        );
        let anchor = |span: usize| anchors.map_or(0, |anchors| anchors[span]);
        /// Makes a start for each span by one expression, and each value by another.
        macro_rules! fill {
            ($residuals:expr, |$span:pat_param, $anchor:ident| $start:expr,
             |$offset:pat_param, $origin:ident, $residual:ident| $value:expr) => {{
                let start = |$span: usize, $anchor: i64| $start;
                let mut starts = [start(0, 0); SPANS];
                for (span, slot) in starts.iter_mut().enumerate() {
                    *slot = start(span, anchor(span));
                }
                self.fill(
                    $residuals,
                    #[inline(always)]
                    |span, residuals, values| {
                        let $origin = starts[span % SPANS];
                        for ($offset, (value, $residual)) in
                            values.iter_mut().zip(residuals).enumerate()
                        {
                            *value = $value;
                        }
                    },
                )
            }};
        }
        // A constant condition keeps these loops from being compiled where they would never run.
        if const { WHOLE && T::IS_NARROW } {
            match (finish, i32::try_from(step), trend) {
                (Finish::Integers, Ok(step), 0) if step != 1 => {
                    return fill!(
                        residuals,
                        |_, anchor| base.wrapping_add(i64::from(step) * anchor),
                        |_, start, residual| start.wrapping_add(i64::from(step) * residual.get())
                    );
                }
                // Every integer is exact in an `f64`, so it can be worked out in one.
                (Finish::Quotients(&unit), Ok(step @ 1..=0x8_0000), 0)
                    if base.unsigned_abs() < 1 << 50 =>
                {
                    let floats = inlined(
                        #[inline(always)]
                        |span| T::biased_floats(simd, residuals(span)),
                    );
                    let integer = |residual: f64, start: f64| {
                        exact_mul_add::<S>(residual, step.into(), start)
                    };
                    return match step {
                        1 => fill!(
                            floats,
                            |_, anchor| f64::from(anchor as i32) + (base as f64 - T::BIAS),
                            |_, start, residual| unit.divide(simd, residual + start)
                        ),
                        _ => fill!(
                            floats,
                            |_, anchor| integer((anchor as i32).into(), base as f64),
                            |_, start, residual| unit
                                .divide(simd, integer(residual - T::BIAS, start))
                        ),
                    };
                }
                // With so small a base, a rank that wraps in 32 bits lies outside the entries either way.
                (Finish::Entries(entries), Ok(1), 0)
                    if base.unsigned_abs() < 1 << 30
                        && let Some(last) = entries.last_place() =>
                {
                    let mut starts = [0; SPANS];
                    let mut all = u32::from(last) << 1;
                    for (span, start) in starts.iter_mut().enumerate() {
                        *start = (base + anchor(span)) as u32;
                        all |= start.wrapping_sub(i16::MIN as u32);
                    }
                    // Loads that waited for their own span would hold up all else, so places come first.
                    let mut room = MaybeUninit::uninit();
                    let places = if const { size_of::<T>() == size_of::<i16>() } && all >> 16 == 0 {
                        self.places(&mut room, &starts, residuals, |start, residual| {
                            ((start as i16).saturating_add(residual as i16) as u16).min(last)
                        })
                    } else {
                        self.places(&mut room, &starts, residuals, |start, residual| {
                            start.wrapping_add(residual).min(last.into()) as u16
                        })
                    };
                    // SAFETY: no place is past the last entry.
                    return unsafe { entries.of_places(simd, places, self.out) };
                }
                _ => {}
            }
        }
        if step == 1 && trend == 0 {
            fill!(
                residuals,
                |_, anchor| base.wrapping_add(anchor),
                |_, start, residual| start.wrapping_add(residual.get())
            );
        } else {
            let ramp: [i64; SPAN] = std::array::from_fn(|offset| trend.wrapping_mul(offset as i64));
            fill!(
                residuals,
                |span, anchor| frame.integer(span * SPAN, anchor),
                |offset, start, residual| start
                    .wrapping_add(ramp[offset])
                    .wrapping_add(step.wrapping_mul(residual.get()))
            );
        }
        finish.apply(simd, self.out);
    }

    /// Fills `room` with the `place` of each residual of a whole block, given its span's start.
    /// Clearing the room first would take a twentieth of the time.
    #[inline(always)]
    fn places<'r, T: Residual>(
        &mut self,
        room: &'r mut MaybeUninit<Places>,
        starts: &[u32; SPANS],
        residuals: impl FnMut(usize) -> [T; SPAN],
        place: impl Fn(u32, u32) -> u16,
    ) -> &'r Places {
        assert!(WHOLE);
        let rows = room.as_mut_ptr().cast::<[u16; SPAN]>();
        self.fill(
            residuals,
            #[inline(always)]
            |span, residuals, _| {
                let mut row = [0; SPAN];
                for (slot, residual) in row.iter_mut().zip(residuals) {
                    *slot = place(starts[span % SPANS], residual.get() as u32);
                }
                // SAFETY: the room has a row for each span.
                unsafe { rows.add(span % SPANS).write(row) };
            },
        );
        // SAFETY: a whole block emits every span.
        unsafe { room.assume_init_ref() }
    }

    /// Gives `emit` the number, the residuals and the room for the values of each span.
    #[inline(always)]
    fn fill<T>(
        &mut self,
        mut residuals: impl FnMut(usize) -> [T; SPAN],
        mut emit: impl FnMut(usize, [T; SPAN], &mut [i64; SPAN]),
    ) {
        let mut out = &mut *self.out;
        if WHOLE {
            let spans = &mut out.as_chunks_mut().0[..SPANS];
            // Each step of a span waits for the last, and waiting steps fill the CPU's queues. So two
            // spans take turns, and are finished only once the next two are under way.
            let (pairs, _) = spans.as_chunks_mut::<2>();
            let mut finish = inlined(
                #[inline(always)]
                |pair: usize, [first, second]: [[T; SPAN]; 2]| {
                    emit(2 * pair, first, &mut pairs[pair][0]);
                    emit(2 * pair + 1, second, &mut pairs[pair][1]);
                },
            );
            let mut waiting = [residuals(0), residuals(1)];
            for pair in 1..SPANS / 2 {
                let next = [residuals(2 * pair), residuals(2 * pair + 1)];
                finish(pair - 1, std::mem::replace(&mut waiting, next));
                keep_spans_apart();
            }
            return finish(SPANS / 2 - 1, waiting);
        }
        let mut span = self.first / SPAN;
        let mut skipped = self.first % SPAN;
        while !out.is_empty() {
            // In a short range, no branch between whole and partial spans could be predicted.
            if skipped == 0 && out.len() >= SHORT {
                let whole;
                (whole, out) = out.as_chunks_mut();
                for values in whole {
                    emit(span, residuals(span), values);
                    span += 1;
                    keep_spans_apart();
                }
            } else {
                let (piece, mut values);
                (piece, out) = out.split_at_mut(out.len().min(SPAN - skipped));
                values = [0; SPAN];
                emit(span, residuals(span), &mut values);
                self.simd.store_part(&values, skipped, piece);
                (span, skipped) = (span + 1, 0);
            }
        }
    }
}

/// Lets all the loops of a block share one copy of `function`.
#[inline(never)]
fn call_out_of_line<R>(function: &mut impl FnMut(usize) -> R, span: usize) -> R {
    function(span)
}

/// Keeps the compiler from vectorising across spans, which takes slow gathers.
#[inline(always)]
fn keep_spans_apart() {
    std::hint::black_box(());
}

/// For operands whose result needs no rounding, so that both ways give the same.
#[inline(always)]
fn exact_mul_add<S: CompactSimd>(first: f64, second: f64, addend: f64) -> f64 {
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
