//! Integers of every width are stored as `i64`.

use std::borrow::Cow;

use super::coded::{Coded, convert_all};
use super::mapping::{Coding, Mapping, Words};
use super::page::{pack_integers, write_integers};
use crate::decimal::Decimal;
use crate::layout::StreamWriter;
use crate::layout::stream::Encoded;

fn signed(values: &[i64]) -> (Coding, Cow<'_, [i64]>) {
    (Coding::Integer, values.into())
}

fn unsigned(values: &[u64]) -> (Coding, Cow<'_, [i64]>) {
    let same: &[i64] = bytemuck::cast_slice(values);
    match same.iter().all(|&value| value >= 0) {
        true => signed(same),
        false => (
            Coding::Unsigned,
            same.iter().map(|value| value ^ i64::MIN).collect(),
        ),
    }
}

fn widened<T: Copy + Into<i64>>(values: &[T]) -> (Coding, Cow<'_, [i64]>) {
    (
        Coding::Integer,
        values.iter().map(|&value| value.into()).collect(),
    )
}

/// The ways to write a page, from a function that gives its coding and its integers.
macro_rules! written_as {
    ($stored:ident) => {
        fn write_exact(values: &[Self], writer: &mut StreamWriter) -> Encoded {
            let (coding, integers) = $stored(values);
            write_integers(writer, coding, 0, &integers)
        }

        fn write_lossy(
            values: &[Self],
            bound: Decimal,
            writer: &mut StreamWriter,
        ) -> Option<Encoded> {
            let tolerance = Some(bound.to_scaled_floor(0)).filter(|&tolerance| tolerance > 0)?;
            let (coding, integers) = $stored(values);
            Some(write_integers(writer, coding, tolerance, &integers))
        }

        fn write_packed(values: &[Self]) -> Option<Encoded> {
            let (coding, integers) = $stored(values);
            Some(pack_integers(coding, &integers))
        }
    };
}

impl Coded for i64 {
    written_as!(signed);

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
    written_as!(unsigned);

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

            written_as!(widened);

            /// A lossy value of an earlier release may lie outside the type; its limit is nearer to the original.
            #[inline(always)]
            fn from_words(_: Mapping, [word, ..]: Words) -> Self {
                word.clamp(Self::MIN.into(), Self::MAX.into()) as Self
            }

            #[inline(always)]
            fn from_decoded(mapping: Mapping, decoded: &[i64], out: &mut [Self]) {
                // Plain casts are much quicker, and are right for all but those.
                let mut above_least = 0;
                for (slot, &word) in out.iter_mut().zip(decoded) {
                    *slot = word as Self;
                    above_least |= word.wrapping_sub(Self::MIN.into());
                }
                if above_least >> Self::BITS != 0 {
                    convert_all(decoded, out, |word| Self::from_words(mapping, [word, 0, 0]));
                }
            }
        }
    )*};
}

narrow_integers!(i8 i16 i32 u8 u16 u32);
