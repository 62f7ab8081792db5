//! The frame that every plot shares, and drawing inside it.

use std::slice;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::geometry::{Point, Rect};
use super::labels::{Anchor, FONT_SIZE, LINE_HEIGHT, Label};
use super::style::{CIRCLE_RADIUS, Shape, Style};
use crate::text::{shorten, wrap};

/// Plotters draws on whole units, so plots are drawn at twice the size that they are shown at.
const UNITS_A_PIXEL: i32 = 2;
/// A column of an IEEE paper is 252 of TeX's points wide, which are 251 of PDF's, and two are 12 apart.
const POINTS_A_UNIT: f64 = 251.0 / 880.0;
const GUTTER: i32 = 42;
const PRINT_HEIGHT: i32 = 680;
const FONT: &str = "Helvetica, Arial, sans-serif";
const NOTE_COLUMNS: usize = 140;
pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const FAINT: RGBColor = RGBColor(0x66, 0x66, 0x66);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// For a file of its own.
    Wide,
    /// For a phone, or for three plots side by side.
    Narrow,
    /// One column of a paper, whose caption stands in for a title.
    Print,
}

impl Format {
    fn width(self) -> i32 {
        if self == Self::Wide { 1920 } else { 880 }
    }
}

pub struct Frame {
    pub format: Format,
    pub title: String,
    /// Printed under the plot: what was averaged, and what kind of data it is.
    pub notes: Vec<String>,
    pub x: Axis,
    pub y: Axis,
    /// The plot grows taller when there are many labels.
    pub labels: usize,
    /// Room to the right of the axes.
    pub margin: i32,
    /// Room above them.
    pub headroom: i32,
}

pub struct Canvas<'a> {
    root: Area<'a>,
    frame: &'a Frame,
    coordinates: Cartesian2d<Axis, Axis>,
    /// The area inside the axes.
    pub bounds: Rect,
}

impl Frame {
    /// Draws the frame, then whatever `content` adds. Returns the SVG and `content`'s result.
    pub fn draw<T>(&self, content: impl Fn(&Canvas) -> Result<T>) -> Result<(String, T)> {
        let (svg, mut results) =
            Self::draw_row(slice::from_ref(self), |_, canvas| content(canvas))?;
        Ok((svg, results.remove(0)))
    }

    /// Draws `frames` side by side, under the title and over the notes of the first.
    pub fn draw_row<T>(
        frames: &[Self],
        content: impl Fn(usize, &Canvas) -> Result<T>,
    ) -> Result<(String, Vec<T>)> {
        let first = &frames[0];
        let pitch = first.format.width() + GUTTER;
        let width = frames.len() as i32 * pitch - GUTTER;
        let (note_size, note_columns, margin, notes_top) = match first.format {
            Format::Print => (21, width as usize / 11, 4, PRINT_HEIGHT + first.headroom),
            _ => (
                FONT_SIZE,
                NOTE_COLUMNS,
                30,
                (first.labels as i32 * LINE_HEIGHT + 240).max(1100),
            ),
        };
        let note_height = note_size + LINE_HEIGHT - FONT_SIZE;
        let mut notes = wrap(&first.notes.join(" "), note_columns);
        notes.retain(|line| !line.is_empty());
        let height = notes_top + notes.len() as i32 * note_height + 24;
        let mut svg = String::new();
        let results = {
            let root = SVGBackend::with_string(&mut svg, (width as u32, height as u32))
                .into_drawing_area();
            root.fill(&WHITE)?;
            let canvases = (0..).zip(frames).map(|(place, frame)| {
                let size = (pitch - GUTTER, notes_top);
                frame.draw_axes(root.clone(), &root.clone().shrink((place * pitch, 0), size))
            });
            let canvases = canvases.collect::<Result<Vec<_>>>()?;
            let from_left =
                |size, colour| font(size, colour).pos(Pos::new(HPos::Left, VPos::Center));
            if !first.title.is_empty() {
                root.draw_text(
                    &shorten(&first.title, 100),
                    &from_left(34, INK),
                    (margin, 44),
                )?;
            }
            for (line, note) in (0..).zip(&notes) {
                let at = (margin, notes_top + 16 + line * note_height);
                root.draw_text(note, &from_left(note_size, FAINT), at)?;
            }
            let drawn = canvases
                .iter()
                .enumerate()
                .map(|(place, canvas)| content(place, canvas));
            drawn.collect::<Result<_>>()?
        };
        let shown = [width, height].map(|units| match first.format {
            Format::Print => format!("{:.1}pt", f64::from(units) * POINTS_A_UNIT),
            _ => (units / UNITS_A_PIXEL).to_string(),
        });
        let size = |[width, height]: [String; 2]| format!(r#"width="{width}" height="{height}""#);
        let drawn = size([width, height].map(|units| units.to_string()));
        Ok((svg.replacen(&drawn, &size(shown), 1), results))
    }

    fn draw_axes<'a>(&'a self, root: Area<'a>, area: &Area<'a>) -> Result<Canvas<'a>> {
        let (top, left, labels) = match self.format {
            Format::Wide => (90, 24, 160),
            Format::Narrow => (90, 4, 140),
            Format::Print => (14, 4, 140),
        };
        let mut chart = ChartBuilder::on(area)
            .margin_top(top + self.headroom)
            .margin_left(left)
            .margin_right(30 + self.margin)
            .margin_bottom(20)
            .x_label_area_size(84)
            .y_label_area_size(labels)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(0xe8, 0xe8, 0xe8).stroke_width(2))
            .axis_style(FAINT.stroke_width(2))
            .set_all_tick_mark_size(8)
            .label_style(font(FONT_SIZE, INK))
            .axis_desc_style(font(27, INK))
            .x_label_formatter(&|&place| self.x.tick_label(place))
            .y_label_formatter(&|&place| self.y.tick_label(place))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title)
            .draw()?;
        let (across, down) = chart.plotting_area().get_pixel_range();
        let bounds = Rect {
            left: across.start,
            top: down.start,
            right: across.end,
            bottom: down.end,
        };
        let coordinates = chart.as_coord_spec().clone();
        Ok(Canvas {
            root,
            frame: self,
            coordinates,
            bounds,
        })
    }
}

impl Canvas<'_> {
    /// Where a pair of data values lies on the canvas.
    pub fn locate(&self, (x, y): (f64, f64)) -> Point {
        self.coordinates
            .translate(&(self.frame.x.place(x), self.frame.y.place(y)))
    }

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

fn font(size: i32, colour: RGBColor) -> TextStyle<'static> {
    // Plotters divides font sizes by this when it writes SVG.
    const SHRINKAGE: f64 = 1.24;
    (FONT, f64::from(size) * SHRINKAGE)
        .into_font()
        .color(&colour)
}
