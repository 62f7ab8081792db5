//! Blocks of small corrections in 16-bit lanes: a whole span in one register, for half the work.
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
use crate::kernels::simd::{Avx512, Unchecked, field, load};

const WIDTHS: usize = SMALL_WIDTH as usize + 1;

/// How to bring fields into 16-bit lanes: four fields go into each 64 bits, and are cut out of those.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Unpacker<const BYTES: usize> {
    sources: [u8; BYTES],
    /// For each byte, the bit of its 64 at which it starts.
    bits: [u8; BYTES],
    /// `2^width` for each lane, as little-endian bytes. It is 0 for a field of no bits at the top.
    powers: [u8; BYTES],
}

/// For groups of these widths. Each field ends at the top of its lane, or else starts at the bottom.
const fn unpacker<const BYTES: usize>(widths: [usize; 2], at_top: bool) -> Unpacker<BYTES> {
    let mut unpacker = Unpacker {
        sources: [0; BYTES],
        bits: [0; BYTES],
        powers: [0; BYTES],
    };
    let mut byte = 0;
    while byte < BYTES {
        let lane = byte / 2;
        let group = byte / 2 / GROUP;
        let width = widths[group % 2];
        let first_bit = 8 * group * widths[0] + lane % GROUP / 4 * 4 * width;
        let bit = first_bit % 8 + lane % 4 * width + if at_top { 48 + width } else { 0 };
        unpacker.sources[byte] = (first_bit / 8 + byte % 8) as u8;
        unpacker.bits[byte] = ((bit + 8 * (byte % 2)) % 64) as u8;
        unpacker.powers[byte] = (((width > 0 || !at_top) as u16) << width).to_le_bytes()[byte % 2];
        byte += 1;
    }
    unpacker
}

/// For a side, by the widths of its two groups.
static SIDE_UNPACKERS: [Unpacker<32>; WIDTHS * WIDTHS] = {
    let mut table = [unpacker([0; 2], true); WIDTHS * WIDTHS];
    let mut pair = 0;
    while pair < table.len() {
        table[pair] = unpacker([pair / WIDTHS, pair % WIDTHS], true);
        pair += 1;
    }
    table
};

/// For the low bits of a span with a unary code.
static SPAN_UNPACKERS: [Unpacker<64>; 16] = {
    let mut table = [unpacker([0; 2], false); 16];
    let mut width = 0;
    while width < table.len() {
        table[width] = unpacker([width; 2], false);
        width += 1;
    }
    table
};

/// Byte shuffles that give each lane the one 1, 2 and 4 places nearer the anchor in its group, or 0.
const NEARER: [[u8; 64]; 3] = {
    let mut shuffles = [[0x80; 64]; 3];
    let mut cell = 0;
    while cell < 3 * 64 {
        let distance = 1 << (cell / 64);
        let byte = cell % 64;
        let place = byte / 2 % GROUP;
        let source = if byte / 2 < SIDE {
            place + distance
        } else {
            place.wrapping_sub(distance)
        };
        if source < GROUP {
            shuffles[cell / 64][byte] = (2 * source + byte % 2) as u8;
        }
        cell += 1;
    }
    shuffles
};

