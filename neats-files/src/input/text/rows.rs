//! Streams rows through a buffer of bounded size.

use std::io::Read;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::super::source::Bytes;
use super::row::Row;
use super::split::{Extent, Splitter, is_line_end};

/// The longest row that a file may have.
pub const MAX_ROW_BYTES: usize = 4 << 20;
/// How far past a row the buffer reaches, which tells whether the row is the last.
const LOOKAHEAD_BYTES: usize = 256;
const REFILL_BYTES: usize = 256 << 10;
/// The sample grows until it has this many line endings, or room for two of the longest rows.
const SAMPLE_LINES: usize = 256;

pub struct Rows {
    bytes: Bytes,
    buffer: Vec<u8>,
    /// Where the next row starts in the buffer.
    start: usize,
    /// Whether the buffer ends where the stream does.
    is_all: bool,
    /// The next row's number.
    pub line: u64,
    cells: Vec<Range<usize>>,
}

impl Rows {
    pub fn new(bytes: Bytes) -> Self {
        Self {
            bytes,
            buffer: Vec::new(),
            start: 0,
            is_all: false,
            line: 1,
            cells: Vec::new(),
        }
    }

    /// The start of the unread text, and whether that is all of it.
    pub fn sample(&mut self) -> Result<(&[u8], bool)> {
        loop {
            self.refill()?;
            let mut line_ends = self.buffer.iter().filter(|&&byte| is_line_end(byte));
            let enough = line_ends.nth(SAMPLE_LINES).is_some();
            if enough || self.is_all || self.buffer.len() > 2 * MAX_ROW_BYTES {
                return Ok((&self.buffer, self.is_all));
            }
        }
    }

    /// Some of the unread text, perhaps none.
    pub fn buffered(&self) -> &[u8] {
        let text = &self.buffer[self.start..];
        &text[..text.len().min(MAX_ROW_BYTES)]
    }

    /// Passes over lines without regard to quotes.
    pub fn skip_lines(&mut self, lines: u64) -> Result<()> {
        let last = self.line.saturating_add(lines);
        while self.line < last {
            let text = &self.buffer[self.start..];
            let end = text.iter().position(|&byte| is_line_end(byte));
            let bytes = match (end, &text[end.unwrap_or(0)..]) {
                (Some(end), [b'\r', b'\n', ..]) => end + 2,
                (None, _) | (_, [b'\r']) if !self.is_all => {
                    self.check_length(text.len())?;
                    self.refill()?;
                    continue;
                }
                (Some(end), _) => end + 1,
                (None, _) => {
                    self.start = self.buffer.len();
                    break;
                }
            };
            self.advance(Extent { bytes, lines: 1 });
        }
        Ok(())
    }

    /// The next row, which stays the next until [`Rows::advance`] is given its extent.
    #[inline]
    pub fn peek(&mut self, splitter: &Splitter) -> Result<Option<(Row<'_>, Extent)>> {
        let extent = loop {
            let text = &self.buffer[self.start..];
            if text.is_empty() && self.is_all {
                return Ok(None);
            }
            let extent = match splitter.split(text, self.is_all, &mut self.cells) {
                Ok(extent) => extent,
                Err(error) => return Err(error.context(format!("line {}", self.line))),
            };
            self.check_length(extent.map_or(text.len(), |extent| extent.bytes))?;
            match extent {
                Some(extent) if self.is_all || text.len() - extent.bytes > LOOKAHEAD_BYTES => {
                    break extent;
                }
                _ => self.refill()?,
            }
        };
        let (text, rest) = self.buffer[self.start..].split_at(extent.bytes);
        let is_empty = |byte: &u8| byte.is_ascii_whitespace() || b",;".contains(byte);
        let row = Row {
            text,
            is_last: rest.len() <= LOOKAHEAD_BYTES && rest.iter().all(is_empty),
            cells: &self.cells,
            line: self.line,
        };
        Ok(Some((row, extent)))
    }

    #[inline]
    pub fn advance(&mut self, extent: Extent) {
        self.start += extent.bytes;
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

    /// Doubles what is unread, so that splitting a long row anew each time stays linear.
    fn refill(&mut self) -> Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        if !self.is_all {
            let wanted = self.buffer.len().clamp(REFILL_BYTES, MAX_ROW_BYTES);
            self.buffer.reserve(wanted);
            let mut next = self.bytes.by_ref().take(wanted as u64);
            self.is_all = next.read_to_end(&mut self.buffer)? < wanted;
        }
        Ok(())
    }
}
