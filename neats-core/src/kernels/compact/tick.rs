//! The three sizes of integer that a span is decoded in.

use super::operations::{CompactSimd, SMALL_BIAS};
use super::sizes::SPAN;

/// A tick, or a sum of corrections that lacks its anchor.
pub(super) trait Tick: Copy + Default {
    /// What [`Tick::biased_floats`] adds to each.
    const BIAS: f64 = 0.0;
    const IS_NARROW: bool = size_of::<Self>() < size_of::<i64>();

    fn get(self) -> i64;

    #[inline(always)]
    fn biased_floats(_: impl CompactSimd, ticks: [Self; SPAN]) -> [f64; SPAN] {
        let mut floats = [0.0; SPAN];
        for (float, tick) in floats.iter_mut().zip(ticks) {
            *float = tick.get() as f64;
        }
        floats
    }
}

impl Tick for i64 {
    #[inline(always)]
    fn get(self) -> i64 {
        self
    }
}

impl Tick for i32 {
    #[inline(always)]
    fn get(self) -> i64 {
        self.into()
    }
}

impl Tick for i16 {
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
