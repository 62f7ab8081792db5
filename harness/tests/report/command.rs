//! Merging, where files go, and results that lack most things.

use std::process::Command;

use serde_json::{Value, json};

use crate::Folder;
use crate::fixture;

fn shard(index: usize) -> Value {
    let mut results = fixture::only(&["xz", "neats", "pla"]);
    results["environment"]["settings"] = json!({ "shard": { "index": index, "count": 2 } });
    let rows = fixture::rows(&mut results);
    *rows = rows.iter().skip(index - 1).step_by(2).cloned().collect();
    results
}

fn merged(first: &Value, second: &Value) -> Folder {
    let folder = Folder::new();
    folder.write("a.json", first);
    folder.write("b.json", second);
    folder.succeed(&["a.json", "b.json", "--out", "out"]);
    folder
}

/// Whether every file but the results has `words`, wherever its lines break.
fn assert_everywhere(folder: &Folder, words: &str) {
    for name in folder
        .outputs()
        .iter()
        .filter(|name| !name.ends_with(".json"))
    {
        let text = folder.read(name);
        let lines = text
            .lines()
            .filter(|line| !name.ends_with(".svg") || !line.starts_with('<'));
        assert!(
            lines.collect::<Vec<_>>().join(" ").contains(words),
            "{name} lacks {words}"
        );
    }
}

#[test]
fn shards_merge_into_the_report_of_the_whole() {
    let whole = Folder::with_report(&fixture::only(&["xz", "neats", "pla"]));
    let merged = merged(&shard(2), &shard(1));
    assert_eq!(merged.outputs(), whole.outputs());
    for name in whole
        .outputs()
        .iter()
        .filter(|name| !name.ends_with(".json"))
    {
        assert!(merged.read(name) == whole.read(name), "{name} differs");
    }
    let saved: Value = serde_json::from_str(&merged.read("out/results.json")).unwrap();
    assert_eq!(saved["rows"].as_array().unwrap().len(), 12);
}

#[test]
fn a_lone_shard_says_that_it_is_one() {
    assert_everywhere(&Folder::with_report(&shard(1)), "part of a run");
}

#[test]
fn mixed_cpus_are_named_in_every_output() {
    let mut other = shard(2);
    fixture::rows(&mut other)
        .iter_mut()
        .for_each(|row| row["cpu"] = "Another CPU".into());
    assert_everywhere(
        &merged(&shard(1), &other),
        "different CPUs (Another CPU; Made-up CPU)",
    );
}

#[test]
fn synthetic_data_is_labelled_in_every_output() {
    let mut results = fixture::only(&["xz", "neats", "pla"]);
    results["datasets"][0]["origin"] = "synthetic".into();
    let folder = Folder::new();
    assert!(folder.report(&results).contains("Synthetic data"));
    assert_everywhere(&folder, "Synthetic data");
}

#[test]
fn nothing_is_left_of_an_earlier_report() {
    let folder = Folder::with_report(&fixture::complete());
    folder.write("out/notes.md", "mine");
    let summary = folder.report(&json!({ "schema": 1, "environment": {}, "rows": [] }));
    assert_eq!(summary, "There are no results.\n");
    let left = [
        "environment.md",
        "notes.md",
        "report.html",
        "results.json",
        "summary.md",
        "table-environment.csv",
    ];
    assert_eq!(folder.outputs(), left.map(|name| format!("out/{name}")));
}

#[test]
fn bare_rows_of_sizes_give_tables_and_no_plots() {
    let row = json!({ "dataset": "d", "codec": "c", "values": 9000, "bytes": 900, "ratio_percent": 1.25 });
    let folder = Folder::new();
    let summary = folder.report(&json!({ "schema": 1, "environment": {}, "rows": [row] }));
    assert!(
        summary.contains("1.25") && !summary.contains("MB/s"),
        "{summary}"
    );
    assert!(folder.outputs().iter().all(|name| !name.ends_with(".svg")));
}

#[test]
fn rows_of_speeds_alone_have_means() {
    let mut results = fixture::only(&["xz", "lz4"]);
    fixture::rows(&mut results)
        .iter_mut()
        .for_each(|row| row["ratio_percent"] = Value::Null);
    Folder::with_report(&results).assert_figure("summary", &["xz"], "Compression (MB/s)", 4.0);
}

