//! Chooses the stretch of a series that shows NeaTS's fragments best.

use anyhow::Result;
use neats_core::internals::paper;
use neats_core::{Layout, Options, Series};

use neats_report::results::{Fragment, Stretch};

/// Enough of a series to find a good stretch in, and quick to compress.
const SEARCHED_VALUES: usize = 50_000;
/// A stretch ends with the first fragment that takes it past this length...
const MIN_VALUES: usize = 400;
/// ...or is cut here.
const MAX_VALUES: usize = 700;

pub fn best(dataset: &str, values: &[i64]) -> Result<Option<Stretch>> {
    let values = &values[..values.len().min(SEARCHED_VALUES)];
    let bytes = neats_core::compress(values, &Options::default().layout(Layout::Paper))?;
    let fragments = paper::fragments(&Series::open(bytes)?)?;
    let stretches =
        (0..fragments.len()).map(|first| starting(dataset, values, &fragments[first..]));
    let shortest = MIN_VALUES.min(values.len());
    Ok(stretches
        .filter(|stretch| stretch.values.len() >= shortest)
        .max_by_key(Stretch::merit))
}

fn starting(dataset: &str, values: &[i64], fragments: &[paper::Fragment]) -> Stretch {
    let start = fragments[0].range().start;
    let fragments: Vec<Fragment> = fragments
        .iter()
        .take_while(|fragment| fragment.range().start < start + MIN_VALUES)
        .map(|fragment| {
            let first = fragment.range().start;
            let end = fragment.range().end.min(start + MAX_VALUES);
            let band = fragment.band_at(first);
            Fragment {
                offset: first - start,
                kind: fragment.kind().name().to_owned(),
                epsilon: band.end().abs_diff(*band.start()).div_ceil(2),
                fitted: (first..end).map(|at| fragment.value_at(at)).collect(),
            }
        })
        .collect();
    let len: usize = fragments.iter().map(|part| part.fitted.len()).sum();
    Stretch {
        dataset: dataset.to_owned(),
        start: start as u64,
        values: values[start..start + len].to_vec(),
        fragments,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fragments_tile_the_stretch_and_their_bands_hold_its_values() {
        let wave = |x: i64| 9_000 + (libm::sin(x as f64 / 40.0) * 5_000.0) as i64 + x * 7 % 13;
        for len in [1, 300, 5_000] {
            let values: Vec<i64> = (0..len).map(wave).collect();
            let stretch = best("wave", &values).unwrap().unwrap();
            assert!(values[stretch.start as usize..].starts_with(&stretch.values));
            let mut offset = 0;
            for fragment in &stretch.fragments {
                assert_eq!(fragment.offset, offset);
                for (fitted, value) in fragment.fitted.iter().zip(&stretch.values[offset..]) {
                    assert!(fitted.abs_diff(*value) <= fragment.epsilon);
                }
                offset += fragment.fitted.len();
            }
            assert_eq!(offset, stretch.values.len());
            assert!((MIN_VALUES.min(values.len())..=MAX_VALUES).contains(&offset));
        }
    }
}
