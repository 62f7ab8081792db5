//! Everything that the first rows tell about a text file.

use anyhow::{Result, bail, ensure};

use super::super::source::{Chunk, Column, Role, quoted};
use super::cell::{self, Kind, Mark};
use super::encoding::decode;
use super::header::{self, Top};
use super::hints::Hints;
use super::sample::{Line, Sample};
use super::split::Delimiter;

pub struct Layout {
    pub delimiter: Delimiter,
    pub columns: Vec<Column>,
    /// Each column's decimal mark, where it is known.
    pub marks: Vec<Option<Mark>>,
    /// The number of the line after the header and whatever else precedes the data.
    pub data_line: u64,
    pub notices: Vec<String>,
}

impl Layout {
    /// Takes the start of a file, whether that is all of it, and the number of its first line.
    pub fn detect(text: &[u8], is_all: bool, line: u64, hints: Hints) -> Result<Self> {
        ensure!(
            !text.contains(&0),
            "it has a NUL byte, so it is not text: \
             name a binary file by its type, such as .f64, or pass --input-format"
        );
        let sample = match hints.delimiter {
            Some(delimiter) => Sample::new(text, is_all, line, delimiter),
            None => Sample::detect(text, is_all, line, hints.mark),
        };
        let Top { mut headers, data } = header::find(&sample);
        let (above, body) = sample.lines.split_at(data);
        let mut notices = Vec::new();
        if hints.delimiter.is_none() && headers.is_empty() {
            notices.extend(check_delimiter(&sample)?);
        }
        let is_header = |line: &&Line| headers.first().is_some_and(|h| h.number == line.number);
        let skipped: Vec<&Line> = above.iter().filter(|line| !is_header(line)).collect();
        if let Some(first) = skipped.first() {
            let (count, line, text) = (skipped.len(), first.number, shown(first));
            notices.push(match count {
                1 => format!("skipped line {line}, {text}, as no part of the data"),
                _ => format!("skipped {count} lines above the data, from line {line}, {text}"),
            });
        }

        let commented = body
            .first()
            .and_then(|first| header::in_comment(&sample, first.number));
        if headers.is_empty() {
            headers.extend(&commented);
        }
        let named = headers.first().map_or(0, |line| line.row().filled_width());
        let kinds = header::column_kinds(&sample, sample.width.max(named));
        let column = |(index, kind): (usize, &Kind)| {
            let names = headers.iter().map(|line| name(line.row().cell(index)));
            Column {
                names: names.filter(|name| !name.is_empty()).collect(),
                role: match kind {
                    Kind::Number => Role::Numeric,
                    Kind::Missing => Role::Unseen,
                    _ => Role::Other,
                },
                empty_chunk: Some(Chunk::Decimal(Vec::new())),
            }
        };
        ensure!(
            !body.is_empty() || above.is_empty() || !is_all,
            "it has no row of numbers, only {}",
            shown(&above[0])
        );
        Ok(Self {
            delimiter: sample.delimiter,
            columns: kinds.iter().enumerate().map(column).collect(),
            marks: match hints.mark {
                Some(mark) => vec![Some(mark); kinds.len()],
                None => marks(body, &kinds),
            },
            data_line: above.last().map_or(line, Line::next_number),
            notices,
        })
    }
}

/// Without a header to confirm it, the delimiter may really be a part of the numbers.
fn check_delimiter(sample: &Sample) -> Result<Option<String>> {
    let (Some(first), above) = (sample.body().next(), sample.line_above()) else {
        return Ok(None);
    };
    let (line, text, width) = (first.number, shown(first), sample.width);
    let word = match sample.delimiter {
        Delimiter::COMMA => "comma",
        Delimiter::Blanks => "blanks",
        _ => return Ok(None),
    };
    if sample.splits_numbers() {
        let has_leading_zero = |line: &Line| matches!(line.row().cell(1), [b'0', _, ..]);
        let is_narrower = |line: &Line| line.width() < width;
        if sample
            .lines
            .iter()
            .any(|l| is_narrower(l) || has_leading_zero(l))
        {
            bail!(
                "line {line}: {text} is ambiguous: pass --delimiter none if it is one number, \
                 with a decimal comma or grouped digits, or --delimiter {word} if it is {width}"
            );
        }
        return Ok(Some(format!(
            "read rows such as {text} as {width} columns; if each is one number, \
             pass --delimiter none"
        )));
    }
    let names = |line: &&Line| (0..line.width()).all(|i| line.kind(i) == Kind::Words);
    if let Some(above) = above.filter(names)
        && sample.delimiter == Delimiter::COMMA
        && (2..width).contains(&above.width())
    {
        bail!(
            "line {line} has {width} cells, but the header has {}, which is ambiguous: quote \
             numbers with a decimal comma, or pass --skip-lines {} if {} is no header",
            above.width(),
            above.number,
            shown(above)
        );
    }
    Ok(None)
}

/// A column goes by its own numbers, or else by the other columns' if those agree.
fn marks(body: &[Line], kinds: &[Kind]) -> Vec<Option<Mark>> {
    let own = |(index, &kind): (usize, &Kind)| {
        let mut lines = body.iter().filter(|_| kind == Kind::Number);
        lines.find_map(|line| cell::evidence(line.row().cell(index)))
    };
    let own: Vec<Option<Mark>> = kinds.iter().enumerate().map(own).collect();
    let mut seen = own.iter().flatten();
    let agreed = seen.next().filter(|first| seen.all(|mark| mark == *first));
    own.iter().map(|mark| mark.or(agreed.copied())).collect()
}

fn name(cell: &[u8]) -> String {
    decode(cell).trim().replace("\"\"", "\"")
}

fn shown(line: &Line) -> String {
    quoted(&decode(line.text()))
}
