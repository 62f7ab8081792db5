//! The values as they are: the speed of memory.

use anyhow::{Result, ensure};

use crate::{Codec, Entry, Family, RandomAccess, Reader};

pub(super) fn entry() -> Entry {
    Entry::new(
        "raw",
        Family::Baseline,
        "Eight bytes a value, copied",
        |_| Ok(Raw),
    )
}

struct Raw;

impl Codec for Raw {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        out.extend_from_slice(bytemuck::cast_slice(values));
        Ok(())
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        let words = bytes.as_chunks().0;
        ensure!(
            words.len() == len,
            "{} bytes are not {len} values",
            bytes.len()
        );
        Ok(Words(words).into_reader(len))
    }
}

struct Words<'a>(&'a [[u8; 8]]);

impl RandomAccess for Words<'_> {
    #[inline(always)]
    fn get(&mut self, index: usize) -> Result<i64> {
        Ok(i64::from_ne_bytes(self.0[index]))
    }

    #[inline]
    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        let words = &self.0[start..start + out.len()];
        bytemuck::cast_slice_mut(out).copy_from_slice(words);
        Ok(())
    }
}
