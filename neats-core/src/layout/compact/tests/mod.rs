//! What the tests of streams share.

mod crafted;
mod round_trips;
mod streams;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::cursor::Cursor;
use crate::kernels::Kernel;
use crate::kernels::compact::BLOCK;
use crate::kernels::simd::{Finish, Unit};
use crate::layout::read_stream;
use crate::layout::stream::{PAGE_VALUES, Scan, Stream};

pub(crate) type Random = Xoshiro256PlusPlus;

pub(crate) fn random(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

fn small() -> Settings {
    let mut settings = Settings::default();
    settings.small = true;
    settings
}

pub(crate) fn dense() -> Settings {
    let mut settings = small();
    settings.dense = true;
    settings
}

fn encode(values: &[i64], settings: &Settings, kernel: Kernel) -> Vec<u8> {
    Encoder::new(settings.clone(), kernel)
        .encode(values, Some(Meaning::Digits(0)))
        .into_page()
        .bytes
}

/// A copy that ends at a guard page, where the system has such.
pub(crate) fn guarded<T: bytemuck::Pod>(
    items: &[T],
) -> impl std::ops::DerefMut<Target = [T]> + use<T> {
    #[cfg(unix)]
    return crate::kernels::guarded::Guarded::new(items);
    #[cfg(not(unix))]
    items.to_vec()
}

pub(crate) fn decode(
    stream: &dyn Stream,
    start: usize,
    len: usize,
    finish: Finish,
) -> Option<Vec<i64>> {
    let mut out = guarded(&vec![0x5a5a; len]);
    stream
        .decode(start, &mut out, finish, &mut Scan::of(len))
        .ok()
        .map(|()| out.to_vec())
}

/// Writes and reads with every kernel, and returns the stream.
fn round_trip(values: &[i64], settings: &Settings) -> Vec<u8> {
    let bytes = encode(values, settings, Kernel::PORTABLE);
    for kernel in Kernel::available() {
        assert!(
            encode(values, settings, kernel) == bytes,
            "{kernel} writes other bytes"
        );
    }
    assert_reads(&bytes, values);
    bytes
}

/// Checks every way of reading a stream with every kernel.
pub(crate) fn assert_reads(bytes: &[u8], values: &[i64]) {
    let len = values.len();
    let page = guarded(bytes);
    let mut random = random(len as u64);
    for kernel in Kernel::available() {
        let stream = read_stream(kernel, &mut Cursor(&page), len).unwrap();
        let mut ranges = Vec::from([0..len, len - 1..len]);
        for _ in 0..12 {
            let start = random.random_range(0..len);
            let longest = 1 << random.random_range(3..13);
            ranges.push(start..random.random_range(start..=len.min(start + longest)));
        }
        for range in ranges {
            let decoded = |finish| decode(&*stream, range.start, range.len(), finish).unwrap();
            assert!(
                decoded(Finish::Integers) == values[range.clone()],
                "{kernel} {range:?}"
            );
            let quotients = values[range.clone()]
                .iter()
                .map(|&value| (value as f64 / 1000.0).to_bits() as i64);
            assert!(
                quotients.eq(decoded(Finish::Quotients(Unit::of(3).unwrap()))),
                "{kernel} {range:?}"
            );
        }
        for index in (0..len).step_by(1 + len / 3000) {
            assert_eq!(
                stream.get(index),
                Some(values[index]),
                "{kernel} at {index}"
            );
        }
        assert_eq!(
            (stream.get(len), decode(&*stream, len, 1, Finish::Integers)),
            (None, None)
        );
        let mut breakdown = Vec::new();
        stream.account(&mut breakdown).unwrap();
        let framing = bytes.len() - breakdown.iter().map(|part| part.1).sum::<usize>();
        assert!(framing < 300, "{framing}");
    }
}

pub(crate) fn walk(random: &mut Random, len: usize, bits: u32) -> Vec<i64> {
    let mut value = 0_i64;
    let mut next = || {
        value = value.wrapping_add(random.random::<i64>() >> (64 - bits));
        value
    };
    (0..len).map(|_| next()).collect()
}

pub(crate) fn running_sums(values: &[i64]) -> Vec<i64> {
    let mut sum = 0_i64;
    let mut add = |value: i64| {
        sum = sum.wrapping_add(value);
        sum
    };
    values.iter().map(|&value| add(value)).collect()
}

/// A clock that ticks at one of a few intervals.
fn few_deltas(random: &mut Random, len: usize) -> Vec<i64> {
    let deltas = (0..len).map(|_| [100, 100, 101, 99, 350, 60_000][random.random_range(0..6)]);
    running_sums(&Vec::from_iter(deltas))
}

fn repeated(random: &mut Random, values: &[i64]) -> Vec<i64> {
    let longest = 1 << random.random_range(3..6);
    let runs = values
        .iter()
        .map(|&value| vec![value; random.random_range(1..longest)]);
    runs.flatten().take(PAGE_VALUES).collect()
}

/// A stretch of one random shape at a random scale, which may wrap around the integers.
pub(crate) fn random_stretch(random: &mut Random) -> Vec<i64> {
    let len = random.random_range(1..1500);
    let widest = [64, 26, 14][random.random_range(0..3)];
    let bits = random.random_range(1..=widest);
    let mut any_size = || random.random::<i64>() >> random.random_range(0..64);
    let base = any_size();
    let step = any_size();
    let trend = any_size();
    let outlier = any_size();
    let mut values = match random.random_range(0..5) {
        0 => vec![0; len],
        1 => (0..len)
            .map(|_| random.random::<i64>() >> (64 - bits))
            .collect(),
        2 => running_sums(&walk(random, len, bits)),
        3 => (0..len)
            .map(|_| [i64::MIN, i64::MAX, 0, -1, outlier][random.random_range(0..5)])
            .collect(),
        _ => walk(random, len, bits),
    };
    let step = if random.random_bool(0.3) { step } else { 1 };
    let trend = if random.random_bool(0.3) { trend } else { 0 };
    for (place, value) in (0..).zip(&mut values) {
        *value = value
            .wrapping_mul(step)
            .wrapping_add(trend.wrapping_mul(place))
            .wrapping_add(base);
    }
    if random.random_bool(0.2) {
        values[random.random_range(0..len)] = outlier;
    }
    values
}
