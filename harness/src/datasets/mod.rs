//! The series that a benchmark runs on: the paper's, synthetic ones, or a user's own.
//!
//! [`Selection::resolve`] does all the finding, downloading, parsing and verifying, and leaves
//! each series in a file of plain integers. Loading a [`Dataset`] is then a single read.

mod archive;
mod catalogue;
mod dataset;
mod download;
mod hosts;
mod needs;
mod provider;
mod rate_limit;
mod recipe;
mod scale;
mod sources;
mod spool;
mod storage;
mod synthetic;
#[cfg(test)]
mod tests;
mod user;

use std::fmt;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueEnum;
use clap::builder::FalseyValueParser;
use serde::{Deserialize, Serialize};

pub use dataset::{Dataset, Extent, Info};

use crate::input::{ReadOptions, note};
use crate::usage::Usage;
use catalogue::Catalogue;
use provider::Provider;
use sources::Sources;
use storage::Storage;

/// A set of series to benchmark on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tier {
    /// Real excerpts of the paper's 16 series, 2.2 million values
    #[default]
    Sample,
    /// The paper's own files, 1.48 billion values
    Full,
    /// Generated series, the same on every machine; needs no download
    Synthetic,
}

impl fmt::Display for Tier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sample => "sample",
            Self::Full => "full",
            Self::Synthetic => "synthetic",
        })
    }
}

/// Which series of the catalogue to use, and where to find them.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct TierArgs {
    /// The set of series
    #[arg(long, value_enum, default_value_t)]
    pub tier: Tier,

    /// Only these datasets, each of which must then be available
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub datasets: Vec<String>,

    /// A folder or URL to look in, by file name, before downloading
    #[arg(long, value_name = "DIR|URL", env = "NEATS_MIRROR")]
    pub mirror: Option<String>,

    /// Never open a connection
    #[arg(long, env = "NEATS_OFFLINE", value_parser = FalseyValueParser::new())]
    pub offline: bool,

    /// Where downloads are kept [default: `neats` in your cache folder]
    #[arg(long, value_name = "DIR", env = "NEATS_CACHE")]
    pub cache: Option<PathBuf>,

    /// A catalogue to use in place of the built-in datasets.toml
    #[arg(long, value_name = "FILE", env = "NEATS_CATALOGUE")]
    pub catalogue: Option<PathBuf>,
}

/// The data options of the commands that measure.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Selection {
    /// The catalogue's series, used unless there is an `--input`.
    #[command(flatten)]
    pub from: TierArgs,

    /// Your own file in place of a tier, or `-` for standard input; repeatable
    #[arg(long, value_name = "FILE", conflicts_with = "tier")]
    pub input: Vec<PathBuf>,

    /// A column of the input, by name or counting from 1; repeatable [default: every numeric one]
    #[arg(long, value_name = "NAME|N", requires = "input")]
    pub column: Vec<String>,

    #[command(flatten)]
    reading: ReadOptions,
}

/// The outcome of a selection. Keep it alive while its datasets are in use, here or in a child
/// process: it owns their temporary files.
#[derive(Debug)]
pub struct Resolved {
    /// The tier that the datasets belong to, or `None` for a user's files.
    pub tier: Option<Tier>,
    /// What can be loaded, in the catalogue's order.
    pub datasets: Vec<Dataset>,
    /// What cannot be had. Resolving has already reported these on standard error.
    pub unavailable: Vec<Unavailable>,
    _storage: Storage,
}

/// A dataset that cannot be had.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Unavailable {
    /// The dataset's name.
    pub name: String,
    /// What went wrong.
    pub reason: String,
    /// What the user can do about it.
    pub remedy: String,
}

/// What the datasets are wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    /// To be measured now, so they must fit in memory.
    Measure,
    /// To be kept for later, even if they come from a mirror folder.
    Keep,
}

impl Selection {
    /// Finds, downloads and verifies the selected series.
    ///
    /// A dataset that cannot be had is an error only if `--datasets` named it, so the result may
    /// hold no dataset at all.
    pub fn resolve(&self) -> Result<Resolved> {
        if self.input.is_empty() {
            return self.from.resolve();
        }
        let storage = Storage::new(self.from.cache.clone());
        let datasets = user::datasets(self, &storage)?;
        Ok(Resolved {
            tier: None,
            datasets: self.from.filter(datasets, |dataset| &dataset.info.name)?,
            unavailable: Vec::new(),
            _storage: storage,
        })
    }

