//! Puts a run's headline figures between two markers of a Markdown file.

mod block;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use super::files::{Save, address};
use super::names::is_from_paper;
use super::run::Run;
use super::sections::reproduction::{self, Tally};
use crate::results::Results;

/// A file that can take the figures, and has not been written yet.
pub struct Readme<'a> {
    path: &'a Path,
    /// The text that stays, with the markers.
    before: String,
    after: String,
    newline: &'static str,
    /// How the paper's claims fared, if the run is on the paper's datasets and tests any.
    verdict: Option<String>,
    block: String,
}

impl<'a> Readme<'a> {
    /// A `name` chooses among several pairs of markers.
    pub fn prepare(
        path: &'a Path,
        name: Option<&str>,
        is_brief: bool,
        results: &Results,
    ) -> Result<Self> {
        let prepare = || {
            let text = fs::read_to_string(path)?;
            let (before, after) = around_block(&text, name)?;
            let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
            let run = Run::new(results);
            let block = block::of(&run, is_brief)?;
            let tally = Tally::of(&run);
            let is_reproduction = run.lossless.averaged.iter().all(is_from_paper)
                && run.focus.as_ref().is_some_and(|focus| focus.is_ours())
                && !tally.is_blank();
            let verdict = is_reproduction.then(|| tally.sentence());
            anyhow::Ok(Self {
                path,
                before,
                after,
                newline,
                verdict,
                block,
            })
        };
        prepare().with_context(|| format!("cannot put figures in {}", path.display()))
    }

    /// The verdict links to the report that is in the folder `tables`.
    pub fn write(self, tables: &Path, save: Save) -> Result<()> {
        let Self {
            path,
            before,
            after,
            newline,
            verdict,
            mut block,
        } = self;
        if let Some(verdict) = verdict {
            let file = path.canonicalize()?;
            let folder = address(file.parent().unwrap_or(&file), &tables.canonicalize()?);
            let link = format!(
                "[each beside what was measured]({folder}{}.md)",
                reproduction::ID
            );
            block = format!("{verdict} ({link}).\n\n{block}");
        }

        let block = format!("\n{block}").replace('\n', newline);
        save(path, format!("{before}{block}{after}").as_bytes())
    }
}

/// The text up to the end of the first marker, and from the second on.
fn around_block(text: &str, name: Option<&str>) -> Result<(String, String)> {
    let name = name.map(|name| format!("{name}:")).unwrap_or_default();
    let [start, end] = ["start", "end"].map(|side| format!("<!-- figures:{name}{side} -->"));
    let (before, after) = text
        .split_once(&start)
        .and_then(|(before, rest)| Some((before, rest.split_once(&end)?.1)))
        .with_context(|| format!("it has no {start} followed by {end}"))?;
    Ok((format!("{before}{start}"), format!("{end}{after}")))
}
