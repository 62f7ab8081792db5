//! What `neats check` prints.

use std::collections::BTreeSet;

use neats_report::results::{Audit, Finding, Results, Row, Verdict};
use neats_report::{Cell, Table, terminal};

pub fn describe(audit: &Audit, current: &Results, tolerance: f64) -> String {
    let with = |wanted: fn(Verdict) -> bool| {
        Vec::from_iter(audit.findings.iter().filter(|found| wanted(found.verdict)))
    };
    let worse = with(Verdict::is_regression);
    let new = with(|verdict| verdict == Verdict::New);
    let better = with(|verdict| verdict == Verdict::Shrank);
    let mut blocks = Vec::new();
    for (title, findings) in [("Improvements", &better), ("Regressions", &worse)] {
        blocks.extend((!findings.is_empty()).then(|| table(title, findings)));
    }
    let mut sentences = Vec::new();
    for failed in with(|verdict| verdict == Verdict::Failed) {
        let Finding { codec, dataset, .. } = failed;
        let reason = failed.new.and_then(|row| row.error.as_deref());
        let reason = reason.unwrap_or_default();
        sentences.push(format!("{codec} on {dataset} failed: {reason}."));
    }
    if !new.is_empty() {
        let codecs = names(new.iter().map(|finding| finding.codec));
        let datasets = names(new.iter().map(|finding| finding.dataset));
        sentences.push(format!(
            "Not in the baseline: {} sizes, of {codecs} on {datasets}.",
            new.len()
        ));
    }
    let is_absent = |row: &&Row| current.unavailable.iter().any(|it| it.name == row.dataset);
    let (absent, unselected): (Vec<_>, Vec<_>) = audit.skipped.iter().copied().partition(is_absent);
    if !absent.is_empty() {
        let datasets = names(absent.iter().map(|row| row.dataset.as_str()));
        sentences.push(format!("Skipped, since they cannot be had: {datasets}."));
    }
    if !unselected.is_empty() {
        let left_out = names(
            unselected
                .iter()
                .map(|row| match current.dataset(&row.dataset) {
                    Some(_) => row.codec.as_str(),
                    None => row.dataset.as_str(),
                }),
        );
        sentences.push(format!(
            "Skipped, since they were not selected: {left_out}."
        ));
    }
    sentences.push(format!(
        "Compared {} sizes with a tolerance of {tolerance} %. Regressions: {}. Improvements: {}.",
        audit.compared,
        worse.len(),
        better.len()
    ));
    let paragraphs = sentences.iter().map(|line| terminal::paragraph(line));
    blocks.push(paragraphs.collect());
    blocks.join("\n")
}

fn names<'a>(names: impl Iterator<Item = &'a str>) -> String {
    Vec::from_iter(BTreeSet::from_iter(names)).join(", ")
}

fn table(title: &str, findings: &[&Finding]) -> String {
    let header = [
        "dataset",
        "codec",
        "baseline (bytes)",
        "now (bytes)",
        "change",
        "verdict",
    ];
    let mut table = Table::new("check", title, header);
    let size = |row: Option<&Row>| Cell::integer(row.and_then(|row| row.bytes));
    table.lines.extend(findings.iter().map(|finding| {
        vec![
            Cell::text(finding.dataset),
            Cell::text(finding.codec),
            size(finding.old),
            size(finding.new),
            Cell::number(finding.percent(), |percent| format!("{percent:+.2} %")),
            Cell::text(finding.verdict.name()),
        ]
        .into()
    }));
    terminal::table(&table)
}
