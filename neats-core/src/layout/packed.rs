//! Integers as a line and fields of one width above it. With no fixed cost but the line, it beats
//! the layouts on short streams, constants and perfect clocks.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::stream::{BoxedStream, Breakdown, Encoded, Kind, Scan, Stream};
use crate::bits::{BitWriter, ONE_LOAD_BITS, bit_length, extremes, low_mask, zigzag};
use crate::cursor::{Cursor, push_signed_varint};
use crate::kernels::compact::{AscendingFields, CompactSimd, GROUP, SPAN};
use crate::kernels::simd::Finish;
use crate::kernels::{Kernel, with_simd};
use crate::malformed::{Checked, Malformed};

/// Integer `i` is `base + gap * i`, plus the `width` bits from bit `stride * i` on.
#[derive(Clone, Copy)]
pub(crate) struct Packed<'a> {
    /// The fields, and whatever follows them.
    bytes: &'a [u8],
    base: i64,
    gap: i64,
    len: u32,
    /// At most 64.
    width: u8,
    stride: u8,
}

impl<'a> Packed<'a> {
    /// `len` fields above `base`. `width` is at most 64.
    pub fn new(bytes: &'a [u8], len: usize, base: i64, width: u8, stride: u8) -> Self {
        Self {
            bytes,
            base,
            gap: 0,
            len: len as u32,
            width,
            stride,
        }
    }

    pub fn read(cursor: &mut Cursor<'a>, len: usize) -> Checked<Self> {
        let base = cursor.signed_varint()?;
        let gap = cursor.signed_varint()?;
        let width = cursor.varint_in(0..=64)?;
        let bytes = cursor.bytes_and_rest((len * width).div_ceil(8))?;
        Ok(Self {
            gap,
            ..Self::new(bytes, len, base, width as u8, width as u8)
        })
    }

    /// Appends at least one integer.
    pub fn write(integers: &[i64], out: &mut Vec<u8>) {
        let Line { base, gap, width } = Line::under(integers);
        out.reserve(integers.len() * width as usize / 8 + 32);
        push_signed_varint(out, base);
        push_signed_varint(out, gap);
        out.push(width as u8);
        let mut writer = BitWriter::new(out);
        for integer in flattened(integers, gap).take_while(|_| width > 0) {
            writer.push(integer.abs_diff(base), width);
        }
        writer.finish();
    }

    /// The size of [`Self::encode`].
    pub fn bytes_for(integers: &[i64]) -> usize {
        let Line { base, gap, width } = Line::under(integers);
        let varint = |number: i64| bit_length(zigzag(number) | 1).div_ceil(7) as usize;
        2 + varint(base) + varint(gap) + (integers.len() * width as usize).div_ceil(8)
    }

    pub fn encode(integers: &[i64]) -> Encoded {
        let mut encoded = Encoded::of(Kind::Packed);
        Self::write(integers, &mut encoded.bytes);
        encoded
    }

