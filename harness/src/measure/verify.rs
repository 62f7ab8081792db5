//! Checks of what a codec returns. None of this is timed.

use std::fmt::Display;

use anyhow::{Result, bail, ensure};
use competitors::Reader;
use serde::{Deserialize, Serialize};

use super::distance::Distance;
use super::queries::{Lookup, positions, range_lengths};

/// Buffers start as the right values with these bits flipped, so an unwritten slot is always wrong.
const JUNK: i64 = 0x5A5A_5A5A_5A5A_5A5A;

/// How far a lossy codec strayed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Deviation {
    pub max_error: Distance,
    /// Zeros have no relative error, and are left out. A series of zeros has no mean.
    pub mape_percent: Option<f64>,
    /// The root of the mean squared error, in the units of `max_error`.
    pub rms_error: f64,
}

impl Deviation {
    /// The RMS error as a share of the series' range. A constant series has none.
    pub fn rmse_percent(self, range: Distance) -> Option<f64> {
        (range.amount() > 0.0).then(|| 100.0 * (self.rms_error / range.amount()))
    }
}

fn fill_with_junk(out: &mut [i64], right: impl IntoIterator<Item = i64>) {
    for (slot, value) in out.iter_mut().zip(right) {
        *slot = value ^ JUNK;
    }
}

/// Checks each answer against the value at its position.
pub fn answers(
    what: &str,
    positions: impl Iterator<Item = usize>,
    answers: &[i64],
    expected: &[i64],
) -> Result<()> {
    for (&answer, position) in answers.iter().zip(positions) {
        let right = expected[position];
        if answer != right {
            bail!("wrong value: {what} gave {answer} at position {position}, not {right}");
        }
    }
    Ok(())
}

/// Decodes the series into `out` and checks it: bit for bit, or against a lossy codec's bound.
pub fn decoding(
    reader: &mut dyn Reader,
    original: &[i64],
    epsilon: Option<Distance>,
    out: &mut [i64],
) -> Result<Option<Deviation>> {
    fill_with_junk(out, original.iter().copied());
    reader.decompress(out)?;
    match epsilon {
        Some(Distance::Integer(epsilon)) => within(epsilon, out, original).map(Some),
        Some(Distance::Float(epsilon)) => floats_within(epsilon, out, original).map(Some),
        None => answers("decoding", 0.., out, original).map(|()| None),
    }
}

/// Checks that no decoded value is further than `epsilon` from its original.
fn within(epsilon: u64, decoded: &[i64], original: &[i64]) -> Result<Deviation> {
    let mut max_error = 0;
    let mut errors = Errors::default();
    for (position, (&answer, &right)) in decoded.iter().zip(original).enumerate() {
        let error = answer.abs_diff(right);
        check_bound(error, epsilon, position)?;
        max_error = max_error.max(error);
        errors.add(error as f64, right as f64, epsilon as f64);
    }
    Ok(errors.deviation(Distance::Integer(max_error), epsilon as f64))
}

/// [`within`] for the bits of floats. Those that are not finite must come back as they are.
fn floats_within(epsilon: f64, decoded: &[i64], original: &[i64]) -> Result<Deviation> {
    let mut max_error = 0.0_f64;
    let mut errors = Errors::default();
    for (position, (&answer, &right)) in decoded.iter().zip(original).enumerate() {
        let [answer_float, right_float] = [answer, right].map(bytemuck::cast::<i64, f64>);
        if answer == right && !right_float.is_finite() {
            continue;
        }
        let error = (answer_float - right_float).abs();
        check_bound(error, epsilon, position)?;
        max_error = max_error.max(error);
        errors.add(error, right_float, epsilon);
    }
    Ok(errors.deviation(Distance::Float(max_error), epsilon))
}

fn check_bound<T: PartialOrd + Display>(error: T, epsilon: T, position: usize) -> Result<()> {
    let is_within = error <= epsilon;
    ensure!(
        is_within,
        "wrong value: decoding is off by {error} at position {position}, over the bound {epsilon}"
    );
    Ok(())
}

/// Sums over the errors of a series.
#[derive(Default)]
struct Errors {
    values: u64,
    /// Of each error as a share of the bound, whose square cannot overflow.
    squares: f64,
    nonzero_values: u64,
    relative: f64,
}

impl Errors {
    fn add(&mut self, error: f64, value: f64, epsilon: f64) {
        self.values += 1;
        if error > 0.0 {
            self.squares += (error / epsilon) * (error / epsilon);
        }
        if value != 0.0 {
            self.nonzero_values += 1;
            self.relative += error / value.abs();
        }
    }

    fn deviation(self, max_error: Distance, epsilon: f64) -> Deviation {
        let mape_percent = 100.0 * self.relative / self.nonzero_values as f64;
        Deviation {
            max_error,
            mape_percent: Some(mape_percent).filter(|mean| mean.is_finite()),
            rms_error: epsilon * (self.squares / self.values.max(1) as f64).sqrt(),
        }
    }
}

