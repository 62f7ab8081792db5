//! How a run was made, as a paragraph to paste into a paper.

use std::collections::BTreeSet;

use crate::results::{CodecInfo, Environment};
use crate::run::{Run, datasets_of};
use crate::text;

/// None for a run without rows.
pub fn paragraph(run: &Run) -> Option<String> {
    let codecs = Vec::from_iter(run.with_summaries.codecs.iter().chain(&run.lossy.codecs));
    let datasets = datasets_of(run.results);
    let values: u64 = datasets
        .iter()
        .map(|at| at.values)
        .fold(0, u64::saturating_add);
    let mut sentences = vec![format!(
        "We measured {} on {} of {} values in all, and verified every decoded value.",
        counted(codecs.len(), "codec"),
        counted(datasets.len(), "dataset"),
        text::count(values),
    )];
    // The shards of a run have most of this in common.
    let mut seen = BTreeSet::new();
    let of_parts = run.results.environments().flat_map(circumstances);
    sentences.extend(of_parts.filter(|sentence| seen.insert(sentence.clone())));
    if !run.results.timing_cpus().is_empty() {
        sentences.push("Each timing is the median of repeated samples on one thread.".into());
    }
    sentences.push("Sizes and speeds count 8 bytes a value.".into());
    sentences.extend(versions(&codecs));
    (!codecs.is_empty()).then(|| sentences.join(" "))
}

fn counted(count: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        text::count(count as u64),
        if count == 1 { "" } else { "s" }
    )
}

/// Sentences on what `at` records of the machine, the program and the command.
fn circumstances(at: &Environment) -> impl Iterator<Item = String> {
    let known = |text: &str| (!text.is_empty()).then(|| text.to_owned());
    let bracketed = |parts: Vec<Option<String>>| match Vec::from_iter(parts.into_iter().flatten()) {
        none if none.is_empty() => String::new(),
        parts => format!(" ({})", parts.join(", ")),
    };
    let machine = bracketed(vec![
        (at.cores > 0).then(|| counted(at.cores, "core")),
        (at.memory_bytes).map(|bytes| format!("{} GB of memory", text::figure(bytes as f64 / 1e9))),
        known(&at.system),
    ]);
    let build = bracketed(vec![
        at.revision().map(|revision| format!("commit {revision}")),
        known(&at.compiler).map(|compiler| format!("compiled by {compiler}")),
        at.native_build.then(|| "for the native CPU".into()),
    ]);
    let command = at.command.as_ref().map(|words| {
        let words = Vec::from_iter(words.iter().map(|word| quoted(word)));
        format!("The command was: neats {}.", words.join(" "))
    });
    let sentences = [
        known(&at.cpu).map(|cpu| format!("The machine was {cpu}{machine}.")),
        known(&at.version)
            .map(|version| format!("The benchmark was NeaTS in Rust {version}{build}.")),
        command,
        Some(format!("The seed was {}.", at.seed)),
    ];
    sentences.into_iter().flatten()
}

/// As a POSIX shell needs it.
fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=,+@%".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// Each implementation once, with its codecs.
fn versions(codecs: &[&CodecInfo]) -> Option<String> {
    let mut seen = BTreeSet::new();
    let versions = codecs.iter().map(|codec| &codec.version);
    let clauses = versions
        .filter(|&version| !version.is_empty() && seen.insert(version))
        .map(|version| {
            let users = codecs.iter().filter(|codec| codec.version == *version);
            format!(
                "{version} for {}",
                text::joined(users.map(|codec| codec.shown().into()))
            )
        });
    let clauses = Vec::from_iter(clauses).join("; ");
    (!clauses.is_empty()).then(|| format!("The versions were {clauses}."))
}
