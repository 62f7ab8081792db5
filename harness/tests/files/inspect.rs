//! `inspect --json`

use serde_json::{Value, json};

use crate::folder::{Folder, lines, long_series};

const LOG: &str = "t,\"a\"\"b\",n\n2024-03-02T00:00:00.000000001Z,1.5,\n2024-03-01T00:00:00Z,2,7\n";

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn keys(object: &Value) -> String {
    let mut keys = Vec::from_iter(object.as_object().unwrap().keys().cloned());
    keys.sort();
    keys.join(" ")
}

fn total(object: &Value) -> Value {
    let amounts = object.as_object().unwrap().values();
    json!(amounts.map(|amount| amount.as_u64().unwrap()).sum::<u64>())
}

#[test]
fn a_series_is_one_column_that_accounts_for_every_byte() {
    let folder = Folder::with_text(&lines("1.25 NaN 3"));
    let facts = parsed(&folder.ok("inspect a.neats --json --pages"));
    let size = folder.read("a.neats").len();
    let column = &facts["columns"][0];
    let expected = json!({
        "kind": "series", "version": 2, "rows": 3, "bytes": size, "time": null,
        "columns": [{
            "name": "value", "type": "decimal", "layout": "compact", "max_error": null,
            "nulls": null, "bytes": size, "page_count": 1,
            "codings": {"multiples of 1e-2": 2}, "exceptions": 1,
            "components": column["components"], "damage": [],
            "pages": [{
                "number": 0, "rows": [0, 3], "bytes": column["pages"][0]["bytes"],
                "coding": "multiples of 1e-2", "exceptions": 1,
            }],
        }],
    });
    assert_eq!(facts, expected);
    assert_eq!(total(&column["components"]), size);
}

#[test]
fn a_file_of_version_1_has_the_same_shape() {
    let folder = Folder::with_text("1\n");
    let old = include_bytes!("../../../neats-core/tests/golden/v1/paper-u8.neats");
    folder.write("old.neats", old);
    let [new, facts] =
        ["a", "old"].map(|name| parsed(&folder.ok(&format!("inspect {name}.neats --json"))));
    let column = &facts["columns"][0];
    assert_eq!(keys(&facts), keys(&new));
    assert_eq!(keys(column), keys(&new["columns"][0]));
    assert_eq!(column.get("pages"), None);
    assert_eq!(
        json!([facts["version"], column["type"], column["layout"]]),
        json!([1, "u8", "paper"])
    );
    assert_eq!(
        facts["rows"],
        folder.ok("decompress old.neats").lines().count()
    );
    assert_eq!(total(&column["components"]), old.len());
}

#[test]
fn a_table_keeps_its_times_and_bounds_exact() {
    let bound = "0.10000000000000000001";
    let folder = Folder::with_table(LOG, &format!("--time t --max-error 2={bound}"));
    let mut facts = parsed(&folder.ok("inspect a.neats --json"));
    assert_eq!(json!([facts["kind"], facts["rows"]]), json!(["table", 2]));
    let time = json!({
        "column": "t", "order": "newest first",
        "earliest": "2024-03-01T00:00:00Z", "latest": "2024-03-02T00:00:00.000000001Z",
    });
    assert_eq!(facts["time"], time);
    let columns = facts["columns"].as_array().unwrap().iter().map(|column| {
        assert_eq!(total(&column["components"]), column["bytes"]);
        json!([
            column["name"],
            column["type"],
            column["max_error"],
            column["nulls"]
        ])
    });
    let expected = [
        json!(["t", "time(ns, UTC)", null, 0]),
        json!(["a\"b", "decimal", bound, 0]),
        json!(["n", "decimal", null, 1]),
    ];
    assert_eq!(Vec::from_iter(columns), expected);

    facts["columns"] = json!([facts["columns"][2]]);
    assert_eq!(
        parsed(&folder.ok("inspect a.neats --json --column N")),
        facts
    );
}

#[test]
fn damage_is_listed_and_fails() {
    let folder = Folder::with_values(&long_series());
    let facts = parsed(&folder.ok("inspect a.neats --json --pages"));
    let end = facts["columns"][0]["pages"][2]["bytes"][1]
        .as_u64()
        .unwrap();
    let mut bytes = folder.read("a.neats");
    bytes[end as usize - 1] ^= 1;
    folder.write("a.neats", bytes);
    let facts = parsed(&folder.fails("inspect a.neats --json --pages", 1, "damage in 1 of 9"));
    let column = &facts["columns"][0];
    assert_eq!(
        column["damage"],
        json!(["page 2 (values 262144..393216) is damaged"])
    );
    assert_eq!(column["pages"][2]["number"], 3);
}
