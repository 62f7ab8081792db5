use std::ops::Range;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

/// Floating-point noise may decide either way within this distance of a gate.
const TOLERANCE: f64 = 1e-9;

/// The paper's `(t, α, ω)` for the value `x` places into a fragment, written out apart from the
/// fitter's own. The values are positive.
fn table_row(kind: Kind, values: &[f64], x: usize, epsilon: f64) -> (f64, f64, f64) {
    let low = values[x] - epsilon;
    let high = values[x] + epsilon;
    let first = values[0];
    let (x, u) = (x as f64, x as f64 + 1.0);
    // Only an exponential needs the lift, but every kind without an intercept is moved by ε.
    let lifted = (low + epsilon, high + epsilon);
    let logs = (libm::log(lifted.0), libm::log(lifted.1));
    let pin = libm::log(first + epsilon);
    match kind {
        Kind::Linear => (x, low, high),
        Kind::Quadratic => (x, (low - first) / x, (high - first) / x),
        Kind::Radical => (x.sqrt(), low, high),
        Kind::Exponential => (x, logs.0, logs.1),
        Kind::Power => (libm::log(u), logs.0, logs.1),
        Kind::Logarithmic => (libm::log(u), low, high),
        Kind::Square => (u * u, low, high),
        Kind::SquareLinear => (u, lifted.0 / u, lifted.1 / u),
        Kind::CubeLinear => (u * u, lifted.0 / u, lifted.1 / u),
        Kind::CubeSquare => (u, lifted.0 / (u * u), lifted.1 / (u * u)),
        Kind::Gaussian => (x, (logs.0 - pin) / x, (logs.1 - pin) / x),
    }
}

/// The most values that admit a line through gates widened by `slack`. Eliminating the intercept
/// leaves one limit on the slope for each pair of gates.
fn brute_force(kind: Kind, values: &[f64], epsilon: f64, slack: f64) -> usize {
    let first = usize::from(kind.is_pinned());
    let mut least = f64::NEG_INFINITY;
    let mut greatest = f64::INFINITY;
    for later in first..values.len() {
        let (t, low, high) = table_row(kind, values, later, epsilon);
        for earlier in first..later {
            let (t0, low0, high0) = table_row(kind, values, earlier, epsilon);
            least = least.max((low - high0 - slack) / (t - t0));
            greatest = greatest.min((high - low0 + slack) / (t - t0));
        }
        if least > greatest {
            return later;
        }
    }
    values.len()
}

/// A drifting walk whose least value is 1, so that the fitter's floor is 0.
fn walk(rng: &mut impl Rng) -> Vec<i64> {
    let step = 1 << rng.random_range(0..8);
    let drift = rng.random_range(-3..=3);
    let mut value = 0;
    let values: Vec<i64> = (0..120)
        .map(|_| {
            value += drift + rng.random_range(-step..=step);
            value
        })
        .collect();
    let least = values.iter().min().unwrap();
    values.iter().map(|value| value - least + 1).collect()
}

#[test]
fn every_fragment_of_every_kind_is_the_longest_possible() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut scratch = Scratch::default();
    let mut longest = vec![0; Kind::ALL.len()];
    for _ in 0..150 {
        let values = walk(&mut rng);
        let reals: Vec<f64> = values.iter().map(|&value| value as f64).collect();
        let band = f64::from(rng.random_range(0..1 << 9) >> rng.random_range(0..8));
        for &kind in Kind::ALL {
            let mut start = 0;
            Fitter::new(&values, &mut scratch).cover(
                Shape { kind, band },
                0..values.len(),
                |Range { end, .. }| {
                    // Lines through integers involve no rounding, so there even ties must be right.
                    let slack = if kind == Kind::Linear { 0.0 } else { TOLERANCE };
                    let [least, most] = [-slack, slack]
                        .map(|slack| brute_force(kind, &reals[start..], band / 2.0, slack));
                    let len = end - start;
                    assert!((least..=most).contains(&len), "{kind} {band}: {len}");
                    longest[kind as usize] = len.max(longest[kind as usize]);
                    start = end;
                },
            );
            assert_eq!(start, values.len());
        }
    }
    assert!(longest.iter().all(|&len| len > 20), "{longest:?}");
}

#[test]
fn long_fragments_are_as_long_as_the_polygon_finds_them() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(6);
    let mut scratch = Scratch::default();
    let mut noise = |x: i64| x / 3 + rng.random_range(0..4);
    let noisy = Vec::from_iter((0..9_000).map(&mut noise));
    let convex = Vec::from_iter((0..9_000).map(|x: i64| x * x / 40));
    let wide = Vec::from_iter(noisy.iter().map(|value| value << 40));
    for (values, band) in [
        (&noisy, 3.5),
        (&noisy, 4.5),
        (&convex, 9_000.5),
        (&wide, 7.5),
    ] {
        let mut fitter = Fitter::new(values, &mut scratch);
        for &kind in Kind::PAPER {
            let shape = Shape { kind, band };
            let mut fragments = Vec::new();
            fitter.cover(shape, 0..values.len(), |fragment| fragments.push(fragment));
            for Range { start, end } in fragments.into_iter().take(40) {
                let exact = fitter.longest(shape, start, start..values.len());
                assert_eq!(end - start, exact.len, "{kind} {band} at {start}");
            }
        }
    }
}

#[test]
fn the_function_of_any_suffix_stays_in_the_band() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let mut scratch = Scratch::default();
    for _ in 0..200 {
        let values = walk(&mut rng);
        let band = rng.random_range(1..400);
        for &kind in Kind::ALL {
            let shape = Shape {
                kind,
                band: band as f64,
            };
            let mut fitter = Fitter::new(&values, &mut scratch);
            let fit = fitter.longest(shape, 5, 5..values.len());
            let range = 5 + rng.random_range(0..fit.len)..5 + fit.len;
            let function = fitter.function(shape, 5, range.clone(), fit.slope);
            let above: Vec<i64> = (0..)
                .zip(&values[range])
                .map(|(x, value)| function.at(x, 0) - value)
                .collect();
            let least = above.iter().min().unwrap();
            let greatest = above.iter().max().unwrap();
            if kind.is_anchored() {
                // A tie may round outwards; the encoder then nudges the slope.
                assert!(greatest - least <= band + 1, "{kind}");
            } else {
                assert!(*least >= 0 && *greatest <= band, "{kind}");
            }
        }
    }
}

#[test]
fn the_formats_exponential_and_logarithm_are_accurate() {
    for step in -2000..10_000 {
        let power = f64::from(step) / 197.0;
        let value = libm::exp2(power);
        assert!((Real::exp2(power) / value - 1.0).abs() < 6e-11);
        assert!((log2(value) - power).abs() < 1e-13);
    }
}

#[test]
fn a_kinds_code_is_its_place_in_the_list() {
    for (code, &kind) in Kind::ALL.iter().enumerate() {
        assert_eq!(kind as usize, code);
    }
}
