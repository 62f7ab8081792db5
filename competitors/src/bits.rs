//! Bit fields, least significant bit first, moved a word at a time.

use anyhow::Result;

use crate::block::append_bounded;

/// Bytes past its last that a [`BitWriter`] may overwrite.
pub(crate) const WRITER_SLACK: usize = 8;

/// Adding this to a number under 2^51 leaves it rounded to an integer in the low bits of the sum.
pub(crate) const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Writes fields with one store each and no branch on their length.
pub(crate) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    /// The first byte that is not complete, its bits so far, and how many they are.
    position: usize,
    pending: u64,
    filled: usize,
}

impl<'a> BitWriter<'a> {
    /// `bytes` has room for all that will be written, and [`WRITER_SLACK`].
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self {
            bytes,
            position: 0,
            pending: 0,
            filled: 0,
        }
    }

    /// Writes a `value` that fits in `width` bits, at most 56.
    #[inline(always)]
    pub fn put(&mut self, value: u64, width: usize) {
        debug_assert!(width <= 56 && value >> width == 0);
        self.pending |= value << self.filled;
        self.filled += width;
        self.bytes[self.position..self.position + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.position += self.filled / 8;
        self.pending >>= self.filled & !7;
        self.filled %= 8;
    }

    /// Writes a `header` of at most 24 bits, then a `value` of at most 64.
    #[inline(always)]
    pub fn put_pair(&mut self, header: u64, header_width: usize, value: u64, width: usize) {
        self.put(
            header | (value & 0xffff_ffff) << header_width,
            header_width + width.min(32),
        );
        self.put(value >> 32, width.saturating_sub(32));
    }

    /// Writes `values` that each fit in `width` bits, at most 64.
    #[inline]
    pub fn put_all(&mut self, values: impl Iterator<Item = u64>, width: usize) {
        if width <= 56 {
            values.for_each(|value| self.put(value, width));
        } else {
            values.for_each(|value| self.put_pair(0, 0, value, width));
        }
    }
}

/// Appends the at most `max_bits` that `write` writes, padded to a byte.
#[inline]
pub(crate) fn append_bits(
    out: &mut Vec<u8>,
    max_bits: usize,
    write: impl FnOnce(&mut BitWriter<'_>),
) -> Result<()> {
    append_bounded(out, max_bits.div_ceil(8) + WRITER_SLACK, |room| {
        let mut writer = BitWriter::new(room);
        write(&mut writer);
        Ok(writer.position + usize::from(writer.filled > 0))
    })
}

/// The low `width` bits, at most 64.
#[inline(always)]
pub(crate) fn low_bits(value: u64, width: usize) -> u64 {
    if width < 64 {
        value & ((1 << width) - 1)
    } else {
        value
    }
}

/// The bits that `value` takes: none for zero.
#[inline]
pub(crate) fn bit_width(value: u64) -> usize {
    (u64::BITS - value.leading_zeros()) as usize
}

/// `N` bytes from `start` on, which are zero past the end.
#[inline(always)]
pub(crate) fn load<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    match bytes
        .get(start..start.wrapping_add(N))
        .and_then(<[u8]>::first_chunk)
    {
        Some(chunk) => *chunk,
        None => load_padded(bytes, start),
    }
}

#[cold]
fn load_padded<const N: usize>(bytes: &[u8], start: usize) -> [u8; N] {
    let rest = bytes.get(start..).unwrap_or_default();
    let mut chunk = [0; N];
    chunk[..rest.len()].copy_from_slice(rest);
    chunk
}

/// At least 57 bits, from bit `position` on.
#[inline(always)]
pub(crate) fn peek(bytes: &[u8], position: usize) -> u64 {
    u64::from_le_bytes(load(bytes, position / 8)) >> (position % 8)
}

/// The field of at most 64 bits at bit `position`. For a width that seldom changes.
#[inline(always)]
pub(crate) fn field(bytes: &[u8], position: usize, width: usize) -> u64 {
    if width <= 57 {
        low_bits(peek(bytes, position), width)
    } else {
        wide_field(bytes, position, width)
    }
}

/// Like [`field`], with no branch on the width.
#[inline(always)]
fn wide_field(bytes: &[u8], position: usize, width: usize) -> u64 {
    low_bits(
        (u128::from_le_bytes(load(bytes, position / 8)) >> (position % 8)) as u64,
        width,
    )
}

/// Reads fields of changing widths in order.
pub(crate) struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// At least the next 57 bits.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        peek(self.bytes, self.position)
    }

    #[inline(always)]
    pub fn skip(&mut self, width: usize) {
        self.position += width;
    }

    /// Skips a header that was peeked at, and reads the field of at most 64 bits after it.
    #[inline(always)]
    pub fn take(&mut self, header_width: usize, width: usize) -> u64 {
        let value = wide_field(self.bytes, self.position + header_width, width);
        self.position += header_width + width;
        value
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_width_at_every_offset_matches_single_bits() {
        for (offset, width) in
            (0..=24).flat_map(|offset| (0..=64).map(move |width| (offset, width)))
        {
            let header = low_bits(u64::MAX, offset);
            let value = low_bits(0xb5e7_93c1_d26f_a48b, width);
            let mut bytes = Vec::new();
            append_bits(&mut bytes, offset + width, |writer| {
                writer.put_pair(header, offset, value, width)
            })
            .unwrap();

            assert_eq!(bytes.len(), (offset + width).div_ceil(8));
            let bit = |position: usize| u64::from(bytes[position / 8] >> (position % 8) & 1);
            assert!((0..offset).all(|position| bit(position) == 1));
            assert!((0..width).all(|position| bit(offset + position) == value >> position & 1));
            assert_eq!(field(&bytes, offset, width), value);
            assert_eq!(BitReader::new(&bytes).take(offset, width), value);
        }
    }
}
