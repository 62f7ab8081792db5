//! Chooses the pairs of kind and bound to try, and runs Algorithm 1 over them.

use super::Settings;
use super::bits::bit_length;
use super::pair::{Bound, Pair};
use super::search::{Effort, pruned_path, selected_path, whole_path};
use super::sketch::Sketch;
use super::writer::write;
use crate::bits::by_falling_count;
use crate::fit::{Fitter, Kind, Scratch};

/// SNeaTS keeps this many pairs,
const SELECTED_PAIRS: usize = 5;
/// chosen on the first of this many parts of a page.
const SAMPLE_PARTS: usize = 10;

/// Encodes pages one after another, reusing its buffers.
#[derive(Default)]
pub(crate) struct Encoder {
    scratch: Scratch,
}

impl Encoder {
    /// Appends the page for 1 to `PAGE_VALUES` values to `out`.
    pub fn encode(&mut self, values: &[i64], settings: &Settings, out: &mut Vec<u8>) {
        let fitter = Fitter::new(values, &mut self.scratch);
        let mut sketch = Sketch::new(values, fitter, settings.max_error);
        match settings.splitter.filter(|_| settings.max_error.is_some()) {
            Some(split) => {
                while !sketch.rest().is_empty() {
                    split(&mut sketch);
                }
            }
            None => partition(&mut sketch, settings),
        }
        write(
            values,
            &sketch.pieces,
            sketch.base(),
            sketch.max_error(),
            out,
        );
    }
}

/// Covers the page by Algorithm 1.
fn partition(sketch: &mut Sketch<'_>, settings: &Settings) {
    let fitter = &mut sketch.fitter;
    let len = fitter.values().len();
    let mut pairs = candidates(fitter, settings);
    if settings.max_error.is_some() {
        if settings.fast {
            pairs.truncate(SELECTED_PAIRS);
        }
        for edge in whole_path(fitter, len, &pairs) {
            sketch.refit(pairs[edge.cover], edge.origin, edge.range);
        }
        return;
    }
    let path = if settings.fast && pairs.len() > SELECTED_PAIRS {
        pairs = most_used(fitter, len, &pairs);
        let usual = pairs[0].bound.width;
        pairs.sort_by_key(|pair| pair.bound.width);
        selected_path(fitter, len, &pairs, usual)
    } else {
        pruned_path(fitter, len, &pairs, Effort::FULL)
    };
    for (index, edge) in path.iter().enumerate() {
        let pair = pairs[edge.cover];
        let wider = path
            .get(index + 1)
            .filter(|next| pairs[next.cover].bound.width >= pair.bound.width);
        sketch.extend(pair, edge, wider.unwrap_or(edge).range.end);
    }
}

/// Every pair that the settings allow, simplest kind first so that it wins ties.
pub(super) fn candidates(fitter: &Fitter<'_>, settings: &Settings) -> Vec<Pair> {
    let bounds: Vec<Bound> = match settings.max_error {
        Some(error) => vec![Bound::lossy(error)],
        None => (0..=bit_length(fitter.spread()))
            .map(Bound::lossless)
            .collect(),
    };
    let pairs_of = |kind| bounds.iter().map(move |&bound| Pair { kind, bound });
    let mut pairs: Vec<Pair> = (Kind::ALL.iter().copied())
        .filter(|kind| settings.kinds.contains(kind))
        .flat_map(pairs_of)
        .filter(|pair| fitter.supports(pair.shape()))
        .collect();
    if pairs.is_empty() {
        pairs.extend(pairs_of(Kind::Linear));
    }
    pairs
}

/// The model selection of SNeaTS, the most used pair first. Pairs of one width mostly repeat each
/// other, so each width counts as one, and is stood for by its most used kind.
fn most_used(fitter: &mut Fitter<'_>, len: usize, pairs: &[Pair]) -> Vec<Pair> {
    let mut by_pair = vec![0; pairs.len()];
    let mut by_width = [0; u64::BITS as usize + 1];
    for edge in pruned_path(fitter, len.div_ceil(SAMPLE_PARTS), pairs, Effort::SAMPLE) {
        by_pair[edge.cover] += edge.range.len();
        by_width[pairs[edge.cover].bound.width as usize] += edge.range.len();
    }
    let ranked = Vec::from_iter(
        by_falling_count(&by_pair)
            .into_iter()
            .map(|pair| pairs[pair]),
    );
    let widths = by_falling_count(&by_width)
        .into_iter()
        .filter(|&width| by_width[width] > 0);
    let of_width = |width| {
        ranked
            .iter()
            .find(|pair| pair.bound.width as usize == width)
    };
    let mut chosen = Vec::from_iter(widths.take(SELECTED_PAIRS).filter_map(of_width).copied());
    // In case the sample is calmer than the rest. These are fitted only where the range needs them.
    let widest = chosen.iter().map(|pair| pair.bound.width).max();
    chosen.extend(
        pairs
            .iter()
            .filter(|pair| pair.kind == pairs[0].kind && Some(pair.bound.width) > widest),
    );
    chosen
}
