//! A stream whose integers are a function of the ordinals in another.

use crate::kernels::simd::{Finish, Prefetch, Simd};
use crate::kernels::{Kernel, with_simd};
use crate::layout::stream::{BoxedStream, Breakdown, CHUNK, Scan, Stream, aligned_chunks};
use crate::malformed::Checked;

/// Leaves out integers that cannot occur, by numbering those that can.
pub(crate) trait Map: Copy + Send + Sync + 'static {
    /// Any ordinal has one.
    fn integer(self, ordinal: i64) -> i64;

    /// Replaces each ordinal with its integer.
    #[inline(always)]
    fn apply(self, _simd: impl Simd, ordinals: &mut [i64]) {
        for ordinal in ordinals {
            *ordinal = self.integer(*ordinal);
        }
    }

    /// The stream of the integers that `ordinals` stand for.
    fn over(self, ordinals: BoxedStream<'_>, kernel: Kernel) -> BoxedStream<'_> {
        with_simd!(kernel, |simd| Box::new(Mapped {
            map: self,
            ordinals,
            simd
        }))
    }
}

struct Mapped<'a, S, M> {
    map: M,
    ordinals: BoxedStream<'a>,
    simd: S,
}

impl<S: Simd, M: Map> Stream for Mapped<'_, S, M> {
    fn get(&self, index: usize) -> Option<i64> {
        Some(self.map.integer(self.ordinals.get(index)?))
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, scan: &mut Scan) -> Checked {
        let map = self.map;
        let simd = self.simd;
        for (start, chunk) in aligned_chunks(start, out, CHUNK) {
            self.ordinals.decode(start, chunk, Finish::Integers, scan)?;
            simd.vectorise(
                #[inline(always)]
                move || {
                    map.apply(simd, chunk);
                    finish.apply(simd, chunk);
                },
            );
        }
        Ok(())
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        self.ordinals.prefetch(index, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        self.ordinals.account(breakdown)
    }
}
