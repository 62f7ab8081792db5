//! Rule 3: the delimiter is the one that makes most sense of the first rows.

use anyhow::{Result, bail};

use super::preview::{Preview, Seen};
use super::words;
use crate::input::cell::{self, Kind};
use crate::input::options::{Delimiter, Mark, ReadOptions};
use crate::input::source::TooManyColumns;
use crate::input::text::rows::Excerpt;

/// The likelier delimiters first: a file that has tabs or semicolons throughout may also have
/// commas and blanks throughout, but seldom the other way round.
const CANDIDATES: [Delimiter; 5] = [
    Delimiter::TAB,
    Delimiter::SEMICOLON,
    Delimiter::Byte(b'|'),
    Delimiter::COMMA,
    Delimiter::Blanks,
];

/// The most lines above a table that may pass for data under another delimiter.
const TITLES: usize = 8;

pub fn choose<'a>(text: Excerpt<'a>, options: &ReadOptions) -> Result<Preview<'a>> {
    let split = |delimiter| Preview::new(text, delimiter, options);
    let mut previews = match options.delimiter {
        Some(delimiter) => vec![split(delimiter)],
        None => Vec::from(CANDIDATES.map(split)),
    };
    let is_too_wide = |error: &mut anyhow::Error| error.is::<TooManyColumns>();
    let too_wide = previews
        .iter_mut()
        .find_map(|p| p.failure.take_if(is_too_wide));
    let mut preview = match options.delimiter {
        Some(_) => previews.remove(0),
        None => best(previews, options).unwrap_or_else(split),
    };
    // Otherwise the row is reported when it is reached.
    let lacks_table = preview.body().next().is_none();
    match too_wide.or_else(|| preview.failure.take()) {
        Some(failure) if lacks_table => Err(failure),
        _ => Ok(preview),
    }
}

/// The best preview of several columns, or else the delimiter for a file of one.
fn best<'a>(
    mut previews: Vec<Preview<'a>>,
    options: &ReadOptions,
) -> Result<Preview<'a>, Delimiter> {
    // A time's two halves do not outvote the delimiter that yields numbers.
    let has_numbers = |p: &&Preview| {
        p.body()
            .any(|row| row.has(Kind::Number) || p.width > 1 && row.has(Kind::Quantity))
    };
    let rivals: Vec<(Delimiter, Vec<u64>)> = previews
        .iter()
        .filter(has_numbers)
        .map(|p| (p.delimiter, explained_lines(p)))
        .collect();
    previews.retain(|p| {
        let own = explained_lines(p);
        // Titles that happen to split at blanks count for little against a table that starts below
        // them.
        let keeps_up = |(delimiter, rival): &(Delimiter, Vec<u64>)| {
            let is_fair = *delimiter == Delimiter::Blanks
                && own.len() > 1
                && rival.len() <= own.len() + TITLES;
            let titles = if is_fair {
                rival.partition_point(|&line| line < own[0])
            } else {
                0
            };
            10 * own.len() >= 9 * (rival.len() - titles)
        };
        p.width > 1 && rivals.iter().all(keeps_up)
    });
    let rank = |p: &Preview| {
        let is_rare = !matches!(p.delimiter, Delimiter::COMMA | Delimiter::Blanks);
        let has = |kind| p.body().any(|row| row.has(kind));
        let is_all_values = p.body().next().is_some() && !has(Kind::Words) && !has(Kind::Figures);
        let keeps_values = is_all_values && has(Kind::Time) || keeps_decimal_commas(p);
        (
            !has_header(p),
            !has(Kind::Number) && !is_all_values,
            !is_rare && !keeps_values,
        )
    };
    let has_commas = options.decimal_mark == Some(Mark::Comma);
    match previews.into_iter().min_by_key(rank) {
        Some(p) if splits_one_value(&p, options) => Err(Delimiter::None),
        Some(p) if !has_commas || !splits_numbers(&p, options) => Ok(p),
        _ if has_commas => Err(Delimiter::None),
        // A comma in what seems one column then gives an error that names both readings.
        _ => Err(Delimiter::COMMA),
    }
}

