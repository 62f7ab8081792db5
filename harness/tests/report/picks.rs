//! Which codec a user is told to pick.

use crate::{Folder, fixture};

fn picks(folder: &Folder, series: &str) -> [String; 3] {
    ["For size", "For scans", "For lookups"].map(|purpose| folder.cell("picks", &[series], purpose))
}

#[test]
fn each_series_has_its_picks_and_a_codec_that_does_not_compress_is_none() {
    let codecs = [
        "raw",
        "pco-whole",
        "fastlanes",
        "dac",
        "neats-compact",
        "pco-l",
    ];
    let mut results = fixture::with_origin(fixture::only(&codecs), "user");
    fixture::row_of(&mut results, "BP", "fastlanes")["ratio_percent"] = 99.into();
    fixture::fail(&mut results, "BP", "pco-whole", "crashed");
    let folder = Folder::new();
    assert!(folder.report(&results).contains("Which codec to pick"));
    assert_eq!(picks(&folder, "IT"), ["pco-whole", "fastlanes", "dac"]);
    assert_eq!(
        picks(&folder, "BP"),
        ["neats-compact", "neats-compact", "dac"]
    );
}

#[test]
fn a_run_of_sizes_picks_for_size_alone_and_public_data_gets_no_picks() {
    let mut results = fixture::only(&["xz", "lz4"]);
    let folder = Folder::new();
    assert!(!folder.report(&results).contains("to pick"));
    for row in fixture::rows(&mut results) {
        (row["decompress_mbps"], row["access_ns"]) = (().into(), ().into());
    }
    let summary = folder.report(&fixture::with_origin(results, "user"));
    assert!(summary.contains("For size") && !summary.contains("For scans"));
}
