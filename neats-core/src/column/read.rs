//! An open column: finds pages, and checks each the first time it is read.

use std::ops::Range;

use super::header::{Header, PageEntry};
use super::storage::{Pages, Storage};
use crate::error::Error;
use crate::kernels::Kernel;
use crate::layout::stream::{PAGE_SHIFT, PAGE_VALUES};
use crate::malformed::{Checked, Malformed};
use crate::values::{PageFacts, Part};

/// Opens a page of one version of the format.
type PageReader = fn(&[u8], PageFacts) -> Checked<Part<'_>>;

/// Values of any one type.
pub(crate) struct Column<'a> {
    pages: Pages<'a>,
    read_page: PageReader,
    kernel: Kernel,
    pub header: Header,
    /// The number of values.
    pub len: usize,
    /// The size of all pages.
    pub page_bytes: usize,
}

impl<'a> Column<'a> {
    /// There must be an entry for each page of `len` values, and each must lie in `storage`.
    pub fn new(
        storage: Storage<'a>,
        header: Header,
        len: usize,
        entries: Vec<PageEntry>,
        read_page: PageReader,
    ) -> Self {
        debug_assert_eq!(entries.len(), len.div_ceil(PAGE_VALUES));
        let sizes = entries.iter().map(|entry| entry.size as usize);
        Self {
            page_bytes: sizes.fold(0, usize::saturating_add),
            pages: Pages::new(storage, entries),
            read_page,
            kernel: Kernel::default(),
            header,
            len,
        }
    }

    pub fn reopen(&self) -> Self {
        Self {
            pages: self.pages.reopen(),
            ..*self
        }
    }

    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    pub fn set_kernel(&mut self, kernel: Kernel) {
        self.kernel = kernel;
        self.pages = self.pages.reopen();
    }

    /// The hot path: the page that holds `index`, if it has been opened.
    #[inline(always)]
    pub fn opened_page_of(&self, index: usize) -> Option<&Part<'_>> {
        self.pages.opened(index >> PAGE_SHIFT)
    }

    /// Runs `read` on an existing page, and blames the page if that fails.
    #[inline]
    pub fn read_page<R>(
        &self,
        number: usize,
        read: impl FnOnce(&Part<'_>) -> Checked<R>,
    ) -> Result<R, Error> {
        let opened = self.pages.opened(number);
        let page = opened.map_or_else(|| self.open_page(number), Ok)?;
        read(page).map_err(|fault| self.damaged(number, Some(fault.cause())))
    }

    #[cold]
    fn open_page(&self, number: usize) -> Result<&Part<'_>, Error> {
        let opened = self.pages.open(number, |bytes| {
            (self.read_page)(bytes.ok_or(None)?, self.page_facts(number)).map_err(Some)
        });
        opened.map_err(|fault| self.damaged(number, fault.map(Malformed::cause)))
    }

    pub fn page_facts(&self, number: usize) -> PageFacts {
        PageFacts {
            len: self.value_range(number).len(),
            value_type: self.header.value_type,
            kernel: self.kernel,
        }
    }

    #[cold]
    pub fn damaged(&self, page: usize, cause: Option<&'static str>) -> Error {
        Error::DamagedPage {
            page,
            values: self.value_range(page),
            cause,
        }
    }

    pub fn pages(&self) -> usize {
        self.len.div_ceil(PAGE_VALUES)
    }

    /// Where an existing page lies in the file.
    pub fn byte_range(&self, number: usize) -> Range<usize> {
        self.pages.byte_range(number)
    }

    /// The positions of an existing page's values.
    pub fn value_range(&self, number: usize) -> Range<usize> {
        let start = number << PAGE_SHIFT;
        start..start + PAGE_VALUES.min(self.len - start)
    }

    /// The memory that opening the column took.
    pub fn heap_bytes(&self) -> usize {
        self.pages.heap_bytes()
    }
}
