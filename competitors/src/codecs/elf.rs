//! Elf (Li et al., VLDB 2023), in the later form that its authors recommend, Elf+.
//!
//! A decimal is known from fewer bits than its double has. The others are erased, so that the XOR
//! with the last value ends in zeros, and the decoder rounds up to the decimal again. Each value has
//! a flag from each table, the first bit on the left.
//!
//! | Flag | Then | Meaning |
//! |---|---|---|
//! | 0 | | Erased, with as many significant digits as the last erased value |
//! | 10 | | Not erased |
//! | 11 | significant digits (4) | Erased. No digits stand for a power of ten |
//!
//! | Flag | Then | Meaning |
//! |---|---|---|
//! | 00 | the bits | The XOR has the last window's leading zeros, and fits in it |
//! | 01 | | The same value |
//! | 10 | leading zeros (3), length (4), the bits but the last | A new window of up to 16 bits |
//! | 11 | leading zeros (3), length (6), the bits but the last | Any other |

use std::hint::select_unpredictable;

use anyhow::Result;

use super::chimp::{CODE_BITS, bits_after, classify};
use crate::bits::{BitReader, BitWriter, append_bits};
use crate::{BlockCodec, Entry};

const MAX_BITS: usize = 6 + 2 + CODE_BITS + 6 + 64;
const MAX_DIGITS: i32 = 15;
/// The greatest power of ten that a double holds exactly.
const MAX_DECIMALS: i32 = 22;
/// Erasing no more bits than this does not pay for the count of digits.
const DIGIT_BITS: usize = 4;
/// In place of a count of digits.
const NOT_ERASED: u64 = 16;

// The flags, in the order that their bits are written.
const KEPT: u64 = 0b01;
const NEW_DIGITS: u64 = 0b11;
const SAME_WINDOW: u64 = 0b00;
const REPEAT: u64 = 0b10;
const SHORT_WINDOW: u64 = 0b01;
const LONG_WINDOW: u64 = 0b11;

/// The powers of ten from -[`MAX_DECIMALS`] to [`MAX_DECIMALS`], padded so that a mask can stand
/// in for a bounds check.
const POWERS: [f64; 64] = {
    let mut powers = [f64::INFINITY; 64];
    let mut power = 1.0;
    let mut exponent = 0;
    while exponent <= MAX_DECIMALS {
        powers[(MAX_DECIMALS + exponent) as usize] = power;
        powers[(MAX_DECIMALS - exponent) as usize] = 1.0 / power;
        (power, exponent) = (power * 10.0, exponent + 1);
    }
    powers
};

pub(super) fn entry() -> Entry {
    let description =
        "XOR with the last value, after erasing the bits that its decimal digits imply";
    super::on_floats("elf", description, |_| Ok(Elf::default()))
}

#[inline(always)]
fn power_of_ten(exponent: i32) -> f64 {
    POWERS[(exponent + MAX_DECIMALS) as usize % POWERS.len()]
}

#[inline(always)]
fn binary_exponent(value: f64) -> i32 {
    (value.to_bits() >> 52 & 0x7ff) as i32 - 1023
}

/// The position of the first significant digit of a `magnitude` between the [`POWERS`]: 0 for units.
#[inline(always)]
fn first_digit(magnitude: f64) -> i32 {
    // The factor is log10(2) in 18 bits.
    let below = (binary_exponent(magnitude) * 78_913) >> 18;
    below + i32::from(magnitude >= power_of_ten(below + 1))
}

/// The decimal zeros that a whole `number` under 10^15 ends in.
#[inline(always)]
fn trailing_zeros(mut number: f64) -> i32 {
    let mut zeros = 0;
    for (count, power) in [(8, 1e8), (4, 1e4), (2, 1e2), (1, 1e1)] {
        let quotient = (number * (1.0 / power)).round_ties_even();
        if quotient * power == number {
            (number, zeros) = (quotient, zeros + count);
        }
    }
    zeros
}

