//! The first rows of a file under one delimiter, which the rules look at.

use std::collections::BTreeMap;
use std::ops::Range;

use super::content::{Content, content};
use crate::input::cell::{Kind, kind};
use crate::input::encoding::shown;
use crate::input::options::{Delimiter, ReadOptions};
use crate::input::text::row::Row;
use crate::input::text::rows::Excerpt;
use crate::input::text::split::Splitter;

const MAX_ROWS: usize = 2000;
/// Reading stops at the first row beyond this many cells, given a few rows.
const MAX_CELLS: usize = 200_000;
const MIN_ROWS: usize = 4;
/// Of a run of comments, only the last few can be a header.
const KEPT_COMMENTS: usize = 6;

/// A row that owns its cells and knows their kinds.
pub struct Seen<'a> {
    /// The text from this row on.
    pub onwards: Excerpt<'a>,
    text: &'a [u8],
    cells: Vec<Range<usize>>,
    pub kinds: Vec<Kind>,
    pub line: u64,
    /// The number of the line that follows this row.
    pub next_line: u64,
}

impl<'a> Seen<'a> {
    /// The first row of `onwards`.
    pub fn first_of(
        onwards: Excerpt<'a>,
        splitter: &Splitter,
        options: &ReadOptions,
    ) -> Option<Self> {
        let mut rest = onwards;
        let mut cells = Vec::new();
        let row = rest.take_row(splitter, &mut cells).ok()??;
        Some(Self::new(&row, onwards, rest.line, options))
    }

    fn new(row: &Row, onwards: Excerpt<'a>, next_line: u64, options: &ReadOptions) -> Self {
        Self {
            onwards,
            text: &onwards.text[..row.text.len()],
            cells: row.cells.to_vec(),
            kinds: row.texts().map(|cell| kind(cell, options)).collect(),
            line: row.line,
            next_line,
        }
    }

    pub fn row(&self) -> Row<'_> {
        Row {
            text: self.text,
            cells: &self.cells,
            line: self.line,
        }
    }

    pub fn cell(&self, index: usize) -> &[u8] {
        self.row().cell(index)
    }

    pub fn text(&self) -> &'a [u8] {
        self.text.trim_ascii()
    }

    pub fn shown(&self) -> String {
        shown(self.text)
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.kinds.contains(&kind)
    }

    pub fn words(&self) -> usize {
        let is_words = |kind: &&Kind| **kind == Kind::Words;
        self.kinds.iter().filter(is_words).count()
    }

    pub fn has_value(&self) -> bool {
        self.kinds.iter().any(|kind| kind.is_value())
    }
}

pub struct Preview<'a> {
    pub delimiter: Delimiter,
    /// The rows that have cells.
    pub rows: Vec<Seen<'a>>,
    /// Each is one whole row.
    pub comments: Vec<Excerpt<'a>>,
    /// What marks a row of the body: numbers, or failing those quantities, or else times.
    sign: Kind,
    /// The commonest width among the rows that have that sign.
    pub width: usize,
    /// Why a row could not be split, which may only be so under this delimiter.
    pub failure: Option<anyhow::Error>,
}

impl<'a> Preview<'a> {
    pub fn new(mut rest: Excerpt<'a>, delimiter: Delimiter, options: &ReadOptions) -> Self {
        let splitter = Splitter::new(delimiter);
        let mut rows = Vec::new();
        let mut comments = Vec::new();
        let mut cells = Vec::new();
        let mut total_cells = 0;
        let mut run_of_comments = 0;
        let mut failure = None;
        while rows.len() < MAX_ROWS && (total_cells < MAX_CELLS || rows.len() < MIN_ROWS) {
            rest.advance(splitter.blank_lines(rest.text));
            let onwards = rest;
            let row = match rest.take_row(&splitter, &mut cells) {
                Ok(Some(row)) => row,
                other => {
                    failure = other
                        .err()
                        .map(|error| error.context(format!("line {}", onwards.line)));
                    break;
                }
            };
            match content(&row, delimiter, options) {
                Content::Cells => {
                    rows.push(Seen::new(&row, onwards, rest.line, options));
                    (total_cells, run_of_comments) = (total_cells + row.width(), 0);
                }
                Content::Comment => {
                    run_of_comments += 1;
                    if run_of_comments > KEPT_COMMENTS {
                        comments.remove(comments.len() - KEPT_COMMENTS);
                    }
                    comments.push(onwards.first(row.text.len()));
                }
                Content::Blank | Content::SeparatorsOnly => {}
            }
        }
        // A stray number in a title does not make a table of times a table of numbers.
        let with_value = rows.iter().filter(|row| row.has_value()).count();
        let is_common = |&kind: &Kind| {
            let with_kind = || rows.iter().filter(move |row| row.has(kind));
            let usual_width = commonest_width(rows.iter().filter(|row| row.has_value()));
            2 * with_kind().count() > with_value
                || with_kind().any(|row| Some(row.width()) == usual_width)
        };
        let sign = [Kind::Number, Kind::Quantity]
            .into_iter()
            .find(is_common)
            .unwrap_or(Kind::Time);
        let width = commonest_width(rows.iter().filter(|row| row.has(sign)));
        Self {
            delimiter,
            width: width.or_else(|| commonest_width(rows.iter())).unwrap_or(1),
            rows,
            comments,
            sign,
            failure,
        }
    }

    /// Whether the row has the usual width and a value of the usual sort.
    pub fn is_body(&self, row: &Seen) -> bool {
        row.width() == self.width && row.has(self.sign)
    }

    pub fn body(&self) -> impl Iterator<Item = &Seen<'a>> {
        self.rows.iter().filter(|row| self.is_body(row))
    }

    /// The last row before the body.
    pub fn row_above(&self) -> Option<&Seen<'a>> {
        let first = self.body().next()?.line;
        self.rows.iter().rfind(|row| row.line < first)
    }
}

/// A tie goes to the later row, since titles come first.
fn commonest_width<'s, 'a: 's>(rows: impl Iterator<Item = &'s Seen<'a>>) -> Option<usize> {
    let mut tallies = BTreeMap::new();
    for row in rows {
        let (count, last) = tallies.entry(row.width()).or_insert((0, 0));
        (*count, *last) = (*count + 1, row.line);
    }
    let commonest = tallies.into_iter().max_by_key(|&(_, tally)| tally);
    commonest.map(|(width, _)| width)
}
