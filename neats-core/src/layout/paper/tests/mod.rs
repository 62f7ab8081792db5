mod crafted;

mod pages;
mod sequences;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::header::Header;
use super::{Body, Encoder, Settings, reader};
use crate::kernels::Kernel;
use crate::layout::stream::Breakdown;
use crate::malformed::Malformed;

fn get(page: Body<'_>, index: usize) -> Result<i64, Malformed> {
    reader::get(&Header::new(page.bytes)?, index)
}

fn decode(page: Body<'_>, start: usize, out: &mut [i64], kernel: Kernel) -> Result<(), Malformed> {
    reader::decode(&Header::new(page.bytes)?, start, out, kernel)
}

fn breakdown(page: Body<'_>) -> Result<Breakdown, Malformed> {
    reader::breakdown(&Header::new(page.bytes)?)
}

fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

fn encode(values: &[i64], settings: &Settings) -> Vec<u8> {
    // A page is appended, so it must not count on starting its buffer.
    let mut out = vec![0xaa; 3];
    Encoder::default().encode(values, settings, &mut out);
    out.split_off(3)
}

fn lossy(max_error: u64) -> Settings {
    Settings {
        max_error: Some(max_error),
        ..Settings::default()
    }
}

/// A walk whose trend and roughness keep changing, so that it takes many kinds and widths.
fn weather(len: usize, seed: u64) -> Vec<i64> {
    let mut rng = rng(seed);
    let mut value = 0;
    let mut trend = 0;
    let mut noise = 1;
    let next = |_| {
        if rng.random_ratio(1, 60) {
            noise = (1 << rng.random_range(0..10)) - 1;
            trend = rng.random_range(-200..=200);
        }
        trend -= trend / 16;
        value += trend + rng.random_range(-noise..=noise);
        value
    };
    (0..len).map(next).collect()
}
