//! Each codec in one line and one point.

use anyhow::Result;

use super::{grid, picks};
use crate::caveats::Caveats;
use crate::featured;
use crate::plot::pareto::Pareto;
use crate::plot::{Captions, SIZE_AXIS};
use crate::results::{DatasetInfo, Metric};
use crate::run::{Contest, Run};
use crate::table::{Plot, Section, Table};
use crate::text;

const LOSSY: [Metric; 6] = [
    Metric::SIZE,
    Metric::COMPRESSION,
    Metric::DECOMPRESSION,
    Metric::ACCESS,
    Metric::MAPE,
    Metric::RMSE,
];

/// The file and the title of the plot that is meant for a README.
const HEADLINE: (&str, &str) = (
    "headline.svg",
    "Size against access time, for the leading codecs",
);
/// The file, the title and the speed.
const TRADE_OFFS: [(&str, &str, Metric); 3] = [
    (
        "pareto-compression.svg",
        "Size against compression speed",
        Metric::COMPRESSION,
    ),
    (
        "pareto-decompression.svg",
        "Size against decompression speed",
        Metric::DECOMPRESSION,
    ),
    (
        "pareto-access.svg",
        "Size against random access time",
        Metric::ACCESS,
    ),
];

pub fn section(run: &Run, caveats: &Caveats) -> Result<Section> {
    let contest = &run.lossless;
    let mut notes = contest.mean_notes("Geometric means");
    notes.push(caveats.brief.clone());
    let all = trade_offs(contest, &contest.averaged, &notes);
    let [.., access] = &all;
    let few = (access.as_ref()).and_then(|plot| plot.only(&featured::for_plot(contest)));
    let names = TRADE_OFFS.map(|(file_name, title, ..)| (file_name, title));
    let plots = [(HEADLINE, few)]
        .into_iter()
        .chain(names.into_iter().zip(all));
    let plots = plots.map(|((file_name, title), plot)| {
        Ok(Plot {
            file_name,
            title,
            svg: plot.as_ref().map(Pareto::svg).transpose()?,
            chart: None,
        })
    });
    Ok(Section {
        id: "summary",
        title: "Summary",
        paragraphs: vec![machine(run)],
        tables: tables(run).into(),
        plots: plots.collect::<Result<_>>()?,
    })
}

pub fn machine(run: &Run) -> String {
    let cpus = Vec::from_iter(run.results.timing_cpus());
    match cpus.as_slice() {
        _ if run.results.rows.is_empty() => "There are no results.".into(),
        [] => "Sizes are relative to 8 bytes a value.".into(),
        _ => format!(
            "One thread of {}. Sizes and MB/s count 8 bytes a value.",
            cpus.join("; ")
        ),
    }
}

pub fn tables(run: &Run) -> [Table; 3] {
    let mut lossless = lossless(&run.lossless, &run.lossless.averaged);
    lossless
        .notes
        .extend(run.lossless.mean_notes("Geometric means"));
    [lossless, lossy(&run.lossy), picks::table(run)]
}

pub fn lossless(contest: &Contest, datasets: &[DatasetInfo]) -> Table {
    let metrics = Vec::from_iter(Metric::single());
    grid::by_metric("summary", "Lossless codecs", contest, &metrics, datasets)
}

pub fn lossy(contest: &Contest) -> Table {
    let mut table = grid::by_metric(
        "lossy-summary",
        "Lossy codecs",
        contest,
        &LOSSY,
        &contest.averaged,
    );
    table
        .notes
        .extend(contest.mean_notes("Geometric means, and medians of the errors,"));
    table
}

pub fn trade_offs(
    contest: &Contest,
    datasets: &[DatasetInfo],
    notes: &[String],
) -> [Option<Pareto>; 3] {
    TRADE_OFFS.map(|(_, title, speed)| {
        let mut points = Vec::new();
        let mut unmeasured = Vec::new();
        for codec in &contest.codecs {
            match [Metric::SIZE, speed].map(|metric| contest.mean(&codec.name, datasets, metric)) {
                [Some(size), Some(speed)] => points.push((codec.clone(), (size, speed))),
                [Some(_), None] => unmeasured.push(codec.name.as_str()),
                [None, _] => {}
            }
        }
        let mut notes = notes.to_vec();
        if !unmeasured.is_empty() {
            notes.push(format!(
                "Not shown, for lack of this figure: {}.",
                text::list(unmeasured)
            ));
        }
        let captions = Captions {
            title: title.into(),
            x: SIZE_AXIS.into(),
            y: speed.axis(),
            notes,
        };
        let marked =
            (contest.names()).filter(|codec| contest.is_mostly_calls(codec, datasets, speed));
        let marked = marked.map(String::from).collect();
        Pareto::new(captions, points, speed.lower_is_better(), marked)
    })
}
