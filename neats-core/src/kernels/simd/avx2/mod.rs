//! AVX2, with the scalar extensions that came with it.

mod expand;

use std::arch::x86_64::*;

use bytemuck::must_cast;

use super::expand::{Filler, Window};
use super::operations::{LOOKUPS, Simd};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("fma");
        present.then_some(Self(()))
    }
}

impl Simd for Avx2 {
    #[inline(always)]
    fn vectorise<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,fma")]
        fn with_features<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `detect` found these features.
        unsafe { with_features(work) }
    }

    /// AVX2 cannot convert 64 bits. Each half becomes a float exactly, so their sum rounds once.
    #[inline(always)]
    fn to_float(self, integer: i64) -> f64 {
        const LOW_BIAS: f64 = (1_u64 << 52) as f64;
        const HIGH_BIAS: f64 = ((1_u128 << 84) + (1 << 63)) as f64;
        let low = f64::from_bits(LOW_BIAS.to_bits() | u64::from(integer as u32));
        let high = f64::from_bits(HIGH_BIAS.to_bits() ^ integer as u64 >> 32);
        high - (HIGH_BIAS + LOW_BIAS) + low
    }

    /// AVX2 cannot count zeros, so this reads a float's exponent. With a clear bit among its first
    /// nine, the number cannot round up to the next power of two. A negative one is capped.
    #[inline(always)]
    fn bit_length(self, number: u32) -> u32 {
        let float = (number & !(number >> 8)) as i32 as f32;
        (float.to_bits() >> 23).clamp(126, 126 + u32::BITS) - 126
    }

    /// A gather is slower on many CPUs, and so is storing each entry on its own.
    #[inline(always)]
    unsafe fn look_up(self, table: &[i64], ranks: &[u16; LOOKUPS], out: &mut [i64; LOOKUPS]) {
        let fours = out.as_chunks_mut::<4>().0.iter_mut();
        for (out, &ranks) in fours.zip(ranks.as_chunks::<4>().0) {
            // Loads are the bottleneck, so one gets four ranks.
            let ranks: u64 = must_cast(ranks);
            // SAFETY: `self` proves AVX2, and the caller the ranks. Entries are read as volatile only
            // to keep the compiler from making a gather of this after all.
            unsafe {
                let entry = |rank: u16| {
                    _mm256_set1_epi64x(std::ptr::read_volatile(table.get_unchecked(rank as usize)))
                };
                let pair = |ranks: u32| {
                    _mm256_blend_epi32::<0xcc>(entry(ranks as u16), entry((ranks >> 16) as u16))
                };
                let pairs = [pair(ranks as u32), pair((ranks >> 32) as u32)];
                *out = must_cast(_mm256_blend_epi32::<0xf0>(pairs[0], pairs[1]));
            }
        }
    }

    #[inline(always)]
    fn expand(self, buffer: &mut [i64], window: &mut Window, filler: Filler<i64>) -> Option<()> {
        self.expand_by_fours(buffer, window, filler)
    }
}
