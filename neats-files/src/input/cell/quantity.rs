//! Numbers with a currency sign, a per cent sign or a unit.

use super::number::{self, GROUPERS, MINUS_SIGN};
use super::spelling;

const CURRENCIES: &str = "$€£¥¢₹₩₽₺₪₫₴₦₱฿₿￥";
const UNIT_SIGNS: &str = "%‰°℃℉/";
const MAX_UNIT_CHARS: usize = 16;

pub struct Quantity<'a> {
    pub is_negative: bool,
    pub digits: &'a str,
    /// What stands before the number and after it. One of them is not empty.
    pub symbol: [&'a str; 2],
}

/// Takes apart trimmed text such as `12.5 °C`, `-$5`, `$-5`, `USD 5` or an accountant's `($5.00)`.
pub fn split(text: &str) -> Option<Quantity<'_>> {
    let bracketed = text
        .strip_prefix('(')
        .and_then(|text| text.strip_suffix(')'));
    let text = bracketed.unwrap_or(text);
    let first_digit = text.find(|c: char| c.is_ascii_digit())?;
    let (before, rest) =
        text.split_at(first_digit - usize::from(text[..first_digit].ends_with('.')));
    let (digits, after) = rest.split_at(number_length(rest));

    let is_sign = |c| matches!(c, '-' | '+' | MINUS_SIGN);
    let prefix = before.trim_matches(|c: char| is_sign(c) || c.is_whitespace());
    let suffix = after.trim_start();
    let is_code = prefix.len() == 3
        && before.ends_with(' ')
        && prefix.bytes().all(|b| b.is_ascii_uppercase());
    let is_money = is_code || is_currency(prefix) || is_currency(suffix);
    let is_valid = (is_money || !suffix.is_empty() && bracketed.is_none())
        && (prefix.is_empty()
            || is_code && spelling::month(prefix.as_bytes()).is_none()
            || is_currency(prefix))
        && (suffix.is_empty() || is_currency(suffix) || is_unit(suffix))
        && before.matches(is_sign).count() + usize::from(bracketed.is_some()) <= 1
        && number::is_number(digits.as_bytes());
    is_valid.then_some(Quantity {
        is_negative: bracketed.is_some() || before.contains(['-', MINUS_SIGN]),
        digits,
        symbol: [prefix, suffix],
    })
}

/// The length of the digits, marks and exponent that `text` starts with.
fn number_length(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let rest =
        text.trim_start_matches(|c| is_digit(c) || c == '.' || c == ',' || GROUPERS.contains(&c));
    let length = text[..text.len() - rest.len()]
        .trim_end_matches(|c| !is_digit(c))
        .len();
    let exponent = text[length..].strip_prefix(['e', 'E']);
    match exponent.map(|exponent| exponent.strip_prefix(['-', '+']).unwrap_or(exponent)) {
        Some(power) if power.starts_with(is_digit) => {
            text.len() - power.trim_start_matches(is_digit).len()
        }
        _ => length,
    }
}

/// Such as `€` or `US$`.
fn is_currency(text: &str) -> bool {
    let country = text.strip_suffix(|c| CURRENCIES.contains(c));
    country.is_some_and(|country| {
        country.len() <= 3 && country.bytes().all(|b| b.is_ascii_uppercase())
    })
}

/// A unit's only digit is a power at its end, as in `m/s2`.
fn is_unit(text: &str) -> bool {
    let name = text.strip_suffix(['1', '2', '3']).unwrap_or(text);
    let is_calendar_word =
        spelling::month(name.as_bytes()).is_some() || matches!(name, "AM" | "PM");
    text.starts_with(|c: char| {
        c.is_alphabetic() || UNIT_SIGNS.contains(c) || CURRENCIES.contains(c)
    }) && text.chars().count() <= MAX_UNIT_CHARS
        && text.matches(' ').count() <= 1
        && !name.contains(|c: char| c.is_ascii_digit() || ",;:=|\t".contains(c))
        && !is_calendar_word
}
