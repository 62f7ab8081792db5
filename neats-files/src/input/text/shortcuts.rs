//! Shortcuts for the commonest large files. Each stops before any line that needs more thought.

use std::ops::Range;

use neats_core::Decimal;

use super::row::Row;
use super::rows::Excerpt;
use super::split::{Extent, Splitter};
use crate::input::options::Delimiter;
use crate::input::source::MAX_COLUMNS;
use crate::input::window::MAX_ROW_BYTES;

const BLOCK_BYTES: usize = u64::BITS as usize;

/// For one bare number or time on each line. Appends up to `most` values, until `parse` refuses a
/// line, or one has a point that it does not trust.
#[inline(never)]
pub fn bare_values(
    text: &[u8],
    trusts_points: bool,
    most: usize,
    out: &mut Vec<Decimal>,
    parse: impl Fn(&[u8]) -> Option<Decimal>,
) -> Extent {
    let doubtful = if trusts_points { b'\r' } else { b'.' };
    let mut start = 0;
    let mut lines = 0;
    for end in stops(text, [b'\n', b'\r', doubtful]) {
        if end < start {
            continue;
        }
        let Some(next) = after_line_end(text, end).filter(|_| lines < most) else {
            break;
        };
        match parse(&text[start..end]) {
            Some(value) => out.push(value),
            None => break,
        }
        (start, lines) = (next, lines + 1);
    }
    Extent {
        bytes: start,
        lines: lines as u64,
    }
}

/// For rows without quotes, under a delimiter of one byte. Offers up to `most` rows, cut as
/// [`Splitter::split`] cuts them, until `take` refuses one.
#[inline(never)]
pub fn unquoted_rows(
    Excerpt { text, line, .. }: Excerpt,
    splitter: &Splitter,
    most: usize,
    mut take: impl FnMut(&Row) -> bool,
) -> Extent {
    let mut taken = Extent { bytes: 0, lines: 0 };
    let Delimiter::Byte(delimiter) = splitter.delimiter else {
        return taken;
    };
    let mut cells = Vec::<Range<usize>>::new();
    let mut start = 0;
    for end in stops(text, [b'\n', b'\r', b'"', delimiter]) {
        if end < start {
            continue;
        }
        let from_row = &text[taken.bytes..];
        cells.push(splitter.unpadded(from_row, start - taken.bytes..end - taken.bytes));
        if text[end] == delimiter && cells.len() < MAX_COLUMNS {
            start = end + 1;
            continue;
        }
        let Some(next) = after_line_end(text, end).filter(|_| taken.lines < most as u64) else {
            break;
        };
        if !take(&Row {
            text: &text[taken.bytes..next],
            cells: &cells,
            line: line + taken.lines,
        }) {
            break;
        }
        cells.clear();
        (start, taken.bytes, taken.lines) = (next, next, taken.lines + 1);
    }
    taken
}

/// Where the next line starts, if a whole line ending is at `end`.
#[inline]
fn after_line_end(text: &[u8], end: usize) -> Option<usize> {
    match text[end..] {
        [b'\n', ..] => Some(end + 1),
        [b'\r', b'\n', ..] => Some(end + 2),
        [b'\r', _, ..] => Some(end + 1),
        _ => None,
    }
}

/// The places of the `wanted` bytes in the whole blocks of `text`, as far as a row may reach.
/// Finding a block's at once frees each cell from waiting for the one before.
#[inline]
fn stops<const N: usize>(text: &[u8], wanted: [u8; N]) -> impl Iterator<Item = usize> {
    let within_limit = &text[..text.len().min(MAX_ROW_BYTES - 1)];
    let mut blocks = within_limit.as_chunks().0.iter().enumerate();
    let mut start = 0;
    let mut bits = 0_u64;
    std::iter::from_fn(move || {
        while bits == 0 {
            let (number, block) = blocks.next()?;
            (start, bits) = (number * BLOCK_BYTES, positions(block, wanted));
        }
        let place = start + bits.trailing_zeros() as usize;
        bits &= bits - 1;
        Some(place)
    })
}

/// One bit for each byte, in a form that the compiler vectorises.
#[inline]
fn positions<const N: usize>(block: &[u8; BLOCK_BYTES], wanted: [u8; N]) -> u64 {
    /// Gathers the lowest bit of each of 8 bytes in the highest byte of a product.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0; BLOCK_BYTES];
    for (flag, &byte) in flags.iter_mut().zip(block) {
        *flag = u8::from(wanted.iter().fold(false, |is, &one| is | (byte == one)));
    }
    let mut bits = [0; 8];
    for (bits, &flags) in bits.iter_mut().zip(flags.as_chunks().0) {
        *bits = (u64::from_le_bytes(flags).wrapping_mul(GATHER) >> 56) as u8;
    }
    u64::from_le_bytes(bits)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::input::tests::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn unquoted_rows_are_cut_as_the_splitter_cuts_them(
            text in prop::collection::vec(select(&b"0123456789,,,;\t  \x1a#\n\n\r"[..]), 0..300),
            quote_at in 0..600_usize,
            delimiter in select(&b",;\t"[..]),
            most in 0..80_usize,
        ) {
            let mut text = text;
            if let Some(byte) = text.get_mut(quote_at) {
                *byte = b'"';
            }
            let whole = Excerpt { text: &text, is_all: false, line: 7 };
            let splitter = Splitter::new(Delimiter::Byte(delimiter));
            let owned = |row: &Row| (row.text.to_vec(), row.cells.to_vec(), row.line);
            let mut found = Vec::new();
            let extent = unquoted_rows(whole, &splitter, most, |row| {
                found.push(owned(row));
                true
            });

            let mut rest = whole;
            let mut cells = Vec::new();
            let mut expected = Vec::new();
            let mut bytes = 0;
            let reach = quote_at.min(text.len() - text.len() % BLOCK_BYTES);
            while expected.len() < most
                && let Ok(Some(row)) = rest.take_row(&splitter, &mut cells)
                && bytes + row.text.len() - usize::from(row.text.ends_with(b"\r\n")) <= reach
            {
                bytes += row.text.len();
                expected.push(owned(&row));
            }
            prop_assert_eq!((extent.bytes, extent.lines), (bytes, expected.len() as u64));
            prop_assert_eq!(found, expected);
        }
    }
}
