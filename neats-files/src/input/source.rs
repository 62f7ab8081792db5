//! What every format's reader provides.

use std::any::Any;
use std::io::Read;

use anyhow::Result;
use neats_core::{Decimal, Value, ValueType};

/// The most columns that a file may have.
pub const MAX_COLUMNS: usize = 1 << 16;
/// The most characters of a file's text that a message repeats.
const QUOTED_CHARS: usize = 60;

pub type Bytes = Box<dyn Read + Send>;

pub trait Source: Send {
    fn columns(&self) -> &[Column];

    /// Appends up to `rows` values of each chosen column to its chunk, or returns `false` at the
    /// end. The chunks start as the columns' [`Column::empty_chunk`], and the choice never changes.
    fn read(&mut self, chosen: &[usize], rows: usize, chunks: &mut [Chunk]) -> Result<bool>;

    /// What the user should know about how the file was read, since the last call.
    fn take_notices(&mut self) -> Vec<String> {
        Vec::new()
    }

    /// From 0 to 1, for a format that is not read from front to back.
    fn share_read(&self) -> Option<f64> {
        None
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    /// None without a header. With several header rows, the most likely name comes first.
    pub names: Vec<String>,
    pub role: Role,
    /// `None` if the column cannot be read as numbers.
    pub empty_chunk: Option<Chunk>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Numeric,
    /// Only missing values so far.
    Unseen,
    /// Read only if it is asked for.
    Other,
}

impl Column {
    pub fn describe(&self, index: usize) -> String {
        match self.names.first() {
            Some(name) => format!("{} ({})", index + 1, quoted(name)),
            None => (index + 1).to_string(),
        }
    }
}

/// A file's text in a message: short, and with nothing that a terminal would obey.
pub fn quoted(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars().take(QUOTED_CHARS) {
        match character.is_control() {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    let cut = text.chars().nth(QUOTED_CHARS).is_some();
    format!("`{shown}{}`", if cut { "..." } else { "" })
}

macro_rules! chunks {
    ($($variant:ident $type:ident),*) => {
        /// Consecutive values of one column.
        #[derive(Clone, Debug, PartialEq)]
        pub enum Chunk {
            $(#[doc = concat!("Values of type `", stringify!($type), "`.")] $variant(Vec<$type>),)*
        }

        impl Chunk {
            /// The type of the values.
            pub fn value_type(&self) -> ValueType {
                match self {
                    $(Self::$variant(_) => ValueType::$variant,)*
                }
            }

            /// The values, if they are of type `T`.
            pub fn values<T: Value>(&self) -> Option<&[T]> {
                let values: &dyn Any = match self {
                    $(Self::$variant(values) => values,)*
                };
                values.downcast_ref::<Vec<T>>().map(Vec::as_slice)
            }

            /// The values as decimals; for a float, the shortest one that rounds back to it.
            pub fn decimals(&self) -> Box<dyn Iterator<Item = Decimal> + '_> {
                match self {
                    $(Self::$variant(values) => Box::new(values.iter().map(|&v| v.into())),)*
                }
            }

            pub(crate) fn clear(&mut self) {
                match self {
                    $(Self::$variant(values) => values.clear(),)*
                }
            }
        }
    };
}

chunks!(I8 i8, I16 i16, I32 i32, I64 i64, U8 u8, U16 u16, U32 u32, U64 u64, F32 f32, F64 f64, Decimal Decimal);
