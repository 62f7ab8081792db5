//! The last step of decoding, which a stream takes while its integers are at hand.

use super::entries::Entries;
use super::operations::Simd;

/// What becomes of each decoded integer.
#[derive(Clone, Copy)]
pub(crate) enum Finish<'a> {
    Integers,
    /// The bits of its quotient, as an `f64`.
    Quotients(&'static Unit),
    /// The entry whose rank it is.
    Entries(&'a Entries),
}

impl Finish<'_> {
    #[inline(always)]
    pub fn of(self, simd: impl Simd, integer: i64) -> i64 {
        match self {
            Self::Integers => integer,
            Self::Quotients(unit) => unit.divide(simd, integer as f64),
            Self::Entries(entries) => entries.of(integer),
        }
    }

    #[inline(always)]
    pub fn apply(self, simd: impl Simd, integers: &mut [i64]) {
        match self {
            Self::Integers => {}
            Self::Quotients(&unit) => {
                for integer in integers {
                    *integer = unit.divide(simd, simd.to_float(*integer));
                }
            }
            Self::Entries(entries) => entries.look_up(simd, integers),
        }
    }
}

/// A power of ten that integers are divided by, without a division.
///
/// The reciprocal is held to 106 bits, so the product errs by less than 2^-105 of itself. A quotient
/// by 10^k lies at least 2^-54 / 5^k of itself away from any tie between two floats. So up to 10^21
/// the product rounds as the quotient does, and a CPU without FMA, which divides, gets the same bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    power: f64,
    reciprocal: f64,
    /// What rounding the reciprocal left out.
    remainder: f64,
}

static UNITS: [Unit; 22] = {
    let mut units = [Unit {
        power: 1.0,
        reciprocal: 1.0,
        remainder: 0.0,
    }; 22];
    let mut scale = 1;
    while scale < units.len() {
        let power = units[scale - 1].power * 10.0;
        let reciprocal = 1.0 / power;
        let remainder = (-reciprocal).mul_add(power, 1.0) / power;
        units[scale] = Unit {
            power,
            reciprocal,
            remainder,
        };
        scale += 1;
    }
    units
};

impl Unit {
    /// `10^scale`, for a scale from 0 to 21.
    #[inline(always)]
    pub fn of(scale: i16) -> Option<&'static Self> {
        UNITS.get(scale as usize)
    }

    /// The bits of `number` divided by the unit.
    #[inline(always)]
    pub fn divide<S: Simd>(self, _: S, number: f64) -> i64 {
        let quotient = match S::HAS_FMA {
            true => number.mul_add(self.reciprocal, number * self.remainder),
            false => number / self.power,
        };
        quotient.to_bits() as i64
    }
}
