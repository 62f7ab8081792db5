//! The lossy `pco-l`.

use anyhow::Result;

use super::block::Block;
use crate::{BlockCodec, Settings};

/// Stores the nearest multiple of 2ε+1, in chunks of the length that pco itself would cut.
pub(super) struct Rounded {
    block: Block,
    epsilon: i64,
    multiples: Vec<i64>,
}

impl Rounded {
    pub fn new(settings: &Settings) -> Result<Self> {
        // The step must fit an i64, and a tighter bound than was asked for still keeps the promise.
        let epsilon = settings.epsilon()?.min(i64::MAX as u64 / 2) as i64;
        Ok(Self {
            block: Block::new(settings)?,
            epsilon,
            multiples: Vec::new(),
        })
    }

    fn step(&self) -> i64 {
        2 * self.epsilon + 1
    }
}

impl BlockCodec for Rounded {
    const READS_AHEAD: bool = Block::READS_AHEAD;

    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        let step = self.step();
        let epsilon = self.epsilon;
        let nearest = |&value: &i64| {
            value / step + i64::from(value % step > epsilon) - i64::from(value % step < -epsilon)
        };
        self.multiples.clear();
        self.multiples.extend(values.iter().map(nearest));
        self.block.encode(&self.multiples, out)
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        self.block.decode(bytes, out, needed)?;
        let step = self.step();
        for value in &mut out[..needed] {
            // A multiple beyond the range of i64 is further from the value than that range's end.
            *value = value.saturating_mul(step);
        }
        Ok(())
    }
}
