//! FastLanes vectors, whose lanes are as wide as their values: safe calls to the crate, and the
//! reads that it lacks. A vector of `width`-bit values takes `128 × width` bytes.
#![allow(unsafe_code)]

use std::borrow::Cow;

use anyhow::{Context, Result};
use bytemuck::{Pod, cast, cast_slice, cast_slice_mut, pod_read_unaligned};
use fastlanes::{BitPacking, FL_ORDER, FastLanes, FoR};

use crate::Number;
use crate::bits::bit_width;

/// Values in a FastLanes vector.
pub(crate) const VECTOR_LEN: usize = 1024;
/// Bytes that a packed vector takes for each bit of width.
pub(crate) const BYTES_PER_BIT: usize = VECTOR_LEN / 8;
/// This many consecutive values lie side by side in one row of a vector, each in a word of its own.
const GROUP_LEN: usize = 16;
const GROUPS: usize = VECTOR_LEN / GROUP_LEN;

/// An integer that can be packed.
pub(crate) trait Lane: Number + Ord {
    type Word: FoR + Pod + Into<u64>;

    /// The first word of each group's lanes, and the group's row.
    const PLACES: [[u8; 2]; GROUPS] = {
        let mut places = [[0; 2]; GROUPS];
        let mut group = 0;
        while group < GROUPS {
            let lane = group * GROUP_LEN % Self::Word::LANES;
            let row = FL_ORDER[group % 8 - lane / GROUP_LEN] * 8 + group / 8;
            places[group] = [lane as u8, row as u8];
            group += 1;
        }
        places
    };

    /// The sum wraps.
    #[inline(always)]
    fn plus(self, offset: Self::Word) -> Self {
        Self::narrow(self.widen().wrapping_add_unsigned(offset.into()))
    }
}

macro_rules! lanes {
    ($($type:ty: $word:ty),*) => {$(
        impl Lane for $type {
            type Word = $word;
        }
    )*};
}

lanes!(i8: u8, u8: u8, i16: u16, u16: u16, i32: u32, u32: u32, i64: u64);

/// Packed vectors, and whatever a codec keeps between them.
pub(crate) type Words<'a, T = i64> = Cow<'a, [<T as Lane>::Word]>;

/// The words of a packed vector.
pub(crate) const fn packed_len<T: Lane>(width: usize) -> usize {
    T::Word::LANES * width
}

/// A vector on cache-line boundaries.
#[repr(align(64))]
pub(crate) struct Vector<T = i64>(pub [T; VECTOR_LEN]);

impl<T: Number> Default for Vector<T> {
    fn default() -> Self {
        Self([T::default(); VECTOR_LEN])
    }
}

/// The smallest of some values, and the bits that the largest difference from it takes.
#[inline]
pub(crate) fn frame<T: Lane>(values: &[T]) -> (T, usize) {
    let ends = (values[0], values[0]);
    let (min, max) =
        (values.iter()).fold(ends, |(min, max), &value| (min.min(value), max.max(value)));
    (min, bit_width(max.widen().wrapping_sub(min.widen()) as u64))
}

/// Buffers for packing vectors.
#[derive(Default)]
pub(crate) struct Packer<T: Lane = i64> {
    offsets: Vector<T>,
    packed: Vector<T>,
}

impl<T: Lane> Packer<T> {
    /// Appends the differences of up to a vector of `values` from `base`, padded with zeros.
    pub fn append(&mut self, values: &[T], base: T, width: usize, out: &mut Vec<u8>) {
        for (offset, value) in self.offsets.0.iter_mut().zip(values) {
            *offset = T::narrow(value.widen().wrapping_sub(base.widen()));
        }
        self.offsets.0[values.len()..].fill(T::default());
        let packed = cast_slice_mut(&mut self.packed.0[..packed_len::<T>(width)]);
        // SAFETY: the input is one vector, and the output has the length for `width`.
        unsafe { T::Word::unchecked_pack(width, cast_slice(&self.offsets.0), packed) };
        out.extend_from_slice(cast_slice(packed));
    }
}

/// Unpacks the vector at the start of `words` and adds `base`, in one pass.
#[inline]
pub(crate) fn unpack<T: Lane>(words: &[T::Word], width: usize, base: T, out: &mut [T; VECTOR_LEN]) {
    let packed = &words[..packed_len::<T>(width)];
    // SAFETY: the input has the length for `width`, and the output is one vector. A width above
    // the word's panics.
    unsafe { T::Word::unchecked_unfor_pack(width, packed, cast(base), cast_slice_mut(out)) }
}

/// Lanes as wide as a float.
pub(crate) trait FloatLane: Lane {
    /// Unpacks the vector at the start of `words`, and writes each field through `convert` while it
    /// is still in a register. Like the crate, it has a loop for each width, whose shifts are constants.
    fn unpack_with(
        words: &[Self::Word],
        width: usize,
        out: &mut [Self; VECTOR_LEN],
        convert: impl Fn(Self::Word) -> Self,
    );
}

