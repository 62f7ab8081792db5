//! Where a checkout keeps the runs that the project publishes. No command writes there by default.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The published results of `tier`, from the root of a checkout.
pub fn results_of(tier: &str) -> PathBuf {
    ["published", tier, "results.json"].iter().collect()
}

/// `path`, or the published run where `path` is the sample tier's results and no run has written
/// them yet. Scripts rely on finding that file in a fresh checkout.
pub fn or_stand_in(path: &Path) -> PathBuf {
    let is_awaited = path.ends_with("results/sample/results.json") && !path.exists();
    let root = path.ancestors().nth(3).filter(|_| is_awaited);
    let stand_in = root.map(|root| root.join(results_of("sample")));
    let Some(stand_in) = stand_in.filter(|file| file.exists()) else {
        return path.into();
    };
    let absent = path.display();
    let used = stand_in.display();
    let _ = writeln!(
        io::stderr(),
        "No run has written {absent}, so the published run stands in: {used}"
    );
    stand_in
}
