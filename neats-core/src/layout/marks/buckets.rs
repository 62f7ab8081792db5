//! An index over ascending positions, which leaves only a few of them to search.

use std::borrow::Cow;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::cursor::Cursor;
use crate::malformed::{Checked, Malformed};

/// Set beside the shift if the number before each bucket is stored as its distance from a line.
const ALONG_LINE: u8 = 0x80;

/// Cuts the values into buckets of `2^shift`.
pub(crate) struct Buckets<'a> {
    /// For each bucket but the first, the positions before it: in two bytes, or else as a signed
    /// byte that is added to the line.
    befores: Cow<'a, [u8]>,
    /// The line's slope for each bucket, in 256ths.
    slope: Option<u32>,
    pub(super) positions: u32,
    pub(super) shift: u32,
}

fn slope(positions: usize, len: usize, shift: u32) -> u32 {
    (((positions as u64) << shift << 8) / len as u64) as u32
}

#[inline(always)]
fn line(slope: u32, bucket: usize) -> usize {
    ((bucket as u64 * u64::from(slope)) >> 8) as usize
}

#[inline(always)]
fn off_line(slope: u32, bucket: usize, distance: u8) -> usize {
    line(slope, bucket).wrapping_add_signed((distance as i8).into())
}

impl<'a> Buckets<'a> {
    /// The smallest buckets, in which a position takes one byte.
    pub const LEAST_SHIFT: u32 = 8;

    /// `befores` has two bytes for each bucket but the first.
    pub fn new(befores: Vec<u8>, positions: usize, shift: u32) -> Self {
        Self {
            befores: befores.into(),
            slope: None,
            positions: positions as u32,
            shift,
        }
    }

    pub(super) fn read(cursor: &mut Cursor<'a>, len: usize, positions: usize) -> Checked<Self> {
        let first = cursor.byte()?;
        let shift = u32::from(first & !ALONG_LINE);
        if !(Self::LEAST_SHIFT..=16).contains(&shift) {
            return Err(Malformed::NumberOutOfRange);
        }
        let slope = (first & ALONG_LINE != 0).then(|| slope(positions, len, shift));
        let each = if slope.is_some() { 1 } else { 2 };
        let befores = cursor.bytes(((len - 1) >> shift) * each)?.into();
        Ok(Self {
            befores,
            slope,
            positions: positions as u32,
            shift,
        })
    }

    /// The shift that puts from `each / 2` to `each` positions in the average bucket.
    pub(super) fn shift_for(positions: usize, len: usize, each: usize) -> u32 {
        let values = (each * len / positions.max(1)).max(1);
        values.ilog2().clamp(Self::LEAST_SHIFT, 16)
    }

    /// There must be fewer than 2^16 positions.
    pub(super) fn write(positions: &[u32], len: usize, shift: u32, out: &mut Vec<u8>) {
        let before =
            |bucket: usize| positions.partition_point(|&at| (at as usize) < bucket << shift);
        let befores: Vec<_> = (1..=(len - 1) >> shift).map(before).collect();
        let slope = slope(positions.len(), len, shift);
        let distance = |(bucket, &before): (usize, &usize)| {
            i8::try_from(before as isize - line(slope, bucket) as isize)
        };
        let distances: Result<Vec<_>, _> = (1..).zip(&befores).map(distance).collect();
        out.push(shift as u8 | if distances.is_ok() { ALONG_LINE } else { 0 });
        match distances {
            Ok(distances) => out.extend_from_slice(bytemuck::cast_slice(&distances)),
            Err(_) => out.extend(
                befores
                    .iter()
                    .flat_map(|&before| (before as u16).to_le_bytes()),
            ),
        }
    }

    /// The numbers of the positions that share a bucket with `index`. Crafted ones may be any.
    #[inline(always)]
    pub(super) fn around(&self, index: usize) -> Range<usize> {
        let bucket = index >> self.shift;
        if let Some(slope) = self.slope
            && let Some(&[from, to]) = self
                .befores
                .get(bucket.wrapping_sub(1)..)
                .and_then(<[u8]>::first_chunk)
        {
            return off_line(slope, bucket, from)..off_line(slope, bucket + 1, to);
        }
        let end = self.after(bucket).unwrap_or(self.positions as usize);
        self.start_around(index)..end
    }

    /// The start of [`Self::around`].
    #[inline(always)]
    pub(super) fn start_around(&self, index: usize) -> usize {
        let bucket = index >> self.shift;
        let start = self.after(bucket.saturating_sub(1)).unwrap_or(0);
        select_unpredictable(bucket == 0, 0, start)
    }

    /// The positions up to the end of any bucket but the last.
    #[inline(always)]
    fn after(&self, bucket: usize) -> Option<usize> {
        Some(match self.slope {
            Some(slope) => off_line(slope, bucket + 1, *self.befores.get(bucket)?),
            None => u16::from_le_bytes(*self.befores.as_chunks().0.get(bucket)?).into(),
        })
    }

    pub(super) fn size(&self) -> usize {
        self.befores.len()
    }
}
