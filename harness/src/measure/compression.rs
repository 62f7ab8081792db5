//! Times an encoder on one thread: over the whole series, or over a part if it is slow.

use anyhow::Result;
use competitors::Codec;

use super::budget::Budget;
use super::buffer::Aligned;
use super::timing::{Samples, sample_repeats};
use neats_report::results::CompressTiming;

/// Times compression as it was `decided` in an earlier round, or else decides. Only after
/// [`CompressTiming::Whole`] does `bytes` hold the series.
pub fn time(
    codec: &mut dyn Codec,
    values: &[i64],
    budget: &Budget,
    decided: Option<CompressTiming>,
    bytes: &mut Vec<u8>,
) -> Result<(CompressTiming, Samples)> {
    let block_len = codec.block_len().filter(|&block_len| {
        decided != Some(CompressTiming::Whole) && values.len() / block_len > 2 * budget.timed_blocks
    });
    if let Some(block_len) = block_len {
        let part = Aligned::copy_of(&spread_blocks(values, block_len, budget.timed_blocks));
        let samples = sample_repeats(budget.pass, |times| {
            codec.compress_repeatedly(&part, bytes, times)
        })?;
        let parts = values.len() as f64 / part.len() as f64;
        let whole_seconds = samples.median().unwrap_or(0.0) * parts;
        if decided.is_some() || whole_seconds > budget.whole_limit.as_secs_f64() {
            let values = part.len() as u64;
            return Ok((CompressTiming::Blocks { values }, samples));
        }
    }
    let samples = sample_repeats(budget.pass, |times| {
        codec.compress_repeatedly(values, bytes, times)
    })?;
    Ok((CompressTiming::Whole, samples))
}

/// The middle block of each of `parts` equal parts of a series that has that many, end to end.
pub fn spread_blocks(values: &[i64], block_len: usize, parts: usize) -> Vec<i64> {
    let blocks = values.len() / block_len;
    let starts = (0..parts).map(|part| (2 * part + 1) * blocks / (2 * parts) * block_len);
    let chosen = starts.flat_map(|start| &values[start..start + block_len]);
    chosen.copied().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_whole_and_evenly_spread() {
        let values: Vec<i64> = (0..19).collect();
        assert_eq!(spread_blocks(&values, 2, 3), [2, 3, 8, 9, 14, 15]);
        assert_eq!(spread_blocks(&values, 2, 9), values[..18]);
    }
}
