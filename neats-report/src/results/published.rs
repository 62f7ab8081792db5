//! Where a checkout keeps the runs that the project publishes. No command writes there by default.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Under `results` and under `plots`.
pub(super) const FOLDER: &str = "published";

/// The published results of `tier`, from the root of a checkout.
pub fn results_of(tier: &str) -> PathBuf {
    ["results", FOLDER, tier, "results.json"].iter().collect()
}

/// Where a checkout now has the run that release 1 or release 2 kept at `path`.
fn moved(path: &Path) -> Option<PathBuf> {
    let tier = path.parent()?.file_name()?.to_str()?;
    let was_published = path.ends_with("results/sample/results.json")
        || path.ends_with(Path::new(FOLDER).join(tier).join("results.json"));
    let root = path.ancestors().nth(3).filter(|_| was_published)?;
    Some(root.join(results_of(tier)))
}

/// `path`, or the published run where scripts rely on finding that at `path` in a fresh checkout.
pub fn or_stand_in(path: &Path) -> PathBuf {
    let Some(stand_in) = moved(path).filter(|file| !path.exists() && file.exists()) else {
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
