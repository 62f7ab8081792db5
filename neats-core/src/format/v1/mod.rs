//! The reader of version 1, specified in `docs/format-1.md`. Nothing writes it, and it never changes.
//!
//! Its blocks have a plain reader of their own. Version 2's streams read the other pieces where they lie.

mod blocks;
mod compact;
mod envelope;
mod page;

pub(super) use envelope::open;
