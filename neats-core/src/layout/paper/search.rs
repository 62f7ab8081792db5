//! Builds the covers that Algorithm 1 chooses from. In every path, an edge's cover indexes `pairs`.

use std::ops::Range;

use super::pair::Pair;
use crate::fit::Fitter;
use crate::partition::{Cover, Edge, shortest_path};

/// Where fragments are shorter than this, a narrower width cannot pay for its parameters.
const PROMISING_LEN: usize = 32;
/// Values added to either side of a stretch, as fragments do not keep to each other's ends.
const MARGIN: usize = 16;

/// The shortest path over the first `len` values, with every pair tried everywhere.
pub(super) fn whole_path(fitter: &mut Fitter<'_>, len: usize, pairs: &[Pair]) -> Vec<Edge> {
    let cover = |&pair| cover(fitter, len, pair, &mut Vec::from_iter(Some(0..len)));
    shortest_path(len, &pairs.iter().map(cover).collect::<Vec<_>>())
}

/// The same, with each pair tried only where it stands a chance. `pairs` are grouped by kind, and
/// by rising width within a kind.
///
/// Each kind goes from wide to narrow, and leaves a stretch once its fragments there are short. The
/// first kind scouts: it starts everywhere at its widest. Its own shortest path then shows which
/// width suits each stretch, and there the others start from one bit more.
pub(super) fn pruned_path(fitter: &mut Fitter<'_>, len: usize, pairs: &[Pair]) -> Vec<Edge> {
    // Narrow before wide and simple kinds first, which is the order in which they win ties.
    let mut tried: Vec<usize> = Vec::new();
    let mut covers: Vec<Cover> = Vec::new();
    let mut scouted: Vec<Edge> = Vec::new();
    let mut first = 0;
    for of_kind in pairs.chunk_by(|a, b| a.kind == b.kind) {
        let is_scout = first == 0;
        let mark = covers.len();
        let mut stretches = Vec::from_iter(is_scout.then_some(0..len));
        for (index, &pair) in of_kind.iter().enumerate().rev() {
            let suited = scouted.iter().filter(|edge| {
                let width = pairs[edge.cover].bound.width;
                (width..=width + 1).contains(&pair.bound.width)
            });
            stretches.extend(suited.map(|edge| edge.range.clone()));
            if !stretches.is_empty() {
                covers.insert(mark, cover(fitter, len, pair, &mut stretches));
                tried.insert(mark, first + index);
            }
        }
        first += of_kind.len();
        if is_scout || first == pairs.len() {
            scouted = shortest_path(len, &covers);
            for edge in &mut scouted {
                edge.cover = tried[edge.cover];
            }
        }
    }
    scouted
}

/// Fits `pair` on `stretches`, and replaces them with those of its fragments that are promising.
fn cover(
    fitter: &mut Fitter<'_>,
    len: usize,
    pair: Pair,
    stretches: &mut Vec<Range<usize>>,
) -> Cover {
    let mut cover = Cover::new(len, pair.cost());
    for stretch in merged(stretches, len) {
        fitter.cover(pair.shape(), stretch, |fragment| {
            cover.join(fragment.clone());
            if fragment.len() >= PROMISING_LEN {
                stretches.push(fragment);
            }
        });
    }
    cover
}

/// Takes the stretches, and returns them with their margins, disjoint and in order.
fn merged(stretches: &mut Vec<Range<usize>>, len: usize) -> Vec<Range<usize>> {
    stretches.sort_by_key(|stretch| stretch.start);
    let mut merged: Vec<Range<usize>> = Vec::new();
    for stretch in stretches.drain(..) {
        let start = stretch.start.saturating_sub(MARGIN);
        let end = len.min(stretch.end + MARGIN);
        match merged.last_mut() {
            Some(last) if last.end >= start => last.end = last.end.max(end),
            _ => merged.push(start..end),
        }
    }
    merged
}
