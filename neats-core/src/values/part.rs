//! An opened page is a chain of parts. Each stores the values that its mapping fits, and passes
//! the others, its exceptions, on to the next.

use std::ops::Range;

use super::coded::Coded;
use super::mapping::{Mapping, Words};
use crate::kernels::simd::{Filler, Finish, Prefetch, Simd, expand_any};
use crate::kernels::{Kernel, vectorised};
use crate::layout::marks::{Bits, BoxedMarks, ClearWindows, Marks, spread};
use crate::layout::stream::{
    Aligned, BoxedStream, Breakdown, CHUNK, Scan, aligned_chunks, total_size,
};
use crate::malformed::{Checked, Malformed};
use crate::value_type::ValueType;

/// Bounds the depth of a reader's recursion.
pub(crate) const MAX_PARTS: usize = 8;
/// Clearing a whole chunk would be most of the cost of a range this short.
const SHORT_CHUNK: usize = 64;
/// Integers that are converted at a time. Their values may be three times their size.
const CONVERTED_CHUNK: usize = CHUNK / 2;

/// What a page's bytes do not say.
#[derive(Clone, Copy)]
pub(crate) struct PageFacts {
    pub len: usize,
    pub value_type: ValueType,
    pub kernel: Kernel,
}

impl PageFacts {
    pub fn with_len(self, len: usize) -> Self {
        Self { len, ..self }
    }
}

pub(crate) struct Part<'a> {
    pub mapping: Mapping,
    pub kernel: Kernel,
    pub stream: BoxedStream<'a>,
    /// Those of a coding that has several.
    pub more_streams: Box<[BoxedStream<'a>]>,
    pub exceptions: Option<Box<Exceptions<'a>>>,
}

pub(crate) struct Exceptions<'a> {
    /// The part's values, exceptions included.
    pub among: usize,
    pub len: usize,
    pub marks: BoxedMarks<'a>,
    /// Their bytes in the file. Version 1 compresses a table that they hold unpacked.
    pub marks_size: usize,
    /// Whether the streams have a placeholder for each exception, so that no other value moves.
    pub have_placeholders: bool,
    pub next: Part<'a>,
    /// Where a lookup may go straight to the streams. There are none without placeholders.
    pub clear: ClearWindows,
}

impl<'a> Part<'a> {
    /// A part without exceptions, of as many streams as its mapping needs.
    pub fn of_streams(
        mapping: Mapping,
        kernel: Kernel,
        mut next: impl FnMut() -> Checked<BoxedStream<'a>>,
    ) -> Checked<Self> {
        Ok(Self {
            mapping,
            kernel,
            stream: next()?,
            more_streams: Result::from_iter((1..mapping.streams()).map(|_| next()))?,
            exceptions: None,
        })
    }

    /// The value at `index`. `None` past the end, and wherever [`Part::decode`] fails.
    #[inline(always)]
    pub fn get<T: Coded>(&self, index: usize) -> Option<T> {
        if let Some(exceptions) = &self.exceptions
            && !exceptions.clear.contains(index)
        {
            if index >= exceptions.among {
                return None;
            }
            let rank = exceptions.marks.rank(index)?;
            if rank.is_marked {
                return exceptions.next.get_out_of_line(rank.before as usize);
            }
            // A branch, so that the lookup need not wait for a rank that it does not use.
            if !exceptions.have_placeholders {
                return self.get_moved(index.wrapping_sub(rank.before as usize));
            }
        }
        self.get_stored(index)
    }

    #[inline(never)]
    fn get_out_of_line<T: Coded>(&self, index: usize) -> Option<T> {
        self.get(index)
    }

    #[inline(never)]
    fn get_moved<T: Coded>(&self, place: usize) -> Option<T> {
        self.get_stored(place)
    }

    #[inline(always)]
    fn get_stored<T: Coded>(&self, place: usize) -> Option<T> {
        if T::MAY_HAVE_MORE_STREAMS && !self.more_streams.is_empty() {
            return self.get_from_all(place);
        }
        Some(T::from_words(self.mapping, [self.stream.get(place)?, 0, 0]))
    }

    #[inline(never)]
    fn get_from_all<T: Coded>(&self, place: usize) -> Option<T> {
        let mut words = Words::default();
        for (word, stream) in words.iter_mut().zip(self.streams()) {
            *word = stream.get(place)?;
        }
        Some(T::from_words(self.mapping, words))
    }

