//! The table of block records, as `docs/compact-layout.md` lists its fields.

use super::block::{Block, Code, Frame};
use super::sizes::{GROUPS, NARROW_PLANES};
use super::tables::PlaneMask;
use crate::kernels::simd::{Unchecked, load};

/// The fields that every record starts with.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    /// Where the block's payload starts, counted from the first record.
    pub offset: usize,
    /// The planes in the payload. With none, a block of groups uses those in its record.
    pub own_planes: usize,
    pub code: Code,
    pub floor: u32,
    pub anchor_bits: u32,
    pub anchor_shift: u32,
    pub order: usize,
    pub fits_16_bits: bool,
}

impl Head {
    pub const BYTES: usize = 6;
    /// The bits that are clear for a narrow block whose planes are in its record.
    const UNUSUAL: u32 = 7 << 21 | 3 << 30;
    /// The floor that the greatest number in its field stands for. There is no floor of 63.
    pub const HIGHEST_FLOOR: u32 = 64;

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        let field = |from: u32, width: u32| (bits >> from) as u32 & ((1 << width) - 1);
        Self {
            offset: field(0, 21) as usize,
            own_planes: field(21, 3) as usize,
            floor: field(24, 6) + u32::from(field(24, 6) == 63),
            anchor_bits: field(32, 7),
            fits_16_bits: field(39, 1) == 1,
            code: Code::ALL[field(30, 2) as usize],
            anchor_shift: field(40, 6),
            order: field(46, 2) as usize,
        }
    }

    pub fn write(self, out: &mut Vec<u8>) {
        let bits = self.offset as u64
            | (self.own_planes as u64) << 21
            | u64::from(self.floor.min(63)) << 24
            | (self.code as u64) << 30
            | u64::from(self.anchor_bits) << 32
            | u64::from(self.fits_16_bits) << 39
            | u64::from(self.anchor_shift) << 40
            | (self.order as u64) << 46;
        out.extend(&bits.to_le_bytes()[..Self::BYTES]);
    }
}

/// The base, step and trend that change nothing.
const IDLE: [i64; 3] = [0, 1, 0];

/// A number that each record stores as its distance above `least`, in `bytes` bytes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Field {
    pub least: i64,
    /// At most 8.
    pub bytes: u8,
}

/// What the records of one stream hold after their heads.
#[derive(Clone, Copy)]
pub(crate) struct RecordLayout {
    pub base: Field,
    pub step: Field,
    pub trend: Field,
    pub planes: u8,
}

impl RecordLayout {
    pub fn fields(&self) -> [Field; 3] {
        [self.base, self.step, self.trend]
    }

    pub fn record_bytes(&self) -> usize {
        let sizes = self.fields().map(|field| usize::from(field.bytes));
        let fields: usize = sizes.iter().sum();
        Head::BYTES + fields + usize::from(self.planes) * GROUPS / 8
    }

    /// The number of fields up to the last that changes anything.
    pub fn busy_fields(&self) -> usize {
        let is_busy = |(field, least): (Field, i64)| field != Field { least, bytes: 0 };
        let last = self.fields().into_iter().zip(IDLE).rposition(is_busy);
        last.map_or(0, |last| last + 1)
    }
}

/// Reads records. A method with a parameter `FIELDS` takes all later fields to be idle, which shortens
/// a lookup. All methods agree on a sound block.
///
/// # Safety
/// Each unsafe method needs record `number`, and eight bytes after it, to lie in `bytes`.
pub(crate) struct RecordTable {
    plane_mask: &'static PlaneMask,
    leasts: [i64; 3],
    masks: [u64; 3],
    /// Where each field lies in a record.
    places: [u8; 3],
    planes_at: u8,
    planes: u8,
    record_bytes: u8,
}

impl RecordTable {
    /// `None` if a field is too long or there are too many planes.
    pub fn new(layout: &RecordLayout) -> Option<Self> {
        let fields = layout.fields();
        if fields.iter().any(|field| field.bytes > 8) || usize::from(layout.planes) > NARROW_PLANES
        {
            return None;
        }
        let mut end = Head::BYTES as u8;
        let places = fields.map(|field| {
            end += field.bytes;
            end - field.bytes
        });
        Some(Self {
            plane_mask: PlaneMask::of(layout.planes.into()),
            leasts: fields.map(|field| field.least),
            masks: fields.map(|field| crate::bits::low_mask(8 * u32::from(field.bytes))),
            places,
            planes_at: end,
            planes: layout.planes,
            record_bytes: layout.record_bytes() as u8,
        })
    }

