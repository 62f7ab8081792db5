//! Iterating over a series.

use std::iter::FusedIterator;

use super::Series;
use crate::error::Error;
use crate::values::Value;

/// Values decoded at a time. It divides a page, so a chunk never spans two.
const CHUNK: usize = 1024;

/// The values of a [`Series`] in order. It ends after its first error.
#[derive(Clone, Debug)]
#[must_use = "iterators are lazy"]
pub struct Iter<'s, T> {
    series: &'s Series<'s, T>,
    next: usize,
    /// The decoded values from position `chunk_start` on.
    chunk: Vec<T>,
    chunk_start: usize,
}

impl<T: Value> Series<'_, T> {
    /// Iterates over the values. [`skip`](Iterator::skip) jumps without decoding what it passes.
    pub fn iter(&self) -> Iter<'_, T> {
        Iter {
            series: self,
            next: 0,
            chunk: Vec::new(),
            chunk_start: 0,
        }
    }
}

impl<'s, T: Value> IntoIterator for &'s Series<'_, T> {
    type Item = Result<T, Error>;
    type IntoIter = Iter<'s, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Value> Iter<'_, T> {
    #[cold]
    fn refill(&mut self) -> Result<(), Box<Error>> {
        let len = (self.series.len() - self.next).min(CHUNK - self.next % CHUNK);
        self.chunk.resize(len, T::default());
        self.chunk_start = self.next;
        let decoded = self.series.decode_range(self.next, &mut self.chunk);
        decoded.map_err(|error| {
            self.chunk.clear();
            self.next = self.series.len();
            Box::new(error)
        })
    }
}

impl<T: Value> Iterator for Iter<'_, T> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(&value) = self.chunk.get(self.next - self.chunk_start) {
                self.next += 1;
                return Some(Ok(value));
            }
            if self.next == self.series.len() {
                return None;
            }
            if let Err(error) = self.refill() {
                return Some(Err(*error));
            }
        }
    }

    fn nth(&mut self, skipped: usize) -> Option<Self::Item> {
        self.next = self.next.saturating_add(skipped).min(self.series.len());
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.series.len() - self.next;
        (left.min(1), Some(left))
    }
}

impl<T: Value> FusedIterator for Iter<'_, T> {}
