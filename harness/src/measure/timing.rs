//! The one timing loop.

use std::fs;
use std::time::Duration;

use anyhow::Result;
use competitors::internals::{clock, codec_process};
use serde::{Deserialize, Serialize};

use neats_report::results::Spread;

/// Work longer than this rarely has a busy core to itself, however often it is tried.
const SCHEDULER_SLICE: Duration = Duration::from_millis(5);
const RETAKES: u32 = 3;

/// How much of one timing a worker takes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pace {
    /// The time that one sample aims at.
    pub slice: Duration,
    /// Samples to take of an operation that fits a slice.
    pub samples: u32,
    /// Samples to take however slow the operation is.
    pub min_samples: u32,
    /// Operations in one sample, at most.
    pub max_operations: u64,
}

impl Pace {
    /// An operation this slow dwarfs its cold start, and is too dear to spend on a warm-up.
    fn slow(&self) -> Duration {
        let millis = Duration::from_millis;
        let affordable = (32 * self.slice).clamp(millis(25), millis(100));
        affordable.max(4 * self.slice)
    }
}

/// Timings of one operation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Samples {
    /// For each sample, the mean time of one operation.
    seconds: Vec<f64>,
    operations: u64,
}

impl Samples {
    pub fn extend(&mut self, other: &Self) {
        self.seconds.extend(&other.seconds);
        self.operations += other.operations;
    }

    /// The median time of one operation in seconds, if there is a sample.
    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    pub fn spread(&self) -> Option<Spread> {
        let width = self.quantile(0.75)? - self.quantile(0.25)?;
        let percent = 100.0 * width / self.median()?;
        Some(Spread {
            percent: (self.seconds.len() > 1).then_some(percent),
            samples: self.seconds.len() as u32,
            operations: self.operations,
        })
    }

    /// Time on the clock so far.
    pub fn spent(&self) -> Duration {
        let seconds = self.median().unwrap_or(0.0) * self.operations as f64;
        Duration::from_secs_f64(seconds)
    }

    fn quantile(&self, share: f64) -> Option<f64> {
        let mut sorted = self.seconds.clone();
        sorted.sort_by(f64::total_cmp);
        let position = share * sorted.len().checked_sub(1)? as f64;
        let below = sorted[position.floor() as usize];
        let above = sorted[position.ceil() as usize];
        Some(below + (above - below) * position.fract())
    }

    fn record(&mut self, elapsed: Duration, operations: u64) {
        // A coarse clock can read zero, which would be an infinite speed.
        let elapsed = elapsed.max(Duration::from_nanos(1));
        self.seconds.push(elapsed.as_secs_f64() / operations as f64);
        self.operations += operations;
    }
}

/// Nanoseconds that the codec's thread has run, and that it has waited for a core. Only Linux tells.
pub fn running_and_waiting() -> Option<(u64, u64)> {
    let thread = codec_process().map_or("thread-self".into(), |id| id.to_string());
    let text = fs::read_to_string(format!("/proc/{thread}/schedstat")).ok()?;
    let mut numbers = text.split_whitespace().map(|number| number.parse().ok());
    Some((numbers.next()??, numbers.next()??))
}

/// The time that the codec's thread has spent waiting for a core.
fn time_waited() -> Duration {
    Duration::from_nanos(running_and_waiting().map_or(0, |(_, waiting)| waiting))
}

/// Takes a short timing again if another process had the core for a part of it.
fn undisturbed(
    mut waited: impl FnMut() -> Duration,
    mut take: impl FnMut() -> Result<Duration>,
) -> Result<Duration> {
    for _ in 0..RETAKES {
        let before = waited();
        let elapsed = take()?;
        let lost = waited().saturating_sub(before);
        if lost <= elapsed / 20 || elapsed > lost + SCHEDULER_SLICE {
            return Ok(elapsed);
        }
    }
    take()
}

