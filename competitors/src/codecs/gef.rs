//! Generalized Elias-Fano (Pucci and Ferragina), in its smallest variant, B*-GEF.
//!
//! The low bits of each value are stored as they are. The rises of the high bits are written in
//! unary into one bit vector, and their falls into another. Each value ends both codes with a set
//! bit, so its high bits are the distance between its two set bits.
//!
//! A block is a header, the low bits, the positions of the two set bits of every 256th value, the
//! rises and the falls. A block whose values are all low bits ends after those.

use std::hint::select_unpredictable;

use anyhow::Result;

use crate::bits::{append_bits, bit_width, field, load, low_bits, peek};
use crate::packing::frame;
use crate::{Access, BlockCodec, Entry, Family};

/// The authors' default.
const BLOCK_LEN: i64 = 32_000;
/// Values from one stored position to the next, and in one step of decoding.
const STRIDE: usize = 256;

/// The smallest value and the high bits of the first (8 bytes each), the bytes of the rises (4), and
/// the widths of the low bits and of a position (1 each).
type Header = [u8; 22];

pub(super) fn entry() -> Entry {
    Entry::blocks(
        "gef",
        Family::NativeAccess,
        "Generalized Elias-Fano: low bits as they are, and the steps of the high bits in unary",
        |_| Ok(Gef::default()),
    )
    .with_block_len(BLOCK_LEN)
    .with_access(Access::Native)
}

#[derive(Default)]
struct Gef {
    /// The values less their smallest.
    offsets: Vec<u64>,
    /// The position of each value's set bit, among the rises and among the falls.
    positions: [Vec<u32>; 2],
    strides: [Stride; 2],
}

/// The low bits that make the block smallest, if any beat keeping all `width` as low bits.
fn best_split(offsets: &[u64], width: usize) -> Option<usize> {
    let len = offsets.len() as u64;
    let steps = |split: usize| {
        let step = |(a, b): (&u64, &u64)| (a >> split).abs_diff(b >> split).min(1 << 39);
        offsets.iter().zip(&offsets[1..]).map(step).sum::<u64>()
    };
    let cost = |split: usize| steps(split) + len * (split as u64 + 2);
    // Each further low bit about halves the steps, so the best leaves one or two for each value.
    let coarse = width.saturating_sub(32);
    let mut split = (coarse + bit_width(steps(coarse) / len / 2)).min(width.checked_sub(1)?);
    let mut least = cost(split);
    for direction in [-1, 1] {
        while let Some(next) = split.checked_add_signed(direction)
            && next < width
            && let bits = cost(next)
            && bits < least
        {
            (split, least) = (next, bits);
        }
    }
    let stored_positions = len / STRIDE as u64 * 2 * bit_width(2 * len) as u64;
    (least + stored_positions < len * width as u64).then_some(split)
}

/// Appends the bit vector that has `positions` set, which ascend.
fn append_set_bits(positions: &[u32], out: &mut Vec<u8>) {
    let start = out.len();
    let last = positions[positions.len() - 1] as usize;
    out.resize(start + 8 * (last / 64 + 1), 0);
    let words = out[start..].as_chunks_mut::<8>().0;
    // The word stays in a register, as reading it back would wait for the last store.
    let mut word = 0_u64;
    let mut at = 0;
    for &position in positions {
        let index = position as usize / 64;
        word = select_unpredictable(index == at, word, 0) | 1 << (position % 64);
        (words[index], at) = (word.to_le_bytes(), index);
    }
    out.truncate(start + last / 8 + 1);
}

impl Gef {
    fn find_positions(&mut self, split: usize) {
        let [rises, falls] = &mut self.positions;
        rises.resize(self.offsets.len(), 0);
        falls.resize(self.offsets.len(), 0);
        // The unary codes of a block are shorter than its plain bits, so positions fit 30 bits.
        let high = |offset: u64| (offset >> split) as i32;
        let mut last = high(self.offsets[0]);
        let mut up = 0;
        let mut down = 0;
        for ((rise, fall), &offset) in rises.iter_mut().zip(falls).zip(&self.offsets) {
            let step = high(offset).wrapping_sub(last);
            (*rise, *fall) = (up + step.max(0) as u32, down + (-step).max(0) as u32);
            (last, up, down) = (high(offset), *rise + 1, *fall + 1);
        }
    }
}