#[test]
fn impossible_figures_are_left_out() {
    let mut results = fixture::only(&["xz", "lz4"]);
    let row = &mut fixture::rows(&mut results)[0];
    (
        row["compress_mbps"],
        row["access_ns"],
        row["decompress_mbps"],
    ) = (0.into(), (-1).into(), 1e300.into());
    let folder = Folder::with_report(&results);
    assert_eq!(folder.cell("compression", &["xz"], "Geometric mean"), "");
    assert_eq!(folder.cell("access-speed", &["xz"], "IT"), "");
}

#[test]
fn without_out_a_report_goes_beside_its_results() {
    let folder = Folder::new();
    let results = fixture::only(&["xz"]);
    for (input, tables, plots) in [
        (
            "results/sample/results.json",
            "results/sample",
            "../../plots/sample",
        ),
        (
            "results/local/shard-1-of-2/results.json",
            "results/local/shard-1-of-2",
            "../../../plots/local/shard-1-of-2",
        ),
        ("results/mine/results.json", "results/mine", "plots"),
        ("shard.json", "results/local", "../../plots/local"),
    ] {
        folder.write(input, &results);
        folder.succeed(&[input]);
        assert!(
            folder
                .read(&format!("{tables}/ranges.md"))
                .contains(&format!("({plots}/ranges.svg)"))
        );
        assert!(
            folder
                .path(&format!("{tables}/{plots}/ranges.svg"))
                .is_file()
        );
        assert_eq!(folder.read(input), results.to_string());
    }
}

#[test]
fn the_published_run_stands_in_until_a_run_has_written_the_sample_results() {
    let folder = Folder::new();
    let awaited = "results/sample/results.json";
    assert!(folder.fail(&[awaited]).contains(awaited));
    folder.write(
        "results/published/sample/results.json",
        fixture::only(&["xz"]),
    );
    assert!(folder.succeed(&[awaited]).contains("xz"));
    assert!(folder.path("plots/sample/ranges.svg").is_file());
    assert!(!folder.path("results/published/sample/report.html").exists());
    folder.write(awaited, fixture::only(&["lz4"]));
    assert!(!folder.succeed(&[awaited]).contains("xz"));
}

#[test]
fn the_published_runs_are_still_found_where_release_2_kept_them() {
    let folder = Folder::new();
    let results = fixture::only(&["xz"]).to_string();
    for tier in ["sample", "diverse", "large"] {
        let former = format!("published/{tier}/results.json");
        assert!(folder.fail(&[&former]).contains(&former));
        folder.write(&format!("results/{former}"), &results);
        assert!(folder.succeed(&[&former]).contains("xz"));
        assert!(
            folder
                .path(&format!("published/{tier}/plots/ranges.svg"))
                .is_file()
        );
        assert_eq!(folder.read(&format!("results/{former}")), results);
    }
}

#[test]
fn all_spares_the_published_run_and_says_how_to_compare_with_it() {
    let folder = Folder::new();
    let published = fixture::only(&["raw"]).to_string();
    folder.write("results/published/synthetic/results.json", &published);
    let neats = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_neats"));
        command
            .current_dir(folder.path(""))
            .env_remove("CARGO_MANIFEST_DIR");
        let output = command.args(line.split_whitespace()).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    let log = neats("all --tier synthetic --offline --codecs raw --measure size");
    let (_, advice) = log.rsplit_once("  neats ").expect(&log);
    assert!(advice.starts_with("diff results"), "{advice}");
    neats(advice);
    assert_eq!(
        folder.read("results/published/synthetic/results.json"),
        published
    );
}

#[test]
fn a_bad_file_is_named_and_nothing_is_written() {
    let folder = Folder::new();
    folder.write("cut.json", r#"{"schema": 1, "ro"#);
    for name in ["cut.json", "absent.json"] {
        assert!(folder.fail(&[name, "--out", "out"]).contains(name));
    }
    assert!(!folder.path("out").exists());
}
