//! A stream of the deltas from each integer to the next, for clocks and counters that advance by one
//! of a few amounts. Blocks would pay for the size of those amounts, and a dictionary only for their number.

use std::ops::Range;

use crate::kernels::simd::{Finish, Prefetch, Simd};
use crate::layout::stream::{
    BoxedStream, Breakdown, CHUNK, Scan, Stream, aligned_chunks, total_size,
};
use crate::malformed::{Checked, Malformed};

/// The integers that share a checkpoint.
const STRIDE: usize = 128;
/// Deltas that are looked at to foresee their cost.
const SAMPLE: usize = 256;
/// A sample shows the spread of the deltas only if it has at most this many distinct ones.
const MOST_DISTINCT: usize = SAMPLE / 4;

/// The position of the checkpoint that serves `index` among `len` integers: the middle of its stride.
fn checkpoint_of(index: usize, len: usize) -> usize {
    (index / STRIDE * STRIDE + STRIDE / 2).min(len - 1)
}

/// The deltas of at least two integers, and their checkpoints. The first delta is never used, so it repeats the second.
pub(super) fn split(integers: &[i64]) -> (Vec<i64>, Vec<i64>) {
    let delta = |&[from, to]: &[i64; 2]| i64::wrapping_sub(to, from);
    let pairs = integers.array_windows();
    let deltas = pairs.clone().take(1).chain(pairs).map(delta);
    let strides = (0..integers.len()).step_by(STRIDE);
    let checkpoints = strides.map(|first| integers[checkpoint_of(first, integers.len())]);
    (deltas.collect(), checkpoints.collect())
}

/// About the fewest bytes that at least two integers could take as deltas, if a sample can tell.
pub(super) fn least_bytes(integers: &[i64]) -> Option<usize> {
    /// What a checkpoint adds to its stride.
    const CHECKPOINT_BITS: usize = 16;
    const HEADER_BYTES: usize = 8;
    // An odd step does not line up with periods of a power of two.
    let pairs = integers
        .array_windows()
        .step_by((integers.len() / SAMPLE) | 1);
    let mut sample: Vec<_> = pairs.map(|&[from, to]| to.wrapping_sub(from)).collect();
    sample.sort_unstable();
    let counts = sample.chunk_by(i64::eq).map(<[_]>::len);
    let distinct = counts.clone().count();
    (distinct <= MOST_DISTINCT).then(|| {
        // `libm` gives the same logarithm on every CPU, and so the same choice.
        let shares = counts.map(|count| count as f64 / sample.len() as f64);
        let entropy: f64 = shares.map(|share| -share * libm::log2(share)).sum();
        let checkpoints = checkpoints_among(integers.len()) * CHECKPOINT_BITS;
        ((entropy * integers.len() as f64) as usize + checkpoints) / 8 + distinct + HEADER_BYTES
    })
}

/// The number of checkpoints among `len` integers.
pub(crate) fn checkpoints_among(len: usize) -> usize {
    len.div_ceil(STRIDE)
}

pub(crate) struct Deltas<'a, S> {
    pub deltas: BoxedStream<'a>,
    pub checkpoints: BoxedStream<'a>,
    pub len: usize,
    pub simd: S,
}

impl<S: Simd> Deltas<'_, S> {
    /// The sum of the deltas in `range`, which lies on one side of a checkpoint.
    #[inline(always)]
    fn sum(&self, range: Range<usize>) -> Checked<i64> {
        let mut deltas = [0; STRIDE / 2];
        let mut scan = Scan::of(range.len());
        if !range.is_empty() {
            let wanted = &mut deltas[..range.len()];
            self.deltas
                .decode(range.start, wanted, Finish::Integers, &mut scan)?;
        }
        Ok(total(&deltas))
    }

    /// The integer at an `index` below the length.
    fn at(&self, index: usize) -> Checked<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                let at = checkpoint_of(index, self.len);
                let checkpoint = self.checkpoints.get(index / STRIDE);
                let checkpoint = checkpoint.ok_or(Malformed::Position)?;
                let between = self.sum(at.min(index) + 1..at.max(index) + 1)?;
                Ok(checkpoint.wrapping_add(if index < at {
                    between.wrapping_neg()
                } else {
                    between
                }))
            },
        )
    }

    #[inline(always)]
    fn decode_chunk(&self, start: usize, chunk: &mut [i64], scan: &mut Scan) -> Checked {
        let mut checkpoints = [0; CHUNK / STRIDE];
        let strides = start / STRIDE..(start + chunk.len()).div_ceil(STRIDE);
        let checkpoints = &mut checkpoints[..strides.len()];
        self.checkpoints.decode(
            strides.start,
            checkpoints,
            Finish::Integers,
            &mut Scan::of(strides.len()),
        )?;
        self.deltas.decode(start, chunk, Finish::Integers, scan)?;
        for ((first, stride), &checkpoint) in
            aligned_chunks(start, chunk, STRIDE).zip(&*checkpoints)
        {
            let to_checkpoint = checkpoint_of(first, self.len).checked_sub(first);
            let mut integer =
                match to_checkpoint.and_then(|to_checkpoint| stride.get(1..=to_checkpoint)) {
                    Some(deltas) => checkpoint.wrapping_sub(total(deltas)),
                    None => self.at(first)?,
                };
            stride[0] = 0;
            for slot in stride {
                integer = integer.wrapping_add(*slot);
                *slot = integer;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn total(deltas: &[i64]) -> i64 {
    deltas.iter().fold(0, |sum, &delta| sum.wrapping_add(delta))
}

impl<S: Simd> Stream for Deltas<'_, S> {
    fn get(&self, index: usize) -> Option<i64> {
        (index < self.len).then(|| self.at(index).ok())?
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, scan: &mut Scan) -> Checked {
        if start + out.len() > self.len {
            return Err(Malformed::Position);
        }
        self.simd.vectorise(
            #[inline(always)]
            || {
                for (start, chunk) in aligned_chunks(start, out, CHUNK) {
                    self.decode_chunk(start, chunk, scan)?;
                    finish.apply(self.simd, chunk);
                }
                Ok(())
            },
        )
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        self.deltas.prefetch(index, lines);
        self.checkpoints.prefetch(index / STRIDE, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        let mut of_checkpoints = Breakdown::new();
        self.checkpoints.account(&mut of_checkpoints)?;
        self.deltas.account(breakdown)?;
        breakdown.push(("posts", total_size(&of_checkpoints)));
        Ok(())
    }
}
