//! Questions put to a stored table, and their answers as rows.

mod names;
mod rows;
mod select;
mod span;
mod spares;
mod statistics;
mod times;

pub(crate) use names::{find_each, find_fields};
pub use rows::Rows;
pub(crate) use rows::{Answers, Frame, OutputColumn};
pub use select::select;
pub use span::Span;
pub(crate) use span::for_intervals;
pub use spares::Spares;
pub use statistics::{Statistic, summarise};
pub use times::parse_interval;
pub(crate) use times::{Calendar, parse_instant};
