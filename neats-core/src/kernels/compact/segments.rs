//! Integers cut into segments, each a line and fixed-width fields above it. A lookup takes a fifth
//! of the instructions that blocks need, which suits the entries of a dictionary.

use crate::bits::low_mask;

/// The most segments: their records fit four AVX-512 registers.
pub(crate) const SEGMENTS: usize = 16;
pub(super) const RECORD_BYTES: usize = 16;
pub(super) const OFFSET_SHIFT: u32 = 32;
pub(super) const OFFSET_MASK: u64 = (1 << (WIDTH_SHIFT - OFFSET_SHIFT)) - 1;
pub(super) const WIDTH_SHIFT: u32 = 56;

/// Integer `j` is `base + gap * j` plus the `j`th field of `width` bits from byte `offset` on.
#[derive(Clone, Copy)]
pub(crate) struct Segment {
    pub base: i64,
    pub gap: u32,
    pub offset: u32,
    pub width: u8,
}

impl Segment {
    pub const RECORD_BYTES: usize = RECORD_BYTES;

    #[inline(always)]
    pub(super) fn line(self, place: usize) -> i64 {
        self.base.wrapping_add(i64::from(self.gap) * place as i64)
    }

    pub fn write(self, out: &mut Vec<u8>) {
        let packed = u64::from(self.gap)
            | u64::from(self.offset) << OFFSET_SHIFT
            | u64::from(self.width) << WIDTH_SHIFT;
        out.extend(self.base.to_le_bytes());
        out.extend(packed.to_le_bytes());
    }
}

/// Invariant: `len` integers need at most [`SEGMENTS`] segments.
#[derive(Clone, Copy)]
pub(crate) struct Segments<'a> {
    /// The segments' records, their fields, and whatever follows them in the page.
    pub(super) bytes: &'a [u8],
    pub(super) len: u32,
    pub(super) segment_shift: u32,
}

impl<'a> Segments<'a> {
    /// `len` integers in segments of `2^segment_shift`, unless that makes too many.
    pub fn new(bytes: &'a [u8], len: usize, segment_shift: u8) -> Option<Self> {
        (segment_shift < 16 && len <= SEGMENTS << segment_shift).then_some(Self {
            bytes,
            len: len as u32,
            segment_shift: segment_shift.into(),
        })
    }

    /// The segment that holds integer `index`, and its place there.
    #[inline(always)]
    pub(super) fn locate(self, index: usize) -> Option<(Segment, usize)> {
        if index >= self.len as usize {
            return None;
        }
        let record: [u8; RECORD_BYTES] =
            *self.bytes.as_chunks().0.get(index >> self.segment_shift)?;
        let [base, packed] = bytemuck::must_cast::<_, [u64; 2]>(record).map(u64::from_le);
        let segment = Segment {
            base: base as i64,
            gap: packed as u32,
            offset: (packed >> OFFSET_SHIFT & OFFSET_MASK) as u32,
            width: (packed >> WIDTH_SHIFT) as u8,
        };
        Some((segment, index & ((1 << self.segment_shift) - 1)))
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<i64> {
        let (segment, place) = self.locate(index)?;
        let bit = place * usize::from(segment.width);
        let at = segment.offset as usize + bit / 8;
        let field = u64::from_le_bytes(*self.bytes.get(at..at + 8)?.first_chunk()?) >> (bit % 8);
        Some(
            segment
                .line(place)
                .wrapping_add_unsigned(field & low_mask(segment.width.into())),
        )
    }
}
