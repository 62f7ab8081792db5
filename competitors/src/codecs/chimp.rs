//! Chimp (Liakos et al., VLDB 2022): Gorilla for XORs that seldom end in zeros.
//!
//! | Flag | Then | Meaning |
//! |---|---|---|
//! | 0 | | The same value |
//! | 1 | leading zeros (3), length (6), the bits | The XOR ends in more than 6 zeros |
//! | 2 | all bits after the leading zeros | As many leading zeros as last time |
//! | 3 | leading zeros (3), all bits after them | Any other |

use anyhow::Result;

use crate::bits::{BitReader, BitWriter, append_bits};
use crate::{BlockCodec, Entry};

pub(super) const FLAG_BITS: usize = 2;
pub(super) const REPEAT: u64 = 0;
pub(super) const CENTRE: u64 = 1;
const SAME_LEADING: u64 = 2;
const NEW_LEADING: u64 = 3;
pub(super) const CODE_BITS: usize = 3;
const LENGTH_BITS: usize = 6;
/// The most that a value takes.
pub(super) const MAX_BITS: usize = FLAG_BITS + CODE_BITS + 64;

/// The counts of leading zeros that have a code. Others round down.
const LEADING: [u8; 8] = [0, 8, 12, 16, 18, 20, 22, 24];
const CODES: [u8; 65] = {
    let mut codes = [0; 65];
    let mut zeros = 0;
    let mut code = 0;
    while zeros < codes.len() {
        if code + 1 < LEADING.len() && zeros == LEADING[code + 1] as usize {
            code += 1;
        }
        codes[zeros] = code as u8;
        zeros += 1;
    }
    codes
};

pub(super) fn entry() -> Entry {
    let description = "XOR with the last value, with short codes for leading zeros";
    super::on_floats("chimp", description, |_| Ok(Chimp)).with_place_in_paper()
}

/// The code for the leading zeros of `xor`, and the bits that follow those zeros.
#[inline(always)]
pub(super) fn classify(xor: u64) -> (u64, usize) {
    let code = CODES[xor.leading_zeros() as usize].into();
    (code, bits_after(code))
}

#[inline(always)]
pub(super) fn bits_after(code: u64) -> usize {
    64 - usize::from(LEADING[code as usize % LEADING.len()])
}

/// Writes flag 1, where `prefix` is the flag and whatever else comes before the leading zeros.
#[inline(always)]
pub(super) fn put_centre(writer: &mut BitWriter<'_>, prefix: u64, prefix_bits: usize, xor: u64) {
    let (code, width) = classify(xor);
    let trailing = xor.trailing_zeros() as usize;
    let length = width - trailing;
    let header = prefix | (code | (length as u64) << CODE_BITS) << prefix_bits;
    writer.put_pair(
        header,
        prefix_bits + CODE_BITS + LENGTH_BITS,
        xor >> trailing,
        length,
    );
}

/// Reads what [`put_centre`] wrote, given the peeked `header`.
#[inline(always)]
pub(super) fn take_centre(reader: &mut BitReader<'_>, header: u64, prefix_bits: usize) -> u64 {
    let fields = header >> prefix_bits;
    let length = (fields >> CODE_BITS & 63) as usize;
    let centre = reader.take(prefix_bits + CODE_BITS + LENGTH_BITS, length);
    centre.wrapping_shl(bits_after(fields).wrapping_sub(length) as u32)
}

/// Writes flag 2 or 3. `last_width` is 0 after any other flag.
#[inline(always)]
pub(super) fn put_tail(writer: &mut BitWriter<'_>, last_width: &mut usize, xor: u64) {
    let (code, width) = classify(xor);
    let (header, header_bits) = std::hint::select_unpredictable(
        width == *last_width,
        (SAME_LEADING, FLAG_BITS),
        (NEW_LEADING | code << FLAG_BITS, FLAG_BITS + CODE_BITS),
    );
    writer.put_pair(header, header_bits, xor, width);
    *last_width = width;
}

/// Reads what [`put_tail`] wrote, given the peeked `header`.
#[inline(always)]
pub(super) fn take_tail(reader: &mut BitReader<'_>, header: u64, last_width: &mut usize) -> u64 {
    let is_new = header & 3 == NEW_LEADING;
    *last_width =
        std::hint::select_unpredictable(is_new, bits_after(header >> FLAG_BITS), *last_width);
    reader.take(FLAG_BITS + CODE_BITS * usize::from(is_new), *last_width)
}

struct Chimp;

impl BlockCodec for Chimp {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        append_bits(out, values.len() * MAX_BITS, |writer| {
            writer.put_pair(0, 0, values[0] as u64, 64);
            let mut last_width = 0;
            for pair in values.windows(2) {
                let xor = (pair[0] ^ pair[1]) as u64;
                if xor.trailing_zeros() as usize <= LENGTH_BITS {
                    put_tail(writer, &mut last_width, xor);
                    continue;
                }
                last_width = 0;
                if xor == 0 {
                    writer.put(REPEAT, FLAG_BITS);
                } else {
                    put_centre(writer, CENTRE, FLAG_BITS, xor);
                }
            }
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        let mut reader = BitReader::new(bytes);
        let mut value = reader.take(0, 64);
        let mut last_width = 0;
        out[0] = value as i64;
        for slot in &mut out[1..needed] {
            let header = reader.peek();
            match header & 3 {
                REPEAT => reader.skip(FLAG_BITS),
                CENTRE => value ^= take_centre(&mut reader, header, FLAG_BITS),
                _ => value ^= take_tail(&mut reader, header, &mut last_width),
            }
            *slot = value as i64;
        }
        Ok(())
    }
}
