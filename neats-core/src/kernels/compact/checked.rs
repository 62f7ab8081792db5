//! Blocks whose structure has been checked once, so that reading them checks nothing again.

use super::block::{Block, Code};
use super::codes::{SpanWidths, UnaryParts};
use super::finish::Finish;
use super::prefetch::{Prefetch, Stage};
use super::simd::Simd;
use super::sizes::*;
use super::tables::PlaneMask;
use super::{decode, lookup, unary};
use crate::malformed::Malformed;

/// Where a stream keeps what it says of each block.
///
/// # Safety
/// The same arguments must always give the same block, and all methods must agree on a sound one.
pub(crate) unsafe trait Records: Send + Sync {
    /// Where record `number` starts, which is where the one before it ends.
    fn record_at(&self, number: usize) -> usize;

    /// What record `number` says, which may be nonsense. Its offsets are below 2^24.
    ///
    /// # Safety
    /// The record and eight bytes after it must lie in `bytes`.
    unsafe fn block(&self, bytes: &[u8], number: usize) -> Block;

    /// The block, if it is narrow and of the shape that lookups are compiled for.
    ///
    /// # Safety
    /// As for [`Records::block`].
    unsafe fn usual_block(&self, bytes: &[u8], number: usize) -> Option<Block>;

    /// The block, if it has a unary code.
    ///
    /// # Safety
    /// As for [`Records::block`].
    #[inline(always)]
    unsafe fn unary_block(&self, _bytes: &[u8], _number: usize) -> Option<Block> {
        None
    }
}

/// Up to this many values are decoded without preparing their block.
const FEW: usize = 3 * SPAN;

/// A stream of blocks that is safe to read without bounds checks.
///
/// # Invariant
/// All records, and eight bytes after them, lie in `bytes`. Each block that they describe is
/// *sound* for the spans that hold its values:
///
/// - Its order is at most 2, and its mask is that of its planes.
/// - A wide block has at most [`MAX_PLANES`] planes, and no width, anchor or slope of more than 64
///   bits. Any other has at most [`NARROW_PLANES`] planes, no width above [`NARROW_WIDTH`] and no
///   line of more than [`NARROW_LINE_BITS`].
/// - Its planes lie in `bytes`, as do 32 bytes from their start.
/// - Its lines and corrections lie in `bytes`, as do [`Code::padding`] bytes after them.
///
/// Unary codes are not checked. Their readers keep each position within the block instead, so
/// broken codes give wrong values and nothing worse.
pub(crate) struct CheckedBlocks<'a, S, R> {
    bytes: &'a [u8],
    len: u32,
    /// The length, or 0 if most blocks have a unary code: one test then serves for both.
    usual_len: u32,
    records: R,
    simd: S,
}

impl<'a, S: Simd, R: Records> CheckedBlocks<'a, S, R> {
    /// Checks the blocks of `len` values. `bytes` runs from the stream's start to its page's end.
    pub fn new(simd: S, bytes: &'a [u8], len: usize, records: R) -> Result<Self, Malformed> {
        let blocks = len.div_ceil(BLOCK);
        let mut unary = 0;
        let len_in_32_bits = u32::try_from(len).map_err(|_| Malformed::NumberOutOfRange)?;
        if records.record_at(blocks) + 8 > bytes.len() {
            return Err(Malformed::CutShort);
        }
        simd.vectorise(
            #[inline(always)]
            || {
                for number in 0..blocks {
                    // SAFETY: the records were just seen to lie in `bytes`.
                    let block = unsafe { records.block(bytes, number) };
                    unary += usize::from(block.code.is_unary());
                    check(
                        simd,
                        bytes,
                        &block,
                        (len - number * BLOCK).min(BLOCK).div_ceil(SPAN),
                    )?;
                }
                Ok(())
            },
        )?;
        let usual_len = if 2 * unary > blocks {
            0
        } else {
            len_in_32_bits
        };
        Ok(Self {
            bytes,
            len: len_in_32_bits,
            usual_len,
            records,
            simd,
        })
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.len as usize
    }

