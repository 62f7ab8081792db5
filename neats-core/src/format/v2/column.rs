//! A column's description inside a section.

use super::directory::HEADER;
use crate::column::{Header, PageEntry};
use crate::cursor::{Cursor, push_signed_varint, push_varint};
use crate::decimal::Decimal;
use crate::layout::Layout;
use crate::layout::stream::PAGE_VALUES;
use crate::malformed::{Checked, Malformed};
use crate::value_type::ValueType;

/// No decimal has an exponent this large.
const EXPONENT_LIMIT: u64 = 1 << 17;

pub(super) fn write_header(header: Header, out: &mut Vec<u8>) {
    out.extend([header.value_type as u8, header.layout as u8]);
    let parts = header.max_error.and_then(Decimal::to_parts);
    let (mantissa, exponent) = parts.unwrap_or_default();
    push_varint(out, mantissa.unsigned_abs());
    push_signed_varint(out, exponent.into());
}

pub(super) fn read_header(cursor: &mut Cursor<'_>) -> Checked<Header> {
    let value_type = ValueType::from_code(cursor.byte()?).ok_or(Malformed::UnknownCode)?;
    let layout = Layout::from_code(cursor.byte()?).ok_or(Malformed::UnknownCode)?;
    let mantissa = cursor.varint::<i128>()?;
    let exponent = cursor.signed_varint()?;
    if exponent.unsigned_abs() >= EXPONENT_LIMIT {
        return Err(Malformed::NumberOutOfRange);
    }
    Ok(Header {
        value_type,
        layout,
        max_error: (mantissa > 0).then(|| Decimal::from_parts(mantissa, exponent as i32)),
    })
}

pub(super) fn write_pages(pages: &[PageEntry], out: &mut Vec<u8>) {
    let mut end = HEADER.len() as u64;
    for page in pages {
        if page.is_absent() {
            out.extend([0, 0]);
            continue;
        }
        push_varint(out, page.start - end);
        push_varint(out, page.size);
        out.extend(page.checksum.to_le_bytes());
        end = page.end();
    }
}

/// Reads the entries for `len` values, whose pages lie before `pages_end`.
pub(super) fn read_pages(
    cursor: &mut Cursor<'_>,
    len: usize,
    pages_end: usize,
) -> Checked<Vec<PageEntry>> {
    // The list grows as it is read: a claimed length allocates nothing.
    let mut pages = Vec::new();
    let mut end = HEADER.len() as u64;
    for _ in 0..len.div_ceil(PAGE_VALUES) {
        let start = end.saturating_add(cursor.varint()?);
        let size = cursor.varint()?;
        let checksum = if size > 0 { cursor.u32()? } else { 0 };
        let page = PageEntry {
            start,
            size,
            checksum,
        };
        end = page.end();
        pages.push(page);
    }
    if end > pages_end as u64 {
        return Err(Malformed::NumberOutOfRange);
    }
    Ok(pages)
}
