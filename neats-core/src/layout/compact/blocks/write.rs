//! Writes a stream of blocks, under the rules that a sample of them favours.

use super::frame::Residuals;
use super::payload::{Record, write_block};
use super::search::{Coding, Plan, Rules, search};
use super::widths::{PlaneRule, WidthCode};
use crate::bits::{bit_length, extremes};
use crate::cursor::{push_signed_varint, push_varint};
use crate::kernels::compact::{BLOCK, Field, Head, MAX_PLANES, NARROW_PLANES, RecordLayout};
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
    residuals: Box<[Residuals; 3]>,
}

impl BlockWriter {
    pub fn new(settings: Settings, kernel: Kernel) -> Self {
        Self {
            settings,
            kernel,
            residuals: Box::default(),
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
            let mut plan = None;
            for (trends, totals) in totals.iter_mut().enumerate().rev() {
                let rules = rules(settings, None, trends == 1, unary && block.len() == BLOCK);
                let found = match plan {
                    Some((plan, true)) => plan,
                    _ => {
                        let (found, residuals) =
                            plan_block(self.kernel, &mut self.residuals, block, &rules, false);
                        plan = Some((found, residuals.frame.trend == 0));
                        found
                    }
                };
                for (shared, total) in (0..).zip(totals) {
                    *total += 8 * shared as usize + found.bytes as usize;
                    if let Coding::Groups(widths) = &found.coding {
                        *total += WidthCode::cheapest(widths, plane_rule(settings, Some(shared)))
                            .bytes as usize;
                        *total -= WidthCode::cheapest(widths, rules.planes).bytes as usize;
                    }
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
            let (plan, residuals) =
                plan_block(self.kernel, &mut self.residuals, block, &rules, true);
            records.push(with_simd!(self.kernel, |simd| {
                write_block(simd, residuals, &plan, rules.planes, &mut payloads)
            }));
        }
        assemble(records, &payloads, forecast.shared_planes as u8)
    }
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
    let all = &residuals.residuals;
    match residuals.range {
        0 => Plan::constant(),
        // Second differences then fit 32 bits too.
        1..0x2000_0000 => with_simd!(kernel, |simd| search::<i32>(simd, all, rules)),
        _ => with_simd!(kernel, |simd| search::<i64>(simd, all, rules)),
    }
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
