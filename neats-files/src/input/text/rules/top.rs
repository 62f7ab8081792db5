//! Rule 5: the data starts below the last header, and no row that looks like data is left above it.

use anyhow::{Result, ensure};

use super::columns::Usual;
use super::preview::{Preview, Seen};
use super::words;
use crate::input::cell::{Kind, boolean, has_mark};
use crate::input::options::Delimiter;
use crate::input::text::row::Row;

/// What stands above the data, as indices into the preview's rows.
pub struct Top {
    /// The adjacent rows that may name the columns.
    pub stack: Vec<usize>,
    /// The first row that is certainly data.
    pub plain: usize,
}

pub fn find(preview: &Preview, usual: &Usual) -> Result<Top> {
    let rows = &preview.rows[..];
    // A first row with a mistake in it still names the same sensor or site as the next.
    let repeats_name = |i: usize| {
        let is_same = |next: &Seen| next.cell(0) == rows[i].cell(0) && !usual.is_heading(next);
        usual.0[0] == Kind::Words && rows.get(i + 1).is_some_and(is_same)
    };
    let is_plain =
        |&i: &usize| preview.is_body(&rows[i]) && (!usual.is_heading(&rows[i]) || repeats_name(i));
    let Some(plain) = (0..rows.len()).find(is_plain) else {
        let is_name = |row: &Seen, i| row.kind(i) == Kind::Words && boolean(row.cell(i)).is_none();
        let has_header = rows
            .first()
            .is_some_and(|row| (0..preview.width).any(|i| is_name(row, i)));
        let stack = Vec::from_iter(has_header.then_some(0));
        return Ok(Top {
            plain: stack.len(),
            stack,
        });
    };
    let top = Top {
        stack: stack(preview, usual, plain, preview.width),
        plain,
    };
    let Some(start) = start_of_other_width(preview, usual, plain).filter(|_| top.stack.is_empty())
    else {
        return Ok(top);
    };
    let wider = preview
        .body()
        .take(8)
        .all(|row| splits_thousands(&row.row()));
    let is_split =
        wider && preview.delimiter == Delimiter::COMMA && rows[start].width() < preview.width;
    ensure!(
        !is_split,
        "line {} has {} cells where those above have {}, which is ambiguous: quote numbers such as 1,000",
        rows[plain].line,
        preview.width,
        rows[start].width()
    );
    Ok(Top {
        stack: stack(preview, usual, start, rows[start].width()),
        plain: start,
    })
}

/// Whether two cells of the row could be the halves of a number such as `1,000`.
pub fn splits_thousands(row: &Row) -> bool {
    let digits = |text: &[u8]| text.iter().all(u8::is_ascii_digit).then_some(text.len());
    (1..row.width()).any(|i| {
        let high = row.cell(i - 1);
        let high = high.strip_prefix(b"-").unwrap_or(high);
        let low = row.cell(i).split(|&byte| byte == b'.').next();
        matches!((digits(high), low.and_then(digits)), (Some(1..=3), Some(3)))
    })
}

/// The last adjacent rows above `plain` that could be the header of `width` columns.
fn stack(preview: &Preview, usual: &Usual, plain: usize, width: usize) -> Vec<usize> {
    let above = &preview.rows[..plain];
    let is_header = |row: &Seen| {
        let is_padded_title = !usual.is_single() && width > 1 && row.row().filled_width() == 1;
        usual.is_heading(row) && !is_padded_title
    };
    let names_all = |row: &Seen| {
        (1..width.min(usual.0.len())).all(|i| usual.0[i] != Kind::Number || !row.cell(i).is_empty())
    };
    let may_be_wider = width > 1 && preview.delimiter != Delimiter::Blanks;
    let tests: [&dyn Fn(&Seen) -> bool; 3] = [
        &|row| names_all(row) && row.row().filled_width() <= width,
        // Rows may leave out their last cells when those are empty.
        &|row| names_all(row) && may_be_wider,
        // A header may leave columns without a name.
        &|row| {
            row.width() == width
                && !row.has_value()
                && above.last().is_some_and(|last| last.line == row.line)
        },
    ];
    let passing = |test: &dyn Fn(&Seen) -> bool| -> Vec<usize> {
        (0..plain)
            .filter(|&i| test(&above[i]) && is_header(&above[i]))
            .collect()
    };
    let found = tests.into_iter().map(passing).find(|rows| !rows.is_empty());
    let mut stack = found.unwrap_or_default();
    let has_gap = |pair: &[usize]| above[pair[0]].next_line != above[pair[1]].line;
    stack.split_off(stack.windows(2).rposition(has_gap).map_or(0, |at| at + 1))
}

