//! The focus as a multiple of each other codec.

use super::ranges::Coverage;
use crate::results::{CodecInfo, DatasetInfo, Family, Metric};
use crate::run::{Contest, Run};
use crate::table::{Cell, Line, Section, Table};
use crate::text;
use crate::{featured, losses};

/// Rivals that we ported or call in a way of our own, each with a peer that shows if that was done well.
const PORTS: [[&str; 2]; 4] = [
    ["alp", "fastlanes"],
    ["alp-direct", "dac"],
    ["fastlanes", "dac"],
    ["gorilla", "tsz"],
];
pub const RATIO_HEADINGS: [&str; 4] = [
    "Size",
    "Compression speed",
    "Decompression speed",
    "Access time",
];
pub const HOW_TO_READ: &str = "Below 1× is better for sizes and times, and above 1× for speeds.";

pub fn section(run: &Run) -> Section {
    let mut paragraphs = vec![format!(
        "Each figure is a codec's mean divided by another's, on the same datasets. {HOW_TO_READ}"
    )];
    let losses = losses::all(run);
    if let Some(focus) = run.focus.as_ref().filter(|_| !losses.is_empty()) {
        paragraphs.push(format!("Where {} loses:", focus.shown()));
        paragraphs.extend(losses);
    }
    Section {
        id: "standings",
        title: "Standings",
        paragraphs,
        tables: vec![pairs(run), ranges(run.main())],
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

pub fn precise_factor(value: f64) -> String {
    match value {
        ..0.1 => format!("1/{}", text::figure(value.recip())),
        // Sizes differ by fractions of a percent, which three digits would hide.
        1.0..1.1 => format!("{value:.3}×"),
        _ => text::factor(value),
    }
}

fn pairs(run: &Run) -> Table {
    let mut contests = run.contests();
    contests.sort_by_key(|contest| !std::ptr::eq(*contest, run.main()));
    let table = |forms: usize| {
        let header = ["Codec", "Against"].into_iter().chain(RATIO_HEADINGS);
        let more = [
            "Batch time against its access time",
            "Smaller on",
            "Latency",
        ];
        let mut table = Table::new("standings", "Codec against codec", header.chain(more));
        for contest in contests {
            let ranked = (contest.codecs.iter()).filter(|codec| codec.family != Family::Baseline);
            let others = contest.by_size(ranked.map(|codec| &*codec.name));
            for form in contest.kin().take(forms) {
                let pairs = others.iter().filter(|&&other| other != form.name);
                (table.lines).extend(pairs.filter_map(|other| pair(contest, [&form.name, other])));
            }
        }
        if run.focus.as_ref().is_some_and(CodecInfo::is_ours) {
            (table.lines).extend(
                PORTS
                    .into_iter()
                    .filter_map(|port| pair(&run.lossless, port)),
            );
        }
        table.notes = contests[0].mean_notes("Geometric means");
        if contests[1].subject.is_some() && contests[1].averaged != contests[0].averaged {
            let notes = contests[1].mean_notes("For the second group of codecs, geometric means");
            table.notes.extend(notes);
        }
        table.without_empty_columns()
    };
    let of_all_forms = table(usize::MAX);
    match table(1) {
        all if all.lines.len() == of_all_forms.lines.len() => all,
        few => few.standing_for(of_all_forms, "the focus in its other forms too"),
    }
}

/// None unless both codecs have a size on every averaged dataset.
fn pair(contest: &Contest, codecs: [&str; 2]) -> Option<Line> {
    let datasets = &contest.averaged;
    let mut smaller = 0;
    for dataset in datasets {
        let [ours, theirs] = codecs.map(|codec| contest.value(codec, dataset, Metric::SIZE));
        smaller += usize::from(ours? < theirs?);
    }
    let [codec, other] = codecs;
    let cell = |ours, theirs| ratio(contest, datasets, [(codec, ours), (other, theirs)]);
    let mut cells = Vec::from(codecs.map(|codec| Cell::text(contest.shown(codec))));
    cells.extend(Metric::HEADLINE.map(|metric| cell(metric, metric)));
    cells.extend([
        cell(Metric::BATCH, Metric::ACCESS),
        Cell::text(format!("{smaller} of {}", datasets.len())),
        cell(Metric::LATENCY, Metric::LATENCY),
    ]);
    (!datasets.is_empty()).then(|| Line::from(cells).in_group(codec))
}

/// Ours meet the paper's rivals, as in its claim. Any other focus meets all.
fn ranges(contest: &Contest) -> Table {
    let is_ours = contest.subject.as_ref().is_some_and(CodecInfo::is_ours);
    let whom = if is_ours {
        "of the paper's rivals"
    } else {
        "rival"
    };
    let title = format!("Range queries a second, against the fastest {whom}");
    let is_of_paper = |rival: &&str| contest.codec(rival).is_some_and(|codec| codec.in_paper);
    let rivals = contest
        .rivals()
        .filter(|rival| !is_ours || is_of_paper(rival));
    let subject = contest.subject.iter();
    let of_paper = contest
        .kin()
        .find(|form| form.in_paper)
        .filter(|form| !form.look.is_subject);
    let mut forms = featured::leads(contest, true);
    forms.sort_by_key(|form| {
        (
            !form.in_paper,
            contest.names().position(|name| name == form.name),
        )
    });
    // A column's codec, and what it is divided by if not by the fastest rival.
    let columns = forms.into_iter().map(|form| (form, None));
    let columns = Vec::from_iter(columns.chain(subject.zip(of_paper.map(Some))));

    let headings = columns.iter().map(|(form, other)| match other {
        Some(other) => format!("{} against {}", form.shown(), other.shown()),
        None => form.shown().into(),
    });
    let leading = ["Values in a range", "Fastest rival"].map(String::from);
    let mut table = Table::new(
        "standings-ranges",
        &title,
        leading.into_iter().chain(headings),
    );
    let coverage = Coverage::of(contest);
    for &length in &coverage.lengths {
        let metric = Metric::RANGES.at(length);
        let Some((rival, _)) = contest.best(rivals.clone(), &coverage.datasets, metric) else {
            continue;
        };
        let mut cells = vec![
            Cell::integer(Some(length)),
            Cell::text(contest.shown(rival)),
        ];
        cells.extend(columns.iter().map(|(form, other)| {
            let sides = [&*form.name, other.map_or(rival, |other| &other.name)];
            ratio(
                contest,
                &coverage.datasets,
                sides.map(|codec| (codec, metric)),
            )
        }));
        if cells[2..].iter().any(|cell| cell.value.is_some()) {
            table.lines.push(cells.into());
        }
    }
    let rivals = text::list(rivals.map(|rival| contest.shown(rival)));
    table.notes = vec![coverage.note(), format!("Rivals in this run: {rivals}.")];
    table.without_empty_columns()
}
