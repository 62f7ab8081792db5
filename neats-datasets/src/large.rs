//! The large tier: series too long for any cache, made without a large download.
//!
//! A repeated excerpt has real values, so every page has a real size. Its repeats lie at different
//! addresses once compressed, so they miss the cache as other values would. A generated series that
//! never repeats shows whether the repeats matter.

use super::catalogue::{Catalogue, Entry};
use super::dataset::{Dataset, Extent, Info, Location};
use super::synthetic::SEASONAL;
use super::tier::Tier;
use super::unavailable::{Outcome, Unavailable};

pub const DEFAULT_LENGTH: usize = 100_000_000;
/// The longest sample series that needs no large download.
const EXCERPT: &str = "ECG";

/// One series of the tier.
pub enum Series<'a> {
    Repeated {
        info: Info,
        entry: &'a Entry,
        excerpt: Info,
    },
    Generated(Dataset),
}

impl<'a> Series<'a> {
    pub fn all(catalogue: &'a Catalogue, length: usize) -> Vec<Self> {
        let entry = catalogue.datasets.iter().find(|e| e.name == EXCERPT);
        let repeated = entry.and_then(|entry| {
            let excerpt = entry.info(Tier::Sample).filter(|info| info.values > 0)?;
            let info = Info {
                name: format!("{EXCERPT}-repeated"),
                description: format!("{}: the sample's excerpt, repeated", excerpt.description),
                extent: Extent::Repeated,
                values: length,
                ..excerpt.clone()
            };
            Some(Self::Repeated {
                info,
                entry,
                excerpt,
            })
        });
        let mut generated = Dataset::generated(&SEASONAL, length);
        generated.info.name.push_str("-long");
        let all = repeated.into_iter().chain([Self::Generated(generated)]);
        all.collect()
    }

    pub fn info(&self) -> &Info {
        match self {
            Self::Repeated { info, .. } | Self::Generated(Dataset { info, .. }) => info,
        }
    }

    /// `sample` gets a series of the sample tier.
    pub fn obtain(self, sample: impl FnOnce(&Entry, Info) -> Outcome) -> Outcome {
        match self {
            Self::Generated(dataset) => Ok(dataset),
            Self::Repeated {
                info,
                entry,
                excerpt,
            } => match sample(entry, excerpt) {
                Ok(excerpt) => Ok(Dataset::new(info, Location::Repeated(Box::new(excerpt)))),
                Err(absent) => Err(Unavailable {
                    name: info.name,
                    ..absent
                }),
            },
        }
    }
}
