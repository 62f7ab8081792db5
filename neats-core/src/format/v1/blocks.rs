//! Blocks whose spans have slopes, read a side at a time in plain code.

use crate::bits::{low_mask, unzigzag};
use crate::kernels::compact::{
    BLOCK, Frame, GROUP, MAX_PLANES, NARROW_ANCHOR_BITS, NARROW_PLANES, NARROW_WIDTH, SIDE, SPAN,
    SPANS,
};
use crate::kernels::simd::{Finish, Portable};
use crate::layout::compact::block_breakdown;
use crate::layout::stream::{Breakdown, Scan, Stream, aligned_chunks};
use crate::malformed::Checked;
use crate::malformed::Malformed::{self, BlockOutside, BlockRecord, CutShort, Position};

const HEADER_BYTES: usize = 12;
const RECORD_BYTES: usize = 12;
const SCALE_BYTES: usize = 24;
/// The bytes that follow every block.
pub(super) const PADDING: usize = 32;

pub(super) struct Blocks<'a> {
    body: &'a [u8],
    scales_at: usize,
    /// The bytes up to the last block's end.
    size: usize,
    len: usize,
}

/// What a record says, within the format's limits.
struct Block<'a> {
    is_wide: bool,
    order: u8,
    floor: usize,
    /// Those that the block lacks are 0.
    planes: [u64; MAX_PLANES],
    plane_bytes: usize,
    /// The functions, the corrections, and whatever follows them.
    payload: &'a [u8],
    anchor_bits: usize,
    slope_bits: usize,
    anchor_shift: u8,
    frame: Frame,
}

/// Sixteen values on one side of an anchor.
struct Side {
    /// The corrections, summed as often as the block's order says.
    sums: [i64; SIDE],
    anchor: u64,
    slope: i64,
}

impl<'a> Blocks<'a> {
    /// Checks that the blocks of `len` integers lie in `body`, so that reading them cannot leave it.
    pub fn open(body: &'a [u8], scales_at: usize, size: usize, len: usize) -> Checked<Self> {
        let blocks = Self {
            body,
            scales_at,
            size,
            len,
        };
        if blocks.records_end() + 8 > body.len() {
            return Err(CutShort);
        }
        for first in (0..len).step_by(BLOCK) {
            let block = blocks.block(first / BLOCK)?;
            let groups = (len - first).min(BLOCK).next_multiple_of(SPAN) / GROUP;
            let widths = (0..groups).map(|group| block.width(group));
            if widths.clone().any(|width| width > widest(block.is_wide)) {
                return Err(Malformed::Width);
            }
            if block.function_bytes() + widths.sum::<usize>() + PADDING > block.payload.len() {
                return Err(BlockOutside);
            }
        }
        Ok(blocks)
    }

    fn records_end(&self) -> usize {
        HEADER_BYTES + self.len.div_ceil(BLOCK) * RECORD_BYTES
    }

    fn block(&self, number: usize) -> Checked<Block<'a>> {
        let record: &[u8; RECORD_BYTES] = &self.body[HEADER_BYTES..].as_chunks().0[number];
        let [a, b, c, scale, rest @ ..] = *record;
        let [floor, anchor_bits, function_bits, shift, base @ ..] = rest;
        let first = u32::from_le_bytes([a, b, c, 0]) as usize;
        let planes = first >> 21;
        let is_wide = floor >= 0x80;
        let floor = usize::from(floor & 0x7f);
        let order = shift >> 6;
        let slope_bits = usize::from(function_bits.wrapping_sub(anchor_bits));
        let anchor_bits = usize::from(anchor_bits);
        let fits = match is_wide {
            true => anchor_bits.max(slope_bits) <= 64,
            false => {
                planes <= NARROW_PLANES && anchor_bits + slope_bits <= NARROW_ANCHOR_BITS as usize
            }
        };
        if !fits || order > 2 || floor > widest(is_wide) {
            return Err(BlockRecord);
        }
        let at = self.scales_at + SCALE_BYTES * usize::from(scale);
        let scale = self.body.get(at..at + SCALE_BYTES).ok_or(BlockRecord)?;
        let [origin, step, trend] =
            bytemuck::pod_read_unaligned::<[i64; 3]>(scale).map(i64::from_le);
        let base = origin.wrapping_add(i32::from_le_bytes(base).into());
        let (planes, payload) = (self.body.get(first & 0x1f_ffff..))
            .filter(|rest| rest.len() >= PADDING)
            .and_then(|rest| rest.split_at_checked(8 * planes))
            .ok_or(BlockOutside)?;
        let words = planes.as_chunks().0;
        let plane = |plane: usize| words.get(plane).copied().map_or(0, u64::from_le_bytes);
        Ok(Block {
            is_wide,
            order,
            floor,
            planes: std::array::from_fn(plane),
            plane_bytes: planes.len(),
            payload,
            anchor_bits,
            slope_bits,
            anchor_shift: shift & 0x3f,
            frame: Frame { base, step, trend }.from(number * BLOCK),
        })
    }
}

