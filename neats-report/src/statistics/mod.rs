//! Intervals and tests over datasets, on plain numbers. `docs/reports.md` gives the methods.

mod bootstrap;
mod friedman;
mod wilcoxon;

pub use bootstrap::intervals;
pub use friedman::{Friedman, critical_difference};
pub use wilcoxon::{holm, signed_rank_sum, signed_rank_test};

/// The level of every test and interval.
pub const ALPHA: f64 = 0.05;
/// With fewer datasets, not even winning on all of them is significant.
pub const LEAST_DATASETS: usize = 6;

/// The rank of each value from 1 up, where equal ones share their mean rank, and the sum of t³ − t
/// over all groups of t equal ones.
fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0.0;
    let mut ties = 0.0;
    for equal in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let count = equal.len() as f64;
        equal
            .iter()
            .for_each(|&at| ranks[at] = below + (count + 1.0) / 2.0);
        below += count;
        ties += count * count * count - count;
    }
    (ranks, ties)
}
