//! How far a mean could be off, had other datasets of the same sort been drawn.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ALPHA;

const RESAMPLES: usize = 2_000;

/// The percentile interval of each column's mean. The columns are equally long and not empty, and one
/// column's interval does not depend on the others.
pub fn intervals(columns: &[Vec<f64>], seed: u64) -> Vec<[f64; 2]> {
    let Some(len) = columns.first().map(Vec::len) else {
        return Vec::new();
    };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut means = vec![Vec::new(); columns.len()];
    for _ in 0..RESAMPLES {
        let mut draws = vec![0.0; len];
        (0..len).for_each(|_| draws[random.random_range(0..len as u32) as usize] += 1.0);
        for (means, column) in means.iter_mut().zip(columns) {
            let sum: f64 = draws
                .iter()
                .zip(column)
                .map(|(times, value)| times * value)
                .sum();
            means.push(sum / len as f64);
        }
    }
    let tail = (RESAMPLES as f64 * ALPHA / 2.0) as usize;
    Vec::from_iter(means.into_iter().map(|mut means| {
        means.sort_by(f64::total_cmp);
        [means[tail], means[RESAMPLES - 1 - tail]]
    }))
}
