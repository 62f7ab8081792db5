//! Which datasets a mean covers, and the tables that are built on means.

use crate::Folder;
use crate::fixture::{self, DATASETS, EVERY_CODEC};

#[test]
fn means_leave_out_short_series_which_are_shown_marked() {
    let folder = Folder::with_report(&fixture::only(&["xz"]));
    folder.assert_figure("ratio", &["xz"], "Geometric mean", 19.0);
    folder.assert_figure("ratio", &["xz"], "Arithmetic mean", 19.0 * 3.5 / 3.0);
    folder.assert_figure("ratio", &["xz"], "WD†", 57.0);
    folder.assert_figure("access-speed", &["xz"], "BP", 8e3 / 65e3);
    folder.assert_figure("batch", &["xz"], "BP", 32.5e3);
    assert!(
        folder
            .read("out/summary.md")
            .contains("Geometric means over 3 datasets: IT, BT, BP.")
    );
}

#[test]
fn short_series_are_used_when_there_is_nothing_else() {
    let summary = Folder::new().report(&fixture::results(&DATASETS[1..2], &EVERY_CODEC[1..2]));
    assert!(
        summary.contains("57.00") && summary.contains("† Under 5,000 values"),
        "{summary}"
    );
}

#[test]
fn a_failure_costs_its_codec_the_mean_and_no_other() {
    let mut results = fixture::only(&["xz", "lz4"]);
    fixture::fail(&mut results, "BT", "xz", "wrong value at 7");
    let folder = Folder::new();
    assert!(
        folder
            .report(&results)
            .contains("Error: xz on BT: wrong value at 7")
    );
    assert_eq!(folder.cell("ratio", &["xz"], "Geometric mean"), "error");
    folder.assert_figure("ratio", &["xz"], "IT", 9.5);
    folder.assert_figure("ratio", &["lz4"], "Geometric mean", 40.0);
    assert!(
        !folder
            .read("out/plots/pareto-access.svg")
            .contains(">\nxz\n<")
    );
    assert!(
        folder
            .read("out/plots/pareto-access.svg")
            .contains(">\nlz4\n<")
    );
}

#[test]
fn a_dataset_that_defeats_every_codec_is_left_out_and_named() {
    let mut results = fixture::only(&["xz", "lz4"]);
    for codec in ["xz", "lz4"] {
        fixture::fail(&mut results, "BT", codec, "out of memory");
    }
    let folder = Folder::with_report(&results);
    folder.assert_figure("ratio", &["xz"], "Arithmetic mean", 19.0 * 0.75);
    assert!(
        folder
            .read("out/summary.md")
            .contains("for lack of figures: BT.")
    );
}

#[test]
fn a_lone_codec_is_not_flattered_by_its_own_failure() {
    let mut results = fixture::only(&["xz"]);
    fixture::fail(&mut results, "BT", "xz", "timed out");
    assert_eq!(
        Folder::with_report(&results).cell("ratio", &["xz"], "Geometric mean"),
        "error"
    );
}

#[test]
fn a_sweep_on_one_dataset_does_not_shrink_the_others_means() {
    let mut results = fixture::only(&["xz", "zstd", "zstd:level=9"]);
    fixture::rows(&mut results)
        .retain(|row| row["codec"] != "zstd:level=9" || row["dataset"] == "IT");
    let folder = Folder::with_report(&results);
    folder.assert_figure("ratio", &["zstd"], "Geometric mean", 21.0);
    assert_eq!(
        folder.cell("ratio", &["zstd:level=9"], "Geometric mean"),
        ""
    );
    folder.assert_figure(
        "variants",
        &["zstd:level=9", "zstd"],
        "Compression speed",
        0.1,
    );
    assert_eq!(
        folder.cell("variants", &["zstd:level=9"], "Datasets"),
        "only IT"
    );
}

#[test]
fn the_best_of_each_family_and_overall_is_marked() {
    let folder = Folder::with_report(&fixture::only(&["raw", "xz", "lz4", "dac"]));
    let summary = folder.read("out/summary.md");
    for line in [
        "| raw | baseline | 100.00 | 40,000 | 40,000 | 1.50 |",
        "| xz | general purpose | ★ **19.00** | 4.00 | 120 | 65,000 |",
        "| lz4 | general purpose | 40.00 | ★ **700** | ★ **2,500** | **3,300** |",
        "| dac | native access | **28.00** | **500** | **2,000** | ★ **10.0** |",
    ] {
        assert!(summary.contains(line), "{line} is not in {summary}");
    }
    assert!(
        folder
            .read("out/tables.tex")
            .contains(r"\underline{\textbf{19.00}}")
    );
    assert_eq!(
        folder.cell("summary", &["xz"], "Best overall in"),
        "Size (% of raw)"
    );
}

#[test]
fn every_range_length_is_averaged_over_the_same_datasets() {
    let folder = Folder::with_report(&fixture::only(&["dac"]));
    for (length, heading) in [(10.0, "10"), (40_960.0, "40,960")] {
        folder.assert_figure("ranges", &["dac"], heading, 1e9 / (10.0 + 4.0 * length));
    }
    assert!(!folder.read("out/table-ranges.csv").contains("81,920"));
    assert!(
        folder
            .read("out/plots/ranges.svg")
            .contains("over 2 datasets: IT, BT.")
    );
    assert_ne!(folder.cell("rows", &["IT"], "range_qps_81920"), "");
}

