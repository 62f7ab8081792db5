//! A stretch of a series with the functions that approximate it, and their error bands.

use std::collections::BTreeSet;

use anyhow::Result;
use plotters::style::{Color, RGBColor};

use super::axis::Axis;
use super::canvas::{Canvas, Frame, INK, WIDE};
use super::labels::{Anchor, LINE_HEIGHT};
use crate::names::marked_name;
use crate::results::{DatasetInfo, Fragment, Stretch};
use crate::text::{count, shorten};

const BAND_OPACITY: f64 = 0.18;

/// A position, a fitted value and the band's half width, in the data's units.
type Fit = (f64, f64, f64);

/// `None` if the stretch is empty.
pub fn svg(
    title: &str,
    stretch: &Stretch,
    dataset: Option<&DatasetInfo>,
    caveats: &str,
) -> Result<Option<String>> {
    if stretch.values.is_empty() {
        return Ok(None);
    }
    let digits = dataset.and_then(|dataset| dataset.digits);
    let scale = libm::exp10(digits.unwrap_or(0).into());
    let values: Vec<f64> = stretch
        .values
        .iter()
        .map(|&value| value as f64 / scale)
        .collect();
    let fits = |fragment: &Fragment| -> Vec<Fit> {
        let fit = |(index, &fitted): (usize, &i64)| {
            (
                fragment.offset as f64 + index as f64,
                fitted as f64 / scale,
                fragment.epsilon as f64 / scale,
            )
        };
        fragment.fitted.iter().enumerate().map(fit).collect()
    };
    let edges = stretch
        .fragments
        .iter()
        .flat_map(fits)
        .flat_map(|(_, y, half)| [y - half, y + half]);
    let name = dataset.map_or(stretch.dataset.clone(), marked_name);
    let credit = dataset.and_then(|dataset| dataset.credit.as_ref());
    let credit = credit
        .map(|credit| format!(" Data: {credit}."))
        .unwrap_or_default();
    let frame = Frame {
        width: WIDE,
        title: title.into(),
        notes: vec![
            format!("{} values of {name}, from position {}.{credit}", values.len(), count(stretch.start)),
            "A line is a fragment's function. Its band is what the fragment's corrections can reach: \
             the narrower, the fewer bits a value."
                .into(),
            caveats.into(),
        ],
        x: Axis::linear("Position in the stretch", [0.0, values.len() as f64].into_iter()),
        y: Axis::linear(if digits.is_some() { "Value" } else { "Value as an integer" }, values.iter().copied().chain(edges)),
        labels: 0,
        margin: 240,
    };
    let (svg, ()) = frame.draw(|canvas| {
        for (position, &value) in values.iter().enumerate() {
            canvas.dot(canvas.locate((position as f64, value)), 3)?;
        }
        for fragment in &stretch.fragments {
            draw_fragment(canvas, &fits(fragment), colour(&fragment.kind))?;
        }
        draw_legend(
            canvas,
            stretch
                .fragments
                .iter()
                .map(|fragment| &*fragment.kind)
                .collect(),
        )
    })?;
    Ok(Some(svg))
}

fn draw_fragment(canvas: &Canvas, fits: &[Fit], colour: RGBColor) -> Result<()> {
    let path = |side: f64| {
        fits.iter()
            .map(move |&(x, y, half)| canvas.locate((x, y + side * half)))
    };
    canvas.area(
        &path(1.0).chain(path(-1.0).rev()).collect::<Vec<_>>(),
        colour.mix(BAND_OPACITY),
    )?;
    canvas.line(&path(0.0).collect::<Vec<_>>(), colour, 4)
}

fn draw_legend(canvas: &Canvas, kinds: BTreeSet<&str>) -> Result<()> {
    let left = canvas.bounds.right + 20;
    let right = canvas.bounds.right + 70;
    let height = |line: i32| canvas.bounds.top + 20 + line * (LINE_HEIGHT + 14);
    canvas.dot(((left + right) / 2, height(0)), 4)?;
    canvas.text("values", (right + 14, height(0)), Anchor::Start, INK)?;
    for (line, kind) in (1..).zip(kinds) {
        let y = height(line);
        let band = [
            (left, y - 13),
            (right, y - 13),
            (right, y + 13),
            (left, y + 13),
        ];
        canvas.area(&band, colour(kind).mix(BAND_OPACITY))?;
        canvas.line(&[(left, y), (right, y)], colour(kind), 4)?;
        canvas.text(&shorten(kind, 14), (right + 14, y), Anchor::Start, INK)?;
    }
    Ok(())
}

/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
fn colour(kind: &str) -> RGBColor {
    match kind {
        "linear" => RGBColor(0x00, 0x72, 0xb2),
        "quadratic" => RGBColor(0xd5, 0x5e, 0x00),
        "radical" => RGBColor(0x00, 0x9e, 0x73),
        "exponential" => RGBColor(0xcc, 0x79, 0xa7),
        _ => RGBColor(0xe6, 0x9f, 0x00),
    }
}
