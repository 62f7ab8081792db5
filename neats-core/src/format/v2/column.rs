//! A column's description inside a section.

use super::directory::HEADER;
use crate::column::{Column, Header, PageEntry, Storage};
use crate::cursor::{Cursor, push_signed_varint, push_varint};
use crate::decimal::Decimal;
use crate::layout::Layout;
use crate::layout::stream::PAGE_VALUES;
use crate::malformed::Malformed;
use crate::value_type::ValueType;
use crate::values::read_page;

/// No decimal has an exponent this large.
const EXPONENT_LIMIT: u64 = 1 << 17;

pub(super) fn write(header: Header, len: u64, pages: &[PageEntry], out: &mut Vec<u8>) {
    out.extend([header.value_type as u8, header.layout.code()]);
    let (mantissa, exponent) = header
        .max_error
        .and_then(Decimal::to_parts)
        .unwrap_or_default();
    push_varint(out, mantissa.unsigned_abs());
    push_signed_varint(out, exponent.into());
    push_varint(out, len);
    let mut end = HEADER.len() as u64;
    for page in pages {
        push_varint(out, page.start - end);
        push_varint(out, page.size);
        out.extend(page.checksum.to_le_bytes());
        end = page.end();
    }
}

/// Reads a column whose pages lie before `pages_end` in `file`.
pub(super) fn read<'a>(
    cursor: &mut Cursor<'_>,
    file: &Storage<'a>,
    pages_end: usize,
) -> Result<Column<'a>, Malformed> {
    let value_type = ValueType::from_code(cursor.byte()?).ok_or(Malformed::UnknownCode)?;
    let layout = Layout::from_code(cursor.byte()?).ok_or(Malformed::UnknownCode)?;
    let (mantissa, exponent) = (cursor.varint::<i128>()?, cursor.signed_varint()?);
    if exponent.unsigned_abs() >= EXPONENT_LIMIT {
        return Err(Malformed::NumberOutOfRange);
    }
    let max_error = (mantissa > 0).then(|| Decimal::from_parts(mantissa, exponent as i32));
    let len: usize = cursor.varint()?;
    // The list grows as it is read: a claimed length allocates nothing.
    let (mut pages, mut end) = (Vec::new(), HEADER.len() as u64);
    for _ in 0..len.div_ceil(PAGE_VALUES) {
        let start = end.saturating_add(cursor.varint()?);
        let page = PageEntry {
            start,
            size: cursor.varint()?,
            checksum: cursor.u32()?,
        };
        end = page.end();
        pages.push(page);
    }
    if end > pages_end as u64 {
        return Err(Malformed::NumberOutOfRange);
    }
    Ok(Column::new(
        file.clone(),
        Header {
            value_type,
            layout,
            max_error,
        },
        len,
        pages,
        read_page,
    ))
}
