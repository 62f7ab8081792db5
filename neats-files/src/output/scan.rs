//! Passes over a stored series or column of any type, on all cores and in bounded memory.

use std::ops::Range;

use anyhow::Result;
use indicatif::ProgressBar;
use neats_core::{Decimal, Field, Table, ValueType};
use rayon::prelude::*;

use super::scalar::Scalar;
use crate::stored::StoredFile;
use crate::value_types::with_value_type;

/// Values that one thread decodes and converts at a time.
const CHUNK_VALUES: usize = 1 << 14;
/// Chunks converted side by side. With the batch being written, this bounds memory.
const BATCH_CHUNKS: usize = 32;

/// Hides the value type, so that each output format is compiled once and not for every type.
type Decode<'a> = Box<dyn Fn(Range<usize>) -> Result<Vec<Scalar>> + Sync + 'a>;

/// A series to pass over.
pub struct Scan<'a> {
    pub len: usize,
    pub value_type: ValueType,
    decode: Decode<'a>,
    file: &'a StoredFile,
    progress: ProgressBar,
}

impl<'a> Scan<'a> {
    /// `progress` follows the index that a pass has reached. A null is passed as a decimal's NaN.
    pub fn new(
        file: &'a StoredFile,
        table: &Table<'a>,
        field: &Field,
        progress: ProgressBar,
    ) -> Result<Self> {
        let mut value_type = field.column_type.value_type();
        let decode: Decode<'a> = with_value_type!(value_type, T => {
            let column = table.column::<T>(&field.name)?;
            if column.null_count() == 0 || matches!(value_type, ValueType::F32 | ValueType::F64) {
                Box::new(move |range| Ok(column.values().range(range)?.into_iter().map(Scalar::from).collect()))
            } else {
                value_type = ValueType::Decimal;
                Box::new(move |range| {
                    let mut values = vec![T::default(); range.len()];
                    let mut present = vec![false; range.len()];
                    column.decode_range(range.start, &mut values, &mut present)?;
                    let scalar = |(value, is_present): (T, bool)| if is_present { value.into() } else { Decimal::NAN.into() };
                    Ok(values.into_iter().zip(present).map(scalar).collect())
                })
            }
        });
        Ok(Self {
            len: table.len(),
            value_type,
            decode,
            file,
            progress,
        })
    }

    /// Converts the chunks of `range` side by side, and gives the results to `consume` in order.
    /// `convert` also gets the index of its chunk's first value.
    pub fn pass<R: Send>(
        &self,
        range: Range<usize>,
        convert: &(dyn Fn(usize, &[Scalar]) -> Result<R> + Sync),
        mut consume: impl FnMut(R) -> Result<()>,
    ) -> Result<()> {
        let end = range.end;
        let convert = |start| convert(start, &(self.decode)(start..end.min(start + CHUNK_VALUES))?);
        if range.len() <= CHUNK_VALUES {
            return consume(convert(range.start)?);
        }
        self.file.expect_pass();
        let mut starts = range.step_by(CHUNK_VALUES);
        let mut ready = Vec::new();
        loop {
            let batch: Vec<_> = starts.by_ref().take(BATCH_CHUNKS).collect();
            ready = overlap(&batch, &convert, ready, &mut consume)?;
            let Some(&start) = batch.first() else {
                return Ok(());
            };
            self.progress.set_position(start as u64);
            self.file.release();
        }
    }
}

/// Converts the chunks at `starts` on other threads while this one consumes those that are `ready`.
fn overlap<R: Send>(
    starts: &[usize],
    convert: &(dyn Fn(usize) -> Result<R> + Sync),
    ready: Vec<Result<R>>,
    consume: &mut dyn FnMut(R) -> Result<()>,
) -> Result<Vec<Result<R>>> {
    let mut converted = Vec::new();
    rayon::in_place_scope(|scope| {
        let chunks = starts.par_iter().map(|&start| convert(start));
        scope.spawn(|_| chunks.collect_into_vec(&mut converted));
        ready.into_iter().try_for_each(|chunk| consume(chunk?))
    })?;
    Ok(converted)
}
