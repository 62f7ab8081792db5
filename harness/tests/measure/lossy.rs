use std::fs;

use serde_json::Value;

use crate::{Desk, assert_says, row, rows};

const RUN: &str = "run --input wave.txt --out out";

#[test]
fn the_default_bound_is_the_smallest_that_beats_lossless() {
    let desk = Desk::new();
    desk.series("wave.txt", 4_000);
    desk.expect(0, &format!("{RUN} --measure size --codecs neats,neats-l"));
    let results = desk.json("out/results.json");
    let lossless = row(&results, "neats");
    let lossy = row(&results, "neats-l");
    assert!(lossy["bytes"].as_u64() < lossless["bytes"].as_u64());
    assert_eq!(lossy["epsilon_source"], "rule");

    let tighter = lossy["epsilon"].as_u64().unwrap() - 1;
    desk.expect(
        0,
        &format!("{RUN} --measure size --codecs neats-l --epsilon {tighter}e-2"),
    );
    let results = desk.json("out/results.json");
    let lossy = row(&results, "neats-l");
    assert_eq!(lossy["epsilon"], tighter);
    assert!(lossy["bytes"].as_u64() >= lossless["bytes"].as_u64());
}

#[test]
fn the_sweep_stays_within_each_bound_and_out_of_the_rows() {
    let desk = Desk::new();
    desk.series("wave.txt", 2_000);
    desk.expect(
        0,
        &format!("{RUN} --measure sweep --codecs pco-l --epsilon 0.29"),
    );
    let results = desk.json("out/results.json");
    assert_eq!(rows(&results).len(), 1);
    assert_eq!(row(&results, "pco-l")["max_error"], 29);
    // Rounding to a grid of 59 leaves errors that are even over -29 to 29.
    let integer = |key: &str| results["datasets"][0][key].as_f64().unwrap();
    let expected = 100.0 * 17.03 / (integer("max") - integer("min"));
    let measured = row(&results, "pco-l")["rmse_percent"].as_f64().unwrap();
    assert!((measured / expected - 1.0).abs() < 0.05, "{measured}");
    let points = results["lossy_sweep"].as_array().unwrap();
    assert_eq!(points.len(), 8);
    for point in points {
        assert_eq!(
            point["max_error"].as_u64().max(point["epsilon"].as_u64()),
            point["epsilon"].as_u64()
        );
    }
    assert!(points[7]["bytes"].as_u64() < points[0]["bytes"].as_u64());
}

#[test]
fn floats_without_a_decimal_scale_need_a_given_bound() {
    let desk = Desk::new();
    let floats = (1..200).flat_map(|x| libm::exp(f64::from(x)).to_le_bytes());
    fs::write(desk.path("growth.f64"), Vec::from_iter(floats)).unwrap();
    let line = "run --input growth.f64 --out out --measure size --codecs neats,tsz,neats-l";
    assert_says(&desk.expect(0, line), &["No lossy codec ran", "--epsilon"]);
    assert_eq!(rows(&desk.json("out/results.json")).len(), 2);
}

#[test]
fn every_lossy_codec_keeps_a_given_bound_on_any_floats() {
    let desk = Desk::new();
    let mut floats = Vec::from_iter((0..3_000).map(|x| libm::sin(f64::from(x) / 70.0)));
    (floats[9], floats[1_700]) = (f64::NEG_INFINITY, -3.0);
    fs::write(desk.path("sine.f64"), bytemuck::cast_slice(&floats)).unwrap();
    let codecs = ["pla", "aa", "neats-l", "neats-compact-l", "pco-l"];
    let line = "run --input sine.f64 --out out --quick --measure sweep,access --epsilon 0.01";
    desk.expect(0, &format!("{line} --codecs {}", codecs.join(",")));
    let results = desk.json("out/results.json");
    let number = |value: &Value, key: &str| value[key].as_f64().unwrap();
    assert!((number(&results["datasets"][0], "float_range") - 4.0).abs() < 1e-4);
    for row in codecs.map(|codec| row(&results, codec)) {
        assert_eq!(number(row, "float_epsilon"), 0.01);
        assert!(
            (0.009..=0.01).contains(&number(row, "float_max_error")),
            "{row}"
        );
        // Errors that are even over the bound have an RMS of 0.0058, which is 0.14 % of the range.
        assert!((0.1..0.2).contains(&number(row, "rmse_percent")), "{row}");
        assert!(number(row, "ratio_percent") < 6.0, "{row}");
    }
    let points = results["lossy_sweep"].as_array().unwrap();
    assert_eq!(points.len(), 5 * codecs.len());
    for point in points {
        let epsilon = number(point, "float_epsilon");
        assert!((epsilon / number(point, "range_percent") - 0.04).abs() < 1e-5);
        assert!(number(point, "float_max_error") <= epsilon);
    }
}

#[test]
fn extreme_and_tiny_series_measure_without_an_error() {
    let desk = Desk::new();
    fs::write(desk.path("one.txt"), "0\n").unwrap();
    let extremes = format!("{}\n{}\n", i64::MIN, i64::MAX);
    fs::write(desk.path("extremes.txt"), extremes.repeat(6)).unwrap();
    let codecs = "--codecs lz4,neats,neats-l,neats-compact-l";
    desk.expect(
        0,
        &format!("all --quick --input one.txt --input extremes.txt {codecs}"),
    );
}
