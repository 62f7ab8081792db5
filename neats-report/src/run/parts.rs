//! What a report has a line or a plot for: each series or, where they are many, each folder.

use super::Contest;
use crate::names::{is_same_kind, kind_name, marked_name};
use crate::results::DatasetInfo;
use crate::table::Table;
use crate::text;

/// One series, or all of one kind.
pub struct Part<'a> {
    pub name: String,
    pub datasets: &'a [DatasetInfo],
}

impl Contest<'_> {
    /// More series than this get no column or plot each.
    pub const MOST_SERIES: usize = 40;

    pub fn has_many_series(&self) -> bool {
        self.datasets.len() > Self::MOST_SERIES
    }

    /// The datasets that the mean of each kind covers. Empty unless some have a kind.
    pub fn kinds(&self) -> Vec<&[DatasetInfo]> {
        if self.grouped.iter().all(|dataset| dataset.kind.is_none()) {
            return Vec::new();
        }
        self.grouped.chunk_by(is_same_kind).collect()
    }

    pub fn parts(&self) -> Vec<Part<'_>> {
        if !self.has_many_series() {
            return self.singles();
        }
        let has_kinds = !self.kinds().is_empty();
        let kinds = self.grouped.chunk_by(is_same_kind);
        Vec::from_iter(kinds.map(|datasets| {
            let name = if has_kinds {
                kind_name(&datasets[0])
            } else {
                "All"
            };
            Part {
                name: format!("{name} ({} series)", text::count(datasets.len() as u64)),
                datasets,
            }
        }))
    }

    fn singles(&self) -> Vec<Part<'_>> {
        let singles = self.datasets.chunks(1);
        Vec::from_iter(singles.map(|datasets| Part {
            name: marked_name(&datasets[0]),
            datasets,
        }))
    }

    /// The `table` of [`Contest::parts`]. Its CSV file has every series all the same.
    pub fn by_part(&self, table: impl Fn(&[Part]) -> Table) -> Table {
        let of_series = table(&self.singles());
        match self.has_many_series() {
            true => table(&self.parts()).standing_for(of_series, "every series"),
            false => of_series,
        }
    }
}
