//! Series grouped by kind, and those that do not fit in cache.

use crate::{Folder, fixture};

#[test]
fn each_kind_has_its_own_mean_and_its_series_stand_together() {
    let codecs = [
        "raw",
        "pco-whole",
        "pco-paged",
        "neats-compact",
        "neats-compact-small",
    ];
    let folder = Folder::with_report(&fixture::diverse(fixture::only(&codecs)));
    folder.assert_figure(
        "kinds-ratio",
        &["pco-whole"],
        "gauge",
        11.0 * 0.5_f64.sqrt(),
    );
    folder.assert_figure("kinds", &["audio", "1"], "neats-compact", 25.0);
    folder.assert_figure("kinds", &["All", "3"], "neats-compact-small", 11.5);
    assert_eq!(
        folder.cell("kinds", &["audio"], "Smallest rival with access"),
        "pco-paged"
    );
    assert_eq!(
        folder.cell("kinds", &["audio"], "Smallest rival of all"),
        "pco-whole"
    );
    assert!(
        folder
            .read("out/lossless.md")
            .contains("| IT | BP | WD† | BT |")
    );

    folder.report(&fixture::only(&codecs));
    assert!(folder.outputs().iter().all(|name| !name.contains("kinds")));
}

#[test]
fn an_ablation_over_two_tiers_shows_the_kind_that_an_ingredient_serves() {
    let variant = "neats-compact:without=runs";
    let codecs = ["neats-compact", variant].map(|name| (name, "compact", [10.0; 4]));
    let mut diverse = fixture::diverse(fixture::results(&[("held", 9_000, 1.0)], &codecs));
    fixture::row_of(&mut diverse, "held", variant)["ratio_percent"] = 160.into();
    let folder = Folder::new();
    folder.write("a.json", fixture::results(fixture::DATASETS, &codecs));
    folder.write("b.json", diverse);
    folder.succeed(&["a.json", "b.json", "--out", "out"]);
    folder.assert_figure("variants", &[variant], "Size", 2.0);
    assert_eq!(
        folder.cell("variants", &[variant], "Size moves most on"),
        "held: 16.0×"
    );
    folder.assert_figure("variants-kinds", &[variant], "gauge", 16.0);
    folder.assert_figure("variants-kinds", &[variant], "the paper's", 1.0);
}

#[test]
fn only_long_series_are_in_the_out_of_cache_table() {
    let datasets = [("short", 5_000_000, 1.0), ("long", 100_000_000, 2.0)];
    let folder = Folder::with_report(&fixture::results(&datasets, &fixture::EVERY_CODEC[..3]));
    folder.assert_figure("out-of-cache", &["xz", "long"], "Latency (ns)", 195e3);
    assert!(
        !folder
            .read("out/table-out-of-cache.csv")
            .contains(",short,")
    );
    assert!(
        folder
            .read("out/out-of-cache.md")
            .contains("long has 100,000,000 values")
    );
}
