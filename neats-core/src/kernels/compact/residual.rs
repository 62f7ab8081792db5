//! The three sizes of integer that a span is decoded in.

use super::operations::{CompactSimd, SMALL_BIAS};
use super::sizes::SPAN;

/// A residual, or a sum of corrections that lacks its anchor.
pub(super) trait Residual: Copy + Default {
    /// What [`Residual::biased_floats`] adds to each.
    const BIAS: f64 = 0.0;
    const IS_NARROW: bool = size_of::<Self>() < size_of::<i64>();

    fn get(self) -> i64;

    #[inline(always)]
    fn biased_floats(_: impl CompactSimd, residuals: [Self; SPAN]) -> [f64; SPAN] {
        let mut floats = [0.0; SPAN];
        for (float, residual) in floats.iter_mut().zip(residuals) {
            *float = residual.get() as f64;
        }
        floats
    }
}

impl Residual for i64 {
    #[inline(always)]
    fn get(self) -> i64 {
        self
    }
}

impl Residual for i32 {
    #[inline(always)]
    fn get(self) -> i64 {
        self.into()
    }
}

impl Residual for i16 {
    const BIAS: f64 = SMALL_BIAS;

    #[inline(always)]
    fn get(self) -> i64 {
        self.into()
    }

    #[inline(always)]
    fn biased_floats(simd: impl CompactSimd, sums: [Self; SPAN]) -> [f64; SPAN] {
        simd.biased_floats(sums)
    }
}
