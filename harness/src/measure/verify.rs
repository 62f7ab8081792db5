//! Checks of what a codec returns. None of this is timed.

use anyhow::{Result, bail, ensure};
use competitors::Reader;
use serde::{Deserialize, Serialize};

use super::queries::{Lookup, positions, range_lengths};

/// Buffers start as the right values with these bits flipped, so an unwritten slot is always wrong.
const JUNK: i64 = 0x5A5A_5A5A_5A5A_5A5A;

/// How far a lossy codec strayed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Deviation {
    pub max_error: u64,
    /// Zeros have no relative error, and are left out. A series of zeros has no mean.
    pub mape_percent: Option<f64>,
    /// The root of the mean squared error, in the units of `max_error`.
    pub rms_error: f64,
}

impl Deviation {
    /// The RMS error as a share of the series' range. A constant series has none.
    pub fn rmse_percent(self, range: u64) -> Option<f64> {
        (range > 0).then(|| 100.0 * self.rms_error / range as f64)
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
    epsilon: Option<u64>,
    out: &mut [i64],
) -> Result<Option<Deviation>> {
    fill_with_junk(out, original.iter().copied());
    reader.decompress(out)?;
    match epsilon {
        Some(epsilon) => within(epsilon, out, original).map(Some),
        None => answers("decoding", 0.., out, original).map(|()| None),
    }
}

/// Checks that no decoded value is further than `epsilon` from its original.
fn within(epsilon: u64, decoded: &[i64], original: &[i64]) -> Result<Deviation> {
    let (mut max_error, mut relative_sum, mut nonzero) = (0, 0.0, 0_u64);
    let mut squares = 0.0;
    for (position, (&answer, &right)) in decoded.iter().zip(original).enumerate() {
        let error = answer.abs_diff(right);
        ensure!(
            error <= epsilon,
            "wrong value: decoding is off by {error} at position {position}, over the bound {epsilon}"
        );
        max_error = max_error.max(error);
        squares += error as f64 * error as f64;
        if right != 0 {
            relative_sum += error as f64 / right.unsigned_abs() as f64;
            nonzero += 1;
        }
    }
    Ok(Deviation {
        max_error,
        mape_percent: (nonzero > 0).then(|| 100.0 * relative_sum / nonzero as f64),
        rms_error: (squares / original.len().max(1) as f64).sqrt(),
    })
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
        assert_eq!(deviation.max_error, 5);
        assert!((deviation.mape_percent.unwrap() - 20.0).abs() < 1e-9);
        assert_eq!(within(1, &[1], &[0]).unwrap().mape_percent, None);
    }

    #[test]
    fn the_rms_error_counts_every_value_and_is_a_share_of_the_range() {
        let deviation = within(8, &[6, 42, 20, 30], &[0, 50, 20, 30]).unwrap();
        assert_eq!(deviation.rms_error, 5.0);
        assert_eq!(deviation.rmse_percent(50), Some(10.0));
        assert_eq!(within(1, &[1], &[0]).unwrap().rmse_percent(0), None);
    }

    #[test]
    fn the_bound_holds_to_the_unit_and_across_all_of_i64() {
        assert!(within(4, &[5], &[0]).is_err());
        assert!(within(u64::MAX - 1, &[i64::MIN], &[i64::MAX]).is_err());
    }
}
