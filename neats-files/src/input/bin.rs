//! The paper's `.bin` files: little-endian `i64`s, after a count and a number of digits, after a
//! count alone, or bare.

use std::io::Read;

use anyhow::{Result, ensure};
use neats_core::ValueType;

use super::raw::{Element, Raw};
use super::source::Bytes;

/// The most digits that a header can plausibly give.
const MAX_DIGITS: u64 = 18;

/// The size of the header, told from a file's size and its first 16 bytes.
pub fn bin_header_bytes(start: &[u8], file_bytes: u64) -> Result<u64> {
    ensure!(
        file_bytes.is_multiple_of(8),
        "its size, {file_bytes} bytes, is not a whole number of 64-bit values"
    );
    let words = file_bytes / 8;
    Ok(match first_words(start) {
        (Some(count), Some(..=MAX_DIGITS)) if words.checked_sub(2) == Some(count) => 16,
        (Some(count), _) if words.checked_sub(1) == Some(count) => 8,
        _ => 0,
    })
}

/// Takes the whole file, a copy of its first 16 bytes, and its size.
pub fn open(
    mut bytes: Bytes,
    start: &[u8],
    file_bytes: u64,
    notices: &mut Vec<String>,
) -> Result<Raw> {
    let header = bin_header_bytes(start, file_bytes)?;
    bytes.read_exact(&mut [0; 16][..header as usize])?;
    let words = first_words(start);
    let element = match (header, words) {
        (16, (_, Some(digits @ 1..))) => Element::Scaled(digits as u8),
        _ => ValueType::I64.into(),
    };
    if let (0, (Some(count), Some(..=MAX_DIGITS))) = (header, words)
        && count.cast_signed() > (file_bytes / 8).cast_signed() - 2
    {
        notices.push(format!(
            "read as bare values; if its first word, {count}, is a count, the file is cut short"
        ));
    }
    Ok(Raw::interleaved(bytes, element, None, 1))
}

fn first_words(start: &[u8]) -> (Option<u64>, Option<u64>) {
    let mut words = start.as_chunks().0.iter().map(|&w| u64::from_le_bytes(w));
    (words.next(), words.next())
}
