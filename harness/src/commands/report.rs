//! `neats report`: tables, plots and the page from result files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueHint;

use crate::whole_file;
use neats_files::usage::Usage;
use neats_report::results::{Folders, Results};
use neats_report::{Readme, Selection};

#[derive(clap::Args)]
pub struct Args {
    /// Result files to merge, such as the shards of one run
    #[arg(required = true, value_name = "RESULTS.json", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// Write DIR/results.json, the tables beside it, and DIR/plots/
    ///
    /// Without it, the report on a single file called results.json is written beside that file,
    /// and any other goes to results/local/ and plots/local/.
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    out: Option<PathBuf>,

    /// Also rewrite the headline figures in this Markdown file
    ///
    /// They go between the comments <!-- figures:start --> and <!-- figures:end -->.
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    readme: Option<PathBuf>,

    /// Rewrite the block of that name instead, for a file that shows several runs
    ///
    /// It lies between <!-- figures:NAME:start --> and <!-- figures:NAME:end -->.
    #[arg(long, value_name = "NAME", requires = "readme")]
    figures: Option<String>,

    /// Write about eight rows and one line of losses there, in place of the full figures
    #[arg(long, requires = "readme")]
    brief: bool,

    #[command(flatten, next_help_heading = "What to show")]
    selection: Selection,
}

pub fn run(args: Args) -> Result<()> {
    let parts = args
        .files
        .iter()
        .map(|path| Ok((path.display().to_string(), Results::read(path)?)));
    let whole = Results::merge(parts.collect::<Result<_>>()?)?;
    let results = args.selection.apply(whole.clone()).map_err(Usage)?;
    // A README that cannot take the figures is found before anything is written.
    let prepare = |path| Readme::prepare(path, args.figures.as_deref(), args.brief, &results);
    let readme = args.readme.as_deref().map(prepare).transpose()?;

    let folders = folders(&args);
    let signpost = neats_report::write(&results, &folders, whole_file::write)?;
    let saved = folders.results();
    if !matches!(args.files.as_slice(), [only] if is_same_file(only, &saved)) {
        whole_file::write(&saved, whole.to_json()?.as_bytes())?;
    }
    if let Some(readme) = readme {
        readme.write(&folders.tables, whole_file::write)?;
    }
    writeln!(io::stderr(), "{signpost}")?;
    Ok(write!(io::stdout(), "{}", neats_report::summary(&results))?)
}

fn folders(args: &Args) -> Folders {
    let chosen = match (&args.out, args.files.as_slice()) {
        (Some(out), _) => Some(Folders::under(out)),
        (None, [only]) => Folders::around(only),
        (None, _) => None,
    };
    chosen.unwrap_or_else(|| Folders::named(Folders::LOCAL))
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}
