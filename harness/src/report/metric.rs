//! The figures that a row can have, and their means.

use super::table::{Cell, Shade};
use crate::results::{Row, Spread};
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    Size,
    Compression,
    Decompression,
    AccessTime,
    /// The paper's form of the access time: 8 bytes for each query.
    AccessSpeed,
    BatchTime,
    Latency,
    Mape,
    /// The RMS error as a share of the series' range.
    Rmse,
    /// Queries a second, for ranges of this length.
    Range(u64),
    /// Sums a second, with minimum and maximum, of ranges of this length.
    Aggregate(u64),
}

impl Metric {
    /// What codecs are ranked by.
    pub const HEADLINE: [Self; 4] = [
        Self::Size,
        Self::Compression,
        Self::Decompression,
        Self::AccessTime,
    ];

    pub fn of(self, row: &Row) -> Option<f64> {
        let value = match self {
            Self::Size => row.ratio_percent,
            Self::Compression => row.compress_mbps,
            Self::Decompression => row.decompress_mbps,
            Self::AccessTime => row.access_ns,
            Self::AccessSpeed => row.access_ns.map(|ns| 8e3 / ns),
            Self::BatchTime => row.batch_ns,
            Self::Latency => row.latency_ns,
            Self::Mape => row.mape_percent,
            Self::Rmse => row.rmse_percent,
            Self::Range(length) => row.range_qps.as_ref()?.get(&length).copied(),
            Self::Aggregate(length) => row.aggregate_qps.as_ref()?.get(&length).copied(),
        };
        let is_possible = |&value: &f64| value > 0.0 || (self.is_error() && value == 0.0);
        value
            .filter(|value| row.error.is_none() && value.is_finite())
            .filter(is_possible)
    }

    pub fn spread(self, row: &Row) -> Option<Spread> {
        match self {
            Self::Size | Self::Mape | Self::Rmse => None,
            Self::Compression => row.compress_spread,
            Self::Decompression => row.decompress_spread,
            Self::AccessTime | Self::AccessSpeed => row.access_spread,
            Self::BatchTime => row.batch_spread,
            Self::Latency => row.latency_spread,
            Self::Range(length) => row.range_spread.as_ref()?.get(&length).copied(),
            Self::Aggregate(length) => row.aggregate_spread.as_ref()?.get(&length).copied(),
        }
    }

    /// The name of a timing in `results.json`, with the length where it has several.
    pub fn field(self) -> Option<String> {
        Some(match self {
            Self::Size | Self::Mape | Self::Rmse => return None,
            Self::Compression => "compress_mbps".into(),
            Self::Decompression => "decompress_mbps".into(),
            Self::AccessTime | Self::AccessSpeed => "access_ns".into(),
            Self::BatchTime => "batch_ns".into(),
            Self::Latency => "latency_ns".into(),
            Self::Range(length) => format!("range_qps_{length}"),
            Self::Aggregate(length) => format!("aggregate_qps_{length}"),
        })
    }

    /// The share of this timing that is the cost of calling the codec, if that was measured.
    pub fn call_percent(self, row: &Row) -> Option<f64> {
        row.call_percent.as_ref()?.get(&self.field()?).copied()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "Size",
            Self::Compression => "Compression",
            Self::Decompression => "Decompression",
            Self::AccessTime | Self::AccessSpeed => "Access",
            Self::BatchTime => "Batch lookup",
            Self::Latency => "Latency",
            Self::Mape => "MAPE",
            Self::Rmse => "RMSE",
            Self::Range(_) => "Ranges",
            Self::Aggregate(_) => "Aggregates",
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Size => "% of raw",
            Self::Compression | Self::Decompression | Self::AccessSpeed => "MB/s",
            Self::AccessTime | Self::BatchTime | Self::Latency => "ns",
            Self::Mape => "%",
            Self::Rmse => "% of range",
            Self::Range(_) | Self::Aggregate(_) => "queries/s",
        }
    }

    pub fn heading(self) -> String {
        format!("{} ({})", self.name(), self.unit())
    }

    pub fn lower_is_better(self) -> bool {
        !matches!(
            self,
            Self::Compression
                | Self::Decompression
                | Self::AccessSpeed
                | Self::Range(_)
                | Self::Aggregate(_)
        )
    }

    pub fn is_error(self) -> bool {
        matches!(self, Self::Mape | Self::Rmse)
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
        let is_amount = self == Self::Size || self.is_error();
        let limits = if is_amount {
            Shade::SIZE_LIMITS
        } else {
            Shade::SPEED_LIMITS
        };
        let larger = value.max(best);
        let smaller = value.min(best);
        Shade(
            limits
                .iter()
                .filter(|&&limit| larger > limit * smaller)
                .count(),
        )
    }

    /// Sorts the better figure first.
    pub fn rank(self, a: f64, b: f64) -> std::cmp::Ordering {
        if self.lower_is_better() {
            a.total_cmp(&b)
        } else {
            b.total_cmp(&a)
        }
    }

    pub fn format(self, value: f64) -> String {
        if self == Self::Size && value >= 1.0 {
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
