//! Blocks whose structure has been checked once, so that reading them checks nothing again.

use super::block::{Block, Code};
use super::codes::{SpanWidths, UnaryParts};
use super::operations::CompactSimd;
use super::records::RecordTable;
use super::sizes::*;
use super::{decode, lookup, unary};
use crate::kernels::simd::{Finish, Prefetch, Stage, Unchecked};
use crate::malformed::{Checked, Malformed};

/// Up to this many values are decoded without preparing their block.
const FEW: usize = 3 * SPAN;

/// A stream of blocks that is safe to read without bounds checks.
///
/// # Invariant
/// All records, and eight bytes after them, lie in `bytes`. Each block that they describe is
/// *sound* for the spans that hold its values:
///
/// - Its order is at most 2, and its mask is that of its planes.
/// - A wide block has at most [`MAX_PLANES`] planes, and no width or anchor of more than 64
///   bits. Any other has at most [`NARROW_PLANES`] planes, no width above [`NARROW_WIDTH`] and no
///   anchor of more than [`NARROW_ANCHOR_BITS`].
/// - Its planes lie in `bytes`, as do 32 bytes from their start.
/// - Its anchors and corrections lie in `bytes`, as do [`Code::padding`] bytes after them.
///
/// Unary codes are not checked. Their readers keep each position within the block instead, so
/// broken codes give wrong values and nothing worse.
pub(crate) struct CheckedBlocks<'a, S> {
    bytes: &'a [u8],
    len: u32,
    /// The length, or 0 if most blocks have a unary code: one test then serves for both.
    usual_len: u32,
    records: RecordTable,
    simd: S,
}

impl<'a, S: CompactSimd> CheckedBlocks<'a, S> {
    /// Checks the blocks of `len` values. `bytes` runs from the stream's start to its page's end.
    #[inline(never)]
    pub fn new(simd: S, bytes: &'a [u8], len: usize, records: RecordTable) -> Checked<Self> {
        let blocks = len.div_ceil(BLOCK);
        let mut unary = 0;
        let count = u32::try_from(len).map_err(|_| Malformed::NumberOutOfRange)?;
        if records.record_at(blocks) + 8 > bytes.len() {
            return Err(Malformed::CutShort);
        }
        simd.vectorise(
            #[inline(always)]
            || {
                for number in 0..blocks {
                    // SAFETY: the records were just seen to lie in `bytes`.
                    let block = unsafe { records.block::<0>(bytes, number) };
                    unary += usize::from(block.code.is_unary());
                    let spans = (len - number * BLOCK).min(BLOCK).div_ceil(SPAN);
                    check(simd, bytes, &block, spans)?;
                }
                Ok(())
            },
        )?;
        Ok(Self {
            bytes,
            len: count,
            usual_len: if 2 * unary > blocks { 0 } else { count },
            records,
            simd,
        })
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.len as usize
    }

    /// The bytes of the records without their planes, of all planes, and of the anchors.
    #[inline(never)]
    pub fn overheads(&self) -> [usize; 3] {
        let blocks = self.len().div_ceil(BLOCK);
        let records_end = self.records.record_at(blocks);
        let mut records = records_end;
        let mut planes = 0;
        let mut anchors = 0;
        for number in 0..blocks {
            // SAFETY: the invariant covers this record.
            let block = unsafe { self.records.block::<0>(self.bytes, number) };
            let plane_bytes = block.planes * block.code.plane_bytes();
            if block.planes_at < records_end {
                records = records.saturating_sub(plane_bytes);
            }
            planes += plane_bytes;
            anchors += block.corrections_at() - block.anchors_at;
        }
        [records, planes, anchors]
    }

