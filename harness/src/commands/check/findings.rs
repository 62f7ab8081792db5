//! What `neats check` prints.

use std::collections::BTreeSet;

use neats_report::results::{Audit, Finding, Results, Row, Verdict};
use neats_report::{Cell, Table, terminal};

pub fn describe(audit: &Audit, current: &Results, tolerance: f64) -> String {
    let (worse, rest): (Vec<_>, Vec<_>) = audit
        .findings
        .iter()
        .partition(|finding| finding.verdict.is_regression());
    let (new, better): (Vec<_>, Vec<_>) = rest
        .into_iter()
        .partition(|finding| finding.verdict == Verdict::New);
    let mut blocks = Vec::from_iter(
        [("Improvements", &better), ("Regressions", &worse)]
            .into_iter()
            .filter(|(_, findings)| !findings.is_empty())
            .map(|(title, findings)| table(title, findings)),
    );
    let mut sentences = Vec::new();
    for finding in worse
        .iter()
        .filter(|finding| finding.verdict == Verdict::Failed)
    {
        let reason = finding
            .new
            .and_then(|row| row.error.as_deref())
            .unwrap_or_default();
        sentences.push(format!(
            "{} on {} failed: {reason}.",
            finding.codec, finding.dataset
        ));
    }
    if !new.is_empty() {
        let codecs = names(new.iter().map(|finding| finding.codec));
        let datasets = names(new.iter().map(|finding| finding.dataset));
        sentences.push(format!(
            "Not in the baseline: {} sizes, of {codecs} on {datasets}.",
            new.len()
        ));
    }
    let (absent, unselected): (Vec<&Row>, Vec<_>) = (audit.skipped.iter()).partition(|row| {
        current
            .unavailable
            .iter()
            .any(|absent| absent.name == row.dataset)
    });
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
    blocks.push(
        sentences
            .iter()
            .map(|line| terminal::paragraph(line))
            .collect(),
    );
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
