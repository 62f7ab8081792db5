//! The part of a run that a report shows, and what it calls the codecs.

use std::collections::HashSet;

use crate::names::kind_name;
use crate::results::{CodecInfo, DatasetInfo, Family, Results, plain_name};
use crate::run::{codecs_of, datasets_of, find_codec};
use crate::text;

/// What a report is to show of a run.
#[derive(Default, clap::Args)]
pub struct Selection {
    /// Only these codecs, named as in the run: `xz,zstd:level=1/9`. `paper` stands for the paper's
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    codecs: Vec<String>,

    /// Only these datasets. The name of a folder or a kind stands for all of its series
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    datasets: Vec<String>,

    /// The codec that the report is about [default: the run's, a plugin's only codec, or ours]
    #[arg(long, value_name = "CODEC")]
    focus: Option<String>,

    /// A codec's name in print; repeatable
    #[arg(long, value_name = "CODEC=TEXT")]
    label: Vec<String>,
}

impl Selection {
    /// The error is a mistake on the command line.
    pub fn apply(&self, mut results: Results) -> Result<Results, String> {
        let codecs = codecs_of(&results);
        let datasets = datasets_of(&results);
        let mut wanted_codecs = HashSet::new();
        results.codecs = codecs.clone();
        for name in self.codecs.iter().flat_map(|text| sweep(text.trim())) {
            let named = named_codecs(&codecs, &name)?;
            wanted_codecs.extend(named.iter().map(|codec| codec.name.as_str()));
            // To name a near twin is to ask for it in plots.
            let asked = results.codecs.iter_mut().filter(|codec| codec.name == name);
            asked.for_each(|codec| codec.twin_of = None);
        }
        if let Some(name) = &self.focus {
            let focus = focus_among(&codecs, name)?;
            wanted_codecs.extend((!self.codecs.is_empty()).then_some(focus));
            results.environment.settings.focus = Some(focus.into());
        }
        for text in &self.label {
            label(&mut results.codecs, text)?;
        }
        let mut wanted_datasets = HashSet::new();
        for name in &self.datasets {
            wanted_datasets.extend(named_datasets(&datasets, name.trim())?);
        }

        let sides = [
            (&wanted_codecs, codecs.len(), "codecs"),
            (&wanted_datasets, datasets.len(), "datasets"),
        ];
        let narrowed = sides
            .iter()
            .filter(|(wanted, all, _)| (1..*all).contains(&wanted.len()));
        let shares =
            narrowed.map(|(wanted, all, what)| format!("{} of {all} {what}", wanted.len()));
        let shares = text::joined(shares);
        (results.notes)
            .extend((!shares.is_empty()).then(|| format!("Chosen from a run: {shares}.")));
        results.retain(
            |name| wanted_datasets.is_empty() || wanted_datasets.contains(name),
            |name| wanted_codecs.is_empty() || wanted_codecs.contains(name),
        );
        // The stretch shows the paper's method at work.
        if !self.codecs.is_empty() && results.codecs.iter().all(|at| at.family != Family::Paper) {
            results.stretch = None;
        }
        Ok(results)
    }
}

/// The name in `codecs` that `--focus NAME` stands for.
pub fn focus_among<'a>(codecs: &'a [CodecInfo], name: &str) -> Result<&'a str, String> {
    let found = find_codec(codecs, name.trim()).ok_or_else(|| no_codec(codecs, name))?;
    Ok(&found.name)
}

fn no_codec(codecs: &[CodecInfo], name: &str) -> String {
    let choices = Vec::from_iter(codecs.iter().map(|codec| &*codec.name)).join(", ");
    text::visible(&format!("the run has no codec `{name}`; it has {choices}"))
}

/// `zstd:level=1/9` stands for `zstd:level=1` and `zstd:level=9`.
fn sweep(text: &str) -> Vec<String> {
    let Some((start, (key, values))) =
        (text.rsplit_once(':')).and_then(|(start, last)| Some((start, last.split_once('=')?)))
    else {
        return vec![text.into()];
    };
    let each = |start: String| {
        values
            .split('/')
            .map(move |value| format!("{start}:{key}={value}"))
    };
    sweep(start).into_iter().flat_map(each).collect()
}

/// The codec of that name, or else its variants, or else the group.
fn named_codecs<'a>(codecs: &'a [CodecInfo], name: &str) -> Result<Vec<&'a CodecInfo>, String> {
    let tests: [&dyn Fn(&&CodecInfo) -> bool; 3] = [
        &|codec| codec.name == name,
        &|codec| plain_name(&codec.name) == name,
        &|codec| name == "paper" && codec.in_paper,
    ];
    let mut found = tests
        .iter()
        .map(|test| Vec::from_iter(codecs.iter().filter(test)));
    (found.find(|named| !named.is_empty())).ok_or_else(|| no_codec(codecs, name))
}

/// The dataset of that name, in any letter case, or else all of that folder or kind.
fn named_datasets<'a>(datasets: &'a [DatasetInfo], name: &str) -> Result<Vec<&'a str>, String> {
    let folder = format!("{}/", name.trim_end_matches('/'));
    let tests: [&dyn Fn(&&DatasetInfo) -> bool; 3] = [
        &|at| at.name == name,
        &|at| at.name.eq_ignore_ascii_case(name),
        &|at| at.name.starts_with(&folder) || kind_name(at).eq_ignore_ascii_case(name),
    ];
    let names = |test| Vec::from_iter(datasets.iter().filter(test).map(|at| &*at.name));
    let mut found = tests.iter().map(names);
    found.find(|named| !named.is_empty()).ok_or_else(|| {
        let choices = text::list(datasets.iter().map(|at| &*at.name));
        text::visible(&format!(
            "the run has no dataset `{name}`; it has {choices}"
        ))
    })
}

/// A codec's options and its label may both hold `=`, so the longest name that fits is meant.
fn label(codecs: &mut [CodecInfo], text: &str) -> Result<(), String> {
    let splits = text.match_indices('=').rev();
    let found = splits.map(|(at, _)| (text[..at].trim(), text[at + 1..].trim()));
    let found = found
        .filter(|(_, label)| !label.is_empty())
        .find_map(|(name, label)| {
            Some((codecs.iter().position(|codec| codec.name == name)?, label))
        });
    let Some((place, label)) = found else {
        return Err(match text.rsplit_once('=') {
            Some((name, label)) if !label.trim().is_empty() => no_codec(codecs, name),
            _ => "--label takes CODEC=TEXT, as in --label 'zstd=Zstandard'".into(),
        });
    };
    codecs[place].look.label = Some(label.into());
    Ok(())
}
