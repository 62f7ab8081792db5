use rand::Rng;

use super::{breakdown, decode, encode, get, lossy, rng, weather};
use crate::fit::{Fitter, Kind, Scratch};
use crate::kernels::Kernel;
use crate::layout::paper::Body;
use crate::layout::paper::encoder::candidates;
use crate::layout::paper::search::{Effort, pruned_path, whole_path};
use crate::layout::paper::{Settings, fragments};
use crate::layout::stream::PAGE_VALUES;

fn of_kinds(kinds: &[Kind]) -> Settings {
    Settings {
        kinds: kinds.to_vec(),
        ..Settings::default()
    }
}

/// Encodes, reads back in every way, and returns the page.
fn check(values: &[i64], settings: &Settings) -> Vec<u8> {
    let bytes = encode(values, settings);
    let len = values.len();
    let page = Body { bytes: &bytes, len };
    let decoded: Vec<i64> = (0..len).map(|index| get(page, index).unwrap()).collect();
    for (index, (decoded, &value)) in decoded.iter().zip(values).enumerate() {
        let allowed = settings.max_error.unwrap_or(0);
        assert!(decoded.abs_diff(value) <= allowed, "{index}: {settings:?}");
    }
    let mut rng = rng(len as u64);
    for kernel in Kernel::available() {
        let starts: Vec<usize> = (0..12).map(|_| rng.random_range(0..len)).collect();
        let ranges = starts.iter().map(|&at| at..rng.random_range(at..=len));
        for range in ranges.chain(std::iter::once(0..len)) {
            let mut out = vec![0x5555; range.len()];
            decode(page, range.start, &mut out, kernel).unwrap();
            assert!(out == decoded[range], "{kernel}");
        }
    }
    let mut covered = 0;
    for fragment in fragments(page).unwrap() {
        assert_eq!(fragment.range().start, covered);
        covered = fragment.range().end;
        assert!(settings.max_error.is_none() || fragment.width() == 0);
        for position in fragment.range() {
            let band = fragment.band_at(position);
            assert!(
                band.contains(&values[position]) && band.contains(&fragment.value_at(position))
            );
        }
    }
    assert_eq!(covered, len);
    let parts = breakdown(page).unwrap();
    assert_eq!(parts.iter().map(|part| part.1).sum::<usize>(), bytes.len());
    bytes
}

fn kinds_of(bytes: &[u8], len: usize) -> Vec<Kind> {
    let fragments = fragments(Body { bytes, len }).unwrap();
    fragments.iter().map(|fragment| fragment.kind()).collect()
}

fn hard_series() -> Vec<Vec<i64>> {
    let mut rng = rng(6);
    let mut series = |value: &dyn Fn(i64, i64) -> i64| -> Vec<i64> {
        (0..300).map(|x| value(x, rng.random())).collect()
    };
    vec![
        vec![0],
        vec![i64::MIN, i64::MAX],
        series(&|_, _| i64::MAX),
        series(&|_, _| i64::MIN),
        series(&|x, _| if x % 2 == 0 { i64::MIN } else { i64::MAX }),
        series(&|x, _| if x < 99 { 3 } else { 1 << 60 }),
        series(&|_, random| random),
        series(&|_, random| random >> 6),
        series(&|_, random| random >> 30),
        series(&|_, random| i64::MAX - (random & 255)),
        series(&|x, random| i64::MIN + (x * x / 50 + (random & 7) - 500).max(0)),
        series(&|x, random| (i64::MAX - 9000).wrapping_add(x * 70 + (random & 7))),
        series(&|x, random| 1702878157125929618 + x * 1_000_000_007 + (random & 3)),
        series(&|x, _| x * 123_456_789_123),
        series(&|x, _| x / 2),
        series(&|x, _| 3 * x * x - 700 * x),
        series(&|x, _| 1 << (x / 5)),
        series(&|x, random| if x == 77 { i64::MIN } else { random & 63 }),
        weather(300, 7),
    ]
}

#[test]
fn hard_series_come_back_exactly() {
    let fast = Settings {
        fast: true,
        ..Settings::default()
    };
    for values in hard_series() {
        for settings in [
            &Settings::default(),
            &fast,
            &of_kinds(&[]),
            &of_kinds(Kind::ALL),
        ] {
            check(&values, settings);
        }
    }
}

#[test]
fn the_lossy_bound_holds_for_any_series_and_any_bound() {
    for values in hard_series() {
        for max_error in [0, 1, 2, 100, 1 << 33, 1 << 62, 1 << 63, u64::MAX] {
            check(&values, &lossy(max_error));
            for &kind in Kind::ALL {
                let kinds = vec![kind];
                let settings = Settings {
                    kinds,
                    ..lossy(max_error)
                };
                check(&values[..values.len().min(100)], &settings);
            }
        }
    }
}

#[test]
fn every_short_length_comes_back() {
    for len in 1..70 {
        check(&weather(len, len as u64), &Settings::default());
        check(&weather(len, len as u64), &lossy(5));
    }
}