/// Where rows of data start that precede `plain` with another width, as when a column was added.
/// A count of rows or a matrix's size above the data is no such row.
fn start_of_other_width(preview: &Preview, usual: &Usual, plain: usize) -> Option<usize> {
    let rows = &preview.rows[..];
    let may_be_data =
        |row: &Seen| !usual.is_heading(row) && (row.has_value() || !row.has(Kind::Words));
    let first = after_last(&rows[..plain], |row| !may_be_data(row));
    let is_convincing = |&start: &usize| {
        let row = &rows[start];
        let run = || {
            rows[start..plain]
                .iter()
                .filter(|other| other.width() == row.width())
        };
        let is_headed = !stack(preview, usual, start, row.width()).is_empty() && start == first;
        let count = run().count();
        let has_known_name =
            || usual.is_keyed() || preview.body().any(|other| other.cell(0) == row.cell(0));
        let is_alike = |row: &Seen| {
            let like = |other: &Seen| {
                let same = |i| {
                    row.kind(i).is_absent()
                        || row.kind(i) == other.kind(i)
                            && has_mark(row.cell(i)) == has_mark(other.cell(i))
                };
                (0..row.width().min(other.width())).all(same)
            };
            row.has_value() && preview.body().any(like)
        };
        let is_joined = row.width() > 1 && row.next_line == rows[start + 1].line;
        let is_enough =
            count > 1 || is_headed || row.width() > 1 && preview.delimiter != Delimiter::Blanks;
        row.width() != preview.width
            && (is_headed && (count > 1 || is_joined)
                || is_enough && (is_headed || has_known_name()) && run().any(is_alike))
    };
    // Only the top of the run can be a preamble's last lines.
    (first..plain).take(8).find(is_convincing)
}

/// The first row of data: the first below `header` that is no remark on it, or without a header the
/// first below all titles.
pub fn first_data(preview: &Preview, usual: &Usual, top: &Top, header: Option<usize>) -> usize {
    let rows = &preview.rows[..];
    let Some(plain) = rows.get(top.plain) else {
        return top.plain;
    };
    let Some(header) = header else {
        let is_title = |row: &Seen| {
            row.width() != plain.width() || usual.is_heading(row) || is_ruled(preview, row, None)
        };
        return after_last(&rows[..top.plain], is_title);
    };
    // Among rows of words about the columns, a row of depths or heights is about them too.
    let is_all_words =
        |&&i: &&usize| usual.is_keyed() && !usual.is_single() && !rows[i].has_value();
    let last = top.stack.iter().rfind(is_all_words);
    let last = last.map_or(header, |&last| last.max(header));
    let is_data = |&i: &usize| {
        // Where rows start with a name, `lamp,off` above `fan,off` is data, and no row of units.
        let is_repeated = !usual.is_keyed()
            && !words::is_units(&rows[i].row())
            && usual.share_word(&rows[i], &rows[i + 1]);
        !is_ruled(preview, &rows[i], Some(&rows[header]))
            && (is_repeated || !is_remark(usual, &rows[i], plain))
    };
    (last + 1..top.plain).find(is_data).unwrap_or(top.plain)
}

/// The index below the last row that passes `test`, or 0.
fn after_last(rows: &[Seen], test: impl Fn(&Seen) -> bool) -> usize {
    rows.iter().rposition(test).map_or(0, |last| last + 1)
}

/// Whether the row is a line drawn across the table. Dashes are also a missing value, which they
/// are if they come again between values, or are `---` alone and underline no header.
fn is_ruled(preview: &Preview, row: &Seen, header: Option<&Seen>) -> bool {
    let length = |row: &Seen| row.row().text.len();
    let is_among_values = |three: &[Seen]| {
        three[1].text() == row.text() && three[0].has_value() && three[2].has_value()
    };
    words::is_ruled(row.text())
        && (row.text() != b"---"
            || preview.width > 1
            || header.is_some_and(|header| length(header) == length(row)))
        && !preview.rows.windows(3).any(is_among_values)
}

/// Whether a row below the header gives units or the like. Any other is data, so that a mistake
/// in the first row is reported like one further down.
fn is_remark(usual: &Usual, row: &Seen, data: &Seen) -> bool {
    if usual.is_single() {
        let is_data = matches!(row.kind(0), Kind::Figures | Kind::Missing);
        return !is_data && words::is_bracketed(row.cell(0))
            || row.kind(0) == Kind::Words && words::is_units(&row.row());
    }
    let is_like_data = |(i, cell): (usize, (Kind, Kind, &[u8]))| match cell {
        (Kind::Words, Kind::Words, text) => text == data.cell(i),
        (usual, kind, _) => usual.has_figures() && kind.has_figures(),
    };
    let has_no_time = usual.0[0] == Kind::Time
        && row.kind(0).is_absent()
        && row.has(Kind::Marker)
        && !row.has_value();
    let is_units = words::is_field_widths(&row.row())
        || usual.is_keyed() && row.kind(0) == Kind::Words && words::is_units(&row.row());
    has_no_time
        || usual.is_heading(row) && (is_units || !usual.cells(row).enumerate().any(is_like_data))
}
