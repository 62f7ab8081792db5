//! Lossy sizes, the errors that were measured, and the sweep of bounds.

use anyhow::Result;

use super::grid;
use super::sweep::Sweep;
use crate::caveats::Caveats;
use crate::figures::Mean;
use crate::paper::{self, published};
use crate::results::{DatasetInfo, EpsilonSource, Metric, Row};
use crate::run::{Contest, Part, Run};
use crate::table::{ABSENT, Cell, Line, Section, Table};

const PUBLISHED_MAPE: &str = "Values near zero dominate MAPE, so one dataset can decide its \
    arithmetic mean. Codecs are ranked by the median. The paper gives arithmetic means, on its full \
    datasets: AA 2.47 %, NeaTS-L 2.85 %, PLA 4.37 %.";

pub fn section(run: &Run, caveats: &Caveats) -> Result<Section> {
    let contest = &run.lossy;
    let mut mape = grid::by_dataset("lossy-mape", "MAPE", contest, Metric::MAPE);
    let published = (!paper::among(&contest.datasets).is_empty()).then_some(PUBLISHED_MAPE);
    let notes = Metric::MAPE.meaning.into_iter().chain(published);
    mape.notes.extend(notes.map(String::from));
    let speed = |metric: Metric| {
        let (id, title) = metric.table;
        let title = format!("Lossy {}", title.to_lowercase());
        grid::by_dataset(&format!("lossy-{id}"), &title, contest, metric)
    };
    let sweep = Sweep::of(run);
    Ok(Section {
        id: "lossy",
        title: "Lossy",
        paragraphs: vec![
            "On each dataset, every codec must keep every value within the \
             same bound ε."
                .into(),
        ],
        tables: vec![
            contest.by_part(|parts| sizes(contest, parts)),
            contest.by_part(|parts| errors(contest, parts)),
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
pub fn bounded<'a>(contest: &'a Contest, dataset: &'a DatasetInfo) -> Option<&'a Row> {
    let mut rows = contest.rows_on(dataset).flatten();
    rows.find(|row| row.stated_bound().is_some())
}

/// An amount in the data's units, which a row states either as an integer or as a float.
pub fn amount(dataset: &DatasetInfo, integer: Option<u64>, float: Option<f64>) -> Option<f64> {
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

/// The codec that gains are of, and those that they are over: as in the paper's table, but for a focus
/// that is not ours.
fn gainer_and_rivals<'a>(contest: &'a Contest) -> (&'a str, Vec<&'static str>) {
    let [rivals @ .., ours] = published::LOSSY.map(|codec| codec.0);
    let other = contest
        .subject
        .as_ref()
        .filter(|subject| !subject.is_ours());
    let gainer = other.map_or(ours, |subject| &subject.name);
    (
        gainer,
        rivals
            .into_iter()
            .filter(|&rival| rival != gainer)
            .collect(),
    )
}

fn sizes(contest: &Contest, parts: &[Part]) -> Table {
    let codecs = contest
        .codecs
        .iter()
        .map(|codec| format!("{} (%)", codec.shown()));
    let (gainer, rivals) = gainer_and_rivals(contest);
    let gainer = contest.shown(gainer);
    let gains = rivals
        .iter()
        .map(|rival| format!("{gainer} gain over {} (%)", contest.shown(rival)));
    let header = ["Dataset".into(), "ε (% of range)".into()]
        .into_iter()
        .chain(codecs)
        .chain(gains);
    let mut table = Table::new(
        "lossy-ratio",
        "Lossy compression ratio (% of raw; lower is better)",
        header,
    );
    for Part { name, datasets } in parts {
        let share = |dataset| match bounded(contest, dataset)? {
            Row {
                epsilon: Some(epsilon),
                ..
            } => Some(100.0 * *epsilon as f64 / dataset.range() as f64),
            row => Some(100.0 * row.float_epsilon? / dataset.float_range?),
        };
        let leading = [
            Cell::text(name),
            Cell::figure(Mean::Median.of(datasets.iter().map(share))),
        ];
        (table.lines).push(size_line(contest, datasets, Mean::Geometric, leading));
    }
    if contest.datasets.len() > 1 {
        for mean in [Mean::Arithmetic, Mean::Geometric] {
            let leading = [Cell::text(mean.name()), Cell::text(ABSENT)];
            let line = size_line(contest, &contest.averaged, mean, leading);
            table.lines.push(line.in_group("means"));
        }
    }
    let mut table = table.without_empty_columns();
    if table
        .header
        .iter()
        .any(|heading| heading.contains(" gain over "))
    {
        (table.notes).push(format!(
            "A gain is how much smaller {gainer} is than the other codec."
        ));
    }
    table.notes.extend(contest.mean_notes("Means"));
    table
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
    let (gainer, rivals) = gainer_and_rivals(contest);
    let gains = rivals.into_iter().map(|rival| {
        let ratio = mean.of(datasets
            .iter()
            .map(|at| Some(size(gainer, at)? / size(rival, at)?)));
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

fn errors(contest: &Contest, parts: &[Part]) -> Table {
    let codecs = contest.codecs.iter().map(|codec| codec.shown());
    let header = ["Dataset", "ε chosen by", "ε"]
        .into_iter()
        .chain(codecs)
        .chain(["Within ε"]);
    let mut table = Table::new(
        "lossy-error",
        "Largest measured error (in the data's units)",
        header,
    );
    for Part { name, datasets } in parts {
        let bounds = datasets
            .iter()
            .filter_map(|at| Some((at, bounded(contest, at)?)));
        let Some((_, first)) = bounds.clone().next() else {
            continue;
        };
        let is_shared = |source| bounds.clone().all(|at| at.1.epsilon_source == Some(source));
        let source = first.epsilon_source.filter(|&source| is_shared(source));
        let epsilons = bounds.filter_map(|(at, row)| amount(at, row.epsilon, row.float_epsilon));
        let mut cells = vec![
            Cell::text(name),
            Cell::text(source.map_or(ABSENT, source_name)),
            amount_cell(epsilons.reduce(f64::max)),
        ];
        cells.extend(contest.codecs.iter().map(|codec| {
            let rows = datasets
                .iter()
                .filter_map(|at| Some((at, contest.row(&codec.name, at)?)));
            if rows.clone().any(|(_, row)| row.error.is_some()) {
                return Cell::text("error");
            }
            let errors =
                rows.filter_map(|(at, row)| amount(at, row.max_error, row.float_max_error));
            amount_cell(errors.reduce(f64::max))
        }));
        let rows = datasets.iter().flat_map(|at| contest.rows_on(at));
        let holds = rows.flatten().all(|row| {
            row.error.is_none()
                && row.max_error <= row.epsilon
                && row.float_max_error <= row.float_epsilon
        });
        cells.push(Cell::text(if holds { "all" } else { "not all" }));
        table.lines.push(cells.into());
    }
    table.notes.push(published::RULE.into());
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