impl BlockCodec for Gef {
    const READS_AHEAD: bool = true;

    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let len = values.len();
        let (least, width) = frame(values);
        self.offsets.clear();
        (self.offsets).extend(values.iter().map(|value| value.wrapping_sub(least) as u64));
        let split = best_split(&self.offsets, width);
        let mut first_high = 0;
        let mut rise_bytes = 0;
        let mut position_width = 0;
        if let Some(split) = split {
            self.find_positions(split);
            let [rise, fall] = self.positions.each_ref().map(|all| all[len - 1]);
            (first_high, rise_bytes) = (self.offsets[0] >> split, rise / 8 + 1);
            position_width = bit_width(rise.max(fall).into());
        }
        let low_width = split.unwrap_or(width);
        out.extend(least.to_le_bytes());
        out.extend(first_high.to_le_bytes());
        out.extend(rise_bytes.to_le_bytes());
        out.extend([low_width as u8, position_width as u8]);
        append_bits(out, len * low_width, |writer| {
            let lows = self.offsets.iter().map(|&it| low_bits(it, low_width));
            writer.put_all(lows, low_width);
        })?;
        if split.is_some() {
            let [rises, falls] = &self.positions;
            append_bits(out, len.div_ceil(STRIDE) * 2 * position_width, |writer| {
                for (&rise, &fall) in rises.iter().zip(falls).step_by(STRIDE) {
                    writer.put_all([rise.into(), fall.into()].into_iter(), position_width);
                }
            })?;
            append_set_bits(rises, out);
            append_set_bits(falls, out);
        }
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        Block::new(bytes, out.len()).decode(0, &mut out[..needed], &mut self.strides);
        Ok(())
    }

    #[inline(always)]
    fn get(&mut self, bytes: &[u8], index: usize, scratch: &mut [i64]) -> Result<i64> {
        let block = Block::new(bytes, scratch.len());
        let low = block.low(index);
        let [rise, fall] = block.find(index).unwrap_or_default();
        Ok(block.join(rise.wrapping_sub(fall) as i32, low))
    }

    fn range(
        &mut self,
        bytes: &[u8],
        start: usize,
        out: &mut [i64],
        scratch: &mut [i64],
    ) -> Result<()> {
        Block::new(bytes, scratch.len()).decode(start, out, &mut self.strides);
        Ok(())
    }
}

struct Block<'a> {
    bytes: &'a [u8],
    /// The smallest value plus the high bits of the first.
    base: i64,
    low_width: usize,
    /// Zero if there are only low bits.
    position_width: usize,
    /// Where the stored positions start, in bits, and where the rises and the falls do, in bytes.
    stored_positions: usize,
    vectors: [usize; 2],
}

impl<'a> Block<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], len: usize) -> Self {
        let [words @ .., a, b, c, d, low_width, position_width]: Header = load(bytes, 0);
        let [least, first_high] = bytemuck::must_cast::<_, [_; 2]>(words).map(i64::from_le_bytes);
        let low_width = usize::from(low_width);
        let position_width = usize::from(position_width);
        let stored_positions = size_of::<Header>() + (len * low_width).div_ceil(8);
        let rises = stored_positions + (len.div_ceil(STRIDE) * 2 * position_width).div_ceil(8);
        Self {
            bytes,
            base: least.wrapping_add(first_high << (low_width % 64)),
            low_width,
            position_width,
            stored_positions: 8 * stored_positions,
            vectors: [rises, rises + u32::from_le_bytes([a, b, c, d]) as usize],
        }
    }

    #[inline(always)]
    fn low(&self, index: usize) -> u64 {
        let position = 8 * size_of::<Header>() + index * self.low_width;
        field(self.bytes, position, self.low_width)
    }

    #[inline(always)]
    fn join(&self, high: i32, low: u64) -> i64 {
        let high = i64::from(high) << (self.low_width % 64);
        self.base.wrapping_add(high).wrapping_add_unsigned(low)
    }

    /// The positions of the two set bits of the value at `index`, if the block has high bits.
    #[inline(always)]
    fn find(&self, index: usize) -> Option<[usize; 2]> {
        let width = self.position_width;
        if width == 0 {
            return None;
        }
        let entry = self.stored_positions + index / STRIDE * 2 * width;
        let side = |side: usize| {
            let from = low_bits(peek(self.bytes, entry + side * width), width) as usize;
            let origin = 8 * self.vectors[side];
            select(self.bytes, origin + from, index % STRIDE) - origin
        };
        Some([side(0), side(1)])
    }

    fn decode(&self, start: usize, out: &mut [i64], strides: &mut [Stride; 2]) {
        let mut next = self.find(start);
        for (first, part) in (start..).step_by(STRIDE).zip(out.chunks_mut(STRIDE)) {
            self.unpack_lows(first, part);
            let Some(next) = &mut next else {
                (part.iter_mut()).for_each(|value| *value = self.join(0, *value as u64));
                continue;
            };
            for side in 0..2 {
                let vector = &self.bytes[self.vectors[side]..];
                next[side] = strides[side].fill(vector, next[side], part.len());
            }
            for ((value, rise), fall) in part.iter_mut().zip(&strides[0].0).zip(&strides[1].0) {
                *value = self.join(rise.wrapping_sub(*fall) as i32, *value as u64);
            }
        }
    }

    /// Takes as many fields from each load as it is sure to hold.
    #[inline(always)]
    fn unpack_lows(&self, first: usize, out: &mut [i64]) {
        let done = match self.low_width {
            0..=7 => self.unpack_groups::<8>(first, out),
            8..=14 => self.unpack_groups::<4>(first, out),
            15..=28 => self.unpack_groups::<2>(first, out),
            _ => 0,
        };
        for (index, value) in (first + done..).zip(&mut out[done..]) {
            *value = self.low(index) as i64;
        }
    }

    #[inline(always)]
    fn unpack_groups<const N: usize>(&self, first: usize, out: &mut [i64]) -> usize {
        let width = self.low_width;
        let groups = out.as_chunks_mut::<N>().0;
        let mask = low_bits(u64::MAX, width);
        let mut position = 8 * size_of::<Header>() + first * width;
        for group in groups.iter_mut() {
            let word = peek(self.bytes, position);
            *group = std::array::from_fn(|field| (word >> (field * width % 64) & mask) as i64);
            position += N * width;
        }
        groups.len() * N
    }
}

