//! A few hundred values of one series with their fragments, for the paper's Figure 1.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

/// Consecutive fragments of the paper's layout, and the values that they cover.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stretch {
    pub dataset: String,
    /// The position of `values[0]` in the dataset.
    pub start: u64,
    /// In the dataset's integers.
    pub values: Vec<i64>,
    /// In order. Their `fitted` values, end to end, are as many as `values`.
    pub fragments: Vec<Fragment>,
}

/// The part of one fragment that lies in the stretch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Fragment {
    /// An index into the stretch's `values`.
    pub offset: usize,
    /// `linear`, `quadratic`, `radical` or `exponential`.
    pub kind: String,
    /// Every value lies within this distance of its fitted value: half the width of the band.
    pub epsilon: u64,
    pub fitted: Vec<i64>,
}

impl Stretch {
    /// Higher for a stretch that shows more: first more kinds among the fragments that are long
    /// enough to see, then a readable number of fragments, then bands that are neither hairlines
    /// nor as tall as the plot.
    pub fn merit(&self) -> impl Ord + use<> {
        let visible = self.fragments.iter().filter(|part| part.fitted.len() >= 20);
        let kinds: BTreeSet<&str> = visible.map(|part| &*part.kind).collect();
        let readable = (4..=10).contains(&self.fragments.len());
        let extremes = self.values.iter().min().zip(self.values.iter().max());
        let height = extremes.map_or(0, |(min, max)| max.abs_diff(*min));
        let widest = self.fragments.iter().map(|part| part.epsilon).max();
        let bands_high = height / widest.unwrap_or(0).max(1);
        (kinds.len(), readable, Reverse(bands_high.abs_diff(16)))
    }
}
