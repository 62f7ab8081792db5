//! The block adapter: independent blocks, followed by an 8-byte pointer to the end of each.

use anyhow::{Context, Result};
use rayon::prelude::*;

use crate::random_access::for_each_block;
use crate::{Codec, RandomAccess, Reader};

/// The most that pco takes in one chunk.
pub(crate) const MAX_BLOCK_LEN: i64 = 1 << 24;
/// Values that one parallel task compresses, unless a block is longer.
const TASK_VALUES: usize = 1 << 16;
/// Tasks for each thread between two copies to the output, which bounds the memory in flight.
const TASKS_PER_THREAD: usize = 32;

type Pointer = [u8; 8];

/// A compressor of one block of values, which is never empty.
///
/// `self` is the place for contexts and buffers. The bytes of a block must not depend on the blocks
/// that came before it.
pub trait BlockCodec: Send + 'static {
    /// Whether `bytes` should run on past the end of the block, for a decoder that is faster when
    /// it may load more than it needs.
    const READS_AHEAD: bool = false;

    /// Appends the encoding of `values` to `out`.
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()>;

    /// Decodes a block of `out.len()` values. It may stop after the first `needed`, at least one.
    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()>;

    /// The value at `index` in a block of `scratch.len()` values.
    #[inline]
    fn get(&mut self, bytes: &[u8], index: usize, scratch: &mut [i64]) -> Result<i64> {
        self.decode(bytes, scratch, index + 1)?;
        Ok(scratch[index])
    }

    /// Fills `out` with the values from `start` on, in a block of `scratch.len()` values.
    #[inline]
    fn range(
        &mut self,
        bytes: &[u8],
        start: usize,
        out: &mut [i64],
        scratch: &mut [i64],
    ) -> Result<()> {
        range_by_decoding(self, bytes, start, out, scratch)
    }
}

#[inline]
pub(crate) fn range_by_decoding(
    codec: &mut (impl BlockCodec + ?Sized),
    bytes: &[u8],
    start: usize,
    out: &mut [i64],
    scratch: &mut [i64],
) -> Result<()> {
    let end = start + out.len();
    codec.decode(bytes, scratch, end)?;
    out.copy_from_slice(&scratch[start..end]);
    Ok(())
}

/// A [`BlockCodec`] as a [`Codec`]. Each reader and each thread gets its own from `make`.
pub(crate) struct Blocks<C, F> {
    encoder: C,
    make: F,
    block_len: usize,
    ends: Vec<usize>,
}

impl<C: BlockCodec, F: Fn() -> Result<C> + Send + Sync> Blocks<C, F> {
    pub fn new(block_len: usize, make: F) -> Result<Self> {
        Ok(Self {
            encoder: make()?,
            make,
            block_len,
            ends: Vec::new(),
        })
    }
}

/// Appends the pointers that a [`BlockIndex`] reads.
pub(crate) fn append_pointers(ends: &[usize], out: &mut Vec<u8>) {
    out.extend(ends.iter().flat_map(|&end| (end as u64).to_le_bytes()));
}

fn encode_blocks(
    encoder: &mut impl BlockCodec,
    values: &[i64],
    block_len: usize,
    out: &mut Vec<u8>,
    ends: &mut Vec<usize>,
) -> Result<()> {
    for block in values.chunks(block_len) {
        encoder.encode(block, out)?;
        ends.push(out.len());
    }
    Ok(())
}

/// Appends the blocks of some values to bytes, and where each ends to a list.
type Encode<'a> = dyn Fn(&[i64], &mut Vec<u8>, &mut Vec<usize>) -> Result<()> + Sync + 'a;

