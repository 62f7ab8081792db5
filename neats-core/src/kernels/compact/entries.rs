//! Ranks to the entries of an unpacked dictionary.

use super::simd::Simd;
use super::sizes::SIDE;

/// Replaces each rank with its entry. A rank outside the table, which may not be empty, stands for
/// its last entry.
#[inline(always)]
pub(crate) fn look_up(simd: impl Simd, table: &[i64], ranks: &mut [i64]) {
    let highest = ranks
        .iter()
        .fold(0, |highest, &rank| highest.max(rank as u64));
    let quick = if highest < table.len() as u64 {
        ranks.len() / SIDE * SIDE
    } else {
        0
    };
    let (quick, rest) = ranks.split_at_mut(quick);
    for ranks in quick.as_chunks_mut().0 {
        // SAFETY: no rank is above `highest`, which lies in the table.
        unsafe { simd.look_up(table, ranks) };
    }
    for rank in rest {
        *rank = table[(*rank as u64).min(table.len() as u64 - 1) as usize];
    }
}
