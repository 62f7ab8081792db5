//! A run's reproduction in five sentences, which a reader can quote.

use super::claims::{CLAIMS, Test};
use super::{among, published};
use crate::figures::Mean;
use crate::results::{Metric, Origin};
use crate::run::Run;
use crate::sections::reproduction::Tally;
use crate::text;

/// None if the run tests no claim.
pub fn of(run: &Run, tally: &Tally) -> Option<String> {
    let sentences = [
        setting(run),
        format!(
            "{}; each claim counts only the paper's codecs.",
            tally.sentence()
        ),
        sizes(run),
        speeds(run),
        lossy(run),
    ];
    (!tally.is_blank()).then(|| sentences.join(" "))
}

fn setting(run: &Run) -> String {
    let datasets = &run.results.datasets;
    let of_paper = among(datasets);
    let whole = of_paper
        .iter()
        .filter(|at| at.origin == Origin::Whole)
        .count();
    let kinds = [
        (whole, "whole"),
        (of_paper.len() - whole, "as excerpts or near copies"),
    ];
    let kinds = kinds.iter().filter(|kind| kind.0 > 0);
    let kinds = text::joined(kinds.map(|(count, kind)| format!("{count} {kind}")));
    let data = [
        (!of_paper.is_empty()).then(|| {
            format!(
                "{} of the paper's {} datasets ({kinds})",
                of_paper.len(),
                published::DATASETS.len()
            )
        }),
        (datasets.len() > of_paper.len()).then(|| {
            format!(
                "{} series that the paper does not use",
                datasets.len() - of_paper.len()
            )
        }),
    ];
    let cpus = text::list(run.results.timing_cpus());
    let machine = if cpus.is_empty() {
        cpus
    } else {
        format!(", on one thread of {cpus}")
    };
    format!(
        "NeaTS (Guerra et al., ICDE 2025), written anew from its paper, was measured against the \
         paper's rivals on {}{machine}.",
        text::joined(data.into_iter().flatten()),
    )
}

/// What this run found of the first claim that `is_it`, with the published figure after it.
fn finding(run: &Run, is_it: impl Fn(Test) -> bool) -> Option<String> {
    let test = CLAIMS
        .iter()
        .map(|claim| claim.1)
        .find(|&test| is_it(test))?;
    Some(format!(
        "{} (published: {})",
        test.measure(run)?.0,
        test.published()
    ))
}

fn margin(run: &Run, codec: &str, rival: &str, metric: Metric) -> Option<String> {
    finding(
        run,
        |test| matches!(test, Test::Margin(a, b, by, _) if (a, b, by) == (codec, rival, metric)),
    )
}

/// `start`, then the clauses that were measured.
fn sentence(
    start: &str,
    clauses: impl IntoIterator<Item = Option<String>>,
    otherwise: &str,
) -> String {
    match text::joined(clauses.into_iter().flatten()) {
        none if none.is_empty() => format!("{otherwise} not measured."),
        clauses => format!("{start} {clauses}."),
    }
}

fn sizes(run: &Run) -> String {
    let contest = &run.lossless;
    let sizes = contest
        .averaged
        .iter()
        .map(|at| contest.value("neats", at, Metric::SIZE));
    let wins = |with_all: bool| {
        finding(
            run,
            |test| matches!(test, Test::Wins("neats", rivals, by, _) if by == Metric::SIZE && rivals.contains(&"xz") == with_all),
        )
    };
    let clauses = [
        (Mean::Arithmetic.of(sizes))
            .map(|size| format!("takes {size:.2} % of the raw size on average")),
        wins(false).map(|found| format!("is the smallest special-purpose codec {found}")),
        wins(true).map(|found| format!("is the smallest of all {found}")),
    ];
    sentence("NeaTS", clauses, "The size of NeaTS was")
}

fn speeds(run: &Run) -> String {
    let clauses = [
        margin(run, "neats", "alp", Metric::DECOMPRESSION)
            .map(|found| format!("against ALP it decompresses at {found}")),
        margin(run, "neats", "leco", Metric::ACCESS_SPEED)
            .map(|found| format!("against LeCo it reads single values at {found}")),
    ];
    sentence(
        "On average,",
        clauses,
        "Its speeds against ALP and LeCo were",
    )
}

fn lossy(run: &Run) -> String {
    let clauses = [("pla", "PLA"), ("aa", "AA")].map(|(rival, name)| {
        margin(run, "neats-l", rival, Metric::SIZE).map(|found| format!("{found} against {name}"))
    });
    sentence(
        "At the same error bound, NeaTS-L is",
        clauses,
        "The lossy NeaTS-L against PLA and AA was",
    )
}