/// Checks lookups at both ends and around the usual block sizes, and then at `random` other
/// positions, or at every position if those are no more.
pub fn lookups(
    lookup: Lookup,
    reader: &mut dyn Reader,
    expected: &[i64],
    seed: u64,
    random: usize,
) -> Result<()> {
    let len = expected.len();
    let boundaries = (0..=20).map(|shift| 1 << shift).chain([1_000, len]);
    let edges = boundaries.flat_map(|boundary| [boundary - 1, boundary]);
    let mut indices: Vec<usize> = edges.filter(|&index| index < len).collect();
    if random >= len {
        indices.extend((0..len).chain(positions(seed, len).take(len.min(1_000))));
    } else {
        indices.extend(positions(seed, len).take(random));
    }
    let mut out = vec![0; indices.len()];
    fill_with_junk(&mut out, indices.iter().map(|&index| expected[index]));
    lookup.run(reader, &indices, &mut out)?;
    answers(lookup.name(), indices.into_iter(), &out, expected)
}

/// Checks ranges of every benchmarked length, at both ends of the series and in between.
pub fn ranges(reader: &mut dyn Reader, expected: &[i64], seed: u64, out: &mut [i64]) -> Result<()> {
    for length in range_lengths(expected.len()).chain([1]) {
        let last = expected.len() - length;
        let random = if length < 1_000 { 16 } else { 2 };
        let inner = positions(seed ^ length as u64, last + 1).take(random);
        for start in inner.chain([0, last]) {
            let out = &mut out[..length];
            fill_with_junk(out, expected[start..].iter().copied());
            reader.ranges(&[start], out)?;
            answers("a range", start.., out, expected)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Answers rightly, but never writes the value at one position.
    struct Forgetful<'a>(&'a [i64], usize);

    impl Forgetful<'_> {
        fn copy(&self, positions: impl Iterator<Item = usize>, out: &mut [i64]) -> Result<()> {
            for (slot, at) in out
                .iter_mut()
                .zip(positions)
                .filter(|(_, at)| *at != self.1)
            {
                *slot = self.0[at];
            }
            Ok(())
        }
    }

    impl Reader for Forgetful<'_> {
        fn decompress(&mut self, out: &mut [i64]) -> Result<()> {
            self.copy(0.., out)
        }

        fn access(&mut self, indices: &[usize], out: &mut [i64]) -> Result<()> {
            self.copy(indices.iter().copied(), out)
        }

        fn ranges(&mut self, starts: &[usize], out: &mut [i64]) -> Result<()> {
            self.copy(starts[0].., out)
        }
    }

    #[test]
    fn an_unwritten_zero_is_caught() {
        let zeros = [0; 3_000];
        for (forgotten, is_right) in [(0, false), (2_999, false), (3_000, true)] {
            let reader = &mut Forgetful(&zeros, forgotten);
            assert_eq!(
                lookups(Lookup::Batch, reader, &zeros, 1, 10).is_ok(),
                is_right
            );
            assert_eq!(ranges(reader, &zeros, 1, &mut [0; 3_000]).is_ok(), is_right);
        }
    }

    #[test]
    fn a_short_series_has_every_position_checked() {
        let zeros = [0; 3_000];
        let error = lookups(
            Lookup::OneAtATime,
            &mut Forgetful(&zeros, 1_777),
            &zeros,
            1,
            3_000,
        )
        .unwrap_err();
        assert!(error.to_string().contains("position 1777"), "{error}");
    }

    #[test]
    fn the_mean_error_leaves_out_zeros() {
        let deviation = within(5, &[5, 11, -7], &[0, 10, -10]).unwrap();
        assert_eq!(deviation.max_error, Distance::Integer(5));
        assert!((deviation.mape_percent.unwrap() - 20.0).abs() < 1e-9);
        assert_eq!(within(1, &[1], &[0]).unwrap().mape_percent, None);
    }

    #[test]
    fn the_rms_error_counts_every_value_and_is_a_share_of_the_range() {
        let deviation = within(8, &[6, 42, 20, 30], &[0, 50, 20, 30]).unwrap();
        assert_eq!(deviation.rms_error, 5.0);
        assert_eq!(deviation.rmse_percent(Distance::Integer(50)), Some(10.0));
        assert_eq!(
            within(1, &[1], &[0])
                .unwrap()
                .rmse_percent(Distance::Integer(0)),
            None
        );
    }

    #[test]
    fn a_float_is_within_the_bound_or_keeps_its_bits() {
        let check = |decoded: &[f64], original: &[f64]| {
            floats_within(
                0.5,
                bytemuck::cast_slice(decoded),
                bytemuck::cast_slice(original),
            )
        };
        let infinity = f64::INFINITY;
        let nan = f64::NAN;
        let deviation = check(&[2.5, infinity, nan, 0.0], &[2.0, infinity, nan, -0.0]).unwrap();
        assert_eq!(deviation.max_error, Distance::Float(0.5));
        assert_eq!(deviation.mape_percent, Some(25.0));
        assert_eq!(deviation.rms_error, 0.125_f64.sqrt());
        for (wrong, right) in [(2.5_f64.next_up(), 2.0), (nan, 2.0), (f64::MAX, infinity)] {
            assert!(check(&[wrong], &[right]).is_err(), "{wrong}");
        }
    }

    #[test]
    fn the_bound_holds_to_the_unit_and_across_all_of_i64() {
        assert!(within(4, &[5], &[0]).is_err());
        assert!(within(u64::MAX - 1, &[i64::MIN], &[i64::MAX]).is_err());
    }
}
