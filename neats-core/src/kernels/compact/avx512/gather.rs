//! Integers of a stream in segments, eight at a time.

use std::arch::x86_64::*;

use crate::kernels::compact::segments::{
    OFFSET_MASK, OFFSET_SHIFT, RECORD_BYTES, Segments, WIDTH_SHIFT,
};

/// Replaces each index with its integer.
#[inline]
#[target_feature(enable = "avx512f")]
pub(super) fn gather(stream: Segments<'_>, indices: &mut [i64]) -> Option<()> {
    let segments = stream.len.div_ceil(1 << stream.segment_shift) as usize;
    if stream.bytes.len() < (RECORD_BYTES * segments).max(8) {
        return None;
    }
    let present = (1_u64 << (2 * segments)) - 1;
    let records = |quarter: usize| {
        let first = stream.bytes.as_ptr().wrapping_add(64 * quarter).cast();
        // SAFETY: the mask keeps the words of `segments` records, which were seen to be there.
        unsafe { _mm512_maskz_loadu_epi64((present >> (8 * quarter)) as u8, first) }
    };
    let records = [records(0), records(1), records(2), records(3)];
    let column = |words: __m512i| {
        [
            _mm512_permutex2var_epi64(records[0], words, records[1]),
            _mm512_permutex2var_epi64(records[2], words, records[3]),
        ]
    };
    let bases = column(_mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14));
    let packed = column(_mm512_setr_epi64(1, 3, 5, 7, 9, 11, 13, 15));

    let all = |number: i64| _mm512_set1_epi64(number);
    let mut refused = 0;
    let mut look_up = |eight: __m512i, wanted: u8| {
        let number = _mm512_srlv_epi64(eight, all(stream.segment_shift.into()));
        let place = _mm512_and_si512(eight, all((1 << stream.segment_shift) - 1));
        let base = _mm512_permutex2var_epi64(bases[0], number, bases[1]);
        let packed = _mm512_permutex2var_epi64(packed[0], number, packed[1]);
        let width = _mm512_srli_epi64::<WIDTH_SHIFT>(packed);
        let bit = _mm512_mul_epu32(place, width);
        let offset = _mm512_and_si512(
            _mm512_srli_epi64::<OFFSET_SHIFT>(packed),
            all(OFFSET_MASK as i64),
        );
        let offset = _mm512_add_epi64(offset, _mm512_srli_epi64::<3>(bit));
        let sound = _mm512_mask_cmplt_epu64_mask(wanted, eight, all(stream.len.into()));
        let sound = _mm512_mask_cmple_epu64_mask(sound, offset, all(stream.bytes.len() as i64 - 8));
        refused |= sound ^ wanted;
        // SAFETY: only lanes whose eight bytes lie in `bytes` are loaded.
        let words = unsafe {
            _mm512_mask_i64gather_epi64::<1>(all(0), sound, offset, stream.bytes.as_ptr().cast())
        };
        let fields = _mm512_srlv_epi64(words, _mm512_and_si512(bit, all(7)));
        let fields = _mm512_andnot_si512(_mm512_sllv_epi64(all(-1), width), fields);
        _mm512_add_epi64(
            _mm512_add_epi64(base, _mm512_mul_epu32(packed, place)),
            fields,
        )
    };
    for eight in indices.chunks_mut(8) {
        let wanted = ((1_u32 << eight.len()) - 1) as u8;
        // SAFETY: the mask keeps the lanes that lie in `eight`, and no others are touched.
        unsafe {
            let entries = look_up(_mm512_maskz_loadu_epi64(wanted, eight.as_ptr()), wanted);
            _mm512_mask_storeu_epi64(eight.as_mut_ptr(), wanted, entries);
        }
    }
    (refused == 0).then_some(())
}
