//! JSON arrays, JSON Lines, and lists inside a JSON document. Numbers are read exactly, as
//! decimals.

mod records;
mod survey;
mod tokens;

use std::io::{self, Cursor};
use std::mem;

use anyhow::{Context, Result, anyhow};
use neats_core::Decimal;
use neats_core::internals::Chunk;

use super::cell::{self, Parser};
use super::encoding::shown;
use super::options::{DateOrder, ReadOptions};
use super::source::{Batch, Bytes, InputColumn, Source};
use super::window::{MAX_ROW_BYTES, Window};
use records::{Field, Records};
use survey::{SURVEYED_RECORDS, Survey};
use tokens::{Token, Tokens, is_literal};

pub fn opens_a_value(start: &[u8]) -> bool {
    matches!(start.trim_ascii_start(), [b'[' | b'{', ..])
}

/// Damaged JSON counts, and JSON below a comment or a code fence, or they would be misread as CSV.
/// `[°C]` and `[0.25] 7` start lines of text, and so does a line of JSON above a table.
pub fn looks_like_json(start: &[u8]) -> bool {
    let mut text = start.trim_ascii_start();
    while let [b'#', ..] | [b'/', b'/', ..] | [b'`', b'`', ..] = text {
        text = first_line(text).1;
    }
    let (line, below) = first_line(text);
    let is_above_table = matches!(line.last(), Some(b']' | b'}'))
        && below.first().is_some_and(|byte| !b"[]{},`".contains(byte));
    let Some((&first, rest)) = text.split_first().filter(|_| !is_above_table) else {
        return false;
    };
    let rest = rest.trim_ascii_start();
    let word_end = rest
        .iter()
        .position(|byte| b",]".contains(byte) || byte.is_ascii_whitespace());
    let (word, after_word) = rest.split_at(word_end.unwrap_or(rest.len()));
    let after_close = rest
        .splitn(2, |&byte| byte == b']')
        .nth(1)
        .unwrap_or_default();
    match (first, rest) {
        (b'{', [b'"' | b'\'' | b'}', ..]) | (b'[', [b'[' | b'{' | b'"', ..]) => true,
        (b'[', _) if word.is_empty() || is_literal(word) => {
            after_word.trim_ascii_start().starts_with(b",")
                || matches!(after_close.trim_ascii_start(), [] | [b'[' | b'`', ..])
        }
        _ => false,
    }
}

/// The first line, and the text from the next that is not blank.
fn first_line(text: &[u8]) -> (&[u8], &[u8]) {
    let (line, rest) = text.split_at(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len()));
    (line.trim_ascii_end(), rest.trim_ascii_start())
}

pub struct Json {
    tokens: Tokens,
    records: Records,
    survey: Survey,
    columns: Vec<InputColumn>,
    parsers: Vec<Parser>,
    options: ReadOptions,
    /// For each column, its place among the chosen ones. Empty until the first read.
    places: Vec<Option<usize>>,
    has_seen_new_field: bool,
    is_finished: bool,
    notices: Vec<String>,
}

impl Json {
    /// Takes text in UTF-8.
    pub fn open(bytes: Bytes, options: &ReadOptions) -> Result<Self> {
        let mut window = Window::new(bytes);
        window.fill_to(MAX_ROW_BYTES)?;
        let mut records = Records::new(has_several_values(window.unread()));
        let mut tokens = Tokens::new(window);
        let mut survey = |records: &Records| {
            look_ahead(&mut tokens, |tokens| {
                Survey::of(records.clone(), tokens, options)
            })
        };
        let mut found = survey(&records)?;
        if found.columns.is_empty() && !records.is_lines {
            // An object without lists is one line of JSON Lines.
            let as_line = Records::new(true);
            let in_line = survey(&as_line)?;
            if in_line
                .describe()
                .iter()
                .any(|column| !column.names.is_empty())
            {
                (records, found) = (as_line, in_line);
            }
        }
        if found.columns.is_empty() {
            found.index(b"");
        }
        Ok(Self {
            tokens,
            records,
            columns: found.describe(),
            parsers: cell::parsers(&found.censuses, options),
            survey: found,
            options: options.clone(),
            places: Vec::new(),
            has_seen_new_field: false,
            is_finished: false,
            notices: Vec::new(),
        })
    }

    fn start(&mut self, chosen: &[usize]) -> Result<()> {
        self.places = vec![None; self.columns.len()];
        for (place, &index) in chosen.iter().enumerate() {
            self.places[index] = Some(place);
        }
        if chosen
            .iter()
            .any(|&index| self.parsers[index].lacks_order())
        {
            let order = self.find_date_order()?;
            self.parsers
                .iter_mut()
                .for_each(|parser| parser.order = parser.order.or(order));
        }
        if self.survey.has_header {
            self.records.next(&mut self.tokens, &mut |_| {})?;
        }
        Ok(())
    }

