//! `results.json`, and the tables, plots and page that are made from it alone. Nothing here
//! measures, or depends on a codec. **This is not a stable API.**
//!
//! `run` arranges the rows, `sections` turns them into tables and plots of plain text and
//! numbers, and `render` and `plot` add the markup. `page` hands the figures to the page's script.
#![allow(missing_docs)]

mod caveats;
mod featured;
mod figures;
mod files;
mod index;
mod losses;
mod names;
mod page;
mod paper;
mod plot;
mod readme;
mod render;
pub mod results;
mod run;
mod sections;
mod selection;
mod statistics;
mod table;
pub mod text;
pub mod tracking;

use caveats::Caveats;
use run::Run;
use sections::overview;

pub use files::write;
pub use readme::Readme;
pub use render::terminal;
pub use selection::{Selection, focus_among};
pub use table::{Cell, Table};

use crate::results::Results;

/// Each codec's means, the errors and the caveats, for a terminal of 100 columns.
pub fn summary(results: &Results) -> String {
    const MOST_ERRORS: usize = 20;
    let run = Run::new(results);
    let tables = overview::tables(&run);
    let tables = tables.iter().filter(|table| !table.lines.is_empty());
    let mut blocks: Vec<String> = tables.map(terminal::table).collect();
    let errors = Vec::from_iter(results.rows.iter().filter_map(|row| {
        let (dataset, codec) = row.key();
        Some(format!(
            "Error: {codec} on {dataset}: {}",
            row.error.as_ref()?
        ))
    }));
    let mut lines = Vec::from_iter(errors.iter().take(MOST_ERRORS).cloned());
    if errors.len() > MOST_ERRORS {
        lines.push(format!(
            "{} more errors are in the results.",
            errors.len() - MOST_ERRORS
        ));
    }
    lines.push(overview::machine(&run));
    lines.extend(Caveats::of(results).sentences);
    blocks.push(lines.iter().map(|line| terminal::paragraph(line)).collect());
    blocks.join("\n")
}
