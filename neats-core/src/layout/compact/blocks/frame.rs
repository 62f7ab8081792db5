//! Takes a common divisor and a steady trend out of a block, before any line is fitted.

use super::lanes::{Lanes, Residual, Rows, lanes, median, transpose};
use crate::bits::extremes;
use crate::kernels::compact::{BLOCK, Frame, SPAN, SPANS};

/// A block's integers as residuals above the least.
pub(super) struct Residuals {
    /// Filled up to a whole block with numbers that change no choice much.
    pub residuals: [i64; BLOCK],
    pub len: usize,
    pub frame: Frame,
    /// The greatest residual. The least is 0.
    pub range: u64,
    /// The same residuals, if they are narrow.
    pub rows: Rows<i32>,
}

impl Default for Residuals {
    fn default() -> Self {
        Self {
            residuals: [0; BLOCK],
            len: 0,
            frame: Frame {
                base: 0,
                step: 1,
                trend: 0,
            },
            range: 0,
            rows: Rows::default(),
        }
    }
}

impl Residuals {
    /// Whether their second differences fit 32 bits.
    #[inline(always)]
    pub fn are_narrow(&self) -> bool {
        self.range < 1 << 29
    }

    #[inline(always)]
    pub fn wide_rows(&self) -> Rows<i64> {
        let mut rows = Rows::default();
        transpose(&self.residuals, &mut rows);
        rows
    }

    #[inline(always)]
    pub fn divide(&mut self, integers: &[i64], may_divide: bool) {
        let (base, top) = extremes(integers.iter().copied());
        let divisor = if may_divide && top != base {
            common_divisor(integers, base)
        } else {
            Divisor::new(1)
        };
        for (residual, integer) in self.residuals.iter_mut().zip(integers) {
            *residual = integer.wrapping_sub(base);
        }
        if divisor.value > 1 {
            for residual in &mut self.residuals[..integers.len()] {
                *residual = divisor.quotient(*residual as u64) as i64;
            }
        }
        self.frame = Frame {
            base,
            step: divisor.value as i64,
            trend: 0,
        };
        (self.len, self.range) = (integers.len(), divisor.quotient(top.abs_diff(base)));
        self.lay_out();
    }

    /// Becomes `other` less `trend` residuals a place.
    #[inline(always)]
    pub fn flatten(&mut self, other: &Self, trend: i64) {
        let residuals = &mut self.residuals[..other.len];
        for (place, (residual, other)) in residuals.iter_mut().zip(&other.residuals).enumerate() {
            *residual = other.wrapping_sub(trend.wrapping_mul(place as i64));
        }
        let (least, greatest) = extremes(residuals.iter().copied());
        for residual in residuals {
            *residual = residual.wrapping_sub(least);
        }
        let step = other.frame.step;
        self.frame = Frame {
            base: other.frame.integer(0, least),
            step,
            trend: trend.wrapping_mul(step),
        };
        (self.len, self.range) = (other.len, greatest.abs_diff(least));
        self.lay_out();
    }

    #[inline(always)]
    fn lay_out(&mut self) {
        let last = self.residuals[self.len - 1];
        let used = self.len.next_multiple_of(SPAN);
        self.residuals[self.len..used].fill(last);
        for place in (used..BLOCK).step_by(SPAN) {
            self.residuals
                .copy_within(place - used..place - used + SPAN, place);
        }
        if self.are_narrow() {
            transpose(&self.residuals, &mut self.rows);
        }
    }

    /// The typical delta from one residual to the next, and how far the typical delta is from it.
    #[inline(always)]
    pub fn typical_delta(&self) -> (i64, u64) {
        let place = |sample: usize| sample * (self.len - 1) / SPANS;
        let deltas = lanes(|sample| {
            self.residuals[place(sample) + 1].wrapping_sub(self.residuals[place(sample)])
        });
        match self.are_narrow() {
            true => median_and_spread(lanes(|sample| deltas[sample] as i32)),
            false => median_and_spread(deltas),
        }
    }

    /// The mean delta, rounded.
    #[inline(always)]
    pub fn mean_delta(&self) -> i64 {
        let steps = (self.len as i64 - 1).max(1);
        let delta = self.residuals[self.len - 1].wrapping_sub(self.residuals[0]);
        delta.saturating_add(delta.signum() * (steps / 2)) / steps
    }
}

#[inline(always)]
fn median_and_spread<T: Residual>(numbers: Lanes<T>) -> (i64, u64) {
    let middle = median(numbers);
    let distances = lanes(|lane| T::cut(numbers[lane].minus(middle).widen().saturating_abs()));
    (middle.widen(), median(distances).widen() as u64)
}

/// Exact division by a multiply: an odd number has an inverse modulo 2^64.
struct Divisor {
    value: u64,
    twos: u32,
    odd_inverse: u64,
    largest_quotient: u64,
}

impl Divisor {
    #[inline(always)]
    fn new(value: u64) -> Self {
        let twos = value.trailing_zeros();
        let odd = value >> twos;
        // Newton's iteration doubles the correct bits, of which an odd number starts with three.
        let odd_inverse = (0..5).fold(odd, |inverse, _| {
            inverse.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(inverse)))
        });
        Self {
            value,
            twos,
            odd_inverse,
            largest_quotient: u64::MAX / value,
        }
    }

    /// `number / value` for a multiple, and more than `largest_quotient` for any other number.
    #[inline(always)]
    fn quotient(&self, number: u64) -> u64 {
        number
            .wrapping_mul(self.odd_inverse)
            .rotate_right(self.twos)
    }
}

/// The step that a block's frame would have.
#[inline(always)]
pub(crate) fn step_of(integers: &[i64]) -> i64 {
    common_divisor(integers, integers[0]).value as i64
}

#[inline(always)]
fn common_divisor(integers: &[i64], member: i64) -> Divisor {
    let offsets = integers.iter().map(|integer| integer.abs_diff(member));
    let mut divisor = Divisor::new(offsets.clone().find(|&offset| offset != 0).unwrap_or(1));
    for mut offset in offsets {
        if divisor.quotient(offset) > divisor.largest_quotient {
            let mut common = divisor.value;
            while offset != 0 {
                (common, offset) = (offset, common % offset);
            }
            divisor = Divisor::new(common);
        }
        if divisor.value == 1 {
            break;
        }
    }
    divisor
}
