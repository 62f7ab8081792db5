//! The frame that every plot shares, and drawing inside it.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use super::geometry::{Point, Rect};
use super::labels::{Anchor, FONT_SIZE, LINE_HEIGHT};
use super::style::{CIRCLE_RADIUS, Shape, Style};
use crate::text::{shorten, wrap};

/// Plotters draws on whole units, so plots are drawn at twice the size that they are shown at.
const UNITS_A_PIXEL: i32 = 2;
/// For a file of its own.
pub const WIDE: i32 = 1920;
/// For a phone, or for three plots side by side.
pub const NARROW: i32 = 880;
const FONT: &str = "Helvetica, Arial, sans-serif";
const NOTE_COLUMNS: usize = 140;
pub const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);
const FAINT: RGBColor = RGBColor(0x66, 0x66, 0x66);

pub struct Frame {
    pub width: i32,
    pub title: String,
    /// Printed under the plot: what was averaged, and what kind of data it is.
    pub notes: Vec<String>,
    pub x: Axis,
    pub y: Axis,
    /// The plot grows taller when there are many labels.
    pub labels: usize,
    /// Room to the right of the axes.
    pub margin: i32,
}

pub struct Canvas<'a> {
    root: DrawingArea<SVGBackend<'a>, Shift>,
    frame: &'a Frame,
    coordinates: Cartesian2d<Axis, Axis>,
    /// The area inside the axes.
    pub bounds: Rect,
}

impl Frame {
    /// Draws the frame, then whatever `content` adds. Returns the SVG and `content`'s result.
    pub fn draw<T>(&self, content: impl FnOnce(&Canvas) -> Result<T>) -> Result<(String, T)> {
        let mut notes = wrap(&self.notes.join(" "), NOTE_COLUMNS);
        notes.retain(|line| !line.is_empty());
        let notes_height = notes.len() as i32 * LINE_HEIGHT + 24;
        let notes_top = (self.labels as i32 * LINE_HEIGHT + 240).max(1100);
        let height = notes_top + notes_height;
        let mut svg = String::new();
        let result = {
            let size = (self.width as u32, height as u32);
            let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            root.fill(&WHITE)?;
            let canvas = self.draw_axes(root, notes_height)?;
            let title = font(34, INK).pos(Pos::new(HPos::Left, VPos::Center));
            canvas
                .root
                .draw_text(&shorten(&self.title, 100), &title, (30, 44))?;
            for (line, note) in (0..).zip(&notes) {
                canvas.text(
                    note,
                    (30, notes_top + 16 + line * LINE_HEIGHT),
                    Anchor::Start,
                    FAINT,
                )?;
            }
            content(&canvas)?
        };
        let size = |zoom| {
            format!(
                r#"width="{}" height="{}""#,
                self.width / zoom,
                height / zoom
            )
        };
        Ok((svg.replacen(&size(1), &size(UNITS_A_PIXEL), 1), result))
    }

    fn draw_axes<'a>(
        &'a self,
        root: DrawingArea<SVGBackend<'a>, Shift>,
        notes_height: i32,
    ) -> Result<Canvas<'a>> {
        let mut chart = ChartBuilder::on(&root)
            .margin_top(90)
            .margin_left(if self.width == NARROW { 4 } else { 24 })
            .margin_right(30 + self.margin)
            .margin_bottom(notes_height + 20)
            .x_label_area_size(84)
            .y_label_area_size(if self.width == NARROW { 140 } else { 160 })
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
