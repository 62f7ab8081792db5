//! Moves decoded values to their places, four at a time.

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::Avx2;
use crate::kernels::simd::expand::{Filler, Window, expand_by_groups};

const LANES: usize = 4;

/// How four targets take their values from consecutive sources.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Spread {
    /// Negative for each source that is read.
    wanted: [i64; LANES],
    /// Each target's source, as two halves. They are negative for one without a mark.
    places: [[i32; 2]; LANES],
}

/// For each four marks. A target without a mark has the source of the last one with a mark.
static SPREADS: [Spread; 1 << LANES] = {
    let mut table = [Spread {
        wanted: [0; LANES],
        places: [[0; 2]; LANES],
    }; 1 << LANES];
    let mut cell = 0;
    while cell < table.len() * LANES {
        let marks = cell / LANES;
        let lane = cell % LANES;
        let source = (marks % (2 << lane)).count_ones().saturating_sub(1) as i32;
        let sign = if marks >> lane & 1 == 0 { i32::MIN } else { 0 };
        table[marks].wanted[lane] = -(((lane as u32) < marks.count_ones()) as i64);
        table[marks].places[lane] = [(2 * source) | sign, (2 * source + 1) | sign];
        cell += 1;
    }
    table
};

impl Avx2 {
    /// [`Simd::expand`](crate::kernels::simd::Simd::expand).
    #[inline(always)]
    pub(super) fn expand_by_fours(
        self,
        buffer: &mut [i64],
        window: &mut Window,
        filler: Filler<i64>,
    ) -> Option<()> {
        expand_by_groups(
            buffer,
            window,
            filler,
            #[inline(always)]
            |marks, mut source, target| {
                for (half, marks) in [marks % 16, marks / 16].into_iter().enumerate() {
                    // SAFETY: `self` proves AVX2. The masked loads touch only marked sources, and for
                    // a repeat the value before them, for which `expand_by_groups` vouches.
                    unsafe {
                        let take = |marks: u8, first: *const i64| {
                            let spread = &SPREADS[usize::from(marks)];
                            let places = must_cast(spread.places);
                            let sources = _mm256_maskload_epi64(first, must_cast(spread.wanted));
                            (_mm256_permutevar8x32_epi32(sources, places), places)
                        };
                        let values = match filler {
                            Filler::Value(value) => {
                                let (taken, places) = take(marks, source);
                                must_cast(_mm256_blendv_pd(
                                    must_cast(taken),
                                    must_cast([value; LANES]),
                                    must_cast(places),
                                ))
                            }
                            Filler::Previous => {
                                take(marks | 1, source.sub(usize::from(!marks & 1))).0
                            }
                        };
                        _mm256_storeu_si256(target.add(half * LANES).cast(), values);
                        source = source.add(marks.count_ones() as usize);
                    }
                }
            },
        )
    }
}
