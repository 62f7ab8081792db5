//! The paper's Tables II and III, each alone and with the published figures under ours.

use super::layout::{PaperTable, Part, Row};
use super::published::{self, Codec, GENERAL_PURPOSE, LOSSLESS, LOSSY};
use super::{absence, among, marked_name};
use crate::results::{DatasetInfo, Metric, Origin};
use crate::run::{Contest, Run};
use crate::sections::{grid, overview};
use crate::table::{Cell, Mark};
use crate::text;

const PARTS: [(Metric, &str); 3] = [
    (Metric::SIZE, "Compression ratio (%)"),
    (Metric::DECOMPRESSION, "Decompression speed (MB/s)"),
    (Metric::ACCESS_SPEED, "Random access speed (MB/s)"),
];
const MARKS: &str = "The best of each family is bold, and the best of all is underlined.";
const BESIDE: &str = "Under each row, in italics, is the one that Guerra et al. published \
    (ICDE 2025), for the whole dataset and their own programs";

/// Each file's name without its extension, and its tables. It has none if the run lacks their rows.
pub fn all(run: &Run) -> [(&'static str, Vec<PaperTable>); 4] {
    let lossy = Source::new(run, &run.lossy, &LOSSY);
    let lossless = Source::new(run, &run.lossless, &LOSSLESS);
    let parts_beside = lossless.iter().flat_map(|source| source.lossless_beside());
    [
        (
            "table-2",
            Vec::from_iter(lossy.iter().map(|source| source.lossy(false))),
        ),
        (
            "table-2-published",
            Vec::from_iter(lossy.iter().map(|source| source.lossy(true))),
        ),
        (
            "table-3",
            Vec::from_iter(lossless.iter().map(Source::lossless)),
        ),
        ("table-3-published", parts_beside.collect()),
    ]
}

/// What a run has of one table.
struct Source<'a> {
    contest: &'a Contest<'a>,
    datasets: Vec<DatasetInfo>,
    notes: Vec<String>,
}

impl<'a> Source<'a> {
    fn new(run: &Run, contest: &'a Contest<'a>, codecs: &[Codec]) -> Option<Self> {
        let datasets = among(&contest.datasets);
        if datasets.is_empty() || !codecs.iter().any(|codec| contest.has(codec.0)) {
            return None;
        }
        let has_excerpts = datasets.iter().any(|at| at.origin != Origin::Whole);
        let has_short = datasets.iter().any(DatasetInfo::is_short);
        let limit = text::count(DatasetInfo::MIN_AVERAGED_VALUES);
        let absent = published::DATASETS.into_iter();
        let absent = text::list(absent.filter(|name| datasets.iter().all(|at| at.name != *name)));
        let notes = [
            has_excerpts.then(|| "* An excerpt or near copy of the paper's dataset.".into()),
            has_short.then(|| format!("† Under {limit} values.")),
            (!absent.is_empty()).then(|| format!("Not measured: {absent}.")),
            absence(contest, codecs),
            Some(overview::machine(run)),
            run.results
                .is_quick()
                .then(|| "Quick run: timings are rough.".into()),
        ];
        let notes = notes.into_iter().flatten().chain(run.results.warnings());
        Some(Self {
            contest,
            datasets,
            notes: notes.collect(),
        })
    }

    /// For each dataset, the row that `ours` gives and, `with_published`, the one that `theirs` does.
    fn rows(
        &self,
        with_published: bool,
        ours: impl Fn(&DatasetInfo) -> Vec<Cell>,
        theirs: impl Fn(&str) -> Vec<Cell>,
    ) -> Vec<Row> {
        let mut rows = Vec::new();
        for dataset in &self.datasets {
            rows.push(Row {
                name: marked_name(dataset),
                is_published: false,
                cells: ours(dataset),
            });
            rows.extend(with_published.then(|| Row {
                name: "paper".into(),
                is_published: true,
                cells: theirs(&dataset.name),
            }));
        }
        rows
    }

    fn cell(&self, codec: &str, dataset: &DatasetInfo, metric: Metric) -> Cell {
        match self.contest.row(codec, dataset) {
            Some(row) if row.error.is_some() => Cell::text("error"),
            row => figure(row.and_then(|row| metric.of(row))),
        }
    }

