//! `diff` as a gate, and its forms of output, on made-up results.

use serde_json::{Value, json};

use crate::{Desk, assert_says};

/// Three codecs on eight datasets. `change` gives a row's factors on its size and on its speed.
pub fn results(change: impl Fn(&str, u32) -> (f64, f64)) -> Value {
    let cells = (0..8).flat_map(|dataset| ["zstd", "mine", "other"].map(|codec| (dataset, codec)));
    let rows = cells.map(|(dataset, codec)| {
        let (size, speed) = change(codec, dataset);
        json!({
            "dataset": format!("d{dataset}"), "codec": codec, "values": 50_000, "bytes": (1e5 * size).round() as u64,
            "decompress_mbps": 1e3 * speed, "access_ns": 50.0 / speed,
        })
    });
    json!({ "schema": 1, "environment": { "native_build": true, "optimised_build": true }, "rows": Value::from_iter(rows) })
}

fn desk_with(new: &Value) -> Desk {
    let desk = Desk::new();
    desk.write("old.json", results(|_, _| (1.0, 1.0)));
    desk.write("new.json", new);
    desk
}

fn mine(size: f64, speed: f64) -> Value {
    results(|codec, _| {
        if codec == "mine" {
            (size, speed)
        } else {
            (1.0, 1.0)
        }
    })
}

#[test]
fn a_codec_fails_where_its_mean_is_worse_by_more_than_the_limit() {
    for (size, speed, limits, code) in [
        (1.005, 0.86, "size=0.5,decompress=15", 0),
        (1.006, 1.0, "size=0.5", 1),
        (1.0, 0.84, "Decompress=15%", 1),
        (1.0, 0.84, "size=0", 0),
        (1.0, 0.86, "access=15", 1),
        (0.5, 2.0, "size=0,decompress=0,access=0", 0),
        (1.0, 1.0, "compress=15", 1),
        (1.0, 1.0, "speed=15", 2),
        (1.0, 1.0, "size=-1", 2),
    ] {
        let printed = desk_with(&mine(size, speed))
            .expect(code, &format!("diff old.json new.json --fail-on {limits}"));
        assert_eq!(
            printed.contains("allows: mine in"),
            code == 1 && (size, speed) != (1.0, 1.0),
            "{printed}"
        );
    }
    desk_with(&mine(2.0, 0.1)).expect(0, "diff old.json new.json");
}

#[test]
fn one_disturbed_dataset_decides_no_speed_but_a_failure_fails() {
    let gate = "diff old.json new.json --fail-on decompress=15";
    let mut new = results(|_, dataset| (1.0, if dataset == 0 { 0.1 } else { 1.01 }));
    assert_says(&desk_with(&new).expect(0, gate), &["uncertain"]);
    new["rows"][1]["error"] = "crashed".into();
    assert_says(
        &desk_with(&new).expect(1, gate),
        &["failed in the new run: mine on d0"],
    );
}

#[test]
fn a_slower_machine_is_no_regression_relative_to_a_yardstick() {
    let gate = "diff old.json new.json --fail-on decompress=15,access=15";
    let on_slow_machine = |own: f64| {
        desk_with(&results(|codec, _| {
            (1.0, if codec == "mine" { 0.5 * own } else { 0.5 })
        }))
    };
    on_slow_machine(1.0).expect(1, gate);
    on_slow_machine(1.0).expect(0, &format!("{gate} --relative-to zstd"));
    let desk = on_slow_machine(0.8);
    let printed = desk.expect(
        1,
        &format!("{gate} --relative-to zstd --benchmark-json b.json"),
    );
    assert_says(
        &printed,
        &["-20.00 %", "allows: mine in decompress, mine in access"],
    );
    let benchmarks = desk.json("b.json");
    let named = |name: &str| {
        benchmarks
            .as_array()
            .unwrap()
            .iter()
            .find(|at| at["name"] == name)
            .cloned()
    };
    let decompression = named("mine decompress").unwrap();
    assert!(
        (decompression["value"].as_f64().unwrap() - 1.25).abs() < 1e-9
            && decompression["unit"] == "times zstd"
    );
    assert!(
        named("zstd decompress").is_none() && named("zstd size").unwrap()["unit"] == "% of raw"
    );
    assert_says(
        &desk.expect(1, &format!("{gate} --relative-to lz4")),
        &["no timings of lz4"],
    );
}

#[test]
fn json_has_every_figure_and_the_means() {
    let printed = desk_with(&mine(1.25, 1.0))
        .printed_with(1, "diff old.json new.json --fail-on size=1 --format json");
    let json: Value = serde_json::from_str(&printed).unwrap();
    let row = json!({
        "dataset": "d0", "codec": "mine", "measure": "size", "old": 100_000, "new": 125_000,
        "change_percent": 25.0, "verdict": "larger",
    });
    assert_eq!(
        (&json["ok"], &json["rows"][3], crate::rows(&json).len()),
        (&json!(false), &row, 8 * 3 * 3)
    );
    assert_eq!(
        [&json["means"][3]["codec"], &json["means"][3]["verdict"]],
        ["mine", "regressed"]
    );
}

#[test]
fn markdown_is_short_has_the_worst_first_and_keeps_names_text() {
    let with_sizes = |size: fn(u64) -> u64| {
        let name = |at| format!("@team|<b>{}-{at}", "&".repeat(2_000));
        let rows = (0..300)
            .map(|at| json!({ "dataset": "d", "codec": name(at), "values": 9, "bytes": size(at) }));
        json!({ "schema": 1, "environment": {}, "rows": Value::from_iter(rows) })
    };
    let desk = desk_with(&with_sizes(|at| 100 + at));
    desk.write("old.json", with_sizes(|_| 100));
    let summary = desk.printed_with(
        1,
        "diff old.json new.json --fail-on size=0 --format markdown",
    );
    assert!(summary.starts_with("### Comparison failed") && summary.len() < 65_536);
    let first = summary
        .lines()
        .find(|line| line.contains("regressed"))
        .unwrap();
    assert_says(
        first,
        &[r"| @&#8203;team\|&lt;b&gt;", "-299 | bytes | +299.00 %"],
    );
    assert_says(&summary, &["And 280 more."]);
}
