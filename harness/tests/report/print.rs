//! The PDF of each plot, the LaTeX of each table, and the paragraph on the setup.

use std::fs;

use serde_json::json;

use crate::{Folder, fixture, names};

fn names_in(folder: &Folder, dir: &str, extension: &str) -> Vec<String> {
    let files = fs::read_dir(folder.path(dir))
        .unwrap()
        .map(|file| file.unwrap().file_name());
    let mut stems = Vec::from_iter(
        files.filter_map(|name| Some(name.to_str()?.strip_suffix(extension)?.to_owned())),
    );
    stems.sort();
    stems
}

#[test]
fn every_table_and_plot_fits_a_paper_of_two_columns() {
    let Some(pdflatex) = testkit::program(&["pdflatex"]) else {
        return;
    };
    for results in [fixture::diverse(fixture::with_plugin()), names::results()] {
        let folder = Folder::with_report(&results);
        let mut body = String::new();
        for dir in ["", "datasets/"] {
            let plots = names_in(&folder, &format!("out/plots/{dir}"), ".svg");
            assert_eq!(
                names_in(&folder, &format!("out/plots/pdf/{dir}"), ".pdf"),
                plots
            );
            assert!(plots.len() > 3);
            body.extend(plots.iter().map(|name| {
                format!("\\noindent\\includegraphics{{plots/pdf/{dir}{name}}}\\par\n")
            }));
        }
        let tables = names_in(&folder, "out/tex", ".tex");
        for shown in names_in(&folder, "out", ".csv") {
            assert!(
                tables.contains(&shown) || ["table-rows", "table-access-speed"].contains(&&*shown),
                "{shown}"
            );
        }
        body.extend(
            tables
                .iter()
                .map(|name| format!("\\input{{tex/{name}}}\\clearpage\n")),
        );
        folder.typeset_paper(&pdflatex, &body);
        assert!(
            folder
                .read("out/main.aux")
                .contains(r"\newlabel{tab:summary}")
        );
    }
}

#[test]
fn the_plots_of_datasets_have_tame_names_and_go_with_their_datasets() {
    let named = |names: &[&'static str]| {
        let datasets = Vec::from_iter(names.iter().map(|&name| (name, 6_000, 1.0)));
        fixture::results(&datasets, &fixture::EVERY_CODEC[1..3])
    };
    let folder = Folder::with_report(&named(&["../a b", "A/B", "温度"]));
    assert_eq!(
        names_in(&folder, "out/plots/datasets", ".svg"),
        ["A-B-2", "a-b", "series"]
    );
    folder.write("out/plots/datasets/mine.svg", "<svg/>");
    folder.report(&named(&["c"]));
    assert_eq!(
        names_in(&folder, "out/plots/datasets", ".svg"),
        ["c", "mine"]
    );
    assert_eq!(names_in(&folder, "out/plots/pdf/datasets", ".pdf"), ["c"]);
}

#[test]
fn the_setup_names_the_machine_the_versions_the_seed_and_the_command() {
    let mut results = fixture::only(&["xz", "zstd", "zstd:level=9"]);
    results["environment"] = json!({
        "cpu": "Made-up CPU", "cores": 2, "version": "1.1.0", "commit": "abc123", "uncommitted_changes": true,
        "seed": 7, "command": ["all", "--input", "my data/*.csv"],
    });
    for codec in &mut results["codecs"].as_array_mut().unwrap()[1..] {
        codec["version"] = "libzstd 1.5".into();
    }
    let setup = Folder::with_report(&results).read("out/tex/setup.tex");
    for part in [
        "3 codecs on 4 datasets of 159,024 values",
        "Made-up CPU (2 cores)",
        "1.1.0 (commit abc123 with uncommitted changes)",
        "neats all -{}-input 'my data/{*}.csv'.",
        "seed was 7",
        "libzstd 1.5 for zstd and zstd:level=9",
        "Excerpts",
    ] {
        assert!(setup.contains(part), "{part} is not in {setup}");
    }
}

#[test]
fn the_summary_opens_with_an_index_whose_links_all_lead_somewhere() {
    for results in [
        fixture::complete(),
        fixture::with_origin(fixture::only(&["xz"]), "user"),
    ] {
        let folder = Folder::with_report(&results);
        let summary = folder.read("out/summary.md");
        assert!(
            summary.starts_with("# Summary\n\n- Open first: [the interactive page](report.html).")
        );
        for link in summary
            .split("](")
            .skip(1)
            .map(|rest| rest.split_once(')').unwrap().0)
        {
            assert!(folder.path("out").join(link).exists(), "{link}");
        }
    }
}
