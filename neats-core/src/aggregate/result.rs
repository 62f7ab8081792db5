//! The answer to a query for aggregates.

use crate::scalar::Scalar;
use crate::tally::{Sum, Tally};
use crate::values::Value;

/// What some values come to. Nulls and NaNs are skipped, and a lossy column's values count as decoded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Aggregate<T> {
    /// The number of values.
    pub count: usize,
    /// The least. -0.0 is less than 0.0.
    pub min: Option<T>,
    /// The greatest.
    pub max: Option<T>,
    /// Their exact sum, which is 0 for no values.
    pub sum: Sum,
    /// The first by position, or the earliest in a query by time. Equal times go by position.
    pub first: Option<T>,
    /// The last, or the latest.
    pub last: Option<T>,
}

impl<T: Value> Aggregate<T> {
    pub(crate) fn new(tally: Tally<T>, first: Option<T>, last: Option<T>) -> Self {
        let has_values = tally.count > 0;
        Self {
            count: tally.count,
            min: has_values.then_some(tally.min),
            max: has_values.then_some(tally.max),
            sum: tally.into_sum(),
            first,
            last,
        }
    }
}

impl<T> Aggregate<T> {
    pub(crate) fn into_scalars(self) -> Aggregate<Scalar>
    where
        T: Into<Scalar>,
    {
        Aggregate {
            count: self.count,
            min: self.min.map(T::into),
            max: self.max.map(T::into),
            sum: self.sum,
            first: self.first.map(T::into),
            last: self.last.map(T::into),
        }
    }

    /// The `f64` nearest to the exact mean.
    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum.divided_by(self.count))
    }
}
