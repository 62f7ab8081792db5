//! Many short series.

use std::fs;

use crate::{Desk, assert_says, row, rows};

#[test]
fn a_row_totals_the_files_that_its_pieces_would_be() {
    let desk = Desk::new();
    let values = Vec::from_iter((0..250_i32).map(|x| x * x % 1009));
    fs::write(
        desk.path("a.i32"),
        Vec::from_iter(values.iter().flat_map(|x| x.to_le_bytes())),
    )
    .unwrap();
    let line = "all --input a.i32 --quick --pieces 100 --epsilon 3 --out cut --codecs neats-compact,zstd,pco-whole,pco-l";
    assert_says(&desk.expect(0, line), &["pieces of 100 values"]);
    let cut = desk.json("cut/results.json");
    assert_eq!(cut["datasets"][0]["piece_values"], 100);
    for row in rows(&cut) {
        assert_eq!(row["values"], 250);
        assert!(
            row["decompress_mbps"].is_f64() && row["open_ns"].is_f64(),
            "{row}"
        );
    }

    let mut total = 0;
    for piece in values.chunks(100) {
        desk.write(
            "piece.txt",
            String::from_iter(piece.iter().map(|x| format!("{x}\n"))),
        );
        desk.expect(0, "compress piece.txt -f -o piece.neats");
        desk.expect(0, "decompress piece.neats -f -o piece.i32");
        desk.expect(0, "compress piece.i32 -f -o piece.neats");
        total += fs::metadata(desk.path("piece.neats")).unwrap().len();
    }
    assert_eq!(row(&cut, "neats-compact")["bytes"], total);
}

#[test]
fn runs_in_other_pieces_are_neither_compared_nor_merged() {
    let desk = Desk::new();
    desk.series("a.txt", 500);
    desk.expect(
        0,
        "run --input a.txt --measure size --codecs lz4 --out whole",
    );
    desk.expect(
        0,
        "run --input a.txt --measure size --codecs lz4 --pieces 7 --out cut",
    );
    let both = "whole/results.json cut/results.json";
    assert_says(
        &desk.expect(1, &format!("report {both} --out merged")),
        &["differ in --pieces"],
    );
    assert_says(
        &desk.expect(1, &format!("diff {both} --fail-on size=1000")),
        &["nothing to compare"],
    );
    desk.expect(2, "run --input a.txt --pieces 0");
}
