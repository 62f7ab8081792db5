//! One codec as a multiple of another.

use super::ranges::Coverage;
use crate::names::names;
use crate::results::{DatasetInfo, Metric};
use crate::run::{Contest, Run};
use crate::table::{Cell, Line, Section, Table};
use crate::text;

const STRONGEST: &[&str] = &[
    "pco-best",
    "pco-whole",
    "pco-paged-best",
    "pco-paged",
    "fastlanes",
    "dac",
    "xz",
    "brotli",
];
const PAIRS: &[(&str, &[&str])] = &[
    ("neats", STRONGEST),
    ("neats-compact", STRONGEST),
    (
        "neats-compact",
        &["parquet", "gef", "delta-packed", "neats"],
    ),
    ("neats-compact-fast", STRONGEST),
    ("neats-compact-fast", &["neats-compact"]),
    (
        "neats-compact-small",
        &[
            "pco-best",
            "pco-whole",
            "pco-paged-best",
            "pco-paged",
            "neats-compact",
        ],
    ),
    (
        "neats-compact-f64",
        &["alp", "alp-direct", "pco-f64", "neats-compact"],
    ),
    ("neats-compact-l", &["neats-l", "pco-l"]),
    ("neats-compact-small-l", &["pco-l", "neats-compact-l"]),
    ("alp", &["fastlanes"]),
    ("alp-direct", &["dac"]),
    ("fastlanes", &["dac"]),
    ("gorilla", &["tsz"]),
];
pub const RATIO_HEADINGS: [&str; 4] = [
    "Size",
    "Compression speed",
    "Decompression speed",
    "Access time",
];
pub const HOW_TO_READ: &str = "Below 1× is better for sizes and times, and above 1× for speeds.";

pub fn standings(run: &Run) -> Section {
    Section {
        id: "standings",
        title: "Standings",
        paragraphs: vec![format!(
            "Each figure is a codec's mean divided by another's, on the same datasets. \
             {HOW_TO_READ}"
        )],
        tables: vec![pairs(run), ranges(&run.lossless)],
        plots: Vec::new(),
    }
}

pub fn ratio(contest: &Contest, datasets: &[DatasetInfo], sides: [(&str, Metric); 2]) -> Cell {
    let [ours, theirs] = sides.map(|(codec, metric)| contest.mean(codec, datasets, metric));
    let is_mostly_calls = |(codec, metric)| contest.is_mostly_calls(codec, datasets, metric);
    Cell::number(
        ours.zip(theirs).map(|(ours, theirs)| ours / theirs),
        precise_factor,
    )
    .with_call_mark(sides.into_iter().any(is_mostly_calls))
}

fn precise_factor(value: f64) -> String {
    match value {
        ..0.1 => format!("1/{}", text::figure(value.recip())),
        // Sizes differ by fractions of a percent, which three digits would hide.
        1.0..1.1 => format!("{value:.3}×"),
        _ => text::factor(value),
    }
}

/// The datasets on which `codec` is not smaller than every one of `rivals`.
fn not_smaller<'a>(
    contest: &'a Contest,
    codec: &str,
    rivals: &[&str],
) -> Option<Vec<&'a DatasetInfo>> {
    let mut losses = Vec::new();
    for dataset in &contest.averaged {
        let size = |codec| contest.value(codec, dataset, Metric::SIZE);
        let rivals: Vec<f64> = rivals
            .iter()
            .map(|rival| size(rival))
            .collect::<Option<_>>()?;
        if size(codec)? >= rivals.into_iter().fold(f64::MAX, f64::min) {
            losses.push(dataset);
        }
    }
    (!contest.averaged.is_empty()).then_some(losses)
}

fn pairs(run: &Run) -> Table {
    let header = ["Codec", "Against"].into_iter().chain(RATIO_HEADINGS);
    let header = header.chain([
        "Batch time against its access time",
        "Smaller on",
        "Latency",
    ]);
    let mut table = Table::new("standings", "Codec against codec", header);
    for &(codec, rivals) in PAIRS {
        let contest = run.contest_of(codec);
        for &rival in rivals {
            let Some(losses) = not_smaller(contest, codec, &[rival]) else {
                continue;
            };
            let metrics = Metric::HEADLINE.map(|metric| [metric; 2]).into_iter();
            let metrics = metrics.chain([[Metric::BATCH, Metric::ACCESS]]);
            let mut cells = vec![Cell::text(codec), Cell::text(rival)];
            cells.extend(
                metrics.map(|[a, b]| ratio(contest, &contest.averaged, [(codec, a), (rival, b)])),
            );
            let all = contest.averaged.len();
            cells.push(Cell::text(format!("{} of {all}", all - losses.len())));
            let latencies = [codec, rival].map(|side| (side, Metric::LATENCY));
            cells.push(ratio(contest, &contest.averaged, latencies));
            table
                .lines
                .push(Line::of_codec(codec, cells).in_group(codec));
        }
    }
    table.notes = run.lossless.mean_notes("Geometric means");
    if !run.lossy.averaged.is_empty() && run.lossy.averaged != run.lossless.averaged {
        table
            .notes
            .extend(run.lossy.mean_notes("For lossy codecs, geometric means"));
    }
    if let Some(losses) = not_smaller(&run.lossless, "neats-compact", &["xz", "brotli"]) {
        let but = if losses.is_empty() {
            String::new()
        } else {
            format!(" but {}", names(losses))
        };
        table.notes.push(format!(
            "neats-compact is smaller than both xz and brotli on all of them{but}."
        ));
    }
    table.without_empty_columns()
}

fn ranges(contest: &Contest) -> Table {
    const OURS: [&str; 3] = ["neats", "neats-compact", "neats-compact-fast"];
    let header = ["Values in a range", "Fastest rival"]
        .into_iter()
        .chain(OURS);
    let title = "Range queries a second, against the fastest of the paper's rivals";
    let mut table = Table::new(
        "standings-ranges",
        title,
        header.chain(["neats-compact against neats"]),
    );
    let coverage = Coverage::of(contest);
    let rivals = contest
        .codecs
        .iter()
        .filter(|codec| codec.in_paper && codec.is_rival());
    let rivals = rivals.map(|codec| codec.name.as_str());
    for &length in coverage
        .lengths
        .iter()
        .filter(|_| OURS.iter().any(|codec| contest.has(codec)))
    {
        let metric = Metric::RANGES.at(length);
        let Some((rival, _)) = contest.best(rivals.clone(), &coverage.datasets, metric) else {
            continue;
        };
        let pairs = OURS
            .map(|codec| [codec, rival])
            .into_iter()
            .chain([["neats-compact", "neats"]]);
        let mut cells = vec![Cell::integer(Some(length)), Cell::text(rival)];
        cells.extend(pairs.map(|pair| {
            ratio(
                contest,
                &coverage.datasets,
                pair.map(|codec| (codec, metric)),
            )
        }));
        table.lines.push(cells.into());
    }
    table.notes = vec![
        coverage.note(),
        format!("Rivals in this run: {}.", text::list(rivals)),
    ];
    table.without_empty_columns()
}
