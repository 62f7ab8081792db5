//! AVX2: one group in each register.

mod halves;

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::must_cast;

use super::block::Block;
use super::codes::{Codes, Ones};
use super::operations::{CompactSimd, SMALL_BIAS, SideNotes};
use super::scalar;
use super::sizes::{GROUP, GROUPS, NARROW_PLANES, SIDE, SPAN};
use super::tables::{PlaneMask, Side, Unpacker, Weights, narrow_unpacker, wide_unpacker};
use crate::kernels::simd::{Avx2, Unchecked, load};

impl Avx2 {
    /// Cuts each correction out of the four bytes that its lane was given.
    #[inline(always)]
    pub(super) fn isolate(self, lanes: __m256i, unpacker: &Unpacker<i32, 32>) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let raised = _mm256_sllv_epi32(lanes, must_cast(unpacker.up));
            _mm256_srav_epi32(raised, must_cast(unpacker.down))
        }
    }

    /// # Safety
    /// As for [`CompactSimd::unpack_side`].
    #[inline(always)]
    unsafe fn unpack(self, at: Unchecked, width: usize) -> __m256i {
        // SAFETY: `self` proves AVX2. The caller vouches for the width, and for the 32 bytes from
        // `at` on, in which both loads lie.
        unsafe {
            let unpacker = narrow_unpacker(width);
            let halves = _mm256_set_m128i(load(at.add(width / 2)), load(at));
            self.isolate(
                _mm256_shuffle_epi8(halves, must_cast(unpacker.near_sources)),
                unpacker,
            )
        }
    }

    #[inline(always)]
    fn sum_lanes(self, eight: __m256i) -> i32 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let four = _mm_add_epi32(
                _mm256_castsi256_si128(eight),
                _mm256_extracti128_si256::<1>(eight),
            );
            let two = _mm_add_epi32(four, _mm_shuffle_epi32::<0b01_00_11_10>(four));
            _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<0b10_11_00_01>(two)))
        }
    }

    #[inline(always)]
    fn sum_leftward(self, mut lanes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            lanes = _mm256_add_epi32(lanes, _mm256_srli_si256::<4>(lanes));
            lanes = _mm256_add_epi32(lanes, _mm256_srli_si256::<8>(lanes));
            let totals = _mm256_shuffle_epi32::<0>(lanes);
            _mm256_add_epi32(lanes, _mm256_permute2x128_si256::<0x81>(totals, totals))
        }
    }

    #[inline(always)]
    fn sum_rightward(self, mut lanes: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            lanes = _mm256_add_epi32(lanes, _mm256_slli_si256::<4>(lanes));
            lanes = _mm256_add_epi32(lanes, _mm256_slli_si256::<8>(lanes));
            let totals = _mm256_shuffle_epi32::<0xff>(lanes);
            _mm256_add_epi32(lanes, _mm256_permute2x128_si256::<0x08>(totals, totals))
        }
    }
}

impl CompactSimd for Avx2 {
    type Side = [__m256i; 2];

    const HAS_SMALL_SUMS: bool = true;

    #[inline(always)]
    unsafe fn unpack_side(self, at: Unchecked, [first, second]: [usize; 2]) -> Self::Side {
        // SAFETY: the caller's.
        unsafe { [self.unpack(at, first), self.unpack(at.add(first), second)] }
    }

