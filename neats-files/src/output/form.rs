//! Values as text or as fixed-width binary.

use std::io::Write;

use anyhow::{Result, anyhow};
use neats_core::ValueType;

use super::scalar::Scalar;

/// How each value is written.
#[derive(Clone, Copy)]
pub enum Form {
    /// One a line.
    Text,
    /// Little-endian.
    Raw(BinaryType),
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
            Self::Raw(binary_type) => binary_type.encode(start, values),
            Self::Scaled(digits) => {
                let target = format!("an i64 with {digits} fractional digits");
                let bytes = |value: Scalar| value.to_scaled(digits).map(i64::to_le_bytes);
                convert(start, values, &target, bytes).map(Vec::into_flattened)
            }
        }
    }
}

/// Converts every value, or names the first that `target` cannot hold.
pub fn convert<U>(
    start: usize,
    values: &[Scalar],
    target: &str,
    convert: impl Fn(Scalar) -> Option<U>,
) -> Result<Vec<U>> {
    let mut converted = Vec::with_capacity(values.len());
    for &value in values {
        let Some(value) = convert(value) else {
            let index = start + converted.len();
            return Err(anyhow!(
                "the value at index {index} is {value}, which {target} cannot hold; \
                 text output (.txt or .csv) holds every number"
            ));
        };
        converted.push(value);
    }
    Ok(converted)
}

macro_rules! binary_types {
    ($($variant:ident $type:ident $dtype:literal $convert:expr,)*) => {
        /// The type of a binary file's values.
        #[derive(Clone, Copy)]
        pub enum BinaryType {
            $($variant,)*
        }

        impl BinaryType {
            /// The type with the same bits as a file's values; none for decimals.
            pub fn of(value_type: ValueType) -> Option<Self> {
                match value_type {
                    $(ValueType::$variant => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $(stringify!($type) => Some(Self::$variant),)*
                    _ => None,
                }
            }

            /// NumPy's name for it.
            pub fn dtype(self) -> &'static str {
                match self {
                    $(Self::$variant => $dtype,)*
                }
            }

            fn encode(self, start: usize, values: &[Scalar]) -> Result<Vec<u8>> {
                match self {
                    $(Self::$variant => {
                        let bytes = |value| $convert(value).map($type::to_le_bytes);
                        convert(start, values, stringify!($type), bytes).map(Vec::into_flattened)
                    })*
                }
            }
        }
    };
}

#[inline]
fn whole<I: TryFrom<i128>>(value: Scalar) -> Option<I> {
    value.to_scaled(0)
}

binary_types! {
    I8 i8 "|i1" whole,
    I16 i16 "<i2" whole,
    I32 i32 "<i4" whole,
    I64 i64 "<i8" whole,
    U8 u8 "|u1" whole,
    U16 u16 "<u2" whole,
    U32 u32 "<u4" whole,
    U64 u64 "<u8" whole,
    F32 f32 "<f4" Scalar::to_f32,
    F64 f64 "<f8" Scalar::to_f64,
}
