//! Range queries, averaged over the same datasets at every length.

use anyhow::Result;

use super::grid::{self, Column};
use crate::caveats::Caveats;
use crate::featured;
use crate::names::over;
use crate::plot::lines::{self, Curve};
use crate::plot::{Captions, Plot};
use crate::results::{DatasetInfo, Metric};
use crate::run::{Contest, Run};
use crate::table::{CALL_MARK, CALL_MARK_MEANING, Section, Table};
use crate::text;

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
        plots: plots(run.main(), caveats)?,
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
    let few = featured::for_lines(contest, curves.iter().map(|curve| &curve.codec).collect());
    let few = Vec::from_iter(few.into_iter().map(String::from));
    if few.len() < curves.len() {
        let share = format!("{} of {} codecs", few.len(), curves.len());
        notes.insert(0, share + "; report.html can show the others.");
    }
    curves.retain(|curve| few.contains(&curve.codec.name));
    notes.push(caveats.brief.clone());
    if curves.iter().any(|curve| !curve.remark.is_empty()) {
        notes.push(CALL_MARK_MEANING.into());
    }
    let plot = |name, title: &str, y: &str, curves: &[Curve]| {
        let captions = Captions {
            title: title.into(),
            x: "Values in a range".into(),
            y: y.into(),
            notes: notes.clone(),
        };
        Plot::new(name, title, |format| {
            lines::svg(format, captions.clone(), curves.into())
        })
    };
    let throughput = plot(
        "ranges",
        "Range query throughput",
        "Queries a second",
        &curves,
    )?;
    for (length, rate) in curves.iter_mut().flat_map(|curve| &mut curve.points) {
        *rate *= *length * 8e-6;
    }
    let y = "Values returned (MB/s)";
    Ok(vec![
        throughput,
        plot("ranges-bandwidth", "Range query bandwidth", y, &curves)?,
    ])
}

/// Queries a second by length, and the notes that go under them.
fn curves(contest: &Contest) -> (Vec<Curve>, Vec<String>) {
    let coverage = Coverage::of(contest);
    let curves = contest.plotted().map(|codec| {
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
        }
    });
    let (curves, absent): (Vec<_>, Vec<_>) = curves.partition(|curve| !curve.points.is_empty());
    let mut notes = vec![coverage.note()];
    if !absent.is_empty() {
        let absent = text::list(absent.iter().map(|curve| curve.codec.shown()));
        notes.push(format!("Not shown, for lack of range queries: {absent}."));
    }
    (curves, notes)
}
