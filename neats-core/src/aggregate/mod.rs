//! Aggregates of ranges: from summaries where a column has them, and by decoding elsewhere.

mod result;
mod scanner;
mod summary;
mod summary_writer;

use std::ops::RangeBounds;

pub use self::result::Aggregate;
pub(crate) use self::scanner::{Scanner, Source};
pub(crate) use self::summary::Summaries;
pub(crate) use self::summary_writer::write_summary;
use crate::column::Storage;
use crate::error::Error;
use crate::series::Series;
use crate::values::Value;

impl<T: Value> Series<'_, T> {
    /// Aggregates the values in `range`, all of which it decodes. A column of a
    /// [`Table`](crate::Table) decodes only the range's ends.
    pub fn aggregate(&self, range: impl RangeBounds<usize>) -> Result<Aggregate<T>, Error> {
        let source = Source {
            values: self,
            presence: None,
            summaries: &Summaries::new(Storage::Borrowed(&[]), Vec::new()),
        };
        Scanner::default().aggregate(source, self.resolve(&range)?)
    }
}