    /// Notes some of the cache lines that a lookup of `index` will read.
    #[inline(always)]
    pub fn prefetch(&self, index: usize, lines: &mut Prefetch) {
        let exceptions = self.exceptions.as_ref();
        let moved = exceptions.filter(|exceptions| !exceptions.have_placeholders);
        let rank = moved.and_then(|moved| moved.marks.rank(index));
        let before = rank.map_or(0, |rank| rank.before as usize);
        self.stream.prefetch(index.wrapping_sub(before), lines);
    }

    /// Fills `out` with the values from `start` on.
    #[inline(always)]
    pub fn decode<T: Coded>(&self, start: usize, out: &mut [T]) -> Checked {
        match &self.exceptions {
            None => self.decode_stored(start, out, &mut Scan::of(out.len())),
            Some(exceptions) if T::IS_NARROW_INTEGER => self.decode_widely(exceptions, start, out),
            Some(exceptions) => self.decode_with(exceptions, start, out),
        }
    }

    /// No writer gives integers exceptions, so the narrow types share the code for `i64`.
    #[inline(never)]
    fn decode_widely<T: Coded>(
        &self,
        exceptions: &Exceptions<'_>,
        start: usize,
        out: &mut [T],
    ) -> Checked {
        let mut wide = vec![0_i64; out.len()];
        self.decode_with(exceptions, start, &mut wide)?;
        convert_decoded(self.kernel, self.mapping, &wide, out);
        Ok(())
    }

    #[inline(never)]
    fn decode_with<T: Coded>(
        &self,
        exceptions: &Exceptions<'_>,
        start: usize,
        out: &mut [T],
    ) -> Checked {
        if start + out.len() > exceptions.among {
            return Err(Malformed::Position);
        }
        let marks = &*exceptions.marks;
        let next = &exceptions.next;
        // Exceptions that are all one value, as gaps are, can fill their holes at once.
        let filler = (!exceptions.have_placeholders && next.is_one_value())
            .then(|| next.get_out_of_line::<T>(0))
            .flatten();
        let mut scan = Scan::of(out.len());
        let mut positions = Vec::new();
        let mut values = Vec::new();
        // Exceptions are few or else cheap, so larger chunks spread the cost of asking for them.
        for (start, chunk) in aligned_chunks(start, out, 2 * CHUNK) {
            let range = start..start + chunk.len();
            let (before, inside) = marks
                .split(range.clone())
                .filter(|(before, inside)| before + inside <= exceptions.len)
                .ok_or(Malformed::Marks)?;
            if exceptions.have_placeholders {
                self.decode_stored(start, chunk, &mut scan)?;
            } else if inside < chunk.len() {
                let first = start.checked_sub(before).ok_or(Malformed::Marks)?;
                self.decode_stored(first, &mut chunk[inside..], &mut scan)?;
                if inside > 0 {
                    let holes = (inside, filler.unwrap_or_default());
                    self.leave_holes(marks, range.clone(), holes, chunk)
                        .ok_or(Malformed::Marks)?;
                }
            } else {
                chunk.fill(filler.unwrap_or_default());
            }
            if inside == 0 || filler.is_some() {
                continue;
            }
            values.resize(inside, T::default());
            next.decode(before, &mut values)?;
            positions.clear();
            marks
                .positions(range, &mut positions)
                .filter(|()| positions.len() == inside)
                .ok_or(Malformed::Marks)?;
            for (&position, &value) in positions.iter().zip(&values) {
                *chunk
                    .get_mut((position as usize).wrapping_sub(start))
                    .ok_or(Malformed::Marks)? = value;
            }
        }
        Ok(())
    }

    /// Moves the stored values from the end of `chunk` to their places, and a filler into the holes.
    fn leave_holes<T: Coded>(
        &self,
        marks: &dyn Marks,
        range: Range<usize>,
        (holes, filler): (usize, T),
        chunk: &mut [T],
    ) -> Option<()> {
        let stored = chunk.len() - holes;
        let filler_bits = T::as_bits(&mut [filler]).map_or(0, |bits| bits[0]);
        match T::as_bits(chunk) {
            Some(bits) => self.leave_holes_in_bits(marks, range, stored, filler_bits, bits),
            None => spread(marks, range, stored, unmarked, |window| {
                expand_any(chunk, window, Filler::Value(filler))
            }),
        }
    }

