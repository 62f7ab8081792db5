//! O: where each fragment's corrections start, in partitioned Elias-Fano form.
//!
//! The upper bits of sixteen offsets fill one word: a unary string, below the bucket that it counts
//! from. The low bits lie in the fragments' cells, beside B and K.

use super::bits::{Bits, bit_length};
use crate::kernels::select::select;
use crate::malformed::Malformed;

/// Offsets to a word.
const BLOCK: u32 = 16;
const UNARY_BITS: u32 = 46;

/// The offset of `fragment`, without its low bits.
#[inline(always)]
pub(super) fn bucket(upper: Bits<'_>, fragment: u32) -> Result<u64, Malformed> {
    let word = u64::from_le_bytes(upper.array(u64::from(fragment / BLOCK) * 8)?);
    let rank = fragment % BLOCK;
    let first = (word >> UNARY_BITS).wrapping_sub(rank.into());
    Ok(first.wrapping_add(select(word, rank).into()))
}

/// Appends the upper words of sorted `offsets`, and returns the fewest low bits that they allow.
pub(super) fn write_upper(offsets: &[u32], out: &mut Vec<u8>) -> u32 {
    let blocks = offsets.chunks(BLOCK as usize);
    let fits = |low_bits: u32, block: &[u32]| {
        let first = block[0] >> low_bits;
        let last = block[block.len() - 1] >> low_bits;
        bit_length(first.into()) <= u64::BITS - UNARY_BITS && last - first + BLOCK <= UNARY_BITS
    };
    let mut low_bits = 0;
    for block in blocks.clone() {
        while !fits(low_bits, block) {
            low_bits += 1;
        }
    }
    for block in blocks {
        let first = block[0] >> low_bits;
        let ones = (0..)
            .zip(block)
            .map(|(rank, offset)| 1 << ((offset >> low_bits) - first + rank));
        out.extend((u64::from(first) << UNARY_BITS | ones.sum::<u64>()).to_le_bytes());
    }
    low_bits
}