/// Without a header to confirm it, the delimiter may really be a part of the numbers. Gives a
/// notice.
pub fn check(preview: &Preview, options: &ReadOptions) -> Result<Option<String>> {
    let (Some(first), above) = (preview.body().next(), preview.row_above()) else {
        return Ok(None);
    };
    let line = first.line;
    let text = first.shown();
    let width = preview.width;
    let word = match preview.delimiter {
        Delimiter::COMMA => "comma",
        Delimiter::Blanks => "blanks",
        _ => return Ok(None),
    };
    if splits_numbers(preview, options) {
        let has_leading_zero = |row: &Seen| matches!(row.cell(1), [b'0', _, ..]);
        let is_odd = |row: &Seen| row.width() < width || has_leading_zero(row);
        if preview.rows.iter().any(is_odd) {
            bail!(
                "line {line}: {text} is ambiguous: pass --delimiter none if it is one number, \
                 with a decimal comma or grouped digits, or --delimiter {word} if it is {width}"
            );
        }
        return Ok(Some(format!(
            "read rows such as {text} as {width} columns; if each is one number, pass --delimiter none"
        )));
    }
    if let Some(above) = above.filter(|row| row.kinds.iter().all(|&kind| kind == Kind::Words))
        && preview.delimiter == Delimiter::COMMA
        && (2..width).contains(&above.width())
    {
        bail!(
            "line {line} has {width} cells, but the header has {}, which is ambiguous: quote \
             numbers with a decimal comma, or pass --skip-lines {} if {} is no header",
            above.width(),
            above.line,
            above.shown()
        );
    }
    Ok(None)
}

/// The lines that the delimiter makes data of. Between blanks, any sentence with a number might
/// pass.
fn explained_lines(preview: &Preview) -> Vec<u64> {
    let is_blanks = preview.delimiter == Delimiter::Blanks;
    let fewest_words = preview.body().map(Seen::words).min();
    let is_explained = |row: &&Seen| match (preview.is_body(row), fewest_words) {
        (true, Some(fewest)) => !is_blanks || row.words() <= fewest + 1,
        // Its values are missing.
        (false, Some(fewest)) => {
            row.width() == preview.width
                && row.width() > 1
                && row.words() <= fewest
                && row.kinds.iter().any(|kind| kind.is_absent())
        }
        (_, None) => false,
    };
    Vec::from_iter(preview.rows.iter().filter(is_explained).map(|row| row.line))
}

/// Whether each row might as well be a single number, such as `1,5` or `1 234`.
fn splits_numbers(preview: &Preview, options: &ReadOptions) -> bool {
    let mut body = preview.body().peekable();
    let is_whole = |row: &Seen| cell::kind(row.text(), options) == Kind::Number;
    preview.width > 1 && body.peek().is_some() && body.all(is_whole) && !has_header(preview)
}

/// Whether the rows are each one value, such as `2024-01-01 12:00`, `Jan 2, 2024` or `12.5 °C`.
fn splits_one_value(preview: &Preview, options: &ReadOptions) -> bool {
    let header = preview
        .row_above()
        .filter(|row| row.width() < preview.width);
    let is_named_time = header.is_some_and(|row| words::is_time_name(row.cell(0)));
    let has_one_unit = || {
        let mut units = preview.body().map(|row| row.cell(preview.width - 1));
        units
            .next()
            .is_some_and(|first| units.all(|unit| unit == first))
    };
    let is_whole = |row: &&Seen| match cell::kind(row.text(), options) {
        Kind::Time
            if options.time_format.is_none() && row.kind(row.width() - 1) == Kind::Number =>
        {
            is_named_time || ends_like_time(row)
        }
        Kind::Time => true,
        // `12.5 °C` could be a number and a word, but a header of one name says otherwise.
        Kind::Quantity => {
            header.is_some() && preview.delimiter == Delimiter::Blanks && has_one_unit()
        }
        _ => false,
    };
    let is_full = |row: &&Seen| row.width() == preview.width;
    let rows = || preview.rows.iter().filter(is_full);
    !has_header(preview) && 2 * rows().filter(is_whole).count() >= rows().count()
}

/// Whether the number that ends the row is a year or an offset. That of `2024-01-01 12:00:00,125`
/// may well be a value.
fn ends_like_time(row: &Seen) -> bool {
    match row.cell(row.width() - 1) {
        [b'+', _, _, _, _] | [b'-', b'0', _, _, _] => true,
        [_, _, _, _] => cell::has_month_name(row.text()) && !row.text().contains(&b':'),
        _ => false,
    }
}

fn has_header(preview: &Preview) -> bool {
    // Any title of a few words would pass for a header between blanks.
    let is_full = |row: &Seen| row.width() == preview.width;
    preview.delimiter != Delimiter::Blanks && preview.row_above().is_some_and(is_full)
}

/// Whether the cells have commas, all of them inside numbers.
fn keeps_decimal_commas(preview: &Preview) -> bool {
    let cells = preview
        .body()
        .flat_map(|row| (0..preview.width).map(move |i| (row, i)));
    let mut with_comma = cells.filter(|(row, i)| row.cell(*i).contains(&b','));
    let is_number = |(row, i): (&Seen, usize)| row.kind(i) == Kind::Number;
    with_comma.next().is_some_and(is_number) && with_comma.all(is_number)
}
