//! Streams rows.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::row::Row;
use super::split::{Extent, Splitter, is_line_end};
use crate::input::source::Bytes;
use crate::input::window::{MAX_ROW_BYTES, Window};

/// The first look at a file grows until it has this many lines that are neither blank nor comments,
/// or room for two of the longest rows.
const FIRST_LINES: usize = 256;
/// How far a row's successors are looked at to tell what it is.
const AHEAD_BYTES: usize = 64 << 10;

/// Some text from the start of a line.
#[derive(Clone, Copy)]
pub struct Excerpt<'a> {
    pub text: &'a [u8],
    /// Whether the file ends where `text` does.
    pub is_all: bool,
    /// The number of its first line.
    pub line: u64,
}

impl<'a> Excerpt<'a> {
    /// Takes the first row, if it is whole.
    pub fn take_row<'c>(
        &mut self,
        splitter: &Splitter,
        cells: &'c mut Vec<Range<usize>>,
    ) -> Result<Option<Row<'c>>>
    where
        'a: 'c,
    {
        let text = self.text;
        let line = self.line;
        let extent = match text {
            [] => None,
            _ => splitter.split(text, self.is_all, cells)?,
        };
        let cells = &cells[..];
        Ok(extent.map(|extent| {
            self.advance(extent);
            Row {
                text: &text[..extent.bytes],
                cells,
                line,
            }
        }))
    }

    /// So many of its bytes, as if the file ended there.
    pub fn first(self, bytes: usize) -> Self {
        Self {
            text: &self.text[..bytes],
            is_all: true,
            ..self
        }
    }

    pub fn advance(&mut self, extent: Extent) {
        self.text = &self.text[extent.bytes..];
        self.line += extent.lines;
    }
}

pub struct Rows {
    pub window: Window,
    /// The number of the next row's first line.
    pub line: u64,
    cells: Vec<Range<usize>>,
}

impl Rows {
    pub fn new(bytes: Bytes) -> Self {
        Self {
            window: Window::new(bytes),
            line: 1,
            cells: Vec::new(),
        }
    }

    /// Enough of the unread text to find a table in.
    pub fn first_look(&mut self) -> Result<Excerpt<'_>> {
        loop {
            self.window.refill()?;
            let text = self.window.unread();
            let lines = text.split(|&byte| is_line_end(byte));
            let mut telling =
                lines.filter(|line| !matches!(line.trim_ascii_start(), [] | [b'#', ..]));
            if telling.nth(FIRST_LINES).is_some()
                || self.window.is_all()
                || text.len() > 2 * MAX_ROW_BYTES
            {
                return Ok(self.buffered());
            }
        }
    }

    /// Brings a fair number of rows after the next into [`Rows::buffered`].
    pub fn look_past(&mut self, row: Extent) -> Result<()> {
        self.window.fill_to(row.bytes + AHEAD_BYTES)
    }

    /// Some of the unread text, perhaps none.
    pub fn buffered(&self) -> Excerpt<'_> {
        Excerpt {
            text: self.window.unread(),
            is_all: self.window.is_all(),
            line: self.line,
        }
    }

    /// Passes over blank lines, at the speed of reading them, and gives their number.
    pub fn skip_blank_lines(&mut self, splitter: &Splitter) -> Result<u64> {
        let first = self.line;
        loop {
            self.window.fill_to(AHEAD_BYTES)?;
            let blank = splitter.blank_lines(self.window.unread());
            if blank.lines == 0 {
                return Ok(self.line - first);
            }
            self.advance(blank);
        }
    }

    /// Passes over lines without regard to quotes.
    pub fn skip_lines(&mut self, lines: u64) -> Result<()> {
        let last = self.line.saturating_add(lines);
        while self.line < last {
            let text = self.window.unread();
            let end = text.iter().position(|&byte| is_line_end(byte));
            let bytes = match (end, &text[end.unwrap_or(0)..]) {
                (Some(end), [b'\r', b'\n', ..]) => end + 2,
                (None, _) | (_, [b'\r']) if !self.window.is_all() => {
                    self.check_length(text.len())?;
                    self.window.refill()?;
                    continue;
                }
                (Some(end), _) => end + 1,
                (None, []) => break,
                (None, _) => text.len(),
            };
            self.advance(Extent { bytes, lines: 1 });
        }
        Ok(())
    }

    /// Splits the next row, which stays the next until [`Rows::advance`] is given its extent.
    #[inline]
    pub fn peek(&mut self, splitter: &Splitter) -> Result<Option<Extent>> {
        loop {
            let text = self.window.unread();
            let is_all = self.window.is_all();
            if text.is_empty() && is_all {
                return Ok(None);
            }
            let extent = match splitter.split(text, is_all, &mut self.cells) {
                Ok(extent) => extent,
                Err(error) => return Err(error.context(format!("line {}", self.line))),
            };
            self.check_length(extent.map_or(text.len(), |extent| extent.bytes))?;
            if extent.is_some() {
                return Ok(extent);
            }
            self.window.refill()?;
        }
    }

    /// The row that [`Rows::peek`] has split.
    #[inline]
    pub fn row(&self, extent: Extent) -> Row<'_> {
        Row {
            text: &self.window.unread()[..extent.bytes],
            cells: &self.cells,
            line: self.line,
        }
    }

    #[inline]
    pub fn advance(&mut self, extent: Extent) {
        self.window.advance(extent.bytes);
        self.line += extent.lines;
    }

    #[inline]
    fn check_length(&self, bytes: usize) -> Result<()> {
        ensure!(
            bytes <= MAX_ROW_BYTES,
            "line {}: it is longer than the limit of {} MiB, or has a quote that is never closed",
            self.line,
            MAX_ROW_BYTES >> 20
        );
        Ok(())
    }
}
