//! Real datasets, which tests take from the user's cache or mirror and never download.

use std::env;
use std::path::{Path, PathBuf};

use crate::needs::skip;

/// GeoLife may not be redistributed, so no mirror or CI cache is expected to hold these.
pub const UNSHARED_DATASETS: [&str; 2] = ["LAT", "LON"];

/// The folder that `NEATS_MIRROR` or `NEATS_CACHE` names, if it is set and is no URL.
///
/// A relative one counts from the workspace's root, and not from where Cargo starts each test.
pub fn data_setting(variable: &str) -> Option<PathBuf> {
    let value = env::var(variable).ok();
    let folder = value.filter(|value| !value.is_empty() && !value.contains("://"))?;
    Some(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("..")
            .join(folder),
    )
}

/// Whether a test can go on, given the name and the reason of each dataset of `tier` that could
/// not be had. If not, this calls [`skip`].
///
/// # Panics
///
/// If a dataset was there but could not be read, which is a failure and no cause to skip.
#[track_caller]
pub fn has_datasets<'a>(tier: &str, absent: impl IntoIterator<Item = (&'a str, &'a str)>) -> bool {
    let mut lacking = false;
    for (name, reason) in absent {
        assert!(
            reason.starts_with("not in a mirror folder or the cache"),
            "{name}: {reason}"
        );
        lacking |= !UNSHARED_DATASETS.contains(&name);
    }
    if lacking {
        let fetch = format!("cargo run --release -p harness -- fetch --tier {tier}");
        skip("datasets", &format!("run `{fetch}`, or set NEATS_MIRROR"));
    }
    !lacking
}
