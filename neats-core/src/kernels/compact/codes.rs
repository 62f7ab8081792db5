//! Where the pieces of a block with a unary code lie.

use super::block::{Block, Code};
use super::sizes::{BLOCK, QUARTERS, SPAN, SPANS};
use crate::kernels::simd::Unchecked;

/// Where the corrections of a block with a unary code lie.
#[derive(Clone, Copy)]
pub(super) struct UnaryParts {
    /// The zeros up to the end of each quarter, in 16 bits each.
    totals: u64,
    pub unary_at: usize,
    /// Where the bits below the leading one of each high part are, in the Golomb code.
    pub extras_at: usize,
    pub lows_at: usize,
}

impl UnaryParts {
    #[inline(always)]
    pub fn new(block: &Block, quarters: u32) -> Self {
        let halves = u64::from(quarters >> 16) << 32 | u64::from(quarters as u16);
        let totals =
            ((halves << 8 | halves) & 0x00ff_00ff_00ff_00ff).wrapping_mul(0x0001_0001_0001_0001);
        let zero_bytes = ((totals >> 48) as usize).div_ceil(8);
        let unary_at = block.corrections_at() + QUARTERS;
        // The Rice code has none, but a lookup loads them all the same. It then gets the unary codes.
        let extras_at = unary_at + BLOCK / 8 + usize::from(block.code == Code::Golomb) * zero_bytes;
        Self {
            totals,
            unary_at,
            extras_at,
            lows_at: extras_at + zero_bytes,
        }
    }

    #[inline(always)]
    pub fn zeros(self) -> usize {
        (self.totals >> 48) as usize
    }

    #[inline(always)]
    pub fn zeros_before(self, quarter: usize) -> usize {
        (self.totals << 16 >> (16 * quarter)) as u16 as usize
    }
}

/// The widths of the low bits in a block with a unary code: four planes of 16 bits, and a floor.
#[derive(Clone, Copy)]
pub(crate) struct SpanWidths {
    planes: u64,
    floor: usize,
}

impl SpanWidths {
    /// The lowest bit of each plane.
    const FIRSTS: u64 = 0x0001_0001_0001_0001;

    /// `word` starts with the block's planes, of which there are at most four.
    #[inline(always)]
    pub fn new(block: &Block, word: u64) -> Self {
        Self {
            planes: word & crate::bits::low_mask((SPANS * block.planes) as u32),
            floor: block.floor as usize,
        }
    }

    #[inline(always)]
    pub fn of(self, span: usize) -> usize {
        // The product's top 16 bits are the span's four bits, weighted 1, 2, 4 and 8.
        let bits = self.planes >> span & Self::FIRSTS;
        self.floor + (bits.wrapping_mul(0x0001_0002_0004_0008) >> 48) as usize
    }

    /// The bytes that the low bits of the first `spans` spans fill.
    #[inline(always)]
    pub fn bytes_before(self, spans: usize) -> usize {
        let bits = self.planes & (((1 << spans) - 1) * Self::FIRSTS);
        let from = |plane: usize| (bits >> (SPANS * plane)).count_ones() as usize;
        (self.floor * spans + from(0) + from(1) + 2 * from(2) + 4 * from(3)) * (SPAN / 8)
    }
}

/// The position, wrapped to a byte, of the one before some codes and of the one that ends each.
/// There is room for a word's worth too many.
pub(super) type Ones = [u8; 1 + BLOCK + 64];

/// A place among a block's codes, which moves on as they are read.
#[derive(Clone, Copy)]
pub(crate) struct Codes {
    pub(super) widths: SpanWidths,
    pub(super) lows: Unchecked,
    pub(super) extras: Unchecked,
    /// The zeros before the place, and at most the block's.
    pub(super) zeros: usize,
    pub(super) all_zeros: usize,
}

impl Codes {
    /// Moves past `values` of one width, whose codes lie between two of the ones that were found.
    ///
    /// # Safety
    /// Their low bits must lie in the block.
    #[inline(always)]
    pub(super) unsafe fn pass(
        &mut self,
        values: usize,
        width: usize,
        one_before: u8,
        last_one: u8,
    ) {
        let zeros = last_one.wrapping_sub(one_before).wrapping_sub(values as u8);
        self.zeros = self.all_zeros.min(self.zeros + usize::from(zeros));
        // SAFETY: the caller's.
        self.lows = unsafe { self.lows.add(values / 8 * width) };
    }
}
