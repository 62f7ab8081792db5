//! Blocks of small corrections in 16-bit lanes: a whole side in one register, for half the work.
//!
//! # Safety
//! Every unsafe function here needs `block` to be sound in the stream at `bytes`, for the spans that
//! it is asked about. `CheckedBlocks` says what that means.

use std::arch::x86_64::*;
use std::ops::Range;

use bytemuck::must_cast;

use crate::kernels::compact::block::{Block, Code};
use crate::kernels::compact::codes::{Codes, Ones};
use crate::kernels::compact::lookup::{planes, span_at};
use crate::kernels::compact::operations::{CompactSimd, SideNotes};
use crate::kernels::compact::sizes::{BLOCK, GROUP, GROUPS, SIDE, SMALL_WIDTH, SPAN, SPANS};
use crate::kernels::simd::{Avx2, Unchecked, field, load};

const WIDTHS: usize = SMALL_WIDTH as usize + 1;
/// In a byte shuffle, it asks for a zero.
const NOTHING: u8 = 0x80;

/// Picks any 16 bits for each lane. AVX2 cannot shift such lanes by different amounts, so products
/// do it.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Cutter {
    /// The byte in which the bits start, as the lane's high one.
    first_sources: [[u8; 2]; SIDE],
    /// The two bytes after it.
    later_sources: [[u8; 2]; SIDE],
    /// Two to the power of the bits that the first byte gives.
    factors: [u16; SIDE],
}

#[derive(Clone, Copy)]
#[repr(C, align(128))]
struct Unpacker {
    cutter: Cutter,
    /// `2^width` for each lane. It is 0 for a field of no bits at the top.
    powers: [u16; SIDE],
}

/// For a group in each half of a register. Each field ends at the top of its lane, or else starts at
/// the bottom.
const fn unpacker(widths: [usize; 2], at_top: bool) -> Unpacker {
    const fn source(byte: isize) -> u8 {
        if matches!(byte, 0..16) {
            byte as u8
        } else {
            NOTHING
        }
    }
    let mut cutter = Cutter {
        first_sources: [[0; 2]; SIDE],
        later_sources: [[0; 2]; SIDE],
        factors: [0; SIDE],
    };
    let mut powers = [0; SIDE];
    let mut lane = 0;
    while lane < SIDE {
        let width = widths[lane / GROUP];
        let bit = (lane % GROUP * width) as isize + if at_top { width as isize - 16 } else { 0 };
        let byte = bit.div_euclid(8);
        cutter.first_sources[lane] = [NOTHING, source(byte)];
        cutter.later_sources[lane] = [source(byte + 1), source(byte + 2)];
        cutter.factors[lane] = 0x100 >> bit.rem_euclid(8);
        powers[lane] = ((width > 0 || !at_top) as u16) << width;
        lane += 1;
    }
    Unpacker { cutter, powers }
}

/// For a side, by the widths of its two groups.
static SIDE_UNPACKERS: [Unpacker; WIDTHS * WIDTHS] = {
    let mut table = [unpacker([0; 2], true); WIDTHS * WIDTHS];
    let mut pair = 0;
    while pair < table.len() {
        table[pair] = unpacker([pair / WIDTHS, pair % WIDTHS], true);
        pair += 1;
    }
    table
};

/// For the low bits of a side with a unary code.
static LOW_UNPACKERS: [Unpacker; 16] = {
    let mut table = [unpacker([0; 2], false); 16];
    let mut width = 0;
    while width < table.len() {
        table[width] = unpacker([width; 2], false);
        width += 1;
    }
    table
};

