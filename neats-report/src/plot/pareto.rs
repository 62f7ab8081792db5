//! Size against a speed, one marker for each codec, with the Pareto front.

use anyhow::Result;
use plotters::style::RGBColor;

use super::axis::Axis;
use super::canvas::Frame;
use super::labels;
use super::style::Style;
use super::{Captions, Format, is_plottable};
use crate::results::CodecInfo;
use crate::table::{CALL_MARK, CALL_MARK_MEANING};

pub const HOW_TO_READ: &str = "Up and to the left is better. The grey line is the Pareto front.";
const FRONT: RGBColor = RGBColor(0xc4, 0xc4, 0xc4);

#[derive(Clone)]
pub struct Spot {
    pub codec: CodecInfo,
    /// Its size, and its speed or time.
    pub at: (f64, f64),
    /// Whether that figure is mostly the cost of calls.
    pub has_call_mark: bool,
}

/// With `is_time` the figures are drawn falling, so that up is always better. `None` if there is
/// nothing to draw.
pub fn svg(
    format: Format,
    captions: Captions,
    mut spots: Vec<Spot>,
    is_time: bool,
) -> Result<Option<String>> {
    spots.retain(|spot| is_plottable(spot.at));
    if spots.is_empty() {
        return Ok(None);
    }
    // A family's main codec must be drawn over its relatives, and the subject over all.
    spots.reverse();
    spots.sort_by_key(|spot| spot.codec.look.is_subject);
    let frame = frame(format, captions, &spots, is_time);
    // This is its own inverse.
    let rising = |(size, y): (f64, f64)| (size, if is_time { y.recip() } else { y });
    let names =
        Vec::from_iter(spots.iter().map(|spot| {
            format.name_of(&spot.codec) + if spot.has_call_mark { CALL_MARK } else { "" }
        }));
    let svg = frame.draw(|canvas| {
        let front = front(spots.iter().map(|spot| rising(spot.at)).collect());
        let front = Vec::from_iter(front.into_iter().map(|at| canvas.locate(rising(at))));
        canvas.line(&front, FRONT, 5)?;
        let markers = spots.iter().zip(&names);
        let markers =
            markers.map(|(spot, name)| (canvas.locate(spot.at), labels::text_width(name)));
        let lines = Vec::from_iter(front.array_windows().copied());
        let placed = labels::place(&Vec::from_iter(markers), &lines, canvas.bounds);
        for ((spot, name), label) in spots.iter().zip(&names).zip(placed) {
            canvas.label(name, label, Style::of(&spot.codec).colour())?;
        }
        (spots.iter())
            .try_for_each(|spot| canvas.marker(canvas.locate(spot.at), Style::of(&spot.codec), 1.0))
    })?;
    Ok(Some(svg))
}

fn frame(format: Format, captions: Captions, spots: &[Spot], is_time: bool) -> Frame {
    let y = Axis::logarithmic(&captions.y, spots.iter().map(|spot| spot.at.1));
    // The smallest codecs crowd together, and their labels need the room.
    let (room, ticks) = if format == Format::Print {
        (0.25, 7)
    } else {
        (0.12, 11)
    };
    let has_call_marks = spots.iter().any(|spot| spot.has_call_mark);
    let notes = [HOW_TO_READ.into()].into_iter().chain(captions.notes);
    Frame {
        format,
        title: captions.title,
        notes: notes
            .chain(has_call_marks.then(|| CALL_MARK_MEANING.into()))
            .collect(),
        x: Axis::logarithmic(&captions.x, spots.iter().map(|spot| spot.at.0))
            .with_room_below(room)
            .with_most_ticks(ticks),
        y: if is_time { y.reversed() } else { y },
        labels: spots.len(),
        margin: 0,
        headroom: 0,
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
