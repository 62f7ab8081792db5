//! A level's flags with constant-time rank: the bits, a 16-bit count up to the middle of each line
//! of 128, and a 64-bit count for each span of 65,536.

use crate::bits::{WRITER_SLACK, low_bits, peek};

const LINE_BITS: usize = 128;
const LINES_PER_SPAN: usize = 512;

/// What a flag costs with its share of the counts, in sixteenths of a bit.
pub(super) const COST_SIXTEENTHS: usize = 16 + 16 * 16 / LINE_BITS;

/// There is always a line for the position past the last flag.
fn line_count(flags: usize) -> usize {
    flags / LINE_BITS + 1
}

/// Where the two kinds of counts start.
fn count_offsets(flags: usize) -> (usize, usize) {
    let line_counts = line_count(flags) * LINE_BITS / 8 + WRITER_SLACK;
    (line_counts, line_counts + 2 * line_count(flags))
}

/// The size of this many flags and their counts.
pub(super) fn bytes(flags: usize) -> usize {
    count_offsets(flags).1 + 8 * line_count(flags).div_ceil(LINES_PER_SPAN)
}

/// Fills in the counts of an area whose flags are written.
pub(super) fn write_ranks(area: &mut [u8], flags: usize) {
    let (line_counts, span_counts) = count_offsets(flags);
    let mut ones = 0_u64;
    let mut before_span = 0;
    for line in 0..line_count(flags) {
        if line.is_multiple_of(LINES_PER_SPAN) {
            before_span = ones;
            area[span_counts + 8 * (line / LINES_PER_SPAN)..][..8]
                .copy_from_slice(&ones.to_le_bytes());
        }
        let bits = u128::from_le_bytes(area.as_chunks().0[line]);
        let to_middle = (ones - before_span) as u16 + (bits as u64).count_ones() as u16;
        area[line_counts + 2 * line..][..2].copy_from_slice(&to_middle.to_le_bytes());
        ones += u64::from(bits.count_ones());
    }
}

pub(super) struct Flags<'a> {
    words: &'a [[u8; 8]],
    line_counts: &'a [[u8; 2]],
    span_counts: &'a [[u8; 8]],
}

impl<'a> Flags<'a> {
    /// `area` has the length that [`bytes`] gives.
    pub fn new(area: &'a [u8], flags: usize) -> Self {
        let (line_counts, span_counts) = count_offsets(flags);
        Self {
            words: area[..line_counts].as_chunks().0,
            line_counts: area[line_counts..span_counts].as_chunks().0,
            span_counts: area[span_counts..].as_chunks().0,
        }
    }

    #[inline(always)]
    fn word(&self, position: usize) -> u64 {
        u64::from_le_bytes(self.words[position / 64])
    }

    #[inline(always)]
    pub fn is_set(&self, position: usize) -> bool {
        self.word(position) >> (position % 64) & 1 == 1
    }

    /// How many flags are set before `position`.
    #[inline(always)]
    pub fn rank(&self, position: usize) -> usize {
        let line = position / LINE_BITS;
        let word = self.word(position);
        let middle = u64::from_le_bytes(self.span_counts[line / LINES_PER_SPAN]) as usize
            + usize::from(u16::from_le_bytes(self.line_counts[line]));
        let word_start = std::hint::select_unpredictable(
            position % LINE_BITS < 64,
            middle.wrapping_sub(word.count_ones() as usize),
            middle,
        );
        word_start + low_bits(word, position % 64).count_ones() as usize
    }

    /// Visits the set flags among the `len` from `start` on, by their distance from `start`.
    #[inline]
    pub fn for_each_set(&self, start: usize, len: usize, mut visit: impl FnMut(usize)) {
        for offset in (0..len).step_by(56) {
            let mut word = low_bits(
                peek(self.words.as_flattened(), start + offset),
                (len - offset).min(56),
            );
            while word != 0 {
                visit(offset + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}
