//! Eight doubles side by side, with the few operations that [`super::runs`] needs.
//!
//! The compiler makes slow code of that module's reductions, so where the build has AVX this names
//! the instructions. Both forms give the same bits.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

pub(super) const LANES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes(pub [f64; LANES]);

/// Defines a method by its scalar meaning, and by the instruction that has it.
macro_rules! lanewise {
    ($visibility:vis $method:ident, $instruction:ident, $scalar:expr) => {
        #[inline(always)]
        #[allow(unsafe_code, unreachable_code)]
        $visibility fn $method(self, other: Self) -> Self {
            #[cfg(all(target_arch = "x86_64", target_feature = "avx"))]
            {
                use std::arch::x86_64::$instruction;
                let [a, b] = self.halves();
                let [c, d] = other.halves();
                // SAFETY: the whole build assumes AVX.
                return Self(bytemuck::must_cast(unsafe { [$instruction(a, c), $instruction(b, d)] }));
            }
            Self(from_fn(|lane| $scalar(self.0[lane], other.0[lane])))
        }
    };
}

impl Add for Lanes {
    type Output = Self;
    lanewise!(add, _mm256_add_pd, f64::add);
}

impl Sub for Lanes {
    type Output = Self;
    lanewise!(sub, _mm256_sub_pd, f64::sub);
}

impl Mul for Lanes {
    type Output = Self;
    lanewise!(mul, _mm256_mul_pd, f64::mul);
}

/// `b` if either is NaN.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Lanes {
    lanewise!(pub larger, _mm256_max_pd, larger);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// Of lanes that are not NaN.
    #[inline(always)]
    pub fn largest(self) -> f64 {
        let turned = |lanes: Self, by: usize| Self(from_fn(|lane| lanes.0[lane ^ by]));
        let fours = self.larger(turned(self, 4));
        let twos = fours.larger(turned(fours, 2));
        larger(twos.0[0], twos.0[1])
    }

    /// A bit for each lane that is at least `limit`.
    #[inline(always)]
    #[allow(unsafe_code, unreachable_code)]
    pub fn at_least(self, limit: f64) -> u32 {
        #[cfg(all(target_arch = "x86_64", target_feature = "avx"))]
        {
            use std::arch::x86_64::{
                _CMP_GE_OQ, _mm256_cmp_pd, _mm256_movemask_pd, _mm256_set1_pd,
            };
            // SAFETY: the whole build assumes AVX.
            let bits = |half| unsafe {
                _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GE_OQ>(half, _mm256_set1_pd(limit)))
            };
            let [low, high] = self.halves();
            return (bits(low) | bits(high) << 4) as u32;
        }
        (0..LANES).fold(0, |bits, lane| {
            bits | u32::from(self.0[lane] >= limit) << lane
        })
    }

    #[cfg(all(target_arch = "x86_64", target_feature = "avx"))]
    #[inline(always)]
    fn halves(self) -> [std::arch::x86_64::__m256d; 2] {
        bytemuck::must_cast(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_operation_agrees_with_its_scalar_meaning() {
        let a = [1.5, -0.0, f64::NAN, 3.0, -7.25, 1e300, 0.1, 2.0];
        let b = [2.0, 0.0, 4.0, -1.0, 9.5, 1e300, 0.2, -2.0];
        let [x, y] = [a, b].map(Lanes);
        let scalars = [f64::add, f64::sub, f64::mul, larger];
        for (found, scalar) in [x + y, x - y, x * y, x.larger(y)].into_iter().zip(scalars) {
            let expected: [f64; LANES] = from_fn(|lane| scalar(a[lane], b[lane]));
            assert_eq!(format!("{:?}", found.0), format!("{expected:?}"));
        }
        assert_eq!(x.at_least(2.0), 0b1010_1000);
        for lane in 0..LANES {
            assert_eq!(
                Lanes(from_fn(|at| if at == lane { 5.0 } else { at as f64 - 9.0 })).largest(),
                5.0
            );
        }
    }
}
