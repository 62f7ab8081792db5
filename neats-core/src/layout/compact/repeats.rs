//! Streams that store only their marked integers, because the others repeat something.

use std::ops::Range;

use crate::bits::by_falling_count;
use crate::cursor::{push_signed_varint, push_varint};
use crate::kernels::compact::GROUP;
use crate::kernels::simd::{Filler, Finish, Prefetch, Simd, WINDOW_VALUES};
use crate::layout::marks::{BoxedMarks, spread, write_marks};
use crate::layout::stream::{
    BoxedStream, Breakdown, CHUNK, Encoded, Kind, Scan, Stream, aligned_chunks,
};
use crate::malformed::{Checked, Malformed};

/// Integers, and differences between neighbours, that are looked at for a common one.
const SAMPLE: usize = 256;
/// A repeat is worth a try if one sampled integer in this many is one.
const LEAST_SHARE: usize = 10;

/// Integers in which the repeats of a long stream are counted.
const MEASURED: usize = 1 << 14;

/// A chunk is filled from a list of its marks, and not from their bits, if it stores at most this
/// many integers, and at most one in this many.
const FEW_STORED: usize = 160;
const FEW_SHARE: usize = 12;

/// What an integer without a mark is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repeat {
    /// The one before it, plus a trend: a held reading, or a clock between two gaps. Stored
    /// integers have the trend taken out, and the first is stored though it has no mark.
    Previous { trend: i64 },
    /// Always the same: a dry hour, a night, a sentinel.
    Usual(i64),
}

impl Repeat {
    /// The repeats that a sample of at least two integers shows.
    pub(super) fn likely(integers: &[i64]) -> impl Iterator<Item = Self> {
        // An odd stride does not fall in step with periods of a power of two.
        let pairs = integers.windows(2).step_by((integers.len() / SAMPLE) | 1);
        let deltas = pairs.clone().map(|pair| pair[1].wrapping_sub(pair[0]));
        let deltas = common(deltas.collect());
        let usual = common(pairs.map(|pair| pair[0]).collect());
        let usual = usual.into_iter().take(1).map(Self::Usual);
        let trend = deltas.first().copied().filter(|&delta| delta != 0);
        let trends = deltas.contains(&0).then_some(0).into_iter().chain(trend);
        usual.chain(trends.map(|trend| Self::Previous { trend }))
    }

    /// About how many integers would be stored, and the fewest bytes that their marks could take.
    #[inline(always)]
    pub(super) fn measure(self, integers: &[i64]) -> (usize, usize) {
        let mut marked = 0_u32;
        let mut switches = 0_u32;
        let mut count = |first: bool, second: bool| {
            marked += u32::from(second);
            switches += u32::from(first != second);
        };
        let len = integers.len();
        let stride = (len / MEASURED) | 1;
        for piece in integers.chunks(MEASURED / 64).step_by(stride) {
            match self {
                Self::Usual(usual) => piece
                    .array_windows()
                    .for_each(|&[a, b]| count(a != usual, b != usual)),
                Self::Previous { trend } => piece.array_windows().for_each(|&[a, b, c]| {
                    count(b.wrapping_sub(a) != trend, c.wrapping_sub(b) != trend)
                }),
            }
        }
        let marked = len.min(marked as usize * stride);
        let listed = marked.min(len - marked).min(switches as usize * stride);
        (marked, listed.min(len / 8))
    }

