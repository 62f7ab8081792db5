//! What a record says of its block.

use super::sizes::{GROUPS, SPANS};
use super::tables::PlaneMask;

/// How a block stores its corrections. The discriminants are the format's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    /// A width for each group, read in 32-bit lanes.
    Narrow = 0,
    /// The same in 64-bit lanes.
    Wide = 1,
    /// Low bits of one width for each span, and the rest in unary.
    Rice = 2,
    /// Low bits likewise, and the length of the rest in unary.
    Golomb = 3,
}

impl Code {
    pub const ALL: [Self; 4] = [Self::Narrow, Self::Wide, Self::Rice, Self::Golomb];

    #[inline(always)]
    pub fn is_unary(self) -> bool {
        matches!(self, Self::Rice | Self::Golomb)
    }

    /// The bytes of a width plane: one bit for each group, or for each span.
    #[inline(always)]
    pub fn plane_bytes(self) -> usize {
        if self.is_unary() {
            SPANS / 8
        } else {
            GROUPS / 8
        }
    }

    /// The bytes that must follow a block, because vector loads reach that far past it.
    pub fn padding(self) -> usize {
        if self.is_unary() { 64 } else { 32 }
    }
}

/// Turns residuals into integers: place `x` of a block has `base + trend * x + step * residual`, wrapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame {
    pub base: i64,
    pub step: i64,
    pub trend: i64,
}

impl Frame {
    #[inline(always)]
    pub fn integer(self, place: usize, residual: i64) -> i64 {
        let line = self.trend.wrapping_mul(place as i64);
        (self.base.wrapping_add(line)).wrapping_add(self.step.wrapping_mul(residual))
    }

    /// The frame whose place 0 is this one's `place`.
    #[inline(always)]
    pub fn from(self, place: usize) -> Self {
        let base = self.integer(place, 0);
        Self { base, ..self }
    }
}

/// How one block is coded, and where its pieces lie among the bytes of its stream.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub code: Code,
    /// How many times corrections are summed, outward from the anchor: 0, 1 or 2.
    pub order: usize,
    /// The width that the planes add to.
    pub floor: u32,
    pub planes: usize,
    /// The mask for that many planes.
    pub plane_mask: &'static PlaneMask,
    pub planes_at: usize,
    pub anchors_at: usize,
    pub anchor_bits: u32,
    /// Low bits dropped from every anchor; below 64.
    pub anchor_shift: u32,
    /// The writer's word that the corrections and their sums fit 16 bits. If it is false, some
    /// kernels give wrong values, and nothing worse.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    pub fits_16_bits: bool,
    pub frame: Frame,
}

impl Block {
    /// The widest group whose sums are known to fit 16-bit lanes.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub fn widest_small_group(&self) -> u8 {
        use super::sizes::SMALL_WIDTH;
        /// For each order, the widest corrections whose sums cannot leave 16 bits.
        const SURELY_FITS: [u8; 4] = [SMALL_WIDTH, 12, 8, 0];
        std::hint::select_unpredictable(self.fits_16_bits, SMALL_WIDTH, SURELY_FITS[self.order % 4])
    }

    /// A copy, which the compiler need not load again after each store.
    #[inline(always)]
    pub fn in_registers(&self) -> Self {
        *self
    }

    #[inline(always)]
    pub fn corrections_at(&self) -> usize {
        self.anchors_at + self.anchor_bits as usize * (SPANS / 8)
    }
}
