//! Figures over a series of runs, in panels one under another, with their steps marked.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::{Canvas, Frame};
use super::labels::{self, Anchor, LINE_HEIGHT};
use super::sheet::{Format, Sheet};
use super::style::Style;
use crate::results::CodecInfo;
use crate::text::shorten;

const FORMAT: Format = Format::Wide;
/// A panel labels this many of its largest steps.
const MOST_LABELS: usize = 24;

pub struct Panel {
    pub title: &'static str,
    pub tracks: Vec<Track>,
}

pub struct Track {
    pub codec: CodecInfo,
    /// Not empty, and in the order of the runs.
    pub points: Vec<Point>,
}

pub struct Point {
    pub run: usize,
    /// In percent of the track's first.
    pub level: f64,
    /// The change in percent, if that is a step.
    pub step: Option<f64>,
}

/// `runs` are their names. `None` if there is nothing to draw.
pub fn svg(runs: &[String], panels: &[Panel], notes: &[String]) -> Result<Option<String>> {
    let runs = Vec::from_iter(runs.iter().map(|name| shorten(name, 20)));
    let height = |panel: &Panel| (panel.tracks.len() as i32 * LINE_HEIGHT + 240).max(620);
    let names = panels
        .iter()
        .flat_map(|panel| &panel.tracks)
        .map(|track| FORMAT.name_of(&track.codec));
    let Some(widest) = names.map(|name| labels::text_width(&name)).max() else {
        return Ok(None);
    };
    let sheet = Sheet {
        format: FORMAT,
        title: "Each codec over the runs, in percent of its first figure",
        notes,
        width: FORMAT.width(),
        height: panels.iter().map(height).sum(),
    };
    let longest = runs
        .iter()
        .map(|name| labels::text_width(name))
        .max()
        .unwrap_or(0);
    let svg = sheet.draw(|pen| {
        let mut top = 0;
        for panel in panels {
            let levels = panel
                .tracks
                .iter()
                .flat_map(|track| &track.points)
                .map(|point| point.level);
            let frame = Frame {
                format: FORMAT,
                title: String::new(),
                notes: Vec::new(),
                x: Axis::named("Run", &runs)
                    .with_most_ticks(((1600 - widest) / (longest + 20)).max(2) as usize),
                y: Axis::linear(panel.title, levels.chain([99.0, 101.0])).with_most_ticks(8),
                labels: 0,
                margin: widest + 50,
                headroom: 0,
            };
            panel.draw(&frame.draw_axes(pen.clone(), (0, top), height(panel))?)?;
            top += height(panel);
        }
        Ok(())
    })?;
    Ok(Some(svg))
}

impl Panel {
    fn draw(&self, canvas: &Canvas) -> Result<()> {
        let locate = |point: &Point| canvas.locate((point.run as f64, point.level));
        let mut ends = Vec::new();
        let mut steps = Vec::new();
        let mut segments = Vec::new();
        for track in &self.tracks {
            let style = Style::of(&track.codec);
            let path = Vec::from_iter(track.points.iter().map(locate));
            canvas.line(&path, style.colour(), 3)?;
            path.iter()
                .try_for_each(|&at| canvas.marker(at, style, 0.4))?;
            segments.extend(path.array_windows().copied());
            ends.extend(path.last().map(|end| (end.1, &track.codec)));
            steps.extend(
                track
                    .points
                    .iter()
                    .filter_map(|point| Some((locate(point), point.step?, style))),
            );
        }
        steps
            .iter()
            .try_for_each(|&(at, _, style)| canvas.marker(at, style, 1.0))?;
        steps.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        steps.truncate(MOST_LABELS);
        let texts = Vec::from_iter(
            steps
                .iter()
                .map(|(_, percent, _)| format!("{percent:+.1} %")),
        );
        let markers = steps
            .iter()
            .zip(&texts)
            .map(|(step, text)| (step.0, labels::text_width(text)));
        let placed = labels::place(&Vec::from_iter(markers), &segments, canvas.bounds);
        for ((step, text), label) in steps.iter().zip(&texts).zip(placed) {
            canvas.label(text, label, step.2.colour())?;
        }
        ends.sort_by_key(|end| end.0);
        let wanted = Vec::from_iter(ends.iter().map(|end| end.0));
        let column = canvas.bounds.right + 30;
        for ((_, codec), y) in ends.iter().zip(labels::stack(
            &wanted,
            canvas.bounds.top,
            canvas.bounds.bottom,
        )) {
            canvas.marker((column, y), Style::of(codec), 0.9)?;
            canvas.text(
                &FORMAT.name_of(codec),
                (column + 22, y),
                Anchor::Start,
                Style::of(codec).colour(),
            )?;
        }
        Ok(())
    }
}
