//! A plot's title, notes and size, and the marks that can be made on it.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::geometry::Point;
use super::labels::{Anchor, FONT_SIZE, LINE_HEIGHT, Label};
use super::style::{CIRCLE_RADIUS, Shape, Style};
use crate::results::CodecInfo;
use crate::text::{shorten, wrap};

/// An attribute of every plot's root element, which tells it from a user's own file.
pub const SIGNATURE: &str = r#"class="neats-plot""#;
/// Plotters draws on whole units, so plots are drawn at twice the size that they are shown at.
const UNITS_A_PIXEL: i32 = 2;
/// A column of an IEEE paper is 252 of TeX's points wide, which are 251 of PDF's.
const POINTS_A_UNIT: f64 = 251.0 / 880.0;
const FONT: &str = "Helvetica, Arial, sans-serif";
pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
pub const FAINT: RGBColor = RGBColor(0x66, 0x66, 0x66);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// For a screen.
    Wide,
    /// One column of a paper, whose caption stands in for a title.
    Print,
}

impl Format {
    pub(super) fn width(self) -> i32 {
        if self == Self::Wide { 1920 } else { 880 }
    }

    /// The room that the title takes.
    pub(super) fn top(self) -> i32 {
        if self == Self::Wide { 90 } else { 14 }
    }

    /// A name that is too long loses its middle.
    pub(super) fn name_of(self, codec: &CodecInfo) -> String {
        shorten(codec.shown(), if self == Self::Wide { 48 } else { 22 })
    }
}

pub struct Sheet<'a> {
    pub format: Format,
    pub title: &'a str,
    /// Printed under the plot: what was averaged, and what kind of data it is.
    pub notes: &'a [String],
    pub width: i32,
    /// Without the notes.
    pub height: i32,
}

#[derive(Clone)]
pub struct Pen<'a> {
    pub(super) root: DrawingArea<SVGBackend<'a>, Shift>,
}

impl Sheet<'_> {
    /// The SVG of the title, the notes and whatever `content` adds.
    pub fn draw(&self, content: impl FnOnce(&Pen) -> Result<()>) -> Result<String> {
        let (note_size, note_columns, margin) = match self.format {
            Format::Print => (21, self.width as usize / 11, 4),
            Format::Wide => (FONT_SIZE, 140, 30),
        };
        let note_height = note_size + LINE_HEIGHT - FONT_SIZE;
        let mut notes = wrap(&self.notes.join(" "), note_columns);
        notes.retain(|line| !line.is_empty());
        let size = [
            self.width,
            self.height + notes.len() as i32 * note_height + 24,
        ];
        let mut svg = String::new();
        {
            let root = SVGBackend::with_string(&mut svg, size.map(i32::unsigned_abs).into())
                .into_drawing_area();
            root.fill(&WHITE)?;
            let from_left =
                |size, colour| font(size, colour).pos(Pos::new(HPos::Left, VPos::Center));
            if self.format == Format::Wide {
                root.draw_text(&shorten(self.title, 100), &from_left(34, INK), (margin, 44))?;
            }
            for (line, note) in (0..).zip(&notes) {
                let at = (margin, self.height + 16 + line * note_height);
                root.draw_text(note, &from_left(note_size, FAINT), at)?;
            }
            content(&Pen { root })?;
        }
        let shown = size.map(|units| match self.format {
            Format::Print => format!("{:.1}pt", f64::from(units) * POINTS_A_UNIT),
            Format::Wide => (units / UNITS_A_PIXEL).to_string(),
        });
        let attributes =
            |[width, height]: [String; 2]| format!(r#"width="{width}" height="{height}""#);
        let drawn = attributes(size.map(|units| units.to_string()));
        Ok(svg.replacen(&drawn, &format!("{} {SIGNATURE}", attributes(shown)), 1))
    }
}

impl Pen<'_> {
    pub fn text(&self, text: &str, at: Point, anchor: Anchor, colour: RGBColor) -> Result<()> {
        let anchor = match anchor {
            Anchor::Start => HPos::Left,
            Anchor::Middle => HPos::Center,
            Anchor::End => HPos::Right,
        };
        let style = font(FONT_SIZE, colour).pos(Pos::new(anchor, VPos::Center));
        Ok(self.root.draw_text(text, &style, at)?)
    }

    /// Nothing, where no room was found for it.
    pub fn label(&self, text: &str, label: Option<Label>, colour: RGBColor) -> Result<()> {
        let Some(label) = label else { return Ok(()) };
        if let Some(leader) = label.leader {
            self.line(&leader, colour, 1)?;
        }
        self.text(text, label.at, label.anchor, colour)
    }

    pub fn line(&self, points: &[Point], colour: impl Color, width: u32) -> Result<()> {
        Ok(self
            .root
            .draw(&PathElement::new(points, colour.stroke_width(width)))?)
    }

    pub fn dashed_line(&self, points: &[Point], colour: impl Color, width: u32) -> Result<()> {
        let line = DashedPathElement::new(points.to_vec(), 10, 7, colour.stroke_width(width));
        Ok(self.root.draw(&line)?)
    }

    pub fn area(&self, corners: &[Point], colour: impl Color) -> Result<()> {
        Ok(self.root.draw(&Polygon::new(corners, colour.filled()))?)
    }

    pub fn dot(&self, at: Point, radius: i32) -> Result<()> {
        Ok(self.root.draw(&Circle::new(at, radius, INK.filled()))?)
    }

    pub fn marker(&self, (x, y): Point, style: Style, zoom: f64) -> Result<()> {
        let units = |length: f64| (length * zoom).round() as i32;
        let corner = |(dx, dy)| (x + units(dx), y + units(dy));
        let mut corners: Vec<Point> = style.outline().into_iter().map(corner).collect();
        if style.shape == Shape::Circle {
            // Corners rounded to whole units would make a small circle lumpy.
            let paint = ShapeStyle {
                filled: !style.hollow,
                ..style.colour().stroke_width(3)
            };
            Ok(self
                .root
                .draw(&Circle::new((x, y), units(CIRCLE_RADIUS), paint))?)
        } else if style.hollow {
            corners.extend_from_within(..2);
            self.line(&corners, style.colour(), 3)
        } else {
            self.area(&corners, style.colour())
        }
    }
}

pub(super) fn font(size: i32, colour: RGBColor) -> TextStyle<'static> {
    // Plotters divides font sizes by this when it writes SVG.
    const SHRINKAGE: f64 = 1.24;
    (FONT, f64::from(size) * SHRINKAGE)
        .into_font()
        .color(&colour)
}
