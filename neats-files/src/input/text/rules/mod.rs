//! The rules for finding a table in text, in the order in which they apply.
//!
//! Rules 1 to 8 look at the first rows, and [`find_table`] applies them. Rule 9 then judges each row
//! as the file streams by.
//!
//! | | Rule | File |
//! |---|---|---|
//! | 1 | What is no table is refused by name | `refusal` |
//! | 2 | Blank lines and comments are no rows | `content` |
//! | 3 | The delimiter is the one that makes most sense of the first rows | `delimiter` |
//! | 4 | A column holds what most of its cells in the body hold | `columns` |
//! | 5 | The data starts below the last header, and no row that looks like data is left above it | `top` |
//! | 6 | Of the rows and comments above the data, one names the columns | `names` |
//! | 7 | A first row of numbers is a header only if it counts off the columns and is unlike the rest | `numeric` |
//! | 8 | Of several tables, the one is read that has the wanted column | here |
//! | 9 | Below the header, a row is data unless it is a repeated header, a remark or a footer | `body`, `likeness` |
//!
//! One promise governs them all: every line but the header gives a value or is counted in a notice,
//! and a line that looks like data is never skipped on a guess.

mod body;
mod columns;
mod content;
mod delimiter;
mod likeness;
mod names;
mod numeric;
mod preview;
mod refusal;
mod top;
mod words;

use anyhow::{Result, ensure};

pub use body::{Body, Ruling};
pub use content::{Content, content};

use super::ledger::{Ledger, Skip};
use super::rows::Excerpt;
use crate::input::cell::{Census, Kind};
use crate::input::options::{Delimiter, ReadOptions};
use columns::Usual;
use names::Names;
use numeric::FirstRow;
use preview::{Preview, Seen};

/// What the first rows tell about a table.
pub struct Table {
    pub delimiter: Delimiter,
    /// The rows that name the columns, the likeliest first.
    pub headers: Vec<Names>,
    pub columns: Vec<Census>,
    /// The number of the line after the header and whatever else precedes the data.
    pub data_line: u64,
    pub body: Body,
    /// The line of the likeliest header, and the number of lines that it takes.
    header_lines: Option<(u64, u64)>,
    pub notices: Vec<String>,
}

/// `wanted` are the columns that will be asked for. The lines above the data go into `ledger`.
pub fn find_table(
    text: Excerpt,
    options: &ReadOptions,
    wanted: &[String],
    ledger: &mut Ledger,
) -> Result<Table> {
    refusal::check(text.text)?; // Rule 1.
    let mut preview = delimiter::choose(text, options)?; // Rules 2 and 3.
    let mut table = table_in(&preview, text, options, false)?; // Rules 4 to 7.

    // Rule 8. A header that was written again for new columns does not make a preamble of the rows above.
    if let Some(header) = rewritten_header(&preview, &table) {
        let above = Excerpt {
            text: &text.text[..text.text.len() - header.text.len()],
            is_all: true,
            ..text
        };
        table = table_in(
            &Preview::new(above, preview.delimiter, options),
            above,
            options,
            false,
        )?;
    }
    if let Some(from) = wanted_header(&preview, &table, wanted) {
        preview = Preview::new(from, preview.delimiter, options);
        let other = table_in(&preview, from, options, true)?;
        if wanted.iter().any(|name| has_name(&other, name)) {
            table = other;
        }
    }

    let (header_line, header_lines) = table.header_lines.unwrap_or((0, 0));
    let lines = text
        .text
        .split_inclusive(|&byte| byte == b'\n')
        .flat_map(|line| line.trim_ascii_end().split(|&byte| byte == b'\r'));
    let mut above = (text.line..table.data_line).zip(lines);
    if let Some((line, first)) =
        above.find(|(line, _)| !(header_line..header_line + header_lines).contains(line))
    {
        ledger.add(
            Skip::Preamble,
            line,
            table.data_line - text.line - header_lines,
            first,
        );
    }
    Ok(table)
}

