//! Round numbers along an axis.

use neats_core::Decimal;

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

/// 1, 2, 5, 10, 20 and so on.
pub fn round_steps() -> impl Iterator<Item = i128> {
    (0..30).flat_map(|digits| [1, 2, 5].map(|first| first * 10_i128.pow(digits)))
}

/// The multiples of `step` from `start` to `end`.
pub fn multiples(step: i128, start: i128, end: i128) -> impl Iterator<Item = i128> {
    (-(-start).div_euclid(step)..=end.div_euclid(step)).map(move |count| count * step)
}

/// At most `most` ticks of an axis of whole numbers.
pub fn whole(extent: Extent, most: usize) -> Vec<Tick> {
    // Long numbers need more room than a time of day.
    let most = if extent.start.unsigned_abs().max(extent.end.unsigned_abs()) < 1 << 36 {
        most
    } else {
        most.div_ceil(2)
    };
    let step = round_steps().find(|step| step * most as i128 >= extent.len().into());
    let tick = |number: i128| Tick {
        place: extent.place(number),
        label: number.to_string(),
        context: String::new(),
    };
    multiples(step.unwrap_or(1), extent.start.into(), extent.end.into())
        .map(tick)
        .collect()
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

    pub fn ticks(&self, most: usize) -> Vec<Tick> {
        let least_step = (self.half_high - self.half_low) / most.max(3) as f64 * 2.0;
        let exponent = least_step.log10().floor() as i16;
        let of = |count: i128| Decimal::new(count, exponent);
        let step = round_steps()
            .take(4)
            .find(|&step| of(step).to_f64() >= least_step);
        let count = |half: f64| (half / of(1).to_f64() * 2.0) as i128;
        let inside =
            |number: &Decimal| (self.half_low..=self.half_high).contains(&(number.to_f64() / 2.0));
        let numbers = multiples(
            step.unwrap_or(10),
            count(self.half_low),
            count(self.half_high),
        )
        .map(of);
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
        numbers.filter(inside).map(tick).collect()
    }
}
