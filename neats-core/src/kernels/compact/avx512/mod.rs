//! AVX-512: one side of a span in each register.

mod gather;
mod halves;

use std::arch::x86_64::*;

use std::ops::Range;

use bytemuck::must_cast;

use super::block::Block;
use super::codes::{Codes, Ones};
use super::operations::{CompactSimd, SideNotes};
use super::scalar;
use super::segments::Segments;
use super::sizes::{GROUP, GROUPS, NARROW_WIDTH, SIDE, SPAN};
use super::tables::{PlaneMask, Side, Weights, narrow_unpacker, wide_unpacker};
use crate::kernels::simd::{Avx512, Unchecked, load};

/// How to bring 16 fields of one width into the low bits of 32-bit lanes.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct SideUnpacker {
    sources: [u8; 64],
    down: [u32; SIDE],
    /// Loading these is quicker than broadcasting them from a register.
    width: i32,
    mask: i32,
}

static SIDE_UNPACKERS: [SideUnpacker; NARROW_WIDTH as usize + 1] = {
    let sources = [0; 64];
    let down = [0; SIDE];
    let mut table = [SideUnpacker {
        sources,
        down,
        width: 0,
        mask: 0,
    }; NARROW_WIDTH as usize + 1];
    let mut cell = 0;
    while cell < table.len() * 64 {
        let width = cell / 64;
        let byte = cell % 64;
        table[width].sources[byte] = (byte / 4 * width / 8 + byte % 4) as u8;
        (table[width].width, table[width].mask) = (width as i32, (1 << width) - 1);
        table[width].down[byte / 4] = (byte / 4 * width % 8) as u32;
        cell += 1;
    }
    table
};

const BYTE_NUMBERS: [u8; 64] = {
    let mut numbers = [0; 64];
    let mut byte = 0;
    while byte < numbers.len() {
        numbers[byte] = byte as u8;
        byte += 1;
    }
    numbers
};

impl Avx512 {
    /// # Safety
    /// As for [`CompactSimd::unpack_side`].
    #[inline(always)]
    unsafe fn unpack(self, at: Unchecked, width: usize) -> __m256i {
        // SAFETY: `self` proves the features. The caller vouches for the width and the 32 bytes.
        unsafe {
            let unpacker = narrow_unpacker(width);
            self.avx2().isolate(
                _mm256_permutexvar_epi8(must_cast(unpacker.sources), load(at)),
                unpacker,
            )
        }
    }
}

impl CompactSimd for Avx512 {
    type Side = __m512i;

    const HAS_SMALL_SUMS: bool = true;

    #[inline(always)]
    unsafe fn unpack_side(self, at: Unchecked, [first, second]: [usize; 2]) -> __m512i {
        // SAFETY: `self` proves the features, and the caller the rest.
        unsafe {
            let low = _mm512_castsi256_si512(self.unpack(at, first));
            _mm512_inserti64x4::<1>(low, self.unpack(at.add(first), second))
        }
    }

    #[inline(always)]
    fn sum_outward(self, [mut left, mut right]: [__m512i; 2]) -> [__m512i; 2] {
        // SAFETY: `self` proves the features.
        unsafe {
            let zero = _mm512_setzero_si512();
            left = _mm512_add_epi32(left, _mm512_alignr_epi32::<1>(zero, left));
            right = _mm512_add_epi32(right, _mm512_alignr_epi32::<15>(right, zero));
            left = _mm512_add_epi32(left, _mm512_alignr_epi32::<2>(zero, left));
            right = _mm512_add_epi32(right, _mm512_alignr_epi32::<14>(right, zero));
            left = _mm512_add_epi32(left, _mm512_alignr_epi32::<4>(zero, left));
            right = _mm512_add_epi32(right, _mm512_alignr_epi32::<12>(right, zero));
            left = _mm512_add_epi32(left, _mm512_alignr_epi32::<8>(zero, left));
            right = _mm512_add_epi32(right, _mm512_alignr_epi32::<8>(right, zero));
        }
        [left, right]
    }

