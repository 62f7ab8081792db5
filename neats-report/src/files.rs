//! The files of a report. Their names are fixed, and never come from a user's text.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::caveats::Caveats;
use super::page::Page;
use super::paper;
use super::render::{csv, html, latex, markdown};
use super::run::Run;
use super::sections::{self, overview};
use super::table::{Section, Table};
use crate::results::{Folders, Metric, Results, published};
use crate::text;

const PAGE_FILE: &str = "report.html";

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
}

/// Writes the whole report, and removes what an earlier one wrote that this one lacks.
/// Returns sentences that say where to look.
pub fn write(results: &Results, folders: &Folders, save: Save) -> Result<String> {
    let run = Run::new(results);
    let caveats = Caveats::of(results);
    let mut sections = vec![overview::section(&run, &caveats)?];
    sections.extend(sections::all(&run, &caveats)?);
    let folder = create_dir(&folders.tables)?;
    let plots_address = address(&folder, &create_dir(&folders.plots)?);

    let mut tables = markdown_files(&sections, &caveats, &plots_address);
    tables.extend(csv_files(&run, &sections, &caveats)?);
    tables.push(latex_file(&sections, &caveats));
    let plots = sections.iter().flat_map(|section| &section.plots);
    let mut plots = Vec::from_iter(plots.map(|plot| File::new(plot.file_name, plot.svg.clone())));
    tables.extend(paper::table_files(&run, &folder));
    plots.extend(paper::plot_files(&run, &caveats)?);
    let page = Page::new(&run, &caveats, sections.split_off(1));
    let page = html::page(&page, !published::is_folder_of_run(&folder))?;
    tables.push(File::new(PAGE_FILE, Some(page)));

    let signpost = signpost(folders, &tables, &plots);
    store(&folders.plots, plots, save)?;
    store(&folders.tables, tables, save)?;
    Ok(signpost)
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
        "{}{}Wrote {}, the tables beside it, and the plots in {}",
        of_paper("tables, also as .md, are", &folders.tables, tables, ".tex").unwrap_or_default(),
        of_paper("figures, also as .svg, are", &folders.plots, plots, ".pdf").unwrap_or_default(),
        folders.tables.join(PAGE_FILE).display(),
        folders.plots.display(),
    )
}

/// The summary comes first. It is always written, and links to the rest.
fn markdown_files(sections: &[Section], caveats: &Caveats, plots: &str) -> Vec<File> {
    let others = sections[1..].iter().filter(|section| !section.is_empty());
    let links: String = others
        .map(|section| format!("[{}]({}.md), ", section.title, section.id))
        .collect();
    let file = |(index, section): (usize, &Section)| {
        let text = markdown::section(section, &caveats.sentences, plots);
        let text = match index {
            0 => Some(format!(
                "{text}\nMore: {links}[the interactive page]({PAGE_FILE}).\n"
            )),
            _ => (!section.is_empty()).then_some(text),
        };
        File::new(format!("{}.md", section.id), text)
    };
    sections.iter().enumerate().map(file).collect()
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

fn latex_file(sections: &[Section], caveats: &Caveats) -> File {
    let typeset = sections
        .iter()
        .filter(|section| section.id != sections::ENVIRONMENT);
    let tables: Vec<&Table> = typeset.flat_map(Section::filled_tables).collect();
    let text = (!tables.is_empty()).then(|| latex::document(&tables, &caveats.sentences));
    File::new("tables.tex", text)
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
    // This fails, as it should, unless the folder is now empty.
    let _ = fs::remove_dir(dir.join(paper::FOLDER));
    Ok(())
}
