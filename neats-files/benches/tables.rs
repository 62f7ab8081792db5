//! Times a table's queries against decoding, on a synthetic log of one row a second.
//!
//! `cargo bench -p neats-files --bench tables [-- ROWS]`

use std::hint::black_box;
use std::ops::Bound;
use std::time::Instant;

use anyhow::Result;
use neats_core::{Field, Options, Table, TableWriter, TimeUnit, Value};
use neats_files::plot::{Size, draw};
use neats_files::table::Span;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const ROWS: usize = 100_000_000;
const MILLION: usize = 1_000_000;
const DAY: i64 = 86_400;
const START: i64 = 1_600_000_000;
/// Values that a pass decodes at a time, few enough to stay in cache.
const CHUNK: usize = 2048;
const REPEATS: usize = 7;

/// A sensor that drifts, with noise, on a clock that now and then misses some seconds.
fn log<T: Value>(rows: usize, value: impl Fn(i64) -> T) -> Result<Vec<u8>> {
    let fields = [
        Field::new("time", TimeUnit::Second),
        Field::new("x", T::TYPE),
    ];
    let mut writer = TableWriter::new(
        Vec::new(),
        fields,
        Some("time"),
        &Options::default().threads(0),
    )?;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut time = START;
    let mut level = 0;
    for start in (0..rows).step_by(MILLION) {
        let row = |_| {
            time += if random.random_ratio(1, 10_000) {
                30
            } else {
                1
            };
            level += random.random_range(-8..=8);
            (time, value(level + random.random_range(0..32)))
        };
        let (times, values): (Vec<_>, Vec<_>) = (start..rows.min(start + MILLION)).map(row).unzip();
        writer.write("time", &times)?;
        writer.write("x", &values)?;
    }
    Ok(writer.finish()?)
}

/// The median seconds of `work`, which is given the number of the repeat.
fn seconds<R>(mut work: impl FnMut(usize) -> Result<R>) -> Result<f64> {
    let timed = |repeat| {
        let start = Instant::now();
        black_box(work(repeat)?);
        Ok(start.elapsed().as_secs_f64())
    };
    let mut times: Vec<f64> = (0..REPEATS).map(timed).collect::<Result<_>>()?;
    times.sort_by(f64::total_cmp);
    Ok(times[REPEATS / 2])
}

fn measure<T: Value>(rows: usize, value: impl Fn(i64) -> T, add: impl Fn(&[T]) -> T) -> Result<()> {
    const RANGES: usize = 50;
    let bytes = log(rows, value)?;
    let column = Table::open(&bytes)?.column::<T>("x")?;
    println!(
        "{} rows of {}, {:.1} bits a row",
        rows,
        T::TYPE,
        8.0 * bytes.len() as f64 / rows as f64
    );

    let starts = || (0..RANGES).map(|range| (rows - MILLION) / RANGES * range + 7 * range);
    let mut chunk = [T::default(); CHUNK];
    let added = seconds(|_| {
        for start in starts().flat_map(|start| (start..start + MILLION - CHUNK).step_by(CHUNK)) {
            column.values().decode_range(start, &mut chunk)?;
            black_box(add(&chunk));
        }
        Ok(())
    })?;
    let aggregated = seconds(|_| {
        Ok(starts()
            .map(|start| column.aggregate(start..start + MILLION))
            .collect::<Result<Vec<_>, _>>()?)
    })?;
    let each = |seconds: f64| 1e6 * seconds / RANGES as f64;
    println!(
        "  a million values: added in {:.0} µs, aggregated in {:.1} µs, {:.0} × as fast",
        each(added),
        each(aggregated),
        added / aggregated
    );

    // Each of these opens the file anew, as a command does, and so verifies the pages that it reads.
    let mut all = vec![T::default(); rows];
    let decoded = seconds(|_| {
        Ok(Table::open(&bytes)?
            .column::<T>("x")?
            .values()
            .decode(&mut all)?)
    })?;
    let plotted = seconds(|_| {
        let table = Table::open(&bytes)?;
        let size = Size {
            width: 2000,
            height: 400,
        };
        draw(
            &table,
            &[&table.fields()[1]],
            &Span::Times(Bound::Unbounded, Bound::Unbounded),
            size,
        )
    })?;
    let one_day = seconds(|repeat| {
        let table = Table::open(&bytes)?;
        let from = START + (rows / REPEATS * repeat) as i64;
        let times = table.column::<i64>("time")?;
        let values = table.column::<T>("x")?;
        let decode = |rows: std::ops::Range<usize>| {
            Ok((
                times.values().range(rows.clone())?,
                values.values().range(rows)?,
            ))
        };
        table
            .rows_between(from..from + DAY)?
            .into_iter()
            .map(decode)
            .collect::<Result<Vec<_>>>()
    })?;
    println!("  the column decoded in {:.1} ms", 1e3 * decoded);
    for (what, time) in [
        ("a plot of 2,000 pixels", plotted),
        ("one day's rows", one_day),
    ] {
        println!(
            "  {what} in {:.2} ms, 1/{:.0} of that",
            1e3 * time,
            decoded / time
        );
    }
    Ok(())
}

/// In eight sums side by side, as a compiler may not arrange for floats.
fn add_floats(values: &[f64]) -> f64 {
    let lanes = values.as_chunks::<8>().0.iter();
    lanes
        .fold([0.0; 8], |sums, lanes| {
            std::array::from_fn(|lane| sums[lane] + lanes[lane])
        })
        .iter()
        .sum()
}

fn main() -> Result<()> {
    let rows = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(ROWS)
        .max(2 * MILLION);
    measure(rows, |level| level, |values| values.iter().sum())?;
    measure(rows, |level| level as f64 / 100.0, add_floats)
}
