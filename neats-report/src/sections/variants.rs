//! Codecs with options beside their plain selves: ablations, and sweeps of a block size.

use super::standings::{HOW_TO_READ, RATIO_HEADINGS, ratio};
use crate::names::{kind_name, marked_name, names};
use crate::results::{Metric, plain_name};
use crate::run::{Contest, Run};
use crate::table::{ABSENT, Cell, Line, Section, Table};

pub fn section(run: &Run) -> Section {
    Section {
        id: "variants",
        title: "Variants",
        paragraphs: vec![format!(
            "What each option gives and costs: a variant's mean divided by its plain codec's, or \
             by the first variant's where the plain codec was not run. {HOW_TO_READ}"
        )],
        tables: vec![means(run), by_kind(&run.lossless)],
        plots: Vec::new(),
    }
}

/// Each codec that has relatives, with the one that it is compared with.
fn pairs<'a>(contest: &'a Contest) -> impl Iterator<Item = [&'a str; 2]> {
    let kin = contest
        .codecs
        .chunk_by(|a, b| plain_name(&a.name) == plain_name(&b.name));
    kin.filter(|kin| kin.len() > 1)
        .flat_map(|kin| kin.iter().map(|codec| [&*codec.name, &*kin[0].name]))
}

fn means(run: &Run) -> Table {
    let size = Metric::SIZE.heading();
    let header = ["Codec", "Against", &size]
        .into_iter()
        .chain(RATIO_HEADINGS);
    let header = header.chain(["Batch time", "Datasets", "Size moves most on"]);
    let mut table = Table::new("variants", "Options against the plain codec", header);
    for contest in run.contests() {
        table
            .lines
            .extend(pairs(contest).map(|[codec, plain]| variant(contest, codec, plain)));
    }
    let is_lossy_only = run.lossless.codecs.is_empty();
    table.notes = run.contests()[usize::from(is_lossy_only)].mean_notes("Geometric means");
    table.without_empty_columns()
}

/// An ingredient that serves one kind of data hardly shows in a mean over all.
fn by_kind(contest: &Contest) -> Table {
    let mut kinds = contest.kinds();
    kinds.truncate(Contest::MOST_SERIES);
    let header = ["Codec"]
        .into_iter()
        .chain(kinds.iter().map(|kind| kind_name(&kind[0])));
    let mut table = Table::new(
        "variants-kinds",
        "Size against the plain codec, by kind",
        header,
    );
    for [codec, plain] in
        pairs(contest).filter(|[codec, plain]| codec != plain && !kinds.is_empty())
    {
        let sizes = [codec, plain].map(|side| (side, Metric::SIZE));
        let mut cells = vec![Cell::text(contest.shown(codec))];
        cells.extend(kinds.iter().map(|kind| ratio(contest, kind, sizes)));
        table.lines.push(cells.into());
    }
    table
}

/// A sweep is often run on a few datasets and merged in, so each variant is compared on the
/// averaged datasets that it was run on.
fn variant(contest: &Contest, codec: &str, plain: &str) -> Line {
    let mut datasets = contest.averaged.clone();
    datasets.retain(|dataset| contest.row(codec, dataset).is_some());
    let size = Metric::SIZE.cell(contest.mean(codec, &datasets, Metric::SIZE));
    let mut cells = vec![
        Cell::text(contest.shown(codec)),
        Cell::text(contest.shown(plain)),
        size,
    ];
    let metrics = Metric::HEADLINE.into_iter().chain([Metric::BATCH]);
    cells.extend(
        metrics.map(|metric| ratio(contest, &datasets, [(codec, metric), (plain, metric)])),
    );
    let is_all = datasets.len() == contest.averaged.len();
    cells.push(Cell::text(if is_all {
        ABSENT.into()
    } else {
        format!("only {}", names(&datasets))
    }));
    let sizes = [codec, plain].map(|side| (side, Metric::SIZE));
    let moves = datasets.chunks(1).filter_map(|one| {
        let cell = ratio(contest, one, sizes);
        Some((
            libm::log(cell.value?).abs(),
            format!("{}: {}", marked_name(&one[0]), cell.text),
        ))
    });
    let moves = moves.filter(|moved| moved.0 > 0.0 && datasets.len() > 1);
    let most = moves.max_by(|a, b| a.0.total_cmp(&b.0));
    cells.push(Cell::text(most.map_or(ABSENT.into(), |moved| moved.1)));
    cells.into()
}
