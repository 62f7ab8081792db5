//! Draws columns as SVG, from the first, last, least and greatest value of each pixel column.
//!
//! Those four give the same pixels as a line through every value (M4: Jugel and others, VLDB 2014).

mod svg;
mod ticks;
mod time_ticks;
mod trace;

use anyhow::{Context, Result};
use neats_core::{Field, Table};

pub use self::svg::Size;
use self::svg::{Axis, Panel};
use self::trace::{Extent, strokes};
use crate::table::{Calendar, Span};
use crate::text::in_column;

/// The least room for a label of the horizontal axis, in pixels.
const LABEL_ROOM: u32 = 90;

/// An image of one panel for each of `fields`, over the rows of `span`.
pub fn draw(table: &Table<'_>, fields: &[&Field], span: &Span, size: Size) -> Result<String> {
    let extent = Extent::of(table, span)?;
    let panel = |field: &&Field| {
        let strokes = strokes(table, field, span, extent, size.width);
        let strokes = strokes.with_context(|| in_column(&field.name))?;
        Ok(Panel {
            title: field.name.clone(),
            strokes,
        })
    };
    let panels: Vec<_> = fields.iter().map(panel).collect::<Result<_>>()?;
    let most = (size.width / LABEL_ROOM).max(2) as usize;
    let time = table.time().filter(|_| matches!(span, Span::Times(..)));
    let calendar = Calendar::of_time(table);
    let (title, times) = match time.zip(calendar) {
        None => ("row".into(), None),
        Some((time, calendar)) => {
            let times = time_ticks::ticks(&calendar, extent, most);
            let remark = match times {
                Some(_) => time_ticks::zone_label(&calendar),
                None => format!(" ({} since 1970)", calendar.unit),
            };
            (format!("{}{remark}", time.name), times)
        }
    };
    let ticks = times.unwrap_or_else(|| ticks::whole(extent, most));
    svg::write(&panels, &Axis { title, ticks }, size)
}
