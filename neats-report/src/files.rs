//! The files of a report. Their names are fixed, but for the plots of datasets.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::caveats::Caveats;
use super::plot::{self, Plot, pdf};
use super::render::{csv, latex, markdown};
use super::run::Run;
use super::sections::trade_offs::{self, DATASETS_FOLDER};
use super::sections::{self, details, setup, statistics};
use super::table::{Section, Table};
use super::{index, page, paper};
use crate::results::{Folders, Metric, Origin, Results};
use crate::text;

pub const PAGE_FILE: &str = "report.html";
/// Under the folder of the tables.
pub const LATEX_FOLDER: &str = "tex";
/// Under that of the plots.
pub const PDF_FOLDER: &str = "pdf";

/// Writes a file whole or not at all.
pub type Save = fn(&Path, &[u8]) -> Result<()>;

pub struct File {
    name: String,
    /// None if the run has nothing to put in it.
    contents: Option<Vec<u8>>,
}

impl File {
    pub fn new(name: impl Into<String>, contents: Option<impl Into<Vec<u8>>>) -> Self {
        Self {
            name: name.into(),
            contents: contents.map(Into::into),
        }
    }

    /// Whether it is written, and its name starts so.
    pub fn starts_with(&self, start: &str) -> bool {
        self.contents.is_some() && self.name.starts_with(start)
    }
}

/// Writes the whole report, and removes what an earlier one wrote that this one lacks.
/// Returns sentences that say where to look.
pub fn write(results: &Results, folders: &Folders, save: Save) -> Result<String> {
    let run = Run::new(results);
    let public = without_users_data(&run);
    let of_paper = public.as_ref().map(Run::new);
    let of_paper = of_paper.as_ref().unwrap_or(&run);
    let caveats = Caveats::of(results);
    let sections = sections::all(&run, of_paper, &caveats)?;
    let of_parts = trade_offs::of_parts(run.main(), &caveats)?;
    let folder = create_dir(&folders.tables)?;
    let plots_address = address(&folder, &create_dir(&folders.plots)?);

    let mut plots = former_plots_of_parts(&folders.plots);
    let drawn = sections.iter().flat_map(|section| &section.plots);
    let drawn = Vec::from_iter(drawn.chain(&of_parts))
        .into_par_iter()
        .map(plot_files);
    plots.extend(drawn.collect::<Result<Vec<_>>>()?.into_iter().flatten());
    plots.extend(paper::plot_files(of_paper, &caveats)?);
    let mut tables = csv_files(&run, &sections, &caveats)?;
    tables.extend(latex_files(&run, &sections, &caveats));
    tables.extend(paper::table_files(of_paper, &folder));
    let page = page::html(&run, of_paper, &caveats, &sections);
    tables.push(File::new(PAGE_FILE, Some(page)));
    let index = index::markdown(&run, &sections, [&tables, &plots], &plots_address);
    // The summary comes first, and is always written.
    tables.extend(sections.iter().enumerate().map(|(place, section)| {
        let lead = (place == 0).then_some(&*index);
        let text = markdown::section(section, lead, &caveats.sentences, &plots_address);
        File::new(
            format!("{}.md", section.id),
            (place == 0 || !section.is_empty()).then_some(text),
        )
    }));

    let signpost = signpost(folders, &tables, &plots);
    store(&folders.plots, plots, save)?;
    store(&folders.tables, tables, save)?;
    Ok(signpost)
}

/// The paper's claims say nothing of a user's own data. None if the run has none.
fn without_users_data(run: &Run) -> Option<Results> {
    run.is_on_users_data().then(|| {
        let index = run.results.index();
        let is_public = |name: &str| {
            index
                .dataset(name)
                .is_some_and(|at| at.origin != Origin::User)
        };
        let mut public = run.results.clone();
        public.retain(is_public, |_| true);
        public
    })
}

/// The paper's tables and figures come first.
fn signpost(folders: &Folders, tables: &[File], plots: &[File]) -> String {
    let of_paper = |what: &str, folder: &Path, files: &[File], extension: &str| {
        let written = files.iter().filter(|file| file.contents.is_some());
        let names =
            written.filter_map(|file| file.name.strip_prefix(paper::FOLDER)?.strip_prefix('/'));
        let names = text::list(names.filter(|name| name.ends_with(extension)));
        let folder = folder.join(paper::FOLDER);
        (!names.is_empty())
            .then(|| format!("The paper's {what} in {}:\n  {names}\n", folder.display()))
    };
    format!(
        "{}{}Wrote {}, the tables beside it, and the plots in {}\nsummary.md says what to open first.",
        of_paper("tables, also as .md, are", &folders.tables, tables, ".tex").unwrap_or_default(),
        of_paper("figures, also as .svg, are", &folders.plots, plots, ".pdf").unwrap_or_default(),
        folders.tables.join(PAGE_FILE).display(),
        folders.plots.display(),
    )
}

