//! A block laid out with one lane for each span, so that the encoder treats all 16 spans at once
//! and every loop over lanes compiles to vector instructions.

use std::ops::{BitOr, BitXor};

use crate::kernels::compact::{BLOCK, SIDE, SPAN, SPANS};
use crate::kernels::simd::Simd;

/// One number for each span.
pub(super) type Lanes<T> = [T; SPANS];
/// One row for each place in a span.
pub(super) type Rows<T> = [Lanes<T>; SPAN];

/// The integers that a block is searched in. `i32` takes half the time, where its residuals fit.
pub(super) trait Residual:
    Copy + Default + Ord + BitOr<Output = Self> + BitXor<Output = Self>
{
    const IS_NARROW: bool;

    fn cut(number: i64) -> Self;
    fn widen(self) -> i64;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// A number whose bit length is this one's two's-complement width.
    fn zigzag(self) -> Self;
    fn bit_length(self, simd: impl Simd) -> u8;
}

macro_rules! residuals {
    ($($integer:ty)*) => {$(
        impl Residual for $integer {
            const IS_NARROW: bool = Self::BITS == 32;

            #[inline(always)]
            fn cut(number: i64) -> Self {
                number as Self
            }

            #[inline(always)]
            fn widen(self) -> i64 {
                self.into()
            }

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn zigzag(self) -> Self {
                self << 1 ^ self >> (Self::BITS - 1)
            }

            #[inline(always)]
            fn bit_length(self, simd: impl Simd) -> u8 {
                match Self::IS_NARROW {
                    true => simd.bit_length(self as u32) as u8,
                    false => (Self::BITS - self.leading_zeros()) as u8,
                }
            }
        }
    )*};
}

residuals!(i32 i64);

#[inline(always)]
pub(super) fn lanes<T: Copy + Default>(mut of_span: impl FnMut(usize) -> T) -> Lanes<T> {
    let mut result = [T::default(); SPANS];
    for (span, lane) in result.iter_mut().enumerate() {
        *lane = of_span(span);
    }
    // Keeps the compiler from vectorising a caller's loop across rows, which takes slow gathers.
    std::hint::black_box(());
    result
}

#[inline(always)]
pub(super) fn transpose<T: Residual>(residuals: &[i64; BLOCK], rows: &mut Rows<T>) {
    for (place, row) in rows.iter_mut().enumerate() {
        *row = lanes(|span| T::cut(residuals[span * SPAN + place]));
    }
}

#[inline(always)]
pub(super) fn difference<T: Residual>(first: &Lanes<T>, second: &Lanes<T>) -> Lanes<T> {
    lanes(|span| first[span].minus(second[span]))
}

/// What is left to store of `residuals`, once each span has its anchor.
#[inline(always)]
pub(super) fn corrections<T: Residual>(
    residuals: &Rows<T>,
    order: usize,
    anchors: &Lanes<i64>,
) -> Rows<T> {
    let mut out = *residuals;
    let anchors = lanes(|span| T::cut(anchors[span]));
    // Further out, the anchor drops out of every difference.
    let moved = if order == 0 {
        0..SPAN
    } else {
        SIDE - 1..SIDE + 1
    };
    if order > 0 {
        take_differences(&mut out);
    }
    for row in &mut out[moved] {
        *row = difference(row, &anchors);
    }
    if order > 1 {
        take_differences(&mut out);
    }
    out
}

#[inline(always)]
fn take_differences<T: Residual>(rows: &mut Rows<T>) {
    for left in 0..SIDE - 1 {
        let right = SPAN - 1 - left;
        rows[left] = difference(&rows[left], &rows[left + 1]);
        rows[right] = difference(&rows[right], &rows[right - 1]);
    }
}

/// A number for each span whose bit length is the width that `rows` need.
#[inline(always)]
pub(super) fn magnitudes<T: Residual>(rows: &[Lanes<T>]) -> Lanes<T> {
    let mut all = Lanes::<T>::default();
    for row in rows {
        all = lanes(|span| all[span] | row[span].zigzag());
    }
    all
}

/// The least and the greatest of each span.
#[inline(always)]
pub(super) fn bounds<T: Residual>(rows: &[Lanes<T>]) -> [Lanes<T>; 2] {
    let [mut low, mut high] = [rows[0]; 2];
    for row in &rows[1..] {
        low = lanes(|span| low[span].min(row[span]));
        high = lanes(|span| high[span].max(row[span]));
    }
    [low, high]
}

/// The greatest number that at most half of the others are below. It takes no branch.
#[inline(always)]
pub(super) fn median<T: Residual>(numbers: Lanes<T>) -> T {
    let mut below = Lanes::<T>::default();
    for other in numbers {
        below = lanes(|lane| below[lane].plus(T::cut((other < numbers[lane]).into())));
    }
    let least = numbers.into_iter().fold(numbers[0], T::min);
    let kept = lanes(|lane| {
        if below[lane] < T::cut(SPANS as i64 / 2) {
            numbers[lane]
        } else {
            least
        }
    });
    kept.into_iter().fold(least, T::max)
}
