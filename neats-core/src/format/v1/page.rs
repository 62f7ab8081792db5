//! The parts, streams and positions of a page.

use super::compact::read_compact;
use crate::cursor::Cursor;
use crate::kernels::simd::Finish;
use crate::kernels::{Kernel, with_simd};
use crate::layout::marks::{Bitmap, BoxedMarks, Buckets, ClearWindows, List, ListMarks, Runs};
use crate::layout::packed::{Packed, PackedStream};
use crate::layout::paper::PaperStream;
use crate::layout::stream::{BoxedStream, PAGE_SHIFT, Scan};
use crate::malformed::Malformed::{self, NumberOutOfRange, UnknownCode};
use crate::values::{Coding, Exceptions, MAX_PARTS, Mapping, PageFacts, Part};

/// Set in a part's first byte if another part follows.
const HAS_EXCEPTIONS: u8 = 0x80;

pub(super) fn read_page(bytes: &[u8], facts: PageFacts) -> Result<Part<'_>, Malformed> {
    let mut cursor = Cursor(bytes);
    let first = read_part(&mut cursor, facts, MAX_PARTS)?;
    cursor
        .0
        .is_empty()
        .then_some(first)
        .ok_or(Malformed::TrailingBytes)
}

fn read_part<'a>(
    cursor: &mut Cursor<'a>,
    facts: PageFacts,
    parts_left: usize,
) -> Result<Part<'a>, Malformed> {
    let PageFacts { len, kernel, .. } = facts;
    let parts_left = parts_left.checked_sub(1).ok_or(Malformed::TooDeep)?;
    let first = cursor.byte()?;
    let mut mapping = Mapping::new(Coding::from_code(first & !HAS_EXCEPTIONS)?, 0);
    if mapping.coding > Coding::Unsigned {
        (mapping.scale, mapping.digits) = (i16::from_le_bytes(cursor.array()?), cursor.byte()?);
    }
    if mapping.coding > Coding::Bits32 {
        return Err(UnknownCode);
    }
    mapping.check(facts.value_type)?;
    let mut marks = None;
    let mut marks_size = 0;
    let mut passed_on = 0;
    if first & HAS_EXCEPTIONS != 0 {
        passed_on = Some(cursor.u32()? as usize)
            .filter(|some| (1..len).contains(some))
            .ok_or(NumberOutOfRange)?;
        let left = cursor.0.len();
        marks = Some(read_positions(kernel, cursor, len, passed_on)?);
        marks_size = left - cursor.0.len();
    }
    let mut part = Part::of_streams(mapping, kernel, || {
        read_stream(kernel, cursor, len - passed_on)
    })?;
    if let Some(marks) = marks {
        let next = read_part(
            cursor,
            PageFacts {
                len: passed_on,
                ..facts
            },
            parts_left,
        )?;
        part.exceptions = Some(Box::new(Exceptions {
            among: len,
            len: passed_on,
            marks,
            marks_size,
            have_placeholders: false,
            clear: ClearWindows::default(),
            next,
        }));
    }
    Ok(part)
}

fn read_stream<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
) -> Result<BoxedStream<'a>, Malformed> {
    let kind = cursor.byte()?;
    let size = cursor.u32()?;
    let mut body = Cursor(cursor.bytes(size as usize)?);
    match kind {
        0 => read_compact(body.0, len),
        1 => Ok(Box::new(PaperStream::new(kernel, body.0, len)?)),
        255 => {
            let base = i64::from_le_bytes(body.array()?);
            let width = body.0.len() / len;
            if width > 8 || width * len != body.0.len() {
                return Err(NumberOutOfRange);
            }
            let packed = Packed::new(body.0, len, base, 8 * width as u8, 8 * width as u8);
            Ok(with_simd!(kernel, |simd| Box::new(PackedStream(
                packed, simd
            ))))
        }
        _ => Err(UnknownCode),
    }
}

fn read_positions<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
    marked: usize,
) -> Result<BoxedMarks<'a>, Malformed> {
    Ok(match cursor.byte()? {
        0 => with_simd!(kernel, |simd| Box::new(Bitmap::read(simd, cursor, len)?)),
        1 => {
            let shift = Buckets::LEAST_SHIFT;
            let mut befores = vec![0; len.div_ceil(1 << shift)];
            read_stream(kernel, cursor, befores.len())?.decode(
                0,
                &mut befores,
                Finish::Integers,
                &mut Scan::of(len),
            )?;
            // A bitmap is smaller long before there are 2^16 exceptions, so no file lists as many.
            let befores = befores[1..]
                .iter()
                .map(|&before| u16::try_from(before).map(u16::to_le_bytes));
            let befores = befores
                .collect::<Result<Vec<_>, _>>()
                .map_err(|_| NumberOutOfRange)?;
            let buckets = Buckets::new(befores.into_flattened(), marked, shift);
            let list = List {
                buckets,
                lows: cursor.bytes_and_rest(marked)?,
                lists_unmarked: false,
            };
            with_simd!(kernel, |simd| Box::new(ListMarks(list, simd)))
        }
        2 => {
            let runs = Some(cursor.u32()? as usize)
                .filter(|runs| (1..=marked).contains(runs))
                .ok_or(NumberOutOfRange)?;
            let entries = cursor.bytes_and_rest(6 * runs)?;
            let [starts, totals] = [0, 3].map(|at| Packed::new(&entries[at..], runs, 0, 24, 48));
            let buckets = Buckets::new(Vec::new(), runs, PAGE_SHIFT);
            with_simd!(kernel, |simd| Box::new(Runs {
                buckets,
                starts,
                totals,
                simd
            }))
        }
        _ => return Err(UnknownCode),
    })
}
