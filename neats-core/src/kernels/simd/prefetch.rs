//! The cache lines that a group of lookups will read, asked for ahead of them.

/// The reads of a lookup, in the order in which it learns their addresses.
#[derive(Clone, Copy)]
pub(crate) enum Stage {
    Record,
    Payload,
    /// Only some streams have this stage, such as blocks with a unary code.
    Codes,
}

/// Addresses that wait to be prefetched together.
///
/// A prefetch holds up later instructions until its page is found. Several such searches overlap
/// only if no other work lies between them.
pub(crate) struct Prefetch {
    pub stage: Stage,
    /// Whether some lookup has the stage [`Stage::Codes`].
    pub has_codes: bool,
    addresses: [*const u8; 256],
    /// It may wrap, since a lost prefetch costs only time.
    len: u8,
}

impl Prefetch {
    pub fn new(stage: Stage) -> Self {
        Self {
            stage,
            has_codes: false,
            addresses: [std::ptr::null(); _],
            len: 0,
        }
    }

    /// Notes the bytes that lie at `offsets` from the start of `bytes`. Any offset is harmless.
    #[inline(always)]
    pub fn add<const N: usize>(&mut self, bytes: &[u8], offsets: [usize; N]) {
        let mut len = self.len;
        for offset in offsets {
            self.addresses[usize::from(len)] = bytes.as_ptr().wrapping_add(offset);
            len = len.wrapping_add(1);
        }
        self.len = len;
    }

    /// Asks for the lines that were noted, and forgets them.
    #[inline]
    pub fn issue(&mut self) {
        for &address in &self.addresses[..std::mem::take(&mut self.len).into()] {
            prefetch(address);
        }
    }
}

#[inline(always)]
fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch never faults, and changes no register and no memory.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{0}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
