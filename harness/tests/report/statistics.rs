//! Intervals and tests, against SciPy's.

use serde_json::json;

use crate::{Folder, fixture};

const CODECS: [fixture::Codec; 4] = [
    ("mine", "plugin", [20.0, 100.0, 900.0, 50.0]),
    ("near", "other", [21.0, 95.0, 1000.0, 48.0]),
    ("far", "other", [40.0, 10.0, 2000.0, 90.0]),
    ("tied", "other", [20.0, 100.0, 800.0, 0.0]),
];

/// `tied` has the size of `mine` on every third series.
fn report(series: usize) -> Folder {
    let mut results = fixture::noisy(series, &CODECS);
    for on_one in fixture::rows(&mut results)
        .chunks_mut(CODECS.len())
        .step_by(3)
    {
        on_one[3]["ratio_percent"] = on_one[0]["ratio_percent"].clone();
    }
    results["environment"]["seed"] = json!(7);
    Folder::with_report(&results)
}

#[test]
fn every_figure_is_scipy_s() {
    let Some(mut python) = testkit::python_with_scipy() else {
        return;
    };
    // Each is past one more of the limits up to which p is counted out.
    let folders = [9, 20, 60].map(report);
    python.args(["-c", include_str!("statistics_by_scipy.py")]);
    let output = python
        .args(folders.each_ref().map(|folder| folder.path("out")))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert_eq!(
        String::from_utf8_lossy(&output.stdout).trim(),
        "33 comparisons"
    );
}

#[test]
fn the_same_seed_gives_the_same_intervals_and_a_clear_lead_is_called() {
    let [first, second] = [9, 9].map(report);
    let page = first.read("out/statistics.md");
    assert_eq!(page, second.read("out/statistics.md"));
    let against_far = Vec::from_iter(page.lines().filter(|line| line.starts_with("| far |")));
    assert!(
        against_far[0].ends_with("| 9 | 0 | 0 | 0.0039 | 0.0117 | better |"),
        "{page}"
    );
    assert!(
        against_far[2].ends_with("| 0 | 0 | 9 | 0.0039 | 0.0117 | worse |"),
        "{page}"
    );
    assert!(first.plot_has("ranks", "far (4.00)") && first.plot_has("ranks", "CD = 1.56"));
}

#[test]
fn too_few_datasets_are_said_to_be() {
    let few = report(5);
    let page = few.read("out/statistics.md");
    assert!(page.contains("too few datasets") && !page.contains("| p |") && !page.contains("95 %"));
    assert!(page.contains("| 5 | 0 | 0 |") && !few.read("out/plots/ranks.svg").contains("CD"));
    assert!(
        report(6)
            .read("out/statistics.md")
            .contains("too few datasets for 3 tests")
    );
}
