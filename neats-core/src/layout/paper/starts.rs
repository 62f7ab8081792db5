//! S: the fragments' starts in Elias-Fano form, queried where they lie in the page.
//!
//! A start's low bits go in an array. The rest is its bucket, and start `i` sets bit `bucket + i`
//! of the upper string. Stored samples bring a query within one word of its answer, so the usual
//! query has no loop and no branch that depends on the data.

use std::hint::select_unpredictable;

use super::bits::{Bits, WORD_BITS, low_mask, pack};
use crate::kernels::select::select;
use crate::malformed::Malformed;

/// Buckets to a sample.
const BLOCK: u32 = 16;
/// Bits in each of a sample's two fields.
const SAMPLE_FIELD: u32 = 20;
const SAMPLE_BYTES: u64 = 2 * SAMPLE_FIELD as u64 / 8;

/// For each width, a word with the lowest bit of every whole cell set.
const CELL_ONES: [u64; 32] = {
    let mut table = [0; 32];
    let mut width = 1;
    while width < table.len() {
        let cells = WORD_BITS as usize / width;
        table[width] = ((1 << (cells * width)) - 1) / ((1 << width) - 1);
        width += 1;
    }
    table
};

/// A fragment's number and its first position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Start {
    pub fragment: u32,
    pub position: u32,
}

/// Increasing positions from 0, the last of which is the page's length.
#[derive(Clone, Copy)]
pub(super) struct Starts<'a> {
    pub samples: Bits<'a>,
    pub upper: Bits<'a>,
    /// Begins with a spare cell, so that every bucket has a cell before it.
    pub lower: Bits<'a>,
    /// Below 32.
    pub low_bits: u32,
}

impl Starts<'_> {
    /// The start of the fragment that holds `position`.
    #[inline(always)]
    pub fn find(self, position: u32) -> Result<Start, Malformed> {
        let width = self.low_bits;
        let bucket = position >> width;
        let block = bucket / BLOCK;
        let skipped = bucket % BLOCK;
        let sample = u64::from_le_bytes(self.samples.array(u64::from(block) * SAMPLE_BYTES)?);
        let before = (sample & low_mask(SAMPLE_FIELD)) as u32;
        let covering = (sample >> SAMPLE_FIELD & low_mask(SAMPLE_FIELD)) as u32;

        let upper = self.upper.word((before + block * BLOCK).into())?;
        let opening = select(!(upper << 1), skipped);
        let members = upper.wrapping_shr(opening).trailing_ones();
        if opening + members >= WORD_BITS || (members + 1) * width > WORD_BITS {
            std::hint::cold_path();
            let fragment = before.saturating_sub(1);
            return self.walk(fragment, covering, position);
        }
        let first = before.wrapping_sub(skipped).wrapping_add(opening);
        let lows = self.lower.word(u64::from(first) * u64::from(width))?;
        let reached = count_at_most(lows >> width, members, width, position);
        let fragment = first.wrapping_sub(1).wrapping_add(reached);

        // With no start in this block up to the position, the answer lies before the word.
        let seen = upper & low_mask(opening + reached);
        let bit = (before + block * BLOCK) + (seen | 1).ilog2();
        let low = lows >> (reached * width) & low_mask(width);
        let found = bit.wrapping_sub(fragment) << width | low as u32;
        let position = select_unpredictable(seen == 0, covering, found);
        Ok(Start { fragment, position })
    }

    /// [`Starts::find`] in a crowded block, from the fragment that its sample names.
    #[inline(always)]
    fn walk(self, fragment: u32, position: u32, target: u32) -> Result<Start, Malformed> {
        let mut start = Start { fragment, position };
        loop {
            match self.after(start)? {
                next if next.position > target => return Ok(start),
                next if next.position <= start.position => return Err(Malformed::Fragments),
                next => start = next,
            }
        }
    }

    /// The start that follows `start`.
    #[inline(always)]
    pub fn after(self, start: Start) -> Result<Start, Malformed> {
        let fragment = start.fragment.wrapping_add(1);
        let low = self.lower.cell(fragment.wrapping_add(1), self.low_bits)? as u32;
        let mut bucket = u64::from(start.position >> self.low_bits);
        loop {
            let word = self.upper.word(bucket + u64::from(fragment))?;
            if word != 0 {
                let bucket = (bucket + u64::from(word.trailing_zeros())) as u32;
                let position = bucket << self.low_bits | low;
                return Ok(Start { fragment, position });
            }
            bucket += u64::from(WORD_BITS);
        }
    }
}

/// How many of the first `count` cells of `lows` are at most the low bits of `position`.
#[inline(always)]
fn count_at_most(lows: u64, count: u32, width: u32, position: u32) -> u32 {
    let ones = CELL_ONES[width as usize];
    let tops = ones << width >> 1;
    let keys = (u64::from(position) & low_mask(width)) * ones;
    // Compare all cells at once: first without their top bits, then by those where they differ.
    let by_rest = (keys | tops).wrapping_sub(lows & !tops);
    let at_most = (by_rest | (keys ^ lows)) ^ (lows & !keys);
    (at_most & tops & low_mask(count * width)).count_ones()
}

/// Writes the three sections of [`Starts`].
pub(super) struct StartsWriter {
    positions: Vec<u32>,
    len: u32,
    pub low_bits: u32,
}

impl StartsWriter {
    /// `positions` are the starts of the fragments of a page of `len` values.
    pub fn new(mut positions: Vec<u32>, len: u32) -> Self {
        positions.push(len);
        let low_bits = (len / positions.len() as u32).max(2).ilog2();
        Self {
            positions,
            len,
            low_bits,
        }
    }

    /// For each block of buckets: how many starts lie before it, and the last of those.
    pub fn samples(&self, out: &mut Vec<u8>) {
        let blocks = (0..self.len)
            .step_by((BLOCK as usize) << self.low_bits)
            .map(|first| self.positions.partition_point(|&start| start < first));
        let fields =
            blocks.flat_map(|before| [before as u32, self.positions[before.saturating_sub(1)]]);
        pack(out, fields.map(|field| (field.into(), SAMPLE_FIELD)));
    }

    pub fn upper(&self, out: &mut Vec<u8>) {
        let bucket = |position: u32| (position >> self.low_bits) as usize;
        let first = out.len();
        // A zero closes the last bucket.
        let bits = bucket(self.len) + self.positions.len() + 1;
        out.resize(first + bits.div_ceil(8), 0);
        for (fragment, &position) in self.positions.iter().enumerate() {
            let bit = bucket(position) + fragment;
            out[first + bit / 8] |= 1 << (bit % 8);
        }
    }

    pub fn lower(&self, out: &mut Vec<u8>) {
        let low = |&position| (u64::from(position) & low_mask(self.low_bits), self.low_bits);
        pack(out, [0].iter().chain(&self.positions).map(low));
    }
}