// The crate's macro takes a closure of its own with `$` in it, which only an argument can supply.
macro_rules! float_lane {
    ($type:ty, $word:ident, $fraction_bits:tt, $dollar:tt) => {
        impl FloatLane for $type {
            #[inline]
            fn unpack_with(
                words: &[$word],
                width: usize,
                out: &mut [Self; VECTOR_LEN],
                convert: impl Fn($word) -> Self,
            ) {
                #[inline(never)]
                fn of_width<const WIDTH: usize>(
                    words: &[$word],
                    out: &mut [$type; VECTOR_LEN],
                    convert: impl Fn($word) -> $type,
                ) {
                    let packed = &words[..packed_len::<$type>(WIDTH)];
                    for lane in 0..$word::LANES {
                        fastlanes::unpack!($word, WIDTH, packed, lane, |$dollar index, $dollar field| {
                            out[$dollar index] = convert($dollar field);
                        });
                    }
                }
                seq_macro::seq!(WIDTH in 1..=$fraction_bits {
                    match width {
                        #(WIDTH => of_width::<WIDTH>(words, out, convert),)*
                        // The one caller has no wider fields, and a constant vector needs no loop of its own.
                        _ => unpack_part_with(words, width, 0, out, convert),
                    }
                });
            }
        }
    };
}

float_lane!(i64, u64, 52, $);
float_lane!(i32, u32, 23, $);

/// Where the fields of `group` start, in a vector at word `first`: the first of their words, the
/// first of the words in which they end, and the bit in the former.
#[inline(always)]
fn locate<T: Lane>(first: usize, group: usize, width: usize) -> (usize, usize, usize) {
    let [lane, row] = T::PLACES[group % GROUPS].map(usize::from);
    let (lanes, bits) = (T::Word::LANES, T::Word::T);
    let bit = row * width;
    // The widest words have one group to a row.
    let low = first + bit / bits * lanes + if lanes == GROUP_LEN { 0 } else { lane };
    let high = low + lanes * usize::from(bit % bits + width > bits);
    (low, high, bit % bits)
}

/// A word's worth of bits from `shift` on. `high` is the lane's next word, or `low` again where the
/// field ends in `low`, so that no case needs a branch.
#[inline(always)]
fn join<W: FastLanes>(low: W, high: W, shift: usize) -> W {
    low >> shift | high << (shift.wrapping_neg() % W::T)
}

/// A word with its low `width` bits set.
#[inline(always)]
pub(crate) fn mask<T: Lane>(width: usize) -> T::Word {
    // One load is quicker than a shift that must allow for a width of 64.
    static MASKS: [u64; 256] = {
        let (mut masks, mut width) = ([0; 256], 0);
        while width < masks.len() {
            masks[width] = !u64::MAX.unbounded_shl(width as u32);
            width += 1;
        }
        masks
    };
    cast(T::narrow(MASKS[width % MASKS.len()] as i64))
}

/// The field at `index` of the vector that starts `position` words into `words`. The crate's own
/// `unpack_single` jumps on the width, which the CPU mispredicts where widths differ.
#[inline(always)]
pub(crate) fn field<T: Lane>(
    words: &[T::Word],
    position: usize,
    width: usize,
    index: usize,
) -> T::Word {
    let (low, high, shift) = locate::<T>(position + index % GROUP_LEN, index / GROUP_LEN, width);
    // A vector of width 0 has no words. It reads whatever follows it, and keeps none of the bits.
    let Some(&high) = words.get(high) else {
        return mask::<T>(0);
    };
    // SAFETY: the first word lies no further on than the second.
    let low = unsafe { *words.get_unchecked(low) };
    join(low, high, shift) & mask::<T>(width)
}

/// Like [`FloatLane::unpack_with`], for the fields from `skip` on. Only the rows that hold them are read.
#[inline(always)]
pub(crate) fn unpack_part_with<T: Lane>(
    words: &[T::Word],
    width: usize,
    skip: usize,
    part: &mut [T],
    convert: impl Fn(T::Word) -> T,
) {
    if width == 0 {
        return part.fill(convert(mask::<T>(0)));
    }
    let lines = words[..packed_len::<T>(width)].as_chunks().0;
    let (head, rest) = part.split_at_mut(part.len().min(skip.wrapping_neg() % GROUP_LEN));
    let (groups, tail) = rest.as_chunks_mut();
    let first = skip.div_ceil(GROUP_LEN);
    for (start, edge) in [(skip, head), ((first + groups.len()) * GROUP_LEN, tail)] {
        if !edge.is_empty() {
            let group = unpack_group(lines, width, start / GROUP_LEN, &convert);
            edge.copy_from_slice(&group[start % GROUP_LEN..][..edge.len()]);
        }
    }
    for (group, out) in (first..).zip(groups) {
        *out = unpack_group(lines, width, group, &convert);
    }
}