    pub fn into_stream(self, kernel: Kernel) -> BoxedStream<'a> {
        with_simd!(kernel, |simd| Box::new(PackedStream(self, simd)))
    }

    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The integer at `index`, which is arbitrary past the end.
    #[inline(always)]
    pub fn at(&self, index: usize) -> i64 {
        self.in_one_load(index)
            .unwrap_or_else(|| self.in_two_loads(index))
    }

    /// [`Self::at`], unless the fields are wide or their bytes very few.
    #[inline(always)]
    pub fn in_one_load(&self, index: usize) -> Option<i64> {
        if u32::from(self.width) > ONE_LOAD_BITS {
            return None;
        }
        let bits = self.bits_from(index * usize::from(self.stride))?;
        let field = bits & ((1 << self.width) - 1);
        Some(self.line(index).wrapping_add_unsigned(field))
    }

    #[inline(never)]
    fn in_two_loads(&self, index: usize) -> i64 {
        let from = |bit: usize| {
            self.bits_from(bit).unwrap_or_else(|| {
                let all = (self.bytes.iter()).rfold(0, |high, &low| high << 8 | u64::from(low));
                all.wrapping_shr(bit as u32)
            })
        };
        let bit = index * usize::from(self.stride);
        let bits = from(bit) & low_mask(32) | from(bit + 32) << 32;
        let field = bits & low_mask(self.width.into());
        self.line(index).wrapping_add_unsigned(field)
    }

    /// Short streams are often at the end of their page, so the load is moved back and not refused.
    #[inline(always)]
    fn bits_from(&self, bit: usize) -> Option<u64> {
        let byte = (bit / 8).min(self.bytes.len().checked_sub(size_of::<u64>())?);
        let word = u64::from_le_bytes(*self.bytes[byte..].first_chunk()?);
        Some(word.wrapping_shr((bit - 8 * byte) as u32))
    }

    /// The end of the integers that are at most `limit`, if it lies soon after `from`. They must
    /// ascend, and lie below 2^31. Crafted ones give any place.
    #[inline(always)]
    pub fn near_end_of_those_up_to(
        &self,
        simd: impl CompactSimd,
        from: usize,
        limit: i32,
    ) -> Option<usize> {
        if self.stride != self.width {
            return None;
        }
        let first = from / GROUP * GROUP;
        let width = usize::from(self.width);
        let fields = AscendingFields {
            len: self.len().checked_sub(first)?,
            bytes: self.bytes.get(first / GROUP * width..)?,
            width,
            base: self.line(first) as i32,
            gap: self.gap as i32,
        };
        let count = fields.count_up_to(simd, limit)?;
        (count < SPAN).then_some(first + count)
    }

    /// The same by bisection, wherever in `range` it lies.
    #[inline(always)]
    pub fn end_of_those_up_to(&self, range: Range<usize>, limit: i32) -> usize {
        let mut last = range.start.wrapping_sub(1);
        let mut left = range.len() + 1;
        while left > 1 {
            let middle = last.wrapping_add(left / 2);
            last = select_unpredictable(self.at(middle) <= limit.into(), middle, last);
            left -= left / 2;
        }
        last.wrapping_add(1)
    }

    #[inline(always)]
    fn line(&self, index: usize) -> i64 {
        self.base.wrapping_add(self.gap.wrapping_mul(index as i64))
    }

    /// The bytes that the fields fill.
    pub fn size(&self) -> usize {
        (self.len() * usize::from(self.width)).div_ceil(8)
    }
}

/// A line below some integers, and the bits of their distances from it.
struct Line {
    base: i64,
    gap: i64,
    width: u32,
}

impl Line {
    /// A level one, unless the slope from the first integer to the last is better.
    fn under(integers: &[i64]) -> Self {
        let fit = |gap: i64| {
            let (base, top) = extremes(flattened(integers, gap));
            let width = bit_length(top.abs_diff(base));
            Self { base, gap, width }
        };
        let rise = integers[integers.len() - 1].wrapping_sub(integers[0]);
        let level = fit(0);
        let slope = Some(rise / (integers.len() as i64 - 1).max(1)).filter(|&slope| slope != 0);
        let sloped = slope.map(fit).filter(|sloped| sloped.width < level.width);
        sloped.unwrap_or(level)
    }
}

fn flattened(integers: &[i64], gap: i64) -> impl Iterator<Item = i64> {
    let mut line = gap.wrapping_neg();
    integers.iter().map(move |integer| {
        line = line.wrapping_add(gap);
        integer.wrapping_sub(line)
    })
}

pub(crate) struct PackedStream<'a, S>(pub Packed<'a>, pub S);

impl<S: CompactSimd> Stream for PackedStream<'_, S> {
    fn get(&self, index: usize) -> Option<i64> {
        let packed = &self.0;
        (index < packed.len()).then(|| match packed.width {
            0 => packed.line(index),
            _ => packed.at(index),
        })
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, _: &mut Scan) -> Checked {
        let Self(packed, simd) = *self;
        if start + out.len() > packed.len() {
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

    fn gather(&self, indices: &mut [i64]) -> Option<()> {
        let Self(packed, simd) = *self;
        simd.vectorise(
            #[inline(always)]
            move || {
                for index in indices {
                    let place = Some(*index as usize).filter(|&place| place < packed.len())?;
                    *index = packed.at(place);
                }
                Some(())
            },
        )
    }

    fn gather_cost(&self) -> usize {
        1
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        breakdown.push(("packed values", self.0.size()));
        Ok(())
    }
}
