//! Rule 7: a first row of numbers is a header only if it counts off the columns and is unlike the rest.

use super::columns::Usual;
use super::preview::Seen;
use crate::input::cell::{Kind, parse_number};
use crate::input::options::Mark;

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

/// `rows` are those of the data, where no header was found.
pub fn judge(usual: &Usual, rows: &[Seen]) -> FirstRow {
    let Some((first, rest @ [_, ..])) = rows.split_first() else {
        return FirstRow::Data;
    };
    let rest = &rest[..rest.len().min(COMPARED_ROWS)];
    let columns: Vec<usize> = (0..usual.0.len())
        .filter(|&i| usual.0[i] == Kind::Number)
        .collect();
    let whole = |&i: &usize| str::from_utf8(first.cell(i)).ok()?.parse::<u32>().ok();
    let labels: Vec<u32> = columns.iter().map_while(whole).collect();
    if labels.is_empty() || labels.len() < columns.len() || first.kind(0) == Kind::Time {
        return FirstRow::Data;
    }
    let values = |i: usize| {
        let value = move |row: &Seen| {
            [Mark::Point, Mark::Comma]
                .into_iter()
                .find_map(|mark| parse_number(row.cell(i), mark).ok())
        };
        rest.iter()
            .filter_map(value)
            .map(|value| value.to_f64())
            .filter(|value| value.is_finite())
    };
    let is_out_of_line = |(&i, &label): (&usize, &u32)| {
        let (least, most) = (
            values(i).fold(f64::MAX, f64::min),
            values(i).fold(f64::MIN, f64::max),
        );
        let slack = RANGES_AWAY * (most - least);
        values(i).count() > 1 && !(least - slack..=most + slack).contains(&label.into())
    };
    let has_fractions = |&i: &usize| {
        let with_mark = rest
            .iter()
            .filter(|row| row.cell(i).iter().any(|byte| b".,".contains(byte)));
        4 * with_mark.count() >= 3 * values(i).count().max(1)
    };
    let outliers: Vec<bool> = columns.iter().zip(&labels).map(is_out_of_line).collect();
    let (all_out, any_out) = (!outliers.contains(&false), outliers.contains(&true));
    let (all_fractions, any_fractions) = (
        columns.iter().all(has_fractions),
        columns.iter().any(has_fractions),
    );

    let steps_by = |step| {
        labels
            .windows(2)
            .all(|pair| pair[1].checked_sub(pair[0]) == Some(step))
    };
    let is_from_pandas =
        first.width() > 1 && (0..first.width()).all(|i| first.cell(i) == i.to_string().as_bytes());
    let is_years = labels.len() > 1
        && labels.is_sorted_by(|a, b| a < b)
        && labels.iter().all(|label| (1800..2200).contains(label));
    let is_scale = labels.len() > 2 && labels[1] > labels[0] && steps_by(labels[1] - labels[0]);
    let comes_again = rest.iter().any(|row| row.text() == first.text());
    let is_header = match first.width() {
        _ if comes_again && !all_fractions => false,
        _ if is_from_pandas && usual.0.contains(&Kind::Words) => true,
        // `0,1` is also the first point of many a curve.
        2 if is_from_pandas => outliers[0] || all_fractions && !values(0).is_sorted(),
        3 if is_from_pandas => any_out || all_fractions,
        _ if is_from_pandas => any_out || any_fractions,
        _ => all_out && is_years || all_out && is_scale && all_fractions,
    };
    let could_count = labels.len() > 1 && labels.is_sorted_by(|a, b| a < b);
    match is_header {
        true => FirstRow::Header,
        false
            if all_out && (rest.len() > 2 || could_count)
                || could_count
                    && (all_fractions || is_from_pandas && (any_out || any_fractions)) =>
        {
            FirstRow::Doubtful
        }
        false => FirstRow::Data,
    }
}
