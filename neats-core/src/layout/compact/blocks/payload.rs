//! Writes one block as its plan says.

use super::frame::Residuals;
use super::lanes::{Lanes, Residual, Rows, bounds, corrections, lanes, magnitudes};
use super::search::{Coding, Plan};
use super::widths::{GroupWidths, PlaneRule, WidthCode, total};
use crate::bits::{BitWriter, low_mask};
use crate::kernels::compact::*;
use crate::kernels::simd::Simd;

/// A block's record, before the stream's layout of records is known.
pub(super) struct Record {
    /// Its offset counts from the first payload.
    pub head: Head,
    pub frame: Frame,
    /// Whether any step would do, because all residuals are 0.
    pub is_constant: bool,
    /// All zeros if the payload has planes.
    pub planes: [u64; NARROW_PLANES],
}

/// Appends the payload, and returns the record.
#[inline(never)]
pub(super) fn write_block(
    simd: impl Simd,
    residuals: &Residuals,
    plan: &Plan,
    rule: PlaneRule,
    out: &mut Vec<u8>,
) -> Record {
    simd.vectorise(
        #[inline(always)]
        move || match residuals.are_narrow() {
            true => write(simd, residuals, &residuals.rows, plan, rule, out),
            false => write(simd, residuals, &residuals.wide_rows(), plan, rule, out),
        },
    )
}

#[inline(always)]
fn write<T: Residual>(
    simd: impl Simd,
    residuals: &Residuals,
    rows: &Rows<T>,
    plan: &Plan,
    rule: PlaneRule,
    out: &mut Vec<u8>,
) -> Record {
    let anchors = &plan.anchors;
    let values = anchors.values();
    let mut corrections = corrections(rows, plan.order, &values);
    let mut of_groups = [Lanes::default(); SPAN / GROUP];
    for (magnitude, group) in of_groups.iter_mut().zip(corrections.as_chunks::<GROUP>().0) {
        *magnitude = magnitudes(group);
    }
    let fits_16_bits = fit_16_bits(rows, &values, &of_groups);
    let mut record = Record {
        head: Head {
            offset: out.len(),
            own_planes: 0,
            code: Code::Narrow,
            floor: 0,
            anchor_bits: anchors.bits,
            anchor_shift: anchors.shift,
            order: plan.order,
            fits_16_bits,
        },
        frame: Frame {
            base: residuals.frame.integer(0, anchors.least),
            ..residuals.frame
        },
        is_constant: residuals.range == 0,
        planes: [0; NARROW_PLANES],
    };
    let head = &mut record.head;
    let mut widths = GroupWidths::default();
    let widest = if T::IS_NARROW
        && let Coding::Unary(code, lows) = &plan.coding
    {
        (head.code, head.floor, head.own_planes) = (*code, lows.floor, lows.planes as usize);
        head.fits_16_bits &= lows.widths.iter().all(|&width| width < 16);
        let mut codes = [0; BLOCK];
        for (place, row) in corrections.iter_mut().enumerate() {
            *row = lanes(|span| row[span].zigzag());
            for (span, code) in row.iter().enumerate() {
                codes[span * SPAN + place] = code.widen() as u32;
            }
        }
        lows.write_planes(out);
        write_anchors(plan, out);
        lows.write_high_parts(simd, *code, &codes, out);
        widths.fill(lanes(|span| lows.widths[span] as u8));
        widths[0].into_iter().fold(0, u8::max)
    } else {
        for (widths, magnitudes) in widths.iter_mut().zip(&of_groups) {
            *widths = lanes(|span| magnitudes[span].bit_length(simd));
        }
        let code = WidthCode::cheapest(&widths, rule);
        let fits_32_bits = residuals.range < 1 << 32
            && [0, residuals.range as i64]
                .iter()
                .all(|residual| i32::try_from(residual.wrapping_sub(anchors.least)).is_ok());
        let is_narrow = fits_32_bits
            && u32::from(code.widest) <= NARROW_WIDTH
            && anchors.bits <= NARROW_ANCHOR_BITS;
        head.code = if is_narrow { Code::Narrow } else { Code::Wide };
        (head.floor, head.own_planes) = (code.floor.into(), code.own_planes as usize);
        for width in widths.as_flattened_mut() {
            *width = code.floor.max(*width);
        }
        let mut in_order = [0; GROUPS];
        for (span, four) in in_order.as_chunks_mut().0.iter_mut().enumerate() {
            *four = widths.each_ref().map(|widths| widths[span]);
        }
        if code.own_planes == 0 {
            for (plane, bits) in (0..rule.shared).zip(&mut record.planes) {
                *bits = plane_bits(&in_order, code.floor, plane);
            }
        }
        for plane in 0..code.own_planes {
            out.extend(plane_bits(&in_order, code.floor, plane).to_le_bytes());
        }
        write_anchors(plan, out);
        code.widest
    };
    // Only the spans that hold values are stored. A block with a unary code is full.
    let spans = residuals.len.div_ceil(SPAN);
    match widest {
        ..=16 if T::IS_NARROW => write_small_groups(&corrections, &widths, spans, out),
        _ => write_groups(&corrections, &widths, spans, widest, out),
    }
    record
}

