//! Chooses a block's order, anchors and code by the bytes they would take.
//!
//! The size of a block of groups is an estimate where arithmetic wraps. Nothing depends on it but
//! size: the block is written from its actual corrections.

use super::anchors::{Anchors, midrange};
use super::lanes::{
    Lanes, Residual, Rows, bounds, corrections, lanes, magnitudes, median, transpose,
};
use super::unary::LowWidths;
use super::widths::{GroupWidths, PlaneRule, WidthCode};
use crate::kernels::compact::{BLOCK, Code, GROUP, NARROW_ANCHOR_BITS, SIDE, SPAN, SPANS};
use crate::kernels::simd::Simd;
use crate::layout::compact::settings::{Ingredient, Settings};

/// Bytes that one more bit in every span's anchor takes.
const BYTES_PER_ANCHOR_BIT: u32 = SPANS as u32 / 8;
/// A lookup mispredicts a block of groups among unary ones, so it must save this many bytes.
const GROUPS_MIN_SAVING: u32 = 3;

/// An order is priced in unary codes unless its groups take this many bytes more than the best.
const UNARY_SLACK: u32 = 20;

/// What the blocks of one stream may use.
#[derive(Clone, Copy)]
pub(super) struct Rules<'a> {
    pub settings: &'a Settings,
    pub planes: PlaneRule,
    /// Trends lengthen every record and lookup of the stream.
    pub trends: bool,
    /// Unary codes, which only a full block can have.
    pub unary: bool,
}

/// All that was chosen for a block.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub order: usize,
    pub anchors: Anchors,
    pub coding: Coding,
    /// The payload's size, with penalties.
    pub bytes: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Coding {
    Groups(GroupWidths),
    Unary(Code, LowWidths),
}

impl Plan {
    /// The plan for residuals that are all 0.
    pub fn constant() -> Self {
        let (order, anchors, widths) = Default::default();
        Self {
            order,
            anchors,
            coding: Coding::Groups(widths),
            bytes: 0,
        }
    }
}

/// All that the widths of a block depend on once its order is fixed, so that a set of anchors is
/// priced without a pass over the residuals.
#[derive(Clone, Copy)]
struct Profile<T> {
    order: usize,
    /// For each group, the magnitude of the corrections that no anchor changes.
    fixed: [Lanes<T>; 4],
    /// For each group, the two corrections that bound the rest, at an anchor of 0.
    moving: [[Lanes<T>; 2]; 4],
    /// The anchors that would serve best.
    ideal: Lanes<i64>,
}

impl<T: Residual> Profile<T> {
    #[inline(always)]
    fn new(residuals: &Rows<T>, order: usize, rows: &mut Rows<T>) -> Self {
        corrections(residuals, order, &[0; SPANS], rows);
        let mut fixed = [Lanes::default(); 4];
        let mut moving = [[Lanes::default(); 2]; 4];
        let (low, high);
        if order == 0 {
            for (moving, rows) in moving.iter_mut().zip(rows.as_chunks::<GROUP>().0) {
                *moving = bounds(rows);
            }
            [low, high] = bounds(moving.as_flattened());
        } else {
            let near = order;
            fixed = [
                magnitudes(&rows[..GROUP]),
                magnitudes(&rows[GROUP..SIDE - near]),
                magnitudes(&rows[SIDE + near..SIDE + GROUP]),
                magnitudes(&rows[SIDE + GROUP..]),
            ];
            // A second difference beside the anchor grows with it. Negated, it falls like the rest.
            let flip = T::cut(1 - order as i64);
            let outer = |row: usize| lanes(|span| (rows[row][span] ^ flip).minus(flip));
            moving[1] = [rows[SIDE - 1], outer(SIDE - near)];
            moving[2] = [rows[SIDE], outer(SIDE - 1 + near)];
            [low, high] = bounds(moving[1..3].as_flattened());
        }
        let ideal = lanes(|span| midrange(low[span].widen(), high[span].widen()));
        Self {
            order,
            fixed,
            moving,
            ideal,
        }
    }

