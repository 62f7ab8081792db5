//! A list of the marked positions, or of the others: for whichever are rare. Logarithmic time at worst.

use std::borrow::Cow;
use std::ops::Range;

use super::buckets::Buckets;
use super::form::{Bits, Marks, Rank, positions_from_bits};
use crate::cursor::Cursor;
use crate::kernels::simd::{Simd, WINDOW_VALUES};
use crate::malformed::Checked;

/// Positions that are compared at once.
const AT_ONCE: usize = 16;

pub(crate) struct List<'a> {
    buckets: Buckets<'a>,
    /// The low byte of each position in the smallest buckets, and two in any other. Whatever
    /// follows them in the page comes too.
    lows: Cow<'a, [u8]>,
    lists_unmarked: bool,
}

pub(crate) struct ListMarks<'a, S>(pub List<'a>, pub S);

pub(super) fn write(positions: &[u32], len: usize, out: &mut Vec<u8>) {
    let with = |shift: u32| {
        let mut bytes = Vec::new();
        Buckets::write(positions, len, shift, &mut bytes);
        for position in positions {
            bytes.extend(&position.to_le_bytes()[..low_bytes(shift)]);
        }
        bytes
    };
    let small = with(Buckets::LEAST_SHIFT);
    let fitted = with(Buckets::shift_for(positions.len(), len, AT_ONCE - 4));
    out.extend(std::cmp::min_by_key(small, fitted, Vec::len));
}

#[inline(always)]
fn low_bytes(shift: u32) -> usize {
    1 + usize::from(shift > Buckets::LEAST_SHIFT)
}

#[inline(always)]
fn low_of<const N: usize>(bytes: [u8; N]) -> u16 {
    bytes
        .iter()
        .rfold(0, |high, &byte| high << 8 | u16::from(byte))
}

impl<'a> List<'a> {
    pub(super) fn read(
        cursor: &mut Cursor<'a>,
        len: usize,
        listed: usize,
        lists_unmarked: bool,
    ) -> Checked<Self> {
        let buckets = Buckets::read(cursor, len, listed)?;
        let lows = cursor.bytes_and_rest(listed * low_bytes(buckets.shift))?;
        Ok(Self::new(buckets, lows, lists_unmarked))
    }

    pub fn new(buckets: Buckets<'a>, lows: &'a [u8], lists_unmarked: bool) -> Self {
        let mut lows = Cow::from(lows);
        // A short list often ends its page, and a comparison reaches past its last position.
        let reach = AT_ONCE * low_bytes(buckets.shift);
        if lows.len() < reach {
            lows.to_mut().resize(2 * reach, 0);
        }
        Self {
            buckets,
            lows,
            lists_unmarked,
        }
    }

    /// The rank of `index` among the listed positions.
    #[inline(always)]
    fn search<const N: usize>(&self, simd: impl Simd, index: usize) -> Option<Rank> {
        let Range { start, end } = self.buckets.around(index);
        let lows = self.lows.as_chunks::<N>().0.get(start..)?;
        let len = end.wrapping_sub(start);
        let wanted = (index % (1 << (8 * N))) as u16;
        let (earlier, is_marked) = match lows.first_chunk::<AT_ONCE>() {
            Some(lows) if len <= AT_ONCE => {
                let (below, equal) = simd.compare(lows.map(low_of), wanted);
                let inside = ((1_u32 << len) - 1) as u16;
                ((below & inside).count_ones() as usize, equal & inside != 0)
            }
            _ => {
                let lows = lows.get(..len)?;
                let earlier = lows.partition_point(|&low| low_of(low) < wanted);
                let is_listed = lows.get(earlier).is_some_and(|&low| low_of(low) == wanted);
                (earlier, is_listed)
            }
        };
        Some(Rank {
            before: (start + earlier) as u32,
            is_marked,
        })
    }

    #[inline(never)]
    fn bits(&self, number: usize) -> Option<Bits> {
        let mut bits = [if self.lists_unmarked { u64::MAX } else { 0 }; _];
        let start = number * WINDOW_VALUES;
        self.for_each(start..start + WINDOW_VALUES, |at| {
            bits[at % WINDOW_VALUES / 64] ^= 1 << (at % 64)
        })?;
        Some(bits)
    }

    #[inline(never)]
    fn listed(&self, range: Range<usize>, out: &mut Vec<u32>) -> Option<()> {
        self.for_each(range, |at| out.push(at as u32))
    }

    /// Calls `visit` with each listed position in `range`.
    #[inline(always)]
    fn for_each(&self, range: Range<usize>, visit: impl FnMut(usize)) -> Option<()> {
        match low_bytes(self.buckets.shift) {
            1 => self.for_each_of::<1>(range, visit),
            _ => self.for_each_of::<2>(range, visit),
        }
    }

    #[inline(always)]
    fn for_each_of<const N: usize>(
        &self,
        range: Range<usize>,
        mut visit: impl FnMut(usize),
    ) -> Option<()> {
        let shift = self.buckets.shift;
        for bucket in range.start >> shift..range.end.div_ceil(1 << shift) {
            let (all, _) = self.lows.as_chunks::<N>();
            let mut lows = all.get(self.buckets.around(bucket << shift))?;
            let position =
                |&low: &[u8; N]| bucket << shift >> (8 * N) << (8 * N) | usize::from(low_of(low));
            if bucket << shift < range.start {
                lows = &lows[lows.partition_point(|low| position(low) < range.start)..];
            }
            lows.iter()
                .map(position)
                .take_while(|at| range.contains(at))
                .for_each(&mut visit);
        }
        Some(())
    }
}

impl<S: Simd> Marks for ListMarks<'_, S> {
    fn rank(&self, index: usize) -> Option<Rank> {
        let Self(list, simd) = self;
        simd.vectorise(
            #[inline(always)]
            move || {
                let listed = match low_bytes(list.buckets.shift) {
                    1 => list.search::<1>(*simd, index),
                    _ => list.search::<2>(*simd, index),
                }?;
                Some(match list.lists_unmarked {
                    false => listed,
                    true => Rank {
                        before: (index as u32).wrapping_sub(listed.before),
                        is_marked: !listed.is_marked,
                    },
                })
            },
        )
    }

    fn bits(&self, number: usize) -> Option<Bits> {
        self.0.bits(number)
    }

    fn positions(&self, range: Range<usize>, out: &mut Vec<u32>) -> Option<()> {
        match self.0.lists_unmarked {
            false => self.0.listed(range, out),
            true => positions_from_bits(self, range, out),
        }
    }

    fn size(&self) -> usize {
        self.0.buckets.size() + self.0.buckets.positions as usize * low_bytes(self.0.buckets.shift)
    }
}
