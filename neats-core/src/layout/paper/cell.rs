//! What a page holds on one fragment, found by its number: the width and the offset of its
//! corrections, its kind and its parameters. The paper calls these arrays B, O, K and P.

use super::bits::low_mask;
use super::header::{Header, MARKS_PER_WORD, PAIR_BYTES, Section, Width};
use super::offsets;
use crate::bits::blend;
use crate::fit::{Function, Kind};
use crate::malformed::Malformed;

/// A fragment's width and kind, and the low bits of its offset.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// At most 64.
    pub width: u32,
    kind: Kind,
    offset_low: u64,
}

impl Cell {
    #[inline(always)]
    pub fn read(header: &Header<'_>, fragment: u32) -> Result<Self, Malformed> {
        let low_bits = header.width(Width::OffsetLow);
        let width_bits = header.width(Width::Correction);
        let cells = header.section(Section::Cells);
        let cell = cells.cell(fragment, header.cell_bits)?;
        let width = (cell >> low_bits & low_mask(width_bits)) as u32;
        let code = (cell >> low_bits >> width_bits) as usize;
        match Kind::ALL.get(code) {
            Some(&kind) if width <= u64::BITS => Ok(Self {
                width,
                kind,
                offset_low: cell & low_mask(low_bits),
            }),
            _ => Err(Malformed::Fragments),
        }
    }

    /// The bit at which the fragment's corrections start among all corrections.
    #[inline(always)]
    pub fn offset(self, header: &Header<'_>, fragment: u32) -> Result<u64, Malformed> {
        if header.width(Width::Correction) == 0 {
            return Ok(0);
        }
        let bucket = offsets::bucket(header.section(Section::OffsetUpper), fragment)?;
        Ok(bucket << header.width(Width::OffsetLow) | self.offset_low)
    }

    #[inline(always)]
    pub fn function(self, header: &Header<'_>, fragment: u32) -> Result<Function, Malformed> {
        let pairs = header.section(Section::Pairs);
        let first = u64::from(fragment) * PAIR_BYTES as u64;
        Ok(Function {
            kind: self.kind,
            intercept: i64::from_le_bytes(pairs.array(first + size_of::<f32>() as u64)?),
            slope: f32::from_le_bytes(pairs.array(first)?),
            third: third(header, fragment)?,
        })
    }
}

/// A fragment's third parameter, found by its rank among those that have one; else zero.
#[inline(always)]
fn third(header: &Header<'_>, fragment: u32) -> Result<f32, Malformed> {
    let marks = header.section(Section::Marks);
    let thirds = header.section(Section::Thirds);
    if marks.start == thirds.start {
        return Ok(0.0);
    }
    let word = u64::from_le_bytes(marks.array(u64::from(fragment / MARKS_PER_WORD) * 8)?);
    let place = fragment % MARKS_PER_WORD;
    let rank = (word >> MARKS_PER_WORD) + u64::from((word & low_mask(place)).count_ones());
    let bits = u32::from_le_bytes(thirds.array(rank * 4)?);
    let is_marked = word >> place & 1 == 1;
    Ok(f32::from_bits(blend(is_marked, bits.into(), 0) as u32))
}
