//! Consecutive integers of a stream in segments, a group at a time.

use super::operations::CompactSimd;
use super::segments::Segments;
use super::sizes::GROUP;
use crate::bits::low_mask;
use crate::kernels::simd::Unchecked;

impl Segments<'_> {
    /// Fills `out` with the integers from `start` on.
    #[inline(always)]
    pub fn decode(
        self,
        simd: impl CompactSimd,
        mut start: usize,
        mut out: &mut [i64],
    ) -> Option<()> {
        while !out.is_empty() {
            let (segment, place) = self.locate(start)?;
            let width = usize::from(segment.width);
            let at = segment.offset as usize;
            let left = ((1 << self.segment_shift) - place).min(self.len as usize - start);
            // Only groups with 32 bytes after them can be unpacked whole.
            let room = self
                .bytes
                .len()
                .saturating_sub(at + place / GROUP * width + 32);
            let groups = match (place % GROUP, width) {
                (0, 1..=56) => (left.min(out.len()) / GROUP).min(room / width),
                _ => 0,
            };
            let piece;
            (piece, out) = out.split_at_mut((groups * GROUP).max(1));
            if groups == 0 {
                piece[0] = self.get(start)?;
            }
            for (first, group) in (place..)
                .step_by(GROUP)
                .zip(piece.as_chunks_mut::<GROUP>().0)
            {
                // SAFETY: the width is at most 56, and `room` leaves 32 bytes after every group.
                let mut fields = unsafe {
                    simd.unpack_wide(
                        Unchecked::of(self.bytes).add(at + first / GROUP * width),
                        width,
                    )
                };
                let line = segment.line(first);
                for (step, field) in (0..).zip(&mut fields) {
                    let above =
                        (*field & low_mask(width as u32) as i64) + step * i64::from(segment.gap);
                    *field = line.wrapping_add(above);
                }
                *group = fields;
                // Keeps the compiler from vectorising across groups.
                std::hint::black_box(());
            }
            start += piece.len();
        }
        Some(())
    }
}
