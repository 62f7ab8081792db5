//! A column of any type, read into the bytes of NumPy arrays.

use std::ops::Range;

use anyhow::{Result, anyhow, bail};
use bytemuck::Pod;
use neats_core::internals::table::AnyColumn;
use neats_core::internals::{ChunkMut, Scalar, value_size};
use neats_core::{Aggregate, Decimal, Error, Field, Table, ValueType, with_type};
use pyo3::pyclass;

use crate::dtype::shown_as;

/// Values converted at a time, few enough to stay in the nearest cache.
const CONVERTED_VALUES: usize = 1024;

/// What some values come to. Numbers that may have any type are text, which loses no digit.
#[pyclass(frozen, get_all, module = "neats._native")]
pub struct Totals {
    count: usize,
    sum: String,
    mean: Option<f64>,
    min: Option<String>,
    max: Option<String>,
}

impl From<Aggregate<Scalar>> for Totals {
    fn from(total: Aggregate<Scalar>) -> Self {
        Self {
            count: total.count,
            sum: total.sum.to_string(),
            mean: total.mean(),
            min: total.min.map(text),
            max: total.max.map(text),
        }
    }
}

/// Digits from which Python gets the very value.
fn text(value: Scalar) -> String {
    match value {
        Scalar::Single(_) | Scalar::Double(_) => value.nearest_f64().to_string(),
        _ => value.to_string(),
    }
}

/// In each method `out` is the memory of an array, and `present` is set to false for each null.
pub struct Reader {
    pub column: AnyColumn<'static>,
    /// The type of an array's elements, which differs from the column's only for decimals.
    shown: ValueType,
}

impl Reader {
    pub fn open(table: &Table<'static>, field: &Field) -> Result<Self> {
        let shown = match shown_as(table, field)?.value_type() {
            ValueType::Decimal => ValueType::F64,
            plain => plain,
        };
        let column = AnyColumn::open(table, &field.name)?;
        Ok(Self { column, shown })
    }

    pub fn width(&self) -> usize {
        value_size(self.shown)
    }

    /// One element of an array, at the start of eight bytes.
    #[inline]
    pub fn get(&self, row: usize) -> Result<Option<u64>> {
        Ok(self.column.get(row)?.map(|value| match value {
            Scalar::Integer(integer) => self.at_start(integer as u64),
            Scalar::Single(float) => self.at_start(float.to_bits().into()),
            Scalar::Double(float) => float.to_bits(),
            Scalar::Decimal(decimal) => self.bits(decimal),
        }))
    }

    #[inline]
    fn at_start(&self, bits: u64) -> u64 {
        if cfg!(target_endian = "big") {
            bits << (64 - 8 * self.width())
        } else {
            bits
        }
    }

    /// The decimals of a column that is shown as integers are all known to fit. A null gives 0.
    #[inline]
    fn bits(&self, value: Decimal) -> u64 {
        match self.shown {
            ValueType::F64 => value.to_f64().to_bits(),
            _ => Scalar::Decimal(value).to_scaled::<i128>(0).unwrap_or(0) as u64,
        }
    }

    pub fn text(&self, row: usize) -> Result<Option<String>> {
        let is_present = |value: &Scalar| !matches!(value, Scalar::Decimal(held) if held.is_nan());
        Ok(self.column.get(row)?.filter(is_present).map(text))
    }

    pub fn decode(&self, start: usize, out: &mut [u8], present: Option<&mut [bool]>) -> Result<()> {
        self.fill(out, present, &|places, values, present| {
            self.column.decode(start + places.start, values, present)
        })
    }

    pub fn take(&self, rows: &[usize], out: &mut [u8], present: Option<&mut [bool]>) -> Result<()> {
        self.fill(out, present, &|places, values, present| {
            self.column.take(&rows[places], values, present)
        })
    }

    /// Has `read` produce the values of `out`, in pieces if they need converting.
    fn fill(
        &self,
        out: &mut [u8],
        mut present: Option<&mut [bool]>,
        read: &Read<'_>,
    ) -> Result<()> {
        // An empty array's address may have any alignment.
        if out.is_empty() {
            return Ok(());
        }
        if !matches!(self.column, AnyColumn::Decimal(_)) {
            let places = 0..out.len() / self.width();
            let values = with_type!(
                primitives, self.shown, T => elements::<T>(out)?.into(),
                other => bail!("NumPy has no type for {other} values"),
            );
            return Ok(read(places, values, present)?);
        }
        let out = elements::<u64>(out)?;
        let mut values = vec![Decimal::default(); out.len().min(CONVERTED_VALUES)];
        for (number, piece) in out.chunks_mut(CONVERTED_VALUES).enumerate() {
            let start = number * CONVERTED_VALUES;
            let places = start..start + piece.len();
            let present = present.as_mut().map(|present| &mut present[places.clone()]);
            read(places, (&mut values[..piece.len()]).into(), present)?;
            for (slot, &value) in piece.iter_mut().zip(&values) {
                *slot = self.bits(value);
            }
        }
        Ok(())
    }
}

/// Fills some places of an array.
type Read<'a> = dyn Fn(Range<usize>, ChunkMut<'_>, Option<&mut [bool]>) -> Result<(), Error> + 'a;

fn elements<T: Pod>(array: &mut [u8]) -> Result<&mut [T]> {
    bytemuck::try_cast_slice_mut(array).map_err(|cause| anyhow!("an unusable array: {cause}"))
}
