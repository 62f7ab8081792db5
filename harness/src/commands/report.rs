//! `neats report`: tables, plots and the page from result files.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::report;
use crate::results::Results;

const RESULTS_FILE: &str = "results.json";

#[derive(clap::Args)]
pub struct Args {
    /// Result files to merge, such as the shards of one run
    #[arg(required = true, value_name = "RESULTS.json")]
    files: Vec<PathBuf>,

    /// Write DIR/results.json, the tables beside it, and DIR/plots/
    ///
    /// Without it, the report on a single file called results.json is written beside that file,
    /// and any other goes to results/local/ and plots/local/.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Also rewrite the headline figures in this Markdown file
    ///
    /// They go between the comments <!-- figures:start --> and <!-- figures:end -->.
    #[arg(long, value_name = "FILE")]
    readme: Option<PathBuf>,

    /// Rewrite the block of that name instead, for a file that shows several runs
    ///
    /// It lies between <!-- figures:NAME:start --> and <!-- figures:NAME:end -->.
    #[arg(long, value_name = "NAME", requires = "readme")]
    figures: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let parts = args
        .files
        .iter()
        .map(|path| Ok((path.display().to_string(), Results::read(path)?)));
    let results = Results::merge(parts.collect::<Result<_>>()?)?;
    // A README that cannot take the figures is found before anything is written.
    let readme = args.readme.as_deref().map(|path| {
        let rewrite = || {
            report::readme::with_figures(
                &fs::read_to_string(path)?,
                args.figures.as_deref(),
                &results,
            )
        };
        let text = rewrite().with_context(|| format!("cannot put figures in {}", path.display()));
        text.map(|text| (path, text))
    });
    let readme = readme.transpose()?;

    let (tables, plots) = folders(&args);
    report::write(&results, &tables, &plots)?;
    let saved = tables.join(RESULTS_FILE);
    if !matches!(args.files.as_slice(), [only] if is_same_file(only, &saved)) {
        report::replace(&saved, &results.to_json()?)?;
    }
    if let Some((path, text)) = readme {
        report::replace(path, &text)?;
    }
    writeln!(
        io::stderr(),
        "Wrote {} and the plots in {}",
        tables.join("report.html").display(),
        plots.display()
    )?;
    Ok(write!(io::stdout(), "{}", report::summary(&results))?)
}

/// Where the tables and the plots go.
fn folders(args: &Args) -> (PathBuf, PathBuf) {
    match (&args.out, args.files.as_slice()) {
        (Some(out), _) => (out.clone(), out.join("plots")),
        (None, [only]) if only.ends_with(RESULTS_FILE) => {
            let parent = only
                .parent()
                .filter(|parent| !parent.as_os_str().is_empty());
            let tables = parent.unwrap_or(Path::new("."));
            (tables.into(), plots_of(tables))
        }
        (None, _) => ("results/local".into(), "plots/local".into()),
    }
}

/// The folders that a run writes without `--out` have their twins under `plots`.
fn plots_of(tables: &Path) -> PathBuf {
    let own = tables.join("plots");
    let whole = tables.canonicalize().unwrap_or(tables.into());
    let twin = whole.ancestors().find_map(|results| {
        let name = whole.strip_prefix(results).ok()?;
        let is_default = ["sample", "diverse", "large", "full", "local"]
            .iter()
            .any(|tier| name.starts_with(tier));
        (results.ends_with("results") && is_default)
            .then(|| results.with_file_name("plots").join(name))
    });
    twin.filter(|_| !own.is_dir()).unwrap_or(own)
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
