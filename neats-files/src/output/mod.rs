//! Writes series and tables out as the files that people use.

mod column_types;
mod csv;
mod destination;
mod form;
mod format;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
mod progress;
mod scan;
mod survey;
mod typed;

pub use column_types::Target;
pub use destination::Destination;
pub(crate) use form::convert_to;
pub(crate) use format::{OutputFormat, write_lines};
pub(crate) use progress::progress_bar;
pub(crate) use scan::Scan;
pub use typed::{TypedField, TypedRows};
