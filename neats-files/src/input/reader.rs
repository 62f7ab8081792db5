//! Streams the chosen columns of a file.

use anyhow::{Context, Result, anyhow};
use neats_core::{Decimal, Value, ValueType};

use super::cell::{TimeManner, numeric_markers};
use super::open::{Opened, Progress};
use super::options::ReadOptions;
use super::source::{Batch, Source};
use crate::cells::Cells;
use crate::note;

/// The most values of one column in a chunk.
const CHUNK_ROWS: usize = 1 << 14;
/// The most values of all columns together in a chunk.
const CHUNK_CELLS: usize = 1 << 20;

/// Streams the chosen columns. A missing value keeps its position, as a NaN.
pub struct Reader {
    label: String,
    source: Box<dyn Source>,
    progress: Progress,
    batch: Batch,
    /// The numbers of `--missing`.
    markers: Vec<Decimal>,
    /// For each column that may have nulls or markers, its cells before any is read.
    with_gaps: Vec<Option<Cells>>,
    /// For each column, how many values were read before the first that is not missing.
    leading_missing: Vec<Option<u64>>,
    spares_columns: bool,
    is_finished: bool,
    notices: Vec<String>,
}

impl Reader {
    pub(super) fn new(
        label: String,
        opened: Opened,
        chosen: Vec<usize>,
        options: &ReadOptions,
        notices: Vec<String>,
    ) -> Self {
        let start = |&index: &usize| {
            let column = &opened.source.columns()[index];
            let failure = || anyhow!("column {} does not hold numbers", column.describe(index));
            match column.empty.clone() {
                Some(cells) => (cells, None),
                None => (Cells::new(ValueType::Decimal), Some(failure())),
            }
        };
        let (columns, failures): (Vec<_>, _) = chosen.iter().map(start).unzip();
        let markers = numeric_markers(options);
        let with_gaps =
            |cells: &Cells| (cells.present.is_some() || !markers.is_empty()).then(|| cells.clone());
        let mut reader = Self {
            label,
            source: opened.source,
            progress: opened.progress,
            with_gaps: columns.iter().map(with_gaps).collect(),
            markers,
            leading_missing: vec![Some(0); chosen.len()],
            batch: Batch {
                chosen,
                columns,
                failures,
            },
            spares_columns: false,
            is_finished: false,
            notices,
        };
        reader.fill_gaps();
        reader
    }

    /// Lets a column that cannot be read cost only itself. Its values then stop, and
    /// [`Reader::take_failure`] says why.
    pub fn sparing_columns(self) -> Self {
        Self {
            spares_columns: true,
            ..self
        }
    }

    /// Why the column at this place among the chosen ones could not be read. Ask at the end.
    pub fn take_failure(&mut self, place: usize) -> Option<anyhow::Error> {
        let failure = self.batch.failures[place].take()?;
        Some(failure.context(self.label.clone()))
    }

    /// Whether it could not, while reading goes on.
    pub(crate) fn has_failed(&self, place: usize) -> bool {
        self.batch.failures[place].is_some()
    }

    /// How the times of the column at this place were written, if its parser watches that.
    pub(crate) fn manner(&mut self, place: usize) -> Option<TimeManner> {
        self.source.parsers().get(self.batch.chosen[place])?.manner
    }

    /// The type of the first chosen column.
    pub fn value_type(&self) -> ValueType {
        self.batch()[0].values.value_type()
    }

    /// The next values of the first chosen column. `T` must be its [`Reader::value_type`].
    pub fn next_values<T: Value>(&mut self) -> Result<Option<&[T]>> {
        let Some(batch) = self.next_batch()? else {
            return Ok(None);
        };
        let values = batch[0].values.values();
        values
            .with_context(|| format!("the column is not {}", T::TYPE))
            .map(Some)
    }

    /// The next values of each chosen column. Their numbers may differ.
    pub fn next_batch(&mut self) -> Result<Option<&[Cells]>> {
        if self.is_finished {
            return Ok(None);
        }
        for (cells, empty) in self.batch.columns.iter_mut().zip(&self.with_gaps) {
            match empty {
                Some(empty) => *cells = empty.clone(),
                None => cells.clear(),
            }
        }
        let rows = (CHUNK_CELLS / self.batch.chosen.len()).clamp(1, CHUNK_ROWS);
        let more = match self.batch.failures.iter().any(Option::is_none) {
            true => self.source.read(&mut self.batch, rows),
            false => Ok(false),
        };
        self.fill_gaps();
        for notice in self.source.take_notices() {
            self.report(notice);
        }
        self.is_finished = true;
        if !self.spares_columns
            && let Some(failure) =
                (0..self.batch.chosen.len()).find_map(|place| self.take_failure(place))
        {
            return Err(failure);
        }
        if !more.with_context(|| self.label.clone())? {
            self.report_columns_without_values();
            return Ok(None);
        }
        self.is_finished = false;
        self.count_leading_missing();
        Ok(Some(self.batch()))
    }

    /// The bytes of the file read so far, and its size if that is known.
    pub fn progress(&self) -> (u64, Option<u64>) {
        let Progress { read, size } = &self.progress;
        let share = self.source.share_read().zip(*size);
        let estimate = share.map(|(share, size)| (share * size as f64) as u64);
        (estimate.unwrap_or_else(|| read.get()), *size)
    }

    /// What was skipped or assumed so far. Each has also been written to standard error.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// What [`Reader::next_batch`] gave last. Before that they are empty, but have their types.
    pub(crate) fn batch(&self) -> &[Cells] {
        &self.batch.columns
    }

    fn fill_gaps(&mut self) {
        for (cells, empty) in self.batch.columns.iter_mut().zip(&self.with_gaps) {
            if empty.is_some() {
                *cells = cells.with_nans(&self.markers).into();
            }
        }
    }

    fn count_leading_missing(&mut self) {
        for (count, cells) in self.leading_missing.iter_mut().zip(&self.batch.columns) {
            let add = |count: u64, value: Decimal| value.is_nan().then_some(count + 1);
            *count = count.and_then(|count| cells.values.decimals().try_fold(count, add));
        }
    }

    fn report_columns_without_values(&mut self) {
        // Whoever spares columns reports on each.
        for place in (0..self.batch.chosen.len())
            .filter(|_| !self.spares_columns)
            .collect::<Vec<_>>()
        {
            if let Some(count @ 1..) = self.leading_missing[place] {
                let index = self.batch.chosen[place];
                let column = self.source.columns()[index].describe(index);
                self.report(format!(
                    "column {column}: all {count} of its values are missing or NaN"
                ));
            }
        }
    }

    fn report(&mut self, notice: String) {
        note!("{}: {notice}", self.label);
        self.notices.push(notice);
    }
}
