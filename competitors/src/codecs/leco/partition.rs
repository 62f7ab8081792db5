//! Split greedily on a cheap estimate, then merge neighbours while that saves real bytes.

use super::model::Model;
use crate::bits::bit_width;

const DESCRIPTOR_BYTES: usize = 8;
/// Shorter partitions nearly always merge again, so starting from them only costs time.
const MIN_LEN: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Part {
    pub start: usize,
    pub end: usize,
    pub model: Model,
    /// The last round of merging in which it changed.
    round: usize,
}

impl Part {
    fn bytes(&self) -> usize {
        DESCRIPTOR_BYTES + self.model.bytes(self.end - self.start)
    }
}

pub(super) struct Partitioner {
    max_degree: usize,
    /// A value joins a partition if it adds at most this many bits to the estimate.
    threshold: usize,
    parts: Vec<Part>,
}

impl Partitioner {
    pub fn new(max_degree: usize, threshold: usize) -> Self {
        Self {
            max_degree,
            threshold,
            parts: Vec::new(),
        }
    }

    pub fn partition(&mut self, values: &[i64]) -> &[Part] {
        let max_degree = self.max_degree;
        let fit = |start, end, round| Part {
            start,
            end,
            model: Model::fit(&values[start..end], max_degree),
            round,
        };
        self.parts.clear();
        let mut start = 0;
        while start < values.len() {
            let end = start + split(&values[start..], self.threshold);
            self.parts.push(fit(start, end, 0));
            start = end;
        }
        let mut round = 1;
        while merge(&mut self.parts, round, fit) {
            round += 1;
        }
        &self.parts
    }
}

/// The length of the first partition. The spread of its steps stands in for the residuals' width.
fn split(values: &[i64], threshold: usize) -> usize {
    let mut min = i64::MAX;
    let mut max = i64::MIN;
    let mut bits = 0;
    for (len, pair) in (1..).zip(values.windows(2)) {
        let step = pair[1].wrapping_sub(pair[0]);
        (min, max) = (min.min(step), max.max(step));
        let grown = (len + 1) * bit_width(max.wrapping_sub(min) as u64);
        if len >= MIN_LEN && grown - bits > threshold {
            return len;
        }
        bits = grown;
    }
    values.len()
}

/// Joins pairs of neighbours, each part at most once so that a round takes linear time. Returns
/// whether it joined any.
fn merge(parts: &mut Vec<Part>, round: usize, fit: impl Fn(usize, usize, usize) -> Part) -> bool {
    let before = parts.len();
    parts.dedup_by(|right, left| {
        // A pair that the last round left alone has been tried.
        if left.round.max(right.round) + 1 != round {
            return false;
        }
        let joined = fit(left.start, right.end, round);
        let saves = joined.bytes() < left.bytes() + right.bytes();
        if saves {
            *left = joined;
        }
        saves
    });
    parts.len() < before
}
