//! Made-up results. No figure here was measured.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Map, Value, json};

/// Name, family, then size in percent, both speeds in MB/s, and access time in ns (0 for none).
pub type Codec<'a> = (&'a str, &'a str, [f64; 4]);

pub const EVERY_CODEC: &[Codec] = &[
    ("raw", "baseline", [100.0, 40e3, 40e3, 1.5]),
    ("xz", "general-purpose", [19.0, 4.0, 120.0, 65e3]),
    ("brotli", "general-purpose", [18.5, 0.7, 420.0, 19e3]),
    ("zstd", "general-purpose", [21.0, 330.0, 900.0, 9e3]),
    ("zstd:level=9", "general-purpose", [20.0, 33.0, 900.0, 9e3]),
    ("lz4", "general-purpose", [40.0, 700.0, 2500.0, 3300.0]),
    ("snappy", "general-purpose", [38.0, 750.0, 1900.0, 4100.0]),
    ("gorilla", "floating-point", [73.0, 1900.0, 1800.0, 2300.0]),
    ("tsz", "floating-point", [75.0, 300.0, 300.0, 13e3]),
    ("chimp", "floating-point", [67.0, 1500.0, 1500.0, 2700.0]),
    ("chimp128", "floating-point", [38.0, 900.0, 1600.0, 2600.0]),
    ("tsxor", "floating-point", [39.0, 60.0, 1700.0, 2400.0]),
    ("alp", "floating-point", [24.0, 1500.0, 20e3, 400.0]),
    ("dac", "native-access", [28.0, 500.0, 2000.0, 10.0]),
    ("leco", "native-access", [21.0, 20.0, 3000.0, 40.0]),
    ("pco", "yardstick", [14.0, 60.0, 1100.0, 7e3]),
    ("pco-whole", "yardstick", [11.0, 180.0, 1400.0, 0.0]),
    ("pco-paged", "yardstick", [12.0, 150.0, 1300.0, 3900.0]),
    ("pco-f64", "yardstick", [12.2, 120.0, 1200.0, 4200.0]),
    ("fastlanes", "yardstick", [23.0, 9e3, 41e3, 11.0]),
    ("alp-direct", "yardstick", [24.0, 1500.0, 20e3, 14.0]),
    ("neats", "paper", [18.0, 5.0, 8e3, 35.0]),
    ("leats", "paper", [18.2, 25.0, 9e3, 33.0]),
    ("sneats", "paper", [20.0, 20.0, 8.2e3, 35.0]),
    ("neats-compact", "compact", [12.5, 90.0, 17e3, 16.0]),
    (
        "neats-compact:without=dictionary",
        "compact",
        [15.0, 120.0, 20e3, 14.0],
    ),
    ("neats-compact-fast", "compact", [13.0, 400.0, 17.5e3, 16.0]),
    (
        "neats-compact-small",
        "compact",
        [11.5, 30.0, 1350.0, 200.0],
    ),
    ("neats-compact-f64", "compact", [13.2, 80.0, 12e3, 20.0]),
    ("a-plugin", "other", [50.0, 800.0, 1700.0, 2500.0]),
    ("pla", "lossy", [20.0, 200.0, 9e3, 30.0]),
    ("aa", "lossy", [22.5, 150.0, 7e3, 32.0]),
    ("neats-l", "lossy", [18.0, 40.0, 8e3, 33.0]),
    ("neats-compact-l", "lossy", [4.0, 100.0, 16e3, 16.0]),
    ("neats-compact-small-l", "lossy", [3.2, 30.0, 3e3, 200.0]),
    ("pco-l", "lossy", [3.0, 200.0, 1500.0, 0.0]),
];

/// Name, values, and a factor on every figure. Over the long three, the factors have a geometric
/// mean of 1 and an arithmetic mean of 3.5 / 3.
pub type Dataset<'a> = (&'a str, u64, f64);

pub const DATASETS: &[Dataset] = &[
    ("IT", 100_000, 0.5),
    ("WD", 1_024, 3.0),
    ("BT", 50_000, 2.0),
    ("BP", 8_000, 1.0),
];

pub fn complete() -> Value {
    results(DATASETS, EVERY_CODEC)
}

pub fn only(names: &[&str]) -> Value {
    let codecs = EVERY_CODEC.iter().filter(|codec| names.contains(&codec.0));
    results(DATASETS, &codecs.copied().collect::<Vec<_>>())
}

/// Every series gets `origin`.
pub fn with_origin(mut results: Value, origin: &str) -> Value {
    for dataset in results["datasets"].as_array_mut().unwrap() {
        dataset["origin"] = origin.into();
    }
    results
}

/// IT and BP become gauges and BT audio, so that a kind's series are not next to each other.
pub fn diverse(results: Value) -> Value {
    let mut results = with_origin(results, "diverse");
    let datasets = results["datasets"].as_array_mut().unwrap();
    for (dataset, kind) in datasets
        .iter_mut()
        .zip(["gauge", "sparse", "audio", "gauge"])
    {
        dataset["kind"] = kind.into();
    }
    results
}

