//! Round numbers along an axis.

use neats_core::Decimal;
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordi128;

use super::trace::Extent;

/// A longer label is written with an exponent, if that is shorter.
const PLAIN_LABEL: usize = 10;

pub struct Tick {
    /// From 0 to 1.
    pub place: f64,
    pub label: String,
    /// What the label belongs to, such as its date. It is shown where it changes.
    pub context: String,
}

/// The round numbers that cut `start..=end` into about `most` steps at the most.
fn round_numbers(start: i128, end: i128, most: usize) -> impl Iterator<Item = i128> {
    let numbers = RangedCoordi128::from(start..end).key_points(most + 1);
    // Plotters rounds a negative end up.
    numbers.into_iter().filter(move |&number| number <= end)
}

/// About `most` ticks at the most, for an axis of whole numbers.
pub fn whole(extent: Extent, most: usize) -> Vec<Tick> {
    // Long numbers need more room than a time of day.
    let is_long = extent.start.unsigned_abs().max(extent.end.unsigned_abs()) >= 1 << 33;
    let most = if is_long { most / 2 } else { most };
    let tick = |number: i128| Tick {
        place: extent.place(number),
        label: number.to_string(),
        context: String::new(),
    };
    Vec::from_iter(round_numbers(extent.start.into(), extent.end.into(), most).map(tick))
}

/// A vertical axis that holds some values, with a little room.
pub struct Scale {
    /// Halved, so that their difference is finite.
    half_low: f64,
    half_high: f64,
}

impl Scale {
    pub fn around(values: impl Iterator<Item = f64>) -> Self {
        let halves = values
            .filter(|value| value.is_finite())
            .map(|value| value / 2.0);
        let (low, high) = halves
            .map(|half| (half, half))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.25, 0.25));
        let size = low.abs().max(high.abs());
        let room = match high - low {
            0.0 if size == 0.0 => 0.5,
            0.0 => size / 20.0,
            range => (range / 25.0).max(size * 1e-14),
        };
        let room = room.max(1e-300);
        let limit = f64::MAX / 2.0;
        Self {
            half_low: (low - room).max(-limit),
            half_high: (high + room).min(limit),
        }
    }

    /// From 0 at the bottom to 1 at the top, where an infinity lies.
    pub fn place(&self, value: f64) -> f64 {
        ((value / 2.0 - self.half_low) / (self.half_high - self.half_low)).clamp(0.0, 1.0)
    }

    /// Plotters' ticks for floats fail on tiny and huge ranges, so these count a small power of ten.
    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        let most = most.max(3);
        let exponent = ((self.half_high - self.half_low) / most as f64).log10() as i16 - 3;
        let of = |count: i128| Decimal::new(count, exponent);
        let count = |half: f64| half / of(1).to_f64() * 2.0;
        let low = count(self.half_low).ceil() as i128;
        let high = count(self.half_high).floor() as i128;
        let tick = |number: Decimal| {
            let plain = number.to_string();
            let short = format!("{:e}", number.to_f64());
            let label = if plain.len() > PLAIN_LABEL && short.len() < plain.len() {
                short
            } else {
                plain
            };
            Tick {
                place: self.place(number.to_f64()),
                label,
                context: String::new(),
            }
        };
        round_numbers(low, high, most).map(of).map(tick).collect()
    }
}
