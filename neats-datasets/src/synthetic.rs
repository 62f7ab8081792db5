//! Generated series, for runs without any download.
//!
//! The regression baseline depends on every value. They come from a fixed generator, `libm` and
//! exactly rounded arithmetic alone, so they are the same on every platform.

use std::f64::consts::TAU;

use anyhow::{Context, Result};
use libm::{cos, exp, log, sin, sqrt};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

/// The length of each series of the synthetic tier.
pub const VALUES: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Shape {
    pub name: &'static str,
    pub description: &'static str,
    pub digits: u32,
    seed: u64,
    generate: fn(&mut Random, usize) -> Vec<i64>,
}

#[rustfmt::skip]
pub const SHAPES: [Shape; 10] = [
    Shape { name: "syn-seasonal", description: "Two cycles under correlated noise", digits: 2, seed: 1, generate: seasonal },
    Shape { name: "syn-walk", description: "A random walk with rare jumps", digits: 3, seed: 2, generate: walk },
    Shape { name: "syn-prices", description: "Prices on a lattice whose step changes", digits: 3, seed: 3, generate: prices },
    Shape { name: "syn-sensor", description: "A converter's counts times a fractional gain", digits: 5, seed: 4, generate: sensor },
    Shape { name: "syn-trends", description: "Linear, quadratic, radical and exponential stretches", digits: 2, seed: 5, generate: trends },
    Shape { name: "syn-pulses", description: "Heartbeat-like pulses on a wandering baseline", digits: 3, seed: 6, generate: pulses },
    Shape { name: "syn-track", description: "A position that moves smoothly and pauses", digits: 6, seed: 7, generate: track },
    Shape { name: "syn-bursts", description: "Small positive values with heavy-tailed bursts", digits: 3, seed: 8, generate: bursts },
    Shape { name: "syn-steps", description: "Constant runs on a few levels", digits: 1, seed: 9, generate: steps },
    Shape { name: "syn-clock", description: "Microsecond timestamps with jitter and gaps", digits: 0, seed: 10, generate: clock },
];
/// It stays in one range at any length, as most measured quantities do.
pub const SEASONAL: Shape = SHAPES[0];

/// The first `length` values of the shape called `name`.
pub fn generate(name: &str, length: usize) -> Result<Vec<i64>> {
    let shape = SHAPES.iter().find(|shape| shape.name == name);
    let shape = shape.with_context(|| format!("no synthetic series is named `{name}`"))?;
    let mut random = Random(Xoshiro256PlusPlus::seed_from_u64(shape.seed));
    Ok((shape.generate)(&mut random, length))
}

/// Distributions of our own, because those of `rand` may change between its versions.
struct Random(Xoshiro256PlusPlus);

impl Random {
    /// Uniform in `[0, 1)`.
    fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    fn one_in(&mut self, n: u32) -> bool {
        self.unit() * f64::from(n) < 1.0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.unit() * choices.len() as f64) as usize]
    }

    /// Box and Muller's transform.
    fn normal(&mut self) -> f64 {
        sqrt(-2.0 * log(1.0 - self.unit())) * cos(TAU * self.unit())
    }
}

fn series(values: usize, mut value_at: impl FnMut(f64) -> f64) -> Vec<i64> {
    let rounded = |time| value_at(time as f64).round() as i64;
    (0..values).map(rounded).collect()
}

fn seasonal(random: &mut Random, values: usize) -> Vec<i64> {
    let mut weather = 0.0;
    series(values, |t| {
        weather = 0.98 * weather + 12.0 * random.normal();
        1100.0 + 900.0 * sin(TAU * t / 52_560.0) + 450.0 * sin(TAU * t / 144.0) + weather
    })
}

fn walk(random: &mut Random, values: usize) -> Vec<i64> {
    let mut level = 0.0;
    series(values, |_| {
        level += if random.one_in(2000) { 20_000.0 } else { 60.0 } * random.normal();
        level
    })
}

fn prices(random: &mut Random, values: usize) -> Vec<i64> {
    let mut price = 64_000.0;
    let mut tick = 5.0;
    series(values, |_| {
        if random.one_in(4000) {
            price = random.between(8_000.0, 300_000.0);
            tick = random.pick(&[5.0, 10.0, 20.0, 50.0]);
        }
        if random.one_in(2) {
            price *= exp(0.0006 * random.normal());
        }
        (price / tick).round() * tick
    })
}

fn sensor(random: &mut Random, values: usize) -> Vec<i64> {
    let mut drift = 0.0;
    series(values, |t| {
        drift += 0.8 * random.normal();
        let counts = 300.0 * sin(TAU * t / 1440.0) + drift + 1.5 * random.normal();
        8_850_000.0 + 83.37 * counts.round()
    })
}

fn trends(random: &mut Random, values: usize) -> Vec<i64> {
    let curves: [fn(f64) -> f64; 4] = [|x| x, |x| x * x, sqrt, |x| (exp(5.0 * x) - 1.0) / 147.0];
    let mut start = 0.0;
    let mut length = 0.0;
    let mut curve = curves[0];
    let mut from = 0.0;
    let mut to = 500_000.0;
    series(values, |t| {
        if t >= start + length {
            (start, length) = (t, random.between(200.0, 3000.0).round());
            (from, to) = (to, random.between(100_000.0, 900_000.0));
            curve = random.pick(&curves);
        }
        from + (to - from) * curve((t - start) / length) + 4.0 * random.normal()
    })
}

fn pulses(random: &mut Random, values: usize) -> Vec<i64> {
    // The centre, width and height of each bump in a beat.
    const BUMPS: [(f64, f64, f64); 4] = [
        (60.0, 12.0, 110.0),
        (140.0, 5.0, 950.0),
        (153.0, 5.0, -240.0),
        (270.0, 24.0, 260.0),
    ];
    let mut start = 0.0;
    let mut length = 400.0;
    series(values, |t| {
        if t >= start + length {
            (start, length) = (t, random.between(360.0, 460.0));
        }
        let bumps = BUMPS.map(|(centre, width, height)| {
            let distance = (t - start - centre) / width;
            height * exp(-0.5 * distance * distance)
        });
        bumps.iter().sum::<f64>() + 70.0 * sin(TAU * t / 2100.0) + 6.0 * random.normal()
    })
}

fn track(random: &mut Random, values: usize) -> Vec<i64> {
    let mut position = 48_200_000.0;
    let mut speed = 0.0;
    let mut moving = true;
    series(values, |_| {
        moving ^= random.one_in(400);
        speed = if moving {
            0.99 * speed + 15.0 * random.normal()
        } else {
            0.0
        };
        position += speed;
        position + 5.0 * random.normal()
    })
}

fn bursts(random: &mut Random, values: usize) -> Vec<i64> {
    let mut excess = 0.0;
    series(values, |_| {
        excess *= 0.93;
        if random.one_in(300) {
            excess += exp(6.0 + 1.8 * random.normal());
        }
        (12.0 + excess) * exp(0.15 * random.normal())
    })
}

fn steps(random: &mut Random, values: usize) -> Vec<i64> {
    let mut level = 0.0;
    series(values, |_| {
        if random.one_in(120) {
            level = random.pick(&[0.0, 165.0, 190.0, 215.0, 600.0, 1000.0]);
        }
        level
    })
}

fn clock(random: &mut Random, values: usize) -> Vec<i64> {
    let mut now = 1.7e15;
    series(values, |_| {
        now += if random.one_in(5000) { 3.6e9 } else { 1e6 };
        now + 40.0 * random.normal()
    })
}
