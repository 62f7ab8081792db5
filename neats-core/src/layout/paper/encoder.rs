//! Chooses the pairs of kind and bound to try, and runs Algorithm 1 over them.

use super::Settings;
use super::bits::bit_length;
use super::pair::{Bound, Pair};
use super::search::{pruned_path, whole_path};
use super::sketch::Sketch;
use super::writer::write;
use crate::bits::by_falling_count;
use crate::fit::{Fitter, Kind, Polygon};

/// SNeaTS keeps this many pairs,
const SELECTED_PAIRS: usize = 5;
/// chosen on the first of this many parts of a page.
const SAMPLE_PARTS: usize = 10;

/// Encodes pages one after another, reusing its buffers.
#[derive(Default)]
pub(crate) struct Encoder {
    polygon: Polygon,
}

impl Encoder {
    /// Appends the page for 1 to `PAGE_VALUES` values to `out`.
    pub fn encode(&mut self, values: &[i64], settings: &Settings, out: &mut Vec<u8>) {
        let fitter = Fitter::new(values, &mut self.polygon);
        let mut sketch = Sketch::new(values, fitter, settings.max_error);
        match settings.splitter.filter(|_| settings.max_error.is_some()) {
            Some(split) => {
                while !sketch.rest().is_empty() {
                    split(&mut sketch);
                }
            }
            None => {
                let fitter = &mut sketch.fitter;
                let len = values.len();
                let mut pairs = candidates(fitter, settings);
                if settings.fast && pairs.len() > SELECTED_PAIRS {
                    pairs = most_used(fitter, len, &pairs);
                }
                let path = match settings.fast || settings.max_error.is_some() {
                    true => whole_path(fitter, len, &pairs),
                    false => pruned_path(fitter, len, &pairs),
                };
                for edge in path {
                    sketch.refit(pairs[edge.cover], edge.origin, edge.range);
                }
            }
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

/// The model selection of SNeaTS.
fn most_used(fitter: &mut Fitter<'_>, len: usize, pairs: &[Pair]) -> Vec<Pair> {
    let mut uses = vec![0; pairs.len()];
    for edge in pruned_path(fitter, len.div_ceil(SAMPLE_PARTS), pairs) {
        uses[edge.cover] += edge.range.len();
    }
    let mut order = by_falling_count(&uses);
    order.retain(|&pair| uses[pair] > 0);
    // A spare place goes to the widest pair, in case the sample is calmer than the rest.
    order.push(pairs.partition_point(|pair| pair.kind == pairs[0].kind) - 1);
    order.truncate(SELECTED_PAIRS);
    let chosen = (0..pairs.len()).filter(|pair| order.contains(pair));
    chosen.map(|pair| pairs[pair]).collect()
}