impl Avx512 {
    /// The corrections of a side. 32 bytes from `at` on must be readable.
    #[inline(always)]
    unsafe fn unpack_halves(self, at: Unchecked, unpacker: &Unpacker<32>) -> __m256i {
        // SAFETY: `self` proves the features, and the caller the bytes.
        unsafe {
            let fours = _mm256_permutexvar_epi8(must_cast(unpacker.sources), load(at));
            let raised = _mm256_multishift_epi64_epi8(must_cast(unpacker.bits), fours);
            _mm256_mulhi_epi16(raised, must_cast(unpacker.powers))
        }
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
        // SAFETY: `self` proves the features. The spans' widths are seen to have an entry in the
        // table, and 32 bytes of padding follow the last side.
        unsafe {
            let widths: __m512i = must_cast(self.widths(planes(bytes, block), block.floor as u8));
            let wanted = u64::MAX >> (GROUPS - 4 * spans.len()) << (4 * spans.start);
            let widest = block.widest_small_group();
            if _mm512_mask_cmpgt_epu8_mask(wanted, widths, _mm512_set1_epi8(widest as i8)) != 0 {
                return None;
            }
            let pairs = _mm512_maddubs_epi16(widths, _mm512_set1_epi16(0x100 + WIDTHS as i16));
            let entries =
                _mm512_mullo_epi16(pairs, _mm512_set1_epi16(size_of::<Unpacker<32>>() as i16));
            let sizes = _mm512_maddubs_epi16(widths, _mm512_set1_epi8(1));
            notes.0 = must_cast([entries, sizes]);
            let [entries, sizes] = &notes.0;
            let order = block.order;
            let mut at = bytes.add(span_at(self, bytes, block, spans.start));
            Some(
                #[inline(always)]
                move |span: usize| {
                    let mut sides = [_mm256_setzero_si256(); 2];
                    for (side, lanes) in sides.iter_mut().enumerate() {
                        let entry = usize::from(entries[span % SPANS][side]);
                        debug_assert!(entry < size_of_val(&SIDE_UNPACKERS));
                        let unpacker = &*SIDE_UNPACKERS.as_ptr().byte_add(entry);
                        *lanes = self.unpack_halves(at, unpacker);
                        at = at.add(sizes[span % SPANS][side].into());
                    }
                    self.sum_halves(
                        _mm512_inserti64x4::<1>(_mm512_castsi256_si512(sides[0]), sides[1]),
                        order,
                    )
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
        // SAFETY: `self` proves the features. 64 bytes of padding follow the low bits, and `codes`
        // keeps the extra bits inside the block.
        block.fits_16_bits.then_some(
            #[inline(always)]
            move |span: usize| unsafe {
                let all = |number: i16| _mm512_set1_epi16(number);
                let width = codes.widths.of(span);
                let ones = &ones[first % BLOCK..][..=SPAN];
                let unpacker = &SPAN_UNPACKERS[width % SPAN_UNPACKERS.len()];
                let fours = _mm512_permutexvar_epi8(must_cast(unpacker.sources), load(codes.lows));
                let lows = _mm512_multishift_epi64_epi8(must_cast(unpacker.bits), fours);

                let before: __m256i = load(Unchecked::of(ones));
                let ends: __m256i = load(Unchecked::of(&ones[1..]));
                let mut highs = _mm512_cvtepu8_epi16(_mm256_sub_epi8(
                    _mm256_sub_epi8(ends, before),
                    _mm256_set1_epi8(1),
                ));
                if is_golomb {
                    let places = _mm512_castsi512_si256(must_cast(super::BYTE_NUMBERS));
                    let starts = _mm256_sub_epi8(
                        _mm256_sub_epi8(before, places),
                        _mm256_set1_epi8(ones[0] as i8),
                    );
                    let starts = _mm512_add_epi8(
                        _mm512_mullo_epi16(_mm512_cvtepu8_epi16(starts), all(0x0101)),
                        all(0x0800),
                    );
                    let bits = _mm512_multishift_epi64_epi8(
                        starts,
                        _mm512_set1_epi64(field(codes.extras, codes.zeros, 64) as i64),
                    );
                    let masks = _mm512_sub_epi16(_mm512_sllv_epi16(all(1), highs), all(1));
                    highs = _mm512_add_epi16(masks, _mm512_and_si512(bits, masks));
                }
                let power = must_cast(unpacker.powers);
                let joined = _mm512_or_si512(
                    _mm512_and_si512(lows, _mm512_sub_epi16(power, all(1))),
                    _mm512_mullo_epi16(highs, power),
                );
                let halves = _mm512_srli_epi16::<1>(joined);
                codes.pass(SPAN, width, ones[0], ones[SPAN]);
                first += SPAN;
                self.sum_halves(
                    _mm512_mask_sub_epi16(
                        halves,
                        _mm512_test_epi16_mask(joined, all(1)),
                        all(-1),
                        halves,
                    ),
                    order,
                )
            },
        )
    }

    #[inline(always)]
    fn sum_halves(self, mut span: __m512i, order: usize) -> [i16; SPAN] {
        if order >= 1 {
            span = self.sum_halves_outward(span);
        }
        if order == 2 {
            span = self.sum_halves_outward(span);
        }
        must_cast(span)
    }

    #[inline(always)]
    fn sum_halves_outward(self, mut span: __m512i) -> __m512i {
        // SAFETY: `self` proves the features.
        unsafe {
            for shuffle in NEARER {
                span = _mm512_add_epi16(span, _mm512_shuffle_epi8(span, must_cast(shuffle)));
            }
            // The outer groups add the totals of the inner ones.
            let totals = must_cast([[GROUP as u16; SIDE], [(SIDE + GROUP - 1) as u16; SIDE]]);
            _mm512_mask_add_epi16(
                span,
                0xff00_00ff,
                span,
                _mm512_permutexvar_epi16(totals, span),
            )
        }
    }
}
