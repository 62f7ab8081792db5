//! How stored integers stand for values.

use std::fmt;

use crate::malformed::{Checked, Malformed};
use crate::value_type::ValueType;

/// The integers that stand for one value. Only [`Coding::Wide`] and [`Coding::Near`] use more than the first.
pub(crate) type Words = [i64; 3];

/// What a stored integer `m` means. The discriminants are the format's codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Coding {
    /// `m`, clamped to the type's range.
    #[default]
    Integer = 0,
    /// `m + 2^63`.
    Unsigned = 1,
    /// `m × 10^-scale`, exactly.
    Scaled = 2,
    /// Any decimal: two halves of a mantissa, and an exponent.
    Wide = 3,
    /// `m × 10^-scale` in `f64` arithmetic.
    Scaled64 = 4,
    /// The same, then rounded to `f32`.
    Scaled32 = 5,
    /// The `m`th `f64` from zero.
    Bits64 = 6,
    /// The `m`th `f32` from zero.
    Bits32 = 7,
    /// [`Coding::Scaled64`], and in a second stream how many floats further the value lies. A
    /// program's arithmetic leaves decimals a little off in this way.
    Near = 8,
}

impl Coding {
    pub fn from_code(code: u8) -> Checked<Self> {
        use Coding::*;
        let all = [
            Integer, Unsigned, Scaled, Wide, Scaled64, Scaled32, Bits64, Bits32, Near,
        ];
        all.get(usize::from(code))
            .copied()
            .ok_or(Malformed::UnknownCode)
    }
}

/// A coding with its parameters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Mapping {
    pub coding: Coding,
    pub scale: i16,
    /// For decimals stored as floats: the significant digits to print, or 0 for the fewest that
    /// identify the float.
    pub digits: u8,
}

impl Mapping {
    /// The largest scale of a float coding, whose power of ten must be finite.
    pub const MAX_FLOAT_SCALE: u16 = f64::MAX_10_EXP as u16;
    /// The most digits that a float is printed with.
    pub const MAX_DIGITS: u8 = 38;

    pub const fn new(coding: Coding, scale: i16) -> Self {
        Self {
            coding,
            scale,
            digits: 0,
        }
    }

    /// The number of streams that hold the values.
    #[inline]
    pub fn streams(self) -> usize {
        match self.coding {
            Coding::Wide => 3,
            Coding::Near => 2,
            _ => 1,
        }
    }

    /// Refuses a mapping that a file of this type may not use.
    pub fn check(self, value_type: ValueType) -> Checked {
        let is_decimal = value_type == ValueType::Decimal;
        let max_digits = if is_decimal { Self::MAX_DIGITS } else { 0 };
        let holds_floats = !value_type.is_integer() && self.digits <= max_digits;
        let is_bare = (self.scale, self.digits) == (0, 0);
        let suits = match self.coding {
            Coding::Integer => value_type.is_integer() && is_bare,
            Coding::Unsigned => value_type == ValueType::U64 && is_bare,
            Coding::Scaled => is_decimal && self.digits == 0,
            Coding::Wide => is_decimal && is_bare,
            Coding::Scaled64 | Coding::Scaled32 | Coding::Near => {
                holds_floats && self.scale.unsigned_abs() <= Self::MAX_FLOAT_SCALE
            }
            Coding::Bits64 | Coding::Bits32 => holds_floats && self.scale == 0,
        };
        suits.then_some(()).ok_or(Malformed::Coding)
    }
}

impl fmt::Display for Mapping {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = -i32::from(self.scale);
        match self.coding {
            Coding::Integer | Coding::Unsigned => write!(formatter, "integers"),
            Coding::Scaled => write!(formatter, "multiples of 1e{unit}"),
            Coding::Wide => write!(formatter, "mantissas and exponents"),
            Coding::Near => write!(formatter, "f64 near multiples of 1e{unit}"),
            Coding::Scaled64 => write!(formatter, "f64 multiples of 1e{unit}"),
            Coding::Scaled32 => write!(formatter, "f32 multiples of 1e{unit}"),
            Coding::Bits64 => write!(formatter, "f64 bit patterns"),
            Coding::Bits32 => write!(formatter, "f32 bit patterns"),
        }
    }
}
