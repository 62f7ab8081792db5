//! Which lossless codec to pick for size, for scans and for lookups.

use serde::Serialize;

use crate::names::marked_name;
use crate::results::{DatasetInfo, Family, Metric};
use crate::run::{Contest, Run};
use crate::table::{ABSENT, Cell, Table};

/// A codec that leaves more than this percentage is fast only because it does not compress.
const MOST_SIZE: f64 = 90.0;
/// A codec is nearly the smallest up to this multiple of the smallest size.
const NEARLY_SMALLEST: f64 = 1.25;
const PURPOSES: [(&str, Metric); 3] = [
    ("For size", Metric::SIZE),
    ("For scans", Metric::DECOMPRESSION),
    ("For lookups", Metric::ACCESS),
];
pub const RULE: &str = "The pick for scans decompresses fastest, and the pick for lookups reads \
    one value fastest, among the codecs that save at least a tenth (if any does).";

#[derive(Serialize)]
pub struct Pick {
    purpose: &'static str,
    codec: String,
    figures: String,
    /// Another codec, for a reader to whom a second thing matters.
    alternative: Option<Alternative>,
}

#[derive(Serialize)]
struct Alternative {
    condition: String,
    codec: String,
    figures: String,
}

/// One pick for each purpose that the run has figures for.
pub fn of(contest: &Contest, datasets: &[DatasetInfo]) -> Vec<Pick> {
    let picks = PURPOSES.into_iter();
    picks
        .filter_map(|(purpose, metric)| pick(contest, datasets, purpose, metric))
        .collect()
}

fn pick(
    contest: &Contest,
    datasets: &[DatasetInfo],
    purpose: &'static str,
    metric: Metric,
) -> Option<Pick> {
    let ranked = contest
        .codecs
        .iter()
        .filter(|codec| codec.family != Family::Baseline);
    let codecs = ranked.map(|codec| codec.name.as_str());
    let size = |codec: &str| contest.mean(codec, datasets, Metric::SIZE);
    let best_up_to = |most: f64| {
        let small = codecs
            .clone()
            .filter(|codec| size(codec).is_some_and(|size| size <= most));
        contest.best(small, datasets, metric)
    };
    let able = codecs
        .clone()
        .filter(|codec| contest.mean(codec, datasets, metric).is_some());
    let (_, smallest) = contest.best(able, datasets, Metric::SIZE)?;
    let winner = best_up_to(MOST_SIZE).or_else(|| best_up_to(f64::MAX))?;
    let (condition, other) = if metric == Metric::SIZE {
        let with_access = codecs.clone().filter(|codec| contest.has_access(codec));
        (
            "To read single values too".into(),
            contest.best(with_access, datasets, metric),
        )
    } else {
        let percent = 100.0 * (NEARLY_SMALLEST - 1.0);
        let condition =
            format!("If size matters too (within {percent:.0} % of the smallest candidate)");
        (condition, best_up_to(NEARLY_SMALLEST * smallest))
    };
    let figures = |(codec, _): (&str, f64)| {
        let amount = |metric: Metric| {
            format!(
                "{} {}",
                contest.cell(codec, datasets, metric).text,
                metric.unit.symbol()
            )
        };
        match size(codec).filter(|_| metric != Metric::SIZE) {
            Some(_) => format!("{} at {}", amount(metric), amount(Metric::SIZE)),
            None => amount(metric),
        }
    };
    let other = other.filter(|other| other.0 != winner.0);
    Some(Pick {
        purpose,
        codec: winner.0.into(),
        figures: figures(winner),
        alternative: other.map(|other| Alternative {
            condition,
            codec: other.0.into(),
            figures: figures(other),
        }),
    })
}

/// A line for each of a user's series. Has none for other data, or for a lone codec.
pub fn table(run: &Run) -> Table {
    let contest = &run.lossless;
    let header = ["Series"]
        .into_iter()
        .chain(PURPOSES.map(|(purpose, _)| purpose));
    let mut table = Table::new("picks", "Which codec to pick", header);
    if !run.is_on_users_data() || contest.codecs.len() < 2 {
        return table;
    }
    for one in contest.datasets.chunks(1) {
        let picks = PURPOSES.map(|(purpose, metric)| pick(contest, one, purpose, metric));
        let mut cells = vec![Cell::text(marked_name(&one[0]))];
        cells.extend(picks.map(|pick| Cell::text(pick.map_or(ABSENT.into(), |pick| pick.codec))));
        table.lines.push(cells.into());
    }
    let mut table = table.without_empty_columns();
    if table.header.len() > 2 {
        table.notes.push(RULE.into());
    }
    table
}
