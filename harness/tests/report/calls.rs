//! Figures that are mostly the cost of calling a codec in Python.

use serde_json::json;

use crate::Folder;
use crate::fixture::{self, DATASETS, row_of};

#[test]
fn a_figure_that_calls_dominate_is_marked_in_every_output() {
    let mut results = fixture::only(&["zstd", "neats-compact", "a-plugin"]);
    assert!(!Folder::new().report(&results).contains('‡'));
    for ((dataset, ..), access) in DATASETS.iter().zip([90.0, 10.0, 40.0, 50.0]) {
        let row = row_of(&mut results, dataset, "a-plugin");
        row["empty_call_ns"] = 60.into();
        row["call_percent"] = json!({"access_ns": access, "decompress_mbps": 49.0, "range_qps_10": 70.0, "range_qps_20": 55.0});
    }
    let folder = Folder::new();
    let summary = folder.report(&results);
    assert!(
        summary.contains("2,500‡") && summary.contains("‡ At least half"),
        "{summary}"
    );
    for (table, key, marked) in [
        ("summary", &["a-plugin"][..], "Access (ns)"),
        ("summary", &["zstd"], ""),
        (
            "access-time",
            &["a-plugin"],
            "Geometric mean / Arithmetic mean / IT / BP",
        ),
        ("ranges", &["a-plugin"], "10 / 20"),
        (
            "rows",
            &["BT", "excerpt", "a-plugin"],
            "range_qps_10 / range_qps_20",
        ),
    ] {
        assert_eq!(folder.cell(table, key, "‡ in"), marked);
    }
    folder.assert_figure("summary", &["a-plugin"], "Access (ns)", 2500.0);
    folder.assert_figure("codecs", &["a-plugin"], "Empty call (ns)", 60.0);
    for (file, text, is_there) in [
        ("summary.md", "2,500‡", true),
        ("tables.tex", r"2,500\ddag{}", true),
        ("plots/pareto-access.svg", "a-plugin‡", true),
        ("plots/ranges.svg", "a-plugin (‡ to 20)", true),
        ("tables.tex", "At least half", true),
        ("report.html", "‡ At least half", true),
        ("table-summary.csv", "‡ At least half", true),
        ("table-ratio.csv", "‡", false),
        ("environment.md", "‡", false),
        ("plots/pareto-access.svg", "Python", true),
        ("plots/pareto-decompression.svg", "‡", false),
        ("plots/ranges.svg", "Python", true),
    ] {
        assert_eq!(
            folder.read(&format!("out/{file}")).contains(text),
            is_there,
            "{file}"
        );
    }
}
