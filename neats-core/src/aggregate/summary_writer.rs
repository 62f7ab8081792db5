//! Writes a page's summary, as `docs/format.md` specifies it.

use super::summary::slice_len;
use crate::bits::to_halves;
use crate::cursor::{push_sized_bytes, push_varint};
use crate::kernels::Kernel;
use crate::layout::stream::{Encoded, Page};
use crate::layout::{StreamWriter, Terms};
use crate::tally::{Mantissa, Sum, Tally};
use crate::values::Value;

/// The rows of the shortest and the longest slices that are written, as powers of two.
const SHORTEST_SHIFT: u32 = 10;
const LONGEST_SHIFT: u32 = 13;
/// Slices grow until the summary is at most one part in this many of the page.
const SHARE: usize = 128;
/// No summary is shorter than its five streams.
const LEAST_BYTES: usize = 20;

/// A slice on its way to be written.
struct Slice<T> {
    tally: Tally<T>,
    ends: Option<(T, T)>,
}

impl<T: Value> Slice<T> {
    fn of(values: &[T], kernel: Kernel) -> Self {
        let mut tally = Tally::default();
        let present = || values.iter().copied().filter(|value| !value.is_missing());
        tally.extend(values, kernel);
        Self {
            tally,
            ends: present().next().zip(present().next_back()),
        }
    }

    fn joined(slices: &[Self]) -> Self {
        let mut tally = Tally::default();
        slices.iter().for_each(|slice| tally.merge(&slice.tally));
        let ends = slices.iter().filter_map(|slice| slice.ends);
        Self {
            tally,
            ends: ends.reduce(|(first, _), (_, last)| (first, last)),
        }
    }
}

/// The summary of a page of `page_bytes` that decodes to `values`, of which `presence` may mark
/// some as nulls. A short page that would gain little from one has none.
pub(crate) fn write_summary<T: Value>(
    values: &[T],
    presence: Option<&[u8]>,
    page_bytes: usize,
    writer: &mut StreamWriter,
) -> Option<Page> {
    let mut shift = SHORTEST_SHIFT;
    if values.len() <= 1 << shift && page_bytes / SHARE < LEAST_BYTES {
        return None;
    }
    let kernel = writer.kernel();
    let starts = (0..).step_by(1 << shift);
    let slice = |(start, values): (usize, &[T])| {
        let Some(presence) = presence else {
            return Slice::of(values, kernel);
        };
        let flagged = values.iter().zip(&presence[start..]);
        let present = flagged.filter(|(_, flag)| **flag != 0);
        Slice::of(&Vec::from_iter(present.map(|(&value, _)| value)), kernel)
    };
    let mut slices: Vec<_> = starts.zip(values.chunks(1 << shift)).map(slice).collect();
    loop {
        let summary = write(&slices, shift, values.len(), writer);
        let is_small = summary.bytes.len() <= page_bytes / SHARE;
        if is_small || shift == LONGEST_SHIFT {
            return (is_small || slices.len() > 1).then_some(summary);
        }
        slices = slices.chunks(2).map(Slice::joined).collect();
        shift += 1;
    }
}

/// All but the extremes, from the count and the sum of each slice.
fn write_totals(
    slices: &[(usize, &Sum)],
    shift: u32,
    page_len: usize,
    writer: &mut StreamWriter,
) -> Encoded {
    let mut streams: [Vec<i64>; 4] = Default::default();
    let mut wide_count = 0_u64;
    let mut wide_sums = Vec::new();
    for (number, (count, sum)) in slices.iter().enumerate() {
        let (mantissa, exponent) = sum.to_term();
        let narrow = match mantissa {
            Mantissa::Narrow(narrow) => narrow,
            Mantissa::Wide(wide) => {
                wide_count += 1;
                push_varint(&mut wide_sums, number as u64);
                push_sized_bytes(&mut wide_sums, &wide.to_signed_bytes_le());
                0
            }
        };
        let [low, high] = to_halves(narrow);
        let missing = slice_len(number, shift, page_len) - count;
        let integers = [missing as i64, exponent.into(), low, high];
        for (stream, integer) in streams.iter_mut().zip(integers) {
            stream.push(integer);
        }
    }
    let mut sums = Vec::new();
    push_varint(&mut sums, wide_count);
    sums.extend(wide_sums);
    let [missing, parts @ ..] =
        streams.map(|stream| writer.write_or_pack(&stream, Terms::INTEGERS));
    let sums = parts
        .into_iter()
        .fold(Encoded::from(sums), Encoded::followed_by);
    let mut head = vec![shift as u8];
    push_varint(&mut head, sums.bytes.len() as u64);
    Encoded::from(head).followed_by(sums).followed_by(missing)
}

fn write<T: Value>(
    slices: &[Slice<T>],
    shift: u32,
    page_len: usize,
    writer: &mut StreamWriter,
) -> Page {
    let totals = slices
        .iter()
        .map(|Slice { tally, .. }| (tally.count, &tally.sum));
    let encoded = write_totals(&Vec::from_iter(totals), shift, page_len, writer);
    // An empty slice repeats the values before it, which costs least.
    let four = |Slice { tally, ends }: &Slice<T>| {
        ends.map(|(first, last)| [tally.min, tally.max, first, last])
    };
    let first = slices.iter().find_map(four).unwrap_or_default();
    let shown = slices.iter().scan(first, |shown, slice| {
        *shown = four(slice).unwrap_or(*shown);
        Some(*shown)
    });
    let extremes =
        Vec::from_iter((0..4).flat_map(|part| shown.clone().map(move |four| four[part])));
    encoded
        .followed_by(T::write_exact(&extremes, writer))
        .into_page()
}
