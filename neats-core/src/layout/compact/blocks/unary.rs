//! Prices and writes corrections as low bits and a unary code for the rest.

use super::lanes::{Lanes, Rows, lanes};
use crate::bits::{BitWriter, bit_length};
use crate::kernels::compact::{
    BLOCK, Code, NARROW_PLANES, NARROW_WIDTH, QUARTERS, SIDE, SIDE_ZEROS, SPAN, SPAN_ZEROS, SPANS,
};
use crate::kernels::simd::Simd;

/// The bits of a span that cannot be coded at some width. Sixteen of them still add up.
const IMPOSSIBLE: u32 = 1 << 24;

/// The width of the low bits in each span.
#[derive(Clone, Copy, Default)]
pub(super) struct LowWidths {
    pub widths: Lanes<u32>,
    pub floor: u32,
    pub planes: u32,
    /// The bytes of the planes and the corrections.
    pub bytes: u32,
}

/// The zeros in the unary code of a zigzagged correction.
#[inline(always)]
fn zeros(simd: impl Simd, code: Code, correction: u32, width: u32) -> u32 {
    let high = correction >> (width % 32);
    match code {
        Code::Golomb => simd.bit_length(high.saturating_add(1) >> 1),
        _ => high.min(SPAN_ZEROS + 1),
    }
}

/// The bits that each span of zigzagged corrections takes at these widths.
#[inline(never)]
fn span_bits(simd: impl Simd, code: Code, rows: &Rows<u32>, widths: &Lanes<u32>) -> Lanes<u32> {
    simd.vectorise(
        #[inline(always)]
        || match code {
            Code::Golomb => count_bits(simd, Code::Golomb, rows, widths),
            _ => count_bits(simd, Code::Rice, rows, widths),
        },
    )
}

#[inline(always)]
fn count_bits(simd: impl Simd, code: Code, rows: &Rows<u32>, widths: &Lanes<u32>) -> Lanes<u32> {
    let mut sides = [[0; SPANS]; 2];
    for (side, rows) in sides.iter_mut().zip(rows.as_chunks::<SIDE>().0) {
        for row in rows {
            *side = lanes(|span| side[span] + zeros(simd, code, row[span], widths[span]));
        }
    }
    let [left, right] = sides;
    lanes(|span| {
        let all = left[span] + right[span];
        let fits = (left[span].max(right[span]) <= SIDE_ZEROS)
            & (all <= SPAN_ZEROS)
            & (widths[span] <= NARROW_WIDTH);
        let bits = (widths[span] + 1) * SPAN as u32 + (all << u32::from(code == Code::Golomb));
        if fits { bits } else { IMPOSSIBLE }
    })
}

impl LowWidths {
    /// The best width for each span of zigzagged corrections, unless some span has none.
    #[inline(always)]
    pub fn cheapest(simd: impl Simd, code: Code, rows: &Rows<u32>) -> Option<Self> {
        let mut sums = [0; SPANS];
        for row in rows {
            sums = match code {
                Code::Golomb => lanes(|span| sums[span] + simd.bit_length(row[span])),
                _ => lanes(|span| sums[span] + row[span].min(1 << (NARROW_WIDTH + 1))),
            };
        }
        // The best width lies a little below the typical length, or below that of the mean.
        let mut widths = match code {
            Code::Golomb => lanes(|span| (sums[span] / SPAN as u32).saturating_sub(1)),
            _ => lanes(|span| simd.bit_length(sums[span] / SPAN as u32).saturating_sub(2)),
        };
        let mut best = widths;
        let mut fewest = [IMPOSSIBLE; SPANS];
        for tried in 1..=NARROW_WIDTH {
            let bits = span_bits(simd, code, rows, &widths);
            best = lanes(|span| {
                if bits[span] < fewest[span] {
                    widths[span]
                } else {
                    best[span]
                }
            });
            fewest = lanes(|span| bits[span].min(fewest[span]));
            widths = lanes(|span| widths[span] + 1);
            if tried >= 3 && fewest.iter().sum::<u32>() < IMPOSSIBLE {
                break;
            }
        }
        let floor = best.into_iter().min()?;
        let widest = best.into_iter().max()?;
        match bit_length((widest - floor).into()) {
            planes if planes as usize <= NARROW_PLANES => Self::new(best, floor, planes, &fewest),
            _ => Self::within(simd, code, rows, &best, widest - 15, NARROW_PLANES as u32),
        }
    }

