//! Gorilla (Pelkonen et al., VLDB 2015): each value's XOR with the one before, without the zeros at
//! its two ends.
//!
//! | Flag | Then | Meaning |
//! |---|---|---|
//! | `0` | | The same value |
//! | `1 0` | the window's bits | The XOR fits the last window |
//! | `1 1` | leading zeros (5), length (6), the bits | A new window |

use anyhow::Result;

use crate::bits::{BitReader, append_bits};
use crate::{BlockCodec, Entry};

const MAX_LEADING: usize = 31;
const NEW_WINDOW_BITS: usize = 2 + 5 + 6;

pub(super) fn entry() -> Entry {
    let description = "XOR with the last value, trimmed of zeros at both ends";
    super::on_floats("gorilla", description, |_| Ok(Gorilla)).with_place_in_paper()
}

struct Gorilla;

impl BlockCodec for Gorilla {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        append_bits(out, values.len() * (NEW_WINDOW_BITS + 64), |writer| {
            writer.put_pair(0, 0, values[0] as u64, 64);
            // The window as a mask, which starts empty, and as its place and length.
            let mut window = 0;
            let mut trailing = 0;
            let mut length = 0;
            for pair in values.windows(2) {
                let xor = (pair[0] ^ pair[1]) as u64;
                if xor == 0 {
                    writer.put(0, 1);
                } else if xor & !window == 0 {
                    writer.put_pair(0b01, 2, xor >> trailing, length);
                } else {
                    let leading = MAX_LEADING.min(xor.leading_zeros() as usize);
                    trailing = xor.trailing_zeros() as usize;
                    length = 64 - leading - trailing;
                    // Everything fits a window of 64 bits, so the rest of the block would pay for it.
                    window = if length < 64 {
                        u64::MAX >> leading & u64::MAX << trailing
                    } else {
                        0
                    };
                    let header = 0b11 | leading << 2 | (length - 1) << 7;
                    writer.put_pair(header as u64, NEW_WINDOW_BITS, xor >> trailing, length);
                }
            }
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        let mut reader = BitReader::new(bytes);
        let mut value = reader.take(0, 64);
        out[0] = value as i64;
        let mut trailing = 0;
        let mut length = 0;
        for slot in &mut out[1..needed] {
            let header = reader.peek() as usize;
            if header & 0b11 == 0b11 {
                length = (header >> 7 & 63) + 1;
                trailing = 64_usize.wrapping_sub((header >> 2 & 31) + length) % 64;
                value ^= reader.take(NEW_WINDOW_BITS, length) << trailing;
            } else if header & 1 == 1 {
                value ^= reader.take(2, length) << trailing;
            } else {
                reader.skip(1);
            }
            *slot = value as i64;
        }
        Ok(())
    }
}
