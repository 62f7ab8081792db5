//! Some of a file's rows, numbered from 0.

use std::ops::Range;

pub struct Rows {
    ranges: Vec<Range<usize>>,
    /// The number of rows up to the end of each range.
    ends: Vec<usize>,
}

impl FromIterator<Range<usize>> for Rows {
    fn from_iter<I: IntoIterator<Item = Range<usize>>>(ranges: I) -> Self {
        let ranges = Vec::from_iter(ranges);
        let ends = ranges.iter().scan(0, |end, range| {
            *end += range.len();
            Some(*end)
        });
        Self {
            ends: ends.collect(),
            ranges,
        }
    }
}

impl Rows {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    /// The file's row for an index, which counts from the end if it is negative.
    #[inline]
    pub fn find(&self, index: isize) -> Option<usize> {
        let position = usize::try_from(index)
            .ok()
            .or(self.len().checked_add_signed(index))?;
        let number = self.range_of(position);
        Some(self.ranges.get(number)?.end - (self.ends[number] - position))
    }

    /// The file's rows for those of `positions` that exist.
    pub fn window(&self, positions: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let numbers = self.range_of(positions.start)..self.ranges.len();
        numbers.map_while(move |number| {
            let range = &self.ranges[number];
            let end = self.ends[number];
            let first = positions.start.max(end - range.len());
            let row = |position| range.end - (end - position);
            (first < positions.end).then(|| row(first)..row(positions.end.min(end)))
        })
    }

    #[inline]
    fn range_of(&self, position: usize) -> usize {
        self.ends.partition_point(|&end| end <= position)
    }
}