    /// Gives up planes for as long as that saves bytes.
    pub fn with_fewer_planes(mut self, simd: impl Simd, code: Code, rows: &Rows<u32>) -> Self {
        let ideal = self.widths;
        let least = self.floor;
        let widest = ideal.into_iter().fold(0, u32::max);
        for planes in (0..self.planes).rev() {
            let highest_floor = widest.saturating_sub((1 << planes) - 1);
            for floor in highest_floor.saturating_sub(2).max(least)..=highest_floor {
                if let Some(other) = Self::within(simd, code, rows, &ideal, floor, planes)
                    && other.bytes < self.bytes
                {
                    self = other;
                }
            }
            if self.planes > planes {
                break;
            }
        }
        self
    }

    /// The widths nearest to `ideal` that a floor and some planes can give.
    fn within(
        simd: impl Simd,
        code: Code,
        rows: &Rows<u32>,
        ideal: &Lanes<u32>,
        floor: u32,
        planes: u32,
    ) -> Option<Self> {
        let widths = lanes(|span| ideal[span].max(floor).min(floor + (1 << planes) - 1));
        Self::new(widths, floor, planes, &span_bits(simd, code, rows, &widths))
    }

    #[inline(always)]
    fn new(widths: Lanes<u32>, floor: u32, planes: u32, bits: &Lanes<u32>) -> Option<Self> {
        let bits: u32 = bits.iter().sum();
        let bytes = bits.div_ceil(8) + planes * SPANS as u32 / 8 + QUARTERS as u32;
        (bits < IMPOSSIBLE).then_some(Self {
            widths,
            floor,
            planes,
            bytes,
        })
    }

    pub fn write_planes(&self, out: &mut Vec<u8>) {
        for plane in 0..self.planes {
            let bit =
                |(span, width): (u16, u32)| (((width - self.floor) >> plane & 1) as u16) << span;
            out.extend((0..).zip(self.widths).map(bit).sum::<u16>().to_le_bytes());
        }
    }

    /// Appends the zeros of each quarter, the unary codes and the Golomb code's extra bits. The low
    /// bits come next.
    #[inline(always)]
    pub fn write_high_parts(
        &self,
        simd: impl Simd,
        code: Code,
        corrections: &[u32; BLOCK],
        out: &mut Vec<u8>,
    ) {
        // Each side's codes fit one word, and so do its extra bits.
        let mut sides = [(0_u64, 0_u64, 0); BLOCK / SIDE];
        let pairs = corrections.as_chunks::<SIDE>().0.iter().zip(&mut sides);
        for (side, (corrections, (unary, extras, all))) in pairs.enumerate() {
            let width = self.widths[side / 2];
            let runs = lanes(|place| zeros(simd, code, corrections[place], width));
            for (place, run) in (0..).zip(runs) {
                if code == Code::Golomb {
                    let high = u64::from(corrections[place as usize] >> width);
                    *extras |= (high + 1).wrapping_sub(1 << run) << *all;
                }
                *all += run;
                *unary |= 1 << (*all + place);
            }
        }
        write_sides(code, &sides, out);
    }
}

/// Appends the high parts, from each side's unary codes, extra bits and number of zeros.
#[inline(never)]
fn write_sides(code: Code, sides: &[(u64, u64, u32)], out: &mut Vec<u8>) {
    let quarters = sides.chunks(sides.len() / QUARTERS);
    out.extend(quarters.map(|sides| sides.iter().map(|side| side.2).sum::<u32>() as u8));
    let mut writer = BitWriter::new(out);
    for &(unary, _, zeros) in sides {
        writer.push(unary, SIDE as u32 + zeros);
    }
    writer.finish();
    if code == Code::Golomb {
        let mut writer = BitWriter::new(out);
        for &(_, extras, zeros) in sides {
            writer.push(extras, zeros);
        }
        writer.finish();
    }
}
