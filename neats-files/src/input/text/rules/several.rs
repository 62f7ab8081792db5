//! Rule 8: of several tables, the one is read that has the wanted column. A header that was written
//! again for new columns starts no other table.

use super::header::Header;
use super::names;
use super::preview::{Preview, Seen};
use crate::input::cell::Kind;
use crate::input::text::rows::Excerpt;

/// The text from the table's header on, if data above it has a header with mostly the same names.
pub fn rewritten_header<'a>(preview: &Preview<'a>, header: &Header) -> Option<Excerpt<'a>> {
    let names = header.names.first()?;
    let line = header.lines.clone()?.start;
    let at = preview.rows.iter().position(|row| row.line == line)?;
    let is_earlier_header = |pair: &[Seen]| {
        let earlier = names::of_row(&pair[0]);
        let is_shared = |name: &&String| !name.is_empty() && names.contains(name);
        let shared = earlier.iter().filter(is_shared).count();
        !pair[0].has_value()
            && pair[1].has_value()
            && pair[0].width() == pair[1].width()
            && shared > 1
            && 2 * shared > earlier.len()
    };
    preview.rows[..at]
        .windows(2)
        .any(is_earlier_header)
        .then(|| preview.rows[at].onwards)
}

/// The text from the first row on that has a wanted name, if the table has none of them.
pub fn wanted_header<'a>(
    preview: &Preview<'a>,
    header: &Header,
    wanted: &[String],
) -> Option<Excerpt<'a>> {
    let width = header.names.first().map_or(0, Vec::len).max(preview.width);
    let is_position = |name: &String| name.trim().parse().is_ok_and(|n: usize| n <= width);
    let is_found = |name: &String| is_position(name) || header.has_name(name);
    if wanted.iter().any(is_found) {
        return None;
    }
    let rows = preview
        .rows
        .iter()
        .filter(|row| row.line >= header.data_line);
    let names_wanted = |(place, row): &(usize, &Seen)| {
        let is_unnamed_top = *place == 0 && header.names.is_empty();
        let may_be_name = |&i: &usize| match row.kind(i) {
            Kind::Words => row.width() > 1 && !row.has_value() && row.words() > 1,
            Kind::Marker => is_unnamed_top,
            // A year or a wavelength, but not a position that the file lacks.
            Kind::Number => {
                is_unnamed_top
                    && row.cell(i).len() > 2
                    && row.cell(i).iter().all(u8::is_ascii_digit)
            }
            _ => false,
        };
        let is_wanted = |name: String| wanted.iter().any(|wanted| names::is_same(&name, wanted));
        let mut columns = (0..row.width()).filter(may_be_name);
        columns.any(|i| is_wanted(names::name(row.cell(i))))
    };
    Some(rows.enumerate().find(names_wanted)?.1.onwards)
}
