use std::fs;

use serde_json::{Value, json};

use crate::{Desk, assert_says};

const GOLDEN: &str = include_str!("../../../neats-report/src/results/golden-schema-1.json");

/// Compares the golden results with a changed copy.
fn diff(code: i32, change: impl FnOnce(&mut Value)) -> String {
    let desk = Desk::new();
    let mut new = serde_json::from_str(GOLDEN).unwrap();
    change(&mut new);
    fs::write(desk.path("old.json"), GOLDEN).unwrap();
    fs::write(desk.path("new.json"), new.to_string()).unwrap();
    desk.expect(code, "diff old.json new.json")
}

#[test]
fn only_changes_beyond_the_spread_are_called() {
    let printed = diff(0, |new| {
        new["rows"][1]["bytes"] = json!(41);
        new["rows"][1]["decompress_mbps"] = json!(2_050.0);
        new["rows"][1]["access_ns"] = json!(33.0);
    });
    let called = [
        "+2.50 % – larger",
        "+10.00 % 4.2 % slower",
        "1 of 1 sizes and 1 of",
    ];
    assert_says(&printed, &called);
    assert_says(&printed, &["xz fails in the new run"]);
    assert!(!printed.contains("faster") && !printed.contains("Warning"));
}

#[test]
fn another_machine_is_a_warning() {
    let printed = diff(0, |new| new["environment"]["cpu"] = json!("Another CPU"));
    assert_says(&printed, &["machines differ", "Another CPU"]);
}

#[test]
fn as_many_target_features_but_others_are_a_warning() {
    let printed = diff(0, |new| {
        new["environment"]["target_features"][0] = json!("another");
    });
    assert_says(&printed, &["builds differ in target features"]);
}

#[test]
fn unlike_cells_and_newer_files_are_not_compared() {
    let other_bound = diff(0, |new| new["rows"][1]["epsilon"] = json!(3));
    assert_says(&other_bound, &["ε went from 2 to 3"]);
    let newer = diff(1, |new| new["schema"] = json!(2));
    assert_says(&newer, &["new.json", "schema 2"]);
}
