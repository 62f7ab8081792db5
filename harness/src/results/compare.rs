//! How a figure moved between two runs.

use std::collections::BTreeMap;

use super::{MOSTLY_CALLS_PERCENT, Row, Spread};

/// With fewer samples than this, the spread says too little to call a change.
const MIN_SAMPLES: u32 = 3;

/// A figure of a row that runs are compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Figure {
    Size,
    Compress,
    Decompress,
    Access,
    Batch,
    Latency,
    /// The geometric mean over the lengths that both rows have.
    Ranges,
    /// Likewise.
    Aggregates,
}

/// A figure in one run, and its spread.
type Reading = (f64, Option<f64>);
type ByLength<T> = Option<BTreeMap<u64, T>>;

/// One figure in two runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub figure: Figure,
    pub old: f64,
    pub new: f64,
    /// The widths of the two spreads added, in percent of `old`, so that a verdict does not depend
    /// on which run comes first. Zero for a size, none where samples are too few.
    pub noise: Option<f64>,
    /// In either run.
    pub is_mostly_calls: bool,
}

impl Figure {
    pub const ALL: [Self; 8] = [
        Self::Size,
        Self::Compress,
        Self::Decompress,
        Self::Access,
        Self::Batch,
        Self::Latency,
        Self::Ranges,
        Self::Aggregates,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Size => "bytes",
            Self::Compress => "compress MB/s",
            Self::Decompress => "decompress MB/s",
            Self::Access => "access ns",
            Self::Batch => "batch ns",
            Self::Latency => "latency ns",
            Self::Ranges => "ranges/s",
            Self::Aggregates => "aggregates/s",
        }
    }

    /// Whether `row` says that this figure, or any length of it, is mostly the cost of calling.
    pub fn is_mostly_calls(self, row: &Row) -> bool {
        let field = match self {
            Self::Size => return false,
            Self::Compress => "compress",
            Self::Decompress => "decompress",
            Self::Access => "access",
            Self::Batch => "batch",
            Self::Latency => "latency",
            Self::Ranges => "range",
            Self::Aggregates => "aggregate",
        };
        let mut shares = row.call_percent.iter().flatten();
        shares.any(|(name, &share)| name.starts_with(field) && share >= MOSTLY_CALLS_PERCENT)
    }

    /// None unless both rows have the figure.
    pub fn change(self, old: &Row, new: &Row) -> Option<Change> {
        let is_mostly_calls = self.is_mostly_calls(old) || self.is_mostly_calls(new);
        let between = |read: &dyn Fn(&Row) -> Option<Reading>| {
            let (old, old_noise) = read(old)?;
            let (new, new_noise) = read(new)?;
            Some(Change {
                figure: self,
                old,
                new,
                is_mostly_calls,
                noise: old_noise
                    .zip(new_noise)
                    .map(|(before, after)| before + after * new / old),
            })
        };
        let by_length = |read: fn(&Row) -> (&ByLength<f64>, &ByLength<Spread>)| {
            let lengths = read(old).0.as_ref()?.keys().filter_map(|length| {
                between(&|row| {
                    let (speeds, spreads) = read(row);
                    let spread = spreads.as_ref().and_then(|all| all.get(length));
                    Some((*speeds.as_ref()?.get(length)?, noise(spread.copied())))
                })
            });
            Change::mean(&Vec::from_iter(lengths))
        };
        match self {
            Self::Size => between(&|row| Some((row.bytes? as f64, Some(0.0)))),
            Self::Compress => {
                between(&|row| Some((row.compress_mbps?, noise(row.compress_spread))))
            }
            Self::Decompress => {
                between(&|row| Some((row.decompress_mbps?, noise(row.decompress_spread))))
            }
            Self::Access => between(&|row| Some((row.access_ns?, noise(row.access_spread)))),
            Self::Batch => between(&|row| Some((row.batch_ns?, noise(row.batch_spread)))),
            Self::Latency => between(&|row| Some((row.latency_ns?, noise(row.latency_spread)))),
            Self::Ranges => by_length(|row| (&row.range_qps, &row.range_spread)),
            Self::Aggregates => by_length(|row| (&row.aggregate_qps, &row.aggregate_spread)),
        }
    }
}

fn noise(spread: Option<Spread>) -> Option<f64> {
    spread
        .filter(|spread| spread.samples >= MIN_SAMPLES)?
        .percent
}

impl Change {
    /// Geometric means of changes in one figure, with the mean of the noise where it is known.
    pub fn mean(changes: &[Self]) -> Option<Self> {
        let geometric = |read: fn(&Self) -> f64| {
            let logarithms = changes.iter().map(|change| read(change).ln());
            (logarithms.sum::<f64>() / changes.len() as f64).exp()
        };
        let noises: Vec<f64> = changes.iter().filter_map(|change| change.noise).collect();
        Some(Self {
            figure: changes.first()?.figure,
            old: geometric(|change| change.old),
            new: geometric(|change| change.new),
            is_mostly_calls: changes.iter().any(|change| change.is_mostly_calls),
            noise: (!noises.is_empty()).then(|| noises.iter().sum::<f64>() / noises.len() as f64),
        })
    }

    pub fn percent(&self) -> f64 {
        100.0 * (self.new - self.old) / self.old
    }

    /// What happened, if the change stands out from the noise.
    pub fn verdict(&self) -> Option<&'static str> {
        let (rose, fell) = match self.figure {
            Figure::Size => ("larger", "smaller"),
            Figure::Access | Figure::Batch | Figure::Latency => ("slower", "faster"),
            Figure::Compress | Figure::Decompress | Figure::Ranges | Figure::Aggregates => {
                ("faster", "slower")
            }
        };
        (self.percent().abs() > self.noise?).then_some(if self.new > self.old {
            rose
        } else {
            fell
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(figure: Figure, new: f64, samples: u32) -> Option<&'static str> {
        let spread = Some(Spread {
            percent: Some(5.0),
            samples,
            operations: 1,
        });
        let row = |value: f64| Row {
            bytes: Some(value as u64),
            decompress_mbps: Some(value),
            decompress_spread: spread,
            access_ns: Some(value),
            access_spread: spread,
            range_qps: Some([(10, value)].into()),
            range_spread: spread.map(|spread| [(10, spread)].into()),
            ..Row::default()
        };
        figure.change(&row(100.0), &row(new)).unwrap().verdict()
    }

    #[test]
    fn a_speed_changes_only_past_both_spreads() {
        assert_eq!(verdict(Figure::Decompress, 109.0, 9), None);
        assert_eq!(verdict(Figure::Decompress, 111.0, 9), Some("faster"));
        assert_eq!(verdict(Figure::Access, 111.0, 9), Some("slower"));
        assert_eq!(verdict(Figure::Ranges, 89.0, 9), Some("slower"));
        assert_eq!(verdict(Figure::Decompress, 300.0, 2), None);
    }

    #[test]
    fn a_fall_is_called_exactly_where_the_rise_would_be() {
        for (factor, is_called) in [(1.103, false), (1.108, true)] {
            for new in [100.0 * factor, 100.0 / factor] {
                assert_eq!(verdict(Figure::Decompress, new, 9).is_some(), is_called);
            }
        }
    }

    #[test]
    fn a_size_changes_by_a_single_byte() {
        assert_eq!(verdict(Figure::Size, 100.0, 1), None);
        assert_eq!(verdict(Figure::Size, 101.0, 1), Some("larger"));
    }
}