    #[inline(always)]
    fn widths(&self, simd: impl Simd, anchors: &Lanes<i64>) -> GroupWidths {
        let anchors = lanes(|span| T::cut(anchors[span]));
        let mut widths = GroupWidths::default();
        for (group, widths) in widths.iter_mut().enumerate() {
            let mut magnitudes = self.fixed[group];
            if self.order == 0 || group == 1 || group == 2 {
                for row in &self.moving[group] {
                    magnitudes =
                        lanes(|span| magnitudes[span] | row[span].minus(anchors[span]).zigzag());
                }
            }
            *widths = lanes(|span| magnitudes[span].bit_length(simd));
        }
        widths
    }

    #[inline(never)]
    fn plan(&self, simd: impl Simd, anchors: &Anchors, rules: &Rules<'_>) -> Plan {
        simd.vectorise(
            #[inline(always)]
            move || {
                let widths = self.widths(simd, &anchors.values());
                let bytes = WidthCode::cheapest(&widths, rules.planes).bytes
                    + BYTES_PER_ANCHOR_BIT * anchors.bits;
                Plan {
                    order: self.order,
                    anchors: *anchors,
                    coding: Coding::Groups(widths),
                    bytes,
                }
            },
        )
    }

    /// The shift that the typical group beside an anchor has room for.
    #[inline(always)]
    fn likely_shift(&self, simd: impl Simd) -> u32 {
        let widths = self.widths(simd, &self.ideal);
        let total: u16 = widths[1..3]
            .as_flattened()
            .iter()
            .map(|&width| u16::from(width))
            .sum();
        (u32::from(total) / (2 * SPANS as u32)).saturating_sub(2)
    }
}

/// A unary code pays for every correction, and not for the largest, so its anchors are means.
#[inline(always)]
fn means<T: Residual>(rows: &Rows<T>) -> Lanes<i64> {
    let mut sums = [0_i64; SPANS];
    for row in rows {
        sums = lanes(|span| sums[span].wrapping_add(row[span].widen()));
    }
    lanes(|span| sums[span].wrapping_add(SPAN as i64 / 2) >> SPAN.ilog2())
}

/// Room for a block's corrections, as they are and zigzagged in 32 bits.
#[derive(Default)]
struct Scratch<T> {
    rows: Rows<T>,
    codes: Rows<u32>,
}

impl<T: Residual> Scratch<T> {
    #[inline(never)]
    fn unary_rows(
        &mut self,
        simd: impl Simd,
        residuals: &Rows<T>,
        order: usize,
        anchors: &Anchors,
    ) -> &Rows<u32> {
        simd.vectorise(
            #[inline(always)]
            || {
                corrections(residuals, order, &anchors.values(), &mut self.rows);
                for (codes, row) in self.codes.iter_mut().zip(&self.rows) {
                    *codes = lanes(|span| row[span].zigzag().widen() as u32);
                }
            },
        );
        &self.codes
    }
}

/// Replaces `best` if one of `codes` makes these corrections smaller.
#[inline(never)]
fn offer_unary<T: Residual>(
    simd: impl Simd,
    best: &mut Option<Plan>,
    residuals: &Rows<T>,
    order: usize,
    anchors: &Anchors,
    codes: &[Code],
    scratch: &mut Scratch<T>,
) {
    // Residuals are read in 32 bits, counted from the least anchor.
    if anchors.bits > NARROW_ANCHOR_BITS || anchors.least.unsigned_abs() >= 1 << 30 {
        return;
    }
    let rows = scratch.unary_rows(simd, residuals, order, anchors);
    for &code in codes {
        if let Some(widths) = simd.vectorise(
            #[inline(always)]
            || LowWidths::cheapest(simd, code, rows),
        ) {
            let bytes = widths.bytes + BYTES_PER_ANCHOR_BIT * anchors.bits;
            if best.as_ref().is_none_or(|best| bytes < best.bytes) {
                *best = Some(Plan {
                    order,
                    anchors: *anchors,
                    coding: Coding::Unary(code, widths),
                    bytes,
                });
            }
        }
    }
}

/// The cheapest plan found for a block.
#[inline(never)]
pub(super) fn search<T: Residual>(
    simd: impl Simd,
    residuals: &[i64; BLOCK],
    rules: &Rules<'_>,
) -> Plan {
    simd.vectorise(
        #[inline(always)]
        move || search_rows::<T>(simd, &transpose(residuals), rules),
    )
}