#[test]
fn lossy_tables_give_bounds_gains_and_errors() {
    let folder = Folder::with_report(&fixture::only(&["pla", "aa", "neats-l"]));
    folder.assert_figure("lossy-ratio", &["IT"], "ε (% of range)", 2.5);
    folder.assert_figure("lossy-ratio", &["IT"], "neats-l gain over pla (%)", 10.0);
    folder.assert_figure(
        "lossy-ratio",
        &["Arithmetic mean"],
        "neats-l gain over aa (%)",
        20.0,
    );
    folder.assert_figure("lossy-error", &["IT"], "pla", 0.49);
    folder.assert_figure("lossy-mape", &["aa"], "Arithmetic mean", 2.0 / 3.0);
    folder.assert_figure("lossy-sweep", &["pla"], "10 %", 5.0);
}

#[test]
fn bounds_on_floats_are_shown_in_the_datas_units_and_must_agree_in_a_merge() {
    let with_bound = |epsilon: f64| {
        let mut results = fixture::results(&DATASETS[..1], &[("pco-l", "lossy", [9.0; 4])]);
        results["datasets"][0]["digits"] = ().into();
        results["datasets"][0]["float_range"] = 8.into();
        let row = fixture::row_of(&mut results, "IT", "pco-l");
        (row["epsilon"], row["max_error"]) = (().into(), ().into());
        (row["float_epsilon"], row["float_max_error"]) = (epsilon.into(), 0.375.into());
        results
    };
    let folder = Folder::with_report(&with_bound(0.5));
    folder.assert_figure("lossy-ratio", &["IT"], "ε (% of range)", 6.25);
    folder.assert_figure("lossy-error", &["IT"], "pco-l", 0.375);
    folder.assert_figure("rows", &["IT"], "float_epsilon", 0.5);
    assert_eq!(folder.cell("lossy-error", &["IT"], "Within ε"), "all");
    folder.write("looser.json", with_bound(0.5));
    folder.report(&with_bound(0.25));
    assert_eq!(folder.cell("lossy-error", &["IT"], "Within ε"), "not all");
    assert!(
        folder
            .fail(&["in.json", "looser.json"])
            .contains("bounds 0.25 and 0.5")
    );
}

#[test]
fn standings_divide_one_codec_by_another() {
    let folder = Folder::with_report(&fixture::only(&[
        "neats",
        "neats-compact",
        "pco-whole",
        "dac",
        "alp",
    ]));
    let pair = ["neats-compact", "pco-whole"];
    folder.assert_figure("standings", &pair, "Decompression speed", 17e3 / 1400.0);
    assert_eq!(folder.cell("standings", &pair, "Smaller on"), "0 of 3");
    folder.assert_figure(
        "standings",
        &["neats", "dac"],
        "Batch time against its access time",
        1.75,
    );
    assert_eq!(
        folder.cell("standings-ranges", &["10"], "Fastest rival"),
        "dac"
    );
    assert_eq!(
        folder.cell("standings-ranges", &["40960"], "Fastest rival"),
        "alp"
    );
    folder.assert_figure("standings-ranges", &["10"], "neats", 50.0 / 45.0);
}

#[test]
fn one_dataset_cannot_decide_the_summary_of_errors() {
    let mut results = fixture::only(&["pla", "aa"]);
    for (dataset, pla, aa) in [("IT", 1.0, 2.0), ("BP", 3.0, 4.0), ("BT", 900.0, 5.0)] {
        fixture::row_of(&mut results, dataset, "pla")["mape_percent"] = pla.into();
        fixture::row_of(&mut results, dataset, "aa")["mape_percent"] = aa.into();
    }
    let folder = Folder::with_report(&results);
    folder.assert_figure("lossy-summary", &["pla"], "MAPE (%)", 3.0);
    folder.assert_figure("lossy-summary", &["aa"], "RMSE (% of range)", 1.25);
    assert_eq!(
        folder.cell("lossy-mape", &["aa"], "Best overall in"),
        "WD† / BT"
    );
    assert!(
        !folder
            .cell("lossy-summary", &["aa"], "Best overall in")
            .contains("MAPE")
    );
}

#[test]
fn a_series_of_zeros_does_not_take_away_the_summary_of_errors() {
    let mut results = fixture::only(&["pla"]);
    fixture::row_of(&mut results, "IT", "pla")["mape_percent"] = ().into();
    Folder::with_report(&results).assert_figure("lossy-summary", &["pla"], "MAPE (%)", 1.0);
}

#[test]
fn access_is_a_time_in_all_that_is_read() {
    let folder = Folder::with_report(&fixture::only(&["xz", "dac"]));
    folder.assert_figure("latency", &["dac"], "BP", 15.0);
    assert!(
        folder
            .read("out/plots/pareto-access.svg")
            .contains("Random access time (ns)")
    );
    for name in ["lossless.md", "tables.tex", "report.html"] {
        let text = folder.read(&format!("out/{name}"));
        assert!(
            text.contains("Random access time") && !text.contains("access speed"),
            "{name}"
        );
    }
}