    #[inline(always)]
    fn sum_outward(self, [left, right]: [Self::Side; 2]) -> [Self::Side; 2] {
        let [far_left, left] = [self.sum_leftward(left[0]), self.sum_leftward(left[1])];
        let [right, far_right] = [self.sum_rightward(right[0]), self.sum_rightward(right[1])];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let left_total = _mm256_broadcastd_epi32(_mm256_castsi256_si128(left));
            let right_total = _mm256_permutevar8x32_epi32(right, _mm256_set1_epi32(7));
            [
                [_mm256_add_epi32(far_left, left_total), left],
                [right, _mm256_add_epi32(far_right, right_total)],
            ]
        }
    }

    #[inline(always)]
    fn weigh(self, side: Self::Side, weights: &Weights) -> i32 {
        let weights: [__m256i; 2] = must_cast(weights.0);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let eight = _mm256_add_epi32(
                _mm256_mullo_epi32(side[0], weights[0]),
                _mm256_mullo_epi32(side[1], weights[1]),
            );
            self.sum_lanes(eight)
        }
    }

    #[inline(always)]
    fn add(self, [first, second]: Self::Side, number: i32) -> Self::Side {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let number = _mm256_set1_epi32(number);
            [
                _mm256_add_epi32(first, number),
                _mm256_add_epi32(second, number),
            ]
        }
    }

    /// With a group's bit as the sign of each plane, the signs spell its width.
    #[inline(always)]
    fn locate_side(self, planes: &[u8; 32], mask: &PlaneMask, side: &Side) -> (usize, [usize; 2]) {
        // SAFETY: `self` proves AVX2. The mask is read as volatile only to keep the compiler from
        // moving each word out of the vector, which is slower than loading it again.
        unsafe {
            let mut words: [u64; NARROW_PLANES] = must_cast(*planes);
            let from_side = _mm256_srlv_epi64(
                _mm256_and_si256(must_cast(*planes), must_cast(mask.0)),
                _mm256_set1_epi64x(side.earlier_groups as i64),
            );
            let widths = [
                _mm256_movemask_pd(must_cast(_mm256_slli_epi64::<63>(from_side))) as usize,
                _mm256_movemask_pd(must_cast(_mm256_slli_epi64::<62>(from_side))) as usize,
            ];
            for (word, mask) in words.iter_mut().zip(&mask.0) {
                *word &= std::ptr::read_volatile(mask);
            }
            (scalar::locate_side(&words, side.earlier_groups).0, widths)
        }
    }

    #[inline(always)]
    fn widths(self, planes: &[[u8; 8]], floor: u8) -> [u8; GROUPS] {
        let bytes: [__m256i; 2] = must_cast([0_u8, 1, 2, 3, 4, 5, 6, 7].map(|byte| [byte; 8]));
        // SAFETY: `self` proves AVX2.
        unsafe {
            let bits = _mm256_set1_epi64x(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]));
            let mut widths = [_mm256_setzero_si256(); 2];
            for &plane in planes.iter().rev() {
                let plane = _mm256_set1_epi64x(i64::from_le_bytes(plane));
                for (widths, bytes) in widths.iter_mut().zip(bytes) {
                    let own = _mm256_and_si256(_mm256_shuffle_epi8(plane, bytes), bits);
                    let doubled = _mm256_add_epi8(*widths, *widths);
                    *widths = _mm256_sub_epi8(doubled, _mm256_cmpeq_epi8(own, bits));
                }
            }
            let floor = _mm256_set1_epi8(floor as i8);
            must_cast([
                _mm256_add_epi8(widths[0], floor),
                _mm256_add_epi8(widths[1], floor),
            ])
        }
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

    /// A sum, widened, is added to the bias as an integer, which stays within its fraction.
    #[inline(always)]
    fn biased_floats(self, sums: [i16; SPAN]) -> [f64; SPAN] {
        let mut floats = [0.0; SPAN];
        for (float, sum) in floats.iter_mut().zip(sums) {
            *float = f64::from_bits(SMALL_BIAS.to_bits().wrapping_add_signed(sum.into()));
        }
        floats
    }

    #[inline(always)]
    unsafe fn unpack_wide(self, at: Unchecked, width: usize) -> [i64; GROUP] {
        // SAFETY: `self` proves AVX2. Each load starts inside the group, and the caller vouches
        // for 32 bytes after it.
        unsafe {
            let Some(unpacker) = wide_unpacker(width) else {
                return scalar::unpack_rare(at, width);
            };
            let sources: [__m256i; 2] = must_cast(unpacker.near_sources);
            let [up, down]: [[__m256i; 2]; 2] = must_cast([unpacker.up, unpacker.down]);
            // AVX2 has no arithmetic shift of 64 bits, so the sign is extended by hand.
            let sign = _mm256_srlv_epi64(_mm256_set1_epi64x(i64::MIN), down[0]);
            let mut halves = [sign; 2];
            for (half, lanes) in halves.iter_mut().enumerate() {
                let pairs = _mm256_set_m128i(
                    load(at.add((4 * half + 2) * width / 8)),
                    load(at.add(4 * half * width / 8)),
                );
                let raised = _mm256_sllv_epi64(_mm256_shuffle_epi8(pairs, sources[half]), up[half]);
                *lanes = _mm256_sub_epi64(
                    _mm256_xor_si256(_mm256_srlv_epi64(raised, down[0]), sign),
                    sign,
                );
            }
            must_cast(halves)
        }
    }

    /// Each lane finds its nibble by bisection, and then its bit in a table.
    #[inline(always)]
    fn side_ones(self, bits: u64) -> [u8; SIDE] {
        const COUNTS: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
        // The positions of each nibble's first two ones, and of its next two, in a nibble each.
        const EARLY: [u8; 16] = [
            0, 0, 1, 0x10, 2, 0x20, 0x21, 0x10, 3, 0x30, 0x31, 0x10, 0x32, 0x20, 0x21, 0x10,
        ];
        const LATE: [u8; 16] = [0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 3, 0, 3, 3, 0x32];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let all = |number: i8| _mm_set1_epi8(number);
            let low = |bytes| _mm_and_si128(bytes, all(15));
            let high = |bytes| low(_mm_srli_epi16::<4>(bytes));
            let bytes = _mm_cvtsi64_si128(bits as i64);
            let nibbles = _mm_unpacklo_epi8(low(bytes), high(bytes));
            let mut before = _mm_slli_si128::<1>(_mm_shuffle_epi8(must_cast(COUNTS), nibbles));
            before = _mm_add_epi8(before, _mm_slli_si128::<1>(before));
            before = _mm_add_epi8(before, _mm_slli_si128::<2>(before));
            before = _mm_add_epi8(before, _mm_slli_si128::<4>(before));
            before = _mm_add_epi8(before, _mm_slli_si128::<8>(before));

            let ranks = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let mut number = all(0);
            for step in [8, 4, 2, 1] {
                let passed = _mm_shuffle_epi8(before, _mm_or_si128(number, all(step)));
                let is_too_far = _mm_cmpgt_epi8(passed, ranks);
                number = _mm_or_si128(number, _mm_andnot_si128(is_too_far, all(step)));
            }
            let nibble = _mm_shuffle_epi8(nibbles, number);
            let rank = _mm_sub_epi8(ranks, _mm_shuffle_epi8(before, number));
            let pair = _mm_blendv_epi8(
                _mm_shuffle_epi8(must_cast(EARLY), nibble),
                _mm_shuffle_epi8(must_cast(LATE), nibble),
                _mm_slli_epi16::<6>(rank),
            );
            let bit = _mm_blendv_epi8(low(pair), high(pair), _mm_slli_epi16::<7>(rank));
            must_cast(_mm_or_si128(_mm_slli_epi16::<2>(number), bit))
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
    ) -> Self::Side {
        // SAFETY: `self` proves AVX2. The caller vouches for the width and the low parts.
        unsafe {
            let all = |number: i32| _mm256_set1_epi32(number);
            let mut groups = self.unpack_side(lows, [width; 2]);
            // The position of each one, less the ones before it, is the zeros before it.
            let numbers = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            let through = _mm_sub_epi8(must_cast(ones), numbers);
            let through = _mm_sub_epi8(through, _mm_set1_epi8(start as i8));
            let mut befores = _mm_slli_si128::<1>(through);
            let mut runs = _mm_sub_epi8(through, befores);
            let [near, far] = [all(extras as i32), all((extras >> 32) as i32)];
            for group in &mut groups {
                let zeros = _mm256_cvtepu8_epi32(runs);
                let before = _mm256_cvtepu8_epi32(befores);
                (runs, befores) = (_mm_srli_si128::<8>(runs), _mm_srli_si128::<8>(befores));
                // A shift by a negative amount gives zero, so each lane gets just what it needs.
                let bits = _mm256_or_si256(
                    _mm256_srlv_epi32(near, before),
                    _mm256_or_si256(
                        _mm256_sllv_epi32(far, _mm256_sub_epi32(all(32), before)),
                        _mm256_srlv_epi32(far, _mm256_sub_epi32(before, all(32))),
                    ),
                );
                let masks = _mm256_sub_epi32(_mm256_sllv_epi32(all(1), zeros), all(1));
                let golomb = _mm256_add_epi32(masks, _mm256_and_si256(bits, masks));
                let highs = _mm256_blendv_epi8(zeros, golomb, all(-i32::from(is_golomb)));
                let codes = _mm256_or_si256(
                    _mm256_and_si256(*group, all((1 << width) - 1)),
                    _mm256_sllv_epi32(highs, all(width as i32)),
                );
                let signs = _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(codes));
                *group = _mm256_xor_si256(_mm256_srli_epi32::<1>(codes), signs);
            }
            groups
        }
    }

    #[inline(always)]
    fn sum_wide_outward(self, span: [i64; SPAN]) -> [i64; SPAN] {
        let mut fours: [__m256i; 8] = must_cast(span);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let zero = _mm256_setzero_si256();
            let mut left_total = zero;
            let mut right_total = zero;
            for distance in 0..4 {
                let mut left = fours[3 - distance];
                let mut right = fours[4 + distance];
                left = _mm256_add_epi64(left, _mm256_srli_si256::<8>(left));
                right = _mm256_add_epi64(right, _mm256_slli_si256::<8>(right));
                let inner_left =
                    _mm256_blend_epi32::<0xf0>(_mm256_permute4x64_epi64::<0xaa>(left), zero);
                let inner_right =
                    _mm256_blend_epi32::<0x0f>(_mm256_permute4x64_epi64::<0x55>(right), zero);
                left = _mm256_add_epi64(_mm256_add_epi64(left, inner_left), left_total);
                right = _mm256_add_epi64(_mm256_add_epi64(right, inner_right), right_total);
                left_total = _mm256_permute4x64_epi64::<0>(left);
                right_total = _mm256_permute4x64_epi64::<0xff>(right);
                (fours[3 - distance], fours[4 + distance]) = (left, right);
            }
        }
        must_cast(fours)
    }
}
