//! The README's headline figures.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{Folder, fixture};

const ARGS: [&str; 5] = ["in.json", "--out", "out", "--readme", "README.md"];

#[test]
fn only_the_marked_part_is_rewritten_and_it_says_where_we_lose() {
    let folder = Folder::new();
    folder.write(
        "in.json",
        fixture::only(&[
            "raw",
            "lz4",
            "pco-whole",
            "fastlanes",
            "neats-compact",
            "neats-compact-l",
            "pco-l",
        ]),
    );
    folder.write(
        "README.md",
        "a\n<!-- figures:start -->\nstale\n<!-- figures:end -->\nz\n",
    );
    folder.succeed(&ARGS);
    let readme = folder.read("README.md");
    assert!(readme.starts_with("a\n<!-- figures:start -->\n| Codec"));
    assert!(readme.ends_with("\n<!-- figures:end -->\nz\n") && !readme.contains("stale"));
    for line in [
        "| neats-compact | 12.50 | 90.0 | 17,000 | 16.0 |",
        "- Mean size: pco-whole is 12.0 % smaller.",
        "- Size by dataset: some rival is smaller on 3 of 3 datasets.",
        "- Speed: fastlanes is 100× as fast in compression, 2.41× in decompression, 1.45× in access and 1.45× in dependent lookups;",
        "lookups; 3 rivals in all are faster at something.",
        "against neats-compact-l: pco-l is 25.0 % smaller; pco-l is 2.00× as fast in compression.",
    ] {
        assert!(readme.contains(line), "{line} is not in {readme}");
    }
    folder.succeed(&ARGS);
    assert_eq!(folder.read("README.md"), readme);
}

#[test]
fn a_readme_without_markers_is_refused_and_kept() {
    let folder = Folder::new();
    folder.write("in.json", fixture::only(&["xz"]));
    folder.write("README.md", "<!-- figures:start -->\nprose");
    assert!(folder.fail(&ARGS).contains("<!-- figures:end -->"));
    assert_eq!(folder.read("README.md"), "<!-- figures:start -->\nprose");
}

/// The block that `results` give.
fn block(results: &Value) -> String {
    let folder = Folder::new();
    folder.write("in.json", results);
    let other = "<!-- figures:start -->other<!-- figures:end -->\n";
    folder.write(
        "README.md",
        format!("{other}<!-- figures:x:start --><!-- figures:x:end -->"),
    );
    folder.succeed(&[&ARGS[..], &["--figures", "x"]].concat());
    folder.read("README.md").strip_prefix(other).unwrap().into()
}

#[track_caller]
fn assert_has(block: &str, lines: &[&str]) {
    for line in lines {
        assert!(block.contains(line), "{line} is not in {block}");
    }
}

#[test]
fn every_form_of_neats_is_ours_and_every_variant_of_a_rival_counts() {
    let variants = [
        ("pco-paged:mode=dict", "yardstick", [10.0, 9.0, 9.0, 0.0]),
        ("neats-compact-small:without=runs", "compact", [1.0; 4]),
        ("neats-compact-small-l:without=runs", "lossy", [1.0; 4]),
    ];
    let codecs = [fixture::EVERY_CODEC, &variants].concat();
    let mut results = fixture::results(fixture::DATASETS, &codecs);
    fixture::row_of(&mut results, "BP", "xz")["ratio_percent"] = 1.25.into();
    let block = block(&results);
    assert_has(
        &block,
        &[
            "| neats-compact-small | 11.50 |",
            "| neats-compact-f64 | 13.20 |",
            "| alp-direct | 24.00 |",
            "| pco-paged | 12.00 |",
            "| pco-f64 | 12.20 |",
            "- Mean size: xz is 38.6 % smaller, pco-paged:mode=dict 20.0 %,",
            "on 3 of 3 datasets (one with random access on 3); picking the smallest for each saves 60.0 %.",
            "- Against neats-compact-small: xz is 33.3 % smaller, pco-paged:mode=dict 13.0 % and pco-whole 4.3 %; some rival is smaller on 3 of 3",
            "neats-compact-f64: pco-f64 is 7.6 % smaller; gorilla is 23.8× as fast in compression;",
            "against neats-compact-l: pco-l is 25.0 % smaller;",
            "against neats-compact-small-l: pco-l is 6.3 % smaller.",
        ],
    );
    assert!(!block.contains("without"), "{block}");
}

#[test]
fn a_rival_is_shown_for_a_place_on_a_front_and_every_smaller_one_is_named() {
    let rivals = [
        ("on-a-front", "yardstick", [15.0, 2000.0, 900.0, 900.0]),
        ("just-behind", "yardstick", [15.1, 1999.0, 900.0, 900.0]),
        ("openzl", "plugin", [10.0, 50.0, 900.0, 0.0]),
        ("sz3", "lossy", [2.0, 50.0, 900.0, 0.0]),
        ("mix-piece", "lossy", [3.6, 50.0, 900.0, 0.0]),
    ];
    let results = fixture::results(fixture::DATASETS, &[fixture::EVERY_CODEC, &rivals].concat());
    let block = block(&results);
    assert_has(
        &block,
        &[
            "| on-a-front | 15.00 |",
            "- Mean size: openzl is 20.0 % smaller, pco-whole 12.0 %, pco-paged 4.0 % and pco-f64 2.4 %.",
            "neats-compact-l: sz3 is 50.0 % smaller, pco-l 25.0 % and mix-piece 10.0 %; pla is 2.00× as fast in compression.",
            "neats-compact-small-l: sz3 is 37.5 % smaller and pco-l 6.3 %.",
        ],
    );
    assert!(!block.contains("| just-behind") && !block.contains("| gorilla"));
}

