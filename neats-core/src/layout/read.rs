//! Opens a stream of any kind, and those inside it.

use super::compact::{
    Deltas, Dictionary, Lattice, Mapped, Repeat, Repeats, SegmentStream, Singles,
    checkpoints_among, read_blocks,
};
use super::marks::read_marks;
use super::packed::{Packed, PackedStream};
use super::paper::PaperStream;
use super::stream::{BoxedStream, Kind};
use crate::cursor::Cursor;
use crate::kernels::{Kernel, with_simd};
use crate::malformed::Malformed;

/// The most streams from a part down to the innermost, which bounds a reader's recursion.
const MAX_DEPTH: usize = 5;

/// Opens a stream of `len` integers. The cursor must reach to the end of the page.
pub(crate) fn read_stream<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
) -> Result<BoxedStream<'a>, Malformed> {
    read(kernel, cursor, len, 1)
}

fn read<'a>(
    kernel: Kernel,
    cursor: &mut Cursor<'a>,
    len: usize,
    depth: usize,
) -> Result<BoxedStream<'a>, Malformed> {
    let inner = |cursor: &mut Cursor<'a>, len| match depth {
        MAX_DEPTH => Err(Malformed::TooDeep),
        _ => read(kernel, cursor, len, depth + 1),
    };
    let kind = *Kind::ALL
        .get(usize::from(cursor.byte()?))
        .ok_or(Malformed::UnknownCode)?;
    /// Boxes a stream for the kernel. What is read before this is compiled only once.
    macro_rules! open {
        (|$simd:ident| $stream:expr) => {
            Ok(with_simd!(kernel, |$simd| Box::new($stream)))
        };
    }
    match kind {
        Kind::Blocks => read_blocks(kernel, cursor, len),
        Kind::Paper => Ok(Box::new(PaperStream::new(
            kernel,
            cursor.sized_bytes()?,
            len,
        )?)),
        Kind::Packed => {
            let packed = Packed::read(cursor, len)?;
            open!(|simd| PackedStream(packed, simd))
        }
        Kind::Segments => open!(|simd| SegmentStream::read(simd, cursor, len)?),
        Kind::Lattice => {
            let map = Lattice::read(cursor)?;
            let ordinals = inner(cursor, len)?;
            open!(|simd| Mapped {
                map,
                ordinals,
                simd
            })
        }
        Kind::Singles => {
            let map = Singles::read(cursor)?;
            let ordinals = inner(cursor, len)?;
            open!(|simd| Mapped {
                map,
                ordinals,
                simd
            })
        }
        Kind::Dictionary => {
            let distinct = cursor.varint_in(1..=len)?;
            let ranks = inner(cursor, len)?;
            if cursor.0.first() == Some(&(Kind::Segments as u8)) {
                cursor.byte()?;
                return open!(|simd| Dictionary {
                    ranks,
                    entries: Box::new(SegmentStream::read(simd, cursor, distinct)?),
                    distinct,
                    simd,
                });
            }
            let entries = inner(cursor, distinct)?;
            open!(|simd| Dictionary {
                ranks,
                entries,
                distinct,
                simd
            })
        }
        Kind::Deltas => {
            let deltas = inner(cursor, len)?;
            let checkpoints = inner(cursor, checkpoints_among(len))?;
            open!(|simd| Deltas {
                deltas,
                checkpoints,
                len,
                simd
            })
        }
        Kind::Runs | Kind::Sparse => {
            let parameter = cursor.signed_varint()?;
            let marked = cursor.varint_in(1..=len - 1)?;
            let (repeat, stored) = match kind {
                Kind::Runs => (Repeat::Previous { trend: parameter }, marked + 1),
                _ => (Repeat::Usual(parameter), marked),
            };
            let stored = inner(cursor, stored)?;
            let marks = read_marks(kernel, cursor, len, marked)?;
            open!(|simd| Repeats {
                repeat,
                stored,
                marks,
                len,
                simd
            })
        }
    }
}
