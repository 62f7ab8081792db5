//! The count, extremes and exact sum of some values. Tallies merge in any order to the same result.

mod decimal;
mod float;
mod integer;
mod rounding;
mod sum;

pub use self::sum::Sum;
pub(crate) use self::sum::{Mantissa, Radix};
use crate::kernels::Kernel;

/// Fewer values than this are quicker to add one by one than to scan.
const SHORT: usize = 12;

/// A type whose values can be tallied.
pub(crate) trait Tallied: Copy + Default {
    const RADIX: Radix;
    /// What stands in a table for a null. An integer type has no value to spare.
    const NULL: Option<Self> = None;

    /// Whether this is [`Tallied::NULL`].
    #[inline]
    fn is_null(self) -> bool {
        false
    }

    /// Whether aggregates skip this, as they do every NaN.
    #[inline]
    fn is_missing(self) -> bool {
        self.is_null()
    }

    /// A strict order of the values that are not missing. -0.0 comes before 0.0.
    fn precedes(self, other: Self) -> bool;

    /// The value as `mantissa × RADIX^exponent`, or else the infinity that it is.
    fn term(self) -> Result<(i128, i32), f64>;

    /// What [`Tally::push`] makes of `values`, only faster.
    fn scan(values: &[Self], kernel: Kernel) -> Tally<Self>;
}

#[derive(Clone, Debug)]
pub(crate) struct Tally<T> {
    /// The values that are not missing. The extremes mean nothing while it is 0.
    pub count: usize,
    pub min: T,
    pub max: T,
    /// Of the finite values: the extremes show whether there are others.
    pub sum: Sum,
}

impl<T: Tallied> Default for Tally<T> {
    fn default() -> Self {
        Self {
            count: 0,
            min: T::default(),
            max: T::default(),
            sum: Sum::zero(T::RADIX),
        }
    }
}

impl<T: Tallied> Tally<T> {
    pub fn push(&mut self, value: T) {
        if value.is_missing() {
            return;
        }
        self.include(1, value, value);
        if let Ok((mantissa, exponent)) = value.term() {
            self.sum.add_term(mantissa, exponent);
        }
    }

    pub fn extend(&mut self, values: &[T], kernel: Kernel) {
        match values.len() {
            ..SHORT => values.iter().for_each(|&value| self.push(value)),
            _ => self.merge(&T::scan(values, kernel)),
        }
    }

    #[inline]
    pub fn merge(&mut self, other: &Self) {
        if other.count > 0 {
            self.include(other.count, other.min, other.max);
            self.sum.add(&other.sum);
        }
    }

    /// Counts so many more values, which is at least one, and leaves the sum as it is.
    #[inline]
    pub fn include(&mut self, count: usize, min: T, max: T) {
        if self.count == 0 || min.precedes(self.min) {
            self.min = min;
        }
        if self.count == 0 || self.max.precedes(max) {
            self.max = max;
        }
        self.count += count;
    }

    /// The sum of all the values, infinities included.
    pub fn into_sum(self) -> Sum {
        let infinity = |extreme: T| extreme.term().err().unwrap_or_default();
        self.sum
            .with_infinities(infinity(self.min) + infinity(self.max))
    }
}
