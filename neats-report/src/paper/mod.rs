//! The paper's tables and figures in the paper's shape, with only its codecs and datasets.

pub mod causes;
pub mod claims;
pub mod evidence;
mod figures;
mod layout;
pub mod opening;
pub mod published;
mod tables;

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::caveats::Caveats;
use crate::files::File;
use crate::names::is_from_paper;
use crate::plot::pdf;
use crate::results::{DatasetInfo, Origin};
use crate::run::{Contest, Run};

/// Under the folder of the tables, and under that of the plots.
pub const FOLDER: &str = "paper";

/// `folder` is where they will go.
pub fn table_files(run: &Run, folder: &Path) -> Vec<File> {
    let mut files = Vec::new();
    for (name, tables) in tables::all(run) {
        let forms = [
            ("tex", layout::latex(&tables)),
            ("md", layout::markdown(&tables)),
        ];
        for (extension, text) in forms {
            let name = format!("{FOLDER}/{name}.{extension}");
            // A user's own paper may have a file of this name, which is not ours to remove.
            let is_ours = || {
                fs::read_to_string(folder.join(&name))
                    .is_ok_and(|old| old.contains(layout::SIGNATURE))
            };
            if !tables.is_empty() || is_ours() {
                files.push(File::new(name, (!tables.is_empty()).then_some(text)));
            }
        }
    }
    files
}

pub fn plot_files(run: &Run, caveats: &Caveats) -> Result<Vec<File>> {
    let mut files = Vec::new();
    for (name, svg) in figures::all(run, caveats)? {
        let pdf = svg.as_deref().map(pdf::of_svg).transpose()?;
        files.push(File::new(format!("{FOLDER}/{name}.pdf"), pdf));
        files.push(File::new(format!("{FOLDER}/{name}.svg"), svg));
    }
    Ok(files)
}

/// Those of `datasets` that are the paper's, in its order.
pub fn among(datasets: &[DatasetInfo]) -> Vec<DatasetInfo> {
    let named = |name| {
        datasets
            .iter()
            .find(|at| at.name == name && is_from_paper(at))
    };
    published::DATASETS
        .into_iter()
        .filter_map(named)
        .cloned()
        .collect()
}

/// A dataset's name, with a star unless it is whole, and a dagger if it is too short for means.
fn marked_name(dataset: &DatasetInfo) -> String {
    let star = if dataset.origin == Origin::Whole {
        ""
    } else {
        "*"
    };
    let dagger = if dataset.is_short() { "†" } else { "" };
    format!("{}{star}{dagger}", dataset.name)
}

/// Names those of `codecs` that `contest` lacks.
fn absence(contest: &Contest, codecs: &[published::Codec]) -> Option<String> {
    let absent = codecs.iter().filter(|codec| !contest.has(codec.0));
    let absent = crate::text::list(absent.map(|codec| codec.1));
    (!absent.is_empty()).then(|| format!("Not run: {absent}."))
}
