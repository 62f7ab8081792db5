//! The instruction sets, and what any kind of stream may need of them.
//!
//! A stream with vector code of its own extends [`Simd`] with a trait, as the compact layout does.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod entries;
mod expand;
mod finish;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod operations;
mod prefetch;
#[cfg(all(test, unix))]
pub(super) mod tests;
mod unchecked;

#[cfg(target_arch = "x86_64")]
pub(crate) use self::{avx2::Avx2, avx512::Avx512};
pub(crate) use entries::Entries;
pub(crate) use expand::{Filler, WINDOW_VALUES, Window, expand_any};
pub(crate) use finish::{Finish, Unit};
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(crate) use neon::Neon;
pub(crate) use operations::{Portable, Simd};
pub(crate) use prefetch::{Prefetch, Stage};
pub(super) use unchecked::{Unchecked, field, load, word};
