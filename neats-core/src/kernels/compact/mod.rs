//! The compact layout's arithmetic on packed corrections.
//!
//! Reading is written once, generic over [`Simd`], and compiled for each instruction set.
//! [`CheckedBlocks`] is the only way in to the code that reads without bounds checks.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod block;
mod checked;
mod codes;
mod decode;
mod entries;
mod expand;
mod finish;
mod lookup;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod portable;
mod prefetch;
mod records;
mod scalar;
mod search;
mod segments;
mod sequence;
mod simd;
mod sizes;
mod spans;
mod tables;
#[cfg(all(test, unix))]
mod tests;
mod tick;
mod unary;

#[cfg(target_arch = "x86_64")]
pub(crate) use self::{avx2::Avx2, avx512::Avx512};
pub(crate) use block::{Code, Frame};
pub(crate) use checked::CheckedBlocks;
pub(crate) use entries::Entries;
pub(crate) use expand::{Filler, WINDOW_VALUES, Window, expand_any};
pub(crate) use finish::{Finish, Unit};
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub(crate) use neon::Neon;
pub(crate) use portable::Portable;
pub(crate) use prefetch::{Prefetch, Stage};
pub(crate) use records::{Field, Head, RecordLayout, RecordTable};
pub(crate) use search::AscendingFields;
pub(crate) use segments::{SEGMENTS, Segment, Segments};
pub(crate) use simd::Simd;
pub(crate) use sizes::*;
