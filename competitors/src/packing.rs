//! FastLanes vectors with 64-bit lanes: safe calls to the crate, and the reads that it lacks. A
//! vector of `width`-bit values takes `16 × width` words.
#![allow(unsafe_code)]

use std::borrow::Cow;

use anyhow::{Context, Result};
use fastlanes::{BitPacking, FL_ORDER, FastLanes, FoR};

use crate::bits::{bit_width, low_bits};

/// Values in a FastLanes vector.
pub(crate) const VECTOR_LEN: usize = 1024;
/// Words that a packed vector takes for each bit of width.
pub(crate) const WORDS_PER_BIT: usize = VECTOR_LEN / 64;
/// A row of a vector is this many values side by side, each in a word of its own.
const LANES: usize = u64::LANES;
/// Runs of [`LANES`] consecutive values in a vector. Each is one row.
const GROUPS: usize = VECTOR_LEN / LANES;

/// Packed vectors, and whatever a codec keeps between them.
pub(crate) type Words<'a> = Cow<'a, [u64]>;

/// A vector on cache-line boundaries.
#[repr(align(64))]
pub(crate) struct Vector(pub [i64; VECTOR_LEN]);

impl Default for Vector {
    fn default() -> Self {
        Self([0; VECTOR_LEN])
    }
}

/// The smallest value, and the bits that the largest difference from it takes.
#[inline]
pub(crate) fn frame(values: &[i64]) -> (i64, usize) {
    let (min, max) = values
        .iter()
        .fold((i64::MAX, i64::MIN), |(min, max), &value| {
            (min.min(value), max.max(value))
        });
    (min, bit_width(max.wrapping_sub(min) as u64))
}

/// Buffers for packing vectors.
#[derive(Default)]
pub(crate) struct Packer {
    offsets: Vector,
    packed: Vector,
}

impl Packer {
    /// Appends the differences of up to a vector of `values` from `base`, padded with zeros.
    pub fn append(&mut self, values: &[i64], base: i64, width: usize, out: &mut Vec<u8>) {
        for (offset, value) in self.offsets.0.iter_mut().zip(values) {
            *offset = value.wrapping_sub(base);
        }
        self.offsets.0[values.len()..].fill(0);
        let packed: &mut [u64] =
            bytemuck::cast_slice_mut(&mut self.packed.0[..WORDS_PER_BIT * width]);
        // SAFETY: the input is one vector, and the output has the length for `width`.
        unsafe { u64::unchecked_pack(width, bytemuck::cast_slice(&self.offsets.0), packed) };
        out.extend_from_slice(bytemuck::cast_slice(packed));
    }
}

/// Unpacks the vector at the start of `words` and adds `base`, in one pass.
#[inline]
pub(crate) fn unpack(words: &[u64], width: usize, base: i64, out: &mut [i64; VECTOR_LEN]) {
    let packed = &words[..WORDS_PER_BIT * width];
    // SAFETY: the input has the length for `width`, and the output is one vector. A width above 64 panics.
    unsafe { u64::unchecked_unfor_pack(width, packed, base as u64, bytemuck::cast_slice_mut(out)) }
}

/// Unpacks the vector at the start of `words`, and writes each field through `convert` while it is
/// still in a register. Like the crate, it has a loop for each width, whose shifts are constants.
#[inline]
pub(crate) fn unpack_with(
    words: &[u64],
    width: usize,
    out: &mut [i64; VECTOR_LEN],
    convert: impl Fn(u64) -> i64,
) {
    #[inline(never)]
    fn of_width<const WIDTH: usize>(
        words: &[u64],
        out: &mut [i64; VECTOR_LEN],
        convert: impl Fn(u64) -> i64,
    ) {
        let packed = &words[..WORDS_PER_BIT * WIDTH];
        for lane in 0..LANES {
            fastlanes::unpack!(u64, WIDTH, packed, lane, |$index, $field| {
                out[$index] = convert($field);
            });
        }
    }
    seq_macro::seq!(WIDTH in 1..=52 {
        match width {
            #(WIDTH => of_width::<WIDTH>(words, out, convert),)*
            // The one caller has no wider fields, and a constant vector needs no loop of its own.
            _ => unpack_part_with(words, width, 0, out, convert),
        }
    });
}

/// The first bit, within each lane, of the row that holds the values from `LANES × group` on.
#[inline(always)]
fn first_bit(group: usize, width: usize) -> usize {
    /// FastLanes stores the groups of a vector in this order.
    const ROWS: [u8; GROUPS] = {
        let mut rows = [0; GROUPS];
        let mut group = 0;
        while group < GROUPS {
            rows[group] = (FL_ORDER[group % 8] * 8 + group / 8) as u8;
            group += 1;
        }
        rows
    };
    usize::from(ROWS[group % GROUPS]) * width
}

/// The 64 bits from `shift` on, which is under 64. `high` is the lane's next word, or `low` again
/// where the field ends in `low`, so that no case needs a branch.
#[inline(always)]
fn join(low: u64, high: u64, shift: usize) -> u64 {
    low >> shift | high << (shift.wrapping_neg() % 64)
}

