//! A function as a page stores it, and its value at a position.

use super::Kind;
use super::real::{ROUNDER, Real};
use crate::bits::blend;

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
        let is_radical = self.kind == Kind::Radical;
        // Past the polynomials, or a radical that is the suffix of another, in one test.
        if self.kind as u32 + u32::from(self.third.to_bits() != 0) > Kind::Radical as u32 {
            return match self.kind {
                Kind::Exponential => self.at_as(Kind::Exponential, x, base),
                _ => self.rare_at(x, base),
            };
        }
        // Lookups meet these kinds in no order, and a square root is cheaper than a wrong guess.
        // This one need not wait for the third parameter to be found.
        let radical = f64::from(self.slope) * x.sqrt() + ROUNDER;
        let polynomial = self.rounded_polynomial(true, x);
        let [radical, polynomial] =
            [radical, polynomial].map(|curve| curve.positive_part().to_bits());
        self.addend(Kind::Linear, base)
            .wrapping_add_unsigned(blend(is_radical, radical, polynomial))
    }

    /// Replaces `out` with [`Function::at`] less the value, for each of `values` from `x` = 0 on.
    pub fn gaps(&self, base: i64, values: &[i64], out: &mut Vec<i64>) {
        out.clear();
        // With a constant kind, the loop compiles to vector code.
        macro_rules! extend {
            ($kind:expr) => {
                out.extend(values.iter().enumerate().map(|(x, &value)| {
                    self.at_as($kind, f64::from(x as i32), base)
                        .wrapping_sub(value)
                }))
            };
        }
        match self.kind {
            Kind::Linear | Kind::Quadratic => extend!(Kind::Quadratic),
            Kind::Radical => extend!(Kind::Radical),
            Kind::Exponential => extend!(Kind::Exponential),
            other => extend!(other),
        }
    }

    #[cold]
    #[inline(never)]
    fn rare_at(self, x: f64, base: i64) -> i64 {
        self.at_as(self.kind, x, base)
    }

    #[inline(always)]
    fn at_as(&self, kind: Kind, x: f64, base: i64) -> i64 {
        (self.addend(kind, base)).wrapping_add_unsigned(self.rounded(kind, x).to_bits())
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

    /// Whether this is a line or a parabola that stays within ±2^51 up to `end`.
    #[inline(always)]
    pub fn is_tame_polynomial(&self, end: u32) -> bool {
        let x = f64::from(end);
        let reach = x * (f64::from(self.slope).abs() + f64::from(self.third).abs() * x);
        (self.kind <= Kind::Quadratic) & (reach < ROUNDER / 3.0)
    }

    /// The same bits as [`Function::rounded`] in fewer steps, for a tame polynomial.
    #[inline(always)]
    pub fn rounded_polynomial<R: Real>(&self, has_third: bool, x: R) -> R {
        let a = R::splat(self.slope.into());
        let factor = match has_third {
            true => a.add(R::splat(self.third.into()).mul(x)),
            false => a,
        };
        x.mul(factor).add(R::splat(ROUNDER))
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
