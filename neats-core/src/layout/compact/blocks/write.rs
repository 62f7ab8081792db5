//! Writes a stream of blocks, under the rules that a sample of them favours.

use super::frame::{Residuals, step_of};
use super::payload::{Record, write_block};
use super::search::{Coding, Plan, Rules, search};
use super::widths::{PlaneRule, WidthCode};
use crate::bits::{bit_length, extremes, zigzag};
use crate::cursor::{push_signed_varint, push_varint};
use crate::kernels::compact::{BLOCK, Field, GROUP, Head, MAX_PLANES, NARROW_PLANES, RecordLayout};
use crate::kernels::{Kernel, vectorised, with_simd};
use crate::layout::compact::settings::{Ingredient, Settings};
use crate::layout::stream::{Encoded, Kind};

/// A forecast takes one block in this many, and from 6 to 24 in all.
const SAMPLED_SHARE: usize = 4;
/// Trends slow a stream's lookups, so they must save one part in this many.
const TRENDS_MIN_SAVING: usize = 40;
/// The bytes that planes in a payload must save, because that block's lookups are mispredicted.
const OWN_PLANES_MIN_SAVING: u32 = 20;
/// The bytes that a trend must save, for its place in every record.
const BLOCK_TREND_MIN_SAVING: u32 = 4;
/// A delta that is this many times its own variation is taken out even where the sample had none.
const OBVIOUS_TREND: u64 = 16;

/// What a sample of a stream's blocks shows.
#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    pub bytes: usize,
    shared_planes: u32,
    trends: bool,
    pub unary: bool,
}

pub(crate) struct BlockWriter {
    settings: Settings,
    kernel: Kernel,
    /// A block as it is, with the best trend so far, and with the one being tried.
    residuals: Option<Box<[Residuals; 3]>>,
}

impl BlockWriter {
    pub fn new(settings: Settings, kernel: Kernel) -> Self {
        Self {
            settings,
            kernel,
            residuals: None,
        }
    }

    /// Unless `may_be_unary`, the stream has groups even at the small level.
    pub fn forecast(&mut self, integers: &[i64], may_be_unary: bool) -> Forecast {
        let settings = &self.settings;
        let unary = self.settings.small && may_be_unary;
        let blocks = integers.len().div_ceil(BLOCK);
        let sampled = (blocks / SAMPLED_SHARE).clamp(6, 24).min(blocks);
        // The bytes for each number of shared planes, without trends and with them.
        let mut totals = [[0; NARROW_PLANES + 1]; 2];
        for sample in 0..sampled {
            let start = (2 * sample + 1) * blocks / (2 * sampled) * BLOCK;
            let start = start.min(integers.len().saturating_sub(BLOCK));
            let block = &integers[start..integers.len().min(start + BLOCK)];
            let mut price = |trends: bool| {
                let rules = rules(settings, None, trends, unary && block.len() == BLOCK);
                let (plan, residuals) = plan_block(
                    self.kernel,
                    self.residuals.get_or_insert_default(),
                    block,
                    &rules,
                    false,
                );
                let prices = vectorised!(self.kernel, prices(&plan, &rules));
                (prices, residuals.frame.trend != 0)
            };
            let (with_trends, has_trend) = price(true);
            let plain = if has_trend {
                price(false).0
            } else {
                with_trends
            };
            for (totals, prices) in totals.iter_mut().zip([plain, with_trends]) {
                for (total, price) in totals.iter_mut().zip(prices) {
                    *total += price as usize;
                }
            }
        }
        let most_shared = if settings.uses(Ingredient::GroupWidths) {
            NARROW_PLANES
        } else {
            0
        };
        let cheapest = |totals: [usize; _]| {
            (totals.into_iter().zip(0..).take(most_shared + 1)).fold((usize::MAX, 0), Ord::min)
        };
        let [plain, trends] = totals.map(cheapest);
        let has_trends =
            settings.with_min_saving(trends.0, TRENDS_MIN_SAVING) + 2 * sampled < plain.0;
        let (bytes, shared_planes) = if has_trends { trends } else { plain };
        let bytes = bytes / sampled * integers.len() / BLOCK + blocks * (Head::BYTES + 2);
        Forecast {
            bytes,
            shared_planes,
            trends: has_trends,
            unary,
        }
    }

    pub fn write(&mut self, integers: &[i64], forecast: &Forecast) -> Encoded {
        let mut records = Vec::new();
        let mut payloads = Vec::with_capacity(forecast.bytes * 9 / 8);
        for block in integers.chunks(BLOCK) {
            let unary = forecast.unary && block.len() == BLOCK;
            let shared = Some(forecast.shared_planes);
            let rules = rules(&self.settings, shared, forecast.trends, unary);
            let (plan, residuals) = plan_block(
                self.kernel,
                self.residuals.get_or_insert_default(),
                block,
                &rules,
                true,
            );
            records.push(with_simd!(self.kernel, |simd| {
                write_block(simd, residuals, &plan, rules.planes, &mut payloads)
            }));
        }
        assemble(records, &payloads, forecast.shared_planes as u8)
    }
}

/// About the bytes of a stream of less than a block, for a fraction of the time of a forecast.
pub(crate) fn rough_bytes(integers: &[i64]) -> usize {
    /// The header, the record, the planes, the anchors and the padding.
    const FIXED: usize = 64;
    let step = step_of(integers).unsigned_abs().ilog2();
    let width = |all: u64| bit_length(all >> step) as usize;
    let level = integers[integers.len() / 2];
    let mut before = integers[0];
    let [mut as_distances, mut as_differences] = [FIXED; 2];
    for group in integers.chunks(GROUP) {
        let [mut distances, mut differences] = [0; 2];
        for &integer in group {
            distances |= zigzag(integer.wrapping_sub(level));
            differences |= zigzag(integer.wrapping_sub(before));
            before = integer;
        }
        as_distances += width(distances);
        as_differences += width(differences);
    }
    as_distances.min(as_differences)
}

