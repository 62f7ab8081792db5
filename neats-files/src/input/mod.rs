//! Readers for the files that people bring.
//!
//! Every format is streamed, in bounded memory, as chunks of each chosen column:
//!
//! ```text
//! let mut reader = Input::open(path, &options)?.read_one(column)?;
//! match reader.value_type() {
//!     ValueType::F64 => while let Some(values) = reader.next_values::<f64>()? { ... },
//!     ...
//! }
//! ```

mod bin;
mod cell;
mod choice;
mod encoding;
mod flac;
mod json;
mod note;
mod npy;
mod open;
mod options;
mod panics;
#[cfg(feature = "parquet")]
mod parquet;
mod raw;
mod reader;
mod signature;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod wav;
mod window;

#[doc(inline)]
pub use crate::note;
pub use bin::bin_header_bytes;
pub use choice::Input;
pub use open::stem;
pub use options::{BlankLines, DateOrder, Delimiter, InputFormat, Mark, ReadOptions};
pub use reader::Reader;
pub use source::Chunk;
