//! Size against a speed for print, in panels side by side, with published points in grey.

use anyhow::Result;
use plotters::style::RGBColor;

use super::Format;
use super::axis::Axis;
use super::canvas::{Canvas, Frame};
use super::labels;
use super::style::Style;
use crate::results::CodecInfo;

const LINK: RGBColor = RGBColor(0xd0, 0xd0, 0xd0);
const PUBLISHED: u32 = 0x9a9a9a;

pub struct Panel {
    pub x: String,
    pub y: String,
    /// Of the vertical axis. The other is linear.
    pub is_logarithmic: bool,
    pub dots: Vec<Dot>,
}

pub struct Dot {
    pub codec: CodecInfo,
    pub at: (f64, f64),
    pub published: Option<(f64, f64)>,
}

/// `None` if there is nothing to draw.
pub fn svg(mut panels: Vec<Panel>, notes: Vec<String>) -> Result<Option<String>> {
    panels.retain(|panel| !panel.dots.is_empty());
    if panels.is_empty() {
        return Ok(None);
    }
    let frames = Vec::from_iter(panels.iter().map(|panel| panel.frame(&notes)));
    let svg = Frame::draw_row(&frames, |index, canvas| panels[index].draw(canvas))?;
    Ok(Some(svg))
}

impl Panel {
    fn frame(&self, notes: &[String]) -> Frame {
        let points = (self.dots.iter()).flat_map(|dot| [dot.at].into_iter().chain(dot.published));
        let speeds = points.clone().map(|point| point.1);
        let y = match self.is_logarithmic {
            true => Axis::logarithmic(&self.y, speeds),
            // Slow codecs crowd at zero, and their labels need room under it.
            false => Axis::linear(&self.y, speeds.chain([0.0])).with_room_below(0.06),
        };
        Frame {
            format: Format::Print,
            title: String::new(),
            notes: notes.into(),
            x: Axis::linear(&self.x, points.map(|point| point.0))
                .with_room_below(0.1)
                .with_most_ticks(8),
            y: y.with_most_ticks(8),
            labels: 0,
            margin: 0,
            headroom: 0,
        }
    }

    fn draw(&self, canvas: &Canvas) -> Result<()> {
        let mut markers = Vec::new();
        let mut links = Vec::new();
        for dot in &self.dots {
            let at = canvas.locate(dot.at);
            markers.push((at, labels::text_width(dot.codec.shown())));
            if let Some(published) = dot.published.map(|point| canvas.locate(point)) {
                canvas.line(&[at, published], LINK, 2)?;
                canvas.marker(published, Style::of(&dot.codec).in_colour(PUBLISHED), 0.7)?;
                links.push([at, published]);
            }
        }
        let placed = labels::place(&markers, &links, canvas.bounds);
        for (dot, label) in self.dots.iter().zip(placed) {
            canvas.label(dot.codec.shown(), label, Style::of(&dot.codec).colour())?;
        }
        (self.dots.iter())
            .try_for_each(|dot| canvas.marker(canvas.locate(dot.at), Style::of(&dot.codec), 0.9))
    }
}
