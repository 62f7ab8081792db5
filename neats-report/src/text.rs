//! Numbers and names as a reader sees them, before any format's own escaping.

pub use neats_text::visible;
use textwrap::WordSplitter;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Fits `text` in `columns` by cutting its middle, since related names differ at their ends.
pub fn shorten(text: &str, columns: usize) -> String {
    let text = visible(text);
    if text.width() <= columns {
        return text;
    }
    let head = take_columns(text.chars(), columns / 2);
    let tail = take_columns(text.chars().rev(), columns.saturating_sub(columns / 2 + 1));
    head.chars()
        .chain(['…'])
        .chain(tail.chars().rev())
        .collect()
}

fn take_columns(chars: impl Iterator<Item = char>, columns: usize) -> String {
    let mut used = 0;
    chars
        .take_while(|c| {
            used += c.width().unwrap_or(0);
            used <= columns
        })
        .collect()
}

/// Breaks `text` into lines of at most `columns`: at spaces, and within a word that is longer.
pub fn wrap(text: &str, columns: usize) -> Vec<String> {
    // A hyphen is part of many codecs' names.
    let options = textwrap::Options::new(columns).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(&visible(text), options)
        .into_iter()
        .map(From::from)
        .collect()
}

/// A whole number with its thousands separated.
pub fn count(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// Three significant digits, or every digit before the point where there are more.
pub fn figure(value: f64) -> String {
    if value < 0.0 {
        format!("-{}", figure(-value))
    } else if value == 0.0 || value >= 99.95 {
        count(value.round() as u64)
    } else if value < 0.001 {
        format!("{value:.2e}")
    } else {
        // The factor moves values that round up to a power of ten into the next decade.
        let decimals = 2.0 - (value * 1.0005).log10().floor();
        format!("{value:.*}", decimals as usize)
    }
}

/// A decimal without the zeros that end it, and zero without a sign.
pub fn trimmed(number: String) -> String {
    if !number.contains('.') || number.contains('e') {
        return number;
    }
    match number.trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        digits => digits.into(),
    }
}

/// A ratio between two figures.
pub fn factor(value: f64) -> String {
    format!("{}×", figure(value))
}

/// Parts of a sentence, with "and" before the last.
pub fn joined(parts: impl IntoIterator<Item = String>) -> String {
    match Vec::from_iter(parts).as_slice() {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        few => few.concat(),
    }
}

/// Names joined by commas; a long list ends with how many it leaves out.
pub fn list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const MOST: usize = 24;
    let names: Vec<&str> = names.into_iter().collect();
    match names.split_at_checked(MOST) {
        Some((shown, rest)) if !rest.is_empty() => {
            format!("{} and {} more", shown.join(", "), rest.len())
        }
        _ => names.join(", "),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        let cases = [
            (0.0, "0"),
            (0.000_012_34, "1.23e-5"),
            (0.012_34, "0.0123"),
            (0.9999, "1.00"),
            (9.996, "10.0"),
            (-12.34, "-12.3"),
            (99.96, "100"),
            (42_612.4, "42,612"),
        ];
        for (value, text) in cases {
            assert_eq!(figure(value), text);
        }
    }

    #[test]
    fn trimming_keeps_the_value() {
        let numbers = ["-0.000", "0.0100", "100", "10.0", "1.00e-10"];
        assert_eq!(
            numbers.map(|text| trimmed(text.into())),
            ["0", "0.01", "100", "10", "1.00e-10"]
        );
    }

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(visible("é\n\u{1b}[2J\u{202e}"), r"é\n\u{1b}[2J\u{202e}");
    }

    #[test]
    fn wrapping_keeps_names_whole_and_loses_no_part_of_a_long_word() {
        assert_eq!(wrap("a pco-best\n", 10), ["a", r"pco-best\n"]);
        assert_eq!(wrap("/some/long/path", 6), ["/some/", "long/p", "ath"]);
    }

    #[test]
    fn wide_characters_count_as_two_columns() {
        assert_eq!(shorten("温度温度温度:max", 9), "温度…:max");
        assert_eq!(wrap("温度 温度 a", 6), ["温度", "温度 a"]);
    }
}
