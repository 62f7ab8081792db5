//! Seals arbitrary bytes with valid checksums and reads them in every way. The fuzzer shares this.

use neats_core::{Decimal, Error, Info, Kernel, Series, Table, Value, ValueType};

const PAGE: usize = 131_072;

/// A file of version 1 with one page, as `docs/format-1.md` lays it out.
pub fn sealed(value_type: u8, layout: u8, len: u64, page: &[u8]) -> Vec<u8> {
    let header = [b"NeaTS", &[1, value_type, layout, 0][..]].concat();
    let entry = [page.len() as u32, crc32fast::hash(page)].map(u32::to_le_bytes);
    let directory = [entry.as_flattened(), &len.to_le_bytes()].concat();
    let checksum = crc32fast::hash(&[&header[..], &directory].concat());
    [&header, page, &directory, &checksum.to_le_bytes(), b"STaN"].concat()
}

pub fn varint(number: u64) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], varint(number >> 7)].concat(),
    }
}

pub fn section(name: &str, is_needed: bool, body: &[u8]) -> Vec<u8> {
    let first = name.len() as u8 | u8::from(is_needed) << 7;
    [&[first], name.as_bytes(), &varint(body.len() as u64), body].concat()
}

/// The section of a lossless series of one page, which lies `gap` bytes after the header.
pub fn series_section(value_type: u8, len: u64, gap: u64, page: &[u8]) -> Vec<u8> {
    let numbers = [len, gap, page.len() as u64].map(varint).concat();
    let body = [
        &[value_type, 0, 0, 0][..],
        &numbers,
        &crc32fast::hash(page).to_le_bytes(),
    ];
    section("series", true, &body.concat())
}

/// A file of version 2, as `docs/format.md` lays it out.
pub fn file_of(pages: &[u8], sections: &[u8]) -> Vec<u8> {
    let size = varint(sections.len() as u64).into_iter().rev();
    let directory: Vec<u8> = sections.iter().copied().chain(size).collect();
    let start = (6 + pages.len() as u64).to_le_bytes();
    let checksum = crc32fast::hash(&[&start[..], &directory].concat()).to_le_bytes();
    [&b"NeaTS\x02"[..], pages, &directory, &checksum, b"STaN"].concat()
}

/// A table of one column, `x`, with a page of values, one of presence and a summary, each of which
/// may be empty. A column of `i64` is also the time.
pub fn table_of_pages(value_type: u8, order: u8, len: u64, pages: [&[u8]; 3]) -> Vec<u8> {
    let mut lists = vec![0, 0];
    let mut start = 0;
    for page in pages {
        lists.extend([start, page.len() as u64].map(varint).concat());
        if !page.is_empty() {
            lists.extend(crc32fast::hash(page).to_le_bytes());
        }
        start += page.len() as u64;
    }
    let is_time = value_type == 0;
    let body = [
        &varint(len)[..],
        &[is_time.into(), order, 1, b'x', value_type, 0, 0, 0],
        if is_time { &[3, 1, 0] } else { &[0] },
        &varint(lists.len() as u64),
        &lists,
    ];
    file_of(&pages.concat(), &section("table", true, &body.concat()))
}

/// Reads a case: a type code, an order, three bytes of length less one, the sizes of a page of
/// values and of one of presence, those pages, and a summary.
pub fn read_table_case(case: &[u8]) {
    if let Some((&[value_type, order, low, middle, high, values, presence], rest)) =
        case.split_first_chunk()
        && let Some((values, rest)) = rest.split_at_checked(values.into())
        && let Some((presence, summary)) = rest.split_at_checked(presence.into())
    {
        let len = u32::from_le_bytes([low, middle, high, 0]) as usize % PAGE + 1;
        read_file(&table_of_pages(
            value_type % 11,
            order % 3,
            len as u64,
            [values, presence, summary],
        ));
    }
}

/// Reads a case: a type code, a version, three bytes of length less one, and a page. At any other
/// version than 1 and 2, those bytes say where a directory starts among the rest.
pub fn read_case(case: &[u8]) {
    if let Some((&[value_type, version, low, middle, high], page)) = case.split_first_chunk() {
        let len = u32::from_le_bytes([low, middle, high, 0]) as usize % PAGE + 1;
        read_file(&match version {
            1 => sealed(value_type, 0, len as u64, page),
            2 => file_of(page, &series_section(value_type, len as u64, 0, page)),
            _ => file_of(&page[..len.min(page.len())], &page[len.min(page.len())..]),
        });
    }
}

/// Any answer will do, so long as there is one.
pub fn read_file(bytes: &[u8]) {
    let Ok(table) = Table::open(bytes) else {
        return;
    };
    for field in table.fields().iter().take(4) {
        let _ = match field.column_type.value_type() {
            ValueType::I64 => query::<i64>(&table, &field.name),
            ValueType::U8 => query::<u8>(&table, &field.name),
            ValueType::F64 => query::<f64>(&table, &field.name),
            ValueType::Decimal => query::<Decimal>(&table, &field.name),
            _ => Ok(()),
        };
    }
    let Ok(info) = Info::open(bytes) else { return };
    info.pages().for_each(drop);
    match info.value_type() {
        ValueType::I64 => read::<i64>(bytes),
        ValueType::U64 => read::<u64>(bytes),
        ValueType::I8 => read::<i8>(bytes),
        ValueType::F64 => read::<f64>(bytes),
        ValueType::F32 => read::<f32>(bytes),
        ValueType::Decimal => read::<Decimal>(bytes),
        _ => {}
    }
}

fn query<T: Value>(table: &Table<'_>, name: &str) -> Result<(), Error> {
    let column = table.column::<T>(name)?;
    let len = table.len();
    let _ = column.decode_range(len / 2, &mut [T::default(); 9], &mut [false; 9]);
    // Without summaries these decode all that they cover.
    let most = if table.is_series() { 100 } else { PAGE };
    for rows in [0..len.min(most), len.saturating_sub(most.min(len / 2))..len] {
        let _ = column
            .aggregate(rows)
            .map(|all| (all.mean(), all.sum.to_string()));
    }
    if len <= PAGE {
        table.rows_between(-9..900)?;
        column.aggregate_between(-30..)?;
        column.resample(..5000, 100)?.take(50).for_each(drop);
    }
    Ok(())
}

fn read<T: Value>(bytes: &[u8]) {
    for kernel in Kernel::available() {
        let series = Series::<T>::open(bytes)
            .expect("`Info` opened it")
            .with_kernel(kernel);
        let len = series.len();
        let indices: Vec<_> = (0..=16)
            .map(|step| len.saturating_sub(1) / 16 * step)
            .collect();
        let _ = series.get_many(&indices, &mut [T::default(); 17]);
        for start in indices.into_iter().chain(len.checked_sub(1)) {
            let _ = series.get(start).map(|value| value.to_string());
            let _ = series.range(start..len.min(start + 11));
        }
        let _ = series.range(..len.min(4500));
        let _ = series.range(len.saturating_sub(600)..);
    }
}
