//! An answer's rows, a frame at a time.

use anyhow::Result;
use neats_core::{ColumnType, Sum, Table};

use super::spares::Spares;
use crate::cells::Cells;

/// The cells of all columns together in a frame, unless that makes fewer rows than the least.
const FRAME_CELLS: usize = 1 << 19;
const FRAME_ROWS: std::ops::RangeInclusive<usize> = 16..=1 << 16;

/// Consecutive answers in one column.
pub(crate) enum Answers {
    Cells(Cells),
    /// They may have more digits than any type of value, until a writer has chosen one.
    Sums(Vec<Sum>),
}

/// The same rows of each column.
pub(crate) struct Frame {
    pub len: usize,
    pub columns: Vec<Answers>,
}

impl Frame {
    /// The most rows of a frame with so many columns.
    pub fn capacity(columns: usize) -> usize {
        (FRAME_CELLS / columns.max(1)).clamp(*FRAME_ROWS.start(), *FRAME_ROWS.end())
    }
}

/// A column of an answer.
#[derive(Clone)]
pub(crate) struct OutputColumn {
    pub name: String,
    pub column_type: ColumnType,
    /// The table's column that its values come from, if any, and whether they are sums of those.
    pub source: Option<String>,
    pub is_sum: bool,
    pub spares: Spares,
}

impl OutputColumn {
    pub fn new(name: &str, column_type: ColumnType, source: Option<&String>) -> Self {
        Self {
            name: name.into(),
            column_type,
            source: source.cloned(),
            is_sum: false,
            spares: Spares::default(),
        }
    }
}

/// Rows that are decoded only as they are asked for.
pub struct Rows<'a> {
    pub(crate) table: Table<'a>,
    pub(crate) columns: Vec<OutputColumn>,
    pub(crate) frames: Box<dyn Iterator<Item = Result<Frame>> + Send + 'a>,
}