    #[inline(always)]
    unsafe fn word(&self, bytes: &[u8], number: usize, place: u8) -> u64 {
        let at = self.record_at(number) + usize::from(place);
        // SAFETY: no place lies past a record's end, and the caller vouches for eight bytes after it.
        u64::from_le_bytes(unsafe { load(Unchecked::of(bytes).add(at)) })
    }

    /// A head and its first four bytes. Loading the other two apart is quicker than cutting them out
    /// of a word.
    #[inline(always)]
    unsafe fn quick_head(&self, bytes: &[u8], number: usize) -> (u32, Head) {
        // SAFETY: the caller vouches for the record.
        let (first, fifth, sixth) = unsafe {
            let record = Unchecked::of(bytes).add(self.record_at(number));
            (
                u32::from_le_bytes(load(record)),
                u32::from(load::<u8>(record.add(4))),
                u32::from(load::<u8>(record.add(5))),
            )
        };
        let head = Head {
            anchor_bits: fifth % 128,
            fits_16_bits: fifth >= 128,
            anchor_shift: sixth % 64,
            order: sixth as usize / 64,
            ..Head::from_bits(first.into())
        };
        (first, head)
    }

    #[inline(always)]
    unsafe fn complete<const FIELDS: usize>(
        &self,
        bytes: &[u8],
        number: usize,
        head: Head,
    ) -> Block {
        let field = |field: usize| {
            if field >= FIELDS {
                return IDLE[field];
            }
            let place = if field == 0 {
                Head::BYTES as u8
            } else {
                self.places[field]
            };
            // SAFETY: the caller's.
            let word = unsafe { self.word(bytes, number, place) };
            self.leasts[field].wrapping_add_unsigned(word & self.masks[field])
        };
        let (planes, plane_mask, planes_at) = match head.own_planes == 0 && !head.code.is_unary() {
            true => (
                self.planes.into(),
                self.plane_mask,
                self.record_at(number) + usize::from(self.planes_at),
            ),
            false => (head.own_planes, PlaneMask::of(head.own_planes), head.offset),
        };
        Block {
            code: head.code,
            order: head.order,
            floor: head.floor,
            planes,
            plane_mask,
            planes_at,
            anchors_at: head.offset + head.own_planes * head.code.plane_bytes(),
            anchor_bits: head.anchor_bits,
            anchor_shift: head.anchor_shift,
            fits_16_bits: head.fits_16_bits,
            frame: Frame {
                base: field(0),
                step: field(1),
                trend: field(2),
            },
        }
    }

    /// Where record `number` starts, which is where the one before it ends.
    #[inline(always)]
    pub(super) fn record_at(&self, number: usize) -> usize {
        number * usize::from(self.record_bytes)
    }

    /// What a record says, which may be nonsense. Its offsets are below 2^24.
    #[inline(always)]
    pub(super) unsafe fn block<const FIELDS: usize>(&self, bytes: &[u8], number: usize) -> Block {
        // SAFETY: the caller's.
        unsafe {
            self.complete::<FIELDS>(bytes, number, Head::from_bits(self.word(bytes, number, 0)))
        }
    }

    /// The block, if it is narrow and its planes are in its record. Only a wide block is sound at the
    /// highest floor.
    #[inline(always)]
    pub(super) unsafe fn usual_block<const FIELDS: usize>(
        &self,
        bytes: &[u8],
        number: usize,
    ) -> Option<Block> {
        // SAFETY: the caller's.
        let (first, head) = unsafe { self.quick_head(bytes, number) };
        if first & Head::UNUSUAL != 0 {
            return None;
        }
        let head = Head {
            offset: (first & 0xff_ffff) as usize,
            floor: first >> 24,
            own_planes: 0,
            code: Code::Narrow,
            ..head
        };
        // SAFETY: the caller's.
        Some(unsafe { self.complete::<FIELDS>(bytes, number, head) })
    }

    /// The block, if it has a unary code.
    #[inline(always)]
    pub(super) unsafe fn unary_block<const FIELDS: usize>(
        &self,
        bytes: &[u8],
        number: usize,
    ) -> Option<Block> {
        // SAFETY: the caller's.
        let (first, mut head) = unsafe { self.quick_head(bytes, number) };
        head.code = match first >> 30 {
            2 => Code::Rice,
            3 => Code::Golomb,
            _ => return None,
        };
        head.floor = first >> 24 & 63;
        // SAFETY: the caller's.
        Some(unsafe { self.complete::<FIELDS>(bytes, number, head) })
    }
}
