//! Each codec's size and relative speed over a series of runs, and the steps in them.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::comparison::Comparison;
use super::findings::percent_cell;
use crate::figures::Mean;
use crate::plot::timeline::{self, Panel, Point, Track};
use crate::render::markdown;
use crate::results::{CodecInfo, Metric, Results, ratio_percent};
use crate::run::codecs_of;
use crate::table::{Cell, Line, Section, Table};
use crate::text;

pub const PLOT_FILE: &str = "history.svg";
/// In percent: the default tolerance of `check`, and what two runs of one program stay within.
const SIZE_STEP: f64 = 0.1;
const SPEED_STEP: f64 = 15.0;
const USUAL_YARDSTICK: &str = "zstd";

pub struct History {
    pub markdown: String,
    pub svg: String,
}

/// `runs` are sorted by when they began if all say so, and are otherwise taken to be in order.
pub fn of(mut runs: Vec<(PathBuf, Results)>, yardstick: Option<&str>) -> Result<History> {
    let are_dated = runs
        .iter()
        .all(|(_, run)| !run.environment.started.is_empty());
    if are_dated {
        runs.sort_by_cached_key(|(_, run)| run.environment.started.clone());
    }
    let names = names(&runs);
    let runs = Vec::from_iter(runs.iter().map(|(_, run)| run));
    let codecs = codecs(&runs);
    let yardstick = yardstick.or_else(|| usual_yardstick(&runs, &codecs));
    let panels = panels(&runs, &codecs, yardstick)?;

    let order = if are_dated {
        "in which they began"
    } else {
        "given"
    };
    let mut notes = vec![format!(
        "{} runs, in the order {order}. Each change is a geometric mean over the datasets that a run shares \
         with the one before, and the lines multiply them up. A step is a change of more than {SIZE_STEP} % \
         in size, or of {SPEED_STEP} % in a speed whose interval excludes no change.",
        runs.len()
    )];
    let has_speeds = panels.len() > 1;
    notes.extend(
        yardstick
            .filter(|_| has_speeds)
            .map(|codec| format!("Speeds are relative to {codec}.")),
    );
    let svg = timeline::svg(&names, &panels, &notes)?.context("the files hold no sizes")?;
    let section = Section {
        title: "History",
        paragraphs: notes,
        tables: vec![steps(&names, &panels), sizes(&names, &runs, &codecs)],
        ..Section::default()
    };
    let picture = format!("![Each codec over the runs]({PLOT_FILE})\n");
    let markdown = markdown::section(&section, Some(&picture), &[], "");
    Ok(History { markdown, svg })
}

/// The first that tells all runs apart: our commit, the file's name, its folder's, or its path.
fn names(runs: &[(PathBuf, Results)]) -> Vec<String> {
    let shown = |part: Option<&OsStr>| Some(part?.to_string_lossy().into_owned());
    type Naming<'a> = &'a dyn Fn(&Path, &Results) -> Option<String>;
    let ways: [Naming; 3] = [
        &|_, run| run.environment.commit.clone(),
        &|path, _| shown(path.file_stem()),
        &|path, _| shown(path.parent()?.file_name()),
    ];
    let mut named = ways
        .iter()
        .filter_map(|way| runs.iter().map(|(path, run)| way(path, run)).collect());
    let are_distinct = |names: &Vec<String>| HashSet::<_>::from_iter(names).len() == runs.len();
    (named.find(are_distinct)).unwrap_or_else(|| {
        runs.iter()
            .map(|(path, _)| path.display().to_string())
            .collect()
    })
}

fn codecs(runs: &[&Results]) -> Vec<CodecInfo> {
    let mut seen = HashSet::new();
    let all = runs.iter().rev().flat_map(|run| codecs_of(run));
    all.filter(|codec| seen.insert(codec.name.clone()))
        .collect()
}

fn is_timed(run: &Results, codec: &str) -> bool {
    run.rows
        .iter()
        .any(|row| row.codec == codec && row.is_timed())
}

/// One that every timed run has timed.
fn usual_yardstick<'a>(runs: &[&Results], codecs: &'a [CodecInfo]) -> Option<&'a str> {
    let timed = Vec::from_iter(
        runs.iter()
            .filter(|run| run.rows.iter().any(|row| row.is_timed())),
    );
    let names = [USUAL_YARDSTICK]
        .into_iter()
        .chain(codecs.iter().map(|codec| &*codec.name));
    names
        .into_iter()
        .find(|codec| !timed.is_empty() && timed.iter().all(|run| is_timed(run, codec)))
}

