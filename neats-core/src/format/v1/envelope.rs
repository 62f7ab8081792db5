//! What surrounds the pages: the header before them, the directory and the trailer after them.

use super::page::read_page;
use crate::column::{Column, Header, PageEntry, Storage};
use crate::cursor::Cursor;
use crate::decimal::Decimal;
use crate::format::magic::{END_MARK, MAGIC};
use crate::layout::Layout;
use crate::layout::stream::PAGE_VALUES;
use crate::malformed::Checked;
use crate::malformed::Malformed::{CutShort, NumberOutOfRange, UnknownCode};
use crate::value_type::ValueType;

/// A directory entry: a page's size and its checksum.
const ENTRY_BYTES: usize = 8;

pub(crate) fn open(file: Storage<'_>) -> Checked<Column<'_>> {
    let sealed = file.strip_suffix(END_MARK).ok_or(CutShort)?;
    let (checked, checksum) = sealed.split_last_chunk().ok_or(CutShort)?;
    let (rest, len) = checked.split_last_chunk().ok_or(CutShort)?;
    let len = usize::try_from(u64::from_le_bytes(*len)).map_err(|_| NumberOutOfRange)?;
    let pages = len.div_ceil(PAGE_VALUES);
    let listed = pages * ENTRY_BYTES;
    let pages_end = rest.len().checked_sub(listed).ok_or(CutShort)?;

    let mut cursor = Cursor(&rest[..pages_end]);
    let header = read_header(&mut cursor)?;
    let pages_start = pages_end - cursor.0.len();
    let mut seal = crc32fast::Hasher::new();
    seal.update(&checked[..pages_start]);
    seal.update(&checked[pages_end..]);

    let mut directory = Cursor(&rest[pages_end..]);
    let mut entries = Vec::new();
    let mut start = pages_start as u64;
    for _ in 0..pages {
        let entry = PageEntry {
            start,
            size: directory.u32()?,
            checksum: directory.u32()?,
        };
        start = entry.end();
        entries.push(entry);
    }
    if seal.finalize().to_le_bytes() != *checksum || start != pages_end as u64 {
        return Err(NumberOutOfRange);
    }
    Ok(Column::new(file, header, len, entries, read_page))
}

fn read_header(cursor: &mut Cursor<'_>) -> Checked<Header> {
    cursor.bytes(MAGIC.len())?;
    let [_version, value_type, layout, bound_bytes] = cursor.array()?;
    Ok(Header {
        value_type: ValueType::from_code(value_type).ok_or(UnknownCode)?,
        layout: Layout::from_code(layout).ok_or(UnknownCode)?,
        max_error: match cursor.bytes(bound_bytes.into())? {
            [] => None,
            text => Some(Decimal::from_ascii(text).map_err(|_| NumberOutOfRange)?),
        },
    })
}