    #[inline(always)]
    fn weigh(self, side: __m512i, weights: &Weights) -> i32 {
        self.avx2().weigh(must_cast(side), weights)
    }

    #[inline(always)]
    fn add(self, side: __m512i, number: i32) -> __m512i {
        // SAFETY: `self` proves the features.
        unsafe { _mm512_add_epi32(side, _mm512_set1_epi32(number)) }
    }

    #[inline(always)]
    unsafe fn weigh_groups(
        self,
        at: Unchecked,
        [first, second]: [usize; 2],
        weights: &Weights,
    ) -> i32 {
        // SAFETY: the caller's.
        let groups = unsafe { [self.unpack(at, first), self.unpack(at.add(first), second)] };
        self.avx2().weigh(groups, weights)
    }

    #[inline(always)]
    fn locate_side(self, planes: &[u8; 32], mask: &PlaneMask, side: &Side) -> (usize, [usize; 2]) {
        let [earlier, first, second] = side.bits;
        // SAFETY: `self` proves the features.
        unsafe {
            let planes = _mm256_and_si256(must_cast(*planes), must_cast(mask.0));
            let ones = _mm256_popcnt_epi64(_mm256_and_si256(planes, _mm256_set1_epi64x(earlier)));
            let ones = _mm_cvtsi128_si64(_mm256_cvtepi64_epi16(ones)) as u64;
            // The product's top 16 bits are the sum of the four, weighted 1, 2, 4 and 8.
            let before = ones.wrapping_mul(0x0001_0002_0004_0008) >> 48;
            let first = _mm256_test_epi64_mask(planes, _mm256_set1_epi64x(first));
            let second = _mm256_test_epi64_mask(planes, _mm256_set1_epi64x(second));
            (before as usize, [first.into(), second.into()])
        }
    }

