//! Cuts text into rows and cells.
//!
//! The `csv` crate has no runs of blanks as a separator, no padding around quotes and no limit on
//! a row's length, and does not count lines that end in a lone carriage return.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use super::super::source::MAX_COLUMNS;

/// What separates the cells of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// One ASCII character.
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Each line is one cell.
    None,
}

impl Delimiter {
    pub(crate) const COMMA: Self = Self::Byte(b',');
    pub(crate) const SEMICOLON: Self = Self::Byte(b';');
    pub(crate) const TAB: Self = Self::Byte(b'\t');
}

/// How much text a row takes, with its line ending.
#[derive(Clone, Copy)]
pub struct Extent {
    pub bytes: usize,
    pub lines: u64,
}

pub struct Splitter {
    pub delimiter: Delimiter,
    ends_cell: [bool; 256],
    is_padding: [bool; 256],
}

impl Splitter {
    pub fn new(delimiter: Delimiter) -> Self {
        let is_blank = |byte| byte == b' ' || byte == b'\t';
        let ends_cell = |byte| match delimiter {
            _ if is_line_end(byte) => true,
            Delimiter::Byte(delimiter) => byte == delimiter,
            Delimiter::Blanks => is_blank(byte),
            Delimiter::None => false,
        };
        // DOS programs end a file with 0x1a.
        let is_padding =
            |byte| (is_blank(byte) || byte == 0x1a) && delimiter != Delimiter::Byte(byte);
        Self {
            delimiter,
            ends_cell: std::array::from_fn(|byte| ends_cell(byte as u8)),
            is_padding: std::array::from_fn(|byte| is_padding(byte as u8)),
        }
    }

    /// Finds the one or more cells of the first row of `text`, without padding and outer quotes.
    /// Gives `None` if the row may go on past `text`, which it cannot if that `is_all`.
    #[inline]
    pub fn split(
        &self,
        text: &[u8],
        is_all: bool,
        cells: &mut Vec<Range<usize>>,
    ) -> Result<Option<Extent>> {
        cells.clear();
        let (mut at, mut lines) = (0, 1);
        loop {
            let start = skip(text, at, |byte| self.is_padding[byte]);
            // A quote in a comment need not be closed.
            let cell = if text.get(start) == Some(&b'"') && !text.starts_with(b"# ") {
                let Some((cell, end, inner_lines)) = self.quoted(text, start)? else {
                    ensure!(!is_all, "a quote is never closed");
                    return Ok(None);
                };
                (at, lines) = (end, lines + inner_lines);
                cell
            } else {
                at = skip(text, start, |byte| !self.ends_cell[byte]);
                start..self.trim_end(text, start, at)
            };
            if self.delimiter == Delimiter::Blanks {
                at = skip(text, at, |byte| self.is_padding[byte]);
            }
            cells.push(cell);
            let bytes = match &text[at..] {
                [b'\n', ..] => at + 1,
                [] | [b'\r'] if !is_all => return Ok(None),
                [] => at,
                [b'\r', b'\n', ..] => at + 2,
                [b'\r', ..] => at + 1,
                _ if cells.len() == MAX_COLUMNS => {
                    bail!("it has more columns than the limit of {MAX_COLUMNS}")
                }
                _ => {
                    at += usize::from(self.delimiter != Delimiter::Blanks);
                    continue;
                }
            };
            return Ok(Some(Extent { bytes, lines }));
        }
    }

    /// The cell whose quote opens at `start`, where it ends, and the line breaks inside it.
    fn quoted(&self, text: &[u8], start: usize) -> Result<Option<(Range<usize>, usize, u64)>> {
        let mut close = start;
        loop {
            close = skip(text, close + 1, |byte| byte != usize::from(b'"'));
            match text[close..] {
                [] => return Ok(None),
                [b'"', b'"', ..] => close += 1,
                _ => break,
            }
        }
        let inner = &text[start + 1..close];
        let breaks = inner.iter().filter(|&&byte| is_line_end(byte)).count();
        let end = skip(text, close + 1, |byte| !self.ends_cell[byte]);
        if self.trim_end(text, close, end) > close + 1 {
            // Rows would vanish into what is most likely a stray quote.
            ensure!(breaks == 0, "a quote is not closed at the end of its cell");
            return Ok(Some((start..end, end, 0)));
        }
        let pairs = || inner.windows(2).filter(|pair| pair == b"\r\n").count();
        let lines = if breaks == 0 { 0 } else { breaks - pairs() };
        Ok(Some((start + 1..close, end, lines as u64)))
    }

    #[inline]
    fn trim_end(&self, text: &[u8], start: usize, mut end: usize) -> usize {
        while end > start && self.is_padding[usize::from(text[end - 1])] {
            end -= 1;
        }
        end
    }
}

pub fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

#[inline]
fn skip(text: &[u8], mut at: usize, skipped: impl Fn(usize) -> bool) -> usize {
    while text.get(at).is_some_and(|&byte| skipped(byte.into())) {
        at += 1;
    }
    at
}