#[test]
fn a_full_page_comes_back_with_crowded_and_empty_stretches() {
    let mut values = weather(PAGE_VALUES, 8);
    values[20_000..100_000].fill(42);
    check(&values, &Settings::default());
    check(&values, &lossy(0));
    check(&vec![7; PAGE_VALUES], &of_kinds(&[Kind::Linear]));
}

#[test]
fn each_kind_stores_its_own_curve_in_one_fragment() {
    for &kind in Kind::ALL {
        let curve = |x: f64| match (kind, x + 1.0) {
            (Kind::Linear, _) => 37.3 * x,
            (Kind::Quadratic, _) => 0.7 * x * x - 90.0 * x,
            (Kind::Radical, _) => 900.0 * x.sqrt(),
            (Kind::Exponential, _) => libm::exp(0.04 * x),
            (Kind::Power, u) => libm::pow(u, 1.7),
            (Kind::Logarithmic, u) => 5000.0 * libm::log(u),
            (Kind::Square, u) => 3.0 * u * u,
            (Kind::SquareLinear, u) => 0.5 * u * u + 0.5 * u,
            (Kind::CubeLinear, u) => 0.01 * u * u * u + u,
            (Kind::CubeSquare, u) => 0.01 * u * u * u + u * u,
            (Kind::Gaussian, _) => libm::exp(0.1 * x - 0.0003 * x * x),
        };
        let values: Vec<i64> = (0..250).map(|x| curve(x.into()).round() as i64).collect();
        let bytes = check(&values, &of_kinds(&[kind]));
        let found = kinds_of(&bytes, values.len());
        // The lift by ε bends a curve without an intercept, and may cost it a second fragment.
        let most = if kind.is_anchored() { 1 } else { 3 };
        assert!(found.len() <= most && found.contains(&kind), "{found:?}");
        assert!(bytes.len() < 500, "{kind}: {} bytes", bytes.len());
    }
}

#[test]
fn more_kinds_make_a_smaller_page() {
    let values = weather(8000, 9);
    let linear = check(&values, &of_kinds(&[Kind::Linear]));
    let paper = check(&values, &Settings::default());
    assert!(paper.len() < linear.len());
    let used = kinds_of(&paper, values.len());
    assert!(Kind::PAPER.iter().all(|kind| used.contains(kind)));
    assert!(used.iter().all(|kind| Kind::PAPER.contains(kind)));
}

#[test]
fn a_smooth_curve_is_followed_far_below_the_width_that_lines_need() {
    let values: Vec<i64> = (0..3000).map(|x| 5 * x * x - 9000 * x).collect();
    let bytes = check(&values, &Settings::default());
    assert_eq!(kinds_of(&bytes, values.len()), [Kind::Quadratic]);
    assert!(bytes.len() < 200);
}

#[test]
fn pruning_the_search_costs_next_to_nothing() {
    let values = weather(20_000, 12);
    let mut scratch = Scratch::default();
    let mut fitter = Fitter::new(&values, &mut scratch);
    let pairs = candidates(&fitter, &Settings::default());
    let [whole, pruned] = [
        whole_path(&mut fitter, values.len(), &pairs),
        pruned_path(&mut fitter, values.len(), &pairs, Effort::FULL),
    ]
    .map(|path| {
        let bits = path.into_iter().map(|edge| {
            let is_suffix = edge.origin < edge.range.start;
            pairs[edge.cover].cost().of(edge.range.len(), is_suffix)
        });
        bits.map(i64::from).sum::<i64>()
    });
    assert!(
        pruned * 1000 < whole * 1005,
        "{pruned} bits against {whole}"
    );
}

#[test]
fn a_calm_sample_does_not_leave_the_fast_search_without_a_wide_pair() {
    let mut rng = rng(13);
    let values: Vec<i64> = (0..4000)
        .map(|x| i64::from(x >= 500) * rng.random_range(0..256))
        .collect();
    let fast = Settings {
        fast: true,
        ..Settings::default()
    };
    assert!(check(&values, &fast).len() < values.len());
}

#[test]
fn a_sample_with_many_narrow_widths_does_not_leave_it_without_one_either() {
    let mut rng = rng(14);
    let mut values = weather(2_000, 14);
    values.extend((0..18_000).map(|_| rng.random_range(0..1 << 20)));
    let fast = Settings {
        fast: true,
        ..Settings::default()
    };
    let full = check(&values, &Settings::default()).len();
    assert!(100 * check(&values, &fast).len() < 103 * full);
}

#[test]
fn noise_grows_by_no_more_than_the_fixed_parts() {
    for shift in [0, 1, 7, 12, 20, 40] {
        let mut rng = rng(shift);
        let values: Vec<i64> = (0..2000).map(|_| rng.random::<i64>() >> shift).collect();
        let bytes = check(&values, &Settings::default());
        assert!(bytes.len() < 250 * (64 - shift as usize) + 200, "{shift}");
    }
}
