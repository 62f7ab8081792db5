//! Checked blocks as a stream.

use crate::cursor::Cursor;
use crate::kernels::compact::{CheckedBlocks, CompactSimd, Field, RecordLayout, RecordTable};
use crate::kernels::simd::{Finish, Prefetch};
use crate::kernels::{Kernel, with_simd};
use crate::layout::stream::{BoxedStream, Breakdown, Scan, Stream};
use crate::malformed::{Checked, Malformed};

pub(crate) fn read_blocks<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
) -> Checked<BoxedStream<'a>> {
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
    let records = RecordTable::new(&layout).ok_or(Malformed::NumberOutOfRange)?;
    with_simd!(kernel, |simd| {
        let checked = CheckedBlocks::new(simd, bytes, len, records)?;
        Ok(match layout.busy_fields() {
            ..=1 => Box::new(Blocks::<_, 1> { checked, size }),
            2 => Box::new(Blocks::<_, 2> { checked, size }),
            _ => Box::new(Blocks::<_, 3> { checked, size }),
        })
    })
}

/// All but the first `FIELDS` fields of its records are idle.
struct Blocks<'a, S, const FIELDS: usize> {
    checked: CheckedBlocks<'a, S>,
    /// The bytes of the records and the payloads.
    size: usize,
}

impl<S: CompactSimd, const FIELDS: usize> Stream for Blocks<'_, S, FIELDS> {
    fn get(&self, index: usize) -> Option<i64> {
        self.checked.get::<FIELDS>(index)
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, _: &mut Scan) -> Checked {
        self.checked
            .decode::<FIELDS>(start, out, finish)
            .ok_or(Malformed::Position)
    }

    fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        self.checked.prefetch(index, lines);
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        let [records, widths, anchors] = self.checked.overheads();
        breakdown.extend(block_breakdown(self.size, records, widths, anchors)?);
        Ok(())
    }
}

/// What `size` bytes of blocks were spent on, from all that is not corrections.
pub(crate) fn block_breakdown(
    size: usize,
    records: usize,
    widths: usize,
    anchors: usize,
) -> Checked<Breakdown> {
    let corrections = size.checked_sub(records + widths + anchors);
    Ok(vec![
        ("block headers", records),
        ("widths", widths),
        ("anchors and slopes", anchors),
        ("corrections", corrections.ok_or(Malformed::BlockOutside)?),
    ])
}
