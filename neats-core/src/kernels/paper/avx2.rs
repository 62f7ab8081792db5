//! A group in two 256-bit registers.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{GROUP, LANE_WIDTH, Lanes, Portion, WINDOW, decode_with, intrinsics};
use crate::fit::Real;
use crate::malformed::Malformed;

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub(super) fn decode(
    bytes: &[u8],
    base: i64,
    portions: &[Portion],
    out: &mut [i64],
) -> Result<(), Malformed> {
    decode_with::<[Ymm; 2]>(bytes, base, portions, out)
}

/// Private, and named by [`decode`] alone: its methods run only where the CPU has their features.
#[derive(Clone, Copy)]
struct Ymm(__m256d);

impl Real for Ymm {
    intrinsics! {
        splat(value: f64) => _mm256_set1_pd(value);
        add(self, other: Self) => _mm256_add_pd(self.0, other.0);
        sub(self, other: Self) => _mm256_sub_pd(self.0, other.0);
        mul(self, other: Self) => _mm256_mul_pd(self.0, other.0);
        sqrt(self) => _mm256_sqrt_pd(self.0);
        // The maximum is its second operand when the first is NaN.
        positive_part(self) => _mm256_max_pd(self.0, _mm256_setzero_pd());
        low_bits_as_exponent(self) => cast(_mm256_slli_epi64::<52>(cast(self.0)));
    }

    #[inline(always)]
    fn log2(self) -> Self {
        Self(cast(cast::<_, [f64; 4]>(self.0).log2()))
    }
}

/// Unpacks four corrections. Bytes move only within 128 bits, so each pair has its own load.
struct Half {
    /// The byte of the window at which each pair starts, at most 42.
    starts: [usize; 2],
    bytes: __m256i,
    shifts: __m256i,
    mask: __m256i,
}

impl Half {
    /// `first` is the bit at which the four start.
    #[inline(always)]
    fn new(first: u32, width: u32) -> Self {
        const SECOND: u64 = 0x0808_0808_0808_0808;
        let first_byte_of_lane = cast([0, SECOND, 0, SECOND]);
        // SAFETY: see `Ymm`. Nothing here touches memory.
        unsafe {
            let widths = _mm256_set1_epi64x(width.into());
            let pairs = _mm256_and_si256(_mm256_add_epi64(widths, widths), cast([0i64, 0, -1, -1]));
            let pairs = _mm256_add_epi64(pairs, _mm256_set1_epi64x(first.into()));
            let bits = _mm256_add_epi64(
                _mm256_and_si256(pairs, _mm256_set1_epi64x(7)),
                _mm256_and_si256(widths, cast([0i64, -1, 0, -1])),
            );
            let start = _mm256_shuffle_epi8(_mm256_srli_epi64::<3>(bits), first_byte_of_lane);
            Self {
                starts: [first as usize / 8, (first + 2 * width) as usize / 8],
                bytes: _mm256_add_epi8(start, _mm256_set1_epi64x(0x0706_0504_0302_0100)),
                shifts: _mm256_and_si256(bits, _mm256_set1_epi64x(7)),
                mask: _mm256_set1_epi64x((1 << width) - 1),
            }
        }
    }

    #[inline(always)]
    fn correct(&self, curve: Ymm, addend: i64, window: &[u8; WINDOW]) -> __m256i {
        let low = window[self.starts[0]..][..16].as_ptr();
        let high = window[self.starts[1]..][..16].as_ptr();
        // SAFETY: see `Ymm`. The loads are unaligned, and each takes the 16 bytes sliced above.
        unsafe {
            let packed = _mm256_loadu2_m128i(high.cast(), low.cast());
            let spread = _mm256_shuffle_epi8(packed, self.bytes);
            let corrections = _mm256_and_si256(_mm256_srlv_epi64(spread, self.shifts), self.mask);
            let rest = _mm256_sub_epi64(_mm256_set1_epi64x(addend), corrections);
            _mm256_add_epi64(cast(curve.0), rest)
        }
    }
}

impl Lanes for [Ymm; 2] {
    const MAX_WIDTH: u32 = LANE_WIDTH;
    type Unpacker = [Half; 2];

    #[inline(always)]
    fn load(values: [f64; GROUP]) -> Self {
        let [low, high] = cast(values);
        [Ymm(low), Ymm(high)]
    }

    #[inline(always)]
    fn unpacker(phase: u32, width: u32) -> [Half; 2] {
        [Half::new(phase, width), Half::new(phase + 4 * width, width)]
    }

    #[inline(always)]
    fn correct(self, addend: i64, with: &[Half; 2], window: &[u8; WINDOW]) -> [i64; GROUP] {
        cast([
            with[0].correct(self[0], addend, window),
            with[1].correct(self[1], addend, window),
        ])
    }
}
