//! Ticks on the round times of a zone's calendar and clock.

use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{ToSpan, Unit};

use super::ticks::Tick;
use super::trace::Extent;
use crate::table::Calendar;

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * SECOND;
const THOUSANDTHS: &[i16] = &[1, 2, 5, 10, 20, 50, 100, 200, 500];
const SIXTIETHS: &[i16] = &[1, 2, 5, 10, 15, 30];
const YEARS: &[i16] = &[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000];

/// Each unit's rough nanoseconds, its round counts, and the formats of a label and of its context.
#[rustfmt::skip]
const UNITS: [(Unit, i64, &[i16], &str, &str); 9] = [
    (Unit::Nanosecond, 1, THOUSANDTHS, ":%S%.9f", "%Y-%m-%d %H:%M"),
    (Unit::Microsecond, 1000, THOUSANDTHS, ":%S%.6f", "%Y-%m-%d %H:%M"),
    (Unit::Millisecond, 1_000_000, THOUSANDTHS, "%H:%M:%S%.3f", "%Y-%m-%d"),
    (Unit::Second, SECOND, SIXTIETHS, "%H:%M:%S", "%Y-%m-%d"),
    (Unit::Minute, 60 * SECOND, SIXTIETHS, "%H:%M", "%Y-%m-%d"),
    (Unit::Hour, 3600 * SECOND, &[1, 2, 3, 6, 12], "%H:%M", "%Y-%m-%d"),
    (Unit::Day, DAY, &[1, 2, 7, 14], "%-d %b", "%Y"),
    (Unit::Month, 30 * DAY, &[1, 2, 3, 6], "%b", "%Y"),
    (Unit::Year, 360 * DAY, YEARS, "%Y", ""),
];

/// The times from `start` to `end` that are multiples of `count` units, and perhaps one before.
fn round_times(
    unit: Unit,
    length: i64,
    count: i16,
    start: DateTime,
    end: DateTime,
) -> Vec<DateTime> {
    let midnight = start.start_of_day();
    let times = match unit {
        Unit::Year => midnight.first_of_year().series(1.year()),
        Unit::Month => midnight.first_of_month().series(1.month()),
        Unit::Day => midnight.series(1.day()),
        _ => {
            let first = start
                .round((unit, i64::from(count)))
                .unwrap_or(DateTime::MAX);
            first.series((length * i64::from(count)).nanoseconds())
        }
    };
    let is_round = |time: &DateTime| match unit {
        Unit::Year => time.year() % count == 0,
        Unit::Month => i16::from(time.month() - 1) % count == 0,
        // Days count from each month's first, which a tick just before it would crowd.
        Unit::Day => {
            let days_left = i16::from(time.days_in_month() + 1 - time.day());
            i16::from(time.day() - 1) % count == 0 && days_left > count / 2
        }
        _ => true,
    };
    Vec::from_iter(times.take_while(|&time| time <= end).filter(is_round))
}

/// About `most` ticks at the most. `None` for times that no calendar reaches.
pub fn ticks(calendar: &Calendar, extent: Extent, most: usize) -> Option<Vec<Tick>> {
    let first = calendar.nanoseconds(extent.start);
    let last = calendar.nanoseconds(extent.end);
    let least = ((last - first) / most as i128).max(calendar.nanoseconds(1));
    let mut steps = UNITS
        .iter()
        .flat_map(|row| row.2.iter().map(move |count| (row, count)));
    let (&(unit, length, _, label, context), &count) =
        steps.find(|&(row, &count)| i128::from(row.1) * i128::from(count) >= least)?;
    let zone = calendar.zone.clone().unwrap_or(TimeZone::UTC);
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
        let from = offset.to_datetime(start);
        let to = offset.to_datetime(next.unwrap_or(end));
        for local in round_times(unit, length, count, from, to) {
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