/// `has_header` says that the first row of data that the rules find is the header.
fn table_in(
    preview: &Preview,
    text: Excerpt,
    options: &ReadOptions,
    has_header: bool,
) -> Result<Table> {
    let rows = &preview.rows[..];
    let usual = Usual::of_body(preview); // Rule 4.

    let top = top::find(preview, &usual)?; // Rule 5.
    let mut stack = names::in_stack(preview, &usual, &top.stack);
    let mut data = top::first_data(preview, &usual, &top, stack.first().copied());
    stack.retain(|&i| i < data);

    // Rule 6.
    let mut notices = Vec::new();
    let mut header = stack.first().map(|&i| &rows[i]);
    let mut headers: Vec<Names> = stack.iter().map(|&i| names::of_row(&rows[i])).collect();
    let first_width = rows.get(data).map_or(preview.width, Seen::width);
    let above = data.checked_sub(1).map(|i| &rows[i]);
    let shifted =
        above.filter(|_| first_width == preview.width && stack.iter().all(|&i| i + 1 == data));
    if let Some(names) = shifted.and_then(|row| names::shifted(preview, &usual, row)) {
        (header, headers) = (above, vec![names]);
    } else if options.delimiter.is_none()
        && header.is_none_or(|row| row.width() < preview.width && !usual.is_single())
    {
        notices.extend(delimiter::check(preview, options)?);
    }
    let mut header_lines = header.map(|row| (row.line, row.next_line - row.line));
    let mut data_line = above.map_or(text.line, |row| row.next_line);
    if let Some(first) = rows.get(data) {
        let from = header.map_or(text.line, |row| row.next_line);
        let commented = names::in_comments(preview, from..first.line, first_width, options);
        // Far above the data, a row with as many cells is more likely a line of the preamble.
        let is_far = header.is_none_or(|row| {
            commented.iter().all(|(line, _)| *line > row.next_line + 1)
                && words::is_prose(row.text())
        });
        if let Some(&(line, _)) = commented.first().filter(|_| is_far) {
            header_lines = Some((line, 1));
            data_line = data_line.max(line + 1);
            (header, headers) = (
                None,
                commented
                    .into_iter()
                    .map(|(_, names)| names)
                    .chain(headers)
                    .collect(),
            );
        } else {
            headers.extend(commented.into_iter().map(|(_, names)| names));
        }
    }
    // pandas puts the name of the index on a row of its own.
    let names_index = |row: &&Seen| {
        !headers.is_empty() && row.row().filled_width() == 1 && words::is_time_name(row.cell(0))
    };
    headers.extend(above.filter(names_index).map(names::of_row));
    if let Some(row) = header.filter(|row| {
        usual
            .cells(row)
            .any(|(usual, kind, _)| usual.is_value() && kind.has_figures())
    }) {
        notices.push(format!(
            "took line {}, {}, for the header",
            row.line,
            row.shown()
        ));
    }

    // Rule 7.
    if let Some(first) = rows.get(data).filter(|_| headers.is_empty()) {
        let (line, shown) = (first.line, first.shown());
        match numeric::judge(&usual, &rows[data..]) {
            judged if has_header || judged == FirstRow::Header && options.skip_lines.is_none() => {
                notices.push(format!(
                    "took line {line}, {shown}, for a header; if it is data, pass --skip-lines {}",
                    line - 1
                ));
                // `--column 2` stays a position.
                let unless_position = |name: String| {
                    if name.parse().is_ok_and(|n: usize| n <= first.width()) {
                        String::new()
                    } else {
                        name
                    }
                };
                headers.push(
                    names::of_row(first)
                        .into_iter()
                        .map(unless_position)
                        .collect(),
                );
                (header, header_lines) = (Some(first), Some((line, first.next_line - line)));
                (data, data_line) = (data + 1, first.next_line);
            }
            FirstRow::Doubtful if options.skip_lines.is_none() => {
                notices.push(format!("read line {line}, {shown}, as data; if it is a header, pass --skip-lines {line}"));
            }
            _ => {}
        }
    }

    let (above, below) = rows.split_at(data);
    ensure!(
        !below.is_empty() || above.is_empty() || !text.is_all,
        "it has no row of numbers, only {}",
        above[0].shown()
    );
    let width = headers
        .first()
        .map_or(0, Vec::len)
        .max(preview.width)
        .max(first_width);
    let columns = columns::census(preview, below, width);
    if first_width != preview.width
        && top.plain == data
        && headers.first().is_none_or(|names| names.len() < width)
    {
        let (line, usual_width) = (below[0].line, preview.width);
        notices.push(format!("line {line} has {first_width} cells and most rows have {usual_width}; the columns are counted from the left"));
    }
    let body = Body::new(
        preview,
        data,
        header,
        headers.first().cloned().unwrap_or_default(),
        Usual::of(&columns),
        options,
    );
    Ok(Table {
        delimiter: preview.delimiter,
        headers,
        columns,
        data_line,
        body,
        header_lines,
        notices,
    })
}

/// The text from the table's header on, if data above it has a header with mostly the same names.
fn rewritten_header<'a>(preview: &Preview<'a>, table: &Table) -> Option<Excerpt<'a>> {
    let (names, (line, _)) = (table.headers.first()?, table.header_lines?);
    let at = preview.rows.iter().position(|row| row.line == line)?;
    let is_earlier_header = |pair: &[Seen]| {
        let earlier = names::of_row(&pair[0]);
        let shared = earlier
            .iter()
            .filter(|name| !name.is_empty() && names.contains(name))
            .count();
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
fn wanted_header<'a>(
    preview: &Preview<'a>,
    table: &Table,
    wanted: &[String],
) -> Option<Excerpt<'a>> {
    let is_position = |name: &String| {
        name.trim()
            .parse()
            .is_ok_and(|n: usize| n <= table.columns.len())
    };
    if wanted
        .iter()
        .any(|name| is_position(name) || has_name(table, name))
    {
        return None;
    }
    let rows = preview
        .rows
        .iter()
        .filter(|row| row.line >= table.data_line);
    let names_wanted = |(place, row): &(usize, &Seen)| {
        let is_unnamed_top = *place == 0 && table.headers.is_empty();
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
        (0..row.width()).filter(may_be_name).any(|i| {
            wanted
                .iter()
                .any(|name| is_same(&names::name(row.cell(i)), name))
        })
    };
    rows.enumerate()
        .find(names_wanted)
        .map(|(_, row)| row.onwards)
}

fn has_name(table: &Table, wanted: &str) -> bool {
    table
        .headers
        .iter()
        .flatten()
        .any(|name| is_same(name, wanted))
}

fn is_same(name: &str, wanted: &str) -> bool {
    name.to_lowercase() == wanted.trim().to_lowercase()
}
