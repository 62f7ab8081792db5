//! The paper's tables and figures.

use std::fs;

use serde_json::Value;

use crate::{Folder, fixture};

const DATASETS: [&str; 16] = [
    "IT", "US", "ECG", "WD", "AP", "UK", "GE", "LAT", "LON", "DP", "CT", "DU", "BT", "BW", "BM",
    "BP",
];
const FIGURES: [&str; 5] = ["1", "2", "3", "3-published", "4"];

/// The first row of each part of a Markdown table that starts with `name`, as its cells.
fn rows(folder: &Folder, table: &str, name: &str) -> Vec<String> {
    let text = folder.read(&format!("out/paper/table-{table}.md"));
    let start = format!("| {name} | ");
    let rows = text.lines().filter_map(|line| line.strip_prefix(&start));
    rows.map(|row| row.replace(" |", "")).collect()
}

fn figure(folder: &Folder, name: &str) -> String {
    folder.read(&format!("out/plots/paper/figure-{name}.svg"))
}

/// The codecs that a figure names, of those that any might.
fn labels(svg: &str) -> String {
    let names = "Xz Brotli Zstd Lz4 Snappy Chimp128 Chimp TSXor DAC Gorilla LeCo ALP NeaTS LeaTS SNeaTS \
        raw pco fastlanes neats-compact a-plugin";
    let names = names.split_whitespace();
    Vec::from_iter(names.filter(|name| svg.contains(&format!(">\n{name}\n<")))).join(" ")
}

#[test]
fn the_tables_and_figures_have_the_paper_s_shape_and_only_its_codecs() {
    let mut results = fixture::complete();
    results["datasets"][3]["origin"] = "whole".into();
    fixture::rows(&mut results).reverse();
    fixture::fail(&mut results, "WD", "lz4", "crashed");
    let folder = Folder::with_report(&results);

    let table = folder.read("out/paper/table-3.md");
    let names = table
        .lines()
        .filter_map(|line| line.split(" | ").next()?.strip_prefix("| "));
    assert_eq!(
        Vec::from_iter(names),
        ["Dataset", ":--", r"IT\*", r"WD\*†", r"BT\*", "BP"].repeat(3)
    );
    assert!(table.contains("Xz | Brotli | Zstd | Lz4 | Snappy | Special-purpose compressors:<br>Chimp128 | Chimp | TSXor | DAC | Gorilla | LeCo | ALP | NeaTS |"));
    // Codecs that the paper lacks are smaller and faster than these, and take no mark.
    assert_eq!(
        rows(&folder, "3", "BP"),
        [
            "19.00 **18.50** 21.00 40.00 38.00 38.00 67.00 39.00 28.00 73.00 21.00 24.00 <ins>**18.00**</ins>",
            "120.00 420.00 900.00 **2500.00** 1900.00 1600.00 1500.00 1700.00 2000.00 1800.00 3000.00 <ins>**20000.00**</ins> 8000.00",
            "0.12 0.42 0.89 **2.42** 1.95 3.08 2.96 3.33 <ins>**800.00**</ins> 3.48 200.00 20.00 228.57",
        ]
    );
    assert!(rows(&folder, "3", r"WD\*†")[0].contains("63.00 error 114.00"));
    assert_eq!(
        rows(&folder, "2", "BP"),
        ["2.50E0 22.50 20.00 **18.00** 20.00 10.00"]
    );

    let published = rows(&folder, "3-published", "_paper_");
    assert_eq!(published.len(), 3 * 4);
    assert!(
        published[0].starts_with("**_12.86_** _14.25_")
            && published[0].ends_with("<ins>**_11.88_**</ins>")
    );
    assert!(published[11].contains("<ins>**_888.89_**</ins> _1.35_ _181.82_"));
    assert_eq!(
        rows(&folder, "2-published", "_paper_")[0],
        "_1.15E-1_ _12.11_ _12.07_ **_11.07_** _8.57_ _8.29_"
    );

    let thirteen = "Xz Brotli Zstd Lz4 Snappy Chimp128 Chimp TSXor DAC Gorilla LeCo ALP NeaTS";
    assert_eq!(
        labels(&figure(&folder, "2")),
        format!("{thirteen} LeaTS SNeaTS")
    );
    assert_eq!(labels(&figure(&folder, "3")), thirteen);
    assert_eq!(labels(&figure(&folder, "4")), "Lz4 DAC ALP NeaTS");
    assert!(figure(&folder, "2").contains("Arithmetic means over 3 datasets: IT, BT, BP."));
    // Of those three, only IT is among the eleven longest.
    assert!(figure(&folder, "4").contains("Figures of one dataset: IT."));
    let grey = |name| figure(&folder, name).matches("fill=\"#9A9A9A\"").count();
    assert_eq!([grey("3"), grey("3-published")], [0, 2 * 13]);
    for name in FIGURES {
        assert!(figure(&folder, name).contains("excerpts"), "{name}");
        let pdf = fs::read(folder.path(&format!("out/plots/paper/figure-{name}.pdf"))).unwrap();
        let pdf = String::from_utf8_lossy(&pdf);
        let width = if name.starts_with('3') { "514" } else { "251" };
        assert!(
            pdf.contains("/FontFile2") && pdf.contains(&format!("/MediaBox [0 0 {width}")),
            "{name}"
        );
    }
}

#[test]
fn they_are_named_first_and_go_when_a_later_run_has_other_data() {
    let folder = Folder::new();
    folder.write("in.json", fixture::only(&["xz", "pco"]));
    let said = String::from_utf8(folder.run(&["in.json", "--out", "out"]).stderr).unwrap();
    assert!(
        said.starts_with("The paper's tables") && said.contains("table-3.tex"),
        "{said}"
    );
    assert!(!said.contains("table-2") && !folder.path("out/paper/table-2.tex").exists());
    assert!(
        folder
            .read("out/paper/table-3.md")
            .contains("Not run: Brotli, Zstd,")
    );

    // A user's series may have the name of one of the paper's.
    folder.report(&fixture::with_origin(fixture::only(&["xz"]), "user"));
    assert!(!folder.path("out/paper").exists() && !folder.path("out/plots/paper").exists());
    folder.write("out/paper/table-2.tex", "my own");
    folder.report(&fixture::only(&["xz"]));
    assert_eq!(folder.read("out/paper/table-2.tex"), "my own");
}

/// Every dataset, with figures as wide as a very fast machine's.
fn full_page() -> Value {
    let datasets = DATASETS.map(|name| (name, 6_000, 10.0));
    let mut results = fixture::results(&datasets, fixture::EVERY_CODEC);
    results["environment"]["cpu"] = "50% & more_cores #1".into();
    results
}

#[test]
fn every_table_and_figure_fits_the_page_of_an_ieee_paper() {
    let Some(pdflatex) = testkit::program(&["pdflatex"]) else {
        return;
    };
    for results in [full_page(), fixture::complete()] {
        let folder = Folder::with_report(&results);
        let tables = ["2", "2-published", "3", "3-published"]
            .map(|name| format!("\\input{{paper/table-{name}}}"));
        let figures = FIGURES.map(|name| {
            let float = if name.starts_with('3') {
                "figure*"
            } else {
                "figure"
            };
            format!(
                "\\begin{{{float}}}\\includegraphics{{plots/paper/figure-{name}}}\\end{{{float}}}"
            )
        });
        folder.typeset_paper(&pdflatex, &[&tables[..], &figures].concat().join("\n"));
        let labels = folder.read("out/main.aux");
        assert_eq!(labels.matches("\\newlabel{tab:neats-").count(), 6);
    }
}