    fn lossy(&self, with_published: bool) -> PaperTable {
        let ours = |dataset: &DatasetInfo| {
            let epsilon = LOSSY
                .iter()
                .find_map(|codec| self.contest.row(codec.0, dataset)?.epsilon);
            let share = epsilon.map(|epsilon| 100.0 * epsilon as f64 / dataset.range() as f64);
            let sizes = LOSSY.map(|codec| self.cell(codec.0, dataset, Metric::SIZE));
            let [aa, pla, ours] = sizes.each_ref().map(|cell| cell.value);
            lossy_row(
                share,
                sizes,
                [aa, pla].map(|rival| Some(100.0 * (1.0 - ours? / rival?))),
            )
        };
        let theirs = |dataset: &str| {
            let printed = published::lossy_row(dataset);
            let [epsilon, aa, pla, ours, over_aa, over_pla] =
                std::array::from_fn(|column| Some(printed?[column]));
            lossy_row(epsilon, [aa, pla, ours].map(figure), [over_aa, over_pla])
        };
        let mut table = PaperTable {
            label: "tab:neats-lossy".into(),
            caption:
                "Sizes of the three lossy codecs at the bound ε, which is given as a share of \
                each dataset's range. The smallest is bold."
                    .into(),
            is_wide: false,
            groups: vec![
                ("", vec!["ε (%)"]),
                ("Compression ratio (%)", names(&LOSSY)),
                ("NeaTS-L improv. (%)", vec!["wrt AA", "wrt PLA"]),
            ],
            parts: vec![Part {
                title: "",
                rows: self.rows(with_published, ours, theirs),
            }],
            notes: self.notes.clone(),
        };
        if with_published {
            table.label += "-published";
            table.caption += &format!(" {BESIDE}.");
        }
        table
    }

    /// None if the run lacks `metric`.
    fn part(&self, (metric, title): (Metric, &'static str), with_published: bool) -> Option<Part> {
        let ours = |dataset: &DatasetInfo| {
            ranked(
                LOSSLESS.map(|codec| self.cell(codec.0, dataset, metric)),
                metric,
            )
        };
        let theirs = |dataset: &str| {
            ranked(
                LOSSLESS.map(|codec| figure(published::figure(codec.0, dataset, metric))),
                metric,
            )
        };
        let is_measured = |dataset| ours(dataset).iter().any(|cell| cell.value.is_some());
        (metric == Metric::SIZE || self.datasets.iter().any(is_measured)).then(|| Part {
            title,
            rows: self.rows(with_published, ours, theirs),
        })
    }

    fn lossless(&self) -> PaperTable {
        let (general, special) = LOSSLESS.split_at(GENERAL_PURPOSE);
        PaperTable {
            label: "tab:neats-lossless".into(),
            caption: format!("The lossless codecs on each dataset. {MARKS}"),
            is_wide: true,
            groups: vec![
                ("General-purpose compressors", names(general)),
                ("Special-purpose compressors", names(special)),
            ],
            parts: PARTS
                .into_iter()
                .filter_map(|part| self.part(part, false))
                .collect(),
            notes: self.notes.clone(),
        }
    }

    /// A table for each part, as twice the rows would not fit on a page.
    fn lossless_beside(&self) -> impl Iterator<Item = PaperTable> {
        PARTS.into_iter().filter_map(|(metric, title)| {
            let machine = if metric == Metric::SIZE {
                ""
            } else {
                " on an Intel Xeon Gold 6140M"
            };
            Some(PaperTable {
                label: format!("tab:neats-{}-published", metric.table.0),
                caption: format!("{title} of the lossless codecs. {MARKS} {BESIDE}{machine}."),
                parts: vec![self.part((metric, ""), true)?],
                ..self.lossless()
            })
        })
    }
}

fn names(codecs: &[Codec]) -> Vec<&'static str> {
    codecs.iter().map(|codec| codec.1).collect()
}

fn figure(value: Option<f64>) -> Cell {
    Cell::number(value, |value| format!("{value:.2}"))
}

fn lossy_row(
    epsilon_percent: Option<f64>,
    mut sizes: [Cell; 3],
    gains: [Option<f64>; 2],
) -> Vec<Cell> {
    mark_best(&mut sizes, Metric::SIZE, Mark::BestInFamily);
    let epsilon = Cell::number(epsilon_percent, |percent| format!("{percent:.2E}"));
    [epsilon]
        .into_iter()
        .chain(sizes)
        .chain(gains.map(figure))
        .collect()
}

fn ranked(mut cells: [Cell; 13], metric: Metric) -> Vec<Cell> {
    let (general, special) = cells.split_at_mut(GENERAL_PURPOSE);
    mark_best(general, metric, Mark::BestInFamily);
    mark_best(special, metric, Mark::BestInFamily);
    mark_best(&mut cells, metric, Mark::BestOverall);
    cells.into()
}

/// Figures that print alike share the mark.
fn mark_best(cells: &mut [Cell], metric: Metric, mark: Mark) {
    let best = figure(grid::best(cells.iter(), metric));
    for cell in cells
        .iter_mut()
        .filter(|cell| cell.value.is_some() && cell.text == best.text)
    {
        cell.mark = mark;
    }
}
