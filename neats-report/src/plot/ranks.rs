//! The critical-difference diagram: mean ranks, with a bar over those that a test cannot tell apart.

use std::ops::Range;

use anyhow::Result;

use super::labels::{self, Anchor, LINE_HEIGHT};
use super::sheet::{Format, INK, Sheet};
use super::style::Style;
use crate::results::CodecInfo;

const BAR_PITCH: i32 = 14;
const ROW_PITCH: i32 = LINE_HEIGHT + 4;

/// `ranks` has at least two codecs, the best first. Without a `critical` difference there are no bars.
pub fn svg(
    format: Format,
    title: &str,
    notes: &[String],
    ranks: &[(&CodecInfo, f64)],
    critical: Option<f64>,
) -> Result<String> {
    let names = ranks
        .iter()
        .map(|(codec, rank)| format!("{} ({rank:.2})", format.name_of(codec)));
    let names = Vec::from_iter(names);
    let left = 80
        + names
            .iter()
            .map(|name| labels::text_width(name))
            .max()
            .unwrap_or(0);
    let right = format.width() - 30;
    let last = ranks.len() as f64;
    let across = |rank: f64| left + (f64::from(right - left) * (rank - 1.0) / (last - 1.0)) as i32;
    let groups = critical.map_or(Vec::new(), |critical| groups(ranks, critical));
    let axis = format.top() + 3 * LINE_HEIGHT + 10;
    let first_row = axis + 36 + groups.len() as i32 * BAR_PITCH;
    let sheet = Sheet {
        format,
        title,
        notes,
        width: format.width(),
        height: first_row + ranks.len() as i32 * ROW_PITCH,
    };
    sheet.draw(|pen| {
        let heading = |text: &str, y| pen.text(text, (left - 24, y), Anchor::End, INK);
        if let Some(critical) = critical {
            let y = format.top() + 16;
            heading(&format!("CD = {critical:.2}"), y)?;
            let end = across((1.0 + critical).min(last));
            let bracket = [
                (left, -8),
                (left, 8),
                (left, 0),
                (end, 0),
                (end, -8),
                (end, 8),
            ];
            pen.line(&bracket.map(|(x, down)| (x, y + down)), INK, 3)?;
        }
        heading("Mean rank", axis - LINE_HEIGHT)?;
        pen.line(&[(left, axis), (right, axis)], INK, 2)?;
        let step = (ranks.len() * 50).div_ceil((right - left).max(1) as usize);
        for rank in 1..=ranks.len() {
            let x = across(rank as f64);
            pen.line(&[(x, axis - 8), (x, axis)], INK, 2)?;
            if (rank - 1) % step == 0 {
                pen.text(
                    &rank.to_string(),
                    (x, axis - LINE_HEIGHT),
                    Anchor::Middle,
                    INK,
                )?;
            }
        }
        for ((row, (codec, rank)), name) in (0..).zip(ranks).zip(&names) {
            let style = Style::of(codec);
            let x = across(*rank);
            let y = first_row + row * ROW_PITCH;
            let width = if codec.look.is_subject { 5 } else { 2 };
            pen.line(&[(left - 30, y), (x, y), (x, axis)], style.colour(), width)?;
            pen.marker((left - 30, y), style, 0.9)?;
            pen.text(name, (left - 50, y), Anchor::End, style.colour())?;
        }
        for (row, group) in (0..).zip(groups) {
            let y = axis + 16 + row * BAR_PITCH;
            let ends = [
                across(ranks[group.start].1) - 5,
                across(ranks[group.end - 1].1) + 5,
            ];
            pen.line(&ends.map(|x| (x, y)), INK, 7)?;
        }
        Ok(())
    })
}

/// The longest runs of several codecs whose ranks are less than `critical` apart.
fn groups<T>(ranks: &[(T, f64)], critical: f64) -> Vec<Range<usize>> {
    let run_from =
        |start: usize| start..ranks.partition_point(|at| at.1 - ranks[start].1 < critical);
    let mut groups = Vec::from_iter((0..ranks.len()).map(run_from).filter(|run| run.len() > 1));
    groups.dedup_by_key(|run| run.end);
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_joins_each_longest_run_within_the_critical_difference() {
        let ranks = [1.0, 1.5, 2.2, 3.1, 5.0].map(|rank| ((), rank));
        assert_eq!(groups(&ranks, 1.3), [0..3, 2..4]);
        assert_eq!(groups(&ranks, 0.1), []);
    }
}
