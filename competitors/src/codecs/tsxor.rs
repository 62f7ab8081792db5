//! TSXor (Bruno et al., SPIRE 2021): whole bytes only, against a window of the last 127 values.
//!
//! | First byte | Then | Meaning |
//! |---|---|---|
//! | 0 to 126 | | The value that far back |
//! | 128 to 254 | trailing zero bytes and length (a nibble each), the bytes | An XOR with such a value |
//! | 255 | 8 bytes | The value itself |

use anyhow::{Context, Result};

use crate::bits::{load, low_bits};
use crate::block::append_bounded;
use crate::{BlockCodec, Entry};

const WINDOW: usize = 127;
const XOR: u8 = 128;
const LITERAL: u8 = 255;
/// With more bytes than this, an XOR is no shorter than a literal.
const MAX_XOR_BYTES: usize = 6;
/// The search runs over a whole number of vectors, and ignores the oldest value.
const SEARCH: usize = WINDOW + 1;
static DISTANCES: [u64; SEARCH] = {
    let mut distances = [u64::MAX; SEARCH];
    let mut back = 0;
    while back < WINDOW {
        distances[back] = back as u64;
        back += 1;
    }
    distances
};

pub(super) fn entry() -> Entry {
    let description = "Byte-aligned XOR with the closest of the last 127 values";
    super::on_floats("tsxor", description, |_| Ok(TsXor::default())).with_place_in_paper()
}

#[derive(Default)]
struct TsXor {
    /// The block, newest value first, then copies of its first value to fill the first windows.
    reversed: Vec<i64>,
}

/// How far back the nearest value is whose XOR with `value` has the most zeros at its two ends.
#[inline]
fn closest(window: &[i64; SEARCH], value: i64) -> usize {
    // Each search is the minimum of a key that ends in the distance, which vectorises.
    #[inline(always)]
    fn lowest(window: &[i64; SEARCH], key: impl Fn(i64) -> u64) -> u64 {
        let mut lowest = u64::MAX;
        for (&other, distance) in window.iter().zip(&DISTANCES) {
            lowest = lowest.min(key(other) << 8 | distance);
        }
        lowest
    }
    let mut best = lowest(window, |other| u64::from(other != value));
    if best >= WINDOW as u64 {
        best = lowest(window, |other| {
            let xor = (other ^ value) as u64;
            u64::from(
                (xor & xor.wrapping_neg())
                    .leading_zeros()
                    .wrapping_sub(xor.leading_zeros()),
            )
        });
    }
    best as usize % SEARCH
}

impl BlockCodec for TsXor {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.reversed.clear();
        self.reversed.extend(values.iter().rev());
        self.reversed.extend([values[0]; SEARCH]);
        let windows = self
            .reversed
            .windows(SEARCH)
            .rev()
            .filter_map(<[i64]>::first_chunk);
        append_bounded(out, 9 * values.len() + 1, |room| {
            let put_literal = |room: &mut [u8], value: i64| {
                room[0] = LITERAL;
                room[1..9].copy_from_slice(&value.to_le_bytes());
                9
            };
            let mut written = put_literal(room, values[0]);
            for (&value, window) in values[1..].iter().zip(windows.skip(1)) {
                let back = closest(window, value);
                let room = &mut room[written..written + 10];
                let xor = (value ^ window[back]) as u64;
                if xor == 0 {
                    room[0] = back as u8;
                    written += 1;
                    continue;
                }
                let trailing = xor.trailing_zeros() as usize / 8;
                let length = 8 - xor.leading_zeros() as usize / 8 - trailing;
                if length <= MAX_XOR_BYTES {
                    room[..2].copy_from_slice(&[XOR | back as u8, (trailing << 4 | length) as u8]);
                    room[2..].copy_from_slice(&(xor >> (8 * trailing)).to_le_bytes());
                    written += 2 + length;
                } else {
                    written += put_literal(room, value);
                }
            }
            Ok(written)
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        let out = &mut out[..needed];
        let mut read = 0;
        for position in 0..out.len() {
            let first = *bytes.get(read).context("a block is cut short")?;
            if first == LITERAL {
                out[position] = i64::from_le_bytes(load(bytes, read + 1));
                read += 9;
                continue;
            }
            let earlier = position.wrapping_sub(usize::from(first % XOR) + 1);
            let mut value = *out
                .get(earlier)
                .context("a reference points before its block")?;
            read += 1;
            if first >= XOR {
                let word = u64::from_le_bytes(load(bytes, read));
                let trailing = word >> 4 & 7;
                let length = (word & 7) as usize;
                value ^= (low_bits(word >> 8, 8 * length) << (8 * trailing)) as i64;
                read += 1 + length;
            }
            out[position] = value;
        }
        Ok(())
    }
}
