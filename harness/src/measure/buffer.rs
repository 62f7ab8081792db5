//! Buffers that start on a cache line, so that no codec wins or loses by the allocator's whim.

use std::fs::File;
use std::io::Read;
use std::ops::{Deref, DerefMut};
use std::path::Path;

use anyhow::{Context, Result};
use bytemuck::Pod;

const ALIGNMENT: usize = 64;

/// A slice on a 64-byte boundary.
pub struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Pod> Aligned<T> {
    pub fn zeroed(len: usize) -> Self {
        let mut storage = vec![T::zeroed(); len + ALIGNMENT / size_of::<T>()];
        let start = storage.as_ptr().align_offset(ALIGNMENT);
        storage.truncate(start + len);
        Self { storage, start }
    }

    pub fn copy_of(items: &[T]) -> Self {
        let mut copy = Self::zeroed(items.len());
        copy.copy_from_slice(items);
        copy
    }

    /// Reads a file that this machine wrote, in its own byte order.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || -> Result<Self> {
            let mut file = File::open(path)?;
            let bytes = usize::try_from(file.metadata()?.len())?;
            let mut items = Self::zeroed(bytes / size_of::<T>());
            file.read_exact(bytemuck::cast_slice_mut(&mut items))?;
            Ok(items)
        };
        read().with_context(|| format!("cannot read {}", path.display()))
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_is_aligned() {
        for len in [0, 1, 63, 1_000, 100_000] {
            let words = Aligned::<i64>::zeroed(len);
            let bytes = Aligned::<u8>::zeroed(len);
            assert_eq!((words.len(), words.as_ptr().addr() % 64), (len, 0));
            assert_eq!((bytes.len(), bytes.as_ptr().addr() % 64), (len, 0));
        }
    }
}
