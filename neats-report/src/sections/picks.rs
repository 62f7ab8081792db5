//! Which lossless codec to pick for size, for scans and for lookups.

use crate::results::{DatasetInfo, Family, Metric};
use crate::run::{Contest, Run};
use crate::table::{ABSENT, Cell, Table};

/// A codec that leaves more than this percentage is fast only because it does not compress.
const MOST_SIZE: f64 = 90.0;
const PURPOSES: [(&str, Metric); 3] = [
    ("For size", Metric::SIZE),
    ("For scans", Metric::DECOMPRESSION),
    ("For lookups", Metric::ACCESS),
];
const RULE: &str = "The pick for scans decompresses fastest, and the pick for lookups reads \
    one value fastest, among the codecs that save at least a tenth (if any does).";

fn pick<'a>(contest: &'a Contest, datasets: &[DatasetInfo], metric: Metric) -> Option<&'a str> {
    let best_up_to = |most: f64| {
        let ranked = (contest.codecs.iter()).filter(|codec| codec.family != Family::Baseline);
        let is_small = |codec: &&str| {
            contest
                .mean(codec, datasets, Metric::SIZE)
                .is_some_and(|size| size <= most)
        };
        contest.best(
            ranked.map(|codec| &*codec.name).filter(is_small),
            datasets,
            metric,
        )
    };
    let (winner, _) = best_up_to(MOST_SIZE).or_else(|| best_up_to(f64::MAX))?;
    Some(contest.shown(winner))
}

/// A line for each of a user's series. Has none for other data, or for a lone codec.
pub fn table(run: &Run) -> Table {
    let contest = &run.lossless;
    let header = ["Series"]
        .into_iter()
        .chain(PURPOSES.map(|(purpose, _)| purpose));
    let blank = Table::new("picks", "Which codec to pick", header);
    if !run.is_on_users_data() || contest.codecs.len() < 2 {
        return blank;
    }
    contest.by_part(|parts| {
        let mut table = blank.clone();
        for part in parts {
            let picks = PURPOSES.map(|(_, metric)| pick(contest, part.datasets, metric));
            let mut cells = vec![Cell::text(&part.name)];
            cells.extend(picks.map(|pick| Cell::text(pick.unwrap_or(ABSENT))));
            table.lines.push(cells.into());
        }
        let mut table = table.without_empty_columns();
        if table.header.len() > 2 {
            table.notes.push(RULE.into());
        }
        table
    })
}
