//! The codec that a report is about, and the part of a run that it shows.

use serde_json::Value;

use crate::{Folder, fixture};

#[test]
fn a_plugin_s_only_codec_is_the_focus_and_ours_are_its_rivals() {
    let folder = Folder::with_report(&fixture::with_plugin());
    folder.assert_figure("standings", &["mine", "neats-compact"], "Size", 30.0 / 12.5);
    let standings = folder.read("out/standings.md");
    assert!(standings.contains("Where mine loses:") && standings.contains("neats-compact 58.3 %"));
    assert!(!standings.contains("\n| neats") && !standings.contains("\n| gorilla"));
    // It reads no single values, so its headline is about decompression.
    assert!(folder.plot_has("headline", "mine"));
    assert!(
        folder
            .read("out/plots/headline.svg")
            .contains("Decompression speed (MB/s)")
    );
    assert!(
        folder
            .read("out/summary.md")
            .contains("- On mine: [Standings](standings.md)")
    );

    let two = [("mine", "plugin", [9.0; 4]), ("theirs", "plugin", [9.0; 4])];
    folder.report(&fixture::results(
        fixture::DATASETS,
        &[fixture::EVERY_CODEC, &two].concat(),
    ));
    assert!(
        folder
            .read("out/standings.md")
            .contains("Where neats-compact loses:")
    );
}

#[test]
fn any_codec_can_be_the_focus() {
    let folder = Folder::new();
    for (focus, rival, size) in [
        ("tsxor", "xz", 39.0 / 19.0),
        ("pla", "neats-l", 20.0 / 18.0),
    ] {
        folder.report_with(&fixture::diverse(fixture::complete()), &["--focus", focus]);
        folder.assert_figure("standings", &[focus, rival], "Size", size);
        assert_ne!(folder.cell("standings-ranges", &["10"], focus), "");
        assert_ne!(folder.cell("kinds", &["audio"], focus), "");
        for plot in [
            "headline",
            "pareto-access",
            "ranges",
            "ranges-bandwidth",
            "datasets/IT",
        ] {
            assert!(folder.plot_has(plot, focus), "{focus} is not in {plot}");
        }
    }
}

#[test]
fn means_marks_and_fronts_follow_a_selection_and_the_results_stay_whole() {
    let folder = Folder::new();
    let results = fixture::complete();
    let options = [
        "--codecs",
        "xz,zstd:level=9/9,lz4",
        "--datasets",
        "it,BP",
        "--focus",
        "snappy",
    ];
    let summary = folder.report_with(&results, &options);
    assert!(summary.contains("4 of 36 codecs and 2 of 4 datasets") && !summary.contains("neats"));
    folder.assert_figure("summary", &["xz"], "Size (% of raw)", 19.0 * 0.5_f64.sqrt());
    assert_eq!(
        folder.cell("summary", &["xz"], "Best overall in"),
        "Size (% of raw)"
    );
    assert!(
        folder.plot_has("pareto-access", "snappy") && !folder.plot_has("pareto-access", "zstd")
    );
    assert!(
        !folder.path("out/lossy.md").exists() && !folder.path("out/plots/datasets/BT.svg").exists()
    );
    let saved: Value = serde_json::from_str(&folder.read("out/results.json")).unwrap();
    assert_eq!(saved["rows"].as_array().unwrap().len(), 4 * 36);

    let summary = folder.report_with(&results, &["--codecs", "paper,pco"]);
    assert!(
        summary.contains("sneats") && summary.contains("pco ") && !summary.contains("fastlanes")
    );
}

#[test]
fn near_twins_are_plotted_only_when_asked_for() {
    let results = fixture::only(&["xz", "neats-compact", "neats-compact-fast"]);
    let folder = Folder::new();
    for (options, is_plotted) in [
        (&[][..], false),
        (&["--focus", "neats-compact-fast"], true),
        (&["--codecs", "neats-compact,neats-compact-fast"], true),
    ] {
        assert!(
            folder
                .report_with(&results, options)
                .contains("neats-compact-fast")
        );
        for plot in ["pareto-access", "ranges", "datasets/BP"] {
            assert_eq!(
                folder.plot_has(plot, "neats-compact-fast"),
                is_plotted,
                "{plot}"
            );
        }
    }
}

#[test]
fn a_label_replaces_the_name_in_all_that_is_printed() {
    let folder = Folder::new();
    let results = fixture::diverse(fixture::only(&["zstd", "zstd:level=9", "tsxor", "dac"]));
    let options = [
        "--focus",
        "tsxor",
        "--label",
        "tsxor=Ours & <b>",
        "--label",
        "zstd:level=9=Z (n=9)",
    ];
    let summary = folder.report_with(&results, &options);
    assert!(summary.contains("Ours & <b>") && summary.contains("Z (n=9)"));
    assert!(folder.plot_has("headline", "Ours &amp; &lt;b&gt;"));
    assert!(
        folder
            .read("out/tex/table-summary.tex")
            .contains(r"Ours \& \textless{}b")
    );
    let keeps_names = ["results.json", "table-rows.csv", "report.html"];
    for name in folder
        .outputs()
        .iter()
        .filter(|name| !keeps_names.iter().any(|kept| name.ends_with(kept)))
    {
        let text = folder.read(name);
        assert!(
            !text.contains("tsxor") && !text.contains("level=9"),
            "{name}"
        );
    }
}

#[test]
fn a_name_that_the_run_lacks_is_a_mistake_that_names_the_choices() {
    let folder = Folder::new();
    folder.write("in.json", fixture::only(&["xz"]));
    for (option, value, said) in [
        ("--focus", "zip", "it has xz"),
        ("--codecs", "xz,zip", "`zip`"),
        ("--datasets", "XX", "IT, WD"),
        ("--label", "zip=Zip", "`zip`"),
        ("--label", "xz", "CODEC=TEXT"),
    ] {
        let output = folder.run(&["in.json", "--out", "out", option, value]);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.code() == Some(2) && message.contains(said),
            "{message}"
        );
    }
    assert!(!folder.path("out").exists());
}

#[test]
fn the_paper_s_claims_are_never_tested_on_a_user_s_data() {
    let mut results = fixture::only(&["neats", "dac", "pla"]);
    results["datasets"][0]["origin"] = "user".into();
    fixture::row_of(&mut results, "IT", "neats")["ratio_percent"] = 99.into();
    let folder = Folder::with_report(&results);
    assert_eq!(
        folder.cell("claims", &["NeaTS is smaller than DAC"], "This run"),
        "35.71 % smaller"
    );

    folder.report(&fixture::with_origin(results, "user"));
    assert!(folder.path("out/plots/fragments.svg").exists());
    for name in folder
        .outputs()
        .iter()
        .filter(|name| name.ends_with(".md") || name.ends_with(".csv"))
    {
        let text = folder.read(name);
        assert!(
            !text.contains("claim") && !text.contains("The paper gives"),
            "{name}"
        );
    }
}