    /// Takes the repeats out of integers that lie on no line, and has `write` store the rest.
    pub(super) fn encode(
        self,
        integers: &[i64],
        write: impl FnOnce(&[i64]) -> Option<Encoded>,
    ) -> Option<Encoded> {
        let mut positions = vec![0; integers.len() + 1];
        let mut marked = 0;
        let mut before = integers[0];
        for (position, &integer) in (0..).zip(integers) {
            positions[marked] = position;
            marked += usize::from(match self {
                Self::Previous { trend } => position > 0 && integer != before.wrapping_add(trend),
                Self::Usual(usual) => integer != usual,
            });
            before = integer;
        }
        positions.truncate(marked);
        let (kind, parameter, first, trend) = match self {
            Self::Previous { trend } => (Kind::Runs, trend, Some(&0), trend),
            Self::Usual(usual) => (Kind::Sparse, usual, None, 0),
        };
        let detrended = |&position: &u32| {
            integers[position as usize].wrapping_sub(trend.wrapping_mul(position.into()))
        };
        let mut header = Encoded::of(kind);
        push_signed_varint(&mut header.bytes, parameter);
        push_varint(&mut header.bytes, marked as u64);
        let stored = Vec::from_iter(first.into_iter().chain(&positions).map(detrended));
        let encoded = header.followed_by(write(&stored)?);
        Some(encoded.followed_by(write_marks(&positions, integers.len()).into()))
    }
}

/// The numbers that make up a good share of a sample, commonest first.
fn common(mut sample: Vec<i64>) -> Vec<i64> {
    sample.sort_unstable();
    let is_common = |equal: &&[i64]| equal.len() * LEAST_SHARE >= sample.len() && equal.len() > 1;
    let common = sample.chunk_by(i64::eq).filter(is_common);
    let (numbers, counts): (Vec<_>, Vec<_>) = common.map(|equal| (equal[0], equal.len())).unzip();
    let order = by_falling_count(&counts);
    order.into_iter().map(|place| numbers[place]).collect()
}

pub(crate) struct Repeats<'a, S> {
    pub repeat: Repeat,
    pub stored: BoxedStream<'a>,
    pub marks: BoxedMarks<'a>,
    pub len: usize,
    pub simd: S,
}

impl<S: Simd> Repeats<'_, S> {
    /// Decodes a chunk's stored integers into its end, and spreads them over it.
    #[inline(always)]
    fn decode_chunk(
        &self,
        start: usize,
        chunk: &mut [i64],
        finish: Finish,
        scan: &mut Scan,
    ) -> Checked {
        let simd = self.simd;
        let range = start..start + chunk.len();
        let (mut first, mut stored) = self.marks.split(range.clone()).ok_or(Malformed::Marks)?;
        let (filler, trend) = match self.repeat {
            Repeat::Usual(usual) => (Filler::Value(finish.of(simd, usual)), 0),
            Repeat::Previous { trend } => {
                // The chunk starts with a stored integer, whether or not a run starts there.
                let is_marked = self.marks.rank(start).ok_or(Malformed::Marks)?.is_marked;
                first += usize::from(is_marked);
                stored += usize::from(!is_marked);
                (Filler::Previous, trend)
            }
        };
        if stored <= FEW_STORED && stored * FEW_SHARE <= chunk.len() {
            return self.fill_chunk(start, chunk, first..first + stored, finish, scan);
        }
        let (early, late) = if trend == 0 {
            (finish, Finish::Integers)
        } else {
            (Finish::Integers, finish)
        };
        let end = chunk.len().checked_sub(stored).ok_or(Malformed::Marks)?;
        if stored > 0 {
            self.stored.decode(first, &mut chunk[end..], early, scan)?;
        }
        let sources = |mut bits: [u64; _], at: usize| {
            if at == start && matches!(filler, Filler::Previous) {
                bits[at % WINDOW_VALUES / 64] |= 1 << (at % 64);
            }
            bits
        };
        spread(
            &*self.marks,
            range,
            stored,
            sources,
            #[inline(always)]
            |window| simd.expand(chunk, window, filler),
        )
        .ok_or(Malformed::Marks)?;
        if trend != 0 {
            for (position, integer) in (start as i64..).zip(&mut *chunk) {
                *integer = integer.wrapping_add(trend.wrapping_mul(position));
            }
        }
        late.apply(simd, chunk);
        Ok(())
    }

    /// Writes the repeats with plain stores, and the few stored integers between them.
    #[inline(always)]
    fn fill_chunk(
        &self,
        start: usize,
        chunk: &mut [i64],
        stored: Range<usize>,
        finish: Finish,
        scan: &mut Scan,
    ) -> Checked {
        let mut values = [0; FEW_STORED];
        let end = start + chunk.len();
        let values = &mut values[..stored.len()];
        let has_trend = matches!(self.repeat, Repeat::Previous { trend } if trend != 0);
        let early = if has_trend { Finish::Integers } else { finish };
        if !values.is_empty() {
            self.stored.decode(stored.start, values, early, scan)?;
        }
        let positions = &mut scan.positions;
        positions.clear();
        match self.repeat {
            Repeat::Usual(usual) => {
                self.marks
                    .positions(start..end, positions)
                    .ok_or(Malformed::Marks)?;
                chunk.fill(finish.of(self.simd, usual));
                for (&position, &value) in positions.iter().zip(&*values) {
                    *chunk
                        .get_mut((position as usize).wrapping_sub(start))
                        .ok_or(Malformed::Marks)? = value;
                }
            }
            Repeat::Previous { trend } => {
                self.marks
                    .positions(start + 1..end, positions)
                    .ok_or(Malformed::Marks)?;
                positions.push(end as u32);
                let mut from = start;
                for (&to, &value) in positions.iter().zip(&*values) {
                    let len = (to as usize)
                        .checked_sub(from)
                        .filter(|_| to as usize <= end)
                        .ok_or(Malformed::Marks)?;
                    let first = value.wrapping_add(trend.wrapping_mul(from as i64));
                    fill_ramp(&mut chunk[from - start..], len, first, trend);
                    from = to as usize;
                }
                if has_trend {
                    finish.apply(self.simd, chunk);
                }
            }
        }
        Ok(())
    }
}

