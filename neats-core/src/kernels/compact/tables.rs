//! Constants that every kernel loads.

use super::sizes::{GROUP, GROUPS, MAX_PLANES, NARROW_PLANES, NARROW_WIDTH, SIDE, SPAN};

/// What each correction of a side adds to one value.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Weights(pub [i32; SIDE]);

/// The weights for each order, and each place in a span.
pub(super) static WEIGHTS: [[Weights; SPAN]; 3] = {
    const fn distance_from_anchor(place: usize) -> i32 {
        (if place < SIDE {
            SIDE - 1 - place
        } else {
            place - SIDE
        }) as i32
    }
    let mut weights = [[Weights([0; SIDE]); SPAN]; 3];
    let mut cell = 0;
    while cell < SPAN * SIDE {
        let place = cell / SIDE;
        let field = cell % SIDE;
        let source = place / SIDE * SIDE + field;
        let reach = distance_from_anchor(place) - distance_from_anchor(source);
        if reach >= 0 {
            weights[0][place].0[field] = (reach == 0) as i32;
            weights[1][place].0[field] = 1;
            weights[2][place].0[field] = reach + 1;
        }
        cell += 1;
    }
    weights
};

/// What follows from a side's number. Loading it is quicker than computing it.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Side {
    /// The bits in a plane of all earlier groups, and of the side's own two.
    pub bits: [i64; 3],
    pub earlier_groups: usize,
    pub span: usize,
}

static SIDES: [Side; GROUPS / 2] = {
    let mut sides = [Side {
        bits: [0; 3],
        earlier_groups: 0,
        span: 0,
    }; GROUPS / 2];
    let mut side = 0;
    while side < sides.len() {
        let first = 1 << (2 * side);
        sides[side] = Side {
            bits: [first - 1, first, first << 1],
            earlier_groups: 2 * side,
            span: side / 2,
        };
        side += 1;
    }
    sides
};

impl Side {
    /// The side that holds a place of a block.
    #[inline(always)]
    pub fn of(place: usize) -> &'static Self {
        &SIDES[place / SIDE % SIDES.len()]
    }
}

/// The positions of each byte's ones, one in each byte from the lowest on.
pub(super) static ONES_OF_BYTE: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < table.len() {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// Ones for the planes that exist, by their number, so that the rest are cleared without a branch.
#[derive(Debug)]
#[repr(align(32))]
pub(crate) struct PlaneMask(pub(super) [u64; NARROW_PLANES]);

impl PlaneMask {
    #[inline(always)]
    pub const fn of(planes: usize) -> &'static Self {
        &PLANE_MASKS[planes % PLANE_MASKS.len()]
    }
}

static PLANE_MASKS: [PlaneMask; MAX_PLANES + 1] = {
    const ALL: u64 = u64::MAX;
    [
        PlaneMask([0, 0, 0, 0]),
        PlaneMask([ALL, 0, 0, 0]),
        PlaneMask([ALL, ALL, 0, 0]),
        PlaneMask([ALL, ALL, ALL, 0]),
        PlaneMask([ALL, ALL, ALL, ALL]),
        // Wide blocks that have more planes than this use no mask.
        PlaneMask([ALL, ALL, ALL, ALL]),
        PlaneMask([ALL, ALL, ALL, ALL]),
        PlaneMask([ALL, ALL, ALL, ALL]),
    ]
};

/// How to bring the eight corrections of one width into lanes of `BYTES / 8` bytes.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub(super) struct Unpacker<Lane, const BYTES: usize> {
    /// The source of each byte of each lane, counted from the group's start.
    pub sources: [u8; BYTES],
    /// The same, counted from the first source of each 16 bytes, for shuffles of that size.
    pub near_sources: [u8; BYTES],
    /// The shift that puts a correction's sign in the top bit of its lane. At width 0 it clears it.
    pub up: [Lane; GROUP],
    /// The shift that brings it down again.
    pub down: [Lane; GROUP],
}

macro_rules! unpackers {
    ($lane:ty, $widest:expr) => {{
        const LANE: usize = size_of::<$lane>();
        let blank = Unpacker {
            sources: [0; GROUP * LANE],
            near_sources: [0; GROUP * LANE],
            up: [0; GROUP],
            down: [0; GROUP],
        };
        let mut table = [blank; $widest + 1];
        let mut cell = 0;
        while cell < table.len() * GROUP * LANE {
            let width = cell / (GROUP * LANE);
            let byte = cell % (GROUP * LANE);
            let lane = byte / LANE;
            let first_lane = byte / 16 * 16 / LANE;
            let source = lane * width / 8 + byte % LANE;
            table[width].sources[byte] = source as u8;
            table[width].near_sources[byte] = (source - first_lane * width / 8) as u8;
            table[width].up[lane] = (8 * LANE - width) as $lane - (lane * width % 8) as $lane;
            table[width].down[lane] = (8 * LANE - width) as $lane;
            cell += 1;
        }
        table
    }};
}

/// # Safety
/// `width` may not exceed [`NARROW_WIDTH`].
#[inline(always)]
#[allow(dead_code, reason = "a target without a vector kernel needs no table")]
pub(super) unsafe fn narrow_unpacker(width: usize) -> &'static Unpacker<i32, 32> {
    static UNPACKERS: [Unpacker<i32, 32>; NARROW_WIDTH as usize + 1] =
        unpackers!(i32, NARROW_WIDTH as usize);
    debug_assert!(width < UNPACKERS.len());
    // SAFETY: the caller's.
    unsafe { UNPACKERS.get_unchecked(width) }
}

/// The unpacker for a width of up to 64, unless some of its corrections touch nine bytes.
#[inline(always)]
#[allow(dead_code, reason = "a target without a vector kernel needs no table")]
pub(super) fn wide_unpacker(width: usize) -> Option<&'static Unpacker<i64, 64>> {
    static UNPACKERS: [Unpacker<i64, 64>; 65] = unpackers!(i64, 64);
    UNPACKERS.get(width).filter(|_| !matches!(width, 59..=63))
}
