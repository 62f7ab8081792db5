//! Lossy sizes, the errors that were measured, and the sweep of bounds.

use anyhow::Result;

use super::grid;
use super::sweep::Sweep;
use crate::caveats::Caveats;
use crate::figures::Mean;
use crate::names::marked_name;
use crate::results::{DatasetInfo, EpsilonSource, Metric, Row};
use crate::run::{Contest, Run};
use crate::table::{ABSENT, Cell, Line, Section, Table};

const PUBLISHED_MAPE: &str = "Values near zero dominate MAPE, so one dataset can decide its \
    arithmetic mean. Codecs are ranked by the median. The paper gives arithmetic means, on its full \
    datasets: AA 2.47 %, NeaTS-L 2.85 %, PLA 4.37 %.";
pub const LOSSY: &str = "lossy";
const RIVALS: [&str; 2] = ["aa", "pla"];

pub fn section(run: &Run, caveats: &Caveats) -> Result<Section> {
    let contest = &run.lossy;
    let mut mape = grid::by_dataset("lossy-mape", "MAPE", contest, Metric::MAPE);
    let notes = Metric::MAPE.meaning.into_iter().chain([PUBLISHED_MAPE]);
    mape.notes.extend(notes.map(String::from));
    let speed = |metric: Metric| {
        let (id, title) = metric.table;
        let title = format!("Lossy {}", title.to_lowercase());
        grid::by_dataset(&format!("lossy-{id}"), &title, contest, metric)
    };
    let sweep = Sweep::of(run);
    Ok(Section {
        id: LOSSY,
        title: "Lossy",
        paragraphs: vec![
            "On each dataset, every codec must keep every value within the \
             same bound ε."
                .into(),
        ],
        tables: vec![
            sizes(contest),
            errors(contest),
            mape,
            grid::by_dataset("lossy-rmse", "RMS error", contest, Metric::RMSE),
            speed(Metric::COMPRESSION),
            speed(Metric::DECOMPRESSION),
            speed(Metric::ACCESS),
            sweep.table(contest),
        ],
        plots: vec![sweep.plot(contest, caveats)?],
    })
}

/// A row of the dataset that records its bound.
fn bounded<'a>(contest: &'a Contest, dataset: &'a DatasetInfo) -> Option<&'a Row> {
    let mut rows = contest.rows_on(dataset).flatten();
    rows.find(|row| row.stated_bound().is_some())
}

/// An amount in the data's units, which a row states either as an integer or as a float.
fn amount(dataset: &DatasetInfo, integer: Option<u64>, float: Option<f64>) -> Option<f64> {
    let divisor = libm::exp10(dataset.digits.unwrap_or(0).into());
    integer.map(|integer| integer as f64 / divisor).or(float)
}

/// Measured errors of floats have 17 digits, too many for a table.
fn amount_cell(amount: Option<f64>) -> Cell {
    const LONGEST: usize = 12;
    Cell::number(amount, |value| match value.to_string() {
        exact if exact.len() <= LONGEST => exact,
        _ if (1e-6..1e12).contains(&value) => {
            let places = (5.0 - libm::log10(value).floor()).max(0.0);
            format!("{value:.*}", places as usize)
        }
        _ => format!("{value:.5e}"),
    })
}

fn sizes(contest: &Contest) -> Table {
    let codecs = contest
        .codecs
        .iter()
        .map(|codec| format!("{} (%)", codec.name));
    let gains = RIVALS.map(|rival| format!("neats-l gain over {rival} (%)"));
    let header = ["Dataset".into(), "ε (% of range)".into()]
        .into_iter()
        .chain(codecs)
        .chain(gains);
    let mut table = Table::new(
        "lossy-ratio",
        "Lossy compression ratio (% of raw; lower is better)",
        header,
    );
    for one in contest.datasets.chunks(1) {
        let share = bounded(contest, &one[0]).and_then(|row| match row.epsilon {
            Some(epsilon) => Some(100.0 * epsilon as f64 / one[0].range() as f64),
            None => Some(100.0 * row.float_epsilon? / one[0].float_range?),
        });
        let leading = [Cell::text(marked_name(&one[0])), Cell::figure(share)];
        table
            .lines
            .push(size_line(contest, one, Mean::Arithmetic, leading));
    }
    if contest.datasets.len() > 1 {
        for mean in [Mean::Arithmetic, Mean::Geometric] {
            let leading = [Cell::text(mean.name()), Cell::text(ABSENT)];
            let line = size_line(contest, &contest.averaged, mean, leading);
            table.lines.push(line.in_group("means"));
        }
    }
    table
        .notes
        .push("A gain is how much smaller neats-l is than the other codec.".into());
    table.notes.extend(contest.mean_notes("Means"));
    table.without_empty_columns()
}

fn size_line(contest: &Contest, datasets: &[DatasetInfo], mean: Mean, leading: [Cell; 2]) -> Line {
    let size = |codec, dataset| contest.value(codec, dataset, Metric::SIZE);
    let column = grid::Column {
        heading: String::new(),
        metric: Metric::SIZE,
        datasets,
        mean,
    };
    let mut sizes: Vec<Cell> = contest
        .codecs
        .iter()
        .map(|codec| column.cell(contest, &codec.name))
        .collect();
    grid::rank_across(&mut sizes, Metric::SIZE);
    let gains = RIVALS.map(|rival| {
        let ratio = mean.of(datasets
            .iter()
            .map(|at| Some(size("neats-l", at)? / size(rival, at)?)));
        Cell::number(ratio.map(|ratio| 100.0 * (1.0 - ratio)), |gain| {
            format!("{gain:.2}")
        })
    });
    leading
        .into_iter()
        .chain(sizes)
        .chain(gains)
        .collect::<Vec<_>>()
        .into()
}

fn errors(contest: &Contest) -> Table {
    let codecs = contest.names();
    let header = ["Dataset", "ε chosen by", "ε"]
        .into_iter()
        .chain(codecs)
        .chain(["Within ε"]);
    let mut table = Table::new(
        "lossy-error",
        "Largest measured error (in the data's units)",
        header,
    );
    for dataset in &contest.datasets {
        let Some(bounded) = bounded(contest, dataset) else {
            continue;
        };
        let rows = contest.rows_on(dataset);
        let source = Cell::text(bounded.epsilon_source.map_or(ABSENT, source_name));
        let mut cells = vec![
            Cell::text(marked_name(dataset)),
            source,
            amount_cell(amount(dataset, bounded.epsilon, bounded.float_epsilon)),
        ];
        cells.extend(rows.clone().map(|row| match row {
            Some(Row { error: Some(_), .. }) => Cell::text("error"),
            _ => {
                amount_cell(row.and_then(|row| amount(dataset, row.max_error, row.float_max_error)))
            }
        }));
        let holds = rows.flatten().all(|row| {
            row.error.is_none()
                && row.max_error <= row.epsilon
                && row.float_max_error <= row.float_epsilon
        });
        cells.push(Cell::text(if holds { "all" } else { "not all" }));
        table.lines.push(cells.into());
    }
    table.notes.push(
        "The rule is the paper's: the smallest ε at which neats-l is smaller than neats.".into(),
    );
    table
}

fn source_name(source: EpsilonSource) -> &'static str {
    match source {
        EpsilonSource::Given => "the user",
        EpsilonSource::Rule => "the rule",
        EpsilonSource::RuleOnPages => "the rule, on sampled pages",
        EpsilonSource::Range => "the range, as no ε meets the rule",
    }
}
