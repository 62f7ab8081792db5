//! Opens a stream of any kind, and those inside it.

use super::compact::{
    Dictionary, Lattice, Mapped, Repeat, Repeats, Rises, SegmentStream, Singles, posts_among,
    read_blocks,
};
use super::marks::read_marks;
use super::packed::{Packed, PackedStream};
use super::paper::PaperStream;
use super::stream::{BoxedStream, Kind};
use crate::cursor::Cursor;
use crate::kernels::compact::Simd;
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
    with_simd!(kernel, |simd| read(kernel, simd, cursor, len, 1))
}

fn read<'a>(
    kernel: Kernel,
    simd: impl Simd,
    cursor: &mut Cursor<'a>,
    len: usize,
    depth: usize,
) -> Result<BoxedStream<'a>, Malformed> {
    let inner = |cursor: &mut Cursor<'a>, len| match depth {
        MAX_DEPTH => Err(Malformed::TooDeep),
        _ => read(kernel, simd, cursor, len, depth + 1),
    };
    let kind = *Kind::ALL
        .get(usize::from(cursor.byte()?))
        .ok_or(Malformed::UnknownCode)?;
    Ok(match kind {
        Kind::Blocks => read_blocks(simd, cursor, len)?,
        Kind::Paper => Box::new(PaperStream::new(kernel, cursor.sized_bytes()?, len)),
        Kind::Packed => Box::new(PackedStream(Packed::read(cursor, len)?, simd)),
        Kind::Segments => Box::new(SegmentStream::read(simd, cursor, len)?),
        Kind::Lattice => Box::new(Mapped {
            map: Lattice::read(cursor)?,
            levels: inner(cursor, len)?,
            simd,
        }),
        Kind::Singles => Box::new(Mapped {
            map: Singles::read(cursor)?,
            levels: inner(cursor, len)?,
            simd,
        }),
        Kind::Dictionary => {
            let distinct = cursor.varint_in(1..=len)?;
            let ranks = inner(cursor, len)?;
            if cursor.0.first() == Some(&(Kind::Segments as u8)) {
                cursor.byte()?;
                let entries = Box::new(SegmentStream::read(simd, cursor, distinct)?);
                Box::new(Dictionary {
                    ranks,
                    entries,
                    distinct,
                    simd,
                })
            } else {
                Box::new(Dictionary {
                    ranks,
                    entries: inner(cursor, distinct)?,
                    distinct,
                    simd,
                })
            }
        }
        Kind::Rises => Box::new(Rises {
            rises: inner(cursor, len)?,
            posts: inner(cursor, posts_among(len))?,
            len,
            simd,
        }),
        Kind::Runs | Kind::Sparse => {
            let parameter = cursor.signed_varint()?;
            let marked = cursor.varint_in(1..=len - 1)?;
            let (repeat, stored) = match kind {
                Kind::Runs => (Repeat::Previous { trend: parameter }, marked + 1),
                _ => (Repeat::Usual(parameter), marked),
            };
            let stored = inner(cursor, stored)?;
            Box::new(Repeats {
                repeat,
                stored,
                marks: read_marks(simd, cursor, len, marked)?,
                len,
                simd,
            })
        }
    })
}
