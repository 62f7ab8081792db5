//! Queries on ALP's vectors.

use anyhow::Result;

use super::real::{self, Dictionary};
use super::{Header, Scheme};
use crate::RandomAccess;
use crate::bits::low_bits;
use crate::packing::{self, VECTOR_LEN, Vector, WORDS_PER_BIT, Words};
use crate::random_access::for_each_block;

/// With `DIRECT`, a few values are read without decoding the rest of their vector.
pub(super) struct Vectors<'a, const DIRECT: bool> {
    words: Words<'a>,
    headers: &'a [[u8; 16]],
    scratch: Vector,
}

impl<'a, const DIRECT: bool> Vectors<'a, DIRECT> {
    pub fn new(bytes: &'a [u8], len: usize) -> Result<Self> {
        let (words, headers) = packing::split_headers(bytes, len)?;
        Ok(Self {
            words,
            headers,
            scratch: Vector::default(),
        })
    }
}

impl Header {
    /// The values and positions of the exceptions.
    #[inline(always)]
    fn exceptions<'a, T: bytemuck::Pod>(&self, words: &'a [u64]) -> (&'a [T], &'a [u16]) {
        let area = &words[self.position + WORDS_PER_BIT * self.width..];
        let positions = &bytemuck::cast_slice(area)[self.exceptions * size_of::<T>() / 2..];
        (
            &bytemuck::cast_slice(area)[..self.exceptions],
            &positions[..self.exceptions],
        )
    }

    /// The exception at `index`, if there is one. `unset` has the bits that its code lacks.
    #[inline(always)]
    fn exception<T: bytemuck::Pod>(&self, words: &[u64], index: usize, unset: u64) -> Option<T> {
        if unset | u64::from(self.exceptions == 0) != 0 {
            return None;
        }
        std::hint::cold_path();
        let (values, positions) = self.exceptions(words);
        positions
            .binary_search(&(index as u16))
            .ok()
            .map(|found| values[found])
    }

    /// Calls `patch` on each value of `part` that is an exception.
    #[inline(always)]
    fn patch<T: bytemuck::Pod>(
        &self,
        words: &[u64],
        skip: usize,
        part: &mut [i64],
        patch: impl Fn(i64, T) -> i64,
    ) {
        let (exceptions, positions) = self.exceptions(words);
        let first = if skip == 0 {
            0
        } else {
            positions.partition_point(|&position| usize::from(position) < skip)
        };
        for (&exception, &position) in exceptions[first..].iter().zip(&positions[first..]) {
            let Some(value) = part.get_mut(usize::from(position).wrapping_sub(skip)) else {
                break;
            };
            *value = patch(*value, exception);
        }
    }

    /// Decodes the values from `skip` on, in one pass but for the exceptions.
    fn decode(&self, words: &[u64], skip: usize, part: &mut [i64]) {
        let packed = &words[self.position..];
        match self.scheme {
            Scheme::Decimal { base, powers } => {
                let quick = powers.offset_decoder(base, self.width);
                if let (Some(decode), Ok(whole)) = (quick, part.try_into()) {
                    packing::unpack_with(packed, self.width, whole, decode);
                } else {
                    let decode = powers.decoder();
                    packing::unpack_part_with(packed, self.width, skip, part, move |offset| {
                        decode(base.wrapping_add_unsigned(offset))
                    });
                }
                self.patch(words, skip, part, |_, exception| exception);
            }
            Scheme::Real {
                dictionary,
                low_width,
            } => {
                let dictionary = dictionary_at(words, dictionary);
                packing::unpack_part_with(packed, self.width, skip, part, |code| {
                    real::decode(code as i64, &dictionary, low_width)
                });
                self.patch(words, skip, part, |value, top| {
                    real::with_top(value, top, low_width)
                });
            }
        }
    }

    /// An exception has the highest code of its width, which few other values have. So only that
    /// code leads to a search, and the one branch is easy to predict.
    #[inline(always)]
    fn decode_one(&self, words: &[u64], index: usize) -> i64 {
        let field = packing::field(words, self.position, self.width, index);
        let unset = low_bits(!field, self.width);
        match self.scheme {
            Scheme::Decimal { base, powers } => self
                .exception(words, index, unset)
                .unwrap_or_else(|| powers.decoder()(base.wrapping_add_unsigned(field))),
            Scheme::Real {
                dictionary,
                low_width,
            } => match self.exception(words, index, unset >> low_width) {
                Some(top) => real::with_top(field as i64, top, low_width),
                None => real::decode_one(field as i64, &words[dictionary..], low_width),
            },
        }
    }
}

#[inline(always)]
fn dictionary_at(words: &[u64], position: usize) -> Dictionary {
    bytemuck::cast([words[position], words[position + 1]])
}

impl<const DIRECT: bool> RandomAccess for Vectors<'_, DIRECT> {
    #[inline(always)]
    fn get(&mut self, index: usize) -> Result<i64> {
        let header = Header::from_bytes(self.headers[index / VECTOR_LEN]);
        if DIRECT {
            return Ok(header.decode_one(&self.words, index % VECTOR_LEN));
        }
        header.decode(&self.words, 0, &mut self.scratch.0);
        Ok(self.scratch.0[index % VECTOR_LEN])
    }

    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        for_each_block(start, out, VECTOR_LEN, |vector, skip, part| {
            let header = Header::from_bytes(self.headers[vector]);
            if DIRECT || part.len() == VECTOR_LEN {
                header.decode(&self.words, skip, part);
            } else {
                header.decode(&self.words, 0, &mut self.scratch.0);
                part.copy_from_slice(&self.scratch.0[skip..skip + part.len()]);
            }
            Ok(())
        })
    }
}
