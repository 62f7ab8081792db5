//! Runs of many series.

use std::fs;

use crate::{Folder, fixture};

#[test]
fn what_is_read_has_a_line_for_each_folder_and_the_csv_files_every_series() {
    let codecs = [1, 3, 24, 30].map(|at| fixture::EVERY_CODEC[at]);
    let mut results = fixture::noisy(300, &codecs);
    // A folder of short series has a line too, though the overall means leave it out.
    for dataset in &mut results["datasets"].as_array_mut().unwrap()[250..] {
        dataset["values"] = 100.into();
    }
    for (at, size) in (0..50).zip([10, 40].into_iter().cycle()) {
        fixture::row_of(&mut results, &format!("site-0/meter-{at}"), "xz")["ratio_percent"] =
            size.into();
    }
    let folder = Folder::new();
    assert!(folder.report(&results).lines().count() < 60);
    let lossless = folder.read("out/lossless.md");
    assert!(
        lossless.contains("| site-0 (50 series) | 20.00 |")
            && lossless.contains("| site-5 (50 series) |")
    );
    for name in folder.outputs().iter().filter(|name| name.ends_with(".md")) {
        let text = folder.read(name);
        assert!(
            text.lines().count() < 300 && text.lines().all(|line| line.len() < 2_000),
            "{name}"
        );
    }
    folder.assert_figure("ratio", &["xz"], "site-0/meter-49", 40.0);
    assert_eq!(folder.read("out/table-datasets.csv").lines().count(), 301);
    assert_eq!(
        fs::read_dir(folder.path("out/plots/datasets"))
            .unwrap()
            .count(),
        6
    );

    folder.report_with(&results, &["--datasets", "site-0"]);
    folder.assert_figure("summary", &["xz"], "Size (% of raw)", 20.0);
}
