//! Access (Algorithm 3) and decoding (Algorithm 2), straight from a page's bytes.

use super::bits::{WORD_BITS, low_mask};
use super::cell::Cell;
use super::header::{HEADER_BYTES, Header, Section};
use crate::kernels::Kernel;
use crate::kernels::paper::{self as kernels, Portion};
use crate::layout::stream::Breakdown;
use crate::malformed::Malformed;

/// Fragments read ahead of the kernel, so that a mispredicted loop there does not wait for them.
const BATCH: usize = 16;
const CORRECTIONS_BIT: u64 = 8 * HEADER_BYTES as u64;

/// The value at `index`, which is below the page's length.
#[inline]
pub(super) fn get(header: &Header<'_>, index: usize) -> Result<i64, Malformed> {
    let start = header.starts().find(index as u32)?;
    let x = (index as u32).wrapping_sub(start.position);
    let cell = Cell::read(header, start.fragment)?;
    let offset = cell.offset(header, start.fragment)? + u64::from(x) * u64::from(cell.width);
    let top = cell.function(header, start.fragment)?.at(x, header.base);
    // The read most likely to miss the cache comes last, so that the next lookup starts under it.
    let correction = if cell.width <= WORD_BITS {
        header.corrections().word(offset)? & low_mask(cell.width)
    } else {
        std::hint::cold_path();
        kernels::correction(header.page, CORRECTIONS_BIT + offset, cell.width)
            .ok_or(Malformed::CutShort)?
    };
    Ok(top.wrapping_sub_unsigned(correction))
}

/// Fills `out` with the values from `start` on; the range lies within the page.
pub(super) fn decode(
    header: &Header<'_>,
    start: usize,
    mut out: &mut [i64],
    kernel: Kernel,
) -> Result<(), Malformed> {
    if out.is_empty() {
        return Ok(());
    }
    let starts = header.starts();
    let mut position = start as u32;
    let end = (start + out.len()) as u32;
    let mut first = starts.find(position)?;
    let skipped = Cell::read(header, first.fragment)?.offset(header, first.fragment)?;
    let mut offset = CORRECTIONS_BIT + skipped;
    let mut portions = [Portion::EMPTY; BATCH];

    while position < end {
        let batch_start = position;
        let mut count = 0;
        while count < BATCH && position < end {
            let next = starts.after(first)?;
            if !(first.position..next.position).contains(&position) {
                return Err(Malformed::Fragments);
            }
            let cell = Cell::read(header, first.fragment)?;
            let x = position - first.position;
            let width = cell.width;
            portions[count] = Portion {
                function: cell.function(header, first.fragment)?,
                x,
                len: next.position.min(end) - position,
                width,
                offset: offset + u64::from(x) * u64::from(width),
            };
            offset += u64::from(next.position - first.position) * u64::from(width);
            position = next.position.min(end);
            first = next;
            count += 1;
        }
        kernels::decode(kernel, header.page, header.base, &portions[..count], out)?;
        out = &mut out[(position - batch_start) as usize..];
    }
    Ok(())
}

/// Where the page's bytes went.
pub(super) fn breakdown(header: &Header<'_>) -> Result<Breakdown, Malformed> {
    let start_of = |section| header.section(section).start as usize;
    let ends = [
        ("page headers", HEADER_BYTES),
        ("corrections (C)", start_of(Section::StartSamples)),
        ("starts (S)", start_of(Section::OffsetUpper)),
        (
            "offsets, widths and kinds (O, B, K)",
            start_of(Section::Thirds),
        ),
        ("parameters (P)", header.page.len()),
    ];
    let mut start = 0;
    let size = |(name, end): (&'static str, usize)| {
        let size = end.checked_sub(start).ok_or(Malformed::CutShort)?;
        start = end;
        Ok((name, size))
    };
    ends.into_iter().map(size).collect()
}
