//! What a format records of a column.

use crate::decimal::Decimal;
use crate::layout::Layout;
use crate::value_type::ValueType;

/// What holds for all of a column's pages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub value_type: ValueType,
    pub layout: Layout,
    pub max_error: Option<Decimal>,
}

/// Where a page lies among a file's bytes, and their CRC-32.
#[derive(Clone, Copy)]
pub(crate) struct PageEntry {
    pub start: u64,
    pub size: u32,
    pub checksum: u32,
}

impl PageEntry {
    pub fn end(self) -> u64 {
        self.start.saturating_add(self.size.into())
    }
}
