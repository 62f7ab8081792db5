//! Range queries, averaged over the same datasets at every length.

use anyhow::Result;

use super::grid::{self, Column};
use crate::caveats::Caveats;
use crate::names::over;
use crate::plot::lines::{self, Chart, Curve};
use crate::plot::{Captions, Format};
use crate::results::{CodecInfo, DatasetInfo, Family, Metric};
use crate::run::{Contest, Run};
use crate::table::{CALL_MARK, CALL_MARK_MEANING, Plot, Section, Table};
use crate::text;

const PROMINENT: [&str; 2] = ["neats", "neats-compact"];
/// The four codecs of the paper's range plot, and the strongest that are newer.
const LEADERS: [&str; 7] = [
    "neats",
    "neats-compact",
    "alp",
    "dac",
    "lz4",
    "fastlanes",
    "pco-paged",
];
const BEFORE_PLUGINS: usize = 5;
/// More lines than this cannot be told apart.
const MOST_CURVES: usize = 8;

/// Range lengths, and the datasets that were measured at all of them.
pub struct Coverage {
    pub lengths: Vec<u64>,
    pub datasets: Vec<DatasetInfo>,
}

impl Coverage {
    pub fn of(contest: &Contest) -> Self {
        Self::within(contest, &contest.averaged)
    }

    /// Longer ranges fit fewer series. This goes as far as half of `datasets` do.
    pub fn within(contest: &Contest, datasets: &[DatasetInfo]) -> Self {
        let mut lengths = Vec::from_iter(contest.lengths(datasets, Metric::RANGES));
        let fitting = |&length: &u64| contest.those_with(datasets, length, Metric::RANGES);
        let measured = lengths
            .first()
            .map_or(0, |shortest| fitting(shortest).len());
        lengths.retain(|length| 2 * fitting(length).len() >= measured);
        Self {
            datasets: lengths.last().map(fitting).unwrap_or_default(),
            lengths,
        }
    }

    pub fn note(&self) -> String {
        over("At every length, geometric means", &self.datasets)
    }
}

pub fn section(run: &Run, caveats: &Caveats) -> Result<Section> {
    Ok(Section {
        id: "ranges",
        title: "Range queries",
        paragraphs: vec![
            "A query decodes consecutive values from a random start. The means stop at the \
             longest range that fits half of the averaged datasets; table-rows.csv has every \
             length on every dataset."
                .into(),
        ],
        tables: vec![
            table("ranges", "Lossless", &run.lossless),
            table("lossy-ranges", "Lossy", &run.lossy),
        ],
        plots: plots(&run.lossless, caveats)?,
    })
}

fn table(id: &str, kind: &str, contest: &Contest) -> Table {
    let coverage = Coverage::of(contest);
    let column = |&length| {
        Column::new(
            text::count(length),
            Metric::RANGES.at(length),
            &coverage.datasets,
        )
    };
    let title = format!("{kind} range queries by length (queries a second; higher is better)");
    let mut table = grid::table(
        id,
        &title,
        contest,
        coverage.lengths.iter().map(column).collect(),
    );
    table.notes.push(coverage.note());
    table
}

/// Queries a second fall with length for every codec alike. Bytes a second show the crossovers.
fn plots(contest: &Contest, caveats: &Caveats) -> Result<Vec<Plot>> {
    let (mut curves, mut notes) = curves(contest);
    let few = readable_few(&curves);
    notes.push(caveats.brief.clone());
    let plot = |file_name, title: &'static str, y: &str, curves: &[Curve]| -> Result<Plot> {
        let mut captions = Captions {
            title: title.into(),
            x: "Values in a range".into(),
            y: y.into(),
            notes: notes.clone(),
        };
        let is_shown = |curve: &Curve| few.contains(&curve.codec.name);
        let explain = |captions: &Captions, curves: &[Curve]| {
            let mut captions = captions.clone();
            if curves.iter().any(|curve| !curve.remark.is_empty()) {
                captions.notes.push(CALL_MARK_MEANING.into());
            }
            captions
        };
        let chart = Some(Chart::new(explain(&captions, curves), curves, is_shown));
        if few.len() < curves.len() {
            let note = format!(
                "{} of {} codecs; report.html can add the others.",
                few.len(),
                curves.len()
            );
            captions.notes.insert(0, note);
        }
        let shown = Vec::from_iter(curves.iter().filter(|curve| is_shown(curve)).cloned());
        let svg = lines::svg(Format::Wide, explain(&captions, &shown), shown)?;
        Ok(Plot {
            file_name,
            title,
            svg,
            chart,
        })
    };
    let throughput = plot(
        "ranges.svg",
        "Range query throughput",
        "Queries a second",
        &curves,
    )?;
    for (length, rate) in curves.iter_mut().flat_map(|curve| &mut curve.points) {
        *rate *= *length * 8e-6;
    }
    let bandwidth = plot(
        "ranges-bandwidth.svg",
        "Range query bandwidth",
        "Values returned (MB/s)",
        &curves,
    )?;
    Ok(vec![throughput, bandwidth])
}

/// All codecs of a small run. Of a larger one, the leaders and what the user brought along.
fn readable_few(curves: &[Curve]) -> Vec<String> {
    const LEAST_CURVES: usize = 4;
    let place = |codec: &CodecInfo| {
        let leader = LEADERS.iter().position(|name| *name == codec.name);
        leader.or((codec.family == Family::Plugin).then_some(BEFORE_PLUGINS))
    };
    let mut codecs: Vec<&CodecInfo> = curves.iter().map(|curve| &curve.codec).collect();
    if codecs.len() > MOST_CURVES {
        codecs.sort_by_key(|codec| place(codec).unwrap_or(usize::MAX));
        let placed = codecs.iter().filter_map(|codec| place(codec)).count();
        codecs.truncate(placed.clamp(LEAST_CURVES, MOST_CURVES));
    }
    codecs.iter().map(|codec| codec.name.clone()).collect()
}

/// Queries a second by length, and the notes that go under them.
fn curves(contest: &Contest) -> (Vec<Curve>, Vec<String>) {
    let coverage = Coverage::of(contest);
    let curves = contest.codecs.iter().map(|codec| {
        let point = |&length| {
            let mean = contest.mean(&codec.name, &coverage.datasets, Metric::RANGES.at(length))?;
            Some((length as f64, mean))
        };
        let is_mostly_calls = |&&length: &&u64| {
            contest.is_mostly_calls(&codec.name, &coverage.datasets, Metric::RANGES.at(length))
        };
        let marked = coverage.lengths.iter().rfind(is_mostly_calls);
        Curve {
            remark: marked.map_or_else(String::new, |&length| {
                format!(" ({CALL_MARK} to {})", text::count(length))
            }),
            codec: codec.clone(),
            points: coverage.lengths.iter().filter_map(point).collect(),
            prominent: PROMINENT.contains(&&*codec.name),
        }
    });
    let (curves, absent): (Vec<_>, Vec<_>) = curves.partition(|curve| !curve.points.is_empty());
    let mut notes = vec![coverage.note()];
    if !absent.is_empty() {
        let absent = text::list(absent.iter().map(|curve| curve.codec.name.as_str()));
        notes.push(format!("Not shown, for lack of range queries: {absent}."));
    }
    (curves, notes)
}
