//! Cuts text into rows and cells.
//!
//! The `csv` crate has no runs of blanks as a separator, no padding around quotes and no limit on
//! a row's length, and does not count lines that end in a lone carriage return.

use std::ops::Range;

use anyhow::{Result, bail, ensure};

use crate::input::options::Delimiter;
use crate::input::source::{MAX_COLUMNS, TooManyColumns};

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
        let mut at = 0;
        let mut lines = 1;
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
                    bail!(TooManyColumns)
                }
                _ => {
                    at += usize::from(self.delimiter != Delimiter::Blanks);
                    continue;
                }
            };
            return Ok(Some(Extent { bytes, lines }));
        }
    }

    /// The whole blank lines at the start of `text`. There may be gigabytes of them.
    pub fn blank_lines(&self, text: &[u8]) -> Extent {
        const BLOCK_BYTES: usize = 64;
        let [space, tab] = [b' ', b'\t'].map(|blank| match self.is_padding[usize::from(blank)] {
            true => blank,
            false => b'\n',
        });
        let is_blank =
            |byte: u8| (byte == b'\n') | (byte == b'\r') | (byte == space) | (byte == tab);
        let blocks = text.as_chunks::<BLOCK_BYTES>().0.iter();
        // Without an early exit, the compiler tests a block at once.
        let blocks =
            blocks.take_while(|block| block.iter().fold(true, |all, &b| all & is_blank(b)));
        let end = skip(text, blocks.count() * BLOCK_BYTES, |byte| {
            is_blank(byte as u8)
        });
        // A carriage return at the very end may be half of a line ending.
        let end = end - usize::from(end == text.len() && text.ends_with(b"\r"));
        let bytes = memchr::memrchr2(b'\n', b'\r', &text[..end]).map_or(0, |last| last + 1);
        let lines = count_line_ends(&text[..bytes]);
        Extent { bytes, lines }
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
        let breaks = count_line_ends(inner);
        let end = skip(text, close + 1, |byte| !self.ends_cell[byte]);
        if self.trim_end(text, close, end) > close + 1 {
            // Rows would vanish into what is most likely a stray quote.
            ensure!(breaks == 0, "a quote is not closed at the end of its cell");
            return Ok(Some((start..end, end, 0)));
        }
        Ok(Some((start + 1..close, end, breaks)))
    }

    /// An unquoted cell without its padding.
    #[inline]
    pub fn unpadded(&self, text: &[u8], cell: Range<usize>) -> Range<usize> {
        let start = skip(text, cell.start, |byte| self.is_padding[byte]);
        start..self.trim_end(text, start, cell.end)
    }

    #[inline]
    fn trim_end(&self, text: &[u8], start: usize, mut end: usize) -> usize {
        while end > start && self.is_padding[usize::from(text[end - 1])] {
            end -= 1;
        }
        end
    }
}

/// LF, CRLF and CR each count as one.
pub fn count_line_ends(text: &[u8]) -> u64 {
    let Some((&last, rest)) = text.split_last() else {
        return 0;
    };
    // Sums of bytes, which the compiler vectorises, in pieces that cannot overflow one.
    let pieces = rest.chunks(128).zip(text[1..].chunks(128));
    let count = |(bytes, next): (&[u8], &[u8])| {
        let ends = |(&byte, &next): (&u8, &u8)| (byte == b'\n') | (byte == b'\r') & (next != b'\n');
        let flags = bytes.iter().zip(next).map(|pair| u8::from(ends(pair)));
        u64::from(flags.fold(0, u8::wrapping_add))
    };
    pieces.map(count).sum::<u64>() + u64::from(is_line_end(last))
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
