//! Where a run's results, tables and plots go.

use std::path::{Path, PathBuf};

const RESULTS_FILE: &str = "results.json";
/// The folders under `results` whose plots are under `plots`.
const DEFAULT_NAMES: [&str; 6] = [
    "sample",
    "diverse",
    "large",
    "full",
    Folders::LOCAL,
    super::published::FOLDER,
];

pub struct Folders {
    /// Also holds the results and the page.
    pub tables: PathBuf,
    pub plots: PathBuf,
}

impl Folders {
    /// The name for any run but a whole tier's.
    pub const LOCAL: &str = "local";

    /// What `--out` asks for.
    pub fn under(out: &Path) -> Self {
        Self {
            tables: out.into(),
            plots: out.join("plots"),
        }
    }

    /// The default folders: `results/NAME` and `plots/NAME`.
    pub fn named(name: &str) -> Self {
        let [tables, plots] = ["results", "plots"].map(|root| Path::new(root).join(name));
        Self { tables, plots }
    }

    /// The folders of the run that wrote `file`, if that has the name that runs give it.
    pub fn around(file: &Path) -> Option<Self> {
        let parent = file.parent().filter(|_| file.ends_with(RESULTS_FILE))?;
        let is_here = parent.as_os_str().is_empty();
        let mut folders = Self::under(if is_here { Path::new(".") } else { parent });
        if let Some(twin) = default_plots(&folders.tables).filter(|_| !folders.plots.is_dir()) {
            folders.plots = twin;
        }
        Some(folders)
    }

    pub fn results(&self) -> PathBuf {
        self.tables.join(RESULTS_FILE)
    }
}

/// The twin under `plots` of a default folder under `results`.
fn default_plots(tables: &Path) -> Option<PathBuf> {
    let whole = tables.canonicalize().unwrap_or(tables.into());
    whole.ancestors().find_map(|results| {
        let name = whole.strip_prefix(results).ok()?;
        let is_default = DEFAULT_NAMES.iter().any(|known| name.starts_with(known));
        (results.ends_with("results") && is_default)
            .then(|| results.with_file_name("plots").join(name))
    })
}
