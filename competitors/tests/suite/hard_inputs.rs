//! Series of the kinds that have broken numeric compressors. All are 64-bit words, and every codec
//! gets all of them, whichever way it reads a word.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// More than a block or a vector, and a multiple of neither.
const LEN: usize = 1524;

pub type Case = (String, Vec<i64>);

pub fn bits(value: f64) -> i64 {
    value.to_bits() as i64
}

pub fn rng() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(7)
}

/// A random walk with repeats and rare jumps.
pub fn walk(len: usize) -> Vec<i64> {
    let mut rng = rng();
    let mut value = 2000;
    let step = |_| {
        value += if rng.random_ratio(1, 300) {
            rng.random_range(-9000..=9000)
        } else {
            rng.random_range(-4..=4)
        };
        value
    };
    (0..len).map(step).collect()
}

/// Integers read as hundredths.
pub fn as_decimals(values: &[i64]) -> Vec<i64> {
    values
        .iter()
        .map(|&value| bits(value as f64 / 100.0))
        .collect()
}

/// Short patterns: each alone, repeated, and dropped into an ordinary series.
fn patterns() -> Vec<(&'static str, Vec<i64>)> {
    let words = |words: &[u64]| words.iter().map(|&word| word as i64).collect();
    let floats = |floats: &[f64]| floats.iter().copied().map(bits).collect();
    vec![
        ("integer extremes", vec![i64::MIN, i64::MAX]),
        ("largest integer", vec![i64::MAX]),
        ("smallest integer", vec![i64::MIN]),
        (
            "near the limits",
            vec![i64::MAX - 1, i64::MAX, 0, -1, i64::MIN + 1, i64::MIN],
        ),
        (
            "zeros and infinities",
            floats(&[
                0.0,
                -0.0,
                f64::INFINITY,
                f64::NEG_INFINITY,
                f64::MAX,
                f64::MIN,
            ]),
        ),
        (
            "NaNs",
            words(&[
                0x7ff8 << 48,
                0x7ff8 << 48 | 0xbeef,
                0x7ff0 << 48 | 1,
                0xfff4 << 48 | 2,
                u64::MAX,
            ]),
        ),
        (
            "subnormals",
            words(&[
                2.96e-314_f64.to_bits(),
                0x8000_0000_0000_4000,
                0x4000,
                1 << 63,
            ]),
        ),
        (
            "close floats",
            floats(&[6_000_650.0, 6_000_656.0, 6_000_657.0]),
        ),
        (
            "one ulp apart",
            (0..5).map(|ulps| bits(1.1) + ulps).collect(),
        ),
        (
            "full XOR width",
            words(&[
                0x4000_0000_0000_0002,
                0xc000_0000_0000_0003,
                0x4000_0000_0000_0002,
            ]),
        ),
        (
            "f32 origin",
            floats(&[
                0.05_f32.into(),
                995_455.44_f32.into(),
                5.827_000_141_143_799,
            ]),
        ),
        (
            "large whole floats",
            floats(&[2e15, -7e15, 9.3e18, -9.3e18, -6_755_399_441_055_744.0]),
        ),
    ]
}

pub fn cases() -> Vec<Case> {
    let mut rng = rng();
    let series = |value: &mut dyn FnMut(i64) -> i64| (0..LEN as i64).map(value).collect::<Vec<_>>();
    let integers = walk(LEN);
    let decimals = as_decimals(&walk(LEN));
    let with =
        |base: &[i64], value: i64| series(&mut |x| if x == 700 { value } else { base[x as usize] });

    let shapes = [
        ("constant", series(&mut |_| 42)),
        (
            "one step",
            series(&mut |x| if x < 700 { -5 } else { 1 << 40 }),
        ),
        ("line", series(&mut |x| 1_000_000_007 * x - 9)),
        ("parabola", series(&mut |x| 3 * x * x - 1000 * x)),
        (
            "exponential",
            series(&mut |x| 1.028_f64.powi(x as i32) as i64),
        ),
        (
            "line through all of i64",
            series(&mut |x| i64::MIN.wrapping_add(x.wrapping_mul(i64::MAX / 762))),
        ),
        ("random bits", series(&mut |_| rng.random())),
        (
            "random widths",
            series(&mut |_| rng.random::<i64>() >> rng.random_range(0..64)),
        ),
        (
            "random ends",
            series(&mut |_| {
                rng.random::<i64>() >> rng.random_range(0..64) << rng.random_range(0..64)
            }),
        ),
        (
            "real doubles",
            series(&mut |_| bits(rng.random::<f64>().powi(5))),
        ),
        (
            "widened f32",
            series(&mut |_| bits(rng.random::<f32>().into())),
        ),
        (
            "nanosecond times",
            series(&mut |x| {
                1_702_878_157_125_929_618 + 1_000_000_000 * x + rng.random_range(0..999)
            }),
        ),
        (
            "noise under the top",
            series(&mut |_| i64::MAX - rng.random_range(0..50)),
        ),
        (
            "noise over the bottom",
            series(&mut |_| i64::MIN + rng.random_range(0..50)),
        ),
        (
            "one long decimal",
            with(&decimals, bits(0.123_456_789_012_345_67)),
        ),
        ("decimal outlier", with(&decimals, bits(2e13))),
        ("integer outlier", with(&integers, 2_000_000_000_000_000)),
    ];
    let mut cases: Vec<Case> = shapes
        .into_iter()
        .map(|(name, values)| (name.into(), values))
        .collect();
    // The last position that a window of 127 or 128 values reaches, and the first that it does not.
    for period in [127, 128, 129] {
        let values = (0..400)
            .map(|x| bits(f64::from(x % period).sqrt()))
            .collect();
        cases.push((format!("period {period}"), values));
    }
    for (name, pattern) in patterns() {
        let mut mixed = decimals[..200].to_vec();
        mixed.splice(99..99, pattern.iter().copied());
        cases.push((format!("{name} among decimals"), mixed));
        cases.push((
            format!("{name}, repeated"),
            pattern.iter().copied().cycle().take(LEN).collect(),
        ));
        cases.push((name.into(), pattern));
    }
    cases
}

/// Lengths either side of every group size, and of `block_len`.
pub fn lengths(block_len: Option<usize>) -> Vec<usize> {
    // Without blocks: DAC's rank spans, ALP's row groups and pco's chunks.
    let long = block_len.map_or(vec![65_536, 102_400, 262_144], |len| vec![len]);
    let sizes = [1, 8, 16, 32, 64, 128, 256, 512, 1024]
        .into_iter()
        .chain(long);
    sizes
        .flat_map(|size| [size - 1, size, size + 1])
        .chain([LEN])
        .collect()
}
