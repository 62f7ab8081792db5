//! ALP-RD, for real doubles: the low bits as they are, under a short code for the top ones.

use std::cmp::Reverse;

use super::{Sample, find_exceptions};
use crate::bits::{bit_width, low_bits};

const MAX_TOP_BITS: usize = 16;
const EXCEPTION_BITS: usize = 16 + 16;

pub(super) type Dictionary = [u16; 8];

/// Where a row group's values are cut, and their most frequent tops.
pub(super) struct Cut {
    pub low_width: usize,
    /// The low bits and the code together.
    pub width: usize,
    /// Spare entries repeat the first.
    pub dictionary: Dictionary,
}

#[inline(always)]
pub(super) fn top(value: i64, low_width: usize) -> u16 {
    (value as u64 >> low_width) as u16
}

/// Puts `top` over the low bits of `value`.
#[inline(always)]
pub(super) fn with_top(value: i64, top: u16, low_width: usize) -> i64 {
    (u64::from(top) << low_width | low_bits(value as u64, low_width)) as i64
}

#[inline(always)]
pub(super) fn decode(code: i64, dictionary: &Dictionary, low_width: usize) -> i64 {
    // The dictionary as two words to shift: that vectorises, where a table would need a gather.
    let [first, second] = [0, 4].map(|start| {
        dictionary[start..start + 4]
            .iter()
            .rfold(0, |word, &top| word << 16 | u64::from(top))
    });
    let entry = code as u64 >> low_width;
    let word = if entry & 4 == 0 { first } else { second };
    with_top(code, (word >> (16 * (entry & 3))) as u16, low_width)
}

/// [`decode`] for one value, with the dictionary at the start of `words`.
#[inline(always)]
pub(super) fn decode_one(code: i64, words: &[u64], low_width: usize) -> i64 {
    let entry = (code as u64 >> low_width) as usize;
    with_top(code, bytemuck::cast_slice(words)[entry], low_width)
}

impl Cut {
    /// The cut that makes the samples, which are not empty, smallest.
    pub fn choose(samples: &[Sample]) -> Self {
        let mut sorted: Vec<_> = samples.iter().flat_map(Sample::values).copied().collect();
        sorted.sort_unstable();
        let cut_at = |top_width: usize| {
            let low_width = 64 - top_width;
            let runs = sorted.chunk_by(|&a, &b| top(a, low_width) == top(b, low_width));
            let mut tops: Vec<_> = runs
                .map(|run| (Reverse(run.len()), top(run[0], low_width)))
                .collect();
            tops.sort_unstable();
            let dictionary: Dictionary =
                std::array::from_fn(|entry| tops.get(entry).unwrap_or(&tops[0]).1);
            let (kept, rare) = tops.split_at(tops.len().min(dictionary.len()));
            let width = low_width + bit_width(kept.len() as u64 - 1);
            let exceptions: usize = rare.iter().map(|(Reverse(count), _)| count).sum();
            (
                sorted.len() * width + exceptions * EXCEPTION_BITS,
                Self {
                    low_width,
                    width,
                    dictionary,
                },
            )
        };
        (2..=MAX_TOP_BITS)
            .map(cut_at)
            .fold(cut_at(1), |best, cut| {
                std::cmp::min_by_key(best, cut, |cut| cut.0)
            })
            .1
    }

    /// Exceptions get the highest code.
    pub fn encode(&self, values: &[i64], codes: &mut [i64], exceptions: &mut Vec<u16>) {
        const MISSING: i64 = -1;
        let dictionary = self.dictionary.map(u64::from);
        let low_width = self.low_width;
        for (code, &value) in codes.iter_mut().zip(values) {
            let top = value as u64 >> low_width;
            *code = dictionary
                .iter()
                .enumerate()
                .rfold(
                    MISSING,
                    |found, (entry, &other)| if other == top { entry as i64 } else { found },
                );
        }
        find_exceptions(codes, MISSING, exceptions);
        let code_width = self.width - low_width;
        for (code, &value) in codes.iter_mut().zip(values) {
            *code = with_top(value, low_bits(*code as u64, code_width) as u16, low_width);
        }
    }
}
