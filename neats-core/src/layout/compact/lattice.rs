//! The map for evenly spaced values whose step is no whole number, such as an analogue
//! converter's counts or minutes of arc, rounded to decimal digits. An ordinal counts steps.

use super::blocks::step_of;
use super::mapped::Map;
use crate::bits::{ROUNDER, extremes};
use crate::cursor::{Cursor, push_signed_varint, push_varint};
use crate::kernels::{Kernel, vectorised};
use crate::layout::stream::{Encoded, Kind};
use crate::malformed::Checked;

/// Steps and phases are fixed-point numbers with this many fractional bits.
const FRACTION_BITS: u32 = 32;
const ONE: u64 = 1 << FRACTION_BITS;
/// Pairs of values consulted at each distance while the step is narrowed down.
const PAIRS: usize = 64;
/// Values of each sort that a lattice is fitted to.
const SAMPLE: usize = 256;
/// Fits tried, each taking in values that the one before missed.
const ROUNDS: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    pub origin: i64,
    pub step: u64,
    pub phase: u64,
}

impl Map for Lattice {
    #[inline(always)]
    fn integer(self, ordinal: i64) -> i64 {
        let position = (ordinal as u64)
            .wrapping_mul(self.step)
            .wrapping_add(self.phase);
        self.origin.wrapping_add((position >> FRACTION_BITS) as i64)
    }
}

impl Lattice {
    pub fn read(cursor: &mut Cursor<'_>) -> Checked<Self> {
        Ok(Self {
            origin: cursor.signed_varint()?,
            step: cursor.varint()?,
            phase: cursor.varint()?,
        })
    }

    pub(super) fn header(self) -> Encoded {
        let mut header = Encoded::of(Kind::Lattice);
        push_signed_varint(&mut header.bytes, self.origin);
        push_varint(&mut header.bytes, self.step);
        push_varint(&mut header.bytes, self.phase);
        header
    }

    /// Looks for a lattice through all `values`, and gives their ordinals.
    pub(super) fn find(kernel: Kernel, values: &[i64]) -> Option<(Self, Vec<i64>)> {
        let mut ordinals = Vec::new();
        // Consecutive values give neighbours on the lattice; spread values give its whole extent.
        let middle = values[values.len() / 2..].iter().take(SAMPLE);
        let spread = values.iter().step_by(values.len().div_ceil(SAMPLE));
        let mut sample = match values.len() <= SAMPLE {
            true => values.to_vec(),
            false => middle.chain(spread).copied().collect(),
        };
        for _ in 0..ROUNDS {
            sample.sort_unstable();
            sample.dedup();
            let lattice = Self::through(&sample, values.len() <= SAMPLE)?;
            let fitted = sample.len();
            ordinals.resize(values.len(), 0);
            for (values, ordinals) in values.chunks(SAMPLE).zip(ordinals.chunks_mut(SAMPLE)) {
                if sample.len() > fitted + SAMPLE {
                    break;
                }
                if vectorised!(kernel, lattice.guess_ordinals(values, ordinals)) > 0 {
                    let pairs = ordinals.iter().zip(values);
                    let missed =
                        pairs.filter(|&(&ordinal, &value)| lattice.integer(ordinal) != value);
                    sample.extend(missed.map(|(_, value)| value));
                }
            }
            if sample.len() == fitted {
                return Some((lattice, ordinals));
            }
        }
        None
    }

    /// The whole step of `values`, for a stream that has no blocks to find it.
    pub(super) fn whole(values: &[i64]) -> Option<(Self, Vec<i64>)> {
        let (origin, top) = extremes(values.iter().copied());
        let step = Some(step_of(values)).filter(|&step| step > 1 && top.abs_diff(origin) < ONE)?;
        let lattice = Self {
            origin,
            step: (step as u64) << FRACTION_BITS,
            phase: 0,
        };
        let ordinal = |value: &i64| i64::from(value.abs_diff(origin) as u32 / step as u32);
        Some((lattice, values.iter().map(ordinal).collect()))
    }

