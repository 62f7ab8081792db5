//! The sum, least and greatest value of ranges, and what stored summaries gain and cost.

use super::comparisons::ratio;
use super::grid::{self, Column};
use crate::names::{marked_name, over};
use crate::results::{DatasetInfo, Metric, SUMMARISED, UNSUMMARISED};
use crate::run::{Contest, Run};
use crate::table::{Cell, Line, Section, Table};
use crate::text;

pub fn section(run: &Run) -> Section {
    Section {
        id: "aggregates",
        title: "Aggregates",
        paragraphs: vec![format!(
            "A query gives the sum, the minimum and the maximum of consecutive values from a random \
             start. {SUMMARISED} stores summaries, and decodes only the ends of a range. Every \
             other codec decodes all of it."
        )],
        tables: vec![
            by_length("aggregates", "Lossless", &run.with_summaries),
            summaries(&run.with_summaries),
            by_length("lossy-aggregates", "Lossy", &run.lossy),
        ],
        plots: Vec::new(),
    }
}

/// Each length, with the averaged datasets that are long enough for it.
fn coverage(contest: &Contest) -> Vec<(u64, Vec<DatasetInfo>)> {
    let fitting = |length| {
        (
            length,
            contest.those_with(&contest.averaged, length, Metric::AGGREGATES),
        )
    };
    let lengths = contest.lengths(&contest.averaged, Metric::AGGREGATES);
    lengths.into_iter().map(fitting).collect()
}

fn by_length(id: &str, kind: &str, contest: &Contest) -> Table {
    let coverage = coverage(contest);
    let columns = coverage.iter().map(|(length, datasets)| {
        Column::new(
            text::count(*length),
            Metric::AGGREGATES.at(*length),
            datasets,
        )
    });
    let title = format!("{kind} aggregates by length (queries a second; higher is better)");
    let mut table = grid::table(id, &title, contest, columns.collect());
    for alike in coverage.chunk_by(|a, b| a.1 == b.1) {
        let lengths = Vec::from_iter(alike.iter().map(|(length, _)| text::count(*length)));
        let means = over("Geometric means", &alike[0].1);
        table
            .notes
            .push(format!("At {}: {means}", lengths.join(" and ")));
    }
    table
}

/// A line for each dataset that both codecs have a size on, and one for all the averaged ones.
fn summaries(contest: &Contest) -> Table {
    let coverage = coverage(contest);
    let header = [
        "Dataset",
        "Bytes without",
        "Bytes with",
        "Summaries (% of the file)",
    ];
    let gains = coverage
        .iter()
        .map(|(length, _)| format!("Speed at {}", text::count(*length)));
    let title = format!("Stored summaries: {SUMMARISED} against {UNSUMMARISED}");
    let header = header.map(String::from).into_iter().chain(gains);
    let mut table = Table::new("summaries", &title, header);
    let line = |name: &str, datasets: &[DatasetInfo]| {
        let bytes = |codec| -> Option<u64> {
            let sizes = datasets.iter().map(|at| contest.row(codec, at)?.bytes);
            sizes.sum()
        };
        let without = bytes(UNSUMMARISED)?;
        let with = bytes(SUMMARISED)?;
        let share = 100.0 * (1.0 - without as f64 / with as f64);
        let mut cells = vec![Cell::text(name)];
        cells.extend([without, with].map(|bytes| Cell::integer(Some(bytes))));
        cells.push(Cell::number(Some(share), |share| format!("{share:.2}")));
        cells.extend(coverage.iter().map(|(length, fitting)| {
            let sides =
                [SUMMARISED, UNSUMMARISED].map(|codec| (codec, Metric::AGGREGATES.at(*length)));
            ratio(
                contest,
                if datasets.len() > 1 {
                    fitting
                } else {
                    datasets
                },
                sides,
            )
        }));
        Some(Line::from(cells))
    };
    let singles = contest.datasets.chunks(1);
    table.lines = singles
        .filter_map(|one| line(&marked_name(&one[0]), one))
        .collect();
    table.notes.push(
        "The summaries' share includes the table's description of its column. A speed is that of \
         an aggregate of so many values, as a multiple of decoding and adding them."
            .into(),
    );
    if let Some(all) = line("All", &contest.averaged).filter(|_| contest.averaged.len() > 1) {
        table.lines.push(all.in_group("all"));
        let means = "The last line has total bytes, and geometric means of the speeds,";
        table
            .notes
            .extend(contest.mean_notes(means).into_iter().take(2));
    }
    table.without_empty_columns()
}
