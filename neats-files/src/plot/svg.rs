//! Lays out panels over one horizontal axis, and writes them as SVG.

use std::fmt::{self, Write};

use super::ticks::{Scale, Tick};
use super::trace::Stroke;
use crate::text::visible;

/// In pixels.
const TITLE_ROOM: f64 = 34.0;
const AXIS_ROOM: f64 = 62.0;
const SIDE_ROOM: f64 = 56.0;
const VALUE_LABEL_ROOM: u32 = 45;
/// The widest that a digit is likely to be.
const CHARACTER_WIDTH: f64 = 7.7;

const INK: &str = "#333";
const GRID: &str = "#e4e4e4";
const LINE: &str = "#1f63a8";

/// Of each panel, in pixels.
#[derive(Clone, Copy)]
pub struct Size {
    /// The number of pixel columns.
    pub width: u32,
    /// The number of pixel rows.
    pub height: u32,
}

pub struct Panel {
    pub title: String,
    pub strokes: Vec<Stroke>,
}

pub struct Axis {
    pub title: String,
    pub ticks: Vec<Tick>,
}

pub fn write(panels: &[Panel], axis: &Axis, size: Size) -> Result<String, fmt::Error> {
    let scale = |panel: &Panel| {
        let scale = Scale::around(
            panel
                .strokes
                .iter()
                .flatten()
                .flat_map(|sliver| sliver.values),
        );
        let ticks = if panel.strokes.is_empty() {
            Vec::new()
        } else {
            scale.ticks((size.height / VALUE_LABEL_ROOM + 1) as usize)
        };
        (scale, ticks)
    };
    let scales = Vec::from_iter(panels.iter().map(scale));
    let longest = scales
        .iter()
        .flat_map(|(_, ticks)| ticks)
        .map(|tick| tick.label.len())
        .max();
    let left = (longest.unwrap_or(0) as f64 * CHARACTER_WIDTH + 16.0)
        .ceil()
        .max(SIDE_ROOM);
    let width = f64::from(size.width);
    let height = f64::from(size.height);
    let bottom = panels.len() as f64 * (TITLE_ROOM + height);
    let whole_width = left + width + SIDE_ROOM;
    let whole_height = bottom + AXIS_ROOM;

    let mut canvas = Canvas {
        svg: String::new(),
        width,
        height,
    };
    writeln!(
        canvas.svg,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{whole_width}" height="{whole_height}" viewBox="0 0 {whole_width} {whole_height}" font-family="sans-serif" font-size="12" fill="{INK}">"#
    )?;
    writeln!(
        canvas.svg,
        r#"<rect width="100%" height="100%" fill="white"/>"#
    )?;
    for (number, (panel, (scale, ticks))) in panels.iter().zip(&scales).enumerate() {
        let top = TITLE_ROOM + number as f64 * (TITLE_ROOM + height);
        writeln!(canvas.svg, r#"<g transform="translate({left} {top})">"#)?;
        canvas.frame(&panel.title, ticks, &axis.ticks)?;
        canvas.strokes(&panel.strokes, scale)?;
        if number + 1 == panels.len() {
            canvas.axis(axis)?;
        }
        writeln!(canvas.svg, "</g>")?;
    }
    Ok(canvas.svg + "</svg>\n")
}

/// Draws one panel, from its top left corner.
struct Canvas {
    svg: String,
    width: f64,
    height: f64,
}

impl Canvas {
    fn text(&mut self, (x, y): (f64, f64), attributes: &str, text: &str) -> fmt::Result {
        let text = visible(text)
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;");
        writeln!(
            self.svg,
            r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{text}</text>"#
        )
    }

    fn frame(&mut self, title: &str, values: &[Tick], times: &[Tick]) -> fmt::Result {
        let Self { width, height, .. } = *self;
        self.text((0.0, -9.0), r#"font-size="14" font-weight="bold""#, title)?;
        for tick in values {
            let y = (1.0 - tick.place) * height;
            writeln!(
                self.svg,
                r#"<line x2="{width}" y1="{y:.1}" y2="{y:.1}" stroke="{GRID}"/>"#
            )?;
            self.text((-7.0, y + 4.0), r#"text-anchor="end""#, &tick.label)?;
        }
        for x in times.iter().map(|tick| tick.place * width) {
            writeln!(
                self.svg,
                r#"<line x1="{x:.1}" x2="{x:.1}" y2="{height}" stroke="{GRID}"/>"#
            )?;
        }
        writeln!(
            self.svg,
            r##"<rect width="{width}" height="{height}" fill="none" stroke="#999"/>"##
        )
    }

    fn strokes(&mut self, strokes: &[Stroke], scale: &Scale) -> fmt::Result {
        if strokes.is_empty() {
            return self.text(
                (self.width / 2.0, self.height / 2.0),
                r#"text-anchor="middle""#,
                "no values in this range",
            );
        }
        writeln!(
            self.svg,
            r#"<g fill="none" stroke="{LINE}" stroke-linejoin="round" stroke-linecap="round">"#
        )?;
        for stroke in strokes {
            let corners = stroke
                .iter()
                .flat_map(|sliver| sliver.values.map(|value| (sliver.place, value)));
            // Tenths of a pixel, as integers, because printing floats would be most of a plot's time.
            let tenths = |pixels: f64| (10.0 * pixels).round() as u32;
            let mut points = Vec::from_iter(corners.map(|(place, value)| {
                [
                    tenths(place * self.width),
                    tenths((1.0 - scale.place(value)) * self.height),
                ]
            }));
            points.dedup();
            // A lone value has no line to show it.
            if let [[x, y]] = points[..] {
                writeln!(
                    self.svg,
                    r#"<circle cx="{}.{}" cy="{}.{}" r="1.2" fill="{LINE}"/>"#,
                    x / 10,
                    x % 10,
                    y / 10,
                    y % 10
                )?;
                continue;
            }
            self.svg.push_str(r#"<polyline points=""#);
            for [x, y] in points {
                self.number(x, ',');
                self.number(y, ' ');
            }
            self.svg.pop();
            self.svg.push_str("\"/>\n");
        }
        writeln!(self.svg, "</g>")
    }

    fn number(&mut self, tenths: u32, then: char) {
        self.svg.push_str(itoa::Buffer::new().format(tenths / 10));
        self.svg.push('.');
        self.svg.push(char::from(b'0' + (tenths % 10) as u8));
        self.svg.push(then);
    }

    fn axis(&mut self, axis: &Axis) -> fmt::Result {
        let centred = r#"text-anchor="middle""#;
        let mut context = "";
        for tick in &axis.ticks {
            let x = tick.place * self.width;
            self.text((x, self.height + 17.0), centred, &tick.label)?;
            if std::mem::replace(&mut context, &tick.context) != tick.context {
                self.text((x, self.height + 32.0), centred, context)?;
            }
        }
        self.text((self.width / 2.0, self.height + 52.0), centred, &axis.title)
    }
}
