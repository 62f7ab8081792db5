//! Mean ranks, Friedman's test of whether any differ, and Nemenyi's of which.

use statrs::distribution::{ChiSquared, Continuous, ContinuousCDF, Normal};

use super::{ALPHA, ranks};

pub struct Friedman {
    pub mean_ranks: Vec<f64>,
    /// Corrected for ties.
    pub chi_squared: f64,
    pub p_value: f64,
}

impl Friedman {
    /// A column holds one codec's figure on each dataset, where less is better. None for fewer than
    /// two codecs.
    pub fn of(columns: &[Vec<f64>]) -> Option<Self> {
        let codecs = columns.len() as f64;
        let distribution = ChiSquared::new(codecs - 1.0).ok()?;
        let datasets = columns[0].len() as f64;
        let mut sums = vec![0.0; columns.len()];
        let mut all_ties = 0.0;
        for dataset in 0..columns[0].len() {
            let (ranks, ties) = ranks(&Vec::from_iter(
                columns.iter().map(|column| column[dataset]),
            ));
            sums.iter_mut()
                .zip(ranks)
                .for_each(|(sum, rank)| *sum += rank);
            all_ties += ties;
        }
        let expected = datasets * (codecs + 1.0) / 2.0;
        let squares: f64 = sums
            .iter()
            .map(|sum| (sum - expected) * (sum - expected))
            .sum();
        let spread = datasets * codecs * (codecs + 1.0) - all_ties / (codecs - 1.0);
        let chi_squared = if squares > 0.0 {
            12.0 * squares / spread
        } else {
            0.0
        };
        Some(Self {
            mean_ranks: sums.iter().map(|sum| sum / datasets).collect(),
            chi_squared,
            p_value: distribution.sf(chi_squared),
        })
    }
}

/// Two mean ranks differ if they are at least this far apart.
pub fn critical_difference(codecs: usize, datasets: usize) -> f64 {
    let mut low = 0.0_f64;
    let mut high = 16.0;
    for _ in 0..40 {
        let middle = low.midpoint(high);
        match range_cdf(middle, codecs) < 1.0 - ALPHA {
            true => low = middle,
            false => high = middle,
        }
    }
    low * ((codecs * (codecs + 1)) as f64 / (12 * datasets) as f64).sqrt()
}

/// The chance that `count` standard normal values span at most `range`, which statrs lacks.
fn range_cdf(range: f64, count: usize) -> f64 {
    const STEP: f64 = 0.05;
    let normal = Normal::standard();
    let greatest = (-160..=160).map(|step| f64::from(step) * STEP);
    let within = |top: f64| {
        libm::pow(
            normal.cdf(top) - normal.cdf(top - range),
            count as f64 - 1.0,
        )
    };
    count as f64
        * STEP
        * greatest
            .map(|top| normal.pdf(top) * within(top))
            .sum::<f64>()
}
