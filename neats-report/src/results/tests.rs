use serde_json::Value;

use super::*;

const GOLDEN: &str = include_str!("golden-schema-1.json");

fn golden() -> Results {
    Results::from_json(GOLDEN).unwrap()
}

fn merge(first: Results, second: Results) -> Result<Results> {
    Results::merge(vec![("a.json".into(), first), ("b.json".into(), second)])
}

/// Whether `newer` has every field of `older`, with the same value.
fn keeps(newer: &Value, older: &Value) -> bool {
    match (newer, older) {
        (Value::Object(newer), Value::Object(older)) => older
            .iter()
            .all(|(key, old)| newer.get(key).is_some_and(|new| keeps(new, old))),
        (Value::Array(newer), Value::Array(older)) => {
            newer.len() == older.len() && newer.iter().zip(older).all(|(new, old)| keeps(new, old))
        }
        _ => newer == older,
    }
}

#[test]
fn every_field_of_schema_1_is_read_and_written_back() {
    let written: Value = serde_json::from_str(&golden().to_json().unwrap()).unwrap();
    assert!(keeps(&written, &serde_json::from_str(GOLDEN).unwrap()));
}

#[test]
fn a_newer_schema_is_refused_by_name() {
    let error = Results::from_json(r#"{"schema": 2, "rows": 5}"#).unwrap_err();
    assert!(error.to_string().contains("schema 2"), "{error}");
}

#[test]
fn later_additions_to_schema_1_are_tolerated() {
    let later = GOLDEN
        .replace("\"notes\"", "\"energy\": 1, \"notes\"")
        .replace("general-purpose", "neural")
        .replace("\"sweep\"", "\"energy\"");
    assert_eq!(
        Results::from_json(&later).unwrap().codecs[0].family,
        Family::Other
    );
}

#[test]
fn shards_merge_into_the_whole_in_either_order() {
    let shard = |index: u16| {
        let mut part = golden();
        part.environment.settings.shard = Some(Shard { index, count: 2 });
        part.rows.remove(usize::from(index) - 1);
        part
    };
    assert!(shard(1).warnings()[0].contains("lacks 2"));
    for (first, second) in [(1, 2), (2, 1)] {
        let merged = merge(shard(first), shard(second)).unwrap();
        assert_eq!(merged.rows, golden().rows);
        assert_eq!(merged.lossy_sweep, golden().lossy_sweep);
        assert_eq!(merged.warnings(), [""; 0]);
    }
}

#[test]
fn every_conflict_is_named() {
    let mut other = golden();
    other.datasets[0].checksum += 1;
    other.codecs[0].version = "5.8".into();
    other.rows[1].bytes = Some(41);
    other.rows[1].epsilon = Some(3);
    let message = merge(golden(), other).unwrap_err().to_string();
    for part in ["b.json", "different series", "5.8", "40 and 41", "2 and 3"] {
        assert!(message.contains(part), "{part} is not in: {message}");
    }
}

#[test]
fn timings_of_two_cpus_carry_a_warning() {
    let mut other = golden();
    other.rows[1].codec = "pla".into();
    other.rows[1].cpu = Some("Another CPU".into());
    let warnings = merge(golden(), other).unwrap().warnings();
    assert!(warnings[0].contains("Another CPU; Example CPU"));
}

#[test]
fn a_cpu_that_only_the_environment_names_is_not_lost() {
    let other = GOLDEN
        .replace("\"cpu\": \"Example CPU\", \"error\"", "\"error\"")
        .replace("Example CPU", "Another CPU");
    let other = Results::from_json(&other).unwrap();
    assert_eq!(other.rows[1].cpu.as_deref(), Some("Another CPU"));
    assert_eq!(merge(golden(), other).unwrap().timing_cpus().len(), 2);
}

#[test]
fn a_busy_machine_carries_a_warning() {
    let mut results = golden();
    results.rows[1].waiting_percent = Some(50.0);
    assert!(results.warnings()[0].contains("held up 1 of 1"));
}

#[test]
fn a_repeated_cell_keeps_its_figures_and_is_noted() {
    let mut failed = golden();
    failed.rows[1] = Row {
        codec: "neats-l".into(),
        ..failed.rows[0].clone()
    };
    for merged in [merge(golden(), failed.clone()), merge(failed, golden())] {
        let merged = merged.unwrap();
        assert_eq!(merged.rows, golden().rows);
        assert!(merged.warnings()[0].contains("neats-l on made-up"));
    }
}

#[test]
fn shards_count_from_one() {
    assert_eq!("2/8".parse(), Ok(Shard { index: 2, count: 8 }));
    for bad in ["0/8", "9/8", "1/0", "3", "a/b", "-1/2"] {
        assert!(bad.parse::<Shard>().is_err(), "{bad}");
    }
}
