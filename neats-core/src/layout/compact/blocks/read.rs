//! Checked blocks as a stream.

use crate::cursor::Cursor;
use crate::kernels::compact::{
    CheckedBlocks, Field, Finish, Prefetch, RecordLayout, RecordTable, Records, Simd,
};
use crate::layout::stream::{BoxedStream, Breakdown, Scan, Stream};
use crate::malformed::Malformed;

pub(crate) fn read_blocks<'a>(
    simd: impl Simd,
    cursor: &mut Cursor<'a>,
    len: usize,
) -> Result<BoxedStream<'a>, Malformed> {
    let planes = cursor.byte()?;
    let mut field = || {
        Ok(Field {
            bytes: cursor.byte()?,
            least: cursor.signed_varint()?,
        })
    };
    let layout = RecordLayout {
        base: field()?,
        step: field()?,
        trend: field()?,
        planes,
    };
    let size = cursor.varint_in(0..=u32::MAX as usize)?;
    let bytes = cursor.bytes_and_rest(size)?;
    let unsound = Malformed::NumberOutOfRange;
    match layout.busy_fields() {
        ..=1 => Blocks::open(
            simd,
            bytes,
            size,
            len,
            RecordTable::<1>::new(&layout).ok_or(unsound)?,
        ),
        2 => Blocks::open(
            simd,
            bytes,
            size,
            len,
            RecordTable::<2>::new(&layout).ok_or(unsound)?,
        ),
        _ => Blocks::open(
            simd,
            bytes,
            size,
            len,
            RecordTable::<3>::new(&layout).ok_or(unsound)?,
        ),
    }
}

pub(crate) struct Blocks<'a, S, R> {
    checked: CheckedBlocks<'a, S, R>,
    /// The bytes of the records and the payloads.
    size: usize,
}

impl<'a, S: Simd, R: Records + 'a> Blocks<'a, S, R> {
    /// Opens `len` integers in `size` bytes at the start of `bytes`.
    pub fn open(
        simd: S,
        bytes: &'a [u8],
        size: usize,
        len: usize,
        records: R,
    ) -> Result<BoxedStream<'a>, Malformed> {
        let checked = CheckedBlocks::new(simd, bytes, len, records)?;
        Ok(Box::new(Self { checked, size }))
    }
}

impl<S: Simd, R: Records> Stream for Blocks<'_, S, R> {
    fn get(&self, index: usize) -> Option<i64> {
        self.checked.get(index)
    }

    fn decode(
        &self,
        start: usize,
        out: &mut [i64],
        finish: Finish,
        _: &mut Scan,
    ) -> Result<(), Malformed> {
        self.checked
            .decode(start, out, finish)
            .ok_or(Malformed::Position)
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        self.checked.prefetch(index, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Result<(), Malformed> {
        let mut records = self.checked.record_bytes();
        let mut widths = 0;
        let mut lines = 0;
        for block in self.checked.blocks() {
            let planes = block.planes * block.code.plane_bytes();
            if block.planes_at < self.checked.record_bytes() {
                records = records.saturating_sub(planes);
            }
            widths += planes;
            lines += block.corrections_at() - block.lines_at;
        }
        let corrections = self
            .size
            .checked_sub(records + widths + lines)
            .ok_or(Malformed::BlockOutside)?;
        breakdown.extend([
            ("block headers", records),
            ("widths", widths),
            ("anchors and slopes", lines),
            ("corrections", corrections),
        ]);
        Ok(())
    }
}
