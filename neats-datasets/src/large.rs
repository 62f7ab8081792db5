//! The large tier: series too long for any cache, made without a large download.
//!
//! A repeated excerpt has real values, so every page has a real size. Its repeats lie at different
//! addresses once compressed, so they miss the cache as other values would. A generated series that
//! never repeats shows whether the repeats matter.

use super::catalogue::Catalogue;
use super::dataset::{Extent, Info};
use super::series::{Origin, Series};
use super::synthetic::SEASONAL;
use super::tier::Tier;

pub const DEFAULT_LENGTH: usize = 100_000_000;
/// The longest sample series that needs no large download.
const EXCERPT: &str = "ECG";

pub fn series(catalogue: &Catalogue, length: usize) -> Vec<Series<'_>> {
    let entry = catalogue.datasets.iter().find(|e| e.name == EXCERPT);
    let excerpt = entry.and_then(|entry| Series::of_paper(entry, Tier::Sample));
    let excerpt = excerpt.filter(|excerpt| excerpt.info.values > 0);
    let repeated = excerpt.map(|part| Series {
        info: Info {
            name: format!("{EXCERPT}-repeated"),
            description: format!("{}: the sample's excerpt, repeated", part.info.description),
            extent: Extent::Repeated,
            values: length,
            ..part.info.clone()
        },
        origin: Origin::Repeated(part.into()),
    });
    let mut generated = Series::generated(&SEASONAL, length);
    generated.info.name.push_str("-long");
    repeated.into_iter().chain([generated]).collect()
}