/// Fills the first `len` of `out` with a line, and may overwrite some after them.
#[inline(always)]
fn fill_ramp(out: &mut [i64], len: usize, first: i64, delta: i64) {
    const AT_ONCE: usize = 2 * GROUP;
    let mut line: [i64; AT_ONCE] =
        std::array::from_fn(|place| first.wrapping_add(delta.wrapping_mul(place as i64)));
    let (whole, rest) = out.as_chunks_mut::<AT_ONCE>();
    let reaches_rest = len > whole.len() * AT_ONCE;
    for values in whole.iter_mut().take(len.div_ceil(AT_ONCE)) {
        *values = line;
        for value in &mut line {
            *value = value.wrapping_add(delta.wrapping_mul(AT_ONCE as i64));
        }
        // Keeps the compiler from vectorising across rounds.
        std::hint::black_box(());
    }
    if reaches_rest {
        for (place, value) in (len / AT_ONCE * AT_ONCE..).zip(rest) {
            *value = first.wrapping_add(delta.wrapping_mul(place as i64));
        }
    }
}

impl<S: Simd> Stream for Repeats<'_, S> {
    fn get(&self, index: usize) -> Option<i64> {
        if index >= self.len {
            return None;
        }
        let rank = self.marks.rank(index)?;
        match self.repeat {
            Repeat::Previous { trend } => Some(
                self.stored
                    .get(rank.through())?
                    .wrapping_add(trend.wrapping_mul(index as i64)),
            ),
            Repeat::Usual(_) if rank.is_marked => self.stored.get(rank.before as usize),
            Repeat::Usual(usual) => Some(usual),
        }
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, scan: &mut Scan) -> Checked {
        if start + out.len() > self.len {
            return Err(Malformed::Position);
        }
        self.simd.vectorise(
            #[inline(always)]
            || {
                for (start, chunk) in aligned_chunks(start, out, CHUNK) {
                    self.decode_chunk(start, chunk, finish, scan)?;
                }
                Ok(())
            },
        )
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        if let Some(rank) = self.marks.rank(index) {
            self.stored.prefetch(rank.before as usize, lines);
        }
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        self.stored.account(breakdown)?;
        breakdown.push(("marks of repeats", self.marks.size()));
        Ok(())
    }
}
