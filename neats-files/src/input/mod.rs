//! Readers for the files that people bring.
//!
//! Every format is streamed, in bounded memory, as chunks of each chosen column:
//!
//! ```text
//! let mut reader = Input::open(path, &options)?.read_one(column)?;
//! match reader.value_type() {
//!     ValueType::F64 => while let Some(values) = reader.next::<f64>()? { ... },
//!     ...
//! }
//! ```

mod bin;
mod note;
mod npy;
mod open;
mod options;
#[cfg(feature = "parquet")]
mod parquet;
mod raw;
mod source;
#[cfg(test)]
mod tests;
mod text;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};
use neats_core::{Value, ValueType};

#[doc(inline)]
pub use crate::note;
pub use bin::bin_header_bytes;
pub use open::stem;
pub use options::{InputFormat, ReadOptions};
pub use source::Chunk;
pub use text::{Delimiter, Mark};

use open::{Opened, Progress};
use source::{Role, Source, quoted};

use crate::usage::Usage;

/// The most values of one column in a chunk.
const CHUNK_ROWS: usize = 1 << 14;
/// The most values of all columns together in a chunk.
const CHUNK_CELLS: usize = 1 << 20;
/// The most columns that a message lists.
const LISTED_COLUMNS: usize = 30;

/// An open file whose columns are yet to be chosen.
pub struct Input {
    /// The file's name in messages.
    pub label: String,
    source: Box<dyn Source>,
    progress: Progress,
}

impl Input {
    /// Opens a file, or standard input for `-`, and finds its format and columns.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let label = match open::is_standard_input(path) {
            true => "standard input".to_owned(),
            false => path.display().to_string(),
        };
        Self::new(label, open::open(path, options))
    }

    /// Opens a stream, as standard input is opened. `label` names it in messages.
    pub fn from_stream(
        label: &str,
        stream: impl Read + Send + 'static,
        options: &ReadOptions,
    ) -> Result<Self> {
        Self::new(
            label.to_owned(),
            open::open_stream(Box::new(stream), None, Path::new(""), options),
        )
    }

    fn new(label: String, opened: Result<Opened>) -> Result<Self> {
        let Opened { source, progress } = opened.context(label.clone())?;
        let mut input = Self {
            label,
            source,
            progress,
        };
        input.report_notices();
        Ok(input)
    }

    /// The column that a name, or else a position counted from 1, stands for.
    pub fn find(&self, wanted: &str) -> Result<Option<usize>> {
        let columns = self.source.columns();
        let wanted = wanted.trim();
        let tests: [&dyn Fn(&String) -> bool; 2] = [&|name| name == wanted, &|name| {
            name.to_lowercase() == wanted.to_lowercase()
        }];
        for test in tests {
            let named = (0..columns.len()).filter(|&i| columns[i].names.iter().any(test));
            match named.collect::<Vec<_>>()[..] {
                [] => {}
                [index] => return Ok(Some(index)),
                ref several => bail!(Usage(format!(
                    "{}: several columns have that name, so give --column a number: {}",
                    self.label,
                    self.list(several)
                ))),
            }
        }
        let index = wanted.parse::<usize>().ok().and_then(|n| n.checked_sub(1));
        Ok(index.filter(|&index| index < columns.len()))
    }

    /// The error for a column that [`Input::find`] does not find.
    pub fn no_such_column(&self, wanted: &str) -> anyhow::Error {
        let all: Vec<usize> = (0..self.source.columns().len()).collect();
        let (label, wanted, all) = (&self.label, quoted(wanted), self.list(&all));
        Usage(format!(
            "{label}: there is no column {wanted}; the columns are {all}"
        ))
        .into()
    }

    /// The columns to read when none is chosen. There is at least one.
    pub fn numeric_columns(&self) -> Result<Vec<usize>> {
        let with_role = |role| -> Vec<usize> {
            let columns = self.source.columns().iter().enumerate();
            columns
                .filter(|(_, c)| c.role == role)
                .map(|(i, _)| i)
                .collect()
        };
        let (numeric, unseen) = (with_role(Role::Numeric), with_role(Role::Unseen));
        let other = with_role(Role::Other);
        if !numeric.is_empty() {
            // A separator at the end of each row makes a column with neither name nor values.
            let is_named = |&index: &usize| !self.source.columns()[index].names.is_empty();
            let left_out = [other, unseen.into_iter().filter(is_named).collect()].concat();
            if !left_out.is_empty() {
                let (label, left_out) = (&self.label, self.list(&left_out));
                note!("{label}: columns not taken for numeric: {left_out}");
            }
            return Ok(numeric);
        }
        match (&unseen[..], &other[..]) {
            // Reading the only column says best what is wrong with it.
            ([], &[only]) => Ok(vec![only]),
            ([], _) => bail!(
                "{}: none of its columns is numeric: {}",
                self.label,
                self.list(&other)
            ),
            _ => Ok(unseen),
        }
    }

    /// Reads the given column, or else the only numeric one.
    pub fn read_one(self, column: Option<&str>) -> Result<Reader> {
        let chosen = match column {
            Some(wanted) => vec![
                self.find(wanted)?
                    .ok_or_else(|| self.no_such_column(wanted))?,
            ],
            None => self.numeric_columns()?,
        };
        if chosen.len() > 1 {
            let (label, columns) = (&self.label, self.list(&chosen));
            bail!(Usage(format!(
                "{label}: choose one of its numeric columns with --column: {columns}"
            )));
        }
        self.read(chosen)
    }

    /// Reads one or more distinct columns side by side.
    pub fn read(self, chosen: Vec<usize>) -> Result<Reader> {
        let empty_chunk = |&index: &usize| {
            let chunk = self.source.columns()[index].empty_chunk.clone();
            let (label, column) = (&self.label, || self.list(&[index]));
            chunk.with_context(|| format!("{label}: column {} does not hold numbers", column()))
        };
        Ok(Reader {
            chunks: chosen.iter().map(empty_chunk).collect::<Result<_>>()?,
            chosen,
            input: self,
        })
    }

    /// A column's name, or else its position.
    pub fn column_name(&self, index: usize) -> String {
        let name = self.source.columns()[index].names.first().cloned();
        name.unwrap_or_else(|| (index + 1).to_string())
    }

    fn list(&self, indices: &[usize]) -> String {
        let describe = |&index: &usize| self.source.columns()[index].describe(index);
        let mut listed: Vec<String> = indices.iter().take(LISTED_COLUMNS).map(describe).collect();
        if indices.len() > LISTED_COLUMNS {
            listed.push(format!("and {} more", indices.len() - LISTED_COLUMNS));
        }
        listed.join(", ")
    }

    fn report_notices(&mut self) {
        for notice in self.source.take_notices() {
            note!("{}: {notice}", self.label);
        }
    }
}

