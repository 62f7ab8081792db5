//! `neats all`: fetch, run and report in one go.

use std::env;
use std::io::{self, Write};

use anyhow::Result;

pub use super::run::Args;
use super::run::Finished;
use crate::whole_file;
use neats_report::results::published;

pub fn run(args: Args) -> Result<()> {
    let finished = args.measure()?;
    let signpost = neats_report::write(&finished.results, &finished.folders, whole_file::write)?;
    let conclusion = finished.conclude();
    let comparison = how_to_compare(&finished).unwrap_or_default();
    let _ = writeln!(io::stderr(), "\n{signpost}{comparison}");
    conclusion
}

/// None unless a run of the same tier is published in the current folder.
fn how_to_compare(finished: &Finished) -> Option<String> {
    let tier = finished.results.environment.settings.tier.as_deref()?;
    let published = published::results_of(tier);
    // Whoever came through `cargo run` may have no `neats` on their path.
    let program = match env::var_os("CARGO_MANIFEST_DIR") {
        Some(_) => "cargo run --release -p harness --",
        None => "neats",
    };
    published.exists().then(|| {
        format!(
            "\nTo compare this run with the published one:\n  {program} diff {} {}",
            published.display(),
            quoted(&finished.folders.results().display().to_string())
        )
    })
}

fn quoted(path: &str) -> String {
    if path.contains(char::is_whitespace) {
        format!("\"{path}\"")
    } else {
        path.into()
    }
}
