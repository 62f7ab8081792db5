//! A stretch of a series with the functions that approximate it, and their error bands.

use std::collections::BTreeSet;

use anyhow::Result;
use plotters::style::{Color, RGBColor, WHITE};

use super::axis::Axis;
use super::canvas::{Canvas, Frame};
use super::geometry::Point;
use super::labels::{self, Anchor, LINE_HEIGHT};
use super::sheet::{Format, INK};
use crate::names::marked_name;
use crate::results::{DatasetInfo, Fragment, Stretch};
use crate::text::{count, shorten};

const BAND_OPACITY: f64 = 0.18;
/// Of the corrections, above the axes.
const STRIP_HEIGHT: i32 = 60;
const GAP: i32 = 10;

/// A position, a fitted value and the band's half width, in the data's units.
type Fit = (f64, f64, f64);

/// `None` if the stretch is empty.
pub fn svg(
    format: Format,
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
        format,
        title: title.into(),
        notes: vec![
            format!("{} values of {name}, from position {}.{credit}", values.len(), count(stretch.start)),
            "A line is a fragment's function. Its band is what the fragment's corrections can reach: \
             the narrower, the fewer bits a value. The corrections are on top."
                .into(),
            caveats.into(),
        ],
        x: Axis::linear("Position in the stretch", [0.0, values.len() as f64].into_iter()),
        y: Axis::linear(if digits.is_some() { "Value" } else { "Value as an integer" }, values.iter().copied().chain(edges)),
        labels: 0,
        margin: 0,
        headroom: 2 * LINE_HEIGHT + STRIP_HEIGHT + 3 * GAP,
    };
    let svg = frame.draw(|canvas| {
        for (position, &value) in values.iter().enumerate() {
            canvas.dot(
                canvas.locate((position as f64, value)),
                if format == Format::Print { 2 } else { 3 },
            )?;
        }
        for fragment in &stretch.fragments {
            draw_fragment(canvas, &fits(fragment), colour(&fragment.kind))?;
            draw_corrections(canvas, fragment, &stretch.values)?;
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

/// A box over the fragment with a bar for each correction, and over that the bits that one takes.
fn draw_corrections(canvas: &Canvas, fragment: &Fragment, values: &[i64]) -> Result<()> {
    let colour = colour(&fragment.kind);
    let across = |index: f64| canvas.locate((fragment.offset as f64 + index, 0.0)).0;
    let left = across(-0.5);
    let right = across(fragment.fitted.len() as f64 - 0.5);
    let bottom = canvas.bounds.top - GAP;
    let top = bottom - STRIP_HEIGHT;
    let middle = top.midpoint(bottom);
    canvas.area(&corners(left, right, top, bottom), colour.mix(BAND_OPACITY))?;
    canvas.line(&[(right, top), (right, bottom)], WHITE, 3)?;
    let pairs = values.iter().skip(fragment.offset).zip(&fragment.fitted);
    for (index, (&value, &fitted)) in pairs.enumerate() {
        let share = value.wrapping_sub(fitted) as f64 / fragment.epsilon.max(1) as f64;
        let height = (share.clamp(-1.0, 1.0) * f64::from(STRIP_HEIGHT / 2)) as i32;
        let x = across(index as f64);
        canvas.line(&[(x, middle), (x, middle - height)], colour, 1)?;
    }
    let bits = u128::BITS
        - (2 * u128::from(fragment.epsilon))
            .saturating_sub(1)
            .leading_zeros();
    let texts = [format!("{bits} bits"), bits.to_string()];
    match texts
        .iter()
        .find(|text| labels::text_width(text) <= right - left)
    {
        Some(text) => canvas.text(
            text,
            (left.midpoint(right), top - LINE_HEIGHT / 2),
            Anchor::Middle,
            colour,
        ),
        None => Ok(()),
    }
}

fn draw_legend(canvas: &Canvas, kinds: BTreeSet<&str>) -> Result<()> {
    const SWATCH: i32 = 34;
    let y = canvas.bounds.top - STRIP_HEIGHT - 3 * GAP - 3 * LINE_HEIGHT / 2;
    let mut left = canvas.bounds.left;
    for kind in kinds {
        let right = left + SWATCH;
        let name = shorten(kind, 14);
        canvas.area(
            &corners(left, right, y - 12, y + 12),
            colour(kind).mix(BAND_OPACITY),
        )?;
        canvas.line(&[(left, y), (right, y)], colour(kind), 4)?;
        canvas.text(&name, (right + GAP, y), Anchor::Start, INK)?;
        left = right + 2 * GAP + labels::text_width(&name);
    }
    Ok(())
}

fn corners(left: i32, right: i32, top: i32, bottom: i32) -> [Point; 4] {
    [(left, top), (right, top), (right, bottom), (left, bottom)]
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
