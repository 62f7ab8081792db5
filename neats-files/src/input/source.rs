//! What every format's reader provides.

use std::fmt;
use std::io::Read;

use anyhow::Result;
use neats_core::ValueType;

use super::cell::Parser;
use super::role::Role;
use crate::cells::Cells;
use crate::text::quoted;

/// The most columns that a file may have.
pub const MAX_COLUMNS: usize = 1 << 16;

pub type Bytes = Box<dyn Read + Send>;

pub trait Source: Send {
    fn columns(&self) -> &[InputColumn];

    /// Appends up to `rows` values of each chosen column to its cells, or returns `false` at the
    /// end. An error is a fault of the whole file; one column's goes into the batch.
    fn read(&mut self, batch: &mut Batch, rows: usize) -> Result<bool>;

    /// What the user should know about how the file was read, since the last call.
    fn take_notices(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// For a format that spells its values as text, how to read each column.
    fn parsers(&mut self) -> &mut [Parser] {
        &mut []
    }

    /// The file, if it is Parquet. A table takes its columns with their types and nulls.
    #[cfg(feature = "parquet")]
    fn parquet(&self) -> Option<&super::Parquet> {
        None
    }

    /// From 0 to 1, for a format that is not read from front to back.
    fn share_read(&self) -> Option<f64> {
        None
    }
}

/// The chosen columns, which never change, and what has been read of each. Its lists run in
/// parallel.
pub struct Batch {
    pub chosen: Vec<usize>,
    /// Each starts as its column's [`InputColumn::empty`].
    pub columns: Vec<Cells>,
    /// Why a column cannot be read any further. A source then leaves it alone.
    pub failures: Vec<Option<anyhow::Error>>,
}

impl Batch {
    /// What the `parsers` of a file's `columns` have to say of those that were read to their end.
    pub fn notices(&self, parsers: &[Parser], columns: &[InputColumn]) -> Vec<String> {
        let sound = self
            .chosen
            .iter()
            .zip(&self.failures)
            .filter(|(_, failure)| failure.is_none());
        sound
            .flat_map(|(&index, _)| parsers[index].notices(&columns[index].describe(index)))
            .collect()
    }
}

#[derive(Debug)]
pub struct TooManyColumns;

impl fmt::Display for TooManyColumns {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "it has more columns than the limit of {MAX_COLUMNS}: \
             series run down the columns, so perhaps transpose it"
        )
    }
}

#[derive(Clone, Debug)]
pub struct InputColumn {
    /// None without a header. With several header rows, the most likely name comes first.
    pub names: Vec<String>,
    pub role: Role,
    /// `None` if the column cannot be read as numbers. It has `present` if there may be nulls.
    pub empty: Option<Cells>,
}

impl InputColumn {
    pub fn of_decimals(names: Vec<String>, role: Role) -> Self {
        Self {
            names,
            role,
            empty: Some(Cells::new(ValueType::Decimal)),
        }
    }

    /// Says where a cell of text is that cannot be read.
    #[cold]
    pub fn blame(&self, index: usize, line: u64, error: anyhow::Error) -> anyhow::Error {
        error.context(format!("line {line}, column {}", self.describe(index)))
    }

    pub fn describe(&self, index: usize) -> String {
        match self.names.first() {
            Some(name) => format!("{} ({})", index + 1, quoted(name)),
            None => (index + 1).to_string(),
        }
    }
}
