//! A first pass over a series, for formats that declare a type or a scale before the values.

use anyhow::Result;
use neats_core::internals::Scalar;
use neats_core::{Decimal, ValueType};

use super::scan::Scan;

/// What it takes to hold every value of a series.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// The most digits after the point.
    pub digits: u32,
    /// The smallest of zero and the values.
    pub min: Decimal,
    /// The largest of zero and the values that are not missing.
    pub max: Decimal,
    pub has_missing: bool,
}

impl Survey {
    pub fn of(scan: &Scan<'_>) -> Result<Self> {
        let mut whole = Self::default();
        let of_part = |_, values: &[Scalar]| {
            let each = values.iter().map(|&value| Self::of_value(value));
            Ok(each.fold(Self::default(), Self::merge))
        };
        scan.pass(0..scan.len, &of_part, |part| {
            whole = whole.merge(part);
            Ok(())
        })?;
        Ok(whole)
    }

    fn of_value(value: Scalar) -> Self {
        let value = value.to_decimal();
        let present = if value.is_nan() { 0.into() } else { value };
        Self {
            digits: value.fraction_digits(),
            min: present,
            max: present,
            has_missing: value.is_nan(),
        }
    }

    fn merge(self, other: Self) -> Self {
        Self {
            digits: self.digits.max(other.digits),
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            has_missing: self.has_missing || other.has_missing,
        }
    }

    /// Whether `I` holds every value that is not missing, once the point is moved past its digits.
    pub fn fits<I: TryFrom<i128>>(self) -> bool {
        let fits = |limit: Decimal| Scalar::from(limit).to_scaled::<I>(self.digits).is_some();
        fits(self.min) && fits(self.max)
    }

    /// The plain binary type that comes nearest.
    pub fn binary_type(self) -> ValueType {
        match self.digits == 0 && !self.has_missing {
            true if self.fits::<i64>() => ValueType::I64,
            true if self.fits::<u64>() => ValueType::U64,
            _ => ValueType::F64,
        }
    }

    /// The digits for a `.bin` file, whose readers know no more than an `i64` has.
    pub fn digits_of_bin(self) -> u32 {
        self.digits.min(i64::MAX.ilog10())
    }
}
