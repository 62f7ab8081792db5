//! What a report says, one file for each subject.

mod aggregates;
mod comparisons;
mod details;
pub mod grid;
pub mod kinds;
pub mod lossless;
mod lossy;
pub mod out_of_cache;
pub mod overview;
pub mod picks;
pub mod ranges;
pub mod reproduction;
pub mod rows;
mod sweep;
mod variants;

use anyhow::Result;

use super::caveats::Caveats;
use super::run::Run;
use super::table::Section;

pub use details::ENVIRONMENT;
pub use lossy::LOSSY;

/// Every section but the summary, in reading order.
pub fn all(run: &Run, caveats: &Caveats) -> Result<Vec<Section>> {
    Ok(vec![
        kinds::section(run),
        out_of_cache::section(run),
        lossless::section(run),
        ranges::section(run, caveats)?,
        aggregates::section(run),
        lossy::section(run, caveats)?,
        reproduction::section(run, caveats)?,
        comparisons::standings(run),
        variants::section(run),
        details::section(run),
    ])
}
