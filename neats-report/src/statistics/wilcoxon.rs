//! Wilcoxon's signed-rank test, and Holm's correction for making several.

use statrs::distribution::{ContinuousCDF, Normal};

use super::ranks;

/// Up to these many pairs the distribution is counted out, as SciPy does by default.
const MOST_EXACT: usize = 50;
const MOST_EXACT_WITH_TIES: usize = 13;

/// The two-sided p-value of `differences` being centred on zero. Zeros are left out.
pub fn signed_rank_test(differences: &[f64]) -> f64 {
    let (signed, ties) = signed_ranks(differences);
    if signed.is_empty() {
        return 1.0;
    }
    let ranks = Vec::from_iter(signed.iter().map(|rank| rank.abs()));
    let count = ranks.len() as f64;
    let total = count * (count + 1.0) / 2.0;
    let smaller = (total - signed.iter().sum::<f64>().abs()) / 2.0;
    let has_ties = ties > 0.0 || ranks.len() < differences.len();
    let tail = if differences.len()
        <= if has_ties {
            MOST_EXACT_WITH_TIES
        } else {
            MOST_EXACT
        } {
        chance_of_at_most(smaller, &ranks)
    } else {
        let variance = total * (2.0 * count + 1.0) / 12.0 - ties / 48.0;
        Normal::standard().cdf((smaller - total / 2.0) / variance.sqrt())
    };
    (2.0 * tail).min(1.0)
}

/// Its sign is the direction in which the test finds a difference.
pub fn signed_rank_sum(differences: &[f64]) -> f64 {
    signed_ranks(differences).0.iter().sum()
}

fn signed_ranks(differences: &[f64]) -> (Vec<f64>, f64) {
    let nonzero = differences.iter().filter(|&&at| at != 0.0);
    let (ranks, ties) = ranks(&Vec::from_iter(nonzero.clone().map(|at| at.abs())));
    let signed = ranks
        .iter()
        .zip(nonzero)
        .map(|(rank, &at)| rank.copysign(at));
    (signed.collect(), ties)
}

/// The chance that the ranks which a coin picks add up to at most `sum`.
fn chance_of_at_most(sum: f64, ranks: &[f64]) -> f64 {
    // Tied ranks can end in a half.
    let halves = |rank: f64| (2.0 * rank) as usize;
    let mut chances = vec![0.0; halves(sum) + 1];
    chances[0] = 1.0;
    for &rank in ranks {
        for total in (0..chances.len()).rev() {
            let picked = total
                .checked_sub(halves(rank))
                .map_or(0.0, |rest| chances[rest]);
            chances[total] = (chances[total] + picked) / 2.0;
        }
    }
    chances.iter().sum()
}

/// The p-values, raised so that the chance of any false finding among them stays at their level.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let mut corrected = vec![0.0; p_values.len()];
    let mut floor = 0.0_f64;
    for (done, &at) in order.iter().enumerate() {
        floor = floor
            .max((order.len() - done) as f64 * p_values[at])
            .min(1.0);
        corrected[at] = floor;
    }
    corrected
}
