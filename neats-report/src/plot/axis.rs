//! Axis ranges and ticks. A logarithmic axis is a linear one over the logarithms.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use crate::text;

const MOST_TICKS: usize = 11;
/// Any logarithmic axis this long has two ticks.
const LEAST_DECADES: f64 = 0.25;

#[derive(Clone, Debug)]
pub struct Axis {
    pub title: String,
    logarithmic: bool,
    reversed: bool,
    most_ticks: usize,
    span: Range<f64>,
    /// Of the places 0, 1 and so on, if they are not numbers.
    names: Vec<String>,
}

impl Axis {
    /// Covers the positive `values`.
    pub fn logarithmic(title: &str, values: impl Iterator<Item = f64>) -> Self {
        let span = padded(values.map(libm::log10), LEAST_DECADES);
        Self {
            title: format!("{title}, log scale"),
            logarithmic: true,
            span,
            ..Self::linear("", [].into_iter())
        }
    }

    pub fn linear(title: &str, values: impl Iterator<Item = f64>) -> Self {
        Self {
            title: title.into(),
            logarithmic: false,
            reversed: false,
            most_ticks: MOST_TICKS,
            span: padded(values, 1e-6),
            names: Vec::new(),
        }
    }

    pub fn named(title: &str, names: &[String]) -> Self {
        Self {
            names: names.into(),
            span: -0.4..names.len() as f64 - 0.6,
            ..Self::linear(title, [].into_iter())
        }
    }

    /// Extends the low end by this share of the axis.
    pub fn with_room_below(mut self, share: f64) -> Self {
        self.span.start -= share * (self.span.end - self.span.start);
        self
    }

    /// Puts the small values at the far end.
    pub fn reversed(mut self) -> Self {
        self.reversed = true;
        self
    }

    pub fn with_most_ticks(mut self, most_ticks: usize) -> Self {
        self.most_ticks = most_ticks;
        self
    }

    /// The chart coordinate of `value`.
    pub fn place(&self, value: f64) -> f64 {
        if self.logarithmic {
            libm::log10(value)
        } else {
            value
        }
    }

    pub fn tick_label(&self, place: f64) -> String {
        if let Some(name) = self.names.get(place as usize) {
            return name.clone();
        }
        if !self.logarithmic {
            return match place.fract() == 0.0 && place > 0.0 && place < 1e15 {
                true => text::count(place as u64),
                false => text::trimmed(format!("{place:.9}")),
            };
        }
        match libm::exp10(place) {
            value if value > 0.999e6 => format!("{} M", text::trimmed(text::figure(value / 1e6))),
            value if value < 0.999e-3 => format!("{value:.0e}"),
            value => text::trimmed(text::figure(value)),
        }
    }

    /// The densest set of round numbers that is still readable.
    fn logarithmic_ticks(&self) -> Vec<f64> {
        const SERIES: [&[f64]; 4] = [
            &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
            &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
            &[1.0, 2.0, 5.0],
            &[1.0],
        ];
        let decades = self.span.start.floor() as i32..=self.span.end.ceil() as i32;
        let mut ticks: Vec<f64> = Vec::new();
        for series in SERIES {
            let places = |decade| {
                series
                    .iter()
                    .map(move |&m| f64::from(decade) + libm::log10(m))
            };
            ticks = decades
                .clone()
                .flat_map(places)
                .filter(|at| self.span.contains(at))
                .collect();
            if ticks.len() <= self.most_ticks {
                break;
            }
        }
        ticks
            .iter()
            .copied()
            .step_by(ticks.len().div_ceil(self.most_ticks).max(1))
            .collect()
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, limit: (i32, i32)) -> i32 {
        let limit = if self.reversed {
            (limit.1, limit.0)
        } else {
            limit
        };
        RangedCoordf64::from(self.range()).map(place, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            Vec::new()
        } else if !self.names.is_empty() {
            let places = (0..self.names.len()).step_by(self.names.len().div_ceil(self.most_ticks));
            places.map(|place| place as f64).collect()
        } else if self.logarithmic {
            self.logarithmic_ticks()
        } else {
            RangedCoordf64::from(self.range()).key_points(self.most_ticks)
        }
    }

    fn range(&self) -> Range<f64> {
        self.span.clone()
    }
}

fn padded(places: impl Iterator<Item = f64>, least_length: f64) -> Range<f64> {
    let (low, high) = places.fold((f64::MAX, f64::MIN), |(low, high), at| {
        (low.min(at), high.max(at))
    });
    // The last term keeps the ends apart where the values are too large for the others to show.
    let padding = ((high - low) * 0.05)
        .max((least_length - (high - low)) / 2.0)
        .max(high.abs() * 1e-12);
    low - padding..high + padding
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> Vec<String> {
        let axis = Axis::logarithmic("", values.iter().copied());
        axis.logarithmic_ticks()
            .into_iter()
            .map(|at| axis.tick_label(at))
            .collect()
    }

    #[test]
    fn a_tick_that_rounds_to_zero_has_no_sign() {
        let axis = Axis::linear("", [-1.0, 1.0].into_iter());
        assert_eq!([-0.0, -1e-17].map(|at| axis.tick_label(at)), ["0", "0"]);
    }

    #[test]
    fn ticks_are_round_at_any_span() {
        assert_eq!(
            labels(&[10.5, 110.0]),
            ["10", "15", "20", "30", "50", "70", "100"]
        );
        assert_eq!(labels(&[2e3, 3e7]), ["10,000", "100,000", "1 M", "10 M"]);
        assert_eq!(labels(&[13.0]), ["10", "12", "15"]);
    }
}
