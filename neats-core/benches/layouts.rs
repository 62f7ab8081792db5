//! Fitting, unpacking and access in both layouts, on a synthetic series of one page.
#![allow(missing_docs)] // criterion's macros define public functions

use std::hint::black_box;

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use neats_core::{Kernel, Layout, Options, Series, compress};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const LEN: usize = 1 << 17;
/// More than a branch predictor can learn by heart.
const LOOKUPS: usize = 1 << 16;
const SHORT_RANGE: usize = 40;
const LAYOUTS: [Layout; 2] = [Layout::Compact, Layout::Paper];

/// A daily cycle, a drift, and noise whose strength comes and goes.
fn sensor() -> Vec<i64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut drift = 0;
    let mut noise = 8;
    let reading = |minute: usize| {
        if rng.random_ratio(1, 300) {
            noise = 1 << rng.random_range(1..8);
        }
        drift += rng.random_range(-noise..=noise);
        let cycle = (minute as f64 / 1440.0 * std::f64::consts::TAU).sin();
        drift + (9000.0 * cycle) as i64
    };
    (0..LEN).map(reading).collect()
}

fn stored(layout: Layout) -> Series<'static, i64> {
    let bytes = compress(&sensor(), &Options::default().layout(layout));
    bytes.and_then(Series::open).expect("a valid series")
}

fn positions(below: usize) -> Vec<usize> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    (0..LOOKUPS).map(|_| rng.random_range(0..below)).collect()
}

fn fitting(criterion: &mut Criterion) {
    let values = sensor();
    let mut group = criterion.benchmark_group("fitting");
    group.throughput(Throughput::BytesDecimal(8 * LEN as u64));
    group.sampling_mode(SamplingMode::Flat).sample_size(20);
    for layout in LAYOUTS {
        let options = Options::default().layout(layout);
        let mut variants = vec![
            ("default", options.clone()),
            ("fast", options.clone().fast(true)),
            ("lossy", options.clone().max_error(50)),
        ];
        // Only the compact layout encodes with kernels.
        let kernels = Kernel::available().filter(|_| layout == Layout::Compact);
        variants.extend(kernels.map(|kernel| (kernel.name(), options.clone().kernel(kernel))));
        for (name, options) in variants {
            group.bench_function(BenchmarkId::new(layout.to_string(), name), |bencher| {
                bencher.iter(|| compress(black_box(&values), &options).expect("valid options"));
            });
        }
    }
}

fn unpacking(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("unpacking");
    group.throughput(Throughput::BytesDecimal(8 * LEN as u64));
    let mut out = vec![0; LEN];
    for layout in LAYOUTS {
        for kernel in Kernel::available() {
            let series = stored(layout).with_kernel(kernel);
            group.bench_function(BenchmarkId::new(layout.to_string(), kernel), |bencher| {
                bencher.iter(|| series.decode(black_box(&mut out)).expect("a valid series"));
            });
        }
    }
}

fn access(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("access");
    group.throughput(Throughput::Elements(LOOKUPS as u64));
    group.sampling_mode(SamplingMode::Flat);
    let indices = positions(LEN - SHORT_RANGE);
    let mut out = vec![0; LOOKUPS];
    for layout in LAYOUTS {
        let series = stored(layout);
        let name = layout.to_string();
        group.bench_function(BenchmarkId::new(&name, "one"), |bencher| {
            bencher.iter(|| {
                for (slot, &index) in black_box(&mut out).iter_mut().zip(&indices) {
                    *slot = series.get(index).expect("an index in range");
                }
            });
        });
        group.bench_function(BenchmarkId::new(&name, "batch"), |bencher| {
            bencher.iter(|| {
                let found = series.get_many(&indices, black_box(&mut out));
                found.expect("indices in range");
            });
        });
        for kernel in Kernel::available() {
            let series = stored(layout).with_kernel(kernel);
            let id = BenchmarkId::new(&name, format!("range-{kernel}"));
            group.bench_function(id, |bencher| {
                bencher.iter(|| {
                    for &start in &indices {
                        let found = series.decode_range(start, black_box(&mut out[..SHORT_RANGE]));
                        found.expect("a range inside the series");
                    }
                });
            });
        }
    }
}

criterion_group!(benches, fitting, unpacking, access);
criterion_main!(benches);
