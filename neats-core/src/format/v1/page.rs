//! The parts, streams and positions of a page.

use super::compact::read_compact;
use crate::cursor::{Cursor, within};
use crate::kernels::simd::Finish;
use crate::kernels::{Kernel, with_simd};
use crate::layout::marks::{Bitmap, BoxedMarks, Buckets, ClearWindows, List, ListMarks, Runs};
use crate::layout::packed::Packed;
use crate::layout::paper::PaperStream;
use crate::layout::stream::{BoxedStream, PAGE_SHIFT, decode_all};
use crate::malformed::Checked;
use crate::malformed::Malformed::{self, NumberOutOfRange, UnknownCode};
use crate::values::{Coding, Exceptions, MAX_PARTS, Mapping, PageFacts, Part};

/// Set in a part's first byte if another part follows.
const HAS_EXCEPTIONS: u8 = 0x80;

pub(super) fn read_page(bytes: &[u8], facts: PageFacts) -> Checked<Part<'_>> {
    let mut cursor = Cursor(bytes);
    let first = read_part(&mut cursor, facts, MAX_PARTS)?;
    cursor.finish().map(|()| first)
}

fn read_part<'a>(
    cursor: &mut Cursor<'a>,
    facts: PageFacts,
    parts_left: usize,
) -> Checked<Part<'a>> {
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
        passed_on = within(cursor.u32()? as usize, 1..=len - 1)?;
        let left = cursor.0.len();
        marks = Some(read_positions(kernel, cursor, len, passed_on)?);
        marks_size = left - cursor.0.len();
    }
    let mut part = Part::of_streams(mapping, kernel, || {
        read_stream(kernel, cursor, len - passed_on)
    })?;
    if let Some(marks) = marks {
        let next = read_part(cursor, facts.with_len(passed_on), parts_left)?;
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
) -> Checked<BoxedStream<'a>> {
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
            Ok(packed.into_stream(kernel))
        }
        _ => Err(UnknownCode),
    }
}

fn read_positions<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
    marked: usize,
) -> Checked<BoxedMarks<'a>> {
    Ok(match cursor.byte()? {
        0 => with_simd!(kernel, |simd| Box::new(Bitmap::read(simd, cursor, len)?)),
        1 => {
            let shift = Buckets::LEAST_SHIFT;
            let buckets = len.div_ceil(1 << shift);
            let stream = read_stream(kernel, cursor, buckets)?;
            let mut befores = Vec::new();
            // A bitmap is smaller long before there are 2^16 exceptions, so no file lists as many.
            for &before in &decode_all(&*stream, buckets, Finish::Integers)?[1..] {
                let before = u16::try_from(before).map_err(|_| NumberOutOfRange)?;
                befores.extend(before.to_le_bytes());
            }
            let buckets = Buckets::new(befores, marked, shift);
            let list = List::new(buckets, cursor.bytes_and_rest(marked)?, false);
            with_simd!(kernel, |simd| Box::new(ListMarks(list, simd)))
        }
        2 => {
            let runs = within(cursor.u32()? as usize, 1..=marked)?;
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