/// The wrapping sum of `count` fields from `skip` on, which is a multiple of [`GROUP_LEN`]. It masks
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
    let lines = words[..packed_len::<i64>(width)].as_chunks().0;
    let masks = &const { [[-1_i64; MOST], [0; MOST]] }.as_flattened()[MOST - count..][..MOST];
    let mut sums = [0_i64; GROUP_LEN];
    for (group, masks) in masks.as_chunks::<GROUP_LEN>().0.iter().enumerate() {
        let fields = unpack_group(lines, width, skip / GROUP_LEN + group, |field| field as i64);
        for lane in 0..GROUP_LEN {
            sums[lane] = sums[lane].wrapping_add(fields[lane] & masks[lane]);
        }
    }
    sums.into_iter().fold(0, i64::wrapping_add)
}

/// `lines` are the words of a vector whose width is not 0. The compiler makes each line a few
/// vector registers.
#[inline(always)]
fn unpack_group<T: Lane>(
    lines: &[[T::Word; GROUP_LEN]],
    width: usize,
    group: usize,
    convert: impl Fn(T::Word) -> T,
) -> [T; GROUP_LEN] {
    let (low, high, shift) = locate::<T>(0, group, width);
    let mask = mask::<T>(width);
    let low = &lines[low / GROUP_LEN];
    let high = &lines[high / GROUP_LEN];
    let mut out = [T::default(); GROUP_LEN];
    for lane in 0..GROUP_LEN {
        out[lane] = convert(join(low[lane], high[lane], shift) & mask);
    }
    out
}

/// Splits `bytes` into words and the `N`-byte headers that follow them, one for each vector of
/// `len` values. The words run on into the headers, so that [`field`] finds some after a last
/// vector of width 0.
pub(crate) fn split_headers<T: Lane, const N: usize>(
    bytes: &[u8],
    len: usize,
) -> Result<(Words<'_, T>, &[[u8; N]])> {
    let end = bytes
        .len()
        .checked_sub(N * len.div_ceil(VECTOR_LEN))
        .context("the vector headers are cut short")?;
    Ok((whole_words(bytes), bytes[end..].as_chunks().0))
}

/// They stay in place if they are aligned, as an allocation's are.
pub(crate) fn whole_words<W: Pod>(bytes: &[u8]) -> Cow<'_, [W]> {
    let whole = &bytes[..bytes.len() - bytes.len() % size_of::<W>()];
    let copied = |_| {
        whole
            .chunks(size_of::<W>())
            .map(pod_read_unaligned)
            .collect()
    };
    bytemuck::try_cast_slice(whole).map_or_else(copied, Cow::Borrowed)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::bits::low_bits;

    /// Packs random fields of each width, and checks the ways to read them. `more` checks others.
    fn check<T: Lane>(more: impl Fn(&[T::Word], usize, &[T; VECTOR_LEN])) {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for width in 0..=T::Word::T {
            let values = [(); VECTOR_LEN].map(|()| T::narrow(low_bits(rng.random(), width) as i64));
            let mut bytes = Vec::new();
            Packer::default().append(&values, T::default(), width, &mut bytes);
            let (words, _) = split_headers::<T, 1>(&bytes, 0).unwrap();
            for (index, &value) in values.iter().enumerate() {
                assert_eq!(
                    cast::<_, T>(field::<T>(&words, 0, width, index)),
                    value,
                    "{width}"
                );
            }
            for (skip, len) in [(0, 1024), (0, 5), (3, 5), (15, 2), (7, 100), (1000, 24)] {
                let mut part = vec![T::narrow(-1); len];
                unpack_part_with(&words, width, skip, &mut part, cast);
                assert_eq!(part, values[skip..skip + len], "{width}");
            }
            more(&words, width, &values);
        }
    }

    fn check_whole<T: FloatLane>(words: &[T::Word], width: usize, values: &[T; VECTOR_LEN]) {
        let mut whole = [T::narrow(-1); VECTOR_LEN];
        T::unpack_with(words, width, &mut whole, cast);
        assert_eq!(&whole, values, "{width}");
    }

    #[test]
    fn fields_and_parts_are_what_the_crate_packed() {
        check::<u8>(|_, _, _| ());
        check::<i16>(|_, _, _| ());
        check::<i32>(check_whole);
        check::<i64>(|words, width, values| {
            check_whole(words, width, values);
            for count in [1, 17, 64] {
                let expected =
                    (values[128..128 + count].iter().copied()).fold(0, i64::wrapping_add);
                assert_eq!(sum::<64>(words, width, 128, count), expected, "{width}");
            }
        });
    }
}