/// The value without the bits that its digits imply, and the count of those digits. It has no
/// search and no branch, so the compiler does several values at once.
#[inline(always)]
fn erase(word: u64) -> (u64, u64) {
    let magnitude = f64::from_bits(word).abs();
    let first = first_digit(magnitude);
    // Scaling to the most digits and dropping the zeros finds the fewest.
    let most = (MAX_DIGITS - 1 - first).clamp(0, MAX_DECIMALS);
    let scaled = (magnitude * power_of_ten(most)).round_ties_even();
    let decimals = (most - trailing_zeros(scaled)).max(0);
    // The factor is log2(10) in 16 bits, and the product is rounded up.
    let fraction_bits = (decimals * 217_706 + 0xffff) >> 16;
    let spare = (52 - binary_exponent(magnitude) - fraction_bits).clamp(0, 52);
    let erased = word >> spare << spare;
    let keeps_first = first_digit(f64::from_bits(erased).abs()) == first;
    let digits = (decimals + first + 1) as u64 % 16 * u64::from(keeps_first);
    // Whatever the steps above made of an unusual double, only an exact return lets it be erased.
    let pays = (spare as usize > DIGIT_BITS) & (erased != word) & (restore(erased, digits) == word);
    (
        select_unpredictable(pays, erased, word),
        select_unpredictable(pays, digits, NOT_ERASED),
    )
}

/// Rounds an erased value away from zero to its significant `digits`.
#[inline(always)]
fn restore(erased: u64, digits: u64) -> u64 {
    let magnitude = f64::from_bits(erased).abs();
    let scale = power_of_ten(digits as i32 - first_digit(magnitude) - 1);
    let restored = (magnitude * scale).ceil() / scale;
    // A NaN's bits depend on the CPU, so none may pass for an exact return.
    restored.min(f64::MAX).to_bits() | erased & 1 << 63
}

/// Where the last XOR that opened a window had its bits.
#[derive(Default)]
struct Window {
    /// The bits after the leading zeros, or 0 before the first window.
    top: usize,
    trailing: usize,
}

impl Window {
    #[inline(always)]
    fn put(&mut self, writer: &mut BitWriter<'_>, prefix: u64, prefix_bits: usize, xor: u64) {
        if xor == 0 {
            return writer.put(prefix | REPEAT << prefix_bits, prefix_bits + 2);
        }
        let (code, top) = classify(xor);
        let trailing = xor.trailing_zeros() as usize;
        let fits = (top == self.top) & (trailing >= self.trailing);
        let length = top - trailing - 1;
        let (flag, length_bits) =
            select_unpredictable(length < 16, (SHORT_WINDOW, 4), (LONG_WINDOW, 6));
        let opening = flag | (code | (length as u64) << CODE_BITS) << 2;
        let (header, header_bits) = select_unpredictable(
            fits,
            (SAME_WINDOW, 2),
            (opening, 2 + CODE_BITS + length_bits),
        );
        self.top = top;
        self.trailing = select_unpredictable(fits, self.trailing, trailing);
        let implied = usize::from(!fits);
        writer.put_pair(
            prefix | header << prefix_bits,
            prefix_bits + header_bits,
            xor >> self.trailing >> implied,
            top - self.trailing - implied,
        );
    }

    /// Reads an XOR, given the peeked `header` that starts `prefix_bits` on.
    #[inline(always)]
    fn take(&mut self, reader: &mut BitReader<'_>, header: u64, prefix_bits: usize) -> u64 {
        let opens = header & 1;
        let second_bit = header >> 1 & 1;
        let length_bits = 4 + 2 * second_bit as usize;
        let length = (header >> (2 + CODE_BITS)) as usize & ((1 << length_bits) - 1);
        let top = bits_after(header >> 2);
        let in_window = select_unpredictable(second_bit == 1, 0, self.top - self.trailing);
        let (header_bits, width) = select_unpredictable(
            opens == 1,
            (2 + CODE_BITS + length_bits, length),
            (2, in_window),
        );
        self.trailing =
            select_unpredictable(opens == 1, top.wrapping_sub(length + 1), self.trailing);
        self.top = select_unpredictable(opens == 1, top, self.top);
        (reader.take(prefix_bits + header_bits, width) << opens | opens) << (self.trailing % 64)
    }
}

