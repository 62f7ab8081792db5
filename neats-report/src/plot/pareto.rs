//! Size against a speed, one marker for each codec, with the Pareto front.

use anyhow::Result;
use plotters::style::RGBColor;
use serde::Serialize;

use super::axis::Axis;
use super::canvas::{Canvas, Format, Frame};
use super::geometry::Point;
use super::labels::{self, Label};
use super::style::Style;
use super::{Captions, LONGEST_LABEL, is_plottable};
use crate::results::CodecInfo;
use crate::table::{CALL_MARK, CALL_MARK_MEANING};
use crate::text::shorten;

pub const HOW_TO_READ: &str = "Up and to the left is better. The grey line is the Pareto front.";
const FRONT: RGBColor = RGBColor(0xc4, 0xc4, 0xc4);

#[derive(Clone)]
pub struct Pareto {
    captions: Captions,
    /// Each codec with its size, and its speed or time.
    points: Vec<(CodecInfo, (f64, f64))>,
    is_time: bool,
    /// The codecs whose figure is mostly the cost of calls.
    marked: Vec<String>,
}

/// A codec's marker and label, laid out on the canvas.
#[derive(Serialize)]
pub struct Placed {
    codec: String,
    style: Style,
    size: f64,
    speed: f64,
    at: Point,
    text: String,
    label: Option<Label>,
}

impl Pareto {
    /// `points` are codecs with their size and their speed, or with `is_time` their time, which is
    /// drawn falling so that up is always better. `None` if there is nothing to draw.
    pub fn new(
        captions: Captions,
        mut points: Vec<(CodecInfo, (f64, f64))>,
        is_time: bool,
        marked: Vec<String>,
    ) -> Option<Self> {
        points.retain(|point| is_plottable(point.1));
        // A family's main codec comes first, and must be drawn over its relatives.
        points.reverse();
        (!points.is_empty()).then_some(Self {
            captions,
            points,
            is_time,
            marked,
        })
    }

    /// The plot of only some `codecs`, if that is another plot.
    pub fn only(&self, codecs: &[&str]) -> Option<Self> {
        let mut few = self.clone();
        (few.points).retain(|point| codecs.contains(&point.0.name.as_str()));
        let shown = few.points.len();
        let all = self.points.len();
        let note = format!("{shown} of {all} codecs; report.html has all.");
        few.captions.notes.insert(0, note);
        (1..all).contains(&shown).then_some(few)
    }

    pub fn notes(&self) -> Vec<String> {
        let has_mark = (self.points.iter()).any(|point| self.marked.contains(&point.0.name));
        let meaning = has_mark.then(|| CALL_MARK_MEANING.into());
        self.captions.notes.iter().cloned().chain(meaning).collect()
    }

    fn frame(&self, format: Format, notes: Vec<String>) -> Frame {
        let sizes = self.points.iter().map(|point| point.1.0);
        let y = Axis::logarithmic(&self.captions.y, self.points.iter().map(|point| point.1.1));
        // The smallest codecs crowd together, and their labels need the room.
        let (room, ticks) = if format == Format::Narrow {
            (0.25, 7)
        } else {
            (0.12, 11)
        };
        Frame {
            format,
            title: self.captions.title.clone(),
            notes,
            x: Axis::logarithmic(&self.captions.x, sizes)
                .with_room_below(room)
                .with_most_ticks(ticks),
            y: if self.is_time { y.reversed() } else { y },
            labels: self.points.len(),
            margin: 0,
            headroom: 0,
        }
    }

    /// Higher is faster.
    fn speed(&self, y: f64) -> f64 {
        if self.is_time { y.recip() } else { y }
    }

    pub fn svg(&self) -> Result<String> {
        let notes = [vec![HOW_TO_READ.into()], self.notes()].concat();
        let (svg, ()) = self.frame(Format::Wide, notes).draw(|canvas| {
            canvas.line(&self.front(canvas), FRONT, 5)?;
            let placed = self.place(canvas);
            for codec in &placed {
                canvas.label(&codec.text, codec.label, codec.style.colour())?;
            }
            placed
                .iter()
                .try_for_each(|codec| canvas.marker(codec.at, codec.style, 1.0))
        })?;
        Ok(svg)
    }

    /// The empty frame and what goes in it, for a page that shows and hides codecs and
    /// prints the notes itself.
    pub fn parts(&self) -> Result<(String, Vec<Placed>)> {
        self.frame(Format::Narrow, Vec::new())
            .draw(|canvas| Ok(self.place(canvas)))
    }

    fn front(&self, canvas: &Canvas) -> Vec<Point> {
        let points = self
            .points
            .iter()
            .map(|&(_, (size, y))| (size, self.speed(y)));
        // The reciprocal is its own inverse.
        front(points.collect())
            .into_iter()
            .map(|(size, speed)| canvas.locate((size, self.speed(speed))))
            .collect()
    }

    fn place(&self, canvas: &Canvas) -> Vec<Placed> {
        let mut placed: Vec<Placed> = (self.points.iter().cloned())
            .map(|(codec, (size, y))| {
                let mark = if self.marked.contains(&codec.name) {
                    CALL_MARK
                } else {
                    ""
                };
                let at = canvas.locate((size, y));
                let text = shorten(&codec.name, LONGEST_LABEL) + mark;
                Placed {
                    style: Style::of(&codec),
                    codec: codec.name,
                    size,
                    speed: self.speed(y),
                    at,
                    text,
                    label: None,
                }
            })
            .collect();
        let markers = Vec::from_iter(placed.iter().map(|p| (p.at, labels::text_width(&p.text))));
        let front = Vec::from_iter(self.front(canvas).array_windows().copied());
        let labels = labels::place(&markers, &front, canvas.bounds);
        for (codec, label) in placed.iter_mut().zip(labels) {
            codec.label = label;
        }
        placed
    }
}

/// The (size, speed) pairs that no other pair beats on both, by rising size.
pub fn front(mut points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    points.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
    points.dedup_by(|later, kept| later.1 <= kept.1);
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_front_holds_exactly_the_unbeaten_points() {
        let points = vec![
            (30.0, 5.0),
            (10.0, 1.0),
            (10.0, 2.0),
            (20.0, 2.0),
            (25.0, 9.0),
            (40.0, 9.5),
        ];
        assert_eq!(front(points), [(10.0, 2.0), (25.0, 9.0), (40.0, 9.5)]);
    }
}
