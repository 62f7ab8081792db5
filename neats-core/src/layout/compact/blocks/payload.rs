//! Writes one block as its plan says.

use super::frame::Residuals;
use super::search::{Coding, Plan};
use super::widths::{GroupWidths, PlaneRule, WidthCode};
use crate::bits::{BitWriter, bit_length, low_mask, zigzag};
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
        move || write(simd, residuals, plan, rule, out),
    )
}

#[inline(always)]
fn write(
    simd: impl Simd,
    residuals: &Residuals,
    plan: &Plan,
    rule: PlaneRule,
    out: &mut Vec<u8>,
) -> Record {
    let anchors = &plan.anchors;
    let mut corrections = [0; BLOCK];
    let fits_16_bits = find_corrections(residuals, plan, &mut corrections);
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
    let mut widths = [0; GROUPS];
    let widest = if let Coding::Unary(code, lows) = &plan.coding {
        (head.code, head.floor, head.own_planes) = (*code, lows.floor, lows.planes as usize);
        head.fits_16_bits &= lows.widths.iter().all(|&width| width < 16);
        let mut codes = [0; BLOCK];
        for (code, correction) in codes.iter_mut().zip(&mut corrections) {
            *code = zigzag((*correction as i32).into()) as u32;
            *correction = (*code).into();
        }
        lows.write_planes(out);
        write_anchors(plan, out);
        lows.write_high_parts(simd, *code, &codes, out);
        widths = std::array::from_fn(|group| lows.widths[group * SPANS / GROUPS] as u8);
        NARROW_WIDTH as u8
    } else {
        for (width, group) in widths.iter_mut().zip(corrections.as_chunks::<GROUP>().0) {
            let include = |all, &correction| all | zigzag(correction);
            *width = bit_length(group.iter().fold(0, include)) as u8;
        }
        let code = WidthCode::cheapest(bytemuck::must_cast_ref::<_, GroupWidths>(&widths), rule);
        let fits_32_bits = residuals.range < 1 << 32
            && [0, residuals.range as i64]
                .iter()
                .all(|residual| i32::try_from(residual.wrapping_sub(anchors.least)).is_ok());
        let is_narrow = fits_32_bits
            && u32::from(code.widest) <= NARROW_WIDTH
            && anchors.bits <= NARROW_ANCHOR_BITS;
        head.code = if is_narrow { Code::Narrow } else { Code::Wide };
        (head.floor, head.own_planes) = (code.floor.into(), code.own_planes as usize);
        for width in &mut widths {
            *width = code.floor.max(*width);
        }
        if code.own_planes == 0 {
            for (plane, bits) in (0..rule.shared).zip(&mut record.planes) {
                *bits = plane_bits(&widths, code.floor, plane);
            }
        }
        for plane in 0..code.own_planes {
            out.extend(plane_bits(&widths, code.floor, plane).to_le_bytes());
        }
        write_anchors(plan, out);
        code.widest
    };
    // Only the spans that hold values are stored. A block with a unary code is full.
    let stored = residuals.len.div_ceil(SPAN) * SPAN / GROUP;
    write_groups(&corrections, &widths[..stored], widest, out);
    record
}

/// Fills `all` with the corrections, and tells whether they and their sums fit 16 bits.
#[inline(always)]
fn find_corrections(residuals: &Residuals, plan: &Plan, all: &mut [i64; BLOCK]) -> bool {
    let mut magnitudes = [0; GROUP];
    let mut include = |span: &[i64; SPAN]| {
        for group in span.as_chunks::<GROUP>().0 {
            for (magnitude, &number) in magnitudes.iter_mut().zip(group) {
                *magnitude |= number.wrapping_sub(i16::MIN.into()) as u64;
            }
        }
        // Keeps the compiler from vectorising across spans, which takes slow gathers.
        std::hint::black_box(());
    };
    let spans = all.as_chunks_mut::<SPAN>().0;
    let residuals = residuals.residuals.as_chunks::<SPAN>().0;
    for ((span, residuals), anchor) in spans.iter_mut().zip(residuals).zip(plan.anchors.values()) {
        for (sum, residual) in span.iter_mut().zip(residuals) {
            *sum = residual.wrapping_sub(anchor);
        }
        include(span);
    }
    for _ in 0..plan.order {
        for span in &mut *spans {
            let before = *span;
            for distance in 1..SIDE {
                span[distance - 1] = before[distance - 1].wrapping_sub(before[distance]);
            }
            for place in SIDE + 1..SPAN {
                span[place] = before[place].wrapping_sub(before[place - 1]);
            }
            std::hint::black_box(());
        }
    }
    spans.iter().for_each(include);
    magnitudes.iter().all(|magnitude| magnitude >> 16 == 0)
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

#[inline(always)]
fn write_groups(fields: &[i64; BLOCK], widths: &[u8], widest: u8, out: &mut Vec<u8>) {
    let groups = fields.as_chunks::<GROUP>().0.iter().zip(widths);
    if widest > 32 {
        let mut writer = BitWriter::new(out);
        for (group, &width) in groups {
            for &field in group {
                writer.push(field as u64, width.into());
            }
        }
        return writer.finish();
    }
    let mut end = out.len();
    out.resize(end + widths.len() * usize::from(widest) + 32, 0);
    for (group, &width) in groups {
        let mask = low_mask(width.into());
        let width = usize::from(width);
        let pair =
            |first: usize| group[first] as u64 & mask | (group[first + 1] as u64 & mask) << width;
        let window = &mut out[end..end + 32];
        if widest <= 16 {
            let four = |first: usize| pair(first) | pair(first + 2) << (2 * width);
            let all = u128::from(four(0)) | u128::from(four(4)) << (4 * width);
            window[..16].copy_from_slice(&all.to_le_bytes());
        } else {
            let four =
                |first: usize| u128::from(pair(first)) | u128::from(pair(first + 2)) << (2 * width);
            let low = four(0);
            let high = four(4);
            window[..16].copy_from_slice(&low.to_le_bytes());
            // At an odd width the second four start in the middle of a byte.
            let shared = low.unbounded_shr(width as u32 / 2 * 8);
            window[width / 2..][..16]
                .copy_from_slice(&(shared | high << (width % 2 * 4)).to_le_bytes());
        }
        end += width;
    }
    out.truncate(end);
}
