//! Lays out panels over one horizontal axis, and has plotters draw them.

use anyhow::{Result, ensure};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::ticks::{Scale, Tick};
use super::trace::Stroke;
use crate::text::visible;

/// Plotters draws on whole units, which must be finer than pixels for a line to be smooth.
const UNITS_A_PIXEL: u32 = 10;

/// In pixels.
const TITLE_ROOM: f64 = 34.0;
const AXIS_ROOM: f64 = 62.0;
const SIDE_ROOM: f64 = 56.0;
const VALUE_LABEL_ROOM: u32 = 45;
/// The widest that a digit is likely to be.
const CHARACTER_WIDTH: f64 = 7.7;

const INK: RGBColor = RGBColor(0x33, 0x33, 0x33);
const FRAME: RGBColor = RGBColor(0x99, 0x99, 0x99);
const GRID: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);
const LINE: RGBColor = RGBColor(0x1f, 0x63, 0xa8);

/// In units.
type Point = (i32, i32);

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

pub fn write(panels: &[Panel], axis: &Axis, size: Size) -> Result<String> {
    let scale = |panel: &Panel| {
        let slivers = panel.strokes.iter().flatten();
        let scale = Scale::around(slivers.flat_map(|sliver| sliver.values));
        let mut ticks = scale.ticks((size.height / VALUE_LABEL_ROOM + 1) as usize);
        ticks.retain(|_| !panel.strokes.is_empty());
        (scale, ticks)
    };
    let scales = Vec::from_iter(panels.iter().map(scale));
    let ticks = scales.iter().flat_map(|(_, ticks)| ticks);
    let longest = ticks.map(|tick| tick.label.len()).max().unwrap_or(0);
    let left = SIDE_ROOM.max((longest as f64 * CHARACTER_WIDTH + 16.0).ceil());
    let width = f64::from(size.width);
    let height = f64::from(size.height);
    let whole_width = left + width + SIDE_ROOM;
    let whole_height = panels.len() as f64 * (TITLE_ROOM + height) + AXIS_ROOM;
    let (across, down) = units(whole_width, whole_height);
    ensure!(down < i32::MAX, "the plot is too tall: draw fewer columns");

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (across as u32, down as u32)).into_drawing_area();
    root.fill(&WHITE)?;
    let mut lines = Vec::new();
    for (number, (panel, (scale, ticks))) in panels.iter().zip(&scales).enumerate() {
        let top = TITLE_ROOM + number as f64 * (TITLE_ROOM + height);
        let canvas = Canvas {
            area: root.clone().shrink(units(left, top), units(width, height)),
            width,
            height,
        };
        canvas.frame(&panel.title, ticks, &axis.ticks)?;
        lines.extend(canvas.strokes(&panel.strokes, scale)?);
        if number + 1 == panels.len() {
            canvas.axis(axis)?;
        }
    }
    drop(root);
    // Plotters has no option for either: the size in pixels, and joins that do not overshoot a spike.
    let drawn = format!(r#"width="{across}" height="{down}""#);
    let shown = format!(
        r#"width="{whole_width}" height="{whole_height}" stroke-linejoin="round" stroke-linecap="round""#
    );
    Ok(with_points(&svg.replacen(&drawn, &shown, 1), &lines))
}

/// Fills in the lines that were drawn without points, since plotters prints numbers so slowly that
/// it would be most of a plot's time. No name can pass for such a line: its quotes are escaped.
fn with_points(svg: &str, lines: &[Vec<Point>]) -> String {
    let mut filled = String::new();
    let mut lines = lines.iter();
    let mut digits = itoa::Buffer::new();
    for piece in svg.split_inclusive(r#"points="""#) {
        let Some(points) = lines.next() else {
            return filled + piece;
        };
        filled.push_str(&piece[..piece.len() - 1]);
        for &(x, y) in points {
            filled.push_str(digits.format(x));
            filled.push(',');
            filled.push_str(digits.format(y));
            filled.push(' ');
        }
        filled.push('"');
    }
    filled
}

fn units(x: f64, y: f64) -> Point {
    let round = |pixels: f64| (f64::from(UNITS_A_PIXEL) * pixels).round() as i32;
    (round(x), round(y))
}

fn font(pixels: u32, style: FontStyle, anchor: HPos) -> TextStyle<'static> {
    // Plotters divides a font's size by this.
    let size = f64::from(pixels * UNITS_A_PIXEL) * 1.24;
    let font = FontDesc::new(FontFamily::SansSerif, size, style);
    font.color(&INK).pos(Pos::new(anchor, VPos::Center))
}

/// Draws one panel, in pixels from its top left corner.
struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    width: f64,
    height: f64,
}

impl Canvas<'_> {
    fn label(&self, text: &str, anchor: HPos, x: f64, y: f64) -> Result<()> {
        let font = font(12, FontStyle::Normal, anchor);
        Ok(self.area.draw_text(&visible(text), &font, units(x, y))?)
    }

    fn line(&self, points: Vec<Point>, colour: RGBColor) -> Result<()> {
        let line = PathElement::new(points, colour.stroke_width(UNITS_A_PIXEL));
        Ok(self.area.draw(&line)?)
    }

    fn frame(&self, title: &str, values: &[Tick], times: &[Tick]) -> Result<()> {
        let Self { width, height, .. } = *self;
        let bold = font(14, FontStyle::Bold, HPos::Left);
        (self.area).draw_text(&visible(title), &bold, units(0.0, -13.0))?;
        for tick in values {
            let y = (1.0 - tick.place) * height;
            self.line(vec![units(0.0, y), units(width, y)], GRID)?;
            self.label(&tick.label, HPos::Right, -7.0, y + 1.0)?;
        }
        for x in times.iter().map(|tick| tick.place * width) {
            self.line(vec![units(x, 0.0), units(x, height)], GRID)?;
        }
        let (right, bottom) = units(width, height);
        let corners = vec![(0, 0), (right, 0), (right, bottom), (0, bottom), (0, 0)];
        self.line(corners, FRAME)
    }

    /// Returns the points of its lines in the whole image, for [`with_points`].
    fn strokes(&self, strokes: &[Stroke], scale: &Scale) -> Result<Vec<Vec<Point>>> {
        let Self { width, height, .. } = *self;
        if strokes.is_empty() {
            let notice = "no values in this range";
            self.label(notice, HPos::Center, width / 2.0, height / 2.0)?;
        }
        let (left, top) = self.area.get_base_pixel();
        let mut lines = Vec::new();
        for stroke in strokes {
            let mut points = Vec::from_iter(stroke.iter().flat_map(|sliver| {
                let at = |value| units(sliver.place * width, (1.0 - scale.place(value)) * height);
                sliver.values.map(at)
            }));
            points.dedup();
            // A lone value has no line to show it.
            if let [point] = points[..] {
                self.area.draw(&Circle::new(point, 17, LINE.filled()))?;
                continue;
            }
            self.line(Vec::new(), LINE)?;
            let in_image = |(x, y)| (left + x, top + y);
            lines.push(points.into_iter().map(in_image).collect());
        }
        Ok(lines)
    }

    fn axis(&self, axis: &Axis) -> Result<()> {
        let below = |text, x, y| self.label(text, HPos::Center, x, self.height + y);
        let mut context = "";
        for tick in &axis.ticks {
            below(&tick.label, tick.place * self.width, 14.0)?;
            if std::mem::replace(&mut context, &tick.context) != tick.context {
                below(context, tick.place * self.width, 29.0)?;
            }
        }
        below(&axis.title, self.width / 2.0, 49.0)
    }
}
