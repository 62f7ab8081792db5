//! One view of every value type, and the conversions that lose nothing.

use std::fmt;

use crate::decimal::Decimal;
use crate::value_type::for_value_types;

/// A value of any type.
#[derive(Clone, Copy)]
pub enum Scalar {
    /// Of any width.
    Integer(i128),
    /// An `f32`.
    Single(f32),
    /// An `f64`.
    Double(f64),
    /// A decimal.
    Decimal(Decimal),
}

macro_rules! scalars {
    ($kind:ident: $($code:literal $variant:ident $type:ident $name:literal,)*) => {
        $(scalars!($kind($type));)*
    };
    ($kind:ident($type:ty)) => {
        impl From<$type> for Scalar {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$kind(value.into())
            }
        }
    };
}

for_value_types!(integers, scalars, [Integer:]);
scalars!(Single(f32));
scalars!(Double(f64));
scalars!(Decimal(Decimal));

impl Scalar {
    /// The number as it is printed, except that a whole float keeps its every digit if it can.
    #[inline(always)]
    pub fn to_decimal(self) -> Decimal {
        const WHOLE: std::ops::Range<f64> = i64::MIN as f64..u64::MAX as f64;
        let whole = |float: f64| {
            (WHOLE.contains(&float) && float.fract() == 0.0).then(|| Decimal::from(float as i128))
        };
        match self {
            Self::Integer(integer) => integer.into(),
            Self::Single(float) => whole(float.into()).unwrap_or_else(|| float.into()),
            Self::Double(float) => whole(float).unwrap_or_else(|| float.into()),
            Self::Decimal(decimal) => decimal,
        }
    }

    /// `self × 10^digits`, if that is a whole number that `I` holds.
    #[inline(always)]
    pub fn to_scaled<I: TryFrom<i128>>(self, digits: u32) -> Option<I> {
        if let (Self::Integer(integer), 0) = (self, digits) {
            return integer.try_into().ok();
        }
        let (mantissa, exponent) = self.to_decimal().to_parts()?;
        let unit = 10_i128.checked_pow(digits.checked_add_signed(exponent)?);
        let scaled = if mantissa == 0 {
            0
        } else {
            mantissa.checked_mul(unit?)?
        };
        scaled.try_into().ok()
    }

    /// The `f64` that is nearest to this value.
    #[inline]
    pub fn nearest_f64(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Single(float) => float.into(),
            Self::Double(float) => float,
            Self::Decimal(decimal) => decimal.to_f64(),
        }
    }

    /// The `f64` for this value, if it keeps every digit.
    #[inline(always)]
    pub fn to_f64(self) -> Option<f64> {
        match self {
            Self::Integer(integer) => {
                Some(integer as f64).filter(|&float| float as i128 == integer)
            }
            Self::Single(float) => Some(float.into()),
            Self::Double(float) => Some(float),
            Self::Decimal(decimal) => Some(decimal.to_f64()).filter(|&float| {
                let (mantissa, _) = decimal.to_parts().unwrap_or_default();
                let is_short = mantissa.unsigned_abs() < 10_u128.pow(f64::DIGITS);
                (float.is_normal() && is_short) || prints_as(float, decimal)
            }),
        }
    }

    /// The `f32` for this value, if it keeps every digit.
    #[inline]
    pub fn to_f32(self) -> Option<f32> {
        match self {
            Self::Integer(integer) => {
                Some(integer as f32).filter(|&float| float as i128 == integer)
            }
            Self::Single(float) => Some(float),
            Self::Double(float) if f64::from(float as f32) == float => Some(float as f32),
            Self::Double(_) | Self::Decimal(_) => {
                let decimal = self.to_decimal();
                let float = decimal.to_f32();
                (Decimal::from(float) == decimal || prints_as(float.into(), decimal))
                    .then_some(float)
            }
        }
    }
}

/// Whether `float` gives `decimal` when printed in short, or to as many digits as `decimal` has.
fn prints_as(float: f64, decimal: Decimal) -> bool {
    let (mantissa, _) = decimal.to_parts().unwrap_or_default();
    let precision = mantissa.unsigned_abs().checked_ilog10().unwrap_or(0) as usize;
    Decimal::from(float) == decimal || format!("{float:.precision$e}").parse() == Ok(decimal)
}

/// What is printed reads back to the same value, and a float's zero keeps its sign.
impl fmt::Display for Scalar {
    #[inline]
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(integer) => match i64::try_from(integer) {
                Ok(short) => short.fmt(formatter),
                Err(_) => integer.fmt(formatter),
            },
            Self::Single(float) if float == 0.0 => float.fmt(formatter),
            Self::Double(float) if float == 0.0 => float.fmt(formatter),
            _ => self.to_decimal().fmt(formatter),
        }
    }
}
