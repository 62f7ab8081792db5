//! One bit for each value: for marks that are neither rare nor clustered. Constant time.

use std::ops::Range;

use super::form::{Bits, Marks, Rank, positions_from_bits};
use crate::cursor::Cursor;
use crate::kernels::simd::{Simd, WINDOW_VALUES};
use crate::malformed::Checked;

/// The number of marks before a window, then its bits.
const RECORD_BYTES: usize = 4 + size_of::<Bits>();

/// Ones for a window's worth of bytes, then zeros: any 64 of them keep the bytes before a place.
static KEEP: [[u8; 64]; 2] = [[0xff; 64], [0; 64]];

pub(crate) struct Bitmap<'a, S> {
    records: &'a [[u8; RECORD_BYTES]],
    simd: S,
}

impl<'a, S: Simd> Bitmap<'a, S> {
    pub fn read(simd: S, cursor: &mut Cursor<'a>, len: usize) -> Checked<Self> {
        let bytes = cursor.bytes(len.div_ceil(WINDOW_VALUES) * RECORD_BYTES)?;
        let (records, _) = bytes.as_chunks();
        Ok(Self { records, simd })
    }
}

pub(super) fn write(mut positions: &[u32], len: usize, out: &mut Vec<u8>) {
    let all = positions.len();
    for end in (1..=len.div_ceil(WINDOW_VALUES)).map(|windows| windows * WINDOW_VALUES) {
        out.extend(((all - positions.len()) as u32).to_le_bytes());
        let inside;
        (inside, positions) =
            positions.split_at(positions.partition_point(|&at| (at as usize) < end));
        let mut flags = [0_u8; WINDOW_VALUES];
        for &at in inside {
            flags[at as usize % WINDOW_VALUES] = 1;
        }
        // The multiply gathers the low bits of eight bytes in the top one.
        let gather = |&eight: &[u8; 8]| {
            (u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
        };
        out.extend(flags.as_chunks().0.iter().map(gather));
    }
}

impl<S: Simd> Marks for Bitmap<'_, S> {
    fn rank(&self, index: usize) -> Option<Rank> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                let record = self.records.get(index / WINDOW_VALUES)?;
                let (before, bytes) = record.split_first_chunk()?;
                let byte = index % WINDOW_VALUES / 8;
                let bit = index % 8;
                let words: Bits = bytemuck::pod_read_unaligned(bytes);
                let keep: Bits =
                    bytemuck::pod_read_unaligned(&KEEP.as_flattened()[64 - byte..][..64]);
                let mut ones = u64::from((bytes[byte] & ((1 << bit) - 1)).count_ones());
                for (word, keep) in words.into_iter().zip(keep) {
                    ones += u64::from((word & keep).count_ones());
                }
                Some(Rank {
                    before: u32::from_le_bytes(*before).wrapping_add(ones as u32),
                    is_marked: bytes[byte] >> bit & 1 == 1,
                })
            },
        )
    }

    fn bits(&self, number: usize) -> Option<Bits> {
        let words: Bits = bytemuck::pod_read_unaligned(&self.records.get(number)?[4..]);
        Some(words.map(u64::from_le))
    }

    fn positions(&self, range: Range<usize>, out: &mut Vec<u32>) -> Option<()> {
        positions_from_bits(self, range, out)
    }

    fn size(&self) -> usize {
        size_of_val(self.records)
    }
}
