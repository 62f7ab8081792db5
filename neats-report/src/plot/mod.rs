//! SVG plots of plain numbers.

mod axis;
mod canvas;
pub mod fragments;
mod geometry;
mod labels;
pub mod lines;
pub mod pareto;
pub mod pdf;
pub mod ranks;
pub mod scatter;
mod sheet;
pub mod style;
pub mod timeline;

use anyhow::Result;

pub use sheet::{Format, SIGNATURE};

pub const SIZE_AXIS: &str = "Compression ratio (% of raw size)";

/// The words around a plot.
#[derive(Clone, Debug)]
pub struct Captions {
    pub title: String,
    pub x: String,
    pub y: String,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Plot {
    /// Its file's, without the extension.
    pub name: String,
    pub title: String,
    /// None where the run has nothing to draw.
    pub drawing: Option<Drawing>,
}

/// Two SVG documents.
#[derive(Clone, Debug)]
pub struct Drawing {
    pub for_screen: String,
    pub for_print: String,
}

impl Plot {
    pub fn new(
        name: &str,
        title: &str,
        svg: impl Fn(Format) -> Result<Option<String>>,
    ) -> Result<Self> {
        let both = svg(Format::Wide)?.zip(svg(Format::Print)?);
        Ok(Self {
            name: name.into(),
            title: title.into(),
            drawing: both.map(|(for_screen, for_print)| Drawing {
                for_screen,
                for_print,
            }),
        })
    }
}

/// Whether a pair of values has a place on logarithmic axes.
fn is_plottable((x, y): (f64, f64)) -> bool {
    [x, y].iter().all(|value| value.is_finite() && *value > 0.0)
}
