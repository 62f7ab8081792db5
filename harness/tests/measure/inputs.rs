//! Folders, patterns and files with a series on each line.

use serde_json::Value;

use crate::{Desk, assert_says};

const RUN: &str = "run --codecs raw --measure size --out out --input";

fn datasets(desk: &Desk, field: &str) -> Value {
    let results = desk.json("out/results.json");
    results["datasets"]
        .as_array()
        .unwrap()
        .iter()
        .map(|at| at[field].clone())
        .collect()
}

#[track_caller]
fn assert_names(desk: &Desk, input: &str, names: &[&str]) {
    desk.expect(0, &format!("{RUN} {input}"));
    assert_eq!(datasets(desk, "name"), Value::from(names));
}

#[test]
fn series_are_named_by_their_path_below_the_folder() {
    let desk = Desk::new();
    for name in [
        "d/b/data.csv",
        "d/a/data.csv",
        "d/a/x/y.txt",
        "d/a/x/y.csv",
        "d/.git/z.csv",
        "e/a/data.csv",
    ] {
        desk.series(name, 20);
    }
    desk.write("d/top.csv", "p,q\n1,2\n");
    assert_names(
        &desk,
        "d",
        &[
            "a/data",
            "a/x/y.csv",
            "a/x/y.txt",
            "b/data",
            "top:p",
            "top:q",
        ],
    );
    assert_eq!(
        datasets(&desk, "kind"),
        serde_json::json!(["a", "a/x", "a/x", "b", null, null])
    );
    assert_names(&desk, "./d/*/data.csv", &["a/data", "b/data"]);
    assert_names(&desk, "d/**/y.csv --input d/a/x/?.csv", &["a/x/y"]);
    assert_names(&desk, "d/b e", &["d/b/data", "e/a/data"]);
    assert_names(&desk, "d/a/data.csv d/b/data.csv", &["data", "data#2"]);
    assert_says(
        &desk.expect(1, &format!("{RUN} d/*.npy")),
        &["d/*.npy", "no file"],
    );
}

#[test]
fn own_files_join_a_tier_that_is_named() {
    let desk = Desk::new();
    desk.series("d/wave.txt", 20);
    desk.series("d/other.txt", 20);
    assert_names(
        &desk,
        "d --tier synthetic --datasets wave,SYN-walk",
        &["syn-walk", "wave"],
    );
    assert_names(&desk, "d --tier synthetic --datasets wave", &["wave"]);
    desk.expect(2, &format!("{RUN} d --length 5"));
}

#[test]
fn a_file_that_cannot_be_read_is_named_and_costs_only_itself() {
    let desk = Desk::new();
    desk.series("d/good.csv", 20);
    desk.write("d/cut.npy", "not an array");
    desk.write("d/empty.csv", "");
    let printed = desk.expect(
        1,
        "all --codecs raw --measure size --out out --input d absent.csv",
    );
    assert_says(
        &printed,
        &[
            "3 input file(s) could not be read",
            "cut.npy",
            "empty.csv",
            "absent.csv",
        ],
    );
    assert_eq!(datasets(&desk, "name"), Value::from(["good"]));
    assert_says(&desk.read("out/environment.md"), &["cut could not be had"]);
}

#[test]
fn lines_are_series_without_their_labels_and_padding() {
    let desk = Desk::new();
    let table = |separator: &str, labels: [&str; 4]| {
        String::from_iter((0..4).map(|row| {
            let value = |at: usize| match at < 30 - row {
                true => format!("{}.5", 10 * row + at),
                false => "NaN".into(),
            };
            let cells = [labels[row].into()].into_iter().chain((0..30).map(value));
            Vec::from_iter(cells).join(separator) + "\n"
        }))
    };
    for (separator, labels) in [
        ("\t", ["1", "2", "1", "-1"]),
        (",", ["sit", "walk", "sit", "run"]),
        (
            "  ",
            [
                "1.0000000e+00",
                "2.0000000e+00",
                "1.0000000e+00",
                "1.0000000e+00",
            ],
        ),
    ] {
        desk.write("ucr/Gait/Gait_TRAIN.txt", table(separator, labels));
        assert_says(
            &desk.expect(0, &format!("{RUN} ucr")),
            &["give --series-in-rows"],
        );
        assert_says(
            &desk.expect(0, &format!("{RUN} ucr --series-in-rows --keep-missing")),
            &["labels"],
        );
        assert_eq!(datasets(&desk, "name")[3], "Gait/Gait_TRAIN:4");
        assert_eq!(datasets(&desk, "kind")[3], "Gait");
        assert_eq!(datasets(&desk, "values"), Value::from([30, 29, 28, 27]));
        assert_eq!(datasets(&desk, "min"), Value::from([5, 105, 205, 305]));
    }
    let empty_row = ",".repeat(30) + "\n";
    let rows = table(",", ["1", "2", "", "1"]).replacen('\n', &format!("\n{empty_row}"), 1);
    desk.write("saved.csv", format!("Gait{empty_row}{empty_row}{rows}"));
    desk.expect(0, &format!("{RUN} saved.csv --series-in-rows"));
    assert_eq!(datasets(&desk, "name")[3], "saved:4");
    assert_eq!(datasets(&desk, "values"), Value::from([30, 29, 28, 27]));
    desk.write("bare.csv", table(",", ["0.25", "1.5", "2.5", "3.5"]));
    assert_says(
        &desk.expect(0, &format!("{RUN} bare.csv --series-in-rows")),
        &["no class labels"],
    );
    assert_eq!(datasets(&desk, "values")[0], 31);
}

#[test]
fn a_run_records_its_focus_and_its_command_but_not_its_folders() {
    let desk = Desk::new();
    desk.series("wave.txt", 20);
    let line = "all --input wave.txt --codecs lz4,raw --measure size --out out --focus";
    assert_says(&desk.expect(2, &format!("{line} xz")), &["lz4, raw"]);
    assert!(!desk.path("out").exists());
    desk.expect(
        0,
        &format!("{line} lz4 --mirror http://me:secret@127.0.0.1/ --cache=secret"),
    );
    assert!(!desk.read("out/results.json").contains("secret"));
    desk.expect(0, "report out/results.json");
    assert_says(
        &desk.read("out/environment.md"),
        &[&format!("neats {} lz4.", line.replace(" --out out", ""))],
    );
    let environment = &desk.json("out/results.json")["environment"];
    assert_eq!(environment["settings"]["focus"], "lz4");
    assert_eq!(
        environment["uncommitted_changes"].is_boolean(),
        environment["commit"].is_string()
    );
}
