//! A shortcut for the commonest large file: one bare number or time on each line.

use neats_core::Decimal;

use super::split::Extent;

const BLOCK_BYTES: usize = u64::BITS as usize;

/// Appends up to `rows` values from the start of `text`, and stops before any line that needs more
/// thought: one that `parse` refuses, or one with a point unless it `trusts_points`.
#[inline(never)]
pub fn read(
    text: &[u8],
    trusts_points: bool,
    rows: usize,
    out: &mut Vec<Decimal>,
    parse: impl Fn(&[u8]) -> Option<Decimal>,
) -> Extent {
    let doubtful = if trusts_points { b'\r' } else { b'.' };
    let (mut start, mut lines) = (0, 0);
    // Finding a block's line ends at once frees each number from waiting for the one before.
    'text: for (index, block) in text.as_chunks::<BLOCK_BYTES>().0.iter().enumerate() {
        let mut stops = positions(block, |byte| {
            (byte == b'\n') | (byte == b'\r') | (byte == doubtful)
        });
        while stops != 0 {
            let end = index * BLOCK_BYTES + stops.trailing_zeros() as usize;
            stops &= stops - 1;
            if end < start {
                continue;
            }
            let next = match text[end..] {
                _ if lines == rows => break 'text,
                [b'\n', ..] => end + 1,
                [b'\r', b'\n', ..] => end + 2,
                [b'\r', _, ..] => end + 1,
                _ => break 'text,
            };
            match parse(&text[start..end]) {
                Some(value) => out.push(value),
                None => break 'text,
            }
            (start, lines) = (next, lines + 1);
        }
    }
    Extent {
        bytes: start,
        lines: lines as u64,
    }
}

/// One bit for each byte, in a form that the compiler vectorises.
#[inline]
fn positions(block: &[u8; BLOCK_BYTES], is_wanted: impl Fn(u8) -> bool) -> u64 {
    /// Gathers the lowest bit of each of 8 bytes in the highest byte of a product.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let flags = block.map(|byte| u8::from(is_wanted(byte)));
    let mut bits = [0; 8];
    for (bits, &flags) in bits.iter_mut().zip(flags.as_chunks().0) {
        *bits = (u64::from_le_bytes(flags).wrapping_mul(GATHER) >> 56) as u8;
    }
    u64::from_le_bytes(bits)
}
