//! The sum, least and greatest value of ranges, and what stored summaries gain and cost.

use super::grid::{self, Column};
use super::standings::ratio;
use crate::names::over;
use crate::results::{DatasetInfo, Metric};
use crate::run::{Contest, Part, Run};
use crate::table::{Cell, Line, Section, Table};
use crate::text;

pub fn section(run: &Run) -> Section {
    let contest = &run.with_summaries;
    let mut codecs = contest.codecs.iter();
    let pair = codecs.find_map(|codec| Some([&*codec.name, codec.summarises.as_deref()?]));
    let exception = pair.map_or("Each".into(), |[with, _]| {
        let with = contest.shown(with);
        format!("{with} stores summaries, and decodes only the ends of a range. Every other")
    });
    Section {
        id: "aggregates",
        title: "Aggregates",
        paragraphs: vec![format!(
            "A query gives the sum, the minimum and the maximum of consecutive values from a random \
             start. {exception} codec decodes all of it."
        )],
        tables: vec![
            by_length("aggregates", "Lossless", contest),
            contest.by_part(|parts| summaries(contest, pair.unwrap_or_default(), parts)),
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

/// A line for each part that both codecs have a size on, and one for all the averaged datasets.
fn summaries(contest: &Contest, pair: [&str; 2], parts: &[Part]) -> Table {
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
    let [with, without] = pair.map(|codec| contest.shown(codec));
    let title = format!("Stored summaries: {with} against {without}");
    let header = header.map(String::from).into_iter().chain(gains);
    let mut table = Table::new("summaries", &title, header);
    let line = |name: &str, datasets: &[DatasetInfo]| {
        let bytes = |codec| -> Option<u64> {
            let sizes = datasets.iter().map(|at| contest.row(codec, at)?.bytes);
            sizes.sum()
        };
        let without = bytes(pair[1])?;
        let with = bytes(pair[0])?;
        let share = 100.0 * (1.0 - without as f64 / with as f64);
        let mut cells = vec![Cell::text(name)];
        cells.extend([without, with].map(|bytes| Cell::integer(Some(bytes))));
        cells.push(Cell::number(Some(share), |share| format!("{share:.2}")));
        cells.extend(coverage.iter().map(|(length, fitting)| {
            let sides = pair.map(|codec| (codec, Metric::AGGREGATES.at(*length)));
            ratio(
                contest,
                if datasets.len() == contest.averaged.len() {
                    fitting
                } else {
                    datasets
                },
                sides,
            )
        }));
        Some(Line::from(cells))
    };
    table.lines = Vec::from_iter(
        parts
            .iter()
            .filter_map(|part| line(&part.name, part.datasets)),
    );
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