fn plot_files(Plot { name, drawing, .. }: &Plot) -> Result<[File; 2]> {
    let pdf = drawing
        .as_ref()
        .map(|drawing| pdf::of_svg(&drawing.for_print));
    Ok([
        File::new(
            format!("{name}.svg"),
            drawing.as_ref().map(|drawing| &*drawing.for_screen),
        ),
        File::new(format!("{PDF_FOLDER}/{name}.pdf"), pdf.transpose()?),
    ])
}

/// What an earlier report drew for its datasets, to be removed.
fn former_plots_of_parts(plots: &Path) -> Vec<File> {
    let entries = fs::read_dir(plots.join(DATASETS_FOLDER))
        .into_iter()
        .flatten()
        .flatten();
    let names = entries.filter_map(|entry| {
        let stem = entry.file_name().to_str()?.strip_suffix(".svg")?.to_owned();
        let is_ours = fs::read_to_string(entry.path())
            .ok()?
            .contains(plot::SIGNATURE);
        is_ours.then(|| format!("{DATASETS_FOLDER}/{stem}"))
    });
    let names = names.flat_map(|name| [format!("{name}.svg"), format!("{PDF_FOLDER}/{name}.pdf")]);
    names
        .map(|name| File {
            name,
            contents: None,
        })
        .collect()
}

fn csv_files(run: &Run, sections: &[Section], caveats: &Caveats) -> Result<Vec<File>> {
    let file = |table: &Table| {
        let text = (!table.lines.is_empty()).then(|| csv::table(table, &caveats.brief));
        Ok(File::new(table.csv_name(), text.transpose()?))
    };
    let csv_only = [
        sections::rows::table(run),
        // The paper's unit for access. Everything that is read uses time.
        sections::lossless::table(run, Metric::ACCESS_SPEED),
    ];
    sections
        .iter()
        .flat_map(|section| &section.tables)
        .chain(&csv_only)
        .map(file)
        .collect()
}

fn latex_files(run: &Run, sections: &[Section], caveats: &Caveats) -> Vec<File> {
    let typeset = sections.iter().filter(|section| section.id != details::ID);
    let filled = Vec::from_iter(typeset.flat_map(Section::filled_tables));
    let document = (!filled.is_empty()).then(|| latex::document(&filled, &caveats.sentences));
    let setup = setup::paragraph(run).map(|text| {
        let sentences = [&[text][..], &caveats.sentences].concat();
        latex::escape(&sentences.join(" ")) + "\n"
    });
    let mut files = vec![
        File::new("tables.tex", document),
        File::new(format!("{LATEX_FOLDER}/setup.tex"), setup),
    ];
    for table in sections.iter().flat_map(|section| &section.tables) {
        let float = (!table.lines.is_empty() && !filled.is_empty())
            .then(|| latex::float(table, &caveats.brief));
        files.push(File::new(
            format!("{LATEX_FOLDER}/table-{}.tex", table.flat_id()),
            float,
        ));
    }
    files
}

fn create_dir(dir: &Path) -> Result<PathBuf> {
    fs::create_dir_all(dir)
        .and_then(|()| dir.canonicalize())
        .with_context(|| format!("cannot create {}", dir.display()))
}

/// The relative URL of the folder `to`, as seen from the folder `from`. Both are canonical.
pub(super) fn address(from: &Path, to: &Path) -> String {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let mut address = "../".repeat(from.iter().count() - shared);
    for folder in to.iter().skip(shared) {
        address.extend(folder.as_encoded_bytes().iter().map(|&byte| match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'.' | b'_' => char::from(byte).into(),
            _ => format!("%{byte:02X}"),
        }));
        address.push('/');
    }
    address
}

fn store(dir: &Path, files: Vec<File>, save: Save) -> Result<()> {
    for File { name, contents } in files {
        let path = dir.join(name);
        match contents {
            Some(contents) => {
                create_dir(path.parent().unwrap_or(dir))?;
                save(&path, &contents)?;
            }
            None if path.is_file() => {
                fs::remove_file(&path)
                    .with_context(|| format!("cannot remove {}", path.display()))?;
            }
            None => {}
        }
    }
    let pdfs_of_parts = format!("{PDF_FOLDER}/{DATASETS_FOLDER}");
    for folder in [
        paper::FOLDER,
        statistics::ID,
        LATEX_FOLDER,
        DATASETS_FOLDER,
        &pdfs_of_parts,
        PDF_FOLDER,
    ] {
        // This fails, as it should, unless the folder is now empty.
        let _ = fs::remove_dir(dir.join(folder));
    }
    Ok(())
}