    /// What each record says.
    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        // SAFETY: the invariant covers these records.
        (0..self.len().div_ceil(BLOCK))
            .map(|number| unsafe { self.records.block(self.bytes, number) })
    }

    /// The bytes that the records fill.
    pub fn record_bytes(&self) -> usize {
        self.records.record_at(self.len().div_ceil(BLOCK))
    }

    /// The level at `index`, unless that lies past the end.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                if index >= self.usual_len as usize {
                    return self.get_unary(index);
                }
                // SAFETY: the value exists, so the invariant covers its record, block and span.
                unsafe {
                    let Some(block) = self.records.usual_block(self.bytes, index / BLOCK) else {
                        return self.get_unusual(index);
                    };
                    Some(lookup::narrow(
                        self.simd,
                        self.bytes.as_ptr(),
                        &block,
                        index % BLOCK,
                    ))
                }
            },
        )
    }

    /// Each way to a level is a function of its own, so that it takes no registers from the others.
    #[inline(never)]
    fn get_unary(&self, index: usize) -> Option<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                if index >= self.len() {
                    return None;
                }
                // SAFETY: the value exists, so the invariant covers its record, block and span.
                unsafe {
                    let Some(block) = self.records.unary_block(self.bytes, index / BLOCK) else {
                        return self.get_unusual(index);
                    };
                    Some(lookup::in_unary(
                        self.simd,
                        self.bytes.as_ptr(),
                        &block,
                        index % BLOCK,
                    ))
                }
            },
        )
    }

    /// # Safety
    /// `index` must be below the length.
    #[inline(never)]
    unsafe fn get_unusual(&self, index: usize) -> Option<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                // SAFETY: the value exists, so the invariant covers its record, block and span.
                unsafe {
                    let block = self.records.block(self.bytes, index / BLOCK);
                    Some(lookup::any(
                        self.simd,
                        self.bytes.as_ptr(),
                        &block,
                        index % BLOCK,
                    ))
                }
            },
        )
    }

    /// Fills `out` with the levels from `start` on, finished.
    #[inline(always)]
    pub fn decode(&self, start: usize, out: &mut [i64], finish: Finish) -> Option<()> {
        if start > self.len() || out.len() > self.len() - start {
            return None;
        }
        let is_few = (1..=FEW.min(BLOCK - start % BLOCK)).contains(&out.len());
        // SAFETY: the values exist.
        unsafe {
            if !(is_few && self.decode_few(start, out, finish)) {
                self.decode_blocks(start, out, finish);
            }
        }
        Some(())
    }

    /// Gives up at a block that is not of the usual shape.
    ///
    /// # Safety
    /// The values must exist, and lie in one block.
    #[inline(always)]
    unsafe fn decode_few(&self, start: usize, out: &mut [i64], finish: Finish) -> bool {
        self.simd.vectorise(
            #[inline(always)]
            // SAFETY: the invariant covers the values' record, block and spans.
            move || unsafe {
                let Some(block) = self.records.usual_block(self.bytes, start / BLOCK) else {
                    return false;
                };
                decode::few(self.simd, self.bytes.as_ptr(), &block, start % BLOCK, out);
                finish.apply(self.simd, out);
                true
            },
        )
    }

    /// # Safety
    /// The values must exist.
    #[inline(never)]
    unsafe fn decode_blocks(&self, mut start: usize, mut out: &mut [i64], finish: Finish) {
        while !out.is_empty() {
            let piece;
            (piece, out) = out.split_at_mut(out.len().min(BLOCK - start % BLOCK));
            // SAFETY: the values exist, so the invariant covers their record, block and spans.
            unsafe {
                let block = self.records.block(self.bytes, start / BLOCK);
                decode::block(
                    self.simd,
                    self.bytes.as_ptr(),
                    &block,
                    start % BLOCK,
                    piece,
                    finish,
                );
            }
            start += piece.len();
        }
    }

    /// Notes the cache lines that a lookup of `index` will read at one stage.
    #[inline(always)]
    pub fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        if index >= self.len() {
            return;
        }
        let bytes = self.bytes.as_ptr();
        let number = index / BLOCK;
        let place = index % BLOCK;
        if let Stage::Record = lines.stage {
            // Planes are loaded 32 bytes at a time, which reaches past a short record.
            let record = self.records.record_at(number);
            return lines.add(bytes, [record, record + 47]);
        }
        self.simd.vectorise(
            #[inline(always)]
            // SAFETY: the value exists, so the invariant covers its record and block.
            move || unsafe {
                if let Some(block) = self.records.usual_block(self.bytes, number) {
                    return lines.add(bytes, lookup::reads(self.simd, bytes, &block, place));
                }
                let block = self.records.block(self.bytes, number);
                match (block.code.is_unary(), lines.stage) {
                    (false, _) => lines.add(bytes, lookup::reads(self.simd, bytes, &block, place)),
                    (true, Stage::Codes) => {
                        lines.add(bytes, unary::reads(bytes, &block, place / SIDE));
                    }
                    (true, _) => {
                        lines.has_codes = true;
                        lines.add(bytes, [block.planes_at, block.corrections_at() + 7]);
                    }
                }
            },
        );
    }
}

/// Establishes that `block` is sound for its first `spans` spans.
#[inline(always)]
fn check(simd: impl Simd, bytes: &[u8], block: &Block, spans: usize) -> Result<(), Malformed> {
    let (most_planes, widest, lines_fit) = match block.code {
        Code::Wide => (
            MAX_PLANES,
            u64::BITS,
            block.anchor_bits.max(block.slope_bits) <= u64::BITS,
        ),
        _ => (
            NARROW_PLANES,
            NARROW_WIDTH,
            block.line_bits() <= NARROW_LINE_BITS as usize,
        ),
    };
    if block.order > 2
        || block.planes > most_planes
        || !std::ptr::eq(block.plane_mask, PlaneMask::of(block.planes))
        || block.floor > widest
        || !lines_fit
        || block.anchor_shift >= u64::BITS
    {
        return Err(Malformed::BlockRecord);
    }
    let from = |at: usize, len: usize| bytes.get(at..at + len).ok_or(Malformed::BlockOutside);
    let planes = from(block.planes_at, 8 * block.planes.max(NARROW_PLANES))?
        .as_chunks()
        .0;
    let (widest_used, end) = if block.code.is_unary() {
        let widths = SpanWidths::new(block, u64::from_le_bytes(planes[0]));
        let quarters = from(block.corrections_at(), QUARTERS)?.as_chunks().0[0];
        let parts = UnaryParts::new(block, u32::from_le_bytes(quarters));
        let widest_used = (0..SPANS).fold(0, |widest, span| widths.of(span).max(widest));
        (widest_used, parts.lows_at + widths.bytes_before(SPANS))
    } else {
        let mut widths = simd.widths(&planes[..block.planes], block.floor as u8);
        if spans < SPANS {
            widths[spans * SPAN / GROUP..].fill(0);
        }
        let total: u16 = widths.iter().map(|&width| u16::from(width)).sum();
        let widest_used = widths.iter().fold(0, |widest, &width| width.max(widest));
        (
            widest_used.into(),
            block.corrections_at() + usize::from(total),
        )
    };
    if widest_used > widest as usize {
        return Err(Malformed::Width);
    }
    from(end, block.code.padding()).map(drop)
}