    /// Guesses each ordinal in floating point, and counts those that fail the exact test.
    #[inline(always)]
    fn guess_ordinals(&self, values: &[i64], ordinals: &mut [i64]) -> usize {
        let per_unit = ONE as f64 / self.step as f64;
        let to_middle = 0.5 - self.phase as f64 / ONE as f64;
        let mut misses = 0;
        for (ordinal, &value) in ordinals.iter_mut().zip(values) {
            let units = f64::from(value.wrapping_sub(self.origin) as i32) + to_middle;
            *ordinal = i64::from((units * per_unit + ROUNDER).to_bits() as i32);
            misses += usize::from(self.integer(*ordinal) != value);
        }
        misses
    }

    /// A lattice with a fractional step of 2 or more through increasing `values`, of which two at
    /// least are neighbours on it.
    fn through(values: &[i64], are_all: bool) -> Option<Self> {
        let origin = *values.first()?;
        let range = values.last()?.abs_diff(origin);
        let gaps = values.windows(2).map(|pair| pair[1].abs_diff(pair[0]));
        let smallest_gap = gaps.min()?;
        // A whole step is a divisor, which blocks find for themselves at no cost in reading.
        let is_whole = |value: &i64| value.abs_diff(origin) % smallest_gap == 0;
        if smallest_gap < 2 || range >= ONE / 4 || values.iter().all(is_whole) {
            return None;
        }
        // By chance alone, the closest two of n numbers are about an n²th of their range apart.
        if are_all && range / smallest_gap > values.len().pow(2) as u64 / 4 {
            return None;
        }
        let (mut low, mut high) = bracket_step(values, smallest_gap)?;
        let guess = low.midpoint(high);
        let points: Vec<(i64, i64)> = values
            .iter()
            .map(|value| value.abs_diff(origin) << FRACTION_BITS)
            .map(|position| (((position + guess / 2) / guess) as i64, position as i64))
            .collect();
        // The spread of the phases that the points ask for is convex in the step.
        while low <= high {
            let step = low.midpoint(high);
            let phase = |&(ordinal, position): &(i64, i64)| {
                position.wrapping_sub(ordinal.wrapping_mul(step as i64))
            };
            let (least, greatest) = extremes(points.iter().map(phase));
            if greatest.abs_diff(least) < ONE {
                return Some(Self {
                    origin,
                    step,
                    phase: greatest as u64,
                });
            }
            let (least_ordinal, _) = points.iter().find(|point| phase(point) == least)?;
            let (greatest_ordinal, _) = points.iter().rfind(|point| phase(point) == greatest)?;
            // It falls no faster than it does here.
            let fall = (high - low).saturating_mul(greatest_ordinal.abs_diff(*least_ordinal));
            if greatest.abs_diff(least) - ONE > fall {
                break;
            }
            if greatest_ordinal > least_ordinal {
                low = step + 1;
            } else {
                high = step - 1;
            }
        }
        None
    }
}

/// Bounds on the step. Two values `k` steps apart differ from `k` steps by less than 1, so near
/// pairs pin the step well enough to count the steps between farther ones, which pin it better.
fn bracket_step(values: &[i64], smallest_gap: u64) -> Option<(u64, u64)> {
    let mut low = smallest_gap * ONE;
    let mut high = (smallest_gap + 1) * ONE;
    // The smallest gap may be the step rounded up. Steps below 2 gain too little to look for.
    if smallest_gap > 2 {
        low -= ONE;
    }
    let mut distance = 1;
    loop {
        let pairs = values.iter().zip(&values[distance..]);
        for (first, second) in pairs.step_by(values.len().div_ceil(PAIRS)) {
            let gap = second.abs_diff(*first);
            let shortest = (gap - 1) * ONE + 1;
            let longest = (gap + 1) * ONE - 1;
            let most = longest / low;
            if most * high < shortest {
                return None;
            }
            if (most - 1) * high < shortest {
                low = low.max(shortest / most);
                high = high.min(longest.div_ceil(most));
            }
        }
        if distance == values.len() - 1 {
            return Some((low, high));
        }
        distance = (2 * distance).min(values.len() - 1);
    }
}
