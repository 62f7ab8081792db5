//! The reader of version 1, specified in `docs/format-1.md`. Nothing writes it, and it never changes.
//!
//! It only finds a file's pieces. Version 2's streams and kernels read them where they lie.

mod compact;
mod envelope;
mod page;

pub(super) use envelope::open;
