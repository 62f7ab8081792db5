//! Adaptive Approximation (Xu and others, 2012): from each fragment's first value, a line, a
//! parabola and an exponential each go as far as they can, and the most compact one is kept.

use neats_core::internals::paper::{Fit, Kind, Sketch, log2};

use super::neats::{Variant, paper_entry};
use crate::Entry;

pub(super) fn entry() -> Entry {
    let description = "Adaptive Approximation: lines, parabolas and exponentials, chosen greedily";
    paper_entry("aa", Variant::Split(split), description)
}

fn split(sketch: &mut Sketch<'_>) {
    let values = sketch.rest();
    let epsilon = sketch.max_error() as f64;
    let line = cone(values, |value| {
        let rise = value.wrapping_sub(values[0]) as f64;
        (rise - epsilon, rise + epsilon)
    });
    let exponential = sketch.supports(Kind::Exponential).then(|| {
        let height = |value: i64| value.wrapping_sub(sketch.base()) as f64;
        let first = log2(height(values[0]));
        cone(values, |value| {
            let [low, high] = [-epsilon, epsilon].map(|error| log2(height(value) + error));
            (low - first, high - first)
        })
    });
    let parabola = sketch.longest(Kind::Quadratic);

    let mut kind = Kind::Linear;
    let mut fit = line;
    let others = exponential.map(|fit| (Kind::Exponential, fit)).into_iter();
    for (other, other_fit) in others.chain([(Kind::Quadratic, parabola)]) {
        // More values for each bit, and the simpler function on a tie.
        if other_fit.len * sketch.bits(kind) as usize > fit.len * sketch.bits(other) as usize {
            (kind, fit) = (other, other_fit);
        }
    }
    sketch.push_through_first(kind, fit);
}

/// With one free coefficient, the feasible space is an interval that each value narrows. `limits`
/// gives the least and the greatest rise from the first value that keeps a value within the bound.
#[inline]
fn cone(values: &[i64], limits: impl Fn(i64) -> (f64, f64)) -> Fit {
    let mut least = f64::MIN;
    let mut greatest = f64::MAX;
    let mut len = 1;
    for (x, &value) in (1..).zip(&values[1..]) {
        let (low, high) = limits(value);
        let low = least.max(low / f64::from(x));
        let high = greatest.min(high / f64::from(x));
        if low > high {
            break;
        }
        (least, greatest, len) = (low, high, len + 1);
    }
    let slope = least.midpoint(greatest);
    Fit { len, slope }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codecs::pla::tests::{fragments_of, walk};

    #[test]
    fn every_function_passes_through_its_first_value() {
        let values = walk();
        let fragments = fragments_of(&entry(), &values, 15);
        for fragment in &fragments {
            let start = fragment.range().start;
            assert_eq!(fragment.value_at(start), values[start]);
        }
        for kind in [Kind::Linear, Kind::Quadratic, Kind::Exponential] {
            assert!(fragments.iter().any(|fragment| fragment.kind() == kind));
        }
    }

    #[test]
    fn a_line_and_a_parabola_each_take_one_fragment_of_their_kind() {
        let line = (0..500).map(|x| 7 * x + x % 3);
        let values: Vec<i64> = line.chain((0..500).map(|x| x * x - 300 * x)).collect();
        let fragments = fragments_of(&entry(), &values, 2);
        let found: Vec<_> = fragments
            .iter()
            .map(|each| (each.kind(), each.range()))
            .collect();
        assert_eq!(
            found,
            [(Kind::Linear, 0..500), (Kind::Quadratic, 500..1000)]
        );
    }
}
