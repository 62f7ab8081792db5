//! Stores the columns of a user's file as a table.

mod choice;
mod importer;
#[cfg(feature = "parquet")]
mod parquet;
mod plan;
mod reader;
#[cfg(test)]
#[cfg(feature = "parquet")]
mod tests;
mod times;
mod typed;

use std::io::Write;

use anyhow::Result;
use indicatif::ProgressBar;
use neats_core::Options;

use self::choice::Choice;
pub use self::importer::Imported;
pub use self::plan::{TablePlan, parse_bound};
pub use self::times::FinerTimes;
pub use self::typed::{Declared, TypedImport};
use crate::input::Input;
use crate::note;

/// Writes what `plan` chooses of `input` to `out`. `progress` follows the bytes read.
pub fn import(
    input: Input,
    plan: &TablePlan,
    options: &Options,
    out: &mut dyn Write,
    progress: impl FnOnce(Option<u64>) -> Result<ProgressBar>,
) -> Result<Imported> {
    let label = input.label.clone();
    let choice = Choice::new(&input, plan)?;
    let imported = match () {
        #[cfg(feature = "parquet")]
        () if let Some(file) = input.parquet() => {
            let progress = progress(Some(file.file_bytes))?;
            parquet::import(file, &choice, plan, options, out, &progress)
                .map_err(|error| error.context(label.clone()))?
        }
        () => reader::import(input, &choice, plan, options, out, progress)?,
    };
    imported
        .notices
        .iter()
        .for_each(|notice| note!("{label}: {notice}"));
    Ok(imported)
}
