//! Version 2, specified in `docs/format.md`: pages in any order, then a directory of named sections.

mod column;
mod directory;

use std::io::{self, Write};

pub(crate) use self::directory::FileWriter;
use self::directory::{Directory, Section};
use crate::column::{Column, Header, PageEntry, Storage};
use crate::cursor::Cursor;
use crate::error::Error;

/// The section of a file that holds one series.
const SERIES: &[u8] = b"series";

pub(super) fn open(file: Storage<'_>) -> Result<Column<'_>, Error> {
    let directory = Directory::read(&file, &[SERIES])?;
    let mut cursor = Cursor(directory.section(SERIES).ok_or(Error::DamagedDirectory)?);
    let series = column::read(&mut cursor, &file, directory.start).ok();
    series
        .filter(|_| cursor.0.is_empty())
        .ok_or(Error::DamagedDirectory)
}

/// Ends a file whose pages make up one series.
pub(crate) fn finish_series<W: Write>(
    file: FileWriter<W>,
    header: Header,
    len: u64,
    pages: &[PageEntry],
) -> io::Result<W> {
    let mut body = Vec::new();
    column::write(header, len, pages, &mut body);
    file.finish(&[Section {
        name: SERIES,
        is_needed: true,
        body: &body,
    }])
}
