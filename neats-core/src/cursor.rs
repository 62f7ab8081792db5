//! Reading fields from bytes that may end anywhere, and writing the same fields.

use std::ops::RangeInclusive;

use crate::bits::{unzigzag, zigzag};
use crate::malformed::{Checked, Malformed};

/// The bytes that are still unread.
pub(crate) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn bytes(&mut self, len: usize) -> Checked<&'a [u8]> {
        self.0.split_off(..len).ok_or(Malformed::CutShort)
    }

    /// Passes `len` bytes, and returns them with all that follows, for readers that load whole words.
    pub fn bytes_and_rest(&mut self, len: usize) -> Checked<&'a [u8]> {
        let all = self.0;
        self.bytes(len).map(|_| all)
    }

    pub fn array<const N: usize>(&mut self) -> Checked<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk().ok_or(Malformed::CutShort)?;
        self.0 = rest;
        Ok(*first)
    }

    pub fn byte(&mut self) -> Checked<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub fn u32(&mut self) -> Checked<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// The one of `all` whose place a byte gives.
    pub fn one_of<T: Copy>(&mut self, all: &[T]) -> Checked<T> {
        let found = all.get(usize::from(self.byte()?));
        found.copied().ok_or(Malformed::UnknownCode)
    }

    /// A LEB128 number: seven bits a byte, lowest first, and the top bit set on all but the last.
    pub fn varint<T: TryFrom<u128>>(&mut self) -> Checked<T> {
        let mut number = 0;
        for shift in (0..u128::BITS).step_by(7) {
            let byte = self.byte()?;
            let bits = u128::from(byte & 0x7f);
            if bits << shift >> shift != bits {
                break;
            }
            number |= bits << shift;
            if byte < 0x80 {
                return number.try_into().map_err(|_| Malformed::NumberOutOfRange);
            }
        }
        Err(Malformed::NumberOutOfRange)
    }

    pub fn signed_varint(&mut self) -> Checked<i64> {
        self.varint().map(unzigzag)
    }

    pub fn varint_in(&mut self, range: RangeInclusive<usize>) -> Checked<usize> {
        within(self.varint()?, range)
    }

    /// Checks that nothing is left.
    pub fn finish(self) -> Checked {
        match self.0 {
            [] => Ok(()),
            _ => Err(Malformed::TrailingBytes),
        }
    }

    /// A varint, and that many bytes.
    pub fn sized_bytes(&mut self) -> Checked<&'a [u8]> {
        let len = self.varint()?;
        self.bytes(len)
    }
}

/// Refuses a number outside `range`.
pub(crate) fn within(number: usize, range: RangeInclusive<usize>) -> Checked<usize> {
    let inside = range.contains(&number).then_some(number);
    inside.ok_or(Malformed::NumberOutOfRange)
}

/// Appends what [`Cursor::varint`] reads.
pub(crate) fn push_varint(out: &mut Vec<u8>, number: impl Into<u128>) {
    let mut number = number.into();
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

pub(crate) fn push_signed_varint(out: &mut Vec<u8>, number: i64) {
    push_varint(out, zigzag(number));
}

pub(crate) fn push_sized_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    push_varint(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}
