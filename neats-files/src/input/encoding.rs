//! Character encodings.
//!
//! Digits and separators are ASCII, so UTF-8 and the one-byte code pages are read as they are,
//! and only names and unusual cells are ever decoded.

use std::borrow::Cow;

use anyhow::{Result, ensure};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::source::Bytes;
use super::window::peek;
use crate::text::quoted;

const SNIFFED_BYTES: u64 = 512;

/// Removes a byte-order mark, and turns UTF-16 into UTF-8.
pub fn to_ascii_compatible(bytes: Bytes) -> Result<Bytes> {
    let (start, bytes) = peek(bytes, SNIFFED_BYTES)?;
    ensure!(
        !start.starts_with(b"\xff\xfe\0\0") && !start.starts_with(b"\0\0\xfe\xff"),
        "it is UTF-32 text: save it as UTF-8"
    );
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(unmarked(&start))
        .strip_bom(true)
        .utf8_passthru(true)
        .build(bytes);
    Ok(Box::new(decoded))
}

/// UTF-16 without a mark is mostly ASCII, with a zero beside each character. Small raw `i16`s look
/// the same, but for their control characters.
fn unmarked(start: &[u8]) -> Option<&'static Encoding> {
    let reads_as_text = |unit: fn([u8; 2]) -> u16| {
        let units = || start.as_chunks().0.iter().map(|&pair| unit(pair));
        let ascii = units().filter(|&unit| unit < 0x80).count();
        2 * ascii > units().count() && units().all(|unit| matches!(unit, 9 | 10 | 13 | 0x20..))
    };
    let little = reads_as_text(u16::from_le_bytes).then_some(UTF_16LE);
    let big = reads_as_text(u16::from_be_bytes).then_some(UTF_16BE);
    little
        .or(big)
        .filter(|_| Encoding::for_bom(start).is_none())
}

/// UTF-8 if it is valid as that, and otherwise Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Without blanks of any kind around it, or the byte-order mark that joined files have inside them.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

/// A file's bytes in a message.
pub fn shown(bytes: &[u8]) -> String {
    quoted(&decode(bytes.trim_ascii()))
}
