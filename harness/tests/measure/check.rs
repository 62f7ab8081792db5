use std::fs;

use serde_json::{Value, json};

use crate::{Desk, assert_says, row, rows};

const BASELINE: &str = "results/baseline.json";

fn edit_baseline(desk: &Desk, edit: impl FnOnce(&mut Value)) {
    let mut baseline = desk.json(BASELINE);
    edit(&mut baseline);
    fs::write(desk.path(BASELINE), baseline.to_string()).unwrap();
}

#[test]
fn a_worsened_codec_fails_and_a_better_one_is_reported() {
    if testkit::program(&["cc"]).is_none() {
        return;
    }
    let desk = Desk::new();
    let check = "check --datasets syn-walk --plugin faulty.so --codecs copy,lz4";
    desk.build_plugin(10);
    assert_says(&desk.expect(1, check), &["--update"]);
    desk.expect(0, &format!("{check} --update"));
    assert_says(&desk.expect(0, check), &["Compared 2 sizes"]);

    // A block takes 32,768 bytes, so the default tolerance is about 33 of padding.
    desk.build_plugin(35);
    desk.expect(0, check);
    desk.build_plugin(50);
    assert_says(&desk.expect(1, check), &["syn-walk copy", "+0.12 % grew"]);
    desk.expect(0, &format!("{check} --tolerance 0.2"));
    desk.build_plugin(0);
    assert_says(&desk.expect(0, check), &["shrank"]);

    let before = desk.json(BASELINE);
    let crashing = format!("{check},copy:fault=1");
    assert_says(&desk.expect(1, &crashing), &["failed", "crashed"]);
    desk.expect(1, &format!("{crashing} --update"));
    assert_eq!(desk.json(BASELINE), before);
}

#[test]
fn what_cannot_be_had_is_skipped_by_name_and_what_is_gone_fails() {
    let desk = Desk::new();
    let add = |dataset: &str| {
        let row = json!({"dataset": dataset, "codec": "raw", "values": 1, "bytes": 8});
        edit_baseline(&desk, |baseline| {
            baseline["rows"].as_array_mut().unwrap().push(row)
        });
    };
    desk.expect(0, "check --codecs raw --update");
    add("BM");
    assert_says(
        &desk.expect(0, "check --codecs raw"),
        &["cannot be had: BM"],
    );
    let printed = desk.printed("check --codecs raw");
    assert_says(
        printed.lines().last().unwrap(),
        &["Skipped 1 of the baseline's"],
    );
    assert_says(
        &desk.expect(1, "check --codecs raw --strict"),
        &["could not be measured: BM"],
    );
    desk.expect(1, "check --codecs raw --strict --update");
    desk.expect(0, "check --codecs raw --strict --tier synthetic");
    add("retired");
    assert_says(
        &desk.expect(1, "check --codecs raw"),
        &["retired raw", "missing"],
    );

    desk.expect(0, "check --codecs raw --update");
    let baseline = desk.json(BASELINE);
    let has = |dataset: &str| rows(&baseline).iter().any(|row| row["dataset"] == dataset);
    assert!(has("BM") && !has("retired"));
    assert_says(
        &desk.expect(1, "check --codecs lz4"),
        &["none of the sizes"],
    );
}

#[test]
fn lossy_sizes_are_checked_at_the_baselines_bound_and_on_its_series() {
    let desk = Desk::new();
    let check = "check --datasets syn-walk --codecs pco-l";
    let line = "run --tier synthetic --datasets syn-walk --codecs pco-l --measure size";
    desk.expect(0, &format!("{line} --epsilon 5 --out results"));
    fs::rename(desk.path("results/results.json"), desk.path(BASELINE)).unwrap();
    assert_says(
        &desk.expect(0, check),
        &["Regressions: 0. Improvements: 0."],
    );

    edit_baseline(&desk, |baseline| {
        baseline["datasets"][0]["checksum"] = json!(1)
    });
    assert_says(&desk.expect(1, check), &["series changed"]);
    desk.expect(0, &format!("{check} --update"));
    assert_eq!(row(&desk.json(BASELINE), "pco-l")["epsilon"], 5_000);
}

#[test]
fn an_update_never_erases_a_runs_timings() {
    let desk = Desk::new();
    let cell = "--tier synthetic --datasets syn-walk --codecs raw";
    desk.expect(0, &format!("run {cell} --quick --measure access --out run"));
    let before = desk.json("run/results.json");
    let check = format!("check {cell} --baseline run/results.json");
    desk.expect(0, &check);
    assert_says(&desk.expect(1, &format!("{check} --update")), &["timings"]);
    assert_eq!(desk.json("run/results.json"), before);
}

#[test]
fn a_changed_input_is_told_from_a_changed_codec() {
    if testkit::program(&["cc"]).is_none() {
        return;
    }
    let desk = Desk::new();
    desk.write("d/b.csv", "p,q\n1,2\n");
    desk.write("d/a/x.csv", "1.5\n2.5\n");
    desk.build_plugin(0);
    let check = "check --plugin faulty.so --input d --baseline sizes.json";
    desk.expect(0, &format!("{check} --codecs copy --update"));
    let before = desk.read("sizes.json");
    let rows = Vec::from_iter(
        before
            .lines()
            .filter_map(|line| line.strip_prefix(r#"  {"dataset":"#)),
    );
    assert!(rows.len() == 3 && rows.is_sorted() && rows[0].starts_with(r#""a/x","codec":"copy""#));
    // The plugin's codecs and no others are the default, and one of them is faulty.
    let by_default = desk.expect(1, check);
    assert!(by_default.contains("loose") && !by_default.contains("zstd"));

    let verdicts = |code| {
        let printed = desk.printed_with(code, &format!("{check} --codecs copy --format json"));
        let json: Value = serde_json::from_str(&printed).unwrap();
        assert_eq!(json["ok"], code == 0);
        Value::from_iter(crate::rows(&json).iter().map(|row| row["verdict"].clone()))
    };
    assert_eq!(verdicts(0), json!(["same", "same", "same"]));
    // The same integers, at another scale.
    desk.write("d/a/x.csv", "15\n25\n");
    assert_says(
        &desk.expect(1, &format!("{check} --codecs copy")),
        &["data has changed", "a/x", "not the baseline's"],
    );
    desk.build_plugin(5);
    assert_eq!(verdicts(1), json!(["series changed", "grew", "grew"]));
    desk.write("d/b.csv", "");
    assert_eq!(
        verdicts(1),
        json!(["series changed", "unavailable", "unavailable"])
    );
    assert_says(
        &desk.expect(1, &format!("{check} --update")),
        &["b.csv", "unchanged"],
    );
    assert_eq!(desk.read("sizes.json"), before);
}

#[test]
fn a_damaged_or_foreign_baseline_is_named_and_kept() {
    let desk = Desk::new();
    for text in [
        "",
        "<<<<<<< HEAD",
        "[1]",
        r#"{"name": "x"}"#,
        r#"{"schema": 1, "rows": 5}"#,
    ] {
        desk.write("other.json", text);
        for option in ["", "--update"] {
            let printed = desk.expect(
                1,
                &format!("check --codecs raw --baseline other.json {option}"),
            );
            assert_says(&printed, &["other.json", "damaged or is another file"]);
        }
        assert_eq!(desk.read("other.json"), text);
    }
}
