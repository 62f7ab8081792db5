//! What float codecs get in place of a series' integers.

use neats_core::Decimal;
use serde::{Deserialize, Serialize};

/// How the integers of a series become the words that float codecs get.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FloatView {
    /// The `f64` nearest to the integer over 10^digits.
    Decimal(u32),
    /// The `f32` nearest to the integer over 10^digits, widened.
    DecimalF32(u32),
    /// The `f64` that [`order_f64`] mapped.
    OrderedF64,
    /// The `f32` that [`order_f32`] mapped, widened.
    OrderedF32,
    /// The integer itself, because an `f64` would round it.
    Unchanged,
}

impl FloatView {
    pub fn apply(self, values: &mut [i64]) {
        let mut map = |float: &dyn Fn(i64) -> f64| {
            for value in &mut *values {
                *value = float(*value).to_bits().cast_signed();
            }
        };
        match self {
            Self::Decimal(digits) => map(&|value| unscale(value, digits).to_f64()),
            Self::DecimalF32(digits) => map(&|value| unscale(value, digits).to_f32().into()),
            Self::OrderedF64 => map(&|value| f64::from_bits(flip(value, 64).cast_unsigned())),
            Self::OrderedF32 => map(&|value| f32::from_bits(flip(value, 32) as u32).into()),
            Self::Unchanged => {}
        }
    }
}

pub fn unscale(value: i64, digits: u32) -> Decimal {
    Decimal::new(value.into(), -(digits as i16))
}

/// An integer that sorts as the float does and keeps all its bits.
pub fn order_f64(value: f64) -> i64 {
    flip(value.to_bits().cast_signed(), 64)
}

/// See [`order_f64`].
pub fn order_f32(value: f32) -> i64 {
    flip(value.to_bits().cast_signed().into(), 32)
}

/// Reverses the order of the negative numbers of a width. It is its own inverse.
fn flip(value: i64, bits: u32) -> i64 {
    value ^ ((value >> 63) & (i64::MAX >> (64 - bits)))
}
