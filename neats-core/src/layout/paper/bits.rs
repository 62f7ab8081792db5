//! Little-endian bit strings.

use crate::bits::BitWriter;
pub(super) use crate::bits::bit_length;
use crate::malformed::Malformed;

/// The bits of a [`Bits::word`] that are valid at every position.
pub(super) const WORD_BITS: u32 = 56;

/// The lowest `width` bits, for a width below 64, which spares lookups a test.
#[inline(always)]
pub(super) fn low_mask(width: u32) -> u64 {
    (1 << width) - 1
}

/// A section of a page. A read may run on into the next section, but never out of the page.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    pub page: &'a [u8],
    /// The section's first byte.
    pub start: u32,
}

impl Bits<'_> {
    #[inline(always)]
    pub fn array<const N: usize>(self, byte: u64) -> Result<[u8; N], Malformed> {
        let start = (u64::from(self.start) + byte) as usize;
        let bytes = self.page.get(start..start.wrapping_add(N));
        bytes
            .and_then(<[u8]>::first_chunk)
            .copied()
            .ok_or(Malformed::CutShort)
    }

    /// At least [`WORD_BITS`] bits from `bit` on.
    #[inline(always)]
    pub fn word(self, bit: u64) -> Result<u64, Malformed> {
        Ok(u64::from_le_bytes(self.array(bit / 8)?) >> (bit % 8))
    }

    /// Cell `index` of an array of cells of up to [`WORD_BITS`] bits.
    #[inline(always)]
    pub fn cell(self, index: u32, width: u32) -> Result<u64, Malformed> {
        Ok(self.word(u64::from(index) * u64::from(width))? & low_mask(width))
    }
}

/// Appends `(value, width)` fields, and zeros up to a whole byte. Each value must fit its width.
pub(super) fn pack(out: &mut Vec<u8>, fields: impl Iterator<Item = (u64, u32)>) {
    let mut writer = BitWriter::new(out);
    fields.for_each(|(value, width)| {
        debug_assert!(bit_length(value) <= width);
        writer.push(value, width);
    });
    writer.finish();
}
