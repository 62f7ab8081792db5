//! A kind and an error bound, and what their fragments cost in a page.

use super::header::PAIR_BYTES;
use crate::fit::{Kind, Shape};
use crate::kernels::paper::max_correction;
use crate::partition::Cost;

pub(super) const THIRD_BITS: u32 = 32;
const PAIR_BITS: u32 = 8 * PAIR_BYTES as u32;
/// A fragment's typical share of S and K. The true share depends on the partition being sought.
const LOSSY_INDEX_BITS: u32 = 12;
/// The same with B and O.
const LOSSLESS_INDEX_BITS: u32 = 32;
const EXPONENTIAL_SAVING_BITS: u32 = 32;

/// How far values may lie from their function.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    /// Bits in each correction.
    pub width: u32,
    /// The bits of a fragment with two parameters, corrections apart.
    pub fragment_bits: u32,
    band: f64,
}

impl Bound {
    /// As far as corrections of `width` bits reach.
    pub fn lossless(width: u32) -> Self {
        Self {
            width,
            fragment_bits: PAIR_BITS + LOSSLESS_INDEX_BITS,
            band: max_correction(width) as f64,
        }
    }

    /// `max_error` either way, with no corrections.
    pub fn lossy(max_error: u64) -> Self {
        Self {
            width: 0,
            fragment_bits: PAIR_BITS + LOSSY_INDEX_BITS,
            band: 2.0 * max_error as f64,
        }
    }
}

/// The paper's `(f, ε)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub kind: Kind,
    pub bound: Bound,
}

impl Pair {
    pub fn shape(self) -> Shape {
        Shape {
            kind: self.kind,
            band: self.bound.band,
        }
    }

    /// Exponentials are slow to read, so where there are corrections they must save a little.
    fn minimum_saving(self) -> u32 {
        EXPONENTIAL_SAVING_BITS * u32::from(self.kind.is_exponential() && self.bound.width > 0)
    }

    pub fn cost(self) -> Cost {
        Cost {
            per_value: self.bound.width,
            per_edge: self.bound.fragment_bits
                + THIRD_BITS * u32::from(self.kind.is_pinned())
                + self.minimum_saving(),
            suffix: THIRD_BITS * u32::from(self.kind.keeps_origin()),
        }
    }
}
