//! Sizes on the sample tier, against those of other implementations and the paper. The data comes
//! from the cache or from `NEATS_MIRROR`.
#![allow(clippy::unwrap_used)]

use std::fs;
use std::ops::RangeInclusive;
use std::process::Command;
use std::sync::LazyLock;

use serde_json::Value;

const REFERENCE: &str = include_str!("reference-sizes.tsv");
/// Without GeoLife's two.
const MIRRORED_SERIES: usize = 14;

struct Cell {
    dataset: String,
    codec: String,
    ratio: f64,
    /// From the column that has the codec's name.
    reference: Option<f64>,
}

impl Cell {
    fn assert_share_of_reference(&self, allowed: RangeInclusive<f64>) {
        let Self {
            dataset,
            codec,
            ratio,
            ..
        } = self;
        let reference = self.reference.unwrap();
        assert!(
            allowed.contains(&(ratio / reference)),
            "{codec} on {dataset}: {ratio:.2} % against {reference} %"
        );
    }
}

/// The `results.json` of a run that measures sizes.
fn run(arguments: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_neats"));
    for variable in ["NEATS_MIRROR", "NEATS_CACHE"] {
        match testkit::data_setting(variable) {
            Some(path) => command.env(variable, path),
            None => command.env_remove(variable),
        };
    }
    let output = command
        .args(["run", "--offline", "--measure", "size", "--out", "out"])
        .args(arguments)
        .env_remove("NEATS_CATALOGUE")
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    serde_json::from_slice(&fs::read(folder.path().join("out/results.json")).unwrap()).unwrap()
}

/// The headings, then a line for each series.
fn references() -> Vec<Vec<&'static str>> {
    let lines = REFERENCE.lines().filter(|line| !line.starts_with('#'));
    lines.map(|line| line.split('\t').collect()).collect()
}

/// Measures sizes, or gives `None` after a skip.
fn measure(arguments: &[&str]) -> Option<Vec<Cell>> {
    static TRIAL: LazyLock<Value> = LazyLock::new(|| run(&["--codecs", "raw"]));
    let absent = TRIAL["unavailable"].as_array().into_iter().flatten();
    let absent = absent.map(|it| (it["name"].as_str().unwrap(), it["reason"].as_str().unwrap()));
    if !testkit::has_datasets("sample", absent) {
        return None;
    }
    let results = run(arguments);
    let table = references();
    let cell = |row: &Value| {
        let [dataset, codec] =
            ["dataset", "codec"].map(|field| row[field].as_str().unwrap().to_owned());
        let line = table.iter().find(|line| line[0] == dataset).unwrap();
        let column = table[0]
            .iter()
            .position(|name| codec.split(':').next() == Some(name));
        let reference = column.map(|column| line[column].parse().unwrap());
        Cell {
            dataset,
            codec,
            ratio: row["ratio_percent"].as_f64().unwrap(),
            reference,
        }
    };
    Some(
        results["rows"]
            .as_array()
            .unwrap()
            .iter()
            .map(cell)
            .collect(),
    )
}

#[test]
fn ports_match_the_implementations_that_the_paper_used() {
    let Some(cells) = measure(&["--codecs", "gorilla,chimp,chimp128,tsxor,dac"]) else {
        return;
    };
    assert!(cells.len() >= 5 * MIRRORED_SERIES);
    for cell in cells {
        cell.assert_share_of_reference(if cell.codec == "dac" {
            0.0..=1.02
        } else {
            0.97..=1.03
        });
    }
}

#[test]
fn elf_matches_the_program_of_its_authors() {
    let Some(cells) = measure(&["--codecs", "elf"]) else {
        return;
    };
    assert!(cells.len() >= MIRRORED_SERIES);
    for cell in cells {
        // The pointers add up to 1 %, and on some series ours is up to 7 % smaller.
        cell.assert_share_of_reference(0.92..=1.015);
    }
}

#[test]
fn mix_piece_matches_the_program_of_its_authors() {
    let is_mirrored = |line: &&Vec<&str>| !["LAT", "LON"].contains(&line[0]);
    for line in references()[1..].iter().filter(is_mirrored) {
        let dataset = line[0];
        let bound = line[line.len() - 1];
        let arguments = format!("--datasets {dataset} --codecs mix-piece --epsilon {bound}");
        let Some(cells) = measure(&Vec::from_iter(arguments.split(' '))) else {
            return;
        };
        cells[0].assert_share_of_reference(0.95..=1.01);
    }
}

#[test]
fn gef_is_as_small_as_published_on_bird_migration() {
    let Some(cells) = measure(&["--datasets", "BM", "--codecs", "gef"]) else {
        return;
    };
    // B*-GEF with its optimal split, in benchmark_results/results.csv of mxpucci/gef-experiments at 510ea7f.
    let published = 24.32;
    let ours = cells[0].ratio;
    assert!((0.97..=1.0).contains(&(ours / published)), "{ours:.2} %");
}

#[test]
fn alp_and_leco_are_small_on_bird_migration() {
    let Some(cells) = measure(&["--datasets", "BM", "--codecs", "alp,leco"]) else {
        return;
    };
    assert_eq!(cells.len(), 2);
    for Cell { codec, ratio, .. } in cells {
        assert!(ratio <= 34.0, "{codec}: {ratio:.2} %");
    }
}

#[test]
fn libraries_are_no_larger_than_with_their_default_calls() {
    let codecs = "xz:format=xz,brotli,zstd,pco,pco-whole,fastlanes";
    let Some(cells) = measure(&["--datasets", "BM,BP", "--codecs", codecs]) else {
        return;
    };
    assert_eq!(cells.len(), 12);
    for cell in cells {
        cell.assert_share_of_reference(0.97..=1.01);
    }
}

#[test]
fn neats_is_no_larger_than_the_authors_program() {
    let Some(cells) = measure(&["--codecs", "neats"]) else {
        return;
    };
    assert!(cells.len() >= MIRRORED_SERIES);
    for cell in cells {
        // On these two the authors' figure comes from a build that returns some wrong values.
        let is_inexact = ["BT", "BW"].contains(&&*cell.dataset);
        cell.assert_share_of_reference(0.0..=if is_inexact { 1.02 } else { 1.01 });
    }
}

#[test]
fn the_lossy_methods_rank_as_published_on_bird_migration() {
    let arguments = "--datasets BM --codecs aa,pla,neats-l --epsilon 0.009";
    let Some(cells) = measure(&Vec::from_iter(arguments.split(' '))) else {
        return;
    };
    let published = [("aa", 27.13), ("pla", 25.32), ("neats-l", 23.29)];
    let [aa, pla, neats] = published.map(|(codec, theirs)| {
        let ours = cells.iter().find(|cell| cell.codec == codec).unwrap().ratio;
        assert!(ours <= 1.05 * theirs, "{codec}: {ours:.2} against {theirs}");
        ours
    });
    assert!(neats < pla && neats < aa, "{neats:.2}, {pla:.2}, {aa:.2}");
}