impl Avx2 {
    /// What a [`Cutter`] of these three registers picks from `bytes`.
    #[inline(always)]
    fn cut(self, bytes: __m256i, [first, later, factors]: [__m256i; 3]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            _mm256_or_si256(
                _mm256_mulhi_epu16(_mm256_shuffle_epi8(bytes, first), factors),
                _mm256_mullo_epi16(_mm256_shuffle_epi8(bytes, later), factors),
            )
        }
    }

    /// 16 bytes must be readable from both `at` and `first_width` bytes later.
    #[inline(always)]
    unsafe fn cut_groups(self, at: Unchecked, first_width: usize, cutter: &Cutter) -> __m256i {
        // SAFETY: `self` proves AVX2, and the caller the bytes.
        let bytes = unsafe { _mm256_set_m128i(load(at.add(first_width)), load(at)) };
        let sources = [cutter.first_sources, cutter.later_sources].map(must_cast);
        self.cut(bytes, [sources[0], sources[1], must_cast(cutter.factors)])
    }

    /// [`CompactSimd::small_group_sums`].
    #[inline(always)]
    pub(super) unsafe fn group_sums(
        self,
        bytes: Unchecked,
        block: &Block,
        spans: Range<usize>,
        notes: &mut SideNotes,
    ) -> Option<impl FnMut(usize) -> [i16; SPAN]> {
        // SAFETY: `self` proves AVX2. The spans' widths are seen to have an entry in the table, and
        // 32 bytes of padding follow the last side.
        unsafe {
            let widths: [__m256i; 2] =
                must_cast(self.widths(planes(bytes, block), block.floor as u8));
            let widest = _mm256_set1_epi8(block.widest_small_group() as i8);
            let mut too_wide = 0;
            let mut entries = widths;
            for (half, entries) in entries.iter_mut().enumerate() {
                let flags = _mm256_movemask_epi8(_mm256_cmpgt_epi8(widths[half], widest));
                too_wide |= u64::from(flags as u32) << (32 * half);
                *entries = _mm256_mullo_epi16(
                    _mm256_maddubs_epi16(widths[half], _mm256_set1_epi16(0x100 + WIDTHS as i16)),
                    _mm256_set1_epi16(size_of::<Unpacker>() as i16),
                );
            }
            if too_wide & u64::MAX >> (GROUPS - 4 * spans.len()) << (4 * spans.start) != 0 {
                return None;
            }
            notes.0 = must_cast([entries, widths]);
            let [entries, widths] = &notes.0;
            let order = block.order;
            let widths: &[[[u8; 2]; 2]; SPANS] = bytemuck::must_cast_ref(widths);
            let mut at = bytes.add(span_at(self, bytes, block, spans.start));
            Some(
                #[inline(always)]
                move |span: usize| {
                    let mut sides = [_mm256_setzero_si256(); 2];
                    for (side, lanes) in sides.iter_mut().enumerate() {
                        let entry = usize::from(entries[span % SPANS][side]);
                        debug_assert!(entry < size_of_val(&SIDE_UNPACKERS));
                        let unpacker = &*SIDE_UNPACKERS.as_ptr().byte_add(entry);
                        let [first, second] = &widths[span % SPANS][side];
                        let raised = self.cut_groups(at, usize::from(*first), &unpacker.cutter);
                        *lanes = _mm256_mulhi_epi16(raised, must_cast(unpacker.powers));
                        at = at.add(usize::from(*first) + usize::from(*second));
                    }
                    self.sum_halves(sides, order)
                },
            )
        }
    }

    /// [`CompactSimd::small_unary_sums`].
    #[inline(always)]
    pub(super) unsafe fn unary_sums(
        self,
        block: &Block,
        mut codes: Codes,
        ones: &Ones,
    ) -> Option<impl FnMut(usize) -> [i16; SPAN]> {
        let order = block.order;
        let is_golomb = block.code == Code::Golomb;
        let mut first = 0;
        // SAFETY: `self` proves AVX2. 64 bytes of padding follow the low bits, and `codes` keeps the
        // extra bits inside the block.
        block.fits_16_bits.then_some(
            #[inline(always)]
            move |span: usize| unsafe {
                let width = codes.widths.of(span);
                let ones = &ones[first % BLOCK..][..=SPAN];
                let unpacker = &LOW_UNPACKERS[width % LOW_UNPACKERS.len()];
                let one = _mm256_set1_epi16(1);
                let power = must_cast(unpacker.powers);
                let mut sides = [one; 2];
                for (side, lanes) in sides.iter_mut().enumerate() {
                    let lows = codes.lows.add(2 * side * width);
                    let lows = self.cut_groups(lows, width, &unpacker.cutter);
                    let before: __m128i = load(Unchecked::of(&ones[side * SIDE..]));
                    let ends = load(Unchecked::of(&ones[side * SIDE + 1..]));
                    let lengths = _mm256_cvtepu8_epi16(_mm_sub_epi8(ends, before));
                    let mut highs = _mm256_sub_epi16(lengths, one);
                    if is_golomb {
                        let places: [u8; SIDE] =
                            std::array::from_fn(|place| (side * SIDE + place) as u8);
                        let starts = _mm_sub_epi8(before, _mm_set1_epi8(ones[0] as i8));
                        let starts = _mm256_cvtepu8_epi16(_mm_sub_epi8(starts, must_cast(places)));
                        highs =
                            self.golomb_highs(highs, starts, field(codes.extras, codes.zeros, 64));
                    }
                    let joined = _mm256_or_si256(
                        _mm256_and_si256(lows, _mm256_sub_epi16(power, one)),
                        _mm256_mullo_epi16(highs, power),
                    );
                    let signs = _mm256_cmpeq_epi16(_mm256_and_si256(joined, one), one);
                    *lanes = _mm256_xor_si256(_mm256_srli_epi16::<1>(joined), signs);
                }
                codes.pass(SPAN, width, ones[0], ones[SPAN]);
                first += SPAN;
                self.sum_halves(sides, order)
            },
        )
    }

    /// `2^n - 1` plus the `n` bits of `extras` from a start on, for each `n` of at most 16 `zeros`.
    #[inline(always)]
    fn golomb_highs(self, zeros: __m256i, starts: __m256i, extras: u64) -> __m256i {
        const HALF_FACTORS: [u8; 16] = [128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0];
        const MASKS: [u8; 16] = [0, 1, 3, 7, 15, 31, 63, 127, 255, 0, 0, 0, 0, 0, 0, 0];
        // SAFETY: `self` proves AVX2.
        unsafe {
            let all = |low: u8, high: u8| _mm256_set1_epi16(i16::from_le_bytes([low, high]));
            let twice = |lanes| _mm256_or_si256(lanes, _mm256_slli_epi16::<8>(lanes));
            let bytes = twice(_mm256_srli_epi16::<3>(starts));
            let bits = _mm256_or_si256(_mm256_and_si256(starts, all(7, 0)), all(0, NOTHING));
            let half_factors = _mm256_shuffle_epi8(must_cast([HALF_FACTORS; 2]), bits);
            let cutter = [
                _mm256_or_si256(bytes, all(NOTHING, 0)),
                _mm256_add_epi8(bytes, all(1, 2)),
                _mm256_add_epi16(half_factors, half_factors),
            ];
            let extras = self.cut(_mm256_set1_epi64x(extras as i64), cutter);
            let in_each_byte =
                _mm256_min_epu8(_mm256_subs_epu8(twice(zeros), all(0, 8)), all(8, 8));
            let masks = _mm256_shuffle_epi8(must_cast([MASKS; 2]), in_each_byte);
            _mm256_add_epi16(masks, _mm256_and_si256(extras, masks))
        }
    }

    #[inline(always)]
    fn sum_halves(self, mut sides: [__m256i; 2], order: usize) -> [i16; SPAN] {
        if order >= 1 {
            sides = self.sum_halves_outward(sides);
        }
        if order == 2 {
            sides = self.sum_halves_outward(sides);
        }
        must_cast(sides)
    }

    #[inline(always)]
    fn sum_halves_outward(self, [mut left, mut right]: [__m256i; 2]) -> [__m256i; 2] {
        // SAFETY: `self` proves AVX2.
        unsafe {
            left = _mm256_add_epi16(left, _mm256_srli_si256::<2>(left));
            right = _mm256_add_epi16(right, _mm256_slli_si256::<2>(right));
            left = _mm256_add_epi16(left, _mm256_srli_si256::<4>(left));
            right = _mm256_add_epi16(right, _mm256_slli_si256::<4>(right));
            left = _mm256_add_epi16(left, _mm256_srli_si256::<8>(left));
            right = _mm256_add_epi16(right, _mm256_slli_si256::<8>(right));
            // The outer groups add the totals of the inner ones.
            let firsts = _mm256_shuffle_epi8(left, _mm256_set1_epi16(0x0100));
            let lasts = _mm256_shuffle_epi8(right, _mm256_set1_epi16(0x0f0e));
            [
                _mm256_add_epi16(left, _mm256_permute2x128_si256::<0x81>(firsts, firsts)),
                _mm256_add_epi16(right, _mm256_permute2x128_si256::<0x08>(lasts, lasts)),
            ]
        }
    }
}