/// Warms up, then samples. `perform(stream, operations)` performs that many operations and returns their time;
/// sample `k` gets stream `k` whatever the codec, and the warm-up gets other streams.
pub fn sample(
    pace: Pace,
    mut perform: impl FnMut(u32, u64) -> Result<Duration>,
) -> Result<Samples> {
    let mut perform = |stream, operations| undisturbed(time_waited, || perform(stream, operations));
    let mut samples = Samples::default();
    let mut elapsed = perform(u32::MAX, 1)?;
    let mut operations = 1;
    if elapsed >= pace.slow() {
        samples.record(elapsed, operations);
    } else {
        // The first call alone pays for cold code and fresh memory, so it must not size the samples.
        for stream in (0..u32::MAX).rev() {
            elapsed = perform(stream, operations)?;
            if elapsed >= pace.slice / 4 || operations >= pace.max_operations {
                break;
            }
            operations = (operations * 4).min(pace.max_operations);
        }
        if operations == 1 && elapsed >= pace.slice {
            samples.record(elapsed, operations);
        }
        let fitting = operations as f64 * pace.slice.div_duration_f64(elapsed);
        operations = (fitting as u64).clamp(1, pace.max_operations);
    }
    loop {
        let taken = samples.seconds.len() as u32;
        let overdue = samples.spent() > 2 * pace.samples * pace.slice;
        if taken >= pace.samples || (taken >= pace.min_samples && overdue) {
            return Ok(samples);
        }
        samples.record(perform(taken, operations)?, operations);
    }
}

/// Samples an operation that is the same every time. `repeat` performs it so many times.
pub fn sample_repeats(pace: Pace, mut repeat: impl FnMut(u64) -> Result<()>) -> Result<Samples> {
    sample(pace, |_, operations| clock(|| repeat(operations)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PACE: Pace = Pace {
        slice: Duration::from_millis(4),
        samples: 5,
        min_samples: 2,
        max_operations: 1_000_000,
    };

    fn taking(each: Duration, pace: Pace) -> Samples {
        sample(pace, |_, count| Ok(each * count as u32)).unwrap()
    }

    #[test]
    fn a_fast_operation_fills_its_slices_up_to_the_cap() {
        let operations = |each| taking(each, PACE).spread().unwrap().operations;
        assert!((19_990..=20_000).contains(&operations(Duration::from_micros(1))));
        assert_eq!(operations(Duration::from_nanos(1)), 5_000_000);
        assert_eq!(operations(Duration::ZERO), 5_000_000);
    }

    #[test]
    fn a_slow_operation_runs_only_the_least_number_of_times() {
        let mut calls = 0;
        let samples = sample(PACE, |_, _| {
            calls += 1;
            Ok(Duration::from_secs(1))
        });
        assert_eq!(samples.unwrap().median(), Some(1.0));
        assert_eq!(calls, 2);
    }

    #[test]
    fn a_cold_first_call_is_not_a_sample() {
        let mut penalty = Duration::from_millis(5);
        let samples = sample(PACE, |_, count| {
            Ok(std::mem::take(&mut penalty) + Duration::from_micros(count))
        });
        let spread = samples.unwrap().spread().unwrap();
        assert_eq!((spread.percent, spread.samples), (Some(0.0), 5));
        assert!(spread.operations > 19_000);
    }

    #[test]
    fn a_pass_of_several_slices_is_warmed_up_too() {
        let mut penalty = Duration::from_millis(15);
        let samples = sample(PACE, |_, _| {
            Ok(std::mem::take(&mut penalty) + Duration::from_millis(40))
        });
        assert_eq!(samples.unwrap().median(), Some(0.04));
    }

    #[test]
    fn only_a_short_interrupted_timing_is_taken_again() {
        let timed = |own: u64, mut losses: &[u64]| {
            let waited = std::cell::Cell::new(Duration::ZERO);
            let take = || {
                let lost = Duration::from_millis(*losses.split_off_first().unwrap());
                waited.set(waited.get() + lost);
                Ok(Duration::from_millis(own) + lost)
            };
            undisturbed(|| waited.get(), take).unwrap().as_millis()
        };
        assert_eq!(timed(1, &[0]), 1);
        assert_eq!(timed(1, &[30, 8, 0]), 1);
        assert_eq!(timed(1, &[30, 30, 30, 9]), 10);
        assert_eq!(timed(100, &[30]), 130);
    }

    #[test]
    fn median_and_spread_shrug_off_an_outlier() {
        let samples = Samples {
            seconds: vec![9.0, 500.0, 10.0, 8.0, 11.0],
            operations: 5,
        };
        assert_eq!(samples.median(), Some(10.0));
        assert_eq!(samples.spread().unwrap().percent, Some(20.0));
    }

    #[test]
    fn one_sample_has_no_spread() {
        let once = Pace {
            min_samples: 1,
            ..PACE
        };
        let spread = taking(Duration::from_secs(1), once).spread().unwrap();
        assert_eq!((spread.percent, spread.samples), (None, 1));
    }
}