/// Whether the corrections, whose `magnitudes` these are, and their sums fit 16 bits.
#[inline(always)]
fn fit_16_bits<T: Residual>(rows: &Rows<T>, anchors: &Lanes<i64>, magnitudes: &[Lanes<T>]) -> bool {
    let [low, high] = bounds(rows);
    let sum = |residual: T, span: usize| residual.minus(T::cut(anchors[span])).zigzag();
    let mut all = lanes(|span| sum(low[span], span) | sum(high[span], span));
    for row in magnitudes {
        all = lanes(|span| all[span] | row[span]);
    }
    all.into_iter().fold(T::default(), T::bitor).widen() >> 16 == 0
}

#[inline(always)]
fn plane_bits(widths: &[u8; GROUPS], floor: u8, plane: u32) -> u64 {
    const ONES: u64 = 0x0101_0101_0101_0101;
    let mut bytes = [0; 8];
    for (byte, &eight) in bytes.iter_mut().zip(widths.as_chunks().0) {
        let above = u64::from_le_bytes(eight) - u64::from(floor) * ONES;
        // The multiply gathers the low bits of eight bytes in the top one.
        *byte = ((above >> plane & ONES).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    }
    u64::from_le_bytes(bytes)
}

#[inline(never)]
fn write_anchors(plan: &Plan, out: &mut Vec<u8>) {
    let mut writer = BitWriter::new(out);
    for anchor in plan.anchors.fields {
        writer.push(anchor as u64, plan.anchors.bits);
    }
    writer.finish();
}

/// For widths of at most 16. The groups of all spans are packed at once.
#[inline(always)]
fn write_small_groups<T: Residual>(
    fields: &Rows<T>,
    widths: &GroupWidths,
    spans: usize,
    out: &mut Vec<u8>,
) {
    let mut packed = [[[0; SPANS]; 2]; SPAN / GROUP];
    let groups = fields.as_chunks::<GROUP>().0.iter().zip(widths);
    for (packed, (group, widths)) in packed.iter_mut().zip(groups) {
        let widths = lanes(|span| u32::from(widths[span]));
        let mut pairs = [[0; SPANS]; GROUP / 2];
        for (pair, [first, second]) in pairs.iter_mut().zip(group.as_chunks().0) {
            *pair = lanes(|span| {
                let field =
                    |number: T| number.widen() as u32 & !u32::MAX.wrapping_shl(widths[span]);
                field(first[span]) | field(second[span]).wrapping_shl(widths[span])
            });
        }
        for (four, [first, second]) in packed.iter_mut().zip(pairs.as_chunks().0) {
            *four = lanes(|span| {
                u64::from(first[span]) | u64::from(second[span]).wrapping_shl(2 * widths[span])
            });
        }
        let [first, second] = *packed;
        *packed = [
            lanes(|span| first[span] | second[span].unbounded_shl(4 * widths[span])),
            lanes(|span| second[span].unbounded_shr(64 - 4 * widths[span])),
        ];
    }
    let mut end = out.len();
    out.resize(end + total(widths, 0) as usize + 16, 0);
    let room = &mut out[..];
    for span in 0..spans.min(SPANS) {
        for ([low, high], widths) in packed.iter().zip(widths) {
            let bytes = [low[span].to_le_bytes(), high[span].to_le_bytes()];
            room[end..end + 16].copy_from_slice(bytes.as_flattened());
            end += usize::from(widths[span]);
        }
    }
    out.truncate(end);
}

#[inline(always)]
fn write_groups<T: Residual>(
    fields: &Rows<T>,
    widths: &GroupWidths,
    spans: usize,
    widest: u8,
    out: &mut Vec<u8>,
) {
    let groups = (0..spans.min(SPANS) * SPAN / GROUP).map(|number| {
        let (span, group) = (number / 4, number % 4);
        let field = |place: usize| fields[group * GROUP + place][span].widen() as u64;
        (
            std::array::from_fn::<_, GROUP, _>(field),
            widths[group][span],
        )
    });
    if widest > 32 {
        let mut writer = BitWriter::new(out);
        for (group, width) in groups {
            for field in group {
                writer.push(field, width.into());
            }
        }
        return writer.finish();
    }
    let mut end = out.len();
    out.resize(end + total(widths, 0) as usize + 32, 0);
    for (group, width) in groups {
        let mask = low_mask(width.into());
        let width = usize::from(width);
        let pair = |first: usize| group[first] & mask | (group[first + 1] & mask) << width;
        let four =
            |first: usize| u128::from(pair(first)) | u128::from(pair(first + 2)) << (2 * width);
        let (low, high) = (four(0), four(4));
        let window = &mut out[end..end + 32];
        window[..16].copy_from_slice(&low.to_le_bytes());
        // At an odd width the second four start in the middle of a byte.
        let shared = low.unbounded_shr(width as u32 / 2 * 8);
        window[width / 2..][..16]
            .copy_from_slice(&(shared | high << (width % 2 * 4)).to_le_bytes());
        end += width;
    }
    out.truncate(end);
}
