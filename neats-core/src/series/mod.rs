//! Reading a compressed series.

mod batch;
mod iter;
mod ranges;

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

pub use iter::Iter;

use crate::column::{Column, Storage};
use crate::error::Error;
use crate::format;
use crate::kernels::Kernel;
use crate::layout::stream::{PAGE_SHIFT, PAGE_VALUES};
use crate::options::thread_count;
use crate::value_type::ValueType;
use crate::values::Value;

/// A compressed series that answers queries in place.
///
/// Opening reads only the header and the page directory. Each page's checksum and structure are verified the
/// first time the page is read, so a damaged page fails the queries that touch it and no others.
/// After an error, the contents of an output buffer are unspecified.
pub struct Series<'a, T> {
    pub(crate) column: Column<'a>,
    threads: usize,
    values: PhantomData<fn() -> T>,
}

impl<'a, T: Value> Series<'a, T> {
    /// Opens a `&[u8]` or a `Vec<u8>` without copying it.
    ///
    /// `T` must be the type that was compressed, which [`Info`](crate::Info) can tell.
    pub fn open(bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self, Error> {
        Self::of_column(format::open_series(bytes.into().into())?.1)
    }

    /// Opens bytes that `owner` keeps alive, such as a memory map or an `Arc<[u8]>`, without copying
    /// them. The owner is dropped with the series.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use neats_core::{Options, Series, compress};
    /// let shared: Arc<[u8]> = compress(&[3_u8, 1, 4], &Options::default())?.into();
    /// let series = Series::<u8>::open_owner(Arc::clone(&shared))?;
    /// assert_eq!(std::thread::spawn(move || series.get(2)).join().unwrap()?, 4);
    /// # Ok::<(), neats_core::Error>(())
    /// ```
    pub fn open_owner(owner: impl AsRef<[u8]> + Send + 'static) -> Result<Self, Error> {
        Self::of_column(format::open_series(Storage::of_owner(owner))?.1)
    }

    pub(crate) fn of_column(column: Column<'a>) -> Result<Self, Error> {
        check_type(column.header.value_type, T::TYPE)?;
        Ok(Self {
            column,
            threads: 1,
            values: PhantomData,
        })
    }

    /// Decodes with these CPU instructions in place of the fastest.
    #[must_use]
    pub fn with_kernel(mut self, kernel: Kernel) -> Self {
        self.column.set_kernel(kernel);
        self
    }

    /// Decodes long ranges on up to this many threads; 0 means one for each core.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Self {
        self.threads = thread_count(threads);
        self
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        self.column.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `index`, read without decoding its neighbours.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<T, Error> {
        if let Some(page) = self.column.opened_page_of(index)
            && let Some(value) = page.get(index % PAGE_VALUES)
        {
            return Ok(value);
        }
        std::hint::cold_path();
        self.get_any(index).map_err(|error| *error)
    }

    /// The box lets the result return in registers, so that the hot path never goes through memory.
    #[inline(never)]
    fn get_any(&self, index: usize) -> Result<T, Box<Error>> {
        self.check_index(index)?;
        // Decoding, unlike a lookup, says why it fails.
        let mut value = [T::default()];
        self.column.read_page(index >> PAGE_SHIFT, |page| {
            page.decode(index % PAGE_VALUES, &mut value)
        })?;
        Ok(value[0])
    }

    #[inline]
    pub(crate) fn check_index(&self, index: usize) -> Result<(), Error> {
        let len = self.len();
        if index < len {
            Ok(())
        } else {
            Err(Error::OutOfRange { index, len })
        }
    }
}

pub(crate) fn check_type(stored: ValueType, requested: ValueType) -> Result<(), Error> {
    let is_right = (stored == requested).then_some(());
    is_right.ok_or(Error::WrongType { stored, requested })
}

pub(crate) fn check_buffer(needed: usize, found: usize) -> Result<(), Error> {
    if needed == found {
        Ok(())
    } else {
        Err(Error::BufferLength { needed, found })
    }
}

impl<T> fmt::Debug for Series<'_, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Series")
            .field("len", &self.column.len)
            .field("header", &self.column.header)
            .finish_non_exhaustive()
    }
}
