//! A stream in the compact layout.

use super::blocks::{Blocks, PADDING};
use crate::cursor::{Cursor, within};
use crate::kernels::Kernel;
use crate::kernels::simd::Portable;
use crate::layout::compact::{Dictionary, Lattice, Map, Repeat, Repeats, SegmentStream};
use crate::layout::marks::{Bitmap, Marks};
use crate::layout::stream::BoxedStream;
use crate::malformed::Checked;
use crate::malformed::Malformed::{self, CutShort, UnknownCode};

pub(super) fn read_compact(body: &[u8], len: usize) -> Checked<BoxedStream<'_>> {
    let simd = Portable;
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
    let scales_at = u16::from_le_bytes([low, high]).into();
    let ordinals = Box::new(Blocks::open(body, scales_at, map_at, stored)?);

    let mut cursor = from(map_at)?;
    let mut word = || cursor.array().map(u64::from_le_bytes);
    let stored: BoxedStream<'_> = match map {
        0 => ordinals,
        1 => Lattice {
            origin: word()? as i64,
            step: word()?,
            phase: word()?,
        }
        .over(ordinals, Kernel::PORTABLE),
        2 => {
            let distinct = cursor.u32()? as usize;
            let shift = cursor.byte()?;
            within(distinct, 1..=usize::MAX)?;
            let after = PADDING + marks.as_ref().map_or(0, Marks::size);
            let size = cursor.0.len().saturating_sub(after);
            let entries = SegmentStream::new(simd, cursor.0, size, distinct, shift)?;
            Box::new(Dictionary {
                ranks: ordinals,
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