/// The field at `index` of the vector that starts `position` words into `words`. The crate's own
/// `unpack_single` jumps on the width, which the CPU mispredicts where widths differ.
#[inline(always)]
pub(crate) fn field(words: &[u64], position: usize, width: usize, index: usize) -> u64 {
    let bit = first_bit(index / LANES, width);
    let low = position + bit / 64 * LANES + index % LANES;
    let high = low + LANES * usize::from(bit % 64 + width > 64);
    // A vector of width 0 has no words. It reads whatever follows it, and keeps none of the bits.
    match (words.get(low), words.get(high)) {
        (Some(&low), Some(&high)) => low_bits(join(low, high, bit % 64), width),
        _ => 0,
    }
}

/// Like [`unpack_with`], for the fields from `skip` on. Only the rows that hold them are read.
#[inline(always)]
pub(crate) fn unpack_part_with(
    words: &[u64],
    width: usize,
    skip: usize,
    part: &mut [i64],
    convert: impl Fn(u64) -> i64,
) {
    if width == 0 {
        return part.fill(convert(0));
    }
    let lines = words[..WORDS_PER_BIT * width].as_chunks::<LANES>().0;
    let (head, rest) = part.split_at_mut(part.len().min(skip.wrapping_neg() % LANES));
    let (groups, tail) = rest.as_chunks_mut();
    let first = skip.div_ceil(LANES);
    for (start, edge) in [(skip, head), ((first + groups.len()) * LANES, tail)] {
        if !edge.is_empty() {
            let group = unpack_group(lines, width, start / LANES, &convert);
            edge.copy_from_slice(&group[start % LANES..][..edge.len()]);
        }
    }
    for (group, out) in (first..).zip(groups) {
        *out = unpack_group(lines, width, group, &convert);
    }
}

/// The wrapping sum of `count` fields from `skip` on, which is a multiple of [`LANES`]. It masks
/// `MOST` fields, which is faster than a loop whose length the CPU cannot foresee.
#[inline(always)]
pub(crate) fn sum<const MOST: usize>(
    words: &[u64],
    width: usize,
    skip: usize,
    count: usize,
) -> i64 {
    if width == 0 {
        return 0;
    }
    let lines = words[..WORDS_PER_BIT * width].as_chunks::<LANES>().0;
    let masks = &const { [[-1_i64; MOST], [0; MOST]] }.as_flattened()[MOST - count..][..MOST];
    let mut sums = [0_i64; LANES];
    for (group, masks) in masks.as_chunks::<LANES>().0.iter().enumerate() {
        let fields = unpack_group(lines, width, skip / LANES + group, |field| field as i64);
        for lane in 0..LANES {
            sums[lane] = sums[lane].wrapping_add(fields[lane] & masks[lane]);
        }
    }
    sums.into_iter().fold(0, i64::wrapping_add)
}

/// `lines` are the words of a vector whose width is not 0. The compiler makes each line one or two
/// vector registers.
#[inline(always)]
fn unpack_group(
    lines: &[[u64; LANES]],
    width: usize,
    group: usize,
    convert: impl Fn(u64) -> i64,
) -> [i64; LANES] {
    let bit = first_bit(group, width);
    let mask = low_bits(u64::MAX, width);
    let low = &lines[bit / 64];
    let high = &lines[(bit + width - 1) / 64];
    let mut out = [0; LANES];
    for lane in 0..LANES {
        out[lane] = convert(join(low[lane], high[lane], bit % 64) & mask);
    }
    out
}

/// Splits `bytes` into words and the `N`-byte headers that follow them, one for each vector of
/// `len` values. The words stay in place if they are aligned, as an allocation's are. They run
/// on into the headers, so that [`field`] finds some after a last vector of width 0.
pub(crate) fn split_headers<const N: usize>(
    bytes: &[u8],
    len: usize,
) -> Result<(Words<'_>, &[[u8; N]])> {
    let end = bytes
        .len()
        .checked_sub(N * len.div_ceil(VECTOR_LEN))
        .context("the vector headers are cut short")?;
    let words = bytes.as_chunks::<8>().0;
    let words = bytemuck::try_cast_slice(words).map_or_else(
        |_| words.iter().copied().map(u64::from_ne_bytes).collect(),
        Cow::Borrowed,
    );
    Ok((words, bytes[end..].as_chunks().0))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn fields_and_parts_are_what_the_crate_packed() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for width in 0..=64 {
            let values = [(); VECTOR_LEN].map(|()| low_bits(rng.random(), width) as i64);
            let mut bytes = Vec::new();
            Packer::default().append(&values, 0, width, &mut bytes);
            let (words, _) = split_headers::<1>(&bytes, 0).unwrap();
            for (index, &value) in values.iter().enumerate() {
                assert_eq!(field(&words, 0, width, index) as i64, value, "{width}");
            }
            for count in [1, 17, 64] {
                let expected = values[128..128 + count]
                    .iter()
                    .copied()
                    .fold(0, i64::wrapping_add);
                assert_eq!(sum::<64>(&words, width, 128, count), expected, "{width}");
            }
            let mut whole = [-1; VECTOR_LEN];
            unpack_with(&words, width, &mut whole, |field| field as i64);
            assert_eq!(whole, values, "{width}");
            for (skip, len) in [(0, 1024), (0, 5), (3, 5), (15, 2), (7, 100), (1000, 24)] {
                let mut part = vec![-1; len];
                unpack_part_with(&words, width, skip, &mut part, |field| field as i64);
                assert_eq!(part, values[skip..skip + len], "{width}");
            }
        }
    }
}