/// The position of the set bit that has `rank` others before it, counting from bit `from`.
#[inline(always)]
fn select(bytes: &[u8], from: usize, mut rank: usize) -> usize {
    let mut at = from / 8;
    let mut word = u64::from_le_bytes(load(bytes, at)) & u64::MAX << (from % 8);
    while let Some(rest) = rank.checked_sub(word.count_ones() as usize) {
        (rank, at) = (rest, at + 8);
        word = u64::from_le_bytes(load(&bytes[at..], 0));
    }
    8 * at + select_in_word(word, rank)
}

#[inline(always)]
fn select_in_word(word: u64, rank: usize) -> usize {
    // AMD's CPUs before Zen 3, which have SSE4a but no VAES, take hundreds of cycles to deposit bits.
    #[cfg(all(target_arch = "x86_64", target_feature = "bmi2"))]
    if cfg!(any(not(target_feature = "sse4a"), target_feature = "vaes")) {
        #[allow(unsafe_code)]
        // SAFETY: the build targets a CPU that has BMI2.
        return unsafe { std::arch::x86_64::_pdep_u64(1 << rank, word) }.trailing_zeros() as usize;
    }
    select_by_halving(word, rank)
}

#[inline(always)]
fn select_by_halving(word: u64, mut rank: usize) -> usize {
    let mut position = 0;
    for half in [32, 16, 8] {
        let below = low_bits(word >> position, half).count_ones() as usize;
        let beyond = (position + half, rank.wrapping_sub(below));
        (position, rank) = select_unpredictable(rank >= below, beyond, (position, rank));
    }
    position + SET_BITS[usize::from((word >> position) as u8)][rank % 8] as usize
}

/// The positions of the set bits of each byte.
static SET_BITS: [[u32; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut byte = 0_usize;
    while byte < 256 {
        let mut rest = byte;
        let mut count = 0;
        while rest != 0 {
            table[byte][count] = rest.trailing_zeros();
            (rest, count) = (rest & (rest - 1), count + 1);
        }
        byte += 1;
    }
    table
};

/// Positions of set bits, with room for a word more than was asked for.
struct Stride([u32; STRIDE + 64]);

impl Default for Stride {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Stride {
    /// Finds `count` set bits from bit `from` on, and returns the position after the last.
    #[inline(always)]
    fn fill(&mut self, vector: &[u8], from: usize, count: usize) -> usize {
        let mut at = from / 8;
        let mut found = 0;
        let mut mask = u64::MAX << (from % 8);
        while found < count.min(STRIDE) {
            let word = u64::from_le_bytes(load(&vector[at..], 0)) & mask;
            for byte in word.to_le_bytes() {
                let positions = SET_BITS[usize::from(byte)].map(|bit| 8 * at as u32 + bit);
                self.0[found..found + 8].copy_from_slice(&positions);
                (found, at) = (found + byte.count_ones() as usize, at + 1);
            }
            mask = u64::MAX;
        }
        self.0[count - 1] as usize + 1
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn both_selections_in_a_word_match_a_scan() {
        let rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for word in rng.random_iter().take(200).chain([1, 1 << 63, u64::MAX]) {
            for (rank, bit) in (0..64).filter(|bit| word >> bit & 1 == 1).enumerate() {
                assert_eq!(select_in_word(word, rank), bit);
                assert_eq!(select_by_halving(word, rank), bit);
            }
        }
    }
}
