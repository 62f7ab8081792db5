//! The types that a file can hold.

use std::fmt;

/// Calls a macro with each type's code in a file, its variant, its Rust type and its name.
macro_rules! for_value_types {
    ($apply:ident) => {
        $apply! {
            0 I64 i64 "i64",
            1 I32 i32 "i32",
            2 I16 i16 "i16",
            3 I8 i8 "i8",
            4 U64 u64 "u64",
            5 U32 u32 "u32",
            6 U16 u16 "u16",
            7 U8 u8 "u8",
            8 F64 f64 "f64",
            9 F32 f32 "f32",
            10 Decimal Decimal "decimal",
        }
    };
}
pub(crate) use for_value_types;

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
