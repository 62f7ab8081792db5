//! A plot as PDF. Its font comes with the program, so every machine embeds the same one.

use anyhow::{Result, anyhow};
use svg2pdf::usvg::{Options, Tree};
use svg2pdf::{ConversionOptions, PageOptions};

/// At this many, an SVG's size in points is the page's.
const SVG_PIXELS_AN_INCH: f32 = 96.0;

pub fn of_svg(svg: &str) -> Result<Vec<u8>> {
    let mut options = Options::default();
    let fonts = options.fontdb_mut();
    // It is about as wide as Helvetica, for which labels are placed.
    fonts.load_font_data(dejavu::sans_condensed::regular().into());
    let family = fonts
        .faces()
        .flat_map(|face| &face.families)
        .map(|family| family.0.clone())
        .next();
    fonts.set_sans_serif_family(family.unwrap_or_default());
    let page = PageOptions {
        dpi: SVG_PIXELS_AN_INCH,
    };
    svg2pdf::to_pdf(
        &Tree::from_str(svg, &options)?,
        ConversionOptions::default(),
        page,
    )
    .map_err(|error| anyhow!("cannot make a PDF of a plot: {error}"))
}
