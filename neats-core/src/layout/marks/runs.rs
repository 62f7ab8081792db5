//! A list of runs of marks: for outages, nights and the like. Logarithmic time at worst.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::buckets::Buckets;
use super::form::{Bits, Marks, Rank};
use crate::cursor::{Cursor, push_varint};
use crate::kernels::compact::CompactSimd;
use crate::kernels::simd::WINDOW_VALUES;
use crate::layout::packed::Packed;
use crate::malformed::Checked;

/// The most runs that start in the average bucket.
const BUCKET_RUNS: usize = 8;

pub(crate) struct Runs<'a, S> {
    /// Over the starts.
    pub buckets: Buckets<'a>,
    pub starts: Packed<'a>,
    /// The marks up to the end of each run.
    pub totals: Packed<'a>,
    pub simd: S,
}

pub(super) fn write(positions: &[u32], len: usize, out: &mut Vec<u8>) {
    let mut starts = Vec::new();
    let mut totals = Vec::new();
    for run in positions.chunk_by(|&before, &next| before + 1 == next) {
        starts.push(run[0]);
        totals.push(totals.last().unwrap_or(&0) + run.len() as i64);
    }
    push_varint(out, starts.len() as u64);
    let shift = Buckets::shift_for(starts.len(), len, BUCKET_RUNS);
    Buckets::write(&starts, len, shift, out);
    Packed::write(&starts.into_iter().map(i64::from).collect::<Vec<_>>(), out);
    Packed::write(&totals, out);
}

impl<'a, S: CompactSimd> Runs<'a, S> {
    pub(super) fn read(simd: S, cursor: &mut Cursor<'a>, len: usize) -> Checked<Self> {
        let runs = cursor.varint_in(1..=len)?;
        Ok(Self {
            buckets: Buckets::read(cursor, len, runs)?,
            starts: Packed::read(cursor, runs)?,
            totals: Packed::read(cursor, runs)?,
            simd,
        })
    }

    /// The last run that starts by `index`, or else the first.
    #[inline(never)]
    fn run_at(&self, index: usize) -> usize {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                self.near_run_at(index).unwrap_or_else(|| {
                    let around = self.buckets.around(index);
                    let end = around.end.min(self.starts.len());
                    self.starts
                        .end_of_those_up_to(around.start.min(end)..end, index as i32)
                        .saturating_sub(1)
                })
            },
        )
    }

    /// [`Self::run_at`], if it is among the first few of its bucket.
    #[inline(always)]
    fn near_run_at(&self, index: usize) -> Option<usize> {
        let from = self.buckets.start_around(index);
        let end = (self.starts).near_end_of_those_up_to(self.simd, from, index as i32)?;
        Some(end.saturating_sub(1))
    }

    /// The rank of `index`, from the run that [`Self::run_at`] gives and a way to read fields.
    #[inline(always)]
    fn rank_by(
        &self,
        index: usize,
        run: usize,
        at: impl Fn(&Packed<'a>, usize) -> Option<i64>,
    ) -> Option<Rank> {
        let before = at(&self.totals, run.saturating_sub(1))? as u32;
        let before = select_unpredictable(run == 0, 0, before);
        let total = at(&self.totals, run)? as u32;
        let Range { start, end } = extent(at(&self.starts, run)? as u32, before, total);
        let passed = index.min(end).saturating_sub(start);
        Some(Rank {
            before: before.wrapping_add(passed as u32),
            is_marked: (start <= index) & (index < end),
        })
    }

    /// Out of line, so that the usual rank calls nothing and keeps its numbers in registers.
    #[inline(never)]
    fn any_rank(&self, index: usize) -> Option<Rank> {
        self.rank_by(index, self.run_at(index), |fields, run| {
            Some(fields.at(run))
        })
    }

    /// Calls `visit` with each run that reaches into `range`, cut to it, and maybe with an empty one.
    #[inline(always)]
    fn for_each(&self, range: Range<usize>, mut visit: impl FnMut(Range<usize>)) {
        let first = self.run_at(range.start);
        let mut before = (first.checked_sub(1)).map_or(0, |run| self.totals.at(run) as u32);
        let mut from = range.start;
        for number in (first..self.starts.len()).take(range.len() + 1) {
            let total = self.totals.at(number) as u32;
            let run = extent(self.starts.at(number) as u32, before, total);
            before = total;
            if run.start >= range.end {
                break;
            }
            let start = run.start.max(from);
            from = run.end.min(range.end).max(start);
            visit(start..from);
        }
    }
}

/// The positions of a run, from the marks before it and up to its end.
#[inline(always)]
fn extent(start: u32, before: u32, total: u32) -> Range<usize> {
    start as usize..start.saturating_add(total.wrapping_sub(before)) as usize
}

impl<S: CompactSimd> Marks for Runs<'_, S> {
    fn rank(&self, index: usize) -> Option<Rank> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                self.near_run_at(index)
                    .and_then(|run| self.rank_by(index, run, Packed::in_one_load))
                    .or_else(|| self.any_rank(index))
            },
        )
    }

    fn bits(&self, number: usize) -> Option<Bits> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                // A bit at each end of each run, whose running parity is the marks.
                let first = number * WINDOW_VALUES;
                let mut ends = [0_u64; WINDOW_VALUES / 64 + 1];
                self.for_each(first..first + WINDOW_VALUES, |run| {
                    for place in [run.start - first, run.end - first] {
                        ends[place / 64] ^= 1 << (place % 64);
                    }
                });
                let mut carry = 0;
                Some(std::array::from_fn(|word| {
                    let parity = [1, 2, 4, 8, 16, 32]
                        .iter()
                        .fold(ends[word], |bits, by| bits ^ (bits << by))
                        ^ carry;
                    carry = (parity >> 63).wrapping_neg();
                    parity
                }))
            },
        )
    }

    fn positions(&self, range: Range<usize>, out: &mut Vec<u32>) -> Option<()> {
        self.simd.vectorise(
            #[inline(always)]
            move || self.for_each(range, |run| out.extend(run.start as u32..run.end as u32)),
        );
        Some(())
    }

    fn size(&self) -> usize {
        self.buckets.size() + self.starts.size() + self.totals.size()
    }
}