/// The bytes of a plan that was made without shared planes, under each number of them.
#[inline(always)]
fn prices(plan: &Plan, rules: &Rules<'_>) -> [u32; NARROW_PLANES + 1] {
    let mut prices = [0, 8, 16, 24, 32].map(|planes| planes + plan.bytes);
    if let Coding::Groups(widths) = &plan.coding {
        let alone = WidthCode::cheapest(widths, rules.planes).bytes;
        for (shared, price) in (0..).zip(&mut prices) {
            *price += WidthCode::cheapest(widths, plane_rule(rules.settings, Some(shared))).bytes;
            *price -= alone;
        }
    }
    prices
}

/// Without a number of shared planes, a block pays for just those that it uses.
fn plane_rule(settings: &Settings, shared: Option<u32>) -> PlaneRule {
    PlaneRule {
        shared: shared.unwrap_or(0),
        most: if settings.uses(Ingredient::GroupWidths) {
            MAX_PLANES as u32
        } else {
            0
        },
        penalty: if shared.is_none() || settings.small {
            0
        } else {
            OWN_PLANES_MIN_SAVING
        },
    }
}

fn rules(settings: &Settings, shared: Option<u32>, trends: bool, unary: bool) -> Rules<'_> {
    Rules {
        settings,
        planes: plane_rule(settings, shared),
        trends,
        unary,
        // A forecast, which has no shared planes yet, is as good without.
        refines: !settings.fast && (shared.is_some() || settings.small),
    }
}

/// The best plan for a block, and the residuals that it is for.
fn plan_block<'t>(
    kernel: Kernel,
    residuals: &'t mut [Residuals; 3],
    integers: &[i64],
    rules: &Rules<'_>,
    takes_obvious: bool,
) -> (Plan, &'t Residuals) {
    let [plain, first, second] = residuals;
    let mut kept = first;
    let mut tried = second;
    let (typical, variation) = vectorised!(kernel, {
        plain.divide(integers, rules.settings.uses(Ingredient::Divisor));
        plain.typical_delta()
    });
    let mut best = plan_residuals(kernel, plain, rules);
    let mut has_trend = false;
    let is_obvious = takes_obvious && typical.unsigned_abs() / OBVIOUS_TREND > variation;
    let is_steady = typical != 0 && typical.unsigned_abs() >= variation;
    if rules.settings.uses(Ingredient::Trend) && (is_obvious || rules.trends && is_steady) {
        let mean = Some(plain.mean_delta())
            .filter(|&mean| mean != typical && mean != 0 && !rules.settings.fast);
        for trend in [typical].into_iter().chain(mean) {
            vectorised!(kernel, tried.flatten(plain, trend));
            let mut plan = plan_residuals(kernel, tried, rules);
            plan.bytes += BLOCK_TREND_MIN_SAVING;
            if plan.bytes < best.bytes {
                (best, has_trend) = (plan, true);
                (kept, tried) = (tried, kept);
            }
        }
    }
    (best, if has_trend { kept } else { plain })
}

fn plan_residuals(kernel: Kernel, residuals: &Residuals, rules: &Rules<'_>) -> Plan {
    with_simd!(kernel, |simd| search(simd, residuals, rules))
}

/// Gives each field of the records the bytes that it needs, and puts the stream together.
fn assemble(mut records: Vec<Record>, payloads: &[u8], planes: u8) -> Encoded {
    let varied = records.iter().find(|record| !record.is_constant);
    let any_step = varied.map_or(1, |record| record.frame.step);
    for record in records.iter_mut().filter(|record| record.is_constant) {
        record.frame.step = any_step;
    }
    let numbers = |record: &Record| [record.frame.base, record.frame.step, record.frame.trend];
    let [base, step, trend] = std::array::from_fn(|field| {
        let (least, greatest) = extremes(records.iter().map(|record| numbers(record)[field]));
        Field {
            least,
            bytes: bit_length(greatest.abs_diff(least)).div_ceil(8) as u8,
        }
    });
    let layout = RecordLayout {
        base,
        step,
        trend,
        planes,
    };
    let payloads_at = records.len() * layout.record_bytes();

    let mut encoded = Encoded::of(Kind::Blocks);
    let out = &mut encoded.bytes;
    out.reserve(payloads_at + payloads.len() + 128);
    out.push(planes);
    for field in layout.fields() {
        out.push(field.bytes);
        push_signed_varint(out, field.least);
    }
    push_varint(out, (payloads_at + payloads.len()) as u64);
    for record in &records {
        let mut head = record.head;
        head.offset += payloads_at;
        head.write(out);
        for (field, number) in layout.fields().into_iter().zip(numbers(record)) {
            out.extend(&number.abs_diff(field.least).to_le_bytes()[..field.bytes.into()]);
        }
        for plane in &record.planes[..planes.into()] {
            out.extend(plane.to_le_bytes());
        }
    }
    out.extend_from_slice(payloads);
    let later = records.iter().skip(1).map(|next| next.head.offset);
    let ends = records.iter().zip(later.chain([payloads.len()]));
    let reaches = ends.map(|(record, end)| end + record.head.code.padding());
    encoded.padding = reaches.fold(0, usize::max) - payloads.len();
    encoded
}