    fn find_date_order(&mut self) -> Result<Option<DateOrder>> {
        let mut records = self.records.clone();
        let mut order = None;
        let is_date = |path: &[u8]| {
            self.survey
                .indices
                .get(path)
                .is_some_and(|&i| self.parsers[i].lacks_order())
        };
        look_ahead(&mut self.tokens, |tokens| {
            while order.is_none() {
                let mut visit = |field: Field| {
                    order = order
                        .or_else(|| is_date(field.path).then(|| cell::order_shown(field.text))?);
                };
                if records.next(tokens, &mut visit)?.is_none() {
                    break;
                }
            }
            Ok(order)
        })
    }

    /// Gives each chosen column of the record's list one value. Returns `false` at the end.
    fn read_record(
        &mut self,
        batch: &mut Batch,
        values: &mut [Option<Result<Decimal>>],
    ) -> Result<bool> {
        let mut new_field = None;
        let mut visit = |field: Field| match self.survey.indices.get(field.path) {
            Some(&index) => {
                if let Some(place) =
                    self.places[index].filter(|&place| batch.failures[place].is_none())
                {
                    let parser = &mut self.parsers[index];
                    // JSON's own numbers have a point, whatever its strings have.
                    let is_plain = !field.is_string && parser.reads_plain_numbers();
                    let plain = is_plain
                        .then(|| Decimal::from_ascii(field.text).ok())
                        .flatten();
                    values[place] = Some(match (&values[place], plain) {
                        (Some(_), _) => Err(anyhow!("a record has this key twice")),
                        (None, Some(value)) => Ok(value),
                        (None, None) => parser.parse(field.text, &self.options),
                    });
                }
            }
            None if self.has_seen_new_field || field.text == b"null" => {}
            None => new_field = Some(shown(field.path)),
        };
        let Some(list) = self.records.next(&mut self.tokens, &mut visit)? else {
            return Ok(false);
        };
        let line = self.tokens.line;
        for (place, &index) in batch.chosen.iter().enumerate() {
            let is_due = self.survey.columns[index].list == list && batch.failures[place].is_none();
            match (
                values[place].take().or(is_due.then_some(Ok(Decimal::NAN))),
                &mut batch.columns[place].values,
            ) {
                (Some(Ok(value)), Chunk::Decimal(out)) => out.push(value),
                (Some(Err(error)), _) => {
                    batch.failures[place] = Some(self.columns[index].blame(index, line, error));
                }
                _ => {}
            }
        }
        if let Some(path) = new_field {
            self.has_seen_new_field = true;
            self.notices.push(format!(
                "line {line}: left out {path} and any other field that the first {SURVEYED_RECORDS} records lack"
            ));
        }
        Ok(true)
    }

    fn finish(&mut self, batch: &Batch) {
        self.is_finished = true;
        if let count @ 1.. = self.records.loose_scalars {
            self.notices
                .push(format!("skipped {count} value(s) outside its lists"));
        }
        if let count @ 2.. = self.records.inner_lists {
            self.notices.push(format!(
                "read {count} lists of records one after another, as one"
            ));
        }
        self.notices
            .extend(batch.notices(&self.parsers, &self.columns));
    }
}

impl Source for Json {
    fn columns(&self) -> &[InputColumn] {
        &self.columns
    }

    fn read(&mut self, batch: &mut Batch, rows: usize) -> Result<bool> {
        if self.is_finished {
            return Ok(false);
        }
        if self.places.is_empty() {
            self.start(&batch.chosen)?;
        }
        let mut values: Vec<_> = batch.chosen.iter().map(|_| None).collect();
        for _ in 0..rows {
            let has_record = self.read_record(batch, &mut values);
            if !has_record.with_context(|| format!("line {}", self.tokens.line))? {
                self.finish(batch);
                break;
            }
        }
        Ok(true)
    }

    fn parsers(&mut self) -> &mut [Parser] {
        &mut self.parsers
    }

    fn take_notices(&mut self) -> Vec<String> {
        mem::take(&mut self.notices)
    }
}

/// Lets `look` read on from the start of the text, which is then unread again.
fn look_ahead<T>(tokens: &mut Tokens, look: impl FnOnce(&mut Tokens) -> Result<T>) -> Result<T> {
    tokens.window.mark();
    let seen = look(tokens).with_context(|| format!("line {}", tokens.line))?;
    tokens.window.rewind()?;
    let window = mem::replace(&mut tokens.window, Window::new(Box::new(io::empty())));
    *tokens = Tokens::new(window);
    Ok(seen)
}

/// Whether a first value ends within `start`, and is a scalar or has another after it.
fn has_several_values(start: &[u8]) -> bool {
    let mut tokens = Tokens::new(Window::new(Box::new(Cursor::new(start.to_vec()))));
    let mut depth = 0_usize;
    loop {
        match tokens.take() {
            Ok(Token::Sign(b'[' | b'{')) => depth += 1,
            Ok(Token::Sign(b']' | b'}')) if depth <= 1 => {
                return tokens.take().is_ok_and(|next| next != Token::End);
            }
            Ok(Token::Sign(b']' | b'}')) => depth -= 1,
            Ok(Token::End) | Err(_) => return false,
            Ok(_) if depth == 0 => return true,
            Ok(_) => {}
        }
    }
}
