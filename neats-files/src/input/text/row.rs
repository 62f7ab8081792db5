//! One row of text.

use std::ops::Range;

use super::cell::{self, Kind};

/// What a spreadsheet's last row is called if it sums up the others. In any letter case.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// With its line ending.
    pub text: &'a [u8],
    pub cells: &'a [Range<usize>],
    /// Counted from 1.
    pub line: u64,
    /// Whether only empty rows follow.
    pub is_last: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Cells,
    Blank,
    Comment,
    /// Such as `,,,`: how spreadsheets save an empty row, and others a row of missing values.
    SeparatorsOnly,
}

impl<'a> Row<'a> {
    /// Empty beyond the row's end.
    #[inline]
    pub fn cell(&self, index: usize) -> &'a [u8] {
        let range = self.cells.get(index);
        range.map_or(&[], |range| &self.text[range.clone()])
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        last.map_or(0, |last| last + 1)
    }

    #[inline]
    pub fn content(&self) -> Content {
        match self.cell(0) {
            [b'#', ..] if self.is_comment() => Content::Comment,
            [] if self.filled_width() == 0 && !self.text.contains(&b'"') => {
                match self.cells.len() {
                    1 => Content::Blank,
                    _ => Content::SeparatorsOnly,
                }
            }
            _ => Content::Cells,
        }
    }

    /// Whether this would be a total, or a remark such as `(8 rows)`, below a table of several columns.
    pub fn is_footer(&self) -> bool {
        let label = self.cell(0).strip_suffix(b":").unwrap_or(self.cell(0));
        let is_label = |word: &&str| word.as_bytes().eq_ignore_ascii_case(label);
        SUMMARIES.iter().any(is_label) || self.cells.len() == 1 && cell::kind(label) == Kind::Words
    }

    /// Rows such as `#N/A`, `#DIV/0!` and `#ff0000,3` are data.
    fn is_comment(&self) -> bool {
        let first = self.cell(0);
        let is_number = |index| cell::kind(self.cell(index)) == Kind::Number;
        match first {
            _ if matches!(self.text.trim_ascii_start(), [b'#', b' ' | b'#', ..]) => true,
            [_, b'A'..=b'Z', .., b'!' | b'?'] if !first.contains(&b' ') => false,
            _ => cell::kind(first) != Kind::Missing && !(1..self.cells.len()).any(is_number),
        }
    }
}
