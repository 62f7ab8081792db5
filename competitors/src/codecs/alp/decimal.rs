//! ALP proper: `round(value × 10^exponent × 10^-factor)`, and the sampling that picks the powers.
//!
//! A code is the bits of that integer plus [`ROUNDER`], so neither direction needs a conversion that
//! only AVX-512 has in vectors.

use std::cmp::Reverse;

use super::{Sample, find_exceptions};
use crate::bits::{ROUNDER, bit_width, low_bits};

const MAX_EXPONENT: usize = 18;
const POWERS: [f64; MAX_EXPONENT + 1] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18,
];
const INVERSES: [f64; MAX_EXPONENT + 1] = [
    1e0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14,
    1e-15, 1e-16, 1e-17, 1e-18,
];

/// Larger numbers are exceptions, as are infinities and NaNs.
const LIMIT: f64 = (1_u64 << 63) as f64;
/// The code of an exception. These are the bits of -0.0, which no sum with [`ROUNDER`] is.
const EXCEPTION: i64 = i64::MIN;
const EXCEPTION_BITS: usize = 64 + 16;

const SHORTLIST: usize = 5;
/// The second level of sampling gives up after this many candidates in a row are no better.
const PATIENCE: usize = 2;
/// A row group whose every sample takes this many bits a value goes to ALP-RD.
const REAL_BITS: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Powers {
    pub exponent: usize,
    pub factor: usize,
}

impl Powers {
    #[inline(always)]
    pub fn decoder(self) -> impl Fn(i64) -> i64 {
        let up = POWERS[self.factor];
        let down = INVERSES[self.exponent];
        move |code| ((f64::from_bits(code as u64) - ROUNDER) * up * down).to_bits() as i64
    }

    /// A [`Powers::decoder`] for offsets of `width` bits from `base`, with one operation fewer. There
    /// is none where the integers are so large that their codes are not evenly spaced.
    #[inline(always)]
    pub fn offset_decoder(self, base: i64, width: usize) -> Option<impl Fn(u64) -> i64> {
        /// From here to twice as much, a double's low bits count in ones.
        const ONES: f64 = (1_u64 << 52) as f64;
        let up = POWERS[self.factor];
        let down = INVERSES[self.exponent];
        let lowest = (base as u64).wrapping_sub(ONES.to_bits());
        let is_even = lowest.saturating_add(low_bits(u64::MAX, width)) < ONES as u64;
        let origin = ONES - (f64::from_bits(base as u64) - ROUNDER);
        is_even.then_some(move |offset| {
            ((f64::from_bits(offset | ONES.to_bits()) - origin) * up * down).to_bits() as i64
        })
    }

    #[inline(always)]
    fn encoder(self) -> impl Fn(i64) -> i64 {
        let up = POWERS[self.exponent];
        let down = INVERSES[self.factor];
        let decode = self.decoder();
        move |value| {
            let scaled = f64::from_bits(value as u64) * up * down;
            let code = (scaled + ROUNDER).to_bits() as i64;
            if (scaled.abs() < LIMIT) & (decode(code) == value) {
                code
            } else {
                EXCEPTION
            }
        }
    }

    /// Exceptions get the code of another value, which does not widen the vector.
    pub fn encode(self, values: &[i64], codes: &mut [i64], exceptions: &mut Vec<u16>) {
        let encode = self.encoder();
        for (code, &value) in codes.iter_mut().zip(values) {
            *code = encode(value);
        }
        find_exceptions(codes, EXCEPTION, exceptions);
        let filler = codes
            .iter()
            .copied()
            .find(|&code| code != EXCEPTION)
            .unwrap_or_default();
        for &position in &*exceptions {
            codes[usize::from(position)] = filler;
        }
    }

    /// The bits that `sample` would take.
    fn estimate(self, sample: &Sample) -> usize {
        let mut min = i64::MAX;
        let mut max = i64::MIN;
        let mut exceptions = 0;
        for code in sample.values().iter().copied().map(self.encoder()) {
            exceptions += usize::from(code == EXCEPTION);
            min = min.min(if code == EXCEPTION { i64::MAX } else { code });
            max = max.max(code);
        }
        let width = if min < max {
            bit_width(max.wrapping_sub(min) as u64)
        } else {
            0
        };
        sample.len * width + exceptions * EXCEPTION_BITS
    }
}

/// The first level of sampling: the powers that are best for the most samples, or `None` if the
/// values are not decimals. Ties go to the higher powers.
pub(super) fn shortlist(samples: &[Sample]) -> Option<Vec<Powers>> {
    let mut winners = Vec::new();
    let mut is_decimal = false;
    for sample in samples {
        let all = (0..=MAX_EXPONENT)
            .flat_map(|exponent| (0..=exponent).map(move |factor| Powers { exponent, factor }));
        let (bits, Reverse(powers)) = all
            .map(|powers| (powers.estimate(sample), Reverse(powers)))
            .min()?;
        is_decimal |= bits < REAL_BITS * sample.len;
        winners.push(powers);
    }
    let mut ranked = winners.clone();
    ranked.sort_unstable_by_key(|&powers| {
        Reverse((
            winners.iter().filter(|&&other| other == powers).count(),
            powers,
        ))
    });
    ranked.dedup();
    ranked.truncate(SHORTLIST);
    is_decimal.then_some(ranked)
}

/// The second level of sampling: the best of a shortlist for one vector.
pub(super) fn choose(shortlist: &[Powers], vector: &[i64]) -> Powers {
    if let [only] = shortlist {
        return *only;
    }
    let sample = Sample::of(vector);
    let mut best = 0;
    let mut best_bits = usize::MAX;
    for (candidate, powers) in shortlist.iter().enumerate() {
        let bits = powers.estimate(&sample);
        if bits < best_bits {
            (best, best_bits) = (candidate, bits);
        } else if candidate - best == PATIENCE {
            break;
        }
    }
    shortlist[best]
}