    /// Like [`Selection::resolve`], but gives the synthetic tier if none of the sample can be had.
    pub fn resolve_or_synthetic(&self) -> Result<Resolved> {
        let resolved = self.resolve()?;
        if !resolved.datasets.is_empty() || resolved.tier != Some(Tier::Sample) {
            return Ok(resolved);
        }
        note!("No real dataset can be had, so this run uses built-in SYNTHETIC series.");
        Ok(Resolved {
            tier: Some(Tier::Synthetic),
            datasets: synthetic::datasets(),
            ..resolved
        })
    }
}

impl TierArgs {
    /// Describes the tier's datasets without looking for them.
    pub fn describe(&self) -> Result<Vec<Info>> {
        if self.tier == Tier::Synthetic {
            return Ok(synthetic::datasets().into_iter().map(|d| d.info).collect());
        }
        let catalogue = Catalogue::load(self.catalogue.as_deref())?;
        let entries = catalogue.datasets.iter();
        Ok(entries.filter_map(|entry| entry.info(self.tier)).collect())
    }

    /// See [`Selection::resolve`].
    pub fn resolve(&self) -> Result<Resolved> {
        self.obtain(Purpose::Measure)
    }

    /// Like [`TierArgs::resolve`], but also copies into the cache what a mirror folder gave.
    pub fn fetch(&self) -> Result<Resolved> {
        self.obtain(Purpose::Keep)
    }

    fn obtain(&self, purpose: Purpose) -> Result<Resolved> {
        let storage = Storage::new(self.cache.clone());
        let (datasets, unavailable) = if self.tier == Tier::Synthetic {
            let datasets = self.filter(synthetic::datasets(), |dataset| &dataset.info.name)?;
            (datasets, Vec::new())
        } else {
            let catalogue = Catalogue::load(self.catalogue.as_deref())?;
            let entries = catalogue.datasets.iter();
            let entries = entries.filter_map(|entry| Some((entry, entry.info(self.tier)?)));
            let wanted = self.filter(entries.collect(), |(entry, _)| &entry.name)?;
            let sources = Sources::new(self.mirror.as_deref(), self.offline, &storage)?;
            Provider::new(&catalogue, sources, &storage, self.tier, purpose).provide(wanted)?
        };
        report(&unavailable);
        if !self.datasets.is_empty() && !unavailable.is_empty() {
            let names: Vec<&str> = unavailable.iter().map(|u| u.name.as_str()).collect();
            bail!("--datasets names {}, which cannot be had", names.join(", "));
        }
        Ok(Resolved {
            tier: Some(self.tier),
            datasets,
            unavailable,
            _storage: storage,
        })
    }

    /// Applies `--datasets`, in any letter case.
    fn filter<T>(&self, mut items: Vec<T>, name: impl Fn(&T) -> &String) -> Result<Vec<T>> {
        let is = |item: &T, wanted: &str| name(item).eq_ignore_ascii_case(wanted.trim());
        for wanted in &self.datasets {
            if !items.iter().any(|item| is(item, wanted)) {
                let known: Vec<&str> = items.iter().map(|item| name(item).as_str()).collect();
                let known = known.join(", ");
                bail!(Usage(format!(
                    "no dataset is named `{wanted}`; the choices are {known}"
                )));
            }
        }
        if !self.datasets.is_empty() {
            items.retain(|item| self.datasets.iter().any(|wanted| is(item, wanted)));
        }
        Ok(items)
    }
}

/// Prints one notice for each distinct reason and remedy.
fn report(unavailable: &[Unavailable]) {
    let mut rest: Vec<&Unavailable> = unavailable.iter().collect();
    while let Some(Unavailable { reason, remedy, .. }) = rest.first().copied() {
        let alike = rest.extract_if(.., |u| u.reason == *reason && u.remedy == *remedy);
        let names: Vec<&str> = alike.map(|u| u.name.as_str()).collect();
        note!("Cannot get {}: {reason}.\n  {remedy}.", names.join(", "));
    }
}
