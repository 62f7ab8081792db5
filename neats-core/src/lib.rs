#![doc = include_str!("../README.md")]
// Some of each layout is only reached through `internals`; the workspace build checks it all.
#![cfg_attr(not(feature = "internals"), allow(dead_code, unused_imports))]

mod aggregate;
mod bits;
mod chunk;
mod column;
mod cursor;
mod decimal;
mod error;
mod field;
mod fit;
mod format;
mod info;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod kernels;
mod layout;
mod malformed;
mod options;
mod partition;
mod scalar;
mod series;
mod table;
mod tally;
mod value_type;
mod values;
mod writer;

pub use aggregate::Aggregate;
pub use decimal::{Decimal, ParseDecimalError};
pub use error::Error;
pub use field::{ColumnType, Field, TimeUnit};
pub use info::{Info, PageInfo};
pub use kernels::Kernel;
pub use layout::Layout;
pub use options::Options;
pub use series::{Iter, Series};
pub use table::{Table, TableColumn, TableWriter};
pub use tally::Sum;
pub use value_type::ValueType;
pub use values::Value;
pub use writer::{Writer, compress};
