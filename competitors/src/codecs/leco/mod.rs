//! LeCo (Liu, Zeng and Zhang, SIGMOD 2024): partitions of any length, each with a regression model
//! and fixed-width residuals.
//!
//! A block holds, for each bucket of 256 values and one more, the number of the partition that the
//! bucket starts in (4 bytes); then a descriptor for each partition and one to end the last (8
//! bytes); then each partition's intercept, coefficients and residuals.

mod model;
mod partition;

use anyhow::Result;

use crate::bits::{append_bits, field, load, low_bits};
use crate::{Access, BlockCodec, CodecOption, Entry, Family, Settings};
use model::{Curve, MAX_DEGREE};
use partition::Partitioner;

const BUCKET: usize = 256;
/// A descriptor's fields, from the low end. A block has at most 2^24 values of 8 bytes and a header.
const DEGREE_BITS: usize = 2;
const WIDTH_BITS: usize = 7;
const OFFSET_BITS: usize = 30;
const START_SHIFT: usize = DEGREE_BITS + WIDTH_BITS + OFFSET_BITS;

pub(super) fn entry() -> Entry {
    let build = |settings: &Settings| {
        Ok(Leco(Partitioner::new(
            settings.get("degree")?,
            settings.get("split")?,
        )))
    };
    Entry::blocks(
        "leco",
        Family::NativeAccess,
        "Regression models and residuals, partitioned by split and merge",
        build,
    )
    .with_block_len(1 << 16)
    .with_option(CodecOption::integer(
        "degree",
        "highest degree of a model",
        0..=MAX_DEGREE as i64,
        MAX_DEGREE as i64,
    ))
    .with_option(CodecOption::integer(
        "split",
        "bits that a value may add to a partition before a split",
        0..=256,
        0,
    ))
    .with_access(Access::Native)
    .with_place_in_paper()
}

struct Leco(Partitioner);

impl BlockCodec for Leco {
    // Residuals are loaded a word at a time, the last of a block too.
    const READS_AHEAD: bool = true;

    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let parts = self.0.partition(values);
        let origin = out.len();
        for bucket in 0..=values.len().div_ceil(BUCKET) {
            let number = parts.partition_point(|part| part.start <= bucket * BUCKET) - 1;
            out.extend((number as u32).to_le_bytes());
        }
        let mut offset = out.len() - origin + 8 * (parts.len() + 1);
        for part in parts {
            let model = &part.model;
            let fields = (offset << WIDTH_BITS | model.width) << DEGREE_BITS | model.degree;
            out.extend(((part.start as u64) << START_SHIFT | fields as u64).to_le_bytes());
            offset += model.bytes(part.end - part.start);
        }
        out.extend(((values.len() as u64) << START_SHIFT).to_le_bytes());

        for part in parts {
            let model = &part.model;
            let values = &values[part.start..part.end];
            out.extend(model.intercept.to_le_bytes());
            out.extend(
                model.curve.0[..model.degree]
                    .iter()
                    .flat_map(|coefficient| coefficient.to_le_bytes()),
            );
            let residuals = model
                .curve
                .differences(values)
                .map(|difference| difference.wrapping_sub(model.intercept) as u64);
            append_bits(out, values.len() * model.width, |writer| {
                writer.put_all(residuals, model.width)
            })?;
        }
        Ok(())
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        let block = Block::new(bytes, out.len());
        block.decode(0, &mut out[..needed]);
        Ok(())
    }

    #[inline(always)]
    fn get(&mut self, bytes: &[u8], index: usize, scratch: &mut [i64]) -> Result<i64> {
        let block = Block::new(bytes, scratch.len());
        let part = block.part(block.find(index));
        let x = index - part.start;
        Ok(part.residual(x).wrapping_add(part.predict(x)))
    }

    #[inline]
    fn range(
        &mut self,
        bytes: &[u8],
        start: usize,
        out: &mut [i64],
        scratch: &mut [i64],
    ) -> Result<()> {
        Block::new(bytes, scratch.len()).decode(start, out);
        Ok(())
    }
}

struct Block<'a> {
    bytes: &'a [u8],
    buckets: &'a [[u8; 4]],
    /// Runs on past the last descriptor.
    descriptors: &'a [[u8; 8]],
}

impl<'a> Block<'a> {
    #[inline(always)]
    fn new(bytes: &'a [u8], len: usize) -> Self {
        let (buckets, rest) = bytes.split_at(4 * (len.div_ceil(BUCKET) + 1));
        Self {
            bytes,
            buckets: buckets.as_chunks().0,
            descriptors: rest.as_chunks().0,
        }
    }

    /// The number of the partition that holds `index`.
    #[inline(always)]
    fn find(&self, index: usize) -> usize {
        let [first, last] =
            [0, 1].map(|next| u32::from_le_bytes(self.buckets[index / BUCKET + next]) as usize);
        first
            + self.descriptors[first + 1..=last]
                .partition_point(|&descriptor| start_of(descriptor) <= index)
    }

    #[inline(always)]
    fn part(&self, number: usize) -> Stored<'a> {
        let descriptor = self.descriptors[number];
        let bits =
            |shift: usize, width| low_bits(u64::from_le_bytes(descriptor) >> shift, width) as usize;
        let degree = bits(0, DEGREE_BITS);
        let offset = bits(DEGREE_BITS + WIDTH_BITS, OFFSET_BITS);
        let word = |place: usize| u64::from_le_bytes(load(self.bytes, offset + 8 * place));
        let coefficient = |power: usize| {
            f64::from_bits(std::hint::select_unpredictable(
                power <= degree,
                word(power),
                0,
            ))
        };
        Stored {
            start: start_of(descriptor),
            intercept: word(0) as i64,
            curve: Curve([coefficient(1), coefficient(2)]),
            width: bits(DEGREE_BITS, WIDTH_BITS),
            residuals: &self.bytes[offset + 8 * (degree + 1)..],
        }
    }

    fn decode(&self, mut start: usize, mut out: &mut [i64]) {
        let mut number = self.find(start);
        while !out.is_empty() {
            let part = self.part(number);
            let end = start_of(self.descriptors[number + 1]);
            let (own, rest) = out.split_at_mut(out.len().min(end - start));
            // Two passes, so that the second is vectorised.
            for (x, value) in (start - part.start..).zip(&mut *own) {
                *value = part.residual(x);
            }
            for (x, value) in (start - part.start..).zip(own) {
                *value = value.wrapping_add(part.predict(x));
            }
            (number, start, out) = (number + 1, end, rest);
        }
    }
}

#[inline(always)]
fn start_of(descriptor: [u8; 8]) -> usize {
    (u64::from_le_bytes(descriptor) >> START_SHIFT) as usize
}

/// A partition as it is read.
struct Stored<'a> {
    start: usize,
    intercept: i64,
    curve: Curve,
    width: usize,
    residuals: &'a [u8],
}

impl Stored<'_> {
    #[inline(always)]
    fn residual(&self, x: usize) -> i64 {
        field(self.residuals, x * self.width, self.width) as i64
    }

    #[inline(always)]
    fn predict(&self, x: usize) -> i64 {
        self.intercept.wrapping_add(self.curve.at(x))
    }
}
