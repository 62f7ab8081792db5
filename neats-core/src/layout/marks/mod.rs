//! Marked positions with rank, in the smallest of three forms. They say where runs start, which
//! values differ from the usual one, and which are exceptions.

mod bitmap;
mod buckets;
mod clear;
mod form;
mod list;
mod runs;
#[cfg(test)]
mod tests;

pub(crate) use bitmap::Bitmap;
pub(crate) use buckets::Buckets;
pub(crate) use clear::ClearWindows;
pub(crate) use form::{Bits, BoxedMarks, Marks, spread};
pub(crate) use list::{List, ListMarks};
pub(crate) use runs::Runs;

use crate::cursor::Cursor;
use crate::kernels::{Kernel, with_simd};
use crate::malformed::{Checked, Malformed};

const BITMAP: u8 = 0;
const MARKED: u8 = 1;
const UNMARKED: u8 = 2;
const RUNS: u8 = 3;

/// Reads the marks of `marked` among `len` values.
pub(crate) fn read_marks<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
    marked: usize,
) -> Checked<BoxedMarks<'a>> {
    Ok(match cursor.byte()? {
        BITMAP => with_simd!(kernel, |simd| Box::new(Bitmap::read(simd, cursor, len)?)),
        form @ (MARKED | UNMARKED) => {
            let listed = if form == MARKED { marked } else { len - marked };
            let list = List::read(cursor, len, listed, form == UNMARKED)?;
            with_simd!(kernel, |simd| Box::new(ListMarks(list, simd)))
        }
        RUNS => with_simd!(kernel, |simd| Box::new(Runs::read(simd, cursor, len)?)),
        _ => return Err(Malformed::UnknownCode),
    })
}

/// The marks at the ascending `positions` among `len` values.
pub(crate) fn write_marks(positions: &[u32], len: usize) -> Vec<u8> {
    let mut best = vec![BITMAP];
    bitmap::write(positions, len, &mut best);
    // A form is not written if it has more items than the best has bytes.
    let mut offer = |form: u8, items: usize, write: &dyn Fn(&mut Vec<u8>)| {
        if items < best.len() {
            let mut bytes = vec![form];
            write(&mut bytes);
            if bytes.len() < best.len() {
                best = bytes;
            }
        }
    };
    offer(MARKED, positions.len(), &|out| {
        list::write(positions, len, out)
    });
    offer(UNMARKED, len - positions.len(), &|out| {
        let mut marked = positions.iter().copied().peekable();
        let unmarked = (0..len as u32).filter(|position| marked.next_if_eq(position).is_none());
        list::write(&unmarked.collect::<Vec<_>>(), len, out);
    });
    let pairs = positions.iter().zip(positions.iter().skip(1));
    let runs = 1 + pairs.filter(|&(before, &next)| before + 1 != next).count();
    if !positions.is_empty() {
        offer(RUNS, 3 * runs / 2, &|out| runs::write(positions, len, out));
    }
    best
}
