//! `neats all`: fetch, run and report in one go.

use std::env;
use std::io::{self, Write};

use anyhow::Result;

use super::run::{self, Finished};
use crate::whole_file;
use neats_report::results::published;

#[derive(clap::Args)]
#[group(id = "all")]
pub struct Args {
    /// The codec that the report is about [default: a plugin's only codec, or ours]
    #[arg(long, value_name = "CODEC", help_heading = "Codecs")]
    focus: Option<String>,

    #[command(flatten)]
    run: run::Args,
}

pub fn run(args: Args) -> Result<()> {
    let finished = args.run.measure(args.focus.as_deref())?;
    let signpost = neats_report::write(&finished.results, &finished.folders, whole_file::write)?;
    let comparison = how_to_compare(&finished).unwrap_or_default();
    let conclusion = finished.conclude();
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
