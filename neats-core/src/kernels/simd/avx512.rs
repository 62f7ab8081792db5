//! AVX-512, as Ice Lake and Zen 4 have it.

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::Avx2;
use super::expand::{Filler, Window, expand_by_groups};
use super::operations::{LOOKUPS, SHORT_ENTRIES, Simd, WIDE_LANES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx512(Avx2);

/// For the marks of places 1 to 7 of a group, how many there are up to each of its places.
static MARKS_UP_TO: [[u8; WIDE_LANES]; 128] = {
    let mut table = [[0; WIDE_LANES]; 128];
    let mut cell = 0;
    while cell < table.len() * WIDE_LANES {
        let marks = cell / WIDE_LANES;
        let place = cell % WIDE_LANES;
        table[marks][place] = (marks & ((1 << place) - 1)).count_ones() as u8;
        cell += 1;
    }
    table
};

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512cd")
            && is_x86_feature_detected!("avx512vbmi")
            && is_x86_feature_detected!("avx512vbmi2")
            && is_x86_feature_detected!("avx512vpopcntdq");
        Avx2::detect().filter(|_| present).map(Self)
    }

    #[inline(always)]
    pub fn avx2(self) -> Avx2 {
        self.0
    }
}

impl Simd for Avx512 {
    const HAS_SHORT_TABLES: bool = true;

    #[inline(always)]
    fn vectorise<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,fma,avx512f,avx512bw,avx512dq")]
        #[target_feature(enable = "avx512vl,avx512cd,avx512vbmi,avx512vbmi2,avx512vpopcntdq")]
        fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found these features.
        unsafe { with_features(work) }
    }

    #[inline(always)]
    unsafe fn look_up(self, table: &[i64], ranks: &[u16; LOOKUPS], out: &mut [i64; LOOKUPS]) {
        // SAFETY: the caller's.
        unsafe { self.0.look_up(table, ranks, out) }
    }

    #[inline(always)]
    fn look_up_short(
        self,
        least: i64,
        distances: &[u16; SHORT_ENTRIES],
        places: &[u16; LOOKUPS],
    ) -> [i64; LOOKUPS] {
        let ([a, b, c, d], places): ([__m512i; 4], __m512i) =
            (must_cast(*distances), must_cast(*places));
        // SAFETY: `self` proves the features.
        unsafe {
            let groups: [__m128i; 4] = must_cast(_mm512_mask_blend_epi16(
                _mm512_test_epi16_mask(places, _mm512_set1_epi16(64)),
                _mm512_permutex2var_epi16(a, places, b),
                _mm512_permutex2var_epi16(c, places, d),
            ));
            let mut entries = [_mm512_set1_epi64(least); 4];
            for (entries, group) in entries.iter_mut().zip(groups) {
                *entries = _mm512_add_epi64(*entries, _mm512_cvtepu16_epi64(group));
            }
            must_cast(entries)
        }
    }

    #[inline(always)]
    fn pick(self, table: &[i64; 32], places: [i64; WIDE_LANES]) -> [i64; WIDE_LANES] {
        let ([a, b, c, d], places): ([__m512i; 4], __m512i) =
            (must_cast(*table), must_cast(places));
        // SAFETY: `self` proves the features.
        unsafe {
            let is_late = _mm512_test_epi64_mask(places, _mm512_set1_epi64(16));
            must_cast(_mm512_mask_blend_epi64(
                is_late,
                _mm512_permutex2var_epi64(a, places, b),
                _mm512_permutex2var_epi64(c, places, d),
            ))
        }
    }

    #[inline(always)]
    fn compare(self, numbers: [u16; 16], wanted: u16) -> (u16, u16) {
        // SAFETY: `self` proves the features.
        unsafe {
            let numbers = must_cast(numbers);
            let wanted = _mm256_set1_epi16(wanted as i16);
            (
                _mm256_cmplt_epu16_mask(numbers, wanted),
                _mm256_cmpeq_epu16_mask(numbers, wanted),
            )
        }
    }

    #[inline(always)]
    fn expand(self, buffer: &mut [i64], window: &mut Window, filler: Filler<i64>) -> Option<()> {
        expand_by_groups(
            buffer,
            window,
            filler,
            #[inline(always)]
            |marks, source, target| {
                // SAFETY: `self` proves the features. The loads touch only marked sources, and for a
                // repeat the value before them, for which `expand_by_groups` vouches.
                unsafe {
                    let group = match filler {
                        Filler::Value(value) => {
                            _mm512_mask_expandloadu_epi64(_mm512_set1_epi64(value), marks, source)
                        }
                        Filler::Previous => {
                            let first = source.sub(usize::from(!marks & 1));
                            let wanted = _bzhi_u32(0xff, (marks | 1).count_ones()) as u8;
                            let places = _mm512_cvtepu8_epi64(_mm_cvtsi64_si128(
                                i64::from_le_bytes(MARKS_UP_TO[usize::from(marks >> 1)]),
                            ));
                            _mm512_permutexvar_epi64(
                                places,
                                _mm512_maskz_loadu_epi64(wanted, first),
                            )
                        }
                    };
                    _mm512_storeu_epi64(target, group);
                }
            },
        )
    }
}
