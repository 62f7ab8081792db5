//! A list of runs of marks: for outages, nights and the like. Logarithmic time at worst.

use std::ops::Range;

use super::buckets::Buckets;
use super::form::{Bits, Marks, Rank};
use crate::cursor::{Cursor, push_varint};
use crate::kernels::compact::WINDOW_VALUES;
use crate::layout::packed::Packed;
use crate::malformed::Malformed;

/// The most runs that start in the average bucket.
const BUCKET_RUNS: usize = 8;

pub(crate) struct Runs<'a> {
    /// Over the starts.
    pub buckets: Buckets<'a>,
    pub starts: Packed<'a>,
    /// The marks up to the end of each run.
    pub totals: Packed<'a>,
}

impl<'a> Runs<'a> {
    pub(super) fn read(cursor: &mut Cursor<'a>, len: usize) -> Result<Self, Malformed> {
        let runs = cursor.varint_in(1..=len)?;
        Ok(Self {
            buckets: Buckets::read(cursor, len, runs)?,
            starts: Packed::read(cursor, runs)?,
            totals: Packed::read(cursor, runs)?,
        })
    }

    pub(super) fn write(positions: &[u32], len: usize, out: &mut Vec<u8>) {
        let (mut starts, mut totals) = (Vec::new(), Vec::new());
        for run in positions.chunk_by(|&before, &next| before + 1 == next) {
            starts.push(run[0]);
            totals.push(totals.last().unwrap_or(&0) + run.len() as i64);
        }
        push_varint(out, starts.len() as u64);
        Buckets::write(
            &starts,
            len,
            Buckets::shift_for(starts.len(), len, BUCKET_RUNS),
            out,
        );
        Packed::write(&starts.into_iter().map(i64::from).collect::<Vec<_>>(), out);
        Packed::write(&totals, out);
    }

    /// The last run that starts by `index`, or else the first.
    #[inline(always)]
    fn run_at(&self, index: usize) -> usize {
        let (around, runs) = (self.buckets.around(index), self.starts.len as usize);
        let candidates = around.start.min(runs)..around.end.min(runs);
        let (mut run, mut left) = (candidates.start.wrapping_sub(1), candidates.len() + 1);
        while left > 1 {
            let middle = run.wrapping_add(left / 2);
            run = std::hint::select_unpredictable(
                self.starts.at(middle) <= index as i64,
                middle,
                run,
            );
            left -= left / 2;
        }
        run.wrapping_add(1).saturating_sub(1)
    }

    /// Where a run starts, the marks before it, and its length.
    #[inline(always)]
    fn run(&self, run: usize) -> (usize, u32, usize) {
        let before = if run == 0 {
            0
        } else {
            self.totals.at(run - 1) as u32
        };
        let len = (self.totals.at(run) as u32).wrapping_sub(before);
        (self.starts.at(run) as u32 as usize, before, len as usize)
    }
}

impl Marks for Runs<'_> {
    fn rank(&self, index: usize) -> Option<Rank> {
        let (start, before, len) = self.run(self.run_at(index));
        let passed = index.saturating_sub(start).min(len);
        Some(Rank {
            before: before.wrapping_add(passed as u32),
            is_marked: start <= index && passed < len,
        })
    }

    fn bits(&self, number: usize) -> Option<Bits> {
        // A bit at each end of each run, whose running parity is the marks.
        let (first, mut ends) = (number * WINDOW_VALUES, [0_u64; WINDOW_VALUES / 64 + 1]);
        let runs = self.run_at(first)..self.starts.len as usize;
        let mut before = self.run(runs.start).1;
        for run in runs.take(WINDOW_VALUES + 1) {
            let start = self.starts.at(run) as u32 as usize;
            if start >= first + WINDOW_VALUES {
                break;
            }
            let total = self.totals.at(run) as u32;
            for end in [
                start,
                start.saturating_add(total.wrapping_sub(before) as usize),
            ] {
                let place = end.saturating_sub(first).min(WINDOW_VALUES);
                ends[place / 64] ^= 1 << (place % 64);
            }
            before = total;
        }
        let mut carry = 0;
        Some(std::array::from_fn(|word| {
            let parity = [1, 2, 4, 8, 16, 32]
                .iter()
                .fold(ends[word], |bits, by| bits ^ (bits << by))
                ^ carry;
            carry = (parity >> 63).wrapping_neg();
            parity
        }))
    }

    fn positions(&self, range: Range<usize>, out: &mut Vec<u32>) -> Option<()> {
        let mut from = range.start;
        for run in (self.run_at(range.start)..self.starts.len as usize).take(range.len() + 1) {
            let (start, _, len) = self.run(run);
            if start >= range.end {
                break;
            }
            let to = start.saturating_add(len).min(range.end);
            out.extend(start.max(from) as u32..to as u32);
            from = from.max(to);
        }
        Some(())
    }

    fn size(&self) -> usize {
        self.buckets.size() + self.starts.size() + self.totals.size()
    }
}
