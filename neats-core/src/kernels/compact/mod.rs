//! The compact layout's arithmetic on packed corrections.
//!
//! Reading is written once, generic over [`CompactSimd`], and compiled for each instruction set.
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
mod lookup;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
mod operations;
mod portable;
mod records;
mod residual;
mod scalar;
mod search;
mod segments;
mod sequence;
mod sizes;
mod spans;
mod tables;
#[cfg(all(test, unix))]
mod tests;
mod unary;

pub(crate) use block::{Code, Frame};
pub(crate) use checked::CheckedBlocks;
pub(crate) use operations::CompactSimd;
pub(crate) use records::{Field, Head, RecordLayout, RecordTable};
pub(crate) use search::AscendingFields;
pub(crate) use segments::{SEGMENTS, Segment, Segments};
pub(crate) use sizes::*;
