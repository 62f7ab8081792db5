//! Increasing integers in up to 16 segments, each a line and fixed-width fields above it.

use crate::bits::{BitWriter, ONE_LOAD_BITS, bit_length, extremes};
use crate::cursor::{Cursor, push_sized_bytes};
use crate::kernels::compact::{CompactSimd, SEGMENTS, Segment, Segments};
use crate::kernels::simd::Finish;
use crate::layout::stream::{Breakdown, Encoded, Kind, Scan, Stream};
use crate::malformed::{Checked, Malformed};

/// A shorter segment would not pay for its 16 bytes.
const MIN_SEGMENT: usize = 64;

/// The stream for at least one increasing integer.
pub(super) fn encode(entries: &[i64]) -> Encoded {
    let least_len = entries.len().div_ceil(SEGMENTS).max(MIN_SEGMENT);
    let segment_len = least_len.next_power_of_two();
    let fields_at = entries.len().div_ceil(segment_len) * Segment::RECORD_BYTES;
    let mut records = Vec::new();
    let mut corrections = Vec::new();
    for entries in entries.chunks(segment_len) {
        let range = entries[entries.len() - 1].abs_diff(entries[0]);
        let gap = u32::try_from(range / (entries.len() as u64 - 1).max(1)).unwrap_or(u32::MAX);
        let lower = |(place, entry): (i64, &i64)| entry.wrapping_sub(i64::from(gap) * place);
        let flattened = || (0..).zip(entries).map(lower);
        let (base, top) = extremes(flattened());
        // Wider corrections are widened to 64 bits, so that any of them is one load.
        let width = match bit_length(top.abs_diff(base)) {
            width @ ..=ONE_LOAD_BITS => width,
            _ => 64,
        };
        let segment = Segment {
            base,
            gap,
            offset: (fields_at + corrections.len()) as u32,
            width: width as u8,
        };
        segment.write(&mut records);
        let mut writer = BitWriter::new(&mut corrections);
        for entry in flattened() {
            writer.push(entry.abs_diff(base), width);
        }
        writer.finish();
    }
    let mut encoded = Encoded::of(Kind::Segments);
    encoded.padding = size_of::<u64>();
    encoded.bytes.push(segment_len.ilog2() as u8);
    push_sized_bytes(&mut encoded.bytes, &[records, corrections].concat());
    encoded
}

pub(crate) struct SegmentStream<'a, S> {
    segments: Segments<'a>,
    size: u32,
    simd: S,
}

impl<'a, S: CompactSimd> SegmentStream<'a, S> {
    /// `len` integers in `size` bytes at the start of `bytes`, in segments of `2^shift`.
    pub fn new(simd: S, bytes: &'a [u8], size: usize, len: usize, shift: u8) -> Checked<Self> {
        let segments = Segments::new(bytes, len, shift).ok_or(Malformed::NumberOutOfRange)?;
        Ok(Self {
            segments,
            size: size as u32,
            simd,
        })
    }

    pub fn read(simd: S, cursor: &mut Cursor<'a>, len: usize) -> Checked<Self> {
        let shift = cursor.byte()?;
        let size = cursor.varint()?;
        Self::new(simd, cursor.bytes_and_rest(size)?, size, len, shift)
    }
}

impl<S: CompactSimd> Stream for SegmentStream<'_, S> {
    #[inline(always)]
    fn get(&self, index: usize) -> Option<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || self.segments.get(index),
        )
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, _: &mut Scan) -> Checked {
        let Self { segments, simd, .. } = *self;
        simd.vectorise(
            #[inline(always)]
            || {
                segments
                    .decode(simd, start, out)
                    .ok_or(Malformed::Position)?;
                finish.apply(simd, out);
                Ok(())
            },
        )
    }

    fn gather(&self, indices: &mut [i64]) -> Option<()> {
        self.simd.vectorise(
            #[inline(always)]
            || self.simd.gather(self.segments, indices),
        )
    }

    fn gather_cost(&self) -> usize {
        3
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        breakdown.push(("segments", self.size as usize));
        Ok(())
    }
}