fn widest(is_wide: bool) -> usize {
    if is_wide { 64 } else { NARROW_WIDTH as usize }
}

impl Block<'_> {
    fn function_bytes(&self) -> usize {
        (self.anchor_bits + self.slope_bits) * SPANS / 8
    }

    /// The sum of what `count` finds in each plane, times the plane's weight.
    fn weigh_planes(&self, count: impl Fn(u64) -> usize) -> usize {
        let planes = self.planes.iter();
        planes.rfold(0, |sum, &plane| 2 * sum + count(plane))
    }

    fn width(&self, group: usize) -> usize {
        self.floor + self.weigh_planes(|plane| (plane >> group & 1) as usize)
    }

    /// The field of up to 64 bits that starts at a bit of the payload.
    fn field(&self, bit: usize, width: usize) -> u64 {
        let bytes = self.payload[bit / 8..][..16].as_chunks().0[0];
        (u128::from_le_bytes(bytes) >> (bit % 8)) as u64 & low_mask(width as u32)
    }

    /// The side that holds `place`.
    fn side(&self, place: usize) -> Side {
        let first = place / SIDE * SIDE;
        let group = first / GROUP;
        let above_floor =
            self.weigh_planes(|plane| (plane & low_mask(group as u32)).count_ones() as usize);
        let mut bit = 8 * (self.function_bytes() + self.floor * group + above_floor);
        let mut sums = [0; SIDE];
        for (group, corrections) in (group..).zip(sums.as_chunks_mut::<GROUP>().0) {
            let width = self.width(group);
            let sign = (1_u128 << width >> 1) as u64;
            for correction in corrections {
                *correction = (self.field(bit, width) ^ sign).wrapping_sub(sign) as i64;
                bit += width;
            }
        }
        let add_up = |sum: i64, number: &mut i64| {
            *number = sum.wrapping_add(*number);
            *number
        };
        let mut sum_outward = || match first % SPAN {
            0 => sums.iter_mut().rfold(0, add_up),
            _ => sums.iter_mut().fold(0, add_up),
        };
        // The compiler would turn a loop over the order into a slow closed form.
        if self.order >= 1 {
            sum_outward();
        }
        if self.order == 2 {
            sum_outward();
        }
        let function = first / SPAN * (self.anchor_bits + self.slope_bits);
        let anchor = self.field(function, self.anchor_bits) << self.anchor_shift;
        let slope = unzigzag(self.field(function + self.anchor_bits, self.slope_bits));
        Side {
            sums,
            anchor,
            slope,
        }
    }

    fn integer(&self, side: &Side, place: usize) -> i64 {
        let from_anchor = (place % SPAN) as i64 - (SIDE as i64 - 1);
        let rise = side.slope.wrapping_mul(from_anchor);
        let line = rise.wrapping_add_unsigned(side.anchor);
        let residual = line.wrapping_add(side.sums[place % SIDE]);
        let narrow = (residual as i32).into();
        self.frame
            .integer(place, if self.is_wide { residual } else { narrow })
    }
}

impl Stream for Blocks<'_> {
    fn get(&self, index: usize) -> Option<i64> {
        let block = (index < self.len).then(|| self.block(index / BLOCK).ok())??;
        Some(block.integer(&block.side(index % BLOCK), index % BLOCK))
    }

    fn decode(&self, start: usize, out: &mut [i64], finish: Finish, _: &mut Scan) -> Checked {
        if start + out.len() > self.len {
            return Err(Position);
        }
        for (start, out) in aligned_chunks(start, out, BLOCK) {
            let block = self.block(start / BLOCK)?;
            for (place, out) in aligned_chunks(start % BLOCK, out, SIDE) {
                let side = block.side(place);
                for (place, slot) in (place..).zip(out) {
                    *slot = block.integer(&side, place);
                }
            }
            finish.apply(Portable, out);
        }
        Ok(())
    }

    fn account(&self, breakdown: &mut Breakdown) -> Checked {
        let mut widths = 0;
        let mut functions = 0;
        for number in 0..self.len.div_ceil(BLOCK) {
            let block = self.block(number)?;
            widths += block.plane_bytes;
            functions += block.function_bytes();
        }
        let records = self.records_end();
        breakdown.extend(block_breakdown(self.size, records, widths, functions)?);
        Ok(())
    }
}
