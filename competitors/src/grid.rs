//! Lossy compression of floats by a codec that takes only integers.
//!
//! Floats are rounded to a grid much finer than the bound, and the codec may move them by the rest
//! of it. The bytes are the codec's, then the position and the bits of each float that the grid
//! cannot hold, then the number of those.

use anyhow::{Context, Result};
use neats_core::Decimal;

use crate::{Codec, Reader};

/// Steps of the grid in the bound. Rounding to the grid takes one, and the codec gets the others.
const STEPS_IN_BOUND: u64 = 128;
/// Up to this many steps from zero, the arithmetic of both directions errs by under half a step.
const MAX_STEPS: f64 = (1_u64 << 50) as f64;
/// Half of what would overflow, for a value and for the bound.
const MAX_MAGNITUDE: f64 = f64::MAX / 4.0;
/// In place of the number of outliers: the codec holds the floats' own bits, unchanged.
const EXACT: u64 = u64::MAX;

type Word = [u8; 8];
/// A position, and the bits of the float there.
type Outlier = [Word; 2];

pub(crate) struct OnGrid {
    step: f64,
    lossy: Box<dyn Codec>,
    /// For a bound so small that the grid would miss many of the floats.
    exact: Box<dyn Codec>,
    steps: Vec<i64>,
    outliers: Vec<Outlier>,
}

impl OnGrid {
    /// `build` makes the codec for a bound in integers.
    pub fn new(bound: Decimal, build: impl Fn(u64) -> Result<Box<dyn Codec>>) -> Result<Self> {
        let step = bound.to_f64().min(MAX_MAGNITUDE) / STEPS_IN_BOUND as f64;
        Ok(Self {
            // A subnormal step is too inexact, and no float is a number of steps of NaN.
            step: if step.is_normal() { step } else { f64::NAN },
            lossy: build(STEPS_IN_BOUND - 1)?,
            exact: build(0)?,
            steps: Vec::new(),
            outliers: Vec::new(),
        })
    }

    fn write(
        &mut self,
        values: &[i64],
        out: &mut Vec<u8>,
        compress: fn(&mut (dyn Codec + 'static), &[i64], &mut Vec<u8>) -> Result<()>,
    ) -> Result<()> {
        self.round(values);
        // An outlier takes twice its own size.
        let count = if self.outliers.len() > values.len() / 4 {
            compress(&mut *self.exact, values, out)?;
            EXACT
        } else {
            compress(&mut *self.lossy, &self.steps, out)?;
            out.extend_from_slice(self.outliers.as_flattened().as_flattened());
            self.outliers.len() as u64
        };
        out.extend(count.to_le_bytes());
        Ok(())
    }

    fn round(&mut self, values: &[i64]) {
        // Unlike `min`, `clamp` keeps a NaN.
        let limit = (self.step * MAX_STEPS).clamp(0.0, MAX_MAGNITUDE);
        self.outliers.clear();
        self.steps.clear();
        // An outlier repeats the value before it, which costs the codec least.
        let mut latest = 0;
        let steps = (0_u64..).zip(values).map(|(position, &bits)| {
            let value = f64::from_bits(bits as u64);
            if value.abs() <= limit {
                latest = (value / self.step).round_ties_even() as i64;
            } else {
                self.outliers
                    .push([position.to_le_bytes(), bits.to_le_bytes()]);
            }
            latest
        });
        self.steps.extend(steps);
    }
}

impl Codec for OnGrid {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.write(values, out, Codec::compress)
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        const CUT: &str = "the outliers are cut short";
        let (bytes, count) = bytes.split_last_chunk().context(CUT)?;
        let count = u64::from_le_bytes(*count);
        if count == EXACT {
            return self.exact.open(bytes, len);
        }
        let outlier_bytes = (count as usize).saturating_mul(size_of::<Outlier>());
        let (steps, outliers) =
            bytes.split_at(bytes.len().checked_sub(outlier_bytes).context(CUT)?);
        Ok(Box::new(GridReader {
            steps: self.lossy.open(steps, len)?,
            step: self.step,
            outliers: bytemuck::cast_slice(outliers),
        }))
    }

    fn block_len(&self) -> Option<usize> {
        self.lossy.block_len()
    }

    fn compress_parallel(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.write(values, out, Codec::compress_parallel)
    }
}

struct GridReader<'a> {
    steps: Box<dyn Reader + 'a>,
    step: f64,
    outliers: &'a [Outlier],
}

impl GridReader<'_> {
    /// Turns the steps of the values from `start` on into floats.
    #[inline]
    fn restore(&self, start: usize, out: &mut [i64]) {
        for value in &mut *out {
            *value = (*value as f64 * self.step).to_bits() as i64;
        }
        let position = |outlier: &Outlier| u64::from_le_bytes(outlier[0]) as usize;
        let first = self.outliers.partition_point(|each| position(each) < start);
        for outlier in &self.outliers[first..] {
            let Some(value) = out.get_mut(position(outlier) - start) else {
                break;
            };
            *value = i64::from_le_bytes(outlier[1]);
        }
    }

    fn restore_each(&self, indices: &[usize], out: &mut [i64]) {
        for (&index, value) in indices.iter().zip(out) {
            self.restore(index, std::slice::from_mut(value));
        }
    }
}

impl Reader for GridReader<'_> {
    fn decompress(&mut self, out: &mut [i64]) -> Result<()> {
        self.steps.decompress(out)?;
        self.restore(0, out);
        Ok(())
    }

    fn access(&mut self, indices: &[usize], out: &mut [i64]) -> Result<()> {
        self.steps.access(indices, out)?;
        self.restore_each(indices, out);
        Ok(())
    }

    fn ranges(&mut self, starts: &[usize], out: &mut [i64]) -> Result<()> {
        for &start in starts {
            self.steps.ranges(&[start], out)?;
            self.restore(start, out);
        }
        Ok(())
    }

    fn batch(&mut self, indices: &[usize], out: &mut [i64]) -> Result<()> {
        self.steps.batch(indices, out)?;
        self.restore_each(indices, out);
        Ok(())
    }

    fn index_bytes(&self) -> usize {
        self.steps.index_bytes()
    }
}
