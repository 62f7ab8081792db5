//! Series grouped by the kind of data that they hold.

use super::grid::{self, Column};
use crate::featured;
use crate::names::{kind_name, marked_name, names};
use crate::results::{CodecInfo, DatasetInfo, Metric};
use crate::run::{Contest, Run};
use crate::table::{ABSENT, Cell, Line, Section, Table};

const METRICS: [Metric; 4] = [
    Metric::SIZE,
    Metric::DECOMPRESSION,
    Metric::ACCESS,
    Metric::COMPRESSION,
];

pub fn section(run: &Run) -> Section {
    let contest = run.main();
    let mut tables = vec![against_rivals(contest), series_against_rivals(contest)];
    tables.extend(METRICS.map(|metric| by_kind(contest, metric)));
    Section {
        id: "kinds",
        title: "By kind",
        paragraphs: vec![
            "A mean over unlike series hides where a codec fails. Here each kind of data has its \
             own geometric mean."
                .into(),
        ],
        tables,
        plots: Vec::new(),
    }
}

fn by_kind(contest: &Contest, metric: Metric) -> Table {
    let id = format!("kinds-{}", metric.table.0);
    let title = grid::titled(&format!("{} by kind", metric.table.1), metric);
    let mut kinds = contest.kinds();
    // The tables by dataset then have a line for each kind.
    kinds.retain(|_| !contest.has_many_series());
    let columns = kinds
        .iter()
        .map(|kind| Column::new(kind_name(&kind[0]).into(), metric, kind));
    let mut table = grid::table(&id, &title, contest, columns.collect());
    table.notes.push(members(&kinds));
    table
}

fn members(kinds: &[&[DatasetInfo]]) -> String {
    let kinds = kinds
        .iter()
        .map(|kind| format!("{}: {}", kind_name(&kind[0]), names(*kind)));
    format!(
        "The series of each kind are {}.",
        Vec::from_iter(kinds).join("; ")
    )
}

/// The focus's sizes beside the smallest rivals', for each kind and over all of them.
pub fn against_rivals(contest: &Contest) -> Table {
    let title = "Size against the smallest rivals, by kind (% of raw)";
    let mut table = Table::new("kinds", title, header(contest, ["Kind", "Series"]));
    let kinds = contest.kinds();
    let named = kinds
        .iter()
        .map(|&kind| (kind_name(&kind[0]), kind, "kinds"));
    let all = (kinds.len() > 1).then_some(("All", contest.averaged.as_slice(), "all"));
    for (name, datasets, group) in named.chain(all) {
        let leading = [Cell::text(name), Cell::integer(Some(datasets.len() as u64))];
        table.lines.push(line(contest, datasets, leading, group));
    }
    table.without_empty_columns()
}

fn series_against_rivals(contest: &Contest) -> Table {
    let title = "Size against the smallest rivals, by series (% of raw)";
    let mut table = Table::new("kinds-series", title, header(contest, ["Series", "Kind"]));
    for one in contest.kinds().into_iter().flat_map(|kind| kind.chunks(1)) {
        let kind = kind_name(&one[0]);
        let leading = [Cell::text(marked_name(&one[0])), Cell::text(kind)];
        table.lines.push(line(contest, one, leading, kind));
    }
    table.without_empty_columns()
}

/// The focus, and its other forms in the same family.
fn subjects<'a>(contest: &'a Contest) -> Vec<&'a CodecInfo> {
    let mut leads = featured::leads(contest, false);
    leads
        .retain(|lead| Some(lead.family) == contest.subject.as_ref().map(|subject| subject.family));
    leads
}

fn header<'a>(contest: &'a Contest, leading: [&'a str; 2]) -> impl Iterator<Item = &'a str> {
    let rivals = [
        "Smallest rival with access",
        "Its size",
        "Smallest rival of all",
        "That one's size",
    ];
    let subjects = subjects(contest).into_iter().map(CodecInfo::shown);
    leading.into_iter().chain(subjects).chain(rivals)
}

fn line(contest: &Contest, datasets: &[DatasetInfo], leading: [Cell; 2], group: &str) -> Line {
    let with_access = contest.rivals().filter(|rival| contest.has_access(rival));
    let rivals = [
        contest.best(with_access, datasets, Metric::SIZE),
        contest.best(contest.rivals(), datasets, Metric::SIZE),
    ];
    let ours = subjects(contest).into_iter();
    let ours = ours.map(|codec| contest.mean(&codec.name, datasets, Metric::SIZE));
    let smallest = ours
        .clone()
        .flatten()
        .chain(rivals[1].map(|rival| rival.1))
        .min_by(f64::total_cmp);
    let size = |size: Option<f64>| Cell {
        shade: size
            .zip(smallest)
            .map(|(size, best)| Metric::SIZE.shade(size, best)),
        ..Metric::SIZE.cell(size)
    };
    let mut cells = Vec::from(leading);
    cells.extend(ours.map(size));
    for rival in rivals {
        cells.push(Cell::text(
            rival.map_or(ABSENT, |rival| contest.shown(rival.0)),
        ));
        cells.push(size(rival.map(|rival| rival.1)));
    }
    Line::from(cells).in_group(group)
}
