//! A stream whose integers are a function of the levels in another.

use crate::kernels::simd::{Finish, Prefetch, Simd};
use crate::layout::stream::{BoxedStream, Breakdown, CHUNK, Scan, Stream, aligned_chunks};
use crate::malformed::Malformed;

/// Leaves out integers that cannot occur, by numbering those that can.
pub(crate) trait Map: Copy + Send + Sync {
    /// Any level has one.
    fn integer(self, level: i64) -> i64;

    /// Replaces each level with its integer.
    #[inline(always)]
    fn apply(self, _simd: impl Simd, levels: &mut [i64]) {
        for level in levels {
            *level = self.integer(*level);
        }
    }
}

pub(crate) struct Mapped<'a, S, M> {
    pub map: M,
    pub levels: BoxedStream<'a>,
    pub simd: S,
}

impl<S: Simd, M: Map> Stream for Mapped<'_, S, M> {
    fn get(&self, index: usize) -> Option<i64> {
        Some(self.map.integer(self.levels.get(index)?))
    }

    fn decode(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
        scan: &mut Scan,
    ) -> Result<(), Malformed> {
        let map = self.map;
        let simd = self.simd;
        for (start, chunk) in aligned_chunks(start, out, CHUNK) {
            self.levels.decode(start, chunk, Finish::Integers, scan)?;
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
        self.levels.prefetch(index, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Result<(), Malformed> {
        self.levels.account(breakdown)
    }
}