/// Size, then each speed that some codec has twice.
fn panels(runs: &[&Results], codecs: &[CodecInfo], yardstick: Option<&str>) -> Result<Vec<Panel>> {
    if let Some(codec) = yardstick {
        let is_known = runs.iter().any(|run| is_timed(run, codec));
        ensure!(
            is_known,
            "no run has timings of {codec}, which --relative-to names"
        );
    }
    let mut panels = Vec::from_iter(Metric::HEADLINE.map(|metric| Panel {
        title: metric.table.1,
        tracks: Vec::from_iter(codecs.iter().map(|codec| Track {
            codec: codec.clone(),
            points: Vec::new(),
        })),
    }));
    // A run without speeds, such as a baseline, does not break their lines.
    let has_speeds = |&run: &usize| yardstick.is_some_and(|codec| is_timed(runs[run], codec));
    let timed = Vec::from_iter((0..runs.len()).filter(has_speeds));
    for (order, yardstick) in [(Vec::from_iter(0..runs.len()), None), (timed, yardstick)] {
        for &[before, after] in order.array_windows() {
            for mean in Comparison::new(runs[before], runs[after], yardstick)?.means {
                let metric = mean.change.metric;
                let panel = Metric::HEADLINE.iter().position(|known| *known == metric);
                let track = codecs.iter().position(|codec| codec.name == mean.codec);
                if let Some((panel, track)) = panel
                    .zip(track)
                    .filter(|_| (metric == Metric::SIZE) == yardstick.is_none())
                {
                    let is_step = mean.is_beyond(if metric == Metric::SIZE {
                        SIZE_STEP
                    } else {
                        SPEED_STEP
                    });
                    extend(
                        &mut panels[panel].tracks[track].points,
                        [before, after],
                        mean.change.percent(),
                        is_step,
                    );
                }
            }
        }
    }
    // A codec that only one run has is a lone point.
    for Track { codec, points } in panels[0]
        .tracks
        .iter_mut()
        .filter(|track| track.points.is_empty())
    {
        let is_sized = |run: &&Results| {
            run.rows
                .iter()
                .any(|row| row.codec == codec.name && row.bytes.is_some())
        };
        points.extend(runs.iter().rposition(is_sized).map(|run| Point {
            run,
            level: 100.0,
            step: None,
        }));
    }
    panels
        .iter_mut()
        .for_each(|panel| panel.tracks.retain(|track| !track.points.is_empty()));
    panels.retain(|panel| !panel.tracks.is_empty());
    Ok(panels)
}

fn extend(points: &mut Vec<Point>, [before, after]: [usize; 2], percent: f64, is_step: bool) {
    let level = points.last().map_or(100.0, |last| last.level);
    if points.last().is_none_or(|last| last.run != before) {
        points.push(Point {
            run: before,
            level,
            step: None,
        });
    }
    let level = level * (1.0 + percent / 100.0);
    points.push(Point {
        run: after,
        level,
        step: is_step.then_some(percent),
    });
}

fn steps(names: &[String], panels: &[Panel]) -> Table {
    let mut table = Table::new(
        "steps",
        "Steps, the latest first",
        ["Run", "Codec", "Figure", "Change"],
    );
    let tracks = panels
        .iter()
        .flat_map(|panel| panel.tracks.iter().map(|track| (panel.title, track)));
    let mut steps = Vec::from_iter(tracks.flat_map(|(title, track)| {
        let points = track.points.iter();
        points.filter_map(move |point| Some((point.run, &track.codec.name, title, point.step?)))
    }));
    steps.sort_by(|a, b| b.0.cmp(&a.0).then(b.3.abs().total_cmp(&a.3.abs())));
    table
        .lines
        .extend(steps.into_iter().map(|(run, codec, title, percent)| {
            let mut line = Line::of_texts([&names[run], codec, title]);
            line.cells.push(percent_cell(Some(percent)));
            line
        }));
    table
}

fn sizes(names: &[String], runs: &[&Results], codecs: &[CodecInfo]) -> Table {
    let header = ["Run", "Datasets"]
        .into_iter()
        .chain(codecs.iter().map(|codec| &*codec.name));
    let mut table = Table::new(
        "sizes",
        "Size (% of raw), as a geometric mean over each run's own datasets",
        header,
    );
    for (name, run) in names.iter().zip(runs) {
        let datasets = HashSet::<_>::from_iter(run.rows.iter().map(|row| &row.dataset));
        let mut cells = vec![
            Cell::text(name),
            Cell::text(text::count(datasets.len() as u64)),
        ];
        cells.extend(codecs.iter().map(|codec| {
            let rows = run.rows.iter().filter(|row| row.codec == codec.name);
            let sizes = rows.map(|row| Some(ratio_percent(row.bytes?, row.values)));
            Metric::SIZE.cell(Mean::Geometric.of(sizes))
        }));
        table.lines.push(cells.into());
    }
    table
}
