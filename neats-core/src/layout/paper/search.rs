//! Builds the covers that Algorithm 1 chooses from. In every path, an edge's cover indexes `pairs`.

use std::ops::Range;

use super::pair::Pair;
use crate::bits::{bit_length, extremes};
use crate::fit::Fitter;
use crate::partition::{Cover, Edge, shortest_path};

/// Values added to either side of a stretch, as fragments do not keep to each other's ends.
const MARGIN: usize = 16;
/// The values whose range decides the widest pair to try on them.
const BLOCK: usize = 128;

/// How far a search goes.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// A narrower pair is tried on a fragment whose corrections it would shorten by this many bits.
    promising_bits: usize,
    /// The other kinds start this many bits wider than the scout's choice.
    wider: u32,
}

impl Effort {
    pub const FULL: Self = Self {
        promising_bits: 32,
        wider: 1,
    };
    /// Enough to tell which pairs a sample uses most.
    pub const SAMPLE: Self = Self {
        promising_bits: 64,
        wider: 0,
    };
}

/// [`Effort::promising_bits`] among the few pairs of SNeaTS.
const SELECTED_PROMISING_BITS: usize = 192;

/// The shortest path over the first `len` values, with every pair tried everywhere.
pub(super) fn whole_path(fitter: &mut Fitter<'_>, len: usize, pairs: &[Pair]) -> Vec<Edge> {
    let cover = |&pair| cover(fitter, len, pair, &mut Vec::from_iter(Some(0..len)));
    shortest_path(len, &pairs.iter().map(cover).collect::<Vec<_>>())
}

/// The same, with each pair tried only where it stands a chance. `pairs` are grouped by kind, and
/// by rising width within a kind.
///
/// The first kind scouts. Its own shortest path shows which width suits each stretch, and there the
/// others start.
pub(super) fn pruned_path(
    fitter: &mut Fitter<'_>,
    len: usize,
    pairs: &[Pair],
    effort: Effort,
) -> Vec<Edge> {
    let mut first = pairs.partition_point(|pair| pair.kind == pairs[0].kind);
    let mut graph = Graph::new(fitter, len, effort.promising_bits);
    graph.scout(&pairs[..first], None);
    let scouted = graph.shortest_path();
    if first == pairs.len() {
        return scouted;
    }
    for of_kind in pairs[first..].chunk_by(|a, b| a.kind == b.kind) {
        graph.descend(first, of_kind, |rung| {
            let suited = scouted.iter().filter(|edge| {
                let width = pairs[edge.cover].bound.width;
                (width..=width + effort.wider).contains(&of_kind[rung].bound.width)
            });
            suited.map(|edge| edge.range.clone()).collect()
        });
        first += of_kind.len();
    }
    graph.shortest_path()
}

/// The shortest path over a few `pairs` of rising width, whatever their kinds. The one of the
/// `usual` width is tried wherever a wider one is.
pub(super) fn selected_path(
    fitter: &mut Fitter<'_>,
    len: usize,
    pairs: &[Pair],
    usual: u32,
) -> Vec<Edge> {
    let mut graph = Graph::new(fitter, len, SELECTED_PROMISING_BITS);
    graph.scout(pairs, Some(usual));
    graph.shortest_path()
}

/// Covers, narrow before wide and simple kinds first, which is the order in which they win ties.
struct Graph<'a, 'page> {
    fitter: &'a mut Fitter<'page>,
    len: usize,
    promising_bits: usize,
    covers: Vec<Cover>,
    /// The pair of each cover.
    pairs: Vec<usize>,
}

impl<'a, 'page> Graph<'a, 'page> {
    fn new(fitter: &'a mut Fitter<'page>, len: usize, promising_bits: usize) -> Self {
        Self {
            fitter,
            len,
            promising_bits,
            covers: Vec::new(),
            pairs: Vec::new(),
        }
    }

    /// Covers every value. Each block starts at the first of `rungs` that its range fits, since there
    /// a constant would do.
    fn scout(&mut self, rungs: &[Pair], usual: Option<u32>) {
        let len = self.len;
        let tops = self.fitter.values()[..len].chunks(BLOCK).map(|values| {
            let (least, greatest) = extremes(values.iter().copied());
            let width = bit_length(greatest.abs_diff(least));
            rungs[..rungs.len() - 1].partition_point(|pair| pair.bound.width < width)
        });
        let tops = Vec::from_iter(tops);
        self.descend(0, rungs, |rung| {
            let is_usual = Some(rungs[rung].bound.width) == usual;
            let blocks = (0..len).step_by(BLOCK).zip(&tops);
            let blocks = blocks.filter(|&(_, &top)| top == rung || (is_usual && top > rung));
            blocks
                .map(|(start, _)| start..len.min(start + BLOCK))
                .collect()
        });
    }

    /// Adds the covers of `rungs`, which are the pairs from the `first` on, from wide to narrow. Each
    /// is fitted on its `seeds`, and where the one before made promising fragments.
    fn descend(
        &mut self,
        first: usize,
        rungs: &[Pair],
        seeds: impl Fn(usize) -> Vec<Range<usize>>,
    ) {
        let mark = self.covers.len();
        let mut stretches = Vec::new();
        for (rung, &pair) in rungs.iter().enumerate().rev() {
            stretches.extend(seeds(rung));
            if !stretches.is_empty() {
                self.covers
                    .insert(mark, cover(self.fitter, self.len, pair, &mut stretches));
                self.pairs.insert(mark, first + rung);
                let saving = pair.bound.width - rungs[rung.saturating_sub(1)].bound.width;
                stretches
                    .retain(|fragment| fragment.len() * saving as usize >= self.promising_bits);
            }
        }
    }

    fn shortest_path(&self) -> Vec<Edge> {
        let mut path = shortest_path(self.len, &self.covers);
        for edge in &mut path {
            edge.cover = self.pairs[edge.cover];
        }
        path
    }
}

/// Fits `pair` on `stretches`, and replaces them with its fragments.
fn cover(
    fitter: &mut Fitter<'_>,
    len: usize,
    pair: Pair,
    stretches: &mut Vec<Range<usize>>,
) -> Cover {
    let mut cover = Cover::new(len, pair.cost());
    for stretch in merged(stretches, len) {
        fitter.cover(pair.shape(), stretch, |fragment| {
            cover.add(fragment.clone());
            stretches.push(fragment);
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
