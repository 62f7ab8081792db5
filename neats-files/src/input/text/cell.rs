//! The ways in which people write a number, or its absence.

use neats_core::{Decimal, ParseDecimalError};

use super::encoding::decode;

/// In any letter case.
const MISSING: [&str; 9] = [
    "", "NA", "N/A", "#N/A", "<NA>", "NaN", "null", "None", "\\N",
];
/// What groups thousands under either decimal mark.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
const MINUS_SIGN: char = '\u{2212}';
const BYTE_ORDER_MARK: char = '\u{feff}';

/// What comes before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// As in `1.5`.
    Point,
    /// As in `1,5`.
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Missing,
    /// Under either mark.
    Number,
    /// Starts with a digit, like a date or a mistyped number.
    Figures,
    Words,
}

pub fn kind(cell: &[u8]) -> Kind {
    match parse(cell, Mark::Point).or_else(|_| parse(cell, Mark::Comma)) {
        Ok(value) if value.is_nan() => Kind::Missing,
        Err(_) if !is_number(cell, Mark::Point) && !is_number(cell, Mark::Comma) => match cell {
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => Kind::Figures,
            _ => Kind::Words,
        },
        _ => Kind::Number,
    }
}

/// The only mark under which the cell is a number, if there is one.
pub fn evidence(cell: &[u8]) -> Option<Mark> {
    match (is_number(cell, Mark::Point), is_number(cell, Mark::Comma)) {
        (true, false) => Some(Mark::Point),
        (false, true) => Some(Mark::Comma),
        _ => None,
    }
}

/// Even if it is too long to keep.
fn is_number(cell: &[u8], mark: Mark) -> bool {
    parse(cell, mark) != Err(ParseDecimalError::Invalid)
}

/// A missing value is [`Decimal::NAN`].
#[inline]
pub fn parse(cell: &[u8], mark: Mark) -> Result<Decimal, ParseDecimalError> {
    let plain = match mark {
        Mark::Point => Decimal::from_ascii(cell),
        Mark::Comma => parse_plain_with_comma(cell),
    };
    plain.or_else(|_| parse_unusual(cell, mark))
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
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == BYTE_ORDER_MARK);
    if MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) {
        return Ok(Decimal::NAN);
    }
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
