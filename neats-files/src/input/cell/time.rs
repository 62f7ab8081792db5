//! Dates and times, as exact seconds since 1970 UTC. A time without an offset counts as UTC.
//!
//! `jiff` reads ISO 8601 and `--time-format`, and [`spelling`] the other common forms.

use jiff::civil::{Date, Time};
use jiff::fmt::strtime::BrokenDownTime;
use jiff::fmt::temporal::Pieces;
use neats_core::Decimal;

use super::spelling::{self, EPOCH, Readings, midnight};
use crate::input::options::DateOrder;

pub fn order_shown(cell: &[u8]) -> Option<DateOrder> {
    parse(cell)?.order_shown()
}

/// Any spelling that needs no `--time-format`.
pub fn parse(cell: &[u8]) -> Option<Readings> {
    parse_iso(cell)
        .map(Readings::certain)
        .or_else(|| spelling::parse(cell))
}

#[inline]
pub fn parse_iso(cell: &[u8]) -> Option<Decimal> {
    let is_iso = match cell {
        // `jiff` would take a leap second for the second before it.
        [_, _, _, _, b'-', ..] if cell.get(17) == Some(&b'6') => false,
        // After a blank, `2024-01-01 12` is more likely a date and a value.
        [_, _, _, _, b'-', _, _, b'-', _, _, rest @ ..] => {
            matches!(rest, [] | [b'T' | b't', ..] | [b' ', _, _, b':', ..])
        }
        [b'0'..=b'9', _, _, _, _, _, _, _, b'T', ..] => true,
        _ => false,
    };
    let pieces = is_iso.then(|| Pieces::parse(cell))?.ok()?;
    let offset = pieces.to_numeric_offset().map(|offset| offset.seconds());
    // A zone's name alone, as in `[Europe/Paris]`, would need a database of zones.
    if offset.is_none() && pieces.time_zone_annotation().is_some() {
        return None;
    }
    Some(seconds(
        pieces.date(),
        pieces.time().unwrap_or(Time::MIN),
        offset.unwrap_or(0),
    ))
}

/// What the format leaves out is the least it can be: midnight, the first of the month, or 1970.
pub fn parse_as(format: &str, cell: &[u8]) -> Result<Decimal, jiff::Error> {
    let mut fields = BrokenDownTime::parse(format, cell)?;
    if let Some(timestamp) = fields.timestamp() {
        return Ok(Decimal::new(timestamp.as_nanosecond(), -9));
    }
    let weeks = [
        fields.iso_week(),
        fields.sunday_based_week(),
        fields.monday_based_week(),
    ];
    if fields.iso_week_year().is_none() {
        fields.set_year(fields.year().or(Some(EPOCH.year())))?;
    }
    if fields.day_of_year().is_none() && weeks == [None; 3] {
        fields.set_month(fields.month().or(Some(1)))?;
        fields.set_day(fields.day().or(Some(1)))?;
    }
    if fields.hour().is_none() {
        fields.set_hour(Some(0))?;
    }
    fields.set_minute(fields.minute().or(Some(0)))?;
    let offset = match (fields.offset(), fields.iana_time_zone()) {
        (None, Some(_)) => fields.to_zoned_datetime()?.offset().seconds(),
        (offset, _) => offset.map_or(0, |offset| offset.seconds()),
    };
    Ok(seconds(fields.to_date()?, fields.to_time()?, offset))
}

#[inline]
fn seconds(date: Date, time: Time, offset: i32) -> Decimal {
    let of_day =
        (i32::from(time.hour()) * 60 + i32::from(time.minute())) * 60 + i32::from(time.second());
    let whole = i128::from(midnight(date) + i64::from(of_day - offset));
    match time.subsec_nanosecond() {
        0 => Decimal::new(whole, 0),
        nanos if nanos % 1_000_000 == 0 => {
            Decimal::new(whole * 1000 + i128::from(nanos / 1_000_000), -3)
        }
        nanos if nanos % 1000 == 0 => {
            Decimal::new(whole * 1_000_000 + i128::from(nanos / 1000), -6)
        }
        nanos => Decimal::new(whole * 1_000_000_000 + i128::from(nanos), -9),
    }
}
