//! Opens `.neats` files, and writes series out as the files that people use.

mod destination;
mod form;
mod format;
mod interrupt;
#[cfg(feature = "parquet")]
mod parquet;
mod progress;
mod scalar;
mod scan;
mod stored;
mod survey;

pub use destination::Destination;
pub(crate) use format::{OutputFormat, write_lines};
pub(crate) use progress::progress_bar;
pub(crate) use scan::{Scan, with_value_type};
pub(crate) use stored::StoredFile;
