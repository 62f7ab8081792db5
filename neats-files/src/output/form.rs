//! Values as text or as fixed-width binary.

use std::io::Write;

use anyhow::{Result, anyhow, bail};
use neats_core::internals::{Chunk, Scalar};
use neats_core::{ValueType, with_type, with_variant};

/// How each value is written.
#[derive(Clone, Copy)]
pub enum Form {
    /// One a line.
    Text,
    /// Little-endian.
    Raw(ValueType),
    /// Little-endian `i64`, after moving the point this many digits to the right.
    Scaled(u32),
}

impl Form {
    /// Encodes `values`, the first of which has the index `start`.
    pub fn encode(self, start: usize, values: &[Scalar]) -> Result<Vec<u8>> {
        match self {
            Self::Text => {
                let mut text = Vec::with_capacity(8 * values.len());
                for &value in values {
                    writeln!(text, "{value}")?;
                }
                Ok(text)
            }
            Self::Raw(value_type) => with_variant!(
                primitives, Chunk, convert_to(value_type, start, values, &value_type.to_string())?,
                values => Ok(Vec::from_iter(values.into_iter().map(|value| value.to_le_bytes())).into_flattened()),
                Chunk::Decimal(_) => bail!("decimals have no raw form"),
            ),
            Self::Scaled(digits) => {
                let target = format!("an i64 with {digits} fractional digits");
                let bytes = |value: Scalar| value.to_scaled(digits).map(i64::to_le_bytes);
                convert(start, values.iter().copied(), &target, bytes).map(Vec::into_flattened)
            }
        }
    }
}

/// Converts every value, or names the first that `target` cannot hold.
pub fn convert<U>(
    start: usize,
    values: impl ExactSizeIterator<Item = Scalar>,
    target: &str,
    convert: impl Fn(Scalar) -> Option<U>,
) -> Result<Vec<U>> {
    let mut converted = Vec::with_capacity(values.len());
    for value in values {
        let Some(value) = convert(value) else {
            return Err(misfit(start + converted.len(), value, target));
        };
        converted.push(value);
    }
    Ok(converted)
}

#[cold]
fn misfit(index: usize, value: Scalar, target: &str) -> anyhow::Error {
    anyhow!(
        "the value at index {index} is {value}, which {target} cannot hold; \
         text output (.txt or .csv) holds every number"
    )
}

/// [`convert`] to a type of value.
pub fn convert_to(
    value_type: ValueType,
    start: usize,
    values: &[Scalar],
    target: &str,
) -> Result<Chunk> {
    let values = values.iter().copied();
    with_type!(
        integers, value_type, T => convert(start, values, target, whole::<T>).map(Chunk::from),
        ValueType::F32 => convert(start, values, target, Scalar::to_f32).map(Chunk::from),
        ValueType::F64 => convert(start, values, target, Scalar::to_f64).map(Chunk::from),
        _ => Ok(Chunk::Decimal(values.map(Scalar::to_decimal).collect())),
    )
}

#[inline]
fn whole<I: TryFrom<i128>>(value: Scalar) -> Option<I> {
    value.to_scaled(0)
}
