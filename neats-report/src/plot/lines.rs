//! One line for each codec on logarithmic axes, named in the margin in the order that they end.

use anyhow::Result;

use super::axis::Axis;
use super::canvas::Frame;
use super::labels::{self, Anchor};
use super::style::Style;
use super::{Captions, Format, is_plottable};
use crate::results::CodecInfo;

#[derive(Clone)]
pub struct Curve {
    pub codec: CodecInfo,
    /// Follows the codec's name.
    pub remark: String,
    /// By rising x.
    pub points: Vec<(f64, f64)>,
}

/// `None` if there is nothing to draw.
pub fn svg(format: Format, captions: Captions, mut curves: Vec<Curve>) -> Result<Option<String>> {
    for curve in &mut curves {
        curve.points.retain(|&point| is_plottable(point));
    }
    curves.retain(|curve| !curve.points.is_empty());
    curves.sort_by_key(|curve| curve.codec.look.is_subject);
    let name = |curve: &Curve| format.name_of(&curve.codec) + &curve.remark;
    let Some(widest) = curves
        .iter()
        .map(|curve| labels::text_width(&name(curve)))
        .max()
    else {
        return Ok(None);
    };
    let points = curves.iter().flat_map(|curve| &curve.points);
    let most_ticks = if format == Format::Print { 5 } else { 11 };
    // A viewer's font may be wider, and would lose the end of a name. A PDF brings its own.
    let slack = if format == Format::Wide {
        widest / 8
    } else {
        0
    };
    let frame = Frame {
        format,
        title: captions.title,
        notes: captions.notes,
        x: Axis::logarithmic(&captions.x, points.clone().map(|point| point.0))
            .with_most_ticks(most_ticks),
        y: Axis::logarithmic(&captions.y, points.map(|point| point.1)),
        labels: curves.len(),
        margin: widest + slack + 44,
        headroom: 0,
    };
    let svg = frame.draw(|canvas| {
        let mut ends = Vec::new();
        let mut shapes = Vec::new();
        for curve in &curves {
            let style = Style::of(&curve.codec);
            let path: Vec<_> = curve
                .points
                .iter()
                .map(|&point| canvas.locate(point))
                .collect();
            let (width, zoom) = if curve.codec.look.is_subject {
                (5, 0.8)
            } else {
                (2, 0.65)
            };
            // Without colour, only this tells two lines with one marker apart.
            let is_dashed = shapes.contains(&(style.shape, style.hollow));
            shapes.push((style.shape, style.hollow));
            let stroke = move |path: &[_]| match is_dashed {
                true => canvas.dashed_line(path, style.colour(), width),
                false => canvas.line(path, style.colour(), width),
            };
            stroke(&path)?;
            path.iter()
                .try_for_each(|&at| canvas.marker(at, style, zoom))?;
            ends.extend(path.last().map(|&end| (end, curve, stroke)));
        }
        ends.sort_by_key(|(end, ..)| end.1);
        let wanted: Vec<i32> = ends.iter().map(|(end, ..)| end.1).collect();
        let heights = labels::stack(&wanted, canvas.bounds.top, canvas.bounds.bottom);
        let column = canvas.bounds.right + 34;
        for ((_, curve, stroke), height) in ends.into_iter().zip(heights) {
            let style = Style::of(&curve.codec);
            stroke(&[(column - 28, height), (column + 28, height)])?;
            canvas.marker((column, height), style, 0.9)?;
            canvas.text(
                &name(curve),
                (column + 34, height),
                Anchor::Start,
                style.colour(),
            )?;
        }
        Ok(())
    })?;
    Ok(Some(svg))
}
