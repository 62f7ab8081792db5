//! Integers as a line and fields of one width above it. With no fixed cost but the line, it beats
//! the layouts on short streams, constants and perfect clocks.

use super::stream::{Breakdown, Encoded, Kind, Scan, Stream};
use crate::bits::{BitWriter, bit_length, extremes, low_mask};
use crate::cursor::{Cursor, push_signed_varint};
use crate::kernels::compact::{Finish, Simd};
use crate::malformed::Malformed;

/// Integer `i` is `base + gap * i`, plus the `width` bits from bit `stride * i` on.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    /// The fields, and whatever follows them.
    pub bytes: &'a [u8],
    pub base: i64,
    pub gap: i64,
    pub len: u32,
    /// At most 64.
    pub width: u8,
    pub stride: u8,
}

impl<'a> Packed<'a> {
    pub fn read(cursor: &mut Cursor<'a>, len: usize) -> Result<Self, Malformed> {
        let (base, gap) = (cursor.signed_varint()?, cursor.signed_varint()?);
        let width = cursor.varint_in(0..=64)?;
        Ok(Self {
            bytes: cursor.bytes_and_rest((len * width).div_ceil(8))?,
            base,
            gap,
            len: len as u32,
            width: width as u8,
            stride: width as u8,
        })
    }

    /// Appends at least one integer.
    pub fn write(integers: &[i64], out: &mut Vec<u8>) {
        let rise = integers[integers.len() - 1].wrapping_sub(integers[0]);
        let flattened = |gap: i64| {
            let lower =
                move |(place, integer): (i64, &i64)| integer.wrapping_sub(gap.wrapping_mul(place));
            (0..).zip(integers).map(lower)
        };
        let fit = |gap: i64| {
            let (base, top) = extremes(flattened(gap));
            (bit_length(top.abs_diff(base)), gap != 0, gap, base)
        };
        let (width, _, gap, base) = fit(0).min(fit(rise / (integers.len() as i64 - 1).max(1)));
        push_signed_varint(out, base);
        push_signed_varint(out, gap);
        out.push(width as u8);
        let mut writer = BitWriter::new(out);
        for integer in flattened(gap).filter(|_| width > 0) {
            writer.push(integer.abs_diff(base), width);
        }
        writer.finish();
    }

    pub fn encode(integers: &[i64]) -> Encoded {
        let mut encoded = Encoded::of(Kind::Packed);
        Self::write(integers, &mut encoded.bytes);
        encoded
    }

    /// Bits past the bytes read as zeros.
    #[inline(always)]
    pub fn at(&self, index: usize) -> i64 {
        let bit = index * usize::from(self.stride);
        if let (..=56, Some(&word)) = (
            self.width,
            self.bytes
                .get(bit / 8..bit / 8 + 8)
                .and_then(<[u8]>::first_chunk),
        ) {
            let field = u64::from_le_bytes(word) >> (bit % 8) & ((1 << self.width) - 1);
            return self.line(index).wrapping_add_unsigned(field);
        }
        self.at_slowly(index)
    }

    #[cold]
    fn at_slowly(&self, index: usize) -> i64 {
        let bit = index * usize::from(self.stride);
        let from = self.bytes.get(bit / 8..).unwrap_or_default();
        let bits = from
            .iter()
            .take(9)
            .rfold(0, |high, &byte| high << 8 | u128::from(byte));
        let field = (bits >> (bit % 8)) as u64 & low_mask(self.width.into());
        self.line(index).wrapping_add_unsigned(field)
    }

    #[inline(always)]
    fn line(&self, index: usize) -> i64 {
        self.base.wrapping_add(self.gap.wrapping_mul(index as i64))
    }

    /// The bytes that the fields fill.
    pub fn size(&self) -> usize {
        (self.len as usize * usize::from(self.width)).div_ceil(8)
    }
}

pub(crate) struct PackedStream<'a, S>(pub Packed<'a>, pub S);

impl<S: Simd> Stream for PackedStream<'_, S> {
    fn get(&self, index: usize) -> Option<i64> {
        let packed = &self.0;
        (index < packed.len as usize).then(|| match packed.width {
            0 => packed.line(index),
            _ => packed.at(index),
        })
    }

    fn decode(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
        _: &mut Scan,
    ) -> Result<(), Malformed> {
        let Self(packed, simd) = *self;
        if start + out.len() > packed.len as usize {
            return Err(Malformed::Position);
        }
        simd.vectorise(
            #[inline(always)]
            || {
                for (place, slot) in out.iter_mut().enumerate() {
                    *slot = packed.line(start + place);
                }
                for (place, slot) in out.iter_mut().enumerate().take_while(|_| packed.width > 0) {
                    *slot = packed.at(start + place);
                }
                finish.apply(simd, out);
            },
        );
        Ok(())
    }

    fn is_constant(&self) -> bool {
        (self.0.width, self.0.gap) == (0, 0)
    }

    fn gather_cost(&self) -> usize {
        1
    }

    fn account(&self, breakdown: &mut Breakdown) -> Result<(), Malformed> {
        breakdown.push(("packed values", self.0.size()));
        Ok(())
    }
}