    #[inline(never)]
    fn leave_holes_in_bits(
        &self,
        marks: &dyn Marks,
        range: Range<usize>,
        stored: usize,
        filler: i64,
        chunk: &mut [i64],
    ) -> Option<()> {
        spread(marks, range, stored, unmarked, |window| {
            vectorised!(self.kernel, |simd| {
                simd.expand(chunk, window, Filler::Value(filler))
            })
        })
    }

    fn is_one_value(&self) -> bool {
        self.exceptions.is_none() && self.streams().all(|stream| stream.is_constant())
    }

    #[inline(always)]
    fn decode_stored<T: Coded>(&self, start: usize, out: &mut [T], scan: &mut Scan) -> Checked {
        if T::is_decoded_directly(self.mapping)
            && let Some(bits) = T::as_bits(out)
        {
            return self
                .stream
                .decode(start, bits, T::finish(self.mapping), scan);
        }
        let is_joined = T::MAY_HAVE_MORE_STREAMS && !self.more_streams.is_empty();
        match (is_joined, out.len()) {
            (true, ..=SHORT_CHUNK) => self.join::<T, SHORT_CHUNK>(start, out, scan),
            (true, _) => self.join::<T, CONVERTED_CHUNK>(start, out, scan),
            (false, ..=SHORT_CHUNK) => self.convert::<T, SHORT_CHUNK>(start, out, scan),
            (false, _) => self.convert::<T, CONVERTED_CHUNK>(start, out, scan),
        }
    }

    #[inline(never)]
    fn convert<T: Coded, const N: usize>(
        &self,
        start: usize,
        out: &mut [T],
        scan: &mut Scan,
    ) -> Checked {
        let mapping = self.mapping;
        let Aligned(buffer) = &mut Aligned([0; N]);
        for (start, chunk) in aligned_chunks(start, out, CONVERTED_CHUNK) {
            let decoded = &mut buffer[..chunk.len()];
            self.stream
                .decode(start, decoded, T::finish(mapping), scan)?;
            convert_decoded(self.kernel, mapping, decoded, chunk);
        }
        Ok(())
    }

    #[inline(never)]
    fn join<T: Coded, const N: usize>(
        &self,
        start: usize,
        out: &mut [T],
        scan: &mut Scan,
    ) -> Checked {
        let mapping = self.mapping;
        let Aligned(words) = &mut Aligned([[0; N]; 3]);
        let mut scans = [scan, &mut Scan::of(out.len()), &mut Scan::of(out.len())];
        for (start, chunk) in aligned_chunks(start, out, CONVERTED_CHUNK) {
            let mut finish = T::finish(mapping);
            for ((stream, words), scan) in self.streams().zip(&mut *words).zip(&mut scans) {
                stream.decode(start, &mut words[..chunk.len()], finish, scan)?;
                finish = Finish::Integers;
            }
            let decoded = words.each_ref().map(|words| &words[..]);
            join_decoded(self.kernel, mapping, decoded, chunk);
        }
        Ok(())
    }

    fn streams(&self) -> impl Iterator<Item = &BoxedStream<'a>> {
        [&self.stream].into_iter().chain(&self.more_streams)
    }

    /// What the bytes of the chain were spent on, its framing aside.
    pub fn breakdown(&self) -> Checked<Breakdown> {
        let mut breakdown = Breakdown::new();
        for stream in self.streams() {
            stream.account(&mut breakdown)?;
        }
        if let Some(exceptions) = &self.exceptions {
            breakdown.push(("exception positions", exceptions.marks_size));
            let values = total_size(&exceptions.next.breakdown()?);
            breakdown.push(("exception values", values));
        }
        Ok(breakdown)
    }
}

#[inline(always)]
fn unmarked(bits: Bits, _start: usize) -> Bits {
    bits.map(|word| !word)
}

#[inline(never)]
fn convert_decoded<T: Coded>(kernel: Kernel, mapping: Mapping, decoded: &[i64], out: &mut [T]) {
    vectorised!(kernel, T::from_decoded(mapping, decoded, out));
}

#[inline(never)]
fn join_decoded<T: Coded>(kernel: Kernel, mapping: Mapping, decoded: [&[i64]; 3], out: &mut [T]) {
    vectorised!(kernel, T::from_all_decoded(mapping, decoded, out));
}