    #[inline(always)]
    fn locate_wide_side(self, planes: &[[u8; 8]], side: &Side) -> (usize, [usize; 2]) {
        let [earlier, first, second] = side.bits;
        // SAFETY: `self` proves the features. The mask keeps the load within `planes`.
        unsafe {
            let present = _bzhi_u32(0xff, planes.len().min(8) as u32) as u8;
            let planes = _mm512_maskz_loadu_epi64(present, planes.as_ptr().cast());
            let ones = _mm512_popcnt_epi64(_mm512_and_si512(planes, _mm512_set1_epi64(earlier)));
            let weights = _mm_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128);
            let pairs = _mm_madd_epi16(_mm512_cvtepi64_epi16(ones), weights);
            let halves = _mm_cvtsi128_si64(_mm_add_epi32(pairs, _mm_srli_si128::<8>(pairs)));
            let before = (halves + (halves >> 32)) as u32;
            let first = _mm512_test_epi64_mask(planes, _mm512_set1_epi64(first));
            let second = _mm512_test_epi64_mask(planes, _mm512_set1_epi64(second));
            (before as usize, [first.into(), second.into()])
        }
    }

    #[inline(always)]
    fn widths(self, planes: &[[u8; 8]], floor: u8) -> [u8; GROUPS] {
        // SAFETY: `self` proves the features.
        unsafe {
            let mut widths = _mm512_set1_epi8(floor as i8);
            let mut weight = _mm512_set1_epi8(1);
            for &plane in planes {
                widths = _mm512_mask_add_epi8(widths, u64::from_le_bytes(plane), widths, weight);
                weight = _mm512_add_epi8(weight, weight);
            }
            must_cast(widths)
        }
    }

    #[inline(always)]
    unsafe fn unpack_wide(self, at: Unchecked, width: usize) -> [i64; GROUP] {
        // SAFETY: `self` proves the features. The mask keeps the load to the group's own bytes.
        unsafe {
            let Some(unpacker) = wide_unpacker(width) else {
                return scalar::unpack_rare(at, width);
            };
            let bytes =
                _mm512_maskz_loadu_epi8(_bzhi_u64(u64::MAX, width as u32), at.as_ptr(width).cast());
            let lanes = _mm512_permutexvar_epi8(must_cast(unpacker.sources), bytes);
            let raised = _mm512_sllv_epi64(lanes, must_cast(unpacker.up));
            must_cast(_mm512_srav_epi64(raised, must_cast(unpacker.down)))
        }
    }

    #[inline(always)]
    fn sum_wide_outward(self, span: [i64; SPAN]) -> [i64; SPAN] {
        let mut groups: [__m512i; 4] = must_cast(span);
        // SAFETY: `self` proves the features.
        unsafe {
            let zero = _mm512_setzero_si512();
            for distance in 0..2 {
                let mut left = groups[1 - distance];
                let mut right = groups[2 + distance];
                left = _mm512_add_epi64(left, _mm512_alignr_epi64::<1>(zero, left));
                right = _mm512_add_epi64(right, _mm512_alignr_epi64::<7>(right, zero));
                left = _mm512_add_epi64(left, _mm512_alignr_epi64::<2>(zero, left));
                right = _mm512_add_epi64(right, _mm512_alignr_epi64::<6>(right, zero));
                groups[1 - distance] = _mm512_add_epi64(left, _mm512_alignr_epi64::<4>(zero, left));
                groups[2 + distance] =
                    _mm512_add_epi64(right, _mm512_alignr_epi64::<4>(right, zero));
            }
            groups[0] = _mm512_add_epi64(groups[0], _mm512_permutexvar_epi64(zero, groups[1]));
            groups[3] = _mm512_add_epi64(
                groups[3],
                _mm512_permutexvar_epi64(_mm512_set1_epi64(7), groups[2]),
            );
        }
        must_cast(groups)
    }

    #[inline(always)]
    unsafe fn small_group_sums(
        self,
        bytes: Unchecked,
        block: &Block,
        spans: Range<usize>,
        notes: &mut SideNotes,
    ) -> Option<impl FnMut(usize) -> [i16; SPAN]> {
        // SAFETY: the caller's.
        unsafe { self.group_sums(bytes, block, spans, notes) }
    }

    #[inline(always)]
    unsafe fn small_unary_sums(
        self,
        block: &Block,
        codes: Codes,
        ones: &Ones,
    ) -> Option<impl FnMut(usize) -> [i16; SPAN]> {
        // SAFETY: the caller's.
        unsafe { self.unary_sums(block, codes, ones) }
    }

    #[inline(always)]
    fn biased_floats(self, sums: [i16; SPAN]) -> [f64; SPAN] {
        // SAFETY: `self` proves the features.
        unsafe {
            let flipped = _mm512_xor_si512(must_cast(sums), _mm512_set1_epi16(i16::MIN));
            let exponent = _mm512_set1_epi64(((1_u64 << 52) as f64).to_bits() as i64);
            let mut groups = [exponent; SPAN / GROUP];
            for (number, group) in groups.iter_mut().enumerate() {
                let places = _mm512_add_epi64(
                    _mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7),
                    _mm512_set1_epi64((number * GROUP) as i64),
                );
                *group = _mm512_mask_permutexvar_epi16(exponent, 0x1111_1111, places, flipped);
            }
            must_cast(groups)
        }
    }

    #[inline(always)]
    fn ones(self, bits: u64, first: u8, out: &mut [u8; 64]) {
        // SAFETY: `self` proves the features.
        unsafe {
            let positions = _mm512_add_epi8(must_cast(BYTE_NUMBERS), _mm512_set1_epi8(first as i8));
            *out = must_cast(_mm512_maskz_compress_epi8(bits, positions));
        }
    }

    #[inline(always)]
    unsafe fn unpack_unary(
        self,
        lows: Unchecked,
        width: usize,
        ones: [u8; SIDE],
        start: u8,
        extras: u64,
        is_golomb: bool,
    ) -> __m512i {
        // SAFETY: `self` proves the features. The caller vouches for the width and the 64 bytes.
        unsafe {
            let all = |number: i32| _mm512_set1_epi32(number);
            debug_assert!(width < SIDE_UNPACKERS.len());
            let unpacker = SIDE_UNPACKERS.get_unchecked(width);
            let lows = _mm512_permutexvar_epi8(must_cast(unpacker.sources), load(lows));
            let lows = _mm512_srlv_epi32(lows, must_cast(unpacker.down));

            // The position of each one, less the ones before it, is the zeros before it.
            let numbers = _mm512_castsi512_si128(must_cast(BYTE_NUMBERS));
            let through = _mm_sub_epi8(
                _mm_sub_epi8(must_cast(ones), numbers),
                _mm_set1_epi8(start as i8),
            );
            let before = _mm_slli_si128::<1>(through);
            let zeros = _mm512_cvtepu8_epi32(_mm_sub_epi8(through, before));

            let starts = _mm512_mullo_epi32(_mm512_cvtepu8_epi32(before), all(0x0101_0101));
            let bits = _mm512_multishift_epi64_epi8(
                _mm512_add_epi8(starts, all(0x1810_0800)),
                _mm512_set1_epi64(extras as i64),
            );
            let masks = _mm512_sub_epi32(_mm512_sllv_epi32(all(1), zeros), all(1));
            let golomb = u16::from(is_golomb).wrapping_neg();
            let highs = _mm512_mask_add_epi32(zeros, golomb, masks, _mm512_and_si512(bits, masks));

            let codes = _mm512_or_si512(
                _mm512_and_si512(lows, all(unpacker.mask)),
                _mm512_sllv_epi32(highs, all(unpacker.width)),
            );
            let halves = _mm512_srli_epi32::<1>(codes);
            _mm512_mask_xor_epi32(
                halves,
                _mm512_test_epi32_mask(codes, all(1)),
                halves,
                all(-1),
            )
        }
    }

    #[inline(always)]
    fn store_part(self, values: &[i64; SPAN], skipped: usize, out: &mut [i64]) {
        assert!(skipped < SPAN && out.len() <= SPAN - skipped);
        let wanted = ((1_u64 << out.len()) - 1) << skipped;
        let first = out.as_mut_ptr().wrapping_sub(skipped);
        for (start, &group) in (0..).step_by(GROUP).zip(values.as_chunks::<GROUP>().0) {
            // SAFETY: `self` proves the features. The mask keeps lanes `skipped..skipped + out.len()`,
            // which are exactly `out`; a masked store does not touch the others.
            unsafe {
                _mm512_mask_storeu_epi64(
                    first.wrapping_add(start),
                    (wanted >> start) as u8,
                    must_cast(group),
                )
            };
        }
    }

    #[inline(always)]
    fn select(self, bits: &[u8; 64], rank: u32) -> usize {
        // SAFETY: `self` proves the features.
        unsafe {
            let ones =
                _mm_cvtsi128_si64(_mm512_cvtepi64_epi8(_mm512_popcnt_epi64(must_cast(*bits))));
            // A running total overflows its byte only after an earlier one has passed the rank.
            let totals = (ones as u64).wrapping_mul(0x0101_0101_0101_0101);
            let passed =
                _mm_cmpgt_epu8_mask(_mm_cvtsi64_si128(totals as i64), _mm_set1_epi8(rank as i8));
            let number = passed.trailing_zeros() as usize % 8;
            let rest = rank.wrapping_sub((totals << 8 >> (8 * number)) as u8 as u32);
            let word = u64::from_le_bytes(bits.as_chunks().0[number]);
            64 * number + _pdep_u64(1_u64.wrapping_shl(rest), word).trailing_zeros() as usize
        }
    }

    #[inline(always)]
    fn gather(self, segments: Segments<'_>, indices: &mut [i64]) -> Option<()> {
        // SAFETY: `self` proves the features.
        unsafe { gather::gather(segments, indices) }
    }
}
