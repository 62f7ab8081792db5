//! How a file of any version starts and ends.

pub(super) const MAGIC: &[u8; 5] = b"NeaTS";
pub(super) const END_MARK: &[u8; 4] = b"STaN";
