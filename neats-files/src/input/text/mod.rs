//! CSV, TSV and plain text. Numbers are read exactly, as decimals.

mod bare;
mod cell;
mod encoding;
mod header;
mod hints;
mod layout;
mod row;
mod rows;
mod sample;
mod split;

use anyhow::{Context, Result, bail};
use neats_core::{Decimal, ParseDecimalError};

pub use cell::Mark;
pub use hints::Hints;
pub use split::Delimiter;

use super::source::{Bytes, Chunk, Column, Source, quoted};
use encoding::decode;
use layout::Layout;
use row::{Content, Row};
use rows::Rows;
use split::Splitter;

pub struct Text {
    rows: Rows,
    splitter: Splitter,
    layout: Layout,
    /// Rows of separators alone that no row of data has followed yet.
    empty_rows: u64,
    seen_short_row: bool,
}

impl Text {
    pub fn open(bytes: Bytes, hints: Hints) -> Result<Self> {
        let mut rows = Rows::new(encoding::to_ascii_compatible(bytes)?);
        rows.skip_lines(hints.skip_lines)?;
        let line = rows.line;
        let (text, is_all) = rows.sample()?;
        let layout = Layout::detect(text, is_all, line, hints)?;
        rows.skip_lines(layout.data_line - line)?;
        Ok(Self {
            rows,
            splitter: Splitter::new(layout.delimiter),
            layout,
            empty_rows: 0,
            seen_short_row: false,
        })
    }
}

impl Source for Text {
    fn columns(&self) -> &[Column] {
        &self.layout.columns
    }

    fn read(&mut self, chosen: &[usize], rows: usize, chunks: &mut [Chunk]) -> Result<bool> {
        let decimals = chunks.iter_mut().filter_map(|chunk| match chunk {
            Chunk::Decimal(values) => Some(values),
            _ => None,
        });
        let mut outputs: Vec<_> = chosen.iter().copied().zip(decimals).collect();
        let is_one_column = self.layout.columns.len() == 1
            && matches!(self.layout.delimiter, Delimiter::COMMA | Delimiter::None);
        let mut read = 0;
        while read < rows {
            if let ([(_, out)], true, 0) = (&mut outputs[..], is_one_column, self.empty_rows) {
                let extent = bare::read(
                    self.rows.buffered(),
                    self.layout.marks[0],
                    rows - read - 1,
                    out,
                );
                self.rows.advance(extent);
                read += extent.lines as usize;
            }
            let Some((row, extent)) = self.rows.peek(&self.splitter)? else {
                if let ignored @ 1.. = std::mem::take(&mut self.empty_rows) {
                    let notice = format!("ignored {ignored} empty row(s) at the end");
                    self.layout.notices.push(notice);
                }
                break;
            };
            match row.content() {
                Content::Blank | Content::Comment => {}
                Content::SeparatorsOnly => self.empty_rows += 1,
                Content::Cells
                    if row.is_last && self.layout.columns.len() > 1 && row.is_footer() =>
                {
                    let (line, text) = (row.line, quoted(&decode(row.text.trim_ascii())));
                    self.layout
                        .notices
                        .push(format!("skipped line {line}, {text}, as a footer"));
                }
                Content::Cells if self.empty_rows > 0 => {
                    outputs
                        .iter_mut()
                        .for_each(|(_, out)| out.push(Decimal::NAN));
                    self.empty_rows -= 1;
                    read += 1;
                    continue;
                }
                Content::Cells => {
                    if row.cells.len() != self.layout.columns.len() {
                        check_width(&row, &mut self.layout, &mut self.seen_short_row)?;
                    }
                    for (column, out) in &mut outputs {
                        append(&row, *column, &mut self.layout, out)?;
                    }
                    read += 1;
                }
            }
            self.rows.advance(extent);
        }
        Ok(read > 0)
    }

    fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.layout.notices)
    }
}

/// Cells that may have shifted into another column are an error.
fn check_width(row: &Row, layout: &mut Layout, seen_short_row: &mut bool) -> Result<()> {
    let (line, cells, width) = (row.line, row.cells.len(), layout.columns.len());
    let text = || quoted(&decode(row.text.trim_ascii()));
    if row.filled_width() > width && width == 1 {
        bail!(
            "line {line}: {} is ambiguous, since the other rows have one cell: \
             pass --delimiter none if it is a number with a decimal comma or grouped digits",
            text()
        );
    }
    if row.filled_width() > width || layout.delimiter == Delimiter::Blanks {
        bail!(
            "line {line} has {cells} cell(s) where the others have {width}: {}",
            text()
        );
    }
    if cells < width && !std::mem::replace(seen_short_row, true) {
        layout.notices.push(format!(
            "line {line} has {cells} of {width} cells; cells that a row lacks count as missing"
        ));
    }
    Ok(())
}

#[inline]
fn append(row: &Row, column: usize, layout: &mut Layout, out: &mut Vec<Decimal>) -> Result<()> {
    let text = row.cell(column);
    let is_whole = || !text.iter().any(|byte| matches!(byte, b'.' | b','));
    let mark = layout.marks[column].or_else(|| is_whole().then_some(Mark::Point));
    if mark == Some(Mark::Point)
        && let Ok(value) = Decimal::from_ascii(text)
    {
        out.push(value);
        return Ok(());
    }
    let value = match mark {
        Some(mark) => cell::parse(text, mark).map_err(|error| explain(text, error)),
        None => parse_first_fraction(text, column, layout),
    };
    let place = || layout.columns[column].describe(column);
    out.push(value.with_context(|| format!("line {}, column {}", row.line, place()))?);
    Ok(())
}

/// Settles the decimal mark of a column whose first rows did not.
#[cold]
fn parse_first_fraction(text: &[u8], column: usize, layout: &mut Layout) -> Result<Decimal> {
    let shown = quoted(&decode(text));
    let evidence = cell::evidence(text);
    let mark = evidence.unwrap_or(Mark::Point);
    let value = cell::parse(text, mark).map_err(|error| explain(text, error))?;
    if evidence.is_none() && text.contains(&b',') {
        bail!(
            "{shown} is ambiguous: pass --decimal-mark comma if it has a fraction, \
             or --decimal-mark point if its comma separates thousands"
        );
    }
    if evidence.is_none() && layout.delimiter == Delimiter::SEMICOLON {
        layout.notices.push(format!(
            "read {shown} as a fraction; if its point separates thousands, pass --decimal-mark comma"
        ));
    }
    layout.marks[column] = Some(mark);
    Ok(value)
}

#[cold]
fn explain(text: &[u8], error: ParseDecimalError) -> anyhow::Error {
    let shown = quoted(&decode(text));
    anyhow::Error::msg(match (error, cell::evidence(text)) {
        (ParseDecimalError::Invalid, None) => format!("{shown} is not a number"),
        (ParseDecimalError::Invalid, Some(Mark::Point)) => {
            format!("{shown} has a decimal point where a decimal comma is expected")
        }
        (ParseDecimalError::Invalid, Some(Mark::Comma)) => {
            format!("{shown} has a decimal comma where a decimal point is expected")
        }
        _ => format!("{shown} has {error}"),
    })
}
