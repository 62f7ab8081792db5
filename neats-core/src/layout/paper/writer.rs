//! Serializes a page's pieces as S, B, O, C, K and P.

use std::iter;

use super::bits::{bit_length, low_mask, pack};
use super::header::{MARKS_PER_WORD, PAIR_BYTES, PageWriter, Section, Width};
use super::offsets;
use super::sketch::Piece;
use super::starts::StartsWriter;
use crate::bits::BitWriter;
use crate::kernels::paper::WINDOW;

/// Appends the page. `max_error` is 0 for a lossless one.
pub(super) fn write(
    values: &[i64],
    pieces: &[Piece],
    base: i64,
    max_error: u64,
    out: &mut Vec<u8>,
) {
    let bits_for =
        |field: fn(&Piece) -> u32| bit_length(pieces.iter().map(field).max().unwrap_or(0).into());
    let width_bits = bits_for(|piece| piece.width);
    let kind_bits = bits_for(|piece| piece.function.kind as u32);

    let mut page = PageWriter::new(out, base);
    page.set(Width::Correction, width_bits);
    page.set(Width::Kind, kind_bits);

    let mut offsets = Vec::new();
    if width_bits == 0 {
        page.out.extend(max_error.to_le_bytes());
    } else {
        write_corrections(values, pieces, base, page.out);
        offsets.extend(pieces.iter().scan(0, |total, piece| {
            let offset = *total;
            *total += piece.width * piece.range.len() as u32;
            Some(offset)
        }));
    }
    // Kernels read a whole window, which P alone makes room for in all but the smallest pages.
    let padding = WINDOW.saturating_sub(pieces.len() * PAIR_BYTES);
    page.out.resize(page.out.len() + padding, 0);

    let starts = pieces.iter().map(|piece| piece.range.start as u32);
    let starts = StartsWriter::new(starts.collect(), values.len() as u32);
    page.set(Width::StartLow, starts.low_bits);
    starts.samples(page.begin(Section::StartSamples));
    starts.upper(page.begin(Section::StartUpper));
    starts.lower(page.begin(Section::StartLower));

    let low_bits = offsets::write_upper(&offsets, page.begin(Section::OffsetUpper));
    page.set(Width::OffsetLow, low_bits);
    let lows = offsets
        .iter()
        .map(|&offset| u64::from(offset) & low_mask(low_bits));
    let cells = pieces.iter().zip(lows.chain(iter::repeat(0)));
    let cells = cells.map(|(piece, low)| {
        let kind = piece.function.kind as u64;
        let cell = (kind << width_bits | u64::from(piece.width)) << low_bits | low;
        (cell, low_bits + width_bits + kind_bits)
    });
    pack(page.begin(Section::Cells), cells);
    write_marks(pieces, page.begin(Section::Marks));

    let functions = pieces.iter().map(|piece| piece.function);
    let thirds = functions.clone().filter(|function| function.has_third());
    page.begin(Section::Thirds)
        .extend(thirds.flat_map(|function| function.third.to_le_bytes()));
    let out = page.begin(Section::Pairs);
    for function in functions {
        out.extend(function.slope.to_le_bytes());
        out.extend(function.intercept.to_le_bytes());
    }
}

fn write_corrections(values: &[i64], pieces: &[Piece], base: i64, out: &mut Vec<u8>) {
    let mut writer = BitWriter::new(out);
    let mut corrections = Vec::new();
    for piece in pieces {
        piece
            .function
            .gaps(base, &values[piece.range.clone()], &mut corrections);
        for &correction in &corrections {
            debug_assert!(bit_length(correction as u64) <= piece.width);
            writer.push(correction as u64, piece.width);
        }
    }
    writer.finish();
}

/// Writes nothing if no piece has a third parameter.
fn write_marks(pieces: &[Piece], out: &mut Vec<u8>) {
    if !pieces.iter().any(|piece| piece.function.has_third()) {
        return;
    }
    let mut before = 0u32;
    for pieces in pieces.chunks(MARKS_PER_WORD as usize) {
        let marks = pieces.iter().rev().fold(0u32, |marks, piece| {
            marks << 1 | u32::from(piece.function.has_third())
        });
        out.extend(marks.to_le_bytes());
        out.extend(before.to_le_bytes());
        before += marks.count_ones();
    }
}
