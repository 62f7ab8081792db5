//! The series that a benchmark runs on: the paper's, other real ones, generated ones, or a
//! user's own. **This is not a stable API.**
//!
//! [`Selection::resolve`] does all the finding, downloading, parsing and verifying, and leaves
//! each real series in a file of plain integers. Loading a [`Dataset`] is then a single read.
#![allow(missing_docs)]

mod archive;
mod catalogue;
mod dataset;
mod diverse;
mod download;
mod form;
mod hosts;
mod large;
pub mod machine;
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
mod tier;
mod unavailable;
mod user;

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::ValueHint;
use clap::builder::FalseyValueParser;

pub use dataset::{Dataset, Extent, Info};
pub use form::{Form, trial_pages};
pub use tier::Tier;

use catalogue::{Catalogue, DiverseEntry};
use neats_files::input::{ReadOptions, note};
use neats_files::usage::Usage;
use needs::Needs;
use provider::Provider;
use sources::Sources;
pub use storage::{Staged, Storage};
use tier::Purpose;
use unavailable::{Outcome, Unavailable};

/// Which series of the catalogue to use, and where to find them.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct TierArgs {
    /// The set of series
    #[arg(long, value_enum, default_value_t)]
    pub tier: Tier,

    /// Only these datasets, each of which must then be available
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub datasets: Vec<String>,

    /// The length of each series of the large tier [default: 100000000]
    #[arg(long, value_name = "N")]
    pub length: Option<NonZeroUsize>,

    /// A folder or URL to look in, by file name, before downloading
    #[arg(long, value_name = "DIR|URL", env = "NEATS_MIRROR", value_hint = ValueHint::DirPath)]
    pub mirror: Option<String>,

    /// Never open a connection
    #[arg(long, env = "NEATS_OFFLINE", value_parser = FalseyValueParser::new())]
    pub offline: bool,

    /// Where downloads are kept [default: `neats` in your cache folder]
    #[arg(long, value_name = "DIR", env = "NEATS_CACHE", value_hint = ValueHint::DirPath)]
    pub cache: Option<PathBuf>,

    /// A catalogue to use in place of the built-in datasets.toml
    #[arg(long, value_name = "FILE", env = "NEATS_CATALOGUE", value_hint = ValueHint::FilePath)]
    pub catalogue: Option<PathBuf>,
}

/// The data options of the commands that measure.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Selection {
    /// The catalogue's series, used unless there is an `--input`.
    #[command(flatten)]
    pub from: TierArgs,

    /// Your own file in place of a tier, or `-` for standard input; repeatable
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tier", "length"])]
    #[arg(value_hint = ValueHint::FilePath)]
    pub input: Vec<PathBuf>,

    /// A column of the input, by name or counting from 1; repeatable [default: every numeric one]
    #[arg(long, value_name = "NAME|N", requires = "input")]
    pub column: Vec<String>,

    /// Keep missing values: as NaN for codecs that take floats, as the value before for the others
    #[arg(long, requires = "input")]
    pub keep_missing: bool,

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
        let (datasets, unavailable) = user::datasets(
            &self.input,
            &self.column,
            &self.reading,
            self.keep_missing,
            &storage,
        )?;
        Ok(Resolved {
            tier: None,
            datasets: self.from.filter(datasets, |dataset| &dataset.info.name)?,
            unavailable,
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
            datasets: synthetic_tier(),
            ..resolved
        })
    }
}

impl TierArgs {
    /// Describes the tier's datasets without looking for them.
    pub fn describe(&self) -> Result<Vec<Info>> {
        let catalogue = || Catalogue::load(self.catalogue.as_deref());
        Ok(match self.tier {
            Tier::Synthetic => synthetic_tier().into_iter().map(|d| d.info).collect(),
            Tier::Sample | Tier::Full => {
                let entries = catalogue()?.datasets.into_iter();
                entries.filter_map(|entry| entry.info(self.tier)).collect()
            }
            Tier::Diverse => catalogue()?
                .diverse
                .iter()
                .map(DiverseEntry::info)
                .collect(),
            Tier::Large => {
                let catalogue = catalogue()?;
                let all = large::Series::all(&catalogue, self.large_length());
                all.iter().map(|series| series.info().clone()).collect()
            }
        })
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
        let mut datasets = Vec::new();
        let mut unavailable = Vec::new();
        for outcome in self.outcomes(&storage, purpose)? {
            match outcome {
                Ok(dataset) => datasets.push(dataset),
                Err(absent) => unavailable.push(absent),
            }
        }
        unavailable::report(&unavailable);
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

    fn outcomes(&self, storage: &Storage, purpose: Purpose) -> Result<Vec<Outcome>> {
        if self.length.is_some() && self.tier != Tier::Large {
            bail!(Usage("--length is for --tier large only".into()));
        }
        if self.tier == Tier::Synthetic {
            let datasets = self.filter(synthetic_tier(), |dataset| &dataset.info.name)?;
            return Ok(datasets.into_iter().map(Ok).collect());
        }
        let catalogue = Catalogue::load(self.catalogue.as_deref())?;
        let mut sources = Sources::new(self.mirror.as_deref(), self.offline, storage)?;
        match self.tier {
            Tier::Diverse => {
                let wanted =
                    self.filter(catalogue.diverse.iter().collect(), |entry| &entry.name)?;
                let obtain = |entry: &DiverseEntry| {
                    let source = catalogue.source(&entry.source);
                    diverse::obtain(entry, source, &mut sources, storage, purpose)
                };
                Ok(wanted.into_iter().map(obtain).collect())
            }
            Tier::Large => {
                let all = large::Series::all(&catalogue, self.large_length());
                let wanted = self.filter(all, |series| &series.info().name)?;
                let mut needs = Needs::default();
                needs.add_measurement(self.large_length());
                needs.check_memory(self.tier, purpose)?;
                let mut sample = Provider::new(&catalogue, sources, storage, Tier::Sample, purpose);
                let obtain =
                    |series: large::Series| series.obtain(|e, info| sample.outcome(e, info));
                Ok(wanted.into_iter().map(obtain).collect())
            }
            _ => {
                let entries = catalogue.datasets.iter();
                let entries = entries.filter_map(|entry| Some((entry, entry.info(self.tier)?)));
                let wanted = self.filter(entries.collect(), |(entry, _)| &entry.name)?;
                Provider::new(&catalogue, sources, storage, self.tier, purpose).provide(wanted)
            }
        }
    }

    fn large_length(&self) -> usize {
        self.length.map_or(large::DEFAULT_LENGTH, NonZeroUsize::get)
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

fn synthetic_tier() -> Vec<Dataset> {
    let dataset = |shape| Dataset::generated(shape, synthetic::VALUES);
    synthetic::SHAPES.iter().map(dataset).collect()
}
