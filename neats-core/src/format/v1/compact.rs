//! A stream in the compact layout.
#![allow(unsafe_code)]

use crate::cursor::Cursor;
use crate::kernels::compact::{BLOCK, Block, Code, Frame, PlaneMask, Records, Simd};
use crate::layout::compact::{Blocks, Dictionary, Lattice, Mapped, Repeat, Repeats, SegmentStream};
use crate::layout::marks::{Bitmap, Marks};
use crate::layout::stream::BoxedStream;
use crate::malformed::Malformed::{self, CutShort, UnknownCode};

const HEADER_BYTES: usize = 12;
const RECORD_BYTES: usize = 12;
const SCALE_BYTES: usize = 24;
const PADDING: usize = 32;

pub(super) fn read_compact<'a>(
    simd: impl Simd,
    body: &'a [u8],
    len: usize,
) -> Result<BoxedStream<'a>, Malformed> {
    let mut header = Cursor(body);
    let map_at = header.u32()? as usize;
    let [low, high, map, _] = header.array()?;
    let runs_at = header.u32()? as usize;
    let from = |at: usize| body.get(at..).map(Cursor).ok_or(CutShort);

    let marks = (runs_at > 0)
        .then(|| Bitmap::read(simd, &mut from(runs_at)?, len))
        .transpose()?;
    let runs = marks
        .as_ref()
        .map_or(Some(len), |marks| Some(marks.rank(len - 1)?.through() + 1));
    let stored = runs.filter(|&runs| runs <= len).ok_or(Malformed::Marks)?;
    let records = RecordTable {
        scales_at: u16::from_le_bytes([low, high]),
    };
    let levels = Blocks::open(simd, body, map_at, stored, records)?;

    let mut cursor = from(map_at)?;
    let mut word = || cursor.array().map(u64::from_le_bytes);
    let stored: BoxedStream<'a> = match map {
        0 => levels,
        1 => Box::new(Mapped {
            map: Lattice {
                origin: word()? as i64,
                step: word()?,
                phase: word()?,
            },
            levels,
            simd,
        }),
        2 => {
            let distinct = cursor.u32()? as usize;
            let shift = cursor.byte()?;
            if distinct == 0 {
                return Err(Malformed::NumberOutOfRange);
            }
            let size = cursor
                .0
                .len()
                .saturating_sub(PADDING + marks.as_ref().map_or(0, Marks::size));
            let entries = SegmentStream::new(simd, cursor.0, size, distinct, shift)?;
            Box::new(Dictionary {
                ranks: levels,
                entries: Box::new(entries),
                distinct,
                simd,
            })
        }
        _ => return Err(UnknownCode),
    };
    Ok(match marks {
        Some(marks) => Box::new(Repeats {
            repeat: Repeat::Previous { trend: 0 },
            stored,
            marks: Box::new(marks),
            len,
            simd,
        }),
        None => stored,
    })
}

struct RecordTable {
    scales_at: u16,
}

impl RecordTable {
    /// `None` if the record's entry in the scale table lies outside `bytes`.
    ///
    /// # Safety
    /// As for [`Records::block`].
    #[inline(always)]
    unsafe fn read(&self, bytes: &[u8], number: usize) -> Option<Block> {
        // SAFETY: the caller vouches for the record.
        let record: &[u8; RECORD_BYTES] =
            unsafe { &*bytes.as_ptr().add(self.record_at(number)).cast() };
        let &[.., scale, floor, anchor_bits, line_bits, shift] = record.first_chunk::<8>()?;
        let first = u32::from_le_bytes(*record.first_chunk()?) as usize;
        let base = *record.last_chunk()?;
        let at = usize::from(self.scales_at) + SCALE_BYTES * usize::from(scale);
        let scale: [i64; 3] = bytemuck::pod_read_unaligned(bytes.get(at..at + SCALE_BYTES)?);
        let [origin, step, trend] = scale.map(i64::from_le);
        let base = origin.wrapping_add(i32::from_le_bytes(base).into());
        let planes_at = first & 0x1f_ffff;
        let planes = first >> 21 & 7;
        Some(Block {
            code: if floor < 0x80 {
                Code::Narrow
            } else {
                Code::Wide
            },
            order: (shift >> 6).into(),
            floor: (floor & 0x7f).into(),
            planes,
            plane_mask: PlaneMask::of(planes),
            planes_at,
            lines_at: planes_at + 8 * planes,
            anchor_bits: anchor_bits.into(),
            slope_bits: line_bits.wrapping_sub(anchor_bits).into(),
            anchor_shift: (shift & 0x3f).into(),
            fits_16_bits: false,
            frame: Frame { base, step, trend }.from(number * BLOCK),
        })
    }
}

// SAFETY: both methods give what `read` does, which depends on nothing but its arguments.
unsafe impl Records for RecordTable {
    #[inline(always)]
    fn record_at(&self, number: usize) -> usize {
        HEADER_BYTES + number * RECORD_BYTES
    }

    #[inline(always)]
    unsafe fn block(&self, bytes: &[u8], number: usize) -> Block {
        // SAFETY: the caller's.
        unsafe { self.read(bytes, number) }.unwrap_or(Block::UNSOUND)
    }

    #[inline(always)]
    unsafe fn usual_block(&self, bytes: &[u8], number: usize) -> Option<Block> {
        // SAFETY: the caller's.
        let block = unsafe { self.read(bytes, number) }?;
        (block.code == Code::Narrow && block.slope_bits == 0 && block.frame.trend == 0)
            .then_some(block)
    }
}
