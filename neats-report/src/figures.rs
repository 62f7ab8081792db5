//! How reports show and average a figure.

use super::table::{Cell, Shade};
use crate::results::Metric;
use crate::text;

impl Metric {
    pub fn heading(self) -> String {
        format!("{} ({})", self.name, self.unit.symbol())
    }

    pub fn axis(self) -> String {
        format!("{} ({})", self.table.1, self.unit.symbol())
    }

    /// How codecs are ranked over several datasets. An error can be zero on one dataset and
    /// enormous on another, which would decide either kind of mean.
    pub fn average(self) -> Mean {
        if self.is_error() {
            Mean::Median
        } else {
            Mean::Geometric
        }
    }

    /// How far `value` is from the `best` one. Speeds lie much further apart than sizes do.
    pub fn shade(self, value: f64, best: f64) -> Shade {
        let limits = match self.measure.is_timed() {
            true => Shade::SPEED_LIMITS,
            false => Shade::SIZE_LIMITS,
        };
        let is_past = |limit: &f64| value.max(best) > limit * value.min(best);
        Shade(limits.into_iter().filter(is_past).count())
    }

    pub fn format(self, value: f64) -> String {
        if self == Self::SIZE && value >= 1.0 {
            format!("{value:.2}")
        } else {
            text::figure(value)
        }
    }

    pub fn cell(self, value: Option<f64>) -> Cell {
        Cell::number(value, |value| self.format(value))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mean {
    /// For ranking.
    Geometric,
    /// For comparing with the paper.
    Arithmetic,
    /// For errors.
    Median,
}

impl Mean {
    /// `None` unless there are values and none is missing: a mean over fewer datasets than the
    /// other codecs' would not be comparable.
    pub fn of(self, values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
        let mut values: Vec<f64> = values.into_iter().collect::<Option<_>>()?;
        let terms = values.len() as f64;
        match (self, values.as_slice()) {
            (_, []) => None,
            (_, &[only]) => Some(only),
            (Self::Arithmetic, _) => Some(values.iter().sum::<f64>() / terms),
            (Self::Median, _) => {
                values.sort_by(f64::total_cmp);
                Some(values[(values.len() - 1) / 2].midpoint(values[values.len() / 2]))
            }
            (Self::Geometric, _) => Some(libm::exp(
                values.into_iter().map(libm::log).sum::<f64>() / terms,
            )),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Geometric => "Geometric mean",
            Self::Arithmetic => "Arithmetic mean",
            Self::Median => "Median",
        }
    }
}