#[inline(always)]
fn search_rows<T: Residual>(simd: impl Simd, residuals: &Rows<T>, rules: &Rules<'_>) -> Plan {
    let settings = rules.settings;
    let differences = settings.uses(Ingredient::Differences);
    let second = differences && settings.uses(Ingredient::SecondDifferences);
    let coarse = settings.uses(Ingredient::CoarseAnchors);
    let rice = settings.uses(Ingredient::Rice);
    let codes: &[Code] = match (rice, settings.uses(Ingredient::Golomb)) {
        _ if !rules.unary => &[],
        (true, true) => &[Code::Rice, Code::Golomb],
        (true, false) => &[Code::Rice],
        (false, true) => &[Code::Golomb],
        (false, false) => &[],
    };
    let orders = [(1, differences), (2, second), (0, true)];
    let scratch = &mut Scratch::default();
    // Each is the best plan so far with the anchors that it aimed for.
    let mut groups = Plan {
        bytes: u32::MAX,
        ..Plan::constant()
    };
    let mut profile = None;
    let mut unary = None::<Plan>;
    let mut unary_ideal = [0; SPANS];
    for (order, allowed) in orders {
        if !allowed {
            continue;
        }
        let candidate = Profile::new(residuals, order, &mut scratch.rows);
        let shift = if coarse {
            candidate.likely_shift(simd)
        } else {
            0
        };
        let mut tries = [Anchors::near(&candidate.ideal, shift); 3];
        let is_flat = order == 0;
        if is_flat {
            // Spikes suit the level that they rise from, and noise its midrange.
            tries[1] = Anchors::single(median(residuals[GROUP]).widen());
            tries[2] = Anchors::near(&candidate.ideal, u64::BITS);
        }
        let mut fewest = u32::MAX;
        for anchors in &tries[..if is_flat { 3 } else { 1 }] {
            let plan = candidate.plan(simd, anchors, rules);
            fewest = fewest.min(plan.bytes);
            if plan.bytes < groups.bytes {
                (groups, profile) = (plan, Some(candidate));
            }
        }
        // Unary codes take long to price, and seldom save an order that groups leave far behind.
        if const { !T::IS_NARROW } || codes.is_empty() || fewest - groups.bytes > UNARY_SLACK {
            continue;
        }
        let ideal = if order == 0 {
            means(&scratch.rows)
        } else {
            candidate.ideal
        };
        tries[0] = Anchors::near(&ideal, shift);
        let before = unary.as_ref().map(|plan| plan.bytes);
        for anchors in &tries[..if is_flat { 2 } else { 1 }] {
            offer_unary(simd, &mut unary, residuals, order, anchors, codes, scratch);
        }
        if unary.as_ref().map(|plan| plan.bytes) != before {
            unary_ideal = ideal;
        }
    }
    let nearby = |plan: &Plan| {
        let shifts = [1, -1, 2, -2].map(|by| plan.anchors.shift.checked_add_signed(by));
        shifts
            .into_iter()
            .flatten()
            .take(if coarse && !settings.fast { 4 } else { 0 })
    };
    if let Some(profile) = profile {
        for shift in nearby(&groups) {
            let plan = profile.plan(simd, &Anchors::near(&profile.ideal, shift), rules);
            if plan.bytes < groups.bytes {
                groups = plan;
            }
        }
    }
    if T::IS_NARROW
        && let Some(first) = unary
        && let Coding::Unary(code, _) = first.coding
    {
        for shift in nearby(&first).take(3) {
            let anchors = Anchors::near(&unary_ideal, shift);
            let order = first.order;
            let codes = &[code];
            offer_unary(simd, &mut unary, residuals, order, &anchors, codes, scratch);
        }
    }
    if T::IS_NARROW
        && let Some(mut plan) = unary
        && let Coding::Unary(code, widths) = plan.coding
    {
        let rows = scratch.unary_rows(simd, residuals, plan.order, &plan.anchors);
        let fewer = widths.with_fewer_planes(simd, code, rows);
        plan.coding = Coding::Unary(code, fewer);
        plan.bytes = plan.bytes + fewer.bytes - widths.bytes;
        if plan.bytes < groups.bytes + GROUPS_MIN_SAVING {
            return plan;
        }
    }
    groups
}
