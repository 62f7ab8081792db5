//! Exact decimal numbers.

mod float;
mod text;

use std::cmp::Ordering;

pub use text::ParseDecimalError;

/// An exact decimal number of up to 38 significant digits, an infinity, or [`NAN`](Self::NAN).
///
/// This is the type for numbers that were written as text. It is a number, not a spelling: `1.50`
/// equals `1.5` and prints as `1.5`, and there is one zero. Unlike a float's, its `NAN` stands for
/// a missing value, equals itself and sorts last.
///
/// ```
/// use neats_core::Decimal;
///
/// let price: Decimal = "19.90".parse()?;
/// assert_eq!(price, Decimal::new(199, -1));
/// assert_eq!(price.to_scaled(2), Some(1990));
/// assert_eq!(price.to_string(), "19.9");
/// # Ok::<(), neats_core::ParseDecimalError>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Decimal {
    // The mantissa in halves, because an `i128` would pad the type from 24 bytes to 32.
    low: u64,
    high: i64,
    exponent: i32,
}

/// Marks a value that is not finite; the mantissa is then the sign of an infinity, or 0 for NaN.
const NOT_FINITE: i32 = i32::MAX;

/// Every power of ten that an `i128` holds.
const POWERS: [i128; 39] = {
    let mut powers = [1; 39];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

pub(crate) fn power(exponent: i64) -> Option<i128> {
    POWERS.get(usize::try_from(exponent).ok()?).copied()
}

impl Decimal {
    /// A missing value.
    pub const NAN: Self = Self::from_parts(0, NOT_FINITE);
    /// Positive infinity.
    pub const INFINITY: Self = Self::from_parts(1, NOT_FINITE);
    /// Negative infinity.
    pub const NEG_INFINITY: Self = Self::from_parts(-1, NOT_FINITE);

    /// The number `mantissa × 10^exponent`.
    #[inline]
    pub const fn new(mantissa: i128, exponent: i16) -> Self {
        Self::from_parts(mantissa, exponent as i32)
    }

    #[inline]
    pub(crate) const fn from_parts(mantissa: i128, exponent: i32) -> Self {
        Self {
            low: mantissa as u64,
            high: (mantissa >> 64) as i64,
            exponent,
        }
    }

    #[inline]
    const fn mantissa(self) -> i128 {
        (self.high as i128) << 64 | self.low as i128
    }

    /// The mantissa and exponent of a finite value, with whatever trailing zeros it was made with.
    #[inline]
    pub(crate) fn stored_parts(self) -> Option<(i128, i32)> {
        self.is_finite().then_some((self.mantissa(), self.exponent))
    }

    /// Whether this is [`NAN`](Self::NAN).
    #[inline]
    pub const fn is_nan(self) -> bool {
        !self.is_finite() && self.low == 0
    }

    /// Whether this is neither infinite nor [`NAN`](Self::NAN).
    #[inline]
    pub const fn is_finite(self) -> bool {
        self.exponent != NOT_FINITE
    }

    /// The mantissa and exponent of a finite value, with no trailing zero in the mantissa.
    /// Zero is `(0, 0)`.
    #[inline]
    pub fn to_parts(self) -> Option<(i128, i32)> {
        let mut mantissa = self.mantissa();
        let mut exponent = self.exponent;
        if !self.is_finite() {
            return None;
        }
        if mantissa == 0 {
            return Some((0, 0));
        }
        // 128-bit division is slow, so only the digits that need it get it.
        loop {
            if let Ok(mut short) = i64::try_from(mantissa) {
                while short % 10 == 0 {
                    short /= 10;
                    exponent += 1;
                }
                return Some((short.into(), exponent));
            }
            if mantissa % 10 != 0 {
                return Some((mantissa, exponent));
            }
            mantissa /= 10;
            exponent += 1;
        }
    }

    /// The number of digits after the point, trailing zeros left out; 0 if not finite.
    #[inline]
    pub fn fraction_digits(self) -> u32 {
        self.to_parts()
            .map_or(0, |(_, exponent)| exponent.min(0).unsigned_abs())
    }

    /// `self × 10^digits` rounded half to even, or `None` if that is no `i64`.
    #[inline]
    pub fn to_scaled(self, digits: i32) -> Option<i64> {
        let (whole, rest, unit) = self.split(digits)?;
        let away = match (2 * rest.unsigned_abs()).cmp(&unit) {
            Ordering::Less => false,
            Ordering::Equal => whole % 2 != 0,
            Ordering::Greater => true,
        };
        i64::try_from(if away { whole + rest.signum() } else { whole }).ok()
    }

    /// `self × 10^digits`, if that is an `i64` with no rounding.
    #[inline]
    pub(crate) fn to_scaled_exactly(self, digits: i32) -> Option<i64> {
        let (whole, rest, _) = self.split(digits)?;
        i64::try_from(whole).ok().filter(|_| rest == 0)
    }

    /// `self × 10^digits` rounded down and capped, for a finite value that is not negative.
    pub(crate) fn to_scaled_floor(self, digits: i32) -> u64 {
        self.split(digits)
            .and_then(|(whole, ..)| u64::try_from(whole).ok())
            .unwrap_or(u64::MAX)
    }

    /// `self × 10^digits` as `whole + rest / unit`. A unit too large for the type is capped, which
    /// still leaves the fraction on the right side of one half.
    #[inline]
    fn split(self, digits: i32) -> Option<(i128, i128, u128)> {
        let mantissa = self.mantissa();
        let shift = i64::from(self.exponent) + i64::from(digits);
        if !self.is_finite() {
            None
        } else if shift == 0 || mantissa == 0 {
            Some((mantissa, 0, 1))
        } else if shift > 0 {
            Some((mantissa.checked_mul(power(shift)?)?, 0, 1))
        } else {
            Some(match power(-shift) {
                Some(unit) => (mantissa / unit, mantissa % unit, unit as u128),
                None => (0, mantissa.signum(), u128::MAX),
            })
        }
    }

    /// The number of significant digits and the exponent of the first, unless zero or not finite.
    pub(crate) fn digits_and_magnitude(self) -> Option<(u32, i32)> {
        let (mantissa, exponent) = self.to_parts()?;
        let further_digits = mantissa.unsigned_abs().checked_ilog10()?;
        Some((further_digits + 1, exponent + further_digits as i32))
    }

    /// Orders the kinds of value: -∞, negative, zero, positive, ∞, NaN.
    fn class(self) -> i128 {
        match (self.is_finite(), self.mantissa().signum()) {
            (true, sign) => sign,
            (false, 0) => 3,
            (false, sign) => 2 * sign,
        }
    }
}

impl Ord for Decimal {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.exponent < other.exponent {
            return other.cmp(self).reverse();
        }
        self.class().cmp(&other.class()).then_with(|| {
            let shift = i64::from(self.exponent) - i64::from(other.exponent);
            match power(shift).and_then(|unit| self.mantissa().checked_mul(unit)) {
                Some(aligned) => aligned.cmp(&other.mantissa()),
                None => self.mantissa().cmp(&0),
            }
        })
    }
}

impl PartialOrd for Decimal {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Decimal {}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Decimal {
            #[inline]
            fn from(value: $integer) -> Self {
                Self::new(value.into(), 0)
            }
        }
    )*};
}

from_integers!(i8 i16 i32 i64 i128 u8 u16 u32 u64);
