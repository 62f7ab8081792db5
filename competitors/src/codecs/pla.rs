//! Optimal piecewise linear approximation (O'Rourke, 1981): the fewest lines within the bound.

use neats_core::internals::paper::{Kind, Sketch};

use super::neats::{Variant, paper_entry};
use crate::Entry;

pub(super) fn entry() -> Entry {
    let description = "The fewest line segments within the bound";
    paper_entry("pla", Variant::Split(split), description)
}

/// Any part of a segment is a segment, so taking the longest each time takes the fewest.
fn split(sketch: &mut Sketch<'_>) {
    let fit = sketch.longest(Kind::Linear);
    sketch.push(Kind::Linear, fit);
}

#[cfg(test)]
pub(super) mod tests {
    use neats_core::Series;
    use neats_core::internals::paper::{Fragment, fragments};
    use rand::{Rng, SeedableRng};

    use super::*;

    pub fn walk() -> Vec<i64> {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let step = |value: &mut i64, _| {
            *value += rng.random_range(-20..=20);
            Some(*value)
        };
        (0..5000).scan(0, step).collect()
    }

    pub fn fragments_of(entry: &Entry, values: &[i64], epsilon: u64) -> Vec<Fragment> {
        let mut codec = entry.spec().build(Some(epsilon)).unwrap();
        let mut bytes = Vec::new();
        codec.compress(values, &mut bytes).unwrap();
        fragments(&Series::open(bytes).unwrap()).unwrap()
    }

    /// By Helly's theorem, a line passes within `epsilon` of all values if one does of any three.
    fn admits_line(values: &[i64], epsilon: i64) -> bool {
        let fits = |a: usize, b: usize, c: usize| {
            let [ab, bc] = [b - a, c - b].map(|gap| gap as i64);
            let bend = values[a] * bc + values[c] * ab - values[b] * (ab + bc);
            bend.abs() <= 2 * epsilon * (ab + bc)
        };
        (0..values.len()).all(|c| (0..c).all(|b| (0..b).all(|a| fits(a, b, c))))
    }

    #[test]
    fn no_segment_could_take_the_next_value() {
        let values = walk();
        for epsilon in [1, 4, 15] {
            let segments = fragments_of(&entry(), &values, epsilon);
            for segment in &segments[..segments.len() - 1] {
                let range = segment.range();
                assert_eq!(segment.kind(), Kind::Linear);
                assert!(!admits_line(
                    &values[range.start..=range.end],
                    epsilon as i64
                ));
            }
        }
    }
}
