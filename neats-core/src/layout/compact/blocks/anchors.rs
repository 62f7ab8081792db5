//! Anchors without their lowest bits. The corrections beside an anchor mostly have room for its
//! error, so those bits are free.

use super::lanes::{Lanes, lanes};
use crate::bits::{bit_length, extremes, low_mask};

/// Span `s` has the anchor `least + (fields[s] << shift)`.
#[derive(Clone, Copy, Default)]
pub(super) struct Anchors {
    pub least: i64,
    pub fields: Lanes<i64>,
    pub bits: u32,
    pub shift: u32,
}

impl Anchors {
    /// One anchor for the whole block, which suits noise.
    #[inline(always)]
    pub fn single(least: i64) -> Self {
        Self {
            least,
            ..Self::default()
        }
    }

    /// The anchors nearest to `ideal` that have no bits below `shift`.
    #[inline(always)]
    pub fn near(ideal: &Lanes<i64>, shift: u32) -> Self {
        let (least, greatest) = extremes(*ideal);
        let exact_bits = bit_length(greatest.abs_diff(least));
        if shift >= exact_bits {
            return Self::single(midrange(least, greatest));
        }
        // Centres the lowest cell on the least anchor where the range leaves room.
        let half_cell = 1 << shift >> 1;
        let slack = low_mask(exact_bits) - greatest.abs_diff(least);
        let edge = least.wrapping_sub(slack.min(half_cell) as i64);
        Self {
            least: edge.wrapping_add(half_cell as i64),
            fields: lanes(|span| (ideal[span].wrapping_sub(edge) as u64 >> shift) as i64),
            bits: exact_bits - shift,
            shift,
        }
    }

    #[inline(always)]
    pub fn values(&self) -> Lanes<i64> {
        lanes(|span| self.least.wrapping_add(self.fields[span] << self.shift))
    }
}

/// Rounded up, since two's complement reaches one further down than up.
#[inline(always)]
pub(super) fn midrange(low: i64, high: i64) -> i64 {
    high.wrapping_sub((high.wrapping_sub(low) as u64 >> 1) as i64)
}