/// Not generic, so that the thread pool's code is compiled once for all codecs.
pub(crate) fn compress_on_all_cores(
    values: &[i64],
    block_len: usize,
    out: &mut Vec<u8>,
    encode: &Encode,
) -> Result<()> {
    out.clear();
    let mut ends = Vec::new();
    let task = |values| {
        let mut bytes = Vec::new();
        let mut ends = Vec::new();
        encode(values, &mut bytes, &mut ends).map(|()| (bytes, ends))
    };
    let task_len = TASK_VALUES.next_multiple_of(block_len);
    for wave in values.chunks(task_len * TASKS_PER_THREAD * rayon::current_num_threads()) {
        let tasks: Result<Vec<_>> = wave.par_chunks(task_len).map(task).collect();
        for (bytes, task_ends) in tasks? {
            ends.extend(task_ends.iter().map(|end| out.len() + end));
            out.extend_from_slice(&bytes);
        }
    }
    append_pointers(&ends, out);
    Ok(())
}

impl<C: BlockCodec, F: Fn() -> Result<C> + Send + Sync> Codec for Blocks<C, F> {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        out.clear();
        self.ends.clear();
        encode_blocks(
            &mut self.encoder,
            values,
            self.block_len,
            out,
            &mut self.ends,
        )?;
        append_pointers(&self.ends, out);
        Ok(())
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        let reader = BlockReader {
            decoder: (self.make)()?,
            blocks: BlockIndex::new(bytes, self.block_len, len)?,
            scratch: vec![0; self.block_len.min(len)],
        };
        Ok(reader.into_reader(len))
    }

    fn block_len(&self) -> Option<usize> {
        Some(self.block_len)
    }

    fn compress_parallel(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        compress_on_all_cores(values, self.block_len, out, &|task, bytes, ends| {
            encode_blocks(&mut (self.make)()?, task, self.block_len, bytes, ends)
        })
    }
}

/// Finds blocks by the pointers that follow them.
pub(crate) struct BlockIndex<'a> {
    bytes: &'a [u8],
    ends: &'a [Pointer],
    block_len: usize,
    len: usize,
}

impl<'a> BlockIndex<'a> {
    pub fn new(bytes: &'a [u8], block_len: usize, len: usize) -> Result<Self> {
        let pointer_bytes = len.div_ceil(block_len) * size_of::<Pointer>();
        let blocks_end =
            (bytes.len().checked_sub(pointer_bytes)).context("the block pointers are cut short")?;
        Ok(Self {
            bytes,
            ends: bytes[blocks_end..].as_chunks().0,
            block_len,
            len,
        })
    }

    /// The bytes of a block and its number of values.
    #[inline(always)]
    pub fn block(&self, block: usize, read_ahead: bool) -> Result<(&'a [u8], usize)> {
        let end_of = |block: usize| u64::from_le_bytes(self.ends[block]) as usize;
        let start = block.checked_sub(1).map_or(0, end_of);
        let end = if read_ahead {
            self.bytes.len()
        } else {
            end_of(block)
        };
        let bytes = self
            .bytes
            .get(start..end)
            .context("a block pointer is out of range")?;
        Ok((bytes, self.block_len.min(self.len - block * self.block_len)))
    }
}

struct BlockReader<'a, C> {
    decoder: C,
    blocks: BlockIndex<'a>,
    scratch: Vec<i64>,
}

impl<C: BlockCodec> RandomAccess for BlockReader<'_, C> {
    #[inline(always)]
    fn get(&mut self, index: usize) -> Result<i64> {
        let block_len = self.blocks.block_len;
        let (bytes, len) = self.blocks.block(index / block_len, C::READS_AHEAD)?;
        self.decoder
            .get(bytes, index % block_len, &mut self.scratch[..len])
    }

    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        for_each_block(start, out, self.blocks.block_len, |block, skip, part| {
            let (bytes, len) = self.blocks.block(block, C::READS_AHEAD)?;
            if part.len() == len {
                self.decoder.decode(bytes, part, len)
            } else {
                self.decoder
                    .range(bytes, skip, part, &mut self.scratch[..len])
            }
        })
    }
}

/// Lets `write` fill up to `bound` new bytes of `out`, and keeps as many as it returns.
pub(crate) fn append_bounded(
    out: &mut Vec<u8>,
    bound: usize,
    write: impl FnOnce(&mut [u8]) -> Result<usize>,
) -> Result<()> {
    let start = out.len();
    out.resize(start + bound, 0);
    let written = write(&mut out[start..])?;
    out.truncate(start + written);
    Ok(())
}