/// The stream is sequential but the arithmetic is not, so each has a loop of its own.
#[derive(Default)]
struct Elf {
    erased: Vec<u64>,
    digits: Vec<u64>,
}

impl Elf {
    /// Leaves the erased values in `out`, and their digits in `self`.
    #[inline(always)]
    fn parse(&mut self, bytes: &[u8], out: &mut [i64]) {
        self.digits.resize(self.digits.len().max(out.len()), 0);
        let mut reader = BitReader::new(bytes);
        let mut value = 0;
        let mut last_digits = 0;
        let mut window = Window::default();
        for (slot, digits) in out.iter_mut().zip(&mut self.digits) {
            let header = reader.peek();
            let flag = header & 3;
            last_digits = select_unpredictable(flag == NEW_DIGITS, header >> 2 & 15, last_digits);
            *digits = select_unpredictable(flag == KEPT, NOT_ERASED, last_digits);
            // The four lengths of this flag, a hexadecimal digit each.
            let flag_bits = 0x6121 >> (4 * flag) & 15;
            value ^= window.take(&mut reader, header >> flag_bits, flag_bits);
            *slot = value as i64;
        }
    }
}

#[inline(always)]
fn restore_if_erased(value: i64, digits: u64) -> i64 {
    select_unpredictable(
        digits == NOT_ERASED,
        value,
        restore(value as u64, digits) as i64,
    )
}

impl BlockCodec for Elf {
    fn encode(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.erased.resize(values.len(), 0);
        self.digits.resize(values.len(), 0);
        for ((erased, digits), &value) in self.erased.iter_mut().zip(&mut self.digits).zip(values) {
            (*erased, *digits) = erase(value as u64);
        }
        append_bits(out, values.len() * MAX_BITS, |writer| {
            let mut last = 0;
            let mut last_digits = 0;
            let mut window = Window::default();
            for (&erased, &digits) in self.erased.iter().zip(&self.digits) {
                let changed = select_unpredictable(
                    digits == NOT_ERASED,
                    (KEPT, 2),
                    (NEW_DIGITS | digits << 2, 2 + DIGIT_BITS),
                );
                let (flag, flag_bits) =
                    select_unpredictable(digits == last_digits, (0, 1), changed);
                last_digits = select_unpredictable(digits == NOT_ERASED, last_digits, digits);
                window.put(writer, flag, flag_bits, last ^ erased);
                last = erased;
            }
        })
    }

    fn decode(&mut self, bytes: &[u8], out: &mut [i64], needed: usize) -> Result<()> {
        self.parse(bytes, &mut out[..needed]);
        for (value, &digits) in out[..needed].iter_mut().zip(&self.digits) {
            *value = restore_if_erased(*value, digits);
        }
        Ok(())
    }

    fn get(&mut self, bytes: &[u8], index: usize, scratch: &mut [i64]) -> Result<i64> {
        self.parse(bytes, &mut scratch[..=index]);
        Ok(restore_if_erased(scratch[index], self.digits[index]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_erased_as_in_the_paper() {
        let erased = |value: f64| {
            let (word, digits) = erase(value.to_bits());
            (f64::from_bits(word), digits)
        };
        assert_eq!(erased(3.17), (3.164_062_5, 3));
        assert_eq!(erased(-3.17), (-3.164_062_5, 3));
        assert_eq!(erased(0.01), (0.007_812_5, 0));
        for whole in [0.0, 3.25, 700.0, 0.1 + 0.2, 1e-30, f64::INFINITY] {
            assert_eq!(erased(whole), (whole, NOT_ERASED));
        }
    }
}
