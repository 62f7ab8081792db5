//! Tallies of integers.

use super::{Radix, Tallied, Tally};
use crate::kernels::{Kernel, vectorised};

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Tallied for $integer {
            const RADIX: Radix = Radix::Ten;

            #[inline]
            fn precedes(self, other: Self) -> bool {
                self < other
            }

            #[inline]
            fn term(self) -> Result<(i128, i32), f64> {
                Ok((self.into(), 0))
            }

            fn scan(values: &[Self], kernel: Kernel) -> Tally<Self> {
                let (min, max, wrapped) = vectorised!(kernel, {
                    let mut min = Self::MAX;
                    let mut max = Self::MIN;
                    let mut wrapped = 0_u64;
                    for &value in values {
                        (min, max) = (min.min(value), max.max(value));
                        wrapped = wrapped.wrapping_add(i128::from(value) as u64);
                    }
                    (min, max, wrapped)
                });
                let mut tally = Tally { count: values.len(), min, max, ..Tally::default() };
                let sum = unwrap(wrapped, values.len(), min.into(), max.into())
                    .unwrap_or_else(|| values.iter().map(|&value| i128::from(value)).sum());
                tally.sum.add_term(sum, 0);
                tally
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 u8 u16 u32 u64);

/// The sum of `count` integers from its low 64 bits, if the extremes leave only one such sum.
fn unwrap(wrapped: u64, count: usize, min: i128, max: i128) -> Option<i128> {
    let least = min * count as i128;
    let greatest = max * count as i128;
    (greatest - least <= u64::MAX.into())
        .then(|| least + i128::from(wrapped.wrapping_sub(least as u64)))
}
