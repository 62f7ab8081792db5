//! The fixed start of a page: a few widths, and where each section begins.

use std::array::from_fn;

use super::bits::Bits;
use super::starts::Starts;
use crate::malformed::Malformed;

/// One stream in this layout.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body<'a> {
    /// Exactly what the encoder wrote, at any alignment.
    pub bytes: &'a [u8],
    /// The number of values, from 1 to a page's.
    pub len: usize,
}

/// The sections after the corrections, in their order in the page.
#[derive(Clone, Copy)]
pub(super) enum Section {
    StartSamples,
    StartUpper,
    StartLower,
    OffsetUpper,
    /// For each fragment, the width of its corrections, its kind and the low bits of its offset.
    Cells,
    /// Which fragments have a third parameter, with rank.
    Marks,
    Thirds,
    /// Slopes and intercepts.
    Pairs,
}

/// One-byte fields, in their order in the header.
#[derive(Clone, Copy)]
pub(super) enum Width {
    StartLow,
    OffsetLow,
    /// Of the field that holds a fragment's width. Zero when the page has no corrections.
    Correction,
    /// Of the field that holds a fragment's kind.
    Kind,
}

const WIDTHS: usize = size_of::<i64>();
const SECTIONS: usize = WIDTHS + Width::Kind as usize + 1;
pub(super) const HEADER_BYTES: usize = SECTIONS + 4 * (Section::Pairs as usize + 1);
/// A slope and an intercept.
pub(super) const PAIR_BYTES: usize = 12;
/// Fragments to a word of marks; its other half counts the marks before it.
pub(super) const MARKS_PER_WORD: u32 = 32;

/// A page, with the fields of its header.
pub(super) struct Header<'a> {
    pub page: &'a [u8],
    /// What the unanchored kinds rise from.
    pub base: i64,
    /// The bits of a fragment's cell.
    pub cell_bits: u32,
    widths: [u32; Width::Kind as usize + 1],
    sections: [u32; Section::Pairs as usize + 1],
}

impl<'a> Header<'a> {
    pub fn new(page: &'a [u8]) -> Result<Self, Malformed> {
        let whole = Bits { page, start: 0 };
        let header: [u8; HEADER_BYTES + size_of::<u64>()] = whole.array(0)?;
        let sections = header[SECTIONS..].as_chunks().0;
        // Only the bits that a valid width can use are read, so no shift by it overflows.
        let widths = from_fn(|width| u32::from(header[WIDTHS + width] & [31, 31, 7, 7][width]));
        Ok(Self {
            page,
            base: i64::from_le_bytes(whole.array(0)?),
            cell_bits: widths[Width::OffsetLow as usize..].iter().sum(),
            widths,
            sections: from_fn(|section| u32::from_le_bytes(sections[section])),
        })
    }

    /// A page without corrections holds its bound in their place.
    #[cfg(any(test, feature = "internals"))]
    pub fn max_error(&self) -> u64 {
        match self.width(Width::Correction) {
            0 => self.corrections().array(0).map_or(0, u64::from_le_bytes),
            _ => 0,
        }
    }

    #[inline(always)]
    pub fn width(&self, width: Width) -> u32 {
        self.widths[width as usize]
    }

    #[inline(always)]
    pub fn section(&self, section: Section) -> Bits<'a> {
        Bits {
            page: self.page,
            start: self.sections[section as usize],
        }
    }

    #[inline(always)]
    pub fn corrections(&self) -> Bits<'a> {
        Bits {
            page: self.page,
            start: HEADER_BYTES as u32,
        }
    }

    #[inline(always)]
    pub fn starts(&self) -> Starts<'a> {
        Starts {
            samples: self.section(Section::StartSamples),
            upper: self.section(Section::StartUpper),
            lower: self.section(Section::StartLower),
            low_bits: self.width(Width::StartLow) % 32,
        }
    }
}

/// Appends a page to a buffer, filling in the header as the sections arrive.
pub(super) struct PageWriter<'a> {
    pub out: &'a mut Vec<u8>,
    start: usize,
}

impl<'a> PageWriter<'a> {
    pub fn new(out: &'a mut Vec<u8>, base: i64) -> Self {
        let start = out.len();
        out.extend(base.to_le_bytes());
        out.resize(start + HEADER_BYTES, 0);
        Self { out, start }
    }

    pub fn set(&mut self, width: Width, bits: u32) {
        self.out[self.start + WIDTHS + width as usize] = bits as u8;
    }

    /// Starts `section` at the end of the buffer.
    pub fn begin(&mut self, section: Section) -> &mut Vec<u8> {
        let offset = (self.out.len() - self.start) as u32;
        let field = self.start + SECTIONS + 4 * section as usize;
        self.out[field..field + 4].copy_from_slice(&offset.to_le_bytes());
        self.out
    }
}
