//! Lossy bounds and errors, in the units of what a codec was given.

use anyhow::Result;
use competitors::{Codec, Domain, Spec};
use serde::{Deserialize, Serialize};

use neats_report::results::DatasetInfo;

/// A distance between two values of a series.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Distance {
    /// In the series' integers.
    Integer(u64),
    /// In the data's own units, for floats that have no decimal scale. It is finite.
    Float(f64),
}

impl Distance {
    /// From the least to the greatest value, in the units of the series' lossy bounds.
    pub fn range_of(dataset: &DatasetInfo) -> Self {
        (dataset.float_range).map_or(Self::Integer(dataset.range()), Self::Float)
    }

    pub fn integer(self) -> Option<u64> {
        match self {
            Self::Integer(distance) => Some(distance),
            Self::Float(_) => None,
        }
    }

    pub fn float(self) -> Option<f64> {
        match self {
            Self::Integer(_) => None,
            Self::Float(distance) => Some(distance),
        }
    }

    /// The number of units, whichever they are.
    pub fn amount(self) -> f64 {
        match self {
            Self::Integer(distance) => distance as f64,
            Self::Float(distance) => distance,
        }
    }

    /// What a codec is given to keep within this bound.
    pub fn domain(self) -> Domain {
        match self {
            Self::Integer(_) => Domain::Integer,
            Self::Float(_) => Domain::Float,
        }
    }

    /// This many millionths of it. Integers are rounded down.
    pub fn share(self, millionths: u32) -> Self {
        match self {
            Self::Integer(whole) => {
                Self::Integer((u128::from(whole) * u128::from(millionths) / 1_000_000) as u64)
            }
            Self::Float(whole) => Self::Float(whole * (f64::from(millionths) / 1e6)),
        }
    }
}

/// Makes the codec for values of `domain`. The bound of a lossy one is in that domain too.
pub fn build(spec: &Spec, domain: Domain, bound: Option<Distance>) -> Result<Box<dyn Codec>> {
    match domain {
        Domain::Integer => spec.build(bound.and_then(Distance::integer)),
        Domain::Float => spec.build_for_floats(bound.and_then(Distance::float).map(From::from)),
    }
}
