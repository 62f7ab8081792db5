//! The ways in which people write a number.

use neats_core::{Decimal, ParseDecimalError};

use crate::input::encoding::{decode, trim};
use crate::input::options::Mark;

/// What groups thousands under either decimal mark.
pub const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
pub const MINUS_SIGN: char = '\u{2212}';

/// The only mark under which the cell is a number, if there is one.
pub fn evidence(cell: &[u8]) -> Option<Mark> {
    match [Mark::Point, Mark::Comma].map(|mark| is_number_under(cell, mark)) {
        [true, false] => Some(Mark::Point),
        [false, true] => Some(Mark::Comma),
        _ => None,
    }
}

/// Whether the cell has a point or a comma.
pub fn has_mark(cell: &[u8]) -> bool {
    cell.iter().any(|byte| b".,".contains(byte))
}

/// Under either mark, even if it is too long to keep.
pub fn is_number(cell: &[u8]) -> bool {
    // Most cells that are no number show it by a character that no number has.
    let is_foreign = |byte: &u8| matches!(byte, b':' | b'/' | b'%' | b'$' | b'_');
    Decimal::from_ascii(cell).is_ok()
        || !cell.iter().any(is_foreign)
            && (is_number_under(cell, Mark::Point) || is_number_under(cell, Mark::Comma))
}

fn is_number_under(cell: &[u8], mark: Mark) -> bool {
    parse(cell, mark) != Err(ParseDecimalError::Invalid)
}

#[inline]
pub fn parse(cell: &[u8], mark: Mark) -> Result<Decimal, ParseDecimalError> {
    let plain = match mark {
        Mark::Point => Decimal::from_ascii(cell),
        Mark::Comma => parse_plain_with_comma(cell),
    };
    plain.or_else(|_| parse_unusual(cell, mark))
}

/// With a decimal point if it can be, and otherwise with a comma.
pub fn parse_under_either(cell: &[u8]) -> Option<Decimal> {
    let under = |mark| parse(cell, mark).ok();
    under(Mark::Point).or_else(|| under(Mark::Comma))
}

fn parse_plain_with_comma(cell: &[u8]) -> Result<Decimal, ParseDecimalError> {
    let mut buffer = [0; 32];
    let swapped = buffer
        .get_mut(..cell.len())
        .ok_or(ParseDecimalError::Invalid)?;
    for (to, &from) in swapped.iter_mut().zip(cell) {
        *to = swap_marks(from.into()) as u8;
    }
    // `1,` and `,5` are more likely pieces of a row than numbers.
    match swapped {
        [b'.', ..] | [.., b'.'] => Err(ParseDecimalError::Invalid),
        _ => Decimal::from_ascii(swapped),
    }
}

#[cold]
fn parse_unusual(cell: &[u8], mark: Mark) -> Result<Decimal, ParseDecimalError> {
    let text = decode(cell);
    let text = trim(&text);
    if text.starts_with(',') || text.ends_with(',') {
        return Err(ParseDecimalError::Invalid);
    }
    let plain = |character| match character {
        MINUS_SIGN => '-',
        _ if mark == Mark::Comma => swap_marks(character),
        _ => character,
    };
    let mut text: String = text.chars().map(plain).collect();
    // Fortran's exponents.
    for exponent in ["D+", "D-", "d+", "d-"] {
        if let Some(at) = text.find(exponent) {
            text.replace_range(at..=at, "e");
        }
    }
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(&text);
    let sign = &text[..text.len() - unsigned.len()];
    let (whole, rest) = unsigned.split_at(unsigned.find('.').unwrap_or(unsigned.len()));
    match ungrouped(whole) {
        Some(whole) => [sign, &whole, rest].concat().parse(),
        None => text.parse(),
    }
}

fn swap_marks(character: char) -> char {
    match character {
        ',' => '.',
        '.' => ',',
        other => other,
    }
}

/// The digits of `1,234,567`, of `1 234 567` or, as in India, of `12,34,567`.
fn ungrouped(whole: &str) -> Option<String> {
    let grouper = whole.chars().find(|c| !c.is_ascii_digit())?;
    let groups: Vec<&str> = whole.split(grouper).collect();
    let [first, middle @ .., last] = &groups[..] else {
        return None;
    };
    let in_groups_of = |size| first.len() <= size && middle.iter().all(|group| group.len() == size);
    let valid = (grouper == ',' || GROUPERS.contains(&grouper))
        && first.starts_with(|c| c != '0')
        && (in_groups_of(3) || grouper == ',' && in_groups_of(2))
        && last.len() == 3;
    let digits = groups.concat();
    (valid && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(digits)
}

/// The number in `8.9*` or `55.5#`, whose last character refers to a footnote.
pub fn without_flag(cell: &[u8]) -> Option<&[u8]> {
    let number = ["*", "#", "†"]
        .iter()
        .find_map(|flag| cell.strip_suffix(flag.as_bytes()))?;
    is_number(number).then_some(number)
}
