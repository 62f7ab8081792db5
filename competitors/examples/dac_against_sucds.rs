//! Compares the size and access time of `dac` with sucds' `DacsOpt`, on files of little-endian i64:
//!
//! ```text
//! cargo run --release --example dac_against_sucds -- FILE.i64...
//! ```

use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use competitors::Registry;
use rand::{Rng, SeedableRng};
use sucds::Serializable;
use sucds::int_vectors::{Access, DacsOpt};

const QUERIES: usize = 50_000;
const ROUNDS: usize = 31;

type Contestant<'a> = &'a mut dyn FnMut(&mut [i64]) -> Result<()>;

/// Nanoseconds a query in the median round. The contestants take turns, so noise falls on both.
fn race(expected: &[i64], contestants: [Contestant<'_>; 2]) -> Result<[f64; 2]> {
    let mut contestants = contestants.map(|run| (run, Vec::new()));
    let mut found = vec![0; QUERIES];
    for _ in 0..ROUNDS {
        for (run, times) in &mut contestants {
            found.fill(i64::MIN);
            let start = Instant::now();
            run(black_box(&mut found))?;
            times.push(start.elapsed());
            ensure!(found == expected, "a value came back wrong");
        }
    }
    Ok(contestants.map(|(_, mut times)| {
        times.select_nth_unstable(ROUNDS / 2).1.as_secs_f64() * 1e9 / QUERIES as f64
    }))
}

/// Prints one row, and returns our time over theirs.
fn compare(path: &str) -> Result<f64> {
    let file = std::fs::read(path)?;
    let values: Vec<_> = file
        .as_chunks()
        .0
        .iter()
        .copied()
        .map(i64::from_le_bytes)
        .collect();
    let base = *values.iter().min().context("it holds no value")?;
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let indices: Vec<_> = (0..QUERIES)
        .map(|_| rng.random_range(0..values.len()))
        .collect();
    let expected: Vec<_> = indices.iter().map(|&index| values[index]).collect();

    let mut codec = Registry::new().parse("dac")?.build(None)?;
    let mut bytes = Vec::new();
    codec.compress(&values, &mut bytes)?;
    let mut ours = codec.open(&bytes, values.len())?;
    let offsets: Vec<_> = values.iter().map(|value| value.abs_diff(base)).collect();
    let theirs = DacsOpt::from_slice(&offsets, None).map_err(|error| anyhow::anyhow!("{error}"))?;
    let mut ask_theirs = |out: &mut [i64]| {
        for (value, &index) in out.iter_mut().zip(&indices) {
            *value = base.wrapping_add(theirs.access(index).context("past the end")? as i64);
        }
        Ok(())
    };

    let [our_ns, their_ns] = race(
        &expected,
        [&mut |out| ours.access(&indices, out), &mut ask_theirs],
    )?;
    let [our_size, their_size] =
        [bytes.len(), theirs.size_in_bytes()].map(|size| 100.0 * size as f64 / file.len() as f64);
    println!("{our_size:8.2} {their_size:8.2} {our_ns:8.1} {their_ns:8.1}  {path}");
    Ok(our_ns / their_ns)
}

fn main() -> Result<()> {
    let paths: Vec<_> = std::env::args().skip(1).collect();
    ensure!(
        !paths.is_empty(),
        "name one or more files of little-endian i64"
    );
    println!("   dac %  sucds %   dac ns sucds ns");
    let mut log_sum = 0.0;
    for path in &paths {
        log_sum += compare(path)
            .with_context(|| format!("cannot compare on {path}"))?
            .ln();
    }
    println!(
        "dac takes {:.2} of the time of DacsOpt (geometric mean)",
        (log_sum / paths.len() as f64).exp()
    );
    Ok(())
}
