//! Frame of reference and FastLanes bit-packing: the packed vectors, then a header for each.

use anyhow::{Context, Result};

use crate::packing::{self, Packer, VECTOR_LEN, WORDS_PER_BIT, Words};
use crate::random_access::for_each_block;
use crate::{Codec, Entry, Family, RandomAccess, Reader};

pub(super) fn entry() -> Entry {
    Entry::new(
        "fastlanes",
        Family::Yardstick,
        "Frame of reference and bit-packing, in vectors of 1,024",
        |_| Ok(FastLanes::default()),
    )
    .with_implementation("fastlanes", "0.7.2")
}

/// The smallest value (8 bytes), the sum of all earlier widths (4) and the width (1).
type Header = [u8; 13];

#[derive(Default)]
struct FastLanes {
    packer: Packer,
    headers: Vec<u8>,
}

impl Codec for FastLanes {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        self.headers.clear();
        for vector in values.chunks(VECTOR_LEN) {
            let (base, width) = packing::frame(vector);
            let position =
                u32::try_from(out.len() / (8 * WORDS_PER_BIT)).context("the series is too long")?;
            self.headers.extend(base.to_le_bytes());
            self.headers.extend(position.to_le_bytes());
            self.headers.push(width as u8);
            self.packer.append(vector, base, width, out);
        }
        out.extend_from_slice(&self.headers);
        Ok(())
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        let (words, headers) = packing::split_headers(bytes, len)?;
        Ok(Vectors { words, headers }.into_reader(len))
    }
}

struct Vectors<'a> {
    words: Words<'a>,
    headers: &'a [Header],
}

/// A vector's position in words, its width and its smallest value.
#[inline(always)]
fn locate(header: &Header) -> (usize, usize, i64) {
    let [base @ .., a, b, c, d, width] = *header;
    (
        u32::from_le_bytes([a, b, c, d]) as usize * WORDS_PER_BIT,
        width.into(),
        i64::from_le_bytes(base),
    )
}

impl RandomAccess for Vectors<'_> {
    #[inline(always)]
    fn get(&mut self, index: usize) -> Result<i64> {
        let (position, width, base) = locate(&self.headers[index / VECTOR_LEN]);
        let offset = packing::field(&self.words, position, width, index % VECTOR_LEN);
        Ok(base.wrapping_add_unsigned(offset))
    }

    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        for_each_block(start, out, VECTOR_LEN, |vector, skip, part| {
            let (position, width, base) = locate(&self.headers[vector]);
            let words = &self.words[position..];
            match part.try_into() {
                Ok(whole) => packing::unpack(words, width, base, whole),
                Err(_) => packing::unpack_part_with(words, width, skip, part, |offset| {
                    base.wrapping_add_unsigned(offset)
                }),
            }
            Ok(())
        })
    }
}
