//! What every kind of stream can do.

use std::ops::Range;

use super::dense::Ahead;
use crate::kernels::simd::{Entries, Finish, Prefetch};
use crate::malformed::Checked;

/// log2 of [`PAGE_VALUES`].
pub(crate) const PAGE_SHIFT: u32 = 17;
/// Values in every page but the last, and the most in a stream.
pub(crate) const PAGE_VALUES: usize = 1 << PAGE_SHIFT;
/// Integers that go through several steps together: few enough to stay in the L1 cache.
pub(crate) const CHUNK: usize = 2048;

/// What a file takes to say that it has a new kind of stream.
const NEW_SECTION_BYTES: usize = 4;

/// Names what bytes were spent on, and how many.
pub(crate) type Breakdown = Vec<(&'static str, usize)>;

pub(crate) fn total_size(breakdown: &Breakdown) -> usize {
    breakdown.iter().map(|(_, size)| size).sum()
}

/// An opened stream. It is compiled for one kernel, so one indirect call is all that a lookup pays
/// for choosing the instructions at run time.
pub(crate) trait Stream: Send + Sync {
    /// The integer at `index`. `None` past the end, and wherever [`Stream::decode`] fails.
    fn get(&self, index: usize) -> Option<i64>;

    /// Fills `out` with the integers from `start` on, finished.
    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, scan: &mut Scan) -> Checked;

    /// Whether it is known to repeat one integer.
    fn is_constant(&self) -> bool {
        false
    }

    /// Replaces each index with its integer.
    fn gather(&self, indices: &mut [i64]) -> Option<()> {
        for index in indices {
            *index = self.get(*index as usize)?;
        }
        Some(())
    }

    /// About how many integers can be decoded in the time that it takes to gather one.
    fn gather_cost(&self) -> usize {
        32
    }

    /// Notes some of the cache lines that a lookup of `index` will read.
    fn prefetch(&self, _index: usize, _lines: &mut Prefetch) {}

    /// Adds what the stream's bytes were spent on, its framing aside.
    fn account(&self, breakdown: &mut Breakdown) -> Checked;

    /// Its body, if it is in the paper's layout.
    #[cfg(feature = "internals")]
    fn paper_bytes(&self) -> Option<&[u8]> {
        None
    }
}

pub(crate) type BoxedStream<'a> = Box<dyn Stream + 'a>;

/// All the `len` integers of a stream, finished.
#[inline]
pub(crate) fn decode_all<S: Stream + ?Sized>(
    stream: &S,
    len: usize,
    finish: Finish,
) -> Checked<Vec<i64>> {
    let mut all = vec![0; len];
    stream.decode(0, &mut all, finish, &mut Scan::of(len))?;
    Ok(all)
}

/// Room for integers. A vector that straddled two cache lines would take twice as long to store.
#[repr(align(64))]
pub(crate) struct Aligned<T>(pub T);

/// What the chunks of one range of one stream share.
pub(crate) struct Scan {
    /// The values in the whole range.
    pub len: usize,
    /// A dictionary's entries, if the range is long enough to repay unpacking them.
    pub entries: Option<Entries>,
    /// Room for the marks of a chunk.
    pub positions: Vec<u32>,
    pub ahead: Option<Box<Ahead>>,
    /// For a second stream that is read along with the first.
    pub second: Option<Box<Self>>,
}

impl Scan {
    #[inline]
    pub fn of(len: usize) -> Self {
        Self {
            len,
            entries: None,
            positions: Vec::new(),
            ahead: None,
            second: None,
        }
    }
}

/// The first byte of a stream. The discriminants are the format's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Blocks = 0,
    Paper = 1,
    Packed = 2,
    Segments = 3,
    Lattice = 4,
    Singles = 5,
    Dictionary = 6,
    Runs = 7,
    Sparse = 8,
    Deltas = 9,
    Dense = 10,
    Scaled = 11,
    Clamped = 12,
}

impl Kind {
    pub const ALL: [Self; 13] = {
        use Kind::*;
        [
            Blocks, Paper, Packed, Segments, Lattice, Singles, Dictionary, Runs, Sparse, Deltas,
            Dense, Scaled, Clamped,
        ]
    };
}

/// Bytes of a page, which its readers may read a little past.
#[derive(Default)]
pub(crate) struct Encoded {
    pub bytes: Vec<u8>,
    /// How many bytes must follow them in the page. Any will do.
    pub padding: usize,
    /// The bytes that their dense streams hold once they are opened.
    pub opened: usize,
    /// Whether they have a kind of stream that release 2 does not know.
    pub is_new: bool,
}

impl Encoded {
    pub fn of(kind: Kind) -> Self {
        Self {
            is_new: kind as u8 >= Kind::Dense as u8,
            ..vec![kind as u8].into()
        }
    }

    /// The bytes that they take at the end of a page.
    pub fn size(&self) -> usize {
        self.bytes.len() + self.padding
    }

    pub fn followed_by(mut self, next: Self) -> Self {
        let uncovered = self.padding.saturating_sub(next.bytes.len());
        self.padding = next.padding.max(uncovered);
        self.bytes.extend_from_slice(&next.bytes);
        self.opened += next.opened;
        self.is_new |= next.is_new;
        self
    }

    pub fn into_page(mut self) -> Page {
        self.bytes.resize(self.size(), 0);
        Page {
            bytes: self.bytes,
            is_new: self.is_new,
        }
    }

    /// What they add to a file at most.
    pub fn cost(&self) -> usize {
        self.size() + usize::from(self.is_new) * NEW_SECTION_BYTES
    }

    /// The smaller of the two, or `self` in a tie.
    pub fn or_smaller(self, other: Option<Self>) -> Self {
        other
            .filter(|other| other.cost() < self.cost())
            .unwrap_or(self)
    }
}

impl From<Vec<u8>> for Encoded {
    fn from(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            ..Self::default()
        }
    }
}

/// A page as it is stored.
pub(crate) struct Page {
    pub bytes: Vec<u8>,
    /// As in [`Encoded`].
    pub is_new: bool,
}

/// Cuts a range at every multiple of `size`.
#[inline(always)]
pub(crate) fn aligned_ranges(
    range: Range<usize>,
    size: usize,
) -> impl Iterator<Item = Range<usize>> {
    let Range { mut start, end } = range;
    std::iter::from_fn(move || {
        let piece = start..end.min((start / size + 1) * size);
        start = piece.end;
        (!piece.is_empty()).then_some(piece)
    })
}

/// Cuts the buffer for the values from `start` on at every multiple of `size`, and gives each
/// piece with the position of its first value.
#[inline(always)]
pub(crate) fn aligned_chunks<T>(
    mut start: usize,
    mut out: &mut [T],
    size: usize,
) -> impl Iterator<Item = (usize, &mut [T])> {
    std::iter::from_fn(move || {
        let len = out.len().min(size - start % size);
        let chunk = out.split_off_mut(..len).filter(|_| len > 0)?;
        start += len;
        Some((start - len, chunk))
    })
}
