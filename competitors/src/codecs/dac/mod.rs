//! Directly addressable codes (Brisaboa, Ladra and Navarro, 2013). Each value is cut into chunks,
//! one for each level that it reaches. A flag says whether it goes on, and the flag's rank says where.
//!
//! The bytes are the smallest value, the number of levels, each level's width and count, and then
//! each level's chunks and, except for the last, its flags.

mod flags;
mod widths;

use anyhow::{Context, Result, ensure};

use crate::bits::{BitWriter, WRITER_SLACK, bit_width, field, load, low_bits};
use crate::{Codec, Entry, Family, RandomAccess, Reader};
use flags::Flags;
use widths::Shape;

/// Values that go through all levels together.
const RUN: usize = 1024;
const HEADER_BYTES: usize = 9;
const SHAPE_BYTES: usize = 9;

pub(super) fn entry() -> Entry {
    Entry::new(
        "dac",
        Family::NativeAccess,
        "Directly addressable codes with optimal level widths",
        |_| Ok(Dac),
    )
    .with_place_in_paper()
}

impl Shape {
    fn chunk_bytes(self) -> usize {
        (self.count * self.width).div_ceil(8) + WRITER_SLACK
    }

    fn bytes(self, is_last: bool) -> usize {
        self.chunk_bytes() + if is_last { 0 } else { flags::bytes(self.count) }
    }
}

struct Dac;

impl Codec for Dac {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let base = values.iter().copied().min().unwrap_or_default();
        let shapes = widths::optimal(
            values
                .iter()
                .map(|value| bit_width(value.wrapping_sub(base) as u64)),
        );
        out.clear();
        out.extend(base.to_le_bytes());
        out.push(shapes.len() as u8);
        for shape in &shapes {
            out.push(shape.width as u8);
            out.extend((shape.count as u64).to_le_bytes());
        }
        let size = |level: usize| shapes[level].bytes(level + 1 == shapes.len());
        let start = out.len();
        out.resize(start + (0..shapes.len()).map(size).sum::<usize>(), 0);

        let mut rest = &mut out[start..];
        let mut writers = Vec::new();
        let mut flag_areas = Vec::new();
        for (level, shape) in shapes.iter().enumerate() {
            let (own, later) = rest.split_at_mut(size(level));
            let (chunks, flags) = own.split_at_mut(shape.chunk_bytes());
            writers.push(BitWriter::new(chunks));
            flag_areas.push(flags);
            rest = later;
        }
        flag_areas.pop();
        write_levels(values, base, &shapes, &mut writers, &mut flag_areas);
        for (area, shape) in flag_areas.into_iter().zip(&shapes) {
            flags::write_ranks(area, shape.count);
        }
        Ok(())
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        const CUT: &str = "the levels are cut short";
        let (&[base @ .., depth], rest) = bytes.split_first_chunk::<HEADER_BYTES>().context(CUT)?;
        let (shapes, mut rest) = rest
            .split_at_checked(usize::from(depth) * SHAPE_BYTES)
            .context(CUT)?;
        let mut levels = Vec::new();
        for shape in shapes.chunks(SHAPE_BYTES) {
            let shape = Shape {
                width: shape[0].into(),
                count: u64::from_le_bytes(load(shape, 1)) as usize,
            };
            ensure!(
                shape.width <= 64 && shape.count <= len,
                "a level is larger than the series"
            );
            let is_last = levels.len() + 1 == usize::from(depth);
            let (own, later) = rest.split_at_checked(shape.bytes(is_last)).context(CUT)?;
            let (chunks, flags) = own.split_at(shape.chunk_bytes());
            levels.push(Level {
                width: shape.width,
                chunks,
                flags: (!is_last).then(|| Flags::new(flags, shape.count)),
            });
            rest = later;
        }
        let scratch = vec![0; levels.len() * RUN];
        Ok(Levels {
            base: i64::from_le_bytes(base),
            levels,
            scratch,
        }
        .into_reader(len))
    }
}

fn write_levels(
    values: &[i64],
    base: i64,
    shapes: &[Shape],
    chunks: &mut [BitWriter<'_>],
    flag_areas: &mut [&mut [u8]],
) {
    let mut flag_writers: Vec<_> = flag_areas
        .iter_mut()
        .map(|area| BitWriter::new(area))
        .collect();
    let mut remainders = [0_u64; RUN];
    for run in values.chunks(RUN) {
        let mut count = run.len();
        for (remainder, value) in remainders.iter_mut().zip(run) {
            *remainder = value.wrapping_sub(base) as u64;
        }
        for (level, (&Shape { width, .. }, writer)) in shapes.iter().zip(&mut *chunks).enumerate() {
            writer.put_all(
                remainders[..count]
                    .iter()
                    .map(|&remainder| low_bits(remainder, width)),
                width,
            );
            let Some(flags) = flag_writers.get_mut(level) else {
                break;
            };
            let mut kept = 0;
            for start in (0..count).step_by(32) {
                let len = (count - start).min(32);
                let mut word = 0;
                for place in 0..len {
                    let remainder = remainders[(start + place) % RUN] >> width;
                    remainders[kept % RUN] = remainder;
                    kept += usize::from(remainder != 0);
                    word |= u64::from(remainder != 0) << place;
                }
                flags.put(word, len);
            }
            count = kept;
        }
    }
}

/// A view of one level's bytes.
struct Level<'a> {
    width: usize,
    chunks: &'a [u8],
    flags: Option<Flags<'a>>,
}

struct Levels<'a> {
    base: i64,
    levels: Vec<Level<'a>>,
    scratch: Vec<i64>,
}

/// Decodes at most a run of what is stored from the first of `levels` on, with one rank a level.
fn decode(levels: &[Level<'_>], start: usize, out: &mut [i64], scratch: &mut [i64]) {
    let [level, deeper @ ..] = levels else { return };
    for (index, value) in (start..).zip(&mut *out) {
        *value = field(level.chunks, index * level.width, level.width) as i64;
    }
    let Some(flags) = &level.flags else { return };
    let len = out.len();
    let first = flags.rank(start);
    let (rests, scratch) = scratch.split_at_mut(flags.rank(start + len) - first);
    if rests.is_empty() {
        return;
    }
    decode(deeper, first, rests, scratch);
    let mut rests = rests.iter();
    flags.for_each_set(start, len, |place| {
        out[place] |= rests.next().map_or(0, |rest| rest << level.width)
    });
}

impl RandomAccess for Levels<'_> {
    #[inline(always)]
    fn get(&mut self, mut index: usize) -> Result<i64> {
        let mut value = 0;
        let mut shift = 0;
        for level in &self.levels {
            value |= field(level.chunks, index * level.width, level.width) << shift;
            match &level.flags {
                Some(flags) if flags.is_set(index) => index = flags.rank(index),
                _ => break,
            }
            shift += level.width;
        }
        Ok(self.base.wrapping_add_unsigned(value))
    }

    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        for (start, run) in (start..).step_by(RUN).zip(out.chunks_mut(RUN)) {
            decode(&self.levels, start, run, &mut self.scratch);
            for value in run {
                *value = value.wrapping_add(self.base);
            }
        }
        Ok(())
    }
}
