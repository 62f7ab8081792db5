//! A file's bytes, and the opened pages that point into them.
#![allow(unsafe_code)]

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::OnceLock;

use bytes::Bytes;

use super::header::PageEntry;
use crate::values::Part;

/// Bytes that neither move nor change while this lives, wherever it is moved.
#[derive(Clone)]
pub(crate) enum Storage<'a> {
    Borrowed(&'a [u8]),
    Shared(Bytes),
}

impl Storage<'_> {
    pub fn of_owner(owner: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self::Shared(Bytes::from_owner(owner))
    }
}

impl<'a> From<Cow<'a, [u8]>> for Storage<'a> {
    fn from(bytes: Cow<'a, [u8]>) -> Self {
        match bytes {
            Cow::Borrowed(bytes) => Self::Borrowed(bytes),
            Cow::Owned(bytes) => Self::Shared(bytes.into()),
        }
    }
}

impl Deref for Storage<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Shared(bytes) => bytes,
        }
    }
}

/// Keeps each page that has been opened. No crate for self-referring types is covariant in the
/// lifetime of such a cache, and programs rely on `Series` being so.
pub(super) struct Pages<'a> {
    /// Their `'static` stands for the life of `storage`, which is dropped after them.
    slots: Box<[(OnceLock<Part<'static>>, PageEntry)]>,
    storage: Storage<'a>,
}

// A part never changes once it is opened, so no panic can leave one half updated.
impl UnwindSafe for Pages<'_> {}
impl RefUnwindSafe for Pages<'_> {}

impl<'a> Pages<'a> {
    /// Each entry must lie in `storage`.
    pub fn new(storage: Storage<'a>, entries: Vec<PageEntry>) -> Self {
        let unopened = |entry| (OnceLock::new(), entry);
        let slots = entries.into_iter().map(unopened).collect();
        Self { slots, storage }
    }

    pub fn byte_range(&self, number: usize) -> Range<usize> {
        let entry = self.slots[number].1;
        entry.start as usize..entry.end() as usize
    }

    /// The page, if it exists and has been opened.
    #[inline(always)]
    pub fn opened(&self, number: usize) -> Option<&Part<'_>> {
        self.slots.get(number)?.0.get()
    }

    /// Opens an existing page from its bytes, which are `None` if their checksum is wrong, and keeps it.
    pub fn open<E>(
        &self,
        number: usize,
        open: impl for<'p> FnOnce(Option<&'p [u8]>) -> Result<Part<'p>, E>,
    ) -> Result<&Part<'_>, E> {
        let (slot, entry) = &self.slots[number];
        let part = open(entry.verified(&self.storage))?;
        // SAFETY: `open` works for any lifetime, so the part borrows nothing but the storage's
        // bytes, which stay put until the slots are gone. It is lent out only for as long as `self` is.
        let part = unsafe { std::mem::transmute::<Part<'_>, Part<'static>>(part) };
        Ok(slot.get_or_init(|| part))
    }

    /// The same pages, none of them opened.
    pub fn reopen(&self) -> Self {
        let entries = self.slots.iter().map(|&(_, entry)| entry);
        Self::new(self.storage.clone(), entries.collect())
    }

    /// The memory that the slots take.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.slots)
    }
}