/// So many series of a user's, in folders of 50, whose figures each stray by up to a quarter.
pub fn noisy(series: usize, codecs: &[Codec]) -> Value {
    let names = Vec::from_iter((0..series).map(|at| format!("site-{}/meter-{at}", at / 50)));
    let datasets = Vec::from_iter(names.iter().map(|name| (name.as_str(), 6_000, 1.0)));
    let mut results = with_origin(results(&datasets, codecs), "user");
    for (at, dataset) in results["datasets"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .enumerate()
    {
        dataset["kind"] = format!("site-{}", at / 50).into();
    }
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for row in rows(&mut results) {
        for field in [
            "ratio_percent",
            "compress_mbps",
            "decompress_mbps",
            "access_ns",
        ] {
            row[field] = json!(
                row[field]
                    .as_f64()
                    .map(|figure| figure * random.random_range(0.75..1.25))
            );
        }
    }
    results
}

/// A few rivals and ours, and a researcher's own codec that cannot read single values.
pub fn with_plugin() -> Value {
    results(
        DATASETS,
        &[
            EVERY_CODEC,
            &[("mine", "plugin", [30.0, 100.0, 500.0, 0.0])],
        ]
        .concat(),
    )
}

pub fn large() -> Value {
    let datasets = [("walk", 100_000_000, 1.0), ("beats", 100_000_000, 2.0)];
    let mut results = with_origin(results(&datasets, EVERY_CODEC), "repeated");
    results["environment"]["settings"] = json!({ "tier": "large" });
    results
}

pub fn row_of<'a>(results: &'a mut Value, dataset: &str, codec: &str) -> &'a mut Value {
    let is_it = |row: &&mut Value| row["dataset"] == dataset && row["codec"] == codec;
    rows(results).iter_mut().find(is_it).unwrap()
}

pub fn results(datasets: &[Dataset], codecs: &[Codec]) -> Value {
    let describe_dataset = |&(name, values, _): &Dataset| json!({ "name": name, "origin": "excerpt", "values": values, "digits": 2, "min": -500, "max": 1500 });
    let describe_codec = |&(name, family, _): &Codec| {
        let in_paper = !["baseline", "yardstick", "compact", "other"].contains(&family);
        let style = EVERY_CODEC
            .iter()
            .position(|known| known.0 == name)
            .unwrap_or(name.len());
        json!({ "name": name, "family": family, "style": style, "in_paper": in_paper && !name.contains(':') })
    };
    let cells = datasets
        .iter()
        .flat_map(|dataset| codecs.iter().map(move |codec| (dataset, codec)));
    let lossy = cells.clone().filter(|(_, codec)| codec.1 == "lossy");
    json!({
        "schema": 1,
        "environment": { "cpu": "Made-up CPU", "native_build": true, "optimised_build": true },
        "datasets": datasets.iter().map(describe_dataset).collect::<Value>(),
        "codecs": codecs.iter().map(describe_codec).collect::<Value>(),
        "rows": cells.map(row).collect::<Value>(),
        "lossy_sweep": lossy.flat_map(sweep).collect::<Value>(),
        "stretch": {
            "dataset": datasets[0].0,
            "start": 0,
            "values": [1, 2, 4, 9, 16, 24],
            "fragments": [
                { "offset": 0, "kind": "linear", "epsilon": 1, "fitted": [1, 2, 3] },
                { "offset": 3, "kind": "quadratic", "epsilon": 1, "fitted": [9, 16, 25] },
            ],
        },
    })
}

fn row((&(dataset, values, factor), &(codec, family, figures)): (&Dataset, &Codec)) -> Value {
    let [size, compress, decompress, access] = figures.map(|figure| figure * factor);
    let mut row = json!({
        "dataset": dataset, "codec": codec, "values": values, "cpu": "Made-up CPU",
        "bytes": (size * values as f64 * 0.08) as u64, "ratio_percent": size,
        "compress_mbps": compress, "decompress_mbps": decompress,
    });
    if access > 0.0 {
        let lengths = (0..=16)
            .map(|power| 10u64 << power)
            .filter(|&length| length <= values);
        let rate = |length: u64| 1e9 / (figures[3] + 8e3 * length as f64 / figures[2]) * factor;
        let ranges: Map<_, _> = lengths
            .map(|at| (at.to_string(), rate(at).into()))
            .collect();
        row["range_qps"] = ranges.into();
        row["access_ns"] = access.into();
        row["batch_ns"] = (access / 2.0).into();
        row["latency_ns"] = (access * 1.5).into();
    }
    if family == "lossy" {
        row["epsilon"] = 50.into();
        row["max_error"] = 49.into();
        row["mape_percent"] = (factor - 0.5).into();
        row["rmse_percent"] = (factor * 1.25).into();
    }
    row
}

fn sweep((dataset, codec): (&Dataset, &Codec)) -> [Value; 3] {
    [(0.1, 2.0), (1.0, 1.0), (10.0, 0.25)].map(|(range_percent, factor)| {
        json!({
            "dataset": dataset.0, "codec": codec.0, "values": dataset.1, "range_percent": range_percent,
            "epsilon": 1, "max_error": 1, "bytes": 1, "ratio_percent": codec.2[0] * dataset.2 * factor,
        })
    })
}

pub fn rows(results: &mut Value) -> &mut Vec<Value> {
    results["rows"].as_array_mut().unwrap()
}

/// Turns one cell into an error row.
pub fn fail(results: &mut Value, dataset: &str, codec: &str, error: &str) {
    let row = row_of(results, dataset, codec);
    *row = json!({ "dataset": dataset, "codec": codec, "values": row["values"], "error": error });
}
