//! Ticks on the round times of a zone's calendar and clock.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;

use super::ticks::{Tick, multiples, round_steps};
use super::trace::Extent;
use crate::table::Calendar;

const SECOND: i128 = 1_000_000_000;
const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;
const MONTH: i128 = 30 * DAY;
const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

#[derive(Clone, Copy)]
enum Step {
    Nanoseconds(i128),
    /// Counted from the first of each month.
    Days(i8),
    Months(i128),
}

impl Step {
    fn all() -> impl Iterator<Item = Self> {
        let sixtieths = |unit: i128| [1, 2, 5, 10, 15, 30].map(|count| count * unit);
        let fractions = round_steps().take_while(|&step| step < SECOND);
        let clock = fractions
            .chain(sixtieths(SECOND))
            .chain(sixtieths(MINUTE))
            .chain([1, 2, 3, 6, 12].map(|count| count * HOUR));
        let months = [1, 2, 3, 6]
            .into_iter()
            .chain(round_steps().take(13).map(|years| 12 * years));
        clock
            .map(Self::Nanoseconds)
            .chain([1, 2, 7, 14].map(Self::Days))
            .chain(months.map(Self::Months))
    }

    fn rough_length(self) -> i128 {
        match self {
            Self::Nanoseconds(length) => length,
            Self::Days(days) => i128::from(days) * DAY,
            Self::Months(months) => months * MONTH,
        }
    }

    /// Every round time from `start` to `end`, and perhaps some just outside.
    fn times(self, start: DateTime, end: DateTime) -> Vec<DateTime> {
        let nanoseconds = |time: DateTime| time.duration_since(EPOCH).as_nanos();
        let at = |count: i128| {
            EPOCH
                .checked_add(SignedDuration::new(
                    (count / SECOND) as i64,
                    (count % SECOND) as i32,
                ))
                .ok()
        };
        let by = |length| multiples(length, nanoseconds(start), nanoseconds(end)).filter_map(at);
        match self {
            Self::Nanoseconds(length) => by(length).collect(),
            Self::Days(days) => {
                // A tick just before the next month's first would crowd it.
                let has_room = |time: &DateTime| time.days_in_month() + 1 - time.day() > days / 2;
                by(DAY)
                    .filter(|time| (time.day() - 1) % days == 0)
                    .filter(has_room)
                    .collect()
            }
            Self::Months(step) => {
                let months =
                    |time: DateTime| i128::from(time.year()) * 12 + i128::from(time.month()) - 1;
                let first = |count: i128| {
                    Date::new(
                        count.div_euclid(12) as i16,
                        count.rem_euclid(12) as i8 + 1,
                        1,
                    )
                    .ok()
                };
                multiples(step, months(start), months(end))
                    .filter_map(first)
                    .map(DateTime::from)
                    .collect()
            }
        }
    }

    /// The formats of a label and of its context.
    fn formats(self) -> (&'static str, &'static str) {
        match self {
            Self::Nanoseconds(..1000) => (":%S%.9f", "%Y-%m-%d %H:%M"),
            Self::Nanoseconds(..1_000_000) => (":%S%.6f", "%Y-%m-%d %H:%M"),
            Self::Nanoseconds(..SECOND) => ("%H:%M:%S%.3f", "%Y-%m-%d"),
            Self::Nanoseconds(..MINUTE) => ("%H:%M:%S", "%Y-%m-%d"),
            Self::Nanoseconds(_) => ("%H:%M", "%Y-%m-%d"),
            Self::Days(_) => ("%-d %b", "%Y"),
            Self::Months(..12) => ("%b", "%Y"),
            Self::Months(_) => ("%Y", ""),
        }
    }
}

/// About `most` ticks at the most. `None` for times that no calendar reaches.
pub fn ticks(calendar: &Calendar, extent: Extent, most: usize) -> Option<Vec<Tick>> {
    let first = calendar.nanoseconds(extent.start);
    let last = calendar.nanoseconds(extent.end);
    let least = ((last - first) / most as i128).max(calendar.nanoseconds(1));
    let step = Step::all().find(|step| step.rough_length() >= least)?;
    let zone = calendar.zone.clone().unwrap_or(TimeZone::UTC);
    let (label, context) = step.formats();
    // Each stretch of one offset has round times of its own: clocks skip some, and show others twice.
    let mut start = calendar.timestamp(extent.start)?;
    let end = calendar.timestamp(extent.end)?;
    let changes = zone
        .following(start)
        .map(|change| change.timestamp())
        .take_while(|&change| change <= end);
    let mut ticks = Vec::new();
    for next in changes.map(Some).chain([None]) {
        let offset = zone.to_offset(start);
        for local in step.times(
            offset.to_datetime(start),
            offset.to_datetime(next.unwrap_or(end)),
        ) {
            let instant = offset.to_timestamp(local).ok();
            if let Some(instant) =
                instant.filter(|&instant| (start..=end).contains(&instant) && Some(instant) != next)
            {
                let place = (instant.as_nanosecond() - first) as f64 / (last - first) as f64;
                ticks.push(Tick {
                    place,
                    label: local.strftime(label).to_string(),
                    context: local.strftime(context).to_string(),
                });
            }
        }
        start = next.unwrap_or(end);
    }
    Some(ticks)
}

/// What follows the axis' title.
pub fn zone_label(calendar: &Calendar) -> String {
    let name = |zone: &TimeZone| match (zone.iana_name(), zone.to_fixed_offset()) {
        (Some(name), _) => format!(" ({name})"),
        (None, Ok(offset)) if !offset.is_zero() => format!(" (UTC{offset})"),
        (None, _) => " (UTC)".into(),
    };
    calendar.zone.as_ref().map(name).unwrap_or_default()
}
