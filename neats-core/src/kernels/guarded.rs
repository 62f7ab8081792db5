//! Test buffers that end where an unreadable page begins, so that any overrun is a crash.
#![allow(unsafe_code)]

use std::ops::{Deref, DerefMut};
use std::ptr::{self, NonNull};
use std::slice;

use bytemuck::Pod;

/// A copy of a slice, followed at once by a guard page.
pub(crate) struct Guarded<T> {
    mapping: *mut libc::c_void,
    mapped_bytes: usize,
    first: NonNull<T>,
    len: usize,
}

impl<T: Pod> Guarded<T> {
    pub fn new(items: &[T]) -> Self {
        // SAFETY: `sysconf` has no preconditions.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let usable = size_of_val(items).next_multiple_of(page);
        let mapped_bytes = usable + page;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: the mapping is new and anonymous, and both the guard and the copy lie inside it.
        // The copy ends on a page boundary, so it is aligned for `T`.
        unsafe {
            let mapping = libc::mmap(ptr::null_mut(), mapped_bytes, access, flags, -1, 0);
            assert_ne!(mapping, libc::MAP_FAILED);
            let guard = mapping.byte_add(usable);
            assert_eq!(libc::mprotect(guard, page, libc::PROT_NONE), 0);
            let first = guard.cast::<T>().sub(items.len());
            first.copy_from_nonoverlapping(items.as_ptr(), items.len());
            Self {
                mapping,
                mapped_bytes,
                first: NonNull::new_unchecked(first),
                len: items.len(),
            }
        }
    }
}

impl<T> Deref for Guarded<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `new` wrote `len` items at `first`, and they stay mapped until the drop.
        unsafe { slice::from_raw_parts(self.first.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Guarded<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `&mut self` makes the borrow unique.
        unsafe { slice::from_raw_parts_mut(self.first.as_ptr(), self.len) }
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no borrow of it outlives `self`.
        unsafe { libc::munmap(self.mapping, self.mapped_bytes) };
    }
}
