//! A function as a page stores it, and its value at a position.

use std::hint::select_unpredictable;

use super::Kind;
use super::real::{ROUNDER, Real};

/// The stored parameters of one fragment. `x` counts from 0 at the fragment's start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Function {
    pub kind: Kind,
    pub slope: f32,
    /// The integer that an anchored kind adds; for the others, the bits of an `f64`.
    pub intercept: i64,
    /// The factor of `x²`, or the distance from the origin. Stored only when it is not zero.
    pub third: f32,
}

impl Function {
    pub const fn constant(value: i64) -> Self {
        Self {
            kind: Kind::Linear,
            slope: 0.0,
            intercept: value,
            third: 0.0,
        }
    }

    pub fn has_third(&self) -> bool {
        self.third != 0.0
    }

    /// The value at `x`, in a page whose unanchored kinds rise from `base`.
    #[inline(always)]
    pub fn at(&self, x: u32, base: i64) -> i64 {
        let x = f64::from(x);
        let bits = |kind| self.rounded(kind, x).to_bits() as i64;
        if self.kind <= Kind::Radical {
            // Lookups meet these kinds in no order, and a square root is cheaper than a wrong guess.
            let radical = self.kind == Kind::Radical;
            select_unpredictable(radical, bits(Kind::Radical), bits(Kind::Quadratic))
                .wrapping_add(self.addend(Kind::Linear, base))
        } else if self.kind == Kind::Exponential {
            bits(Kind::Exponential).wrapping_add(self.addend(Kind::Exponential, base))
        } else {
            self.rare_at(x, base)
        }
    }

    #[cold]
    #[inline(never)]
    fn rare_at(self, x: f64, base: i64) -> i64 {
        let bits = self.rounded(self.kind, x).to_bits() as i64;
        bits.wrapping_add(self.addend(self.kind, base))
    }

    /// What turns the bits of [`Function::rounded`] into the value.
    #[inline(always)]
    pub fn addend(&self, kind: Kind, base: i64) -> i64 {
        let offset = if kind.is_anchored() {
            self.intercept
        } else {
            base
        };
        offset.wrapping_sub(ROUNDER.to_bits() as i64)
    }

    /// The curve at `x`, rounded to an integer in the low bits of the result. `kind` is the
    /// function's own, passed apart so that a constant selects one formula at compile time.
    #[inline(always)]
    pub fn rounded<R: Real>(&self, kind: Kind, x: R) -> R {
        let a = R::splat(self.slope.into());
        let b = R::splat(f64::from_bits(self.intercept as u64));
        let c = R::splat(self.third.into());
        let u = x.add(c).add(R::splat(1.0));
        let curve = match kind {
            Kind::Linear | Kind::Quadratic => x.mul(a.add(c.mul(x))),
            Kind::Radical => a.mul(x.add(c).sqrt()),
            Kind::Exponential | Kind::Gaussian => b.add(x.mul(a.add(c.mul(x)))).exp2(),
            Kind::Power => b.add(a.mul(u.log2())).exp2(),
            Kind::Logarithmic => a.mul(u.log2()),
            Kind::Square => a.mul(u.mul(u)),
            Kind::SquareLinear => u.mul(b.add(a.mul(u))),
            Kind::CubeLinear => u.mul(b.add(a.mul(u.mul(u)))),
            Kind::CubeSquare => u.mul(u).mul(b.add(a.mul(u))),
        };
        // CPUs disagree on the bits of a NaN, which crafted parameters can produce.
        curve.add(R::splat(ROUNDER)).positive_part()
    }
}
