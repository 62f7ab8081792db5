//! Reading bytes without bounds checks. A debug build checks every read all the same.

use crate::bits::low_mask;

/// A place in some bytes, which must outlive it.
#[derive(Clone, Copy)]
pub(crate) struct Unchecked {
    at: *const u8,
    #[cfg(debug_assertions)]
    end: usize,
}

impl Unchecked {
    #[inline(always)]
    pub fn of(bytes: &[u8]) -> Self {
        Self {
            at: bytes.as_ptr(),
            #[cfg(debug_assertions)]
            end: bytes.as_ptr_range().end.addr(),
        }
    }

    /// # Safety
    /// The new place must lie in the bytes, or at their end.
    #[inline(always)]
    pub unsafe fn add(mut self, offset: usize) -> Self {
        // SAFETY: the caller's.
        self.at = unsafe { self.as_ptr(offset).add(offset) };
        self
    }

    /// The address, for reading `len` bytes.
    #[inline(always)]
    #[cfg_attr(not(debug_assertions), allow(unused_variables))]
    pub fn as_ptr(self, len: usize) -> *const u8 {
        #[cfg(debug_assertions)]
        assert!(
            len <= self.end.wrapping_sub(self.at.addr()),
            "an unchecked read leaves its bytes"
        );
        self.at
    }

    /// # Safety
    /// `N` bytes from here on must be readable.
    #[inline(always)]
    pub unsafe fn array<'a, const N: usize>(self) -> &'a [u8; N] {
        // SAFETY: the caller's.
        unsafe { &*self.as_ptr(N).cast() }
    }
}

/// # Safety
/// `size_of::<T>()` bytes from `at` on must be readable.
#[inline(always)]
pub(crate) unsafe fn load<T: bytemuck::Pod>(at: Unchecked) -> T {
    // SAFETY: the caller vouches for the bytes, and any bytes are a `T`.
    unsafe { at.as_ptr(size_of::<T>()).cast::<T>().read_unaligned() }
}

/// At least 57 bits, from bit `bit` after `at` on.
///
/// # Safety
/// Eight bytes from that bit's byte on must be readable.
#[inline(always)]
pub(crate) unsafe fn word(at: Unchecked, bit: usize) -> u64 {
    // SAFETY: the caller vouches for the bytes.
    u64::from_le_bytes(unsafe { load(at.add(bit / 8)) }) >> (bit % 8)
}

/// A field of up to 64 bits.
///
/// # Safety
/// Sixteen bytes from that bit's byte on must be readable.
#[inline(always)]
pub(crate) unsafe fn field(at: Unchecked, bit: usize, width: u32) -> u64 {
    // SAFETY: the caller vouches for the bytes.
    let bits = u128::from_le_bytes(unsafe { load(at.add(bit / 8)) }) >> (bit % 8);
    bits as u64 & low_mask(width)
}
