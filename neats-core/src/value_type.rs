//! The types that a file can hold.

use std::fmt;

use crate::decimal::Decimal;

/// Calls a macro with each type's code in a file, its variant, its Rust type and its name.
///
/// The set is `integers`, `primitives`, which adds the floats, or `all`. What is in brackets comes
/// before the list.
#[doc(hidden)]
#[macro_export]
macro_rules! for_value_types {
    ($apply:ident) => {
        $crate::for_value_types! { all, $apply, [] }
    };
    (integers, $($apply:ident)::+, [$($before:tt)*] $($more:tt)*) => {
        $($apply)::+! {
            $($before)*
            0 I64 i64 "i64",
            1 I32 i32 "i32",
            2 I16 i16 "i16",
            3 I8 i8 "i8",
            4 U64 u64 "u64",
            5 U32 u32 "u32",
            6 U16 u16 "u16",
            7 U8 u8 "u8",
            $($more)*
        }
    };
    (primitives, $($apply:ident)::+, $before:tt $($more:tt)*) => {
        $crate::for_value_types! {
            integers, $($apply)::+, $before
            8 F64 f64 "f64",
            9 F32 f32 "f32",
            $($more)*
        }
    };
    (all, $($apply:ident)::+, $before:tt) => {
        $crate::for_value_types! {
            primitives, $($apply)::+, $before
            10 Decimal Decimal "decimal",
        }
    };
}
pub(crate) use for_value_types;

/// `with_type!(set, value_type, T => body, other arms)` runs `body` with `T` as the Rust type that a
/// `ValueType` of the set names.
#[doc(hidden)]
#[macro_export]
macro_rules! with_type {
    ($set:ident, $value_type:expr, $T:ident => $body:expr $(, $($others:tt)*)?) => {
        $crate::for_value_types! { $set, $crate::with_type, [@($value_type, $T, $body, $($($others)*)?)] }
    };
    (@($value_type:expr, $T:ident, $body:expr, $($others:tt)*) $($code:literal $variant:ident $type:ident $name:literal,)*) => {
        match $value_type {
            $($crate::ValueType::$variant => {
                type $T = $type;
                $body
            })*
            $($others)*
        }
    };
}

/// `with_variant!(set, Enum, value, inner => body, other arms)` runs `body` on what a variant of the
/// set holds, for an enum that has one for each value type.
#[doc(hidden)]
#[macro_export]
macro_rules! with_variant {
    ($set:ident, $enum:ident, $value:expr, $inner:pat => $body:expr $(, $($others:tt)*)?) => {
        $crate::for_value_types! { $set, $crate::with_variant, [@($enum, $value, $inner, $body, $($($others)*)?)] }
    };
    (@($enum:ident, $value:expr, $inner:pat, $body:expr, $($others:tt)*) $($code:literal $variant:ident $type:ident $name:literal,)*) => {
        match $value {
            $($enum::$variant($inner) => $body,)*
            $($others)*
        }
    };
}

macro_rules! value_type {
    ($($code:literal $variant:ident $type:ident $name:literal,)*) => {
        /// The type of a file's values.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ValueType {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant = $code,)*
        }

        impl ValueType {
            pub(crate) fn from_code(code: u8) -> Option<Self> {
                match code {
                    $($code => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for ValueType {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.pad(match self {
                    $(Self::$variant => $name,)*
                })
            }
        }
    };
}

for_value_types!(value_type);

impl ValueType {
    #[inline(always)]
    pub(crate) fn is_integer(self) -> bool {
        !matches!(self, Self::F32 | Self::F64 | Self::Decimal)
    }
}

/// Every type that a file can hold.
pub fn value_types() -> impl Iterator<Item = ValueType> {
    (0..).map_while(ValueType::from_code)
}

/// The bytes that one value takes in memory.
#[inline]
pub fn value_size(value_type: ValueType) -> usize {
    with_type!(all, value_type, T => size_of::<T>())
}
