//! S and O against the Elias-Fano sequences of sucds.

use rand::Rng;
use sucds::mii_sequences::{EliasFano, EliasFanoBuilder};

use super::rng;
use crate::layout::paper::bits::{Bits, low_mask};
use crate::layout::paper::offsets;
use crate::layout::paper::starts::{Start, Starts, StartsWriter};

/// Sorted values from 0, in stretches of very different density.
fn clustered(seed: u64, least_gap: u32) -> Vec<u32> {
    let mut rng = rng(seed);
    let mut values = vec![0];
    let mut widest = 1;
    for _ in 0..rng.random_range(1..600) {
        if rng.random_ratio(1, 50) {
            widest = 1 << rng.random_range(0..=seed % 9);
        }
        let leap = if rng.random_ratio(1, 300) { 9000 } else { 0 };
        values.push(values[values.len() - 1] + leap + rng.random_range(least_gap..=widest));
    }
    values
}

fn oracle(values: &[u32]) -> EliasFano {
    let universe = u64::from(values[values.len() - 1]) + 1;
    let mut builder = EliasFanoBuilder::new(universe, values.len()).unwrap();
    builder
        .extend(values.iter().copied().map(u64::from))
        .unwrap();
    builder.build().enable_rank()
}

#[test]
fn starts_agree_with_sucds() {
    for seed in 0..60 {
        let mut positions = clustered(seed, 1);
        let oracle = oracle(&positions);
        let len = positions.pop().unwrap();
        let writer = StartsWriter::new(positions, len);
        let mut page = Vec::new();
        let sections = [
            StartsWriter::samples,
            StartsWriter::upper,
            StartsWriter::lower,
        ];
        let sections = sections.map(|write| {
            let start = page.len() as u32;
            write(&writer, &mut page);
            start
        });
        page.extend([0xff; 8]);
        let [samples, upper, lower] = sections.map(|start| Bits { page: &page, start });
        let starts = Starts {
            samples,
            upper,
            lower,
            low_bits: writer.low_bits,
        };
        let start = |fragment: usize| Start {
            fragment: fragment as u32,
            position: oracle.select(fragment).unwrap() as u32,
        };
        for position in 0..len {
            let rank = oracle.rank(u64::from(position) + 1).unwrap();
            assert_eq!(starts.find(position), Ok(start(rank - 1)), "seed {seed}");
            assert_eq!(starts.after(start(rank - 1)), Ok(start(rank)));
        }
    }
}

#[test]
fn offsets_agree_with_sucds() {
    // The last has gaps that fit a word, but more buckets than the word can count from.
    let series = (0..200).map(|seed| clustered(seed, 0));
    for values in series.chain([(0..140_000).map(|index| 2 * index).collect()]) {
        let oracle = oracle(&values);
        let mut page = Vec::new();
        let low_bits = offsets::write_upper(&values, &mut page);
        let upper = Bits {
            page: &page,
            start: 0,
        };
        for (index, &value) in values.iter().enumerate() {
            let bucket = offsets::bucket(upper, index as u32).unwrap();
            let found = bucket << low_bits | u64::from(value) & low_mask(low_bits);
            assert_eq!(Some(found), oracle.select(index));
        }
    }
}
