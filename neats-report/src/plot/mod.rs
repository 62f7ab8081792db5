//! SVG plots of plain numbers.

mod axis;
mod canvas;
pub mod fragments;
mod geometry;
mod labels;
pub mod lines;
pub mod pareto;
pub mod pdf;
pub mod scatter;
pub mod style;

pub use canvas::Format;

/// Longer codec names lose their middle.
const LONGEST_LABEL: usize = 48;

pub const SIZE_AXIS: &str = "Compression ratio (% of raw size)";

/// The words around a plot.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Captions {
    pub title: String,
    pub x: String,
    pub y: String,
    pub notes: Vec<String>,
}

/// Whether a pair of values has a place on logarithmic axes.
fn is_plottable((x, y): (f64, f64)) -> bool {
    [x, y].iter().all(|value| value.is_finite() && *value > 0.0)
}
