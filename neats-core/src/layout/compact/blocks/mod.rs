//! Streams of blocks, where nearly all of the compact layout's bytes go.

mod anchors;
mod frame;
mod lanes;
mod payload;
mod profile;
mod read;
mod search;
mod unary;
mod widths;
mod write;

pub(crate) use frame::step_of;
pub(crate) use read::{block_breakdown, read_blocks};
pub(super) use write::{BlockWriter, Forecast, rough_bytes};
