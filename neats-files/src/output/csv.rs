//! Rows as CSV or TSV.

use std::io::Write;

use anyhow::Result;
use neats_core::ColumnType;
use neats_core::internals::Chunk;

use crate::table::{Answers, Calendar, Frame, OutputColumn};
use crate::text::{looks_like_formula, visible};

enum Spelling {
    Number,
    Bool,
    Time(Calendar),
}

pub struct Csv {
    separator: u8,
    spellings: Vec<Spelling>,
}

impl Csv {
    pub fn new(columns: &[OutputColumn], separator: u8) -> Self {
        let spelling = |column: &OutputColumn| match &column.column_type {
            ColumnType::Bool => Spelling::Bool,
            other => Calendar::of(other).map_or(Spelling::Number, Spelling::Time),
        };
        Self {
            separator,
            spellings: columns.iter().map(spelling).collect(),
        }
    }

    pub fn header(&self, columns: &[OutputColumn], is_for_terminal: bool) -> Vec<u8> {
        let cell = |column: &OutputColumn| {
            let mut name = if is_for_terminal {
                visible(&column.name)
            } else {
                column.name.clone()
            };
            if looks_like_formula(&name) {
                name.insert(0, '\'');
            }
            // Readers guess the separator, trim cells and skip comments.
            let is_plain = !name.contains([',', '\t', ';', '|', '"', '\r', '\n'])
                && !name.starts_with('#')
                && name.trim() == name;
            if is_plain && !name.is_empty() {
                name
            } else {
                format!("\"{}\"", name.replace('"', "\"\""))
            }
        };
        let cells = Vec::from_iter(columns.iter().map(cell));
        (cells.join(&char::from(self.separator).to_string()) + "\n").into_bytes()
    }

    /// A null is an empty cell.
    pub fn lines(&self, frame: &Frame) -> Result<Vec<u8>> {
        let mut text = Vec::with_capacity(8 * frame.len * frame.columns.len());
        for row in 0..frame.len {
            for (answers, spelling) in frame.columns.iter().zip(&self.spellings) {
                match answers {
                    Answers::Sums(sums) => write!(text, "{}", sums[row])?,
                    Answers::Cells(cells) => match (&cells.values, spelling) {
                        _ if cells.present.as_ref().is_some_and(|present| !present[row]) => {
                            // A blank line would be no row at all.
                            if frame.columns.len() == 1 {
                                text.extend(b"\"\"");
                            }
                        }
                        (Chunk::I64(times), Spelling::Time(calendar)) => {
                            calendar.write(times[row], &mut text)?
                        }
                        (Chunk::U8(flags), Spelling::Bool) => write!(text, "{}", flags[row] != 0)?,
                        (values, _) => write!(text, "{}", values.at(row))?,
                    },
                }
                text.push(self.separator);
            }
            text.pop();
            text.push(b'\n');
        }
        Ok(text)
    }
}
