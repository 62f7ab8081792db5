//! One line for each codec on logarithmic axes, named in the margin in the order that they end.

use anyhow::Result;
use serde::Serialize;

use super::axis::Axis;
use super::canvas::{Format, Frame};
use super::labels::{self, Anchor};
use super::style::Style;
use super::{Captions, LONGEST_LABEL, is_plottable};
use crate::results::CodecInfo;
use crate::text::{shorten, visible};

#[derive(Clone)]
pub struct Curve {
    pub codec: CodecInfo,
    /// Follows the codec's name.
    pub remark: String,
    /// By rising x.
    pub points: Vec<(f64, f64)>,
    /// Drawn thicker and on top.
    pub prominent: bool,
}

/// Every curve that a plot could show, for a page whose reader chooses among them.
#[derive(Clone, Debug, Serialize)]
pub struct Chart {
    captions: Captions,
    curves: Vec<ChartCurve>,
}

#[derive(Clone, Debug, Serialize)]
struct ChartCurve {
    codec: String,
    remark: String,
    style: Style,
    points: Vec<(f64, f64)>,
    prominent: bool,
    /// Whether it is drawn before the reader has chosen.
    shown: bool,
}

impl Chart {
    pub fn new(
        mut captions: Captions,
        curves: &[Curve],
        is_shown: impl Fn(&Curve) -> bool,
    ) -> Self {
        captions.notes = captions.notes.iter().map(|note| visible(note)).collect();
        let curve = |curve: &Curve| ChartCurve {
            codec: visible(&curve.codec.name),
            remark: curve.remark.clone(),
            style: Style::of(&curve.codec),
            points: curve
                .points
                .iter()
                .copied()
                .filter(|&point| is_plottable(point))
                .collect(),
            prominent: curve.prominent,
            shown: is_shown(curve),
        };
        let curves = curves.iter().map(curve).collect();
        Self { captions, curves }
    }
}

/// `None` if there is nothing to draw.
pub fn svg(format: Format, captions: Captions, mut curves: Vec<Curve>) -> Result<Option<String>> {
    for curve in &mut curves {
        curve.points.retain(|&point| is_plottable(point));
    }
    curves.retain(|curve| !curve.points.is_empty());
    curves.sort_by_key(|curve| curve.prominent);
    let name = |curve: &Curve| shorten(curve.codec.shown(), LONGEST_LABEL) + &curve.remark;
    let Some(widest) = curves
        .iter()
        .map(|curve| labels::text_width(&name(curve)))
        .max()
    else {
        return Ok(None);
    };
    let points = curves.iter().flat_map(|curve| &curve.points);
    let most_ticks = if format == Format::Print { 6 } else { 11 };
    let frame = Frame {
        format,
        title: captions.title,
        notes: captions.notes,
        x: Axis::logarithmic(&captions.x, points.clone().map(|point| point.0))
            .with_most_ticks(most_ticks),
        y: Axis::logarithmic(&captions.y, points.map(|point| point.1)),
        labels: curves.len(),
        margin: widest + 50,
        headroom: 0,
    };
    let (svg, ()) = frame.draw(|canvas| {
        let mut ends = Vec::new();
        for curve in &curves {
            let style = Style::of(&curve.codec);
            let path: Vec<_> = curve
                .points
                .iter()
                .map(|&point| canvas.locate(point))
                .collect();
            let (width, zoom) = if curve.prominent { (4, 0.8) } else { (2, 0.65) };
            canvas.line(&path, style.colour(), width)?;
            path.iter()
                .try_for_each(|&at| canvas.marker(at, style, zoom))?;
            ends.extend(path.last().map(|&end| (end, curve)));
        }
        ends.sort_by_key(|(end, _)| end.1);
        let wanted: Vec<i32> = ends.iter().map(|(end, _)| end.1).collect();
        let heights = labels::stack(&wanted, canvas.bounds.top, canvas.bounds.bottom);
        let column = canvas.bounds.right + 30;
        for ((_, curve), height) in ends.into_iter().zip(heights) {
            let style = Style::of(&curve.codec);

            canvas.marker((column, height), style, 1.0)?;
            canvas.text(
                &name(curve),
                (column + 22, height),
                Anchor::Start,
                style.colour(),
            )?;
        }
        Ok(())
    })?;
    Ok(Some(svg))
}
