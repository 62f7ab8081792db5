//! Chooses a block's order, anchors and code by the bytes they would take.
//!
//! The size of a block of groups is an estimate where arithmetic wraps. Nothing depends on it but
//! size: the block is written from its actual corrections.

use super::anchors::Anchors;
use super::frame::Residuals;
use super::lanes::{Lanes, Residual, Rows, corrections, lanes, median};
use super::profile::Profile;
use super::unary::LowWidths;
use super::widths::{GroupWidths, PlaneRule, WidthCode, total};
use crate::kernels::compact::{Code, GROUP, NARROW_ANCHOR_BITS, SPAN, SPANS};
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
    /// Whether the best plan is tried with finer and coarser anchors.
    pub refines: bool,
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

/// The plan of groups for these anchors, unless it cannot take fewer bytes than `limit`.
#[inline(never)]
fn plan_groups<T: Residual>(
    simd: impl Simd,
    profile: &Profile<T>,
    anchors: &Anchors,
    rules: &Rules<'_>,
    limit: u32,
) -> Option<Plan> {
    simd.vectorise(
        #[inline(always)]
        move || {
            let widths = profile.widths(simd, &anchors.values());
            let anchor_bytes = BYTES_PER_ANCHOR_BIT * anchors.bits;
            if total(&widths, 0) + anchor_bytes >= limit {
                return None;
            }
            let bytes = WidthCode::cheapest(&widths, rules.planes).bytes + anchor_bytes;
            (bytes < limit).then_some(Plan {
                order: profile.order,
                anchors: *anchors,
                coding: Coding::Groups(widths),
                bytes,
            })
        },
    )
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

/// A block's corrections, zigzagged in 32 bits.
#[inline(never)]
fn unary_rows<T: Residual>(
    simd: impl Simd,
    residuals: &Rows<T>,
    order: usize,
    anchors: &Anchors,
) -> Rows<u32> {
    simd.vectorise(
        #[inline(always)]
        || {
            let rows = corrections(residuals, order, &anchors.values());
            let mut codes = Rows::default();
            for (codes, row) in codes.iter_mut().zip(&rows) {
                *codes = lanes(|span| row[span].zigzag().widen() as u32);
            }
            codes
        },
    )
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
) {
    // Residuals are read in 32 bits, counted from the least anchor.
    if anchors.bits > NARROW_ANCHOR_BITS || anchors.least.unsigned_abs() >= 1 << 30 {
        return;
    }
    let rows = &unary_rows(simd, residuals, order, anchors);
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
pub(super) fn search(simd: impl Simd, residuals: &Residuals, rules: &Rules<'_>) -> Plan {
    simd.vectorise(
        #[inline(always)]
        move || match residuals.range {
            0 => Plan::constant(),
            _ if residuals.are_narrow() => search_rows(simd, &residuals.rows, rules),
            _ => search_rows(simd, &residuals.wide_rows(), rules),
        },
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
    let codes = if T::IS_NARROW { codes } else { &[] };
    let profiles = Profile::all(residuals);
    // Each is the best plan so far with the anchors that it aimed for.
    let mut groups = Plan {
        bytes: u32::MAX,
        ..Plan::constant()
    };
    let mut groups_ideal = [0; SPANS];
    let mut unary = None::<Plan>;
    let mut unary_ideal = [0; SPANS];
    // Unary codes take long to price, and seldom save an order that groups leave far behind.
    let slack = if codes.is_empty() { 0 } else { UNARY_SLACK + 1 };
    for (order, allowed) in [(1, differences), (2, second), (0, true)] {
        let profile = &profiles[order];
        let limit = groups.bytes.saturating_add(slack);
        if !allowed || limit < u32::MAX && profile.least_bytes(simd) >= limit {
            continue;
        }
        let mut ideal = profile.ideal_anchors();
        let shift = if coarse {
            profile.likely_shift(simd, &ideal)
        } else {
            0
        };
        let mut tries = [Anchors::near(&ideal, shift); 3];
        let is_flat = order == 0;
        if is_flat {
            // Spikes suit the level that they rise from, and noise its midrange.
            tries[1] = Anchors::single(median(residuals[GROUP]).widen());
            tries[2] = Anchors::near(&ideal, u64::BITS);
        }
        let mut is_close = false;
        for anchors in &tries[..if is_flat { 3 } else { 1 }] {
            let limit = groups.bytes.saturating_add(slack);
            if let Some(plan) = plan_groups(simd, profile, anchors, rules, limit) {
                is_close = true;
                if plan.bytes < groups.bytes {
                    (groups, groups_ideal) = (plan, ideal);
                }
            }
        }
        if const { !T::IS_NARROW } || codes.is_empty() || !is_close {
            continue;
        }
        if is_flat {
            ideal = means(residuals);
        }
        tries[0] = Anchors::near(&ideal, shift);
        let before = unary.as_ref().map(|plan| plan.bytes);
        for anchors in &tries[..if is_flat { 2 } else { 1 }] {
            offer_unary(simd, &mut unary, residuals, order, anchors, codes);
        }
        if unary.as_ref().map(|plan| plan.bytes) != before {
            unary_ideal = ideal;
        }
    }
    let refines = coarse && rules.refines;
    let profile = &profiles[groups.order];
    let first_shift = groups.anchors.shift;
    // The size has mostly one dip, so a direction is left as soon as it does not pay.
    for direction in [1, -1] {
        while refines
            && let Some(shift) = groups.anchors.shift.checked_add_signed(direction)
            && let anchors = Anchors::near(&groups_ideal, shift)
            && let Some(plan) = plan_groups(simd, profile, &anchors, rules, groups.bytes)
        {
            groups = plan;
        }
        if groups.anchors.shift != first_shift {
            break;
        }
    }
    if T::IS_NARROW
        && let Some(first) = unary
        && let Coding::Unary(code, _) = first.coding
    {
        let shifts = [1, -1, 2].map(|by| first.anchors.shift.checked_add_signed(by));
        for shift in shifts.into_iter().flatten().filter(|_| refines) {
            let anchors = Anchors::near(&unary_ideal, shift);
            let order = first.order;
            let codes = &[code];
            offer_unary(simd, &mut unary, residuals, order, &anchors, codes);
        }
    }
    if T::IS_NARROW
        && let Some(mut plan) = unary
        && let Coding::Unary(code, widths) = plan.coding
    {
        let rows = &unary_rows(simd, residuals, plan.order, &plan.anchors);
        let fewer = widths.with_fewer_planes(simd, code, rows);
        plan.coding = Coding::Unary(code, fewer);
        plan.bytes = plan.bytes + fewer.bytes - widths.bytes;
        if plan.bytes < groups.bytes + GROUPS_MIN_SAVING {
            return plan;
        }
    }
    groups
}
