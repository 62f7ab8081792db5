//! Seals arbitrary bytes with valid checksums and reads them in every way. The fuzzer shares this.

use neats_core::{Decimal, Info, Kernel, Series, Value, ValueType};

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
