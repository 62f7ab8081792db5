//! What a report says, one file for each subject.

mod aggregates;
pub mod details;
pub mod grid;
pub mod kinds;
pub mod lossless;
pub mod lossy;
pub mod out_of_cache;
pub mod overview;
mod picks;
pub mod ranges;
pub mod reproduction;
pub mod rows;
pub mod setup;
mod standings;
pub mod statistics;
pub mod sweep;
pub mod trade_offs;
mod variants;

use anyhow::Result;

use super::caveats::Caveats;
use super::run::Run;
use super::table::{Section, Table};

/// Every section, in reading order. `of_paper` is the run without a user's own data.
pub fn all(run: &Run, of_paper: &Run, caveats: &Caveats) -> Result<Vec<Section>> {
    let mut sections = vec![
        overview::section(run, caveats)?,
        standings::section(run),
        statistics::section(run, caveats)?,
        kinds::section(run),
        out_of_cache::section(run),
        lossless::section(run),
        ranges::section(run, caveats)?,
        aggregates::section(run),
        lossy::section(run, caveats)?,
        reproduction::section(of_paper),
        variants::section(run),
        details::section(run),
    ];
    let home = if of_paper.results.rows.is_empty() {
        lossless::ID
    } else {
        reproduction::ID
    };
    for section in &mut sections {
        section.tables.iter_mut().for_each(Table::abridge);
        if section.id == home {
            section
                .plots
                .push(reproduction::fragments_plot(run, caveats)?);
        }
    }
    Ok(sections)
}
