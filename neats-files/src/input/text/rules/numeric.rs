//! Rule 7: a first row of numbers is a header only if it counts off the columns and is unlike the
//! rest.

use super::columns::Usual;
use super::preview::Seen;
use crate::input::cell::{Kind, has_mark, parse_under_either};

/// The rows that the first is held against.
const COMPARED_ROWS: usize = 50;
/// A value is out of line if it is this many times the others' range away from them.
const RANGES_AWAY: f64 = 3.0;

#[derive(PartialEq, Eq)]
pub enum FirstRow {
    Data,
    /// It is read as data, with a notice.
    Doubtful,
    Header,
}

/// How a whole number in the first row compares with the column below it.
struct Label {
    value: u32,
    is_out_of_line: bool,
    is_above_fractions: bool,
    /// Whether the column never falls, as a count or a time that starts at the label would not.
    is_rising: bool,
}

impl Label {
    fn of(first: &Seen, rest: &[Seen], column: usize) -> Option<Self> {
        let value: u32 = str::from_utf8(first.cell(column)).ok()?.parse().ok()?;
        let cells = || rest.iter().map(|row| row.cell(column));
        let numbers = cells().filter_map(parse_under_either).map(|n| n.to_f64());
        let below = Vec::from_iter(numbers.filter(|n| n.is_finite()));
        let least = below.iter().copied().fold(f64::MAX, f64::min);
        let most = below.iter().copied().fold(f64::MIN, f64::max);
        let slack = RANGES_AWAY * (most - least);
        let fractions = cells().filter(|cell| has_mark(cell));
        Some(Self {
            value,
            is_out_of_line: below.len() > 1
                && !(least - slack..=most + slack).contains(&value.into()),
            is_above_fractions: 4 * fractions.count() >= 3 * below.len().max(1),
            is_rising: below.is_sorted(),
        })
    }
}

/// `rows` are those of the data, where no header was found.
pub fn judge(usual: &Usual, rows: &[Seen]) -> FirstRow {
    let Some((first, rest @ [_, ..])) = rows.split_first() else {
        return FirstRow::Data;
    };
    let rest = &rest[..rest.len().min(COMPARED_ROWS)];
    let columns = (0..usual.0.len()).filter(|&i| usual.0[i] == Kind::Number);
    let labels: Option<Vec<Label>> = columns.map(|i| Label::of(first, rest, i)).collect();
    let Some(labels) = labels.filter(|labels| !labels.is_empty() && first.kind(0) != Kind::Time)
    else {
        return FirstRow::Data;
    };
    let all_fractions = labels.iter().all(|label| label.is_above_fractions);
    let comes_again = rest.iter().any(|row| row.text() == first.text());
    let is_from_pandas = (0..first.width()).all(|i| first.cell(i) == i.to_string().as_bytes());
    match first.width() {
        _ if comes_again && (first.width() == 1 || !all_fractions) => FirstRow::Data,
        1 if is_from_pandas && all_fractions => FirstRow::Doubtful,
        width @ 2.. if is_from_pandas => judge_positions(&labels, width, usual),
        _ => judge_other(&labels, rest.len()),
    }
}

/// For `0,1,2`, which pandas writes above columns that have no names.
fn judge_positions(labels: &[Label], width: usize, usual: &Usual) -> FirstRow {
    let above_fractions = labels.iter().filter(|label| label.is_above_fractions);
    let fractions = above_fractions.count();
    let is_any_out = labels.iter().any(|label| label.is_out_of_line);
    let is_header = match width {
        _ if usual.0.contains(&Kind::Words) => true,
        // `0,1` is also the first point of many a curve.
        2 => labels[0].is_out_of_line || fractions == labels.len() && !labels[0].is_rising,
        3 => is_any_out || fractions == labels.len(),
        _ => is_any_out || fractions > 0,
    };
    match is_header {
        true => FirstRow::Header,
        false if fractions == 0 && !is_any_out && labels.iter().all(|label| label.is_rising) => {
            FirstRow::Data
        }
        false => FirstRow::Doubtful,
    }
}

/// For years, wavelengths and the like.
fn judge_other(labels: &[Label], rows: usize) -> FirstRow {
    let all_out = labels.iter().all(|label| label.is_out_of_line);
    let all_fractions = labels.iter().all(|label| label.is_above_fractions);
    let step = |pair: &[Label]| i64::from(pair[1].value) - i64::from(pair[0].value);
    let counts_up = labels.len() > 1 && labels.windows(2).all(|pair| step(pair) > 0);
    let is_years = labels
        .iter()
        .all(|label| (1800..2200).contains(&label.value));
    let is_scale = labels.len() > 2 && labels.windows(2).all(|pair| step(pair) == step(labels));
    if counts_up && all_out && (is_years || is_scale && all_fractions) {
        FirstRow::Header
    } else if counts_up && (all_out || all_fractions) || all_out && rows > 2 {
        FirstRow::Doubtful
    } else {
        FirstRow::Data
    }
}
