//! The sizes that the compact layout is built on.

/// Corrections that share a width. A group of width `w` fills exactly `w` bytes.
pub(crate) const GROUP: usize = 8;
/// Values on either side of an anchor.
pub(crate) const SIDE: usize = 2 * GROUP;
/// Values that share an anchor.
pub(crate) const SPAN: usize = 2 * SIDE;
/// Groups in a block: one for each bit of a width plane.
pub(crate) const GROUPS: usize = 64;
/// Values in a block.
pub(crate) const BLOCK: usize = GROUPS * GROUP;
/// Spans in a block.
pub(crate) const SPANS: usize = BLOCK / SPAN;

/// The most width planes in a wide block.
pub(crate) const MAX_PLANES: usize = 7;
/// The most width planes in any other.
pub(crate) const NARROW_PLANES: usize = 4;
/// The widest field that fits a 32-bit lane at any bit offset.
pub(crate) const NARROW_WIDTH: u32 = 25;
/// The widest group that is read in 16-bit lanes.
#[cfg(target_arch = "x86_64")]
pub(crate) const SMALL_WIDTH: u8 = 14;
/// The widest anchor that one load reads.
pub(crate) const NARROW_ANCHOR_BITS: u32 = 56;

/// A block with a unary code counts the zeros in each of this many parts, for lookups to start from.
pub(crate) const QUARTERS: usize = 4;
/// The most zeros in the unary codes of a side, which lets one load read them.
pub(crate) const SIDE_ZEROS: u32 = 40;
/// The most in a span, so that those of a quarter fit a byte.
pub(crate) const SPAN_ZEROS: u32 = 63;
