//! Least-squares polynomials, with the intercept moved so that no residual is negative.

use crate::bits::{ROUNDER, bit_width};

pub(super) const MAX_DEGREE: usize = 2;

/// The coefficients of x and x².
#[derive(Clone, Copy, Default)]
pub(super) struct Curve(pub [f64; MAX_DEGREE]);

impl Curve {
    /// The value at `x`, rounded, plus a constant that the intercept takes up. Beyond 2^51 it is a
    /// poor prediction, but the same one on every machine, so nothing is lost.
    #[inline(always)]
    pub fn at(self, x: usize) -> i64 {
        let x = f64::from(x as i32);
        (x * (self.0[0] + x * self.0[1]) + ROUNDER).to_bits() as i64
    }

    #[inline(always)]
    pub fn differences(self, values: &[i64]) -> impl Iterator<Item = i64> {
        values
            .iter()
            .enumerate()
            .map(move |(x, value)| value.wrapping_sub(self.at(x)))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Model {
    pub degree: usize,
    pub curve: Curve,
    pub intercept: i64,
    /// Bits of each residual.
    pub width: usize,
}

impl Model {
    /// The model of at most `max_degree` that stores `values` in the fewest bytes.
    pub fn fit(values: &[i64], max_degree: usize) -> Self {
        let mut best = Self::measure(values, 0, Curve::default());
        // A coefficient takes 8 bytes, which the residuals must be able to give back.
        let worth_trying = |best: &Self, degree: usize| {
            degree <= max_degree
                && degree < values.len()
                && best.bytes(values.len()) > 8 * (degree + 1)
        };
        if worth_trying(&best, 1) {
            for (degree, curve) in (1..).zip(regress(values)) {
                if worth_trying(&best, degree) {
                    let model = Self::measure(values, degree, curve);
                    best = std::cmp::min_by_key(best, model, |model| model.bytes(values.len()));
                }
            }
        }
        best
    }

    #[inline]
    fn measure(values: &[i64], degree: usize, curve: Curve) -> Self {
        // Measured from the first, so that the constant in the predictions cannot split the range.
        let origin = values[0].wrapping_sub(curve.at(0));
        let offsets = curve
            .differences(values)
            .map(|difference| difference.wrapping_sub(origin));
        let (min, max) = offsets.fold((0, 0), |(min, max), offset| {
            (offset.min(min), offset.max(max))
        });
        Self {
            degree,
            curve,
            intercept: origin.wrapping_add(min),
            width: bit_width(max.wrapping_sub(min) as u64),
        }
    }

    /// The size of the model and of `len` residuals.
    pub fn bytes(&self, len: usize) -> usize {
        8 * (self.degree + 1) + (len * self.width).div_ceil(8)
    }
}

/// The least-squares line and parabola, by projection on the orthogonal polynomials of 0..n.
fn regress(values: &[i64]) -> [Curve; MAX_DEGREE] {
    const LANES: usize = 8;
    let n = values.len() as f64;
    let middle = (n - 1.0) / 2.0;
    let variance = (n * n - 1.0) / 12.0;
    // Sums in fixed lanes vectorise, and add up in the same order on every machine.
    let mut linear = [0.0; LANES];
    let mut square = [0.0; LANES];
    let mut add = |first: usize, chunk: &[i64]| {
        let first = first as f64 - middle;
        for (lane, value) in chunk.iter().enumerate() {
            let x = first + lane as f64;
            let y = value.wrapping_sub(values[0]) as f64;
            linear[lane] += x * y;
            square[lane] += (x * x - variance) * y;
        }
    };
    let (chunks, rest) = values.as_chunks::<LANES>();
    for (number, chunk) in chunks.iter().enumerate() {
        add(number * LANES, chunk);
    }
    add(chunks.len() * LANES, rest);

    let slope = linear.iter().sum::<f64>() / (n * variance);
    // Two points have no parabola, and `fit` does not ask for it.
    let bend = square.iter().sum::<f64>() / (n * variance * (n * n - 4.0) / 15.0);
    [
        Curve([slope, 0.0]),
        Curve([slope - 2.0 * middle * bend, bend]),
    ]
}
