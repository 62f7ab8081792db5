//! The axes that plots share.

use std::ops::Deref;
use std::slice;

use anyhow::Result;
use plotters::prelude::*;

use super::axis::Axis;
use super::geometry::{Point, Rect};
use super::labels::{FONT_SIZE, LINE_HEIGHT};
use super::sheet::{FAINT, Format, INK, Pen, Sheet, font};

/// Two columns of an IEEE paper are this far apart.
const GUTTER: i32 = 42;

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

/// A pen that knows where data values lie.
pub struct Canvas<'a> {
    pen: Pen<'a>,
    axes: [Axis; 2],
    coordinates: Cartesian2d<Axis, Axis>,
    /// The area inside the axes.
    pub bounds: Rect,
}

impl Frame {
    /// The SVG of the frame, and whatever `content` adds.
    pub fn draw(&self, content: impl Fn(&Canvas) -> Result<()>) -> Result<String> {
        Self::draw_row(slice::from_ref(self), |_, canvas| content(canvas))
    }

    /// Draws `frames` side by side, under the title and over the notes of the first.
    pub fn draw_row(
        frames: &[Self],
        content: impl Fn(usize, &Canvas) -> Result<()>,
    ) -> Result<String> {
        let first = &frames[0];
        let pitch = first.format.width() + GUTTER;
        let for_labels = first.labels as i32 * LINE_HEIGHT;
        let sheet = Sheet {
            format: first.format,
            title: &first.title,
            notes: &first.notes,
            width: frames.len() as i32 * pitch - GUTTER,
            height: match first.format {
                Format::Print => (for_labels + 160).max(680 + first.headroom),
                Format::Wide => (for_labels + 240).max(1100),
            },
        };
        sheet.draw(|pen| {
            frames.iter().enumerate().try_for_each(|(place, frame)| {
                let canvas =
                    frame.draw_axes(pen.clone(), (place as i32 * pitch, 0), sheet.height)?;
                content(place, &canvas)
            })
        })
    }

    pub fn draw_axes<'a>(&self, pen: Pen<'a>, from: Point, height: i32) -> Result<Canvas<'a>> {
        let area = &pen.root.clone().shrink(from, (self.format.width(), height));
        let (left, labels) = match self.format {
            Format::Wide => (24, 160),
            Format::Print => (4, 140),
        };
        let mut chart = ChartBuilder::on(area)
            .margin_top(self.format.top() + self.headroom)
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
            pen,
            axes: [self.x.clone(), self.y.clone()],
            coordinates,
            bounds,
        })
    }
}

impl Canvas<'_> {
    /// Where a pair of data values lies on the canvas.
    pub fn locate(&self, (x, y): (f64, f64)) -> Point {
        let [across, up] = &self.axes;
        self.coordinates.translate(&(across.place(x), up.place(y)))
    }
}

impl<'a> Deref for Canvas<'a> {
    type Target = Pen<'a>;

    fn deref(&self) -> &Pen<'a> {
        &self.pen
    }
}
