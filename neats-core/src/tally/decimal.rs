//! Tallies of decimals.

use super::{Radix, Tallied, Tally};
use crate::decimal::Decimal;
use crate::kernels::Kernel;

impl Tallied for Decimal {
    const RADIX: Radix = Radix::Ten;
    const NULL: Option<Self> = Some(Self::NAN);

    #[inline]
    fn is_null(self) -> bool {
        self.is_nan()
    }

    #[inline]
    fn precedes(self, other: Self) -> bool {
        self < other
    }

    #[inline]
    fn term(self) -> Result<(i128, i32), f64> {
        self.stored_parts().ok_or_else(|| self.to_f64())
    }

    /// A page decodes most of its values with one exponent, and those are tallied as integers.
    fn scan(values: &[Self], _: Kernel) -> Tally<Self> {
        let first = values.iter().find_map(|value| value.stored_parts());
        let usual = first.map_or(0, |(_, exponent)| exponent);
        let mut count = 0;
        let mut min = i64::MAX;
        let mut max = i64::MIN;
        let mut sum = 0;
        let mut tally = Tally::default();
        for &value in values {
            if let Some((mantissa, exponent)) = value.stored_parts()
                && exponent == usual
                && let Ok(short) = i64::try_from(mantissa)
            {
                (count, sum) = (count + 1, sum + mantissa);
                (min, max) = (min.min(short), max.max(short));
            } else {
                tally.push(value);
            }
        }
        if count > 0 {
            let [min, max] = [min, max].map(|short| Self::from_parts(short.into(), usual));
            tally.include(count, min, max);
            tally.sum.add_term(sum, usual);
        }
        tally
    }
}
