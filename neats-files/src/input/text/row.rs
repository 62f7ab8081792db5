//! One row of text.

use std::ops::Range;

use crate::input::cell::{Kind, kind};
use crate::input::options::ReadOptions;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// With its line ending.
    pub text: &'a [u8],
    pub cells: &'a [Range<usize>],
    /// The number of its first line, counted from 1.
    pub line: u64,
}

impl<'a> Row<'a> {
    /// Empty beyond the row's end.
    #[inline]
    pub fn cell(&self, index: usize) -> &'a [u8] {
        let range = self.cells.get(index);
        range.map_or(&[], |range| &self.text[range.clone()])
    }

    pub fn texts(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.width()).map(move |index| self.cell(index))
    }

    pub fn kind(&self, index: usize, options: &ReadOptions) -> Kind {
        kind(self.cell(index), options)
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        last.map_or(0, |last| last + 1)
    }

    pub fn is_quoted(&self, index: usize) -> bool {
        let cell = self.cells.get(index);
        cell.is_some_and(|cell| self.text[..cell.start].ends_with(b"\""))
    }

    pub fn trimmed(&self) -> &'a [u8] {
        self.text.trim_ascii()
    }
}
