//! A group in one 512-bit register.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{GROUP, LANE_WIDTH, Lanes, Portion, WINDOW, decode_with, intrinsics};
use crate::fit::Real;
use crate::malformed::Malformed;

#[target_feature(enable = "avx2,bmi1,bmi2,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")]
pub(super) fn decode(
    bytes: &[u8],
    base: i64,
    portions: &[Portion],
    out: &mut [i64],
) -> Result<(), Malformed> {
    decode_with::<Zmm>(bytes, base, portions, out)
}

/// Private, and named by [`decode`] alone: its methods run only where the CPU has their features.
#[derive(Clone, Copy)]
struct Zmm(__m512d);

impl Real for Zmm {
    intrinsics! {
        splat(value: f64) => _mm512_set1_pd(value);
        add(self, other: Self) => _mm512_add_pd(self.0, other.0);
        sub(self, other: Self) => _mm512_sub_pd(self.0, other.0);
        mul(self, other: Self) => _mm512_mul_pd(self.0, other.0);
        sqrt(self) => _mm512_sqrt_pd(self.0);
        // The maximum is its second operand when the first is NaN.
        positive_part(self) => _mm512_max_pd(self.0, _mm512_setzero_pd());
        low_bits_as_exponent(self) =>
            _mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(self.0)));
    }

    #[inline(always)]
    fn log2(self) -> Self {
        // SAFETY: the types have one size, and any bits are valid in both.
        Self::load(unsafe { transmute::<__m512d, [f64; GROUP]>(self.0) }.log2())
    }
}

struct Unpacker {
    /// For each lane, the eight bytes that hold its correction.
    bytes: __m512i,
    shifts: __m512i,
    mask: __m512i,
}

impl Lanes for Zmm {
    const MAX_WIDTH: u32 = LANE_WIDTH;
    type Unpacker = Unpacker;

    #[inline(always)]
    fn load(values: [f64; GROUP]) -> Self {
        // SAFETY: the types have one size, and any bits are valid in both.
        Self(unsafe { transmute::<[f64; GROUP], __m512d>(values) })
    }

    #[inline(always)]
    fn unpacker(phase: u32, width: u32) -> Unpacker {
        const SECOND: i64 = 0x0808_0808_0808_0808;
        // SAFETY: see `Zmm`. Nothing here touches memory.
        unsafe {
            let first_byte_of_lane = _mm512_setr4_epi64(0, SECOND, 0, SECOND);
            let lanes = _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7);
            let steps = _mm512_mul_epu32(lanes, _mm512_set1_epi32(width as i32));
            let bits = _mm512_add_epi64(steps, _mm512_set1_epi64(phase.into()));
            let first = _mm512_shuffle_epi8(_mm512_srli_epi64::<3>(bits), first_byte_of_lane);
            Unpacker {
                bytes: _mm512_add_epi8(first, _mm512_set1_epi64(0x0706_0504_0302_0100)),
                shifts: _mm512_and_si512(bits, _mm512_set1_epi64(7)),
                mask: _mm512_set1_epi64((1 << width) - 1),
            }
        }
    }

    #[inline(always)]
    fn correct(self, addend: i64, with: &Unpacker, window: &[u8; WINDOW]) -> [i64; GROUP] {
        // SAFETY: see `Zmm`. The load is unaligned and takes 64 of the window's bytes.
        unsafe {
            let packed = _mm512_loadu_si512(window.as_ptr().cast());
            let spread = _mm512_permutexvar_epi8(with.bytes, packed);
            let corrections = _mm512_and_si512(_mm512_srlv_epi64(spread, with.shifts), with.mask);
            let rest = _mm512_sub_epi64(_mm512_set1_epi64(addend), corrections);
            transmute::<__m512i, [i64; GROUP]>(_mm512_add_epi64(_mm512_castpd_si512(self.0), rest))
        }
    }
}