    /// The integer at `index`, unless that lies past the end. `FIELDS` is as for [`RecordTable`].
    #[inline(always)]
    pub fn get<const FIELDS: usize>(&self, index: usize) -> Option<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                if index >= self.usual_len as usize {
                    return self.get_unary::<FIELDS>(index);
                }
                // SAFETY: the value exists, so the invariant covers its record, block and span.
                unsafe {
                    let Some(block) = self
                        .records
                        .usual_block::<FIELDS>(self.bytes, index / BLOCK)
                    else {
                        return self.get_unusual::<FIELDS>(index);
                    };
                    let bytes = Unchecked::of(self.bytes);
                    Some(lookup::narrow(self.simd, bytes, &block, index % BLOCK))
                }
            },
        )
    }

    /// Each way to an integer is a function of its own, so that it takes no registers from the others.
    #[inline(never)]
    fn get_unary<const FIELDS: usize>(&self, index: usize) -> Option<i64> {
        self.simd.vectorise(
            #[inline(always)]
            move || {
                if index >= self.len() {
                    return None;
                }
                // SAFETY: the value exists, so the invariant covers its record, block and span.
                unsafe {
                    let Some(block) = self
                        .records
                        .unary_block::<FIELDS>(self.bytes, index / BLOCK)
                    else {
                        return self.get_unusual::<FIELDS>(index);
                    };
                    let bytes = Unchecked::of(self.bytes);
                    Some(lookup::in_unary(self.simd, bytes, &block, index % BLOCK))
                }
            },
        )
    }

    #[inline(never)]
    fn get_unusual<const FIELDS: usize>(&self, index: usize) -> Option<i64> {
        if index >= self.len() {
            return None;
        }
        self.simd.vectorise(
            #[inline(always)]
            move || {
                // SAFETY: the value exists, so the invariant covers its record, block and span.
                unsafe {
                    let block = self.records.block::<FIELDS>(self.bytes, index / BLOCK);
                    let bytes = Unchecked::of(self.bytes);
                    Some(lookup::any(self.simd, bytes, &block, index % BLOCK))
                }
            },
        )
    }

    /// Fills `out` with the integers from `start` on, finished.
    #[inline(always)]
    pub fn decode<const FIELDS: usize>(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
    ) -> Option<()> {
        if start > self.len() || out.len() > self.len() - start {
            return None;
        }
        let is_few = (1..=FEW.min(BLOCK - start % BLOCK)).contains(&out.len());
        // SAFETY: the values exist.
        unsafe {
            if !(is_few && self.decode_few::<FIELDS>(start, out, finish)) {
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
    unsafe fn decode_few<const FIELDS: usize>(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
    ) -> bool {
        debug_assert!(start + out.len() <= self.len() && start % BLOCK + out.len() <= BLOCK);
        self.simd.vectorise(
            #[inline(always)]
            // SAFETY: the invariant covers the values' record, block and spans.
            move || unsafe {
                let Some(block) = self
                    .records
                    .usual_block::<FIELDS>(self.bytes, start / BLOCK)
                else {
                    return false;
                };
                let bytes = Unchecked::of(self.bytes);
                decode::few(self.simd, bytes, &block, start % BLOCK, out);
                finish.apply(self.simd, out);
                true
            },
        )
    }

    /// # Safety
    /// The values must exist.
    #[inline(never)]
    unsafe fn decode_blocks(&self, mut start: usize, mut out: &mut [i64], finish: Finish) {
        debug_assert!(start + out.len() <= self.len());
        while !out.is_empty() {
            let piece;
            (piece, out) = out.split_at_mut(out.len().min(BLOCK - start % BLOCK));
            // SAFETY: the values exist, so the invariant covers their record, block and spans.
            unsafe {
                let block = self.records.block::<3>(self.bytes, start / BLOCK);
                let bytes = Unchecked::of(self.bytes);
                decode::block(self.simd, bytes, &block, start % BLOCK, piece, finish);
            }
            start += piece.len();
        }
    }

    /// Notes the cache lines that a lookup of `index` will read at one stage.
    #[inline(never)]
    pub fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        if index >= self.len() {
            return;
        }
        let bytes = Unchecked::of(self.bytes);
        let number = index / BLOCK;
        let place = index % BLOCK;
        if let Stage::Record = lines.stage {
            // Planes are loaded 32 bytes at a time, which reaches past a short record.
            let record = self.records.record_at(number);
            return lines.add(self.bytes, [record, record + 47]);
        }
        self.simd.vectorise(
            #[inline(always)]
            // SAFETY: the value exists, so the invariant covers its record and block.
            move || unsafe {
                if let Some(block) = self.records.usual_block::<0>(self.bytes, number) {
                    return lines.add(self.bytes, lookup::reads(self.simd, bytes, &block, place));
                }
                let block = self.records.block::<0>(self.bytes, number);
                match (block.code.is_unary(), lines.stage) {
                    (false, _) => {
                        lines.add(self.bytes, lookup::reads(self.simd, bytes, &block, place))
                    }
                    (true, Stage::Codes) => {
                        lines.add(self.bytes, unary::reads(bytes, &block, place / SIDE));
                    }
                    (true, _) => {
                        lines.has_codes = true;
                        lines.add(self.bytes, [block.planes_at, block.corrections_at() + 7]);
                    }
                }
            },
        );
    }
}

/// Establishes that `block` is sound for its first `spans` spans.
#[inline(always)]
fn check(simd: impl CompactSimd, bytes: &[u8], block: &Block, spans: usize) -> Checked {
    let (most_planes, widest, widest_anchor) = match block.code {
        Code::Wide => (MAX_PLANES, u64::BITS, u64::BITS),
        _ => (NARROW_PLANES, NARROW_WIDTH, NARROW_ANCHOR_BITS),
    };
    if block.order > 2
        || block.planes > most_planes
        || block.floor > widest
        || block.anchor_bits > widest_anchor
    {
        return Err(Malformed::BlockRecord);
    }
    let from = |at: usize, len: usize| bytes.get(at..at + len).ok_or(Malformed::BlockOutside);
    let (planes, _) = from(block.planes_at, 8 * block.planes.max(NARROW_PLANES))?.as_chunks();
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
        let end = block.corrections_at() + usize::from(total);
        (widest_used.into(), end)
    };
    if widest_used > widest as usize {
        return Err(Malformed::Width);
    }
    from(end, block.code.padding()).map(drop)
}
