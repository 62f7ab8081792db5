//! Integers of every width are stored as `i64`.

use super::coded::Coded;
use super::mapping::{Coding, Mapping, Words};
use super::page::write_integers;
use crate::decimal::Decimal;
use crate::layout::StreamWriter;
use crate::layout::stream::Encoded;

fn write_signed(values: &[i64], tolerance: u64, writer: &mut StreamWriter) -> Encoded {
    write_integers(writer, Coding::Integer, tolerance, values)
}

fn write_unsigned(values: &[u64], tolerance: u64, writer: &mut StreamWriter) -> Encoded {
    let signed: &[i64] = bytemuck::cast_slice(values);
    if signed.iter().all(|&value| value >= 0) {
        return write_signed(signed, tolerance, writer);
    }
    let shifted: Vec<_> = signed.iter().map(|value| value ^ i64::MIN).collect();
    write_integers(writer, Coding::Unsigned, tolerance, &shifted)
}

fn write_narrow<T: Copy + Into<i64>>(
    values: &[T],
    tolerance: u64,
    writer: &mut StreamWriter,
) -> Encoded {
    let wide: Vec<_> = values.iter().map(|&value| value.into()).collect();
    write_signed(&wide, tolerance, writer)
}

/// The two ways to write a page, from a function that takes a tolerance.
macro_rules! written_by {
    ($write:ident) => {
        fn write_exact(values: &[Self], writer: &mut StreamWriter) -> Encoded {
            $write(values, 0, writer)
        }

        fn write_lossy(
            values: &[Self],
            bound: Decimal,
            writer: &mut StreamWriter,
        ) -> Option<Encoded> {
            let tolerance = bound.to_scaled_floor(0);
            (tolerance > 0).then(|| $write(values, tolerance, writer))
        }
    };
}

impl Coded for i64 {
    written_by!(write_signed);

    #[inline(always)]
    fn from_words(_: Mapping, [word, ..]: Words) -> Self {
        word
    }

    #[inline(always)]
    fn is_decoded_directly(_: Mapping) -> bool {
        true
    }

    #[inline(always)]
    fn as_bits(out: &mut [Self]) -> Option<&mut [i64]> {
        Some(out)
    }
}

impl Coded for u64 {
    written_by!(write_unsigned);

    #[inline(always)]
    fn from_words(mapping: Mapping, [word, ..]: Words) -> Self {
        match mapping.coding {
            Coding::Unsigned => (word ^ i64::MIN) as Self,
            _ => word.max(0) as Self,
        }
    }
}

macro_rules! narrow_integers {
    ($($integer:ty)*) => {$(
        impl Coded for $integer {
            const IS_NARROW_INTEGER: bool = true;

            written_by!(write_narrow);

            /// A lossy value may lie outside the type; its limit is nearer to the original.
            #[inline(always)]
            fn from_words(_: Mapping, [word, ..]: Words) -> Self {
                word.clamp(Self::MIN.into(), Self::MAX.into()) as Self
            }
        }
    )*};
}

narrow_integers!(i8 i16 i32 u8 u16 u32);