/// Streams the chosen columns. A missing value keeps its position, as a NaN.
pub struct Reader {
    input: Input,
    chosen: Vec<usize>,
    chunks: Vec<Chunk>,
}

impl Reader {
    /// The type of the first chosen column.
    pub fn value_type(&self) -> ValueType {
        self.chunks[0].value_type()
    }

    /// The next values of the first chosen column. `T` must be its [`Reader::value_type`].
    pub fn next<T: Value>(&mut self) -> Result<Option<&[T]>> {
        let Some(chunks) = self.next_chunks()? else {
            return Ok(None);
        };
        let values = chunks[0].values();
        values
            .with_context(|| format!("the column is not {}", T::TYPE))
            .map(Some)
    }

    /// The next values of each chosen column. Their numbers may differ.
    pub fn next_chunks(&mut self) -> Result<Option<&[Chunk]>> {
        self.chunks.iter_mut().for_each(Chunk::clear);
        let rows = (CHUNK_CELLS / self.chosen.len()).clamp(1, CHUNK_ROWS);
        let more = self.input.source.read(&self.chosen, rows, &mut self.chunks);
        self.input.report_notices();
        let more = more.with_context(|| self.input.label.clone())?;
        Ok(more.then_some(&self.chunks))
    }

    /// The bytes of the file read so far, and its size if that is known.
    pub fn progress(&self) -> (u64, Option<u64>) {
        let Progress { read, size } = &self.input.progress;
        let share = self.input.source.share_read().zip(*size);
        let estimate = share.map(|(share, size)| (share * size as f64) as u64);
        (estimate.unwrap_or_else(|| read.get()), *size)
    }
}