#[test]
fn the_headline_plot_has_a_dozen_codecs_with_its_whole_front() {
    let rivals = [
        ("on-the-front", "yardstick", [15.0, 9.0, 9.0, 12.0]),
        ("just-behind", "yardstick", [15.1, 9.0, 9.0, 12.1]),
    ];
    let codecs = [fixture::EVERY_CODEC, &rivals].concat();
    let folder = Folder::with_report(&fixture::results(fixture::DATASETS, &codecs));
    let [few, all] = ["headline", "pareto-access"].map(|name| {
        let svg = folder.read(&format!("out/plots/{name}.svg"));
        let names = codecs.iter().map(|codec| codec.0);
        Vec::from_iter(names.filter(|name| svg.contains(&format!(">\n{name}\n<"))))
    });
    assert!((10..=12).contains(&few.len()), "{few:?}");
    for shown in ["neats", "neats-compact", "on-the-front"] {
        assert!(few.contains(&shown), "{shown}");
    }
    for hidden in ["raw", "just-behind"] {
        assert!(all.contains(&hidden) && !few.contains(&hidden), "{hidden}");
    }
}

#[test]
fn a_run_on_the_paper_s_datasets_opens_with_the_verdict_and_links_to_it() {
    let folder = Folder::new();
    folder.write("in.json", fixture::only(&["neats", "dac", "zstd"]));
    folder.write(
        "docs/a.md",
        "<!-- figures:start -->\r\n<!-- figures:end -->",
    );
    folder.succeed(&["in.json", "--out", "my run", "--readme", "docs/a.md"]);
    let opening = "<!-- figures:start -->\r\nOf the paper's 24 claims, 2 hold here, 1 is weaker and 21 were not measured \
        ([each beside what was measured](../my%20run/reproduction.md)).\r\n\r\n| Codec";
    assert_has(&folder.read("docs/a.md"), &[opening]);
    assert_has(
        &folder.read("my run/reproduction.md"),
        &["Holding: 2. Weaker here: 1."],
    );
    assert!(!block(&fixture::diverse(fixture::complete())).contains("claims"));
}

#[test]
fn diverse_series_are_shown_by_kind_and_long_ones_with_their_latency() {
    assert_has(
        &block(&fixture::diverse(fixture::complete())),
        &["| audio | 1 | 25.00 | 23.00 | pco-paged | 24.00 | pco-whole | 22.00 |"],
    );
    assert_has(
        &block(&fixture::large()),
        &[
            "| neats-compact | beats | 25.00 | 180 | 34,000 | 32.0 | 48.0 | 16.0 |",
            "walk has 100,000,000 values",
            "some rival is smaller on 2 of 2 datasets",
            "dac is 1.60× as fast in access and 1.60× in dependent lookups",
        ],
    );
}

#[test]
fn a_brief_block_has_eight_rows_and_one_line_of_losses() {
    let folder = Folder::new();
    folder.write("in.json", fixture::complete());
    folder.write("README.md", "<!-- figures:start --><!-- figures:end -->");
    folder.succeed(&[&ARGS[..], &["--brief"]].concat());
    let block = folder.read("README.md");
    assert_eq!(block.matches("\n| ").count(), 2 + 8, "{block}");
    assert_has(
        &block,
        &[
            "| neats |",
            "| pco-whole |",
            "| fastlanes |",
            "\nWhere neats-compact loses: pco-whole is 12.0 % smaller",
        ],
    );
    assert!(!block.contains("\n- "), "{block}");
}

#[test]
fn the_docs_and_the_published_reports_have_the_figures_of_the_published_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let committed = |name: &str| fs::read_to_string(root.join(name)).unwrap();
    for (tier, page, options) in [
        ("sample", "README.md", "--brief"),
        ("sample", "docs/results.md", "--figures sample"),
        ("diverse", "docs/results.md", "--figures diverse"),
        ("large", "docs/results.md", "--figures large"),
    ] {
        let folder = Folder::new();
        let input = format!("results/published/{tier}/results.json");
        for name in [page, &input] {
            folder.write(name, committed(name));
        }
        let arguments = format!("{input} --readme {page} {options}");
        folder.succeed(&Vec::from_iter(arguments.split(' ')));
        let run = format!("results/published/{tier}");
        let beside = fs::read_dir(root.join(&run)).unwrap();
        let beside = beside.map(|file| format!("{run}/{}", file.unwrap().file_name().display()));
        let texts = beside.filter(|name| name.ends_with(".md"));
        for name in texts.chain([page.into()]) {
            let is_current = committed(&name) == folder.read(&name);
            assert!(is_current, "{name} is stale: run neats report {arguments}");
        }
        // A stretch holds a third party's values.
        let results: Value = serde_json::from_str(&folder.read(&input)).unwrap();
        assert!(results["stretch"].is_null(), "{tier}");
    }
}
