//! The compact layout as a table of one column, which answers aggregates from stored summaries.

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};
use neats_core::{Field, Options, Table, TableColumn, TableWriter, Value, internals};

use crate::{Aggregate, Codec, Domain, Entry, Family, RandomAccess, Reader};

const COLUMN: &str = "value";

pub(super) fn entry() -> Entry {
    let description = "The compact layout in a table of one column, with summaries for aggregates";
    Entry::new("neats-table", Family::Compact, description, |settings| {
        Ok(OneColumn(settings.domain()))
    })
    .with_floats_too()
    .with_implementation("neats-core", env!("CARGO_PKG_VERSION"))
}

struct OneColumn(Domain);

/// A type whose bits the harness sees as 64-bit words.
trait Word: Value + Pod {
    fn convert(found: neats_core::Aggregate<Self>) -> Option<Aggregate>;
}

impl Word for i64 {
    fn convert(found: neats_core::Aggregate<Self>) -> Option<Aggregate> {
        Some(Aggregate::Integers {
            sum: found.sum.to_i128()?,
            min: found.min?,
            max: found.max?,
        })
    }
}

impl Word for f64 {
    fn convert(found: neats_core::Aggregate<Self>) -> Option<Aggregate> {
        Some(Aggregate::Floats {
            sum: found.sum.to_f64(),
            min: found.min.unwrap_or(f64::INFINITY),
            max: found.max.unwrap_or(f64::NEG_INFINITY),
        })
    }
}

fn write<T: Word>(values: &[i64], threads: usize, out: &mut Vec<u8>) -> Result<()> {
    out.clear();
    let fields = [Field::new(COLUMN, T::TYPE)];
    let options = Options::default().threads(threads);
    let mut writer = TableWriter::new(out, fields, None, &options)?;
    writer.write::<T>(COLUMN, cast_slice(values))?;
    writer.finish()?;
    Ok(())
}

fn open<'a, T: Word>(bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
    let table = Table::open(bytes)?;
    let rows = table.len();
    ensure!(rows == len, "the table has {rows} rows, not {len}");
    Ok(Opened(table.column::<T>(COLUMN)?).into_reader(len))
}

impl OneColumn {
    fn write(&self, values: &[i64], threads: usize, out: &mut Vec<u8>) -> Result<()> {
        match self.0 {
            Domain::Integer => write::<i64>(values, threads, out),
            Domain::Float => write::<f64>(values, threads, out),
        }
    }
}

impl Codec for OneColumn {
    fn compress(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.write(values, 1, out)
    }

    fn open<'a>(&self, bytes: &'a [u8], len: usize) -> Result<Box<dyn Reader + 'a>> {
        match self.0 {
            Domain::Integer => open::<i64>(bytes, len),
            Domain::Float => open::<f64>(bytes, len),
        }
    }

    fn block_len(&self) -> Option<usize> {
        Some(internals::PAGE_VALUES)
    }

    fn compress_parallel(&mut self, values: &[i64], out: &mut Vec<u8>) -> Result<()> {
        self.write(values, 0, out)
    }
}

struct Opened<'a, T>(TableColumn<'a, T>);

impl<T: Word> RandomAccess for Opened<'_, T> {
    #[inline(always)]
    fn get(&mut self, index: usize) -> Result<i64> {
        Ok(cast(self.0.values().get(index)?))
    }

    #[inline]
    fn range(&mut self, start: usize, out: &mut [i64]) -> Result<()> {
        Ok(self.0.values().decode_range(start, cast_slice_mut(out))?)
    }

    fn aggregate(&mut self, range: Range<usize>) -> Option<Result<Aggregate>> {
        let answer = || T::convert(self.0.aggregate(range)?).context("the range is empty");
        Some(answer())
    }

    fn heap_bytes(&self) -> usize {
        internals::index_bytes(self.0.values())
    }
}
