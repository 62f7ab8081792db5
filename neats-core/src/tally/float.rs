//! Tallies of floats. No addition rounds, so neither their order nor the CPU can matter.

use super::{Radix, Sum, Tallied, Tally};
use crate::bits::{extremes, reorder_64};
use crate::kernels::{Kernel, vectorised};

/// The floats that are added at a time, as a power of two.
const BATCH_BITS: u64 = 9;
const BATCH: usize = 1 << BATCH_BITS;
const LANES: usize = 16;
const FRACTION_BITS: u64 = f64::MANTISSA_DIGITS as u64 - 1;
const MAGNITUDE: u64 = u64::MAX >> 1;
/// The bits of 2^1000, from which a batch could overflow.
const HUGE: u64 = (1000 + 1023) << FRACTION_BITS;

macro_rules! floats {
    ($($float:ty: $null:literal,)*) => {$(
        impl Tallied for $float {
            const RADIX: Radix = Radix::Two;
            const NULL: Option<Self> = Some(Self::from_bits($null));

            #[inline]
            fn is_null(self) -> bool {
                Some(self.to_bits()) == Self::NULL.map(Self::to_bits)
            }

            #[inline]
            fn is_missing(self) -> bool {
                self.is_nan()
            }

            #[inline]
            fn precedes(self, other: Self) -> bool {
                self.total_cmp(&other).is_lt()
            }

            #[inline]
            fn term(self) -> Result<(i128, i32), f64> {
                term(self.into())
            }

            fn scan(values: &[Self], kernel: Kernel) -> Tally<Self> {
                let Tally { count, min, max, sum } = scan(values, kernel);
                Tally { count, min: min as Self, max: max as Self, sum }
            }
        }
    )*};
}

// A null is the quiet NaN with the payload 1954, which R gives its missing values too.
floats! {
    f32: 0x7fc0_07a2,
    f64: 0x7ff8_0000_0000_07a2,
}

fn term(value: f64) -> Result<(i128, i32), f64> {
    if !value.is_finite() {
        return Err(value);
    }
    let field = (value.to_bits() & MAGNITUDE) >> FRACTION_BITS;
    let fraction = value.to_bits() % (1 << FRACTION_BITS);
    let size = fraction | u64::from(field > 0) << FRACTION_BITS;
    // Without its trailing zeros, a term more often fits the sum's 128 bits.
    let zeros = size.trailing_zeros() % u64::BITS;
    let mantissa = i128::from(size >> zeros) * if value < 0.0 { -1 } else { 1 };
    Ok((mantissa, field.max(1) as i32 - 1075 + zeros as i32))
}

/// The least and the greatest. NaNs sort beyond the infinities.
#[inline(always)]
fn float_extremes(floats: impl Iterator<Item = f64>) -> (f64, f64) {
    let (least, greatest) = extremes(floats.map(|float| reorder_64(float.to_bits() as i64)));
    let float = |key| f64::from_bits(reorder_64(key) as u64);
    (float(least), float(greatest))
}

fn scan<F: Copy + Into<f64>>(values: &[F], kernel: Kernel) -> Tally<f64> {
    let mut tally = Tally::default();
    let mut buffer = [0.0; BATCH];
    for batch in values.chunks(BATCH) {
        vectorised!(kernel, {
            for (slot, &value) in buffer.iter_mut().zip(batch) {
                *slot = value.into();
            }
        });
        add_batch(&mut buffer, batch.len(), &mut tally, kernel);
    }
    tally
}

/// Tallies the first `len` floats of `buffer`, and uses it up. Each pass is plain enough for the
/// compiler to vectorise.
#[inline(never)]
fn add_batch(buffer: &mut [f64; BATCH], len: usize, tally: &mut Tally<f64>, kernel: Kernel) {
    vectorised!(kernel, {
        let batch = &mut buffer[..len];
        let mut count = len;
        let (mut min, mut max) = float_extremes(batch.iter().copied());
        if min.is_nan() || max.is_nan() {
            let Some(&number) = batch.iter().find(|value| !value.is_nan()) else {
                return;
            };
            count = batch.iter().filter(|value| !value.is_nan()).count();
            (min, max) = extremes_without_nans(batch, number);
        }
        tally.include(count, min, max);
        let rest = &mut buffer[..len.next_multiple_of(LANES)];
        rest[len..].fill(0.0);
        let mut largest = min.abs().max(max.abs()).to_bits();
        if largest >= HUGE {
            largest = take_huge(rest, &mut tally.sum);
        }
        while largest > 0 {
            largest = take_high_bits(rest, largest, &mut tally.sum);
        }
    })
}

/// The extremes of the numbers, of which `number` is one. The NaNs become zeros.
#[inline(always)]
fn extremes_without_nans(floats: &mut [f64], number: f64) -> (f64, f64) {
    let or_number = |&float: &f64| if float.is_nan() { number } else { float };
    let found = float_extremes(floats.iter().map(or_number));
    for float in floats {
        *float = if float.is_nan() { 0.0 } else { *float };
    }
    found
}

/// Moves the high bits of each float to `sum`, and returns the bits of the largest remainder.
///
/// Adding and subtracting a large number rounds each float to a grid so coarse that the results add
/// up exactly (the extraction of Rump, Ogita and Oishi).
#[inline(always)]
fn take_high_bits(rest: &mut [f64], largest: u64, sum: &mut Sum) -> u64 {
    let field = (largest >> FRACTION_BITS) + BATCH_BITS + 2;
    let large = 1.5 * f64::from_bits(field << FRACTION_BITS);
    let mut totals = [0.0; LANES];
    let mut largest = [0; LANES];
    for lanes in rest.as_chunks_mut::<LANES>().0 {
        for lane in 0..LANES {
            let high = (lanes[lane] + large) - large;
            totals[lane] += high;
            lanes[lane] -= high;
            largest[lane] = largest[lane].max(lanes[lane].to_bits() & MAGNITUDE);
        }
    }
    add_finite(totals.into_iter().sum(), sum);
    let largest = largest.into_iter().fold(0, u64::max);
    // No grid is fine enough for subnormal remainders.
    if largest >> FRACTION_BITS == 0 && largest > 0 {
        rest.iter().for_each(|&value| add_finite(value, sum));
        return 0;
    }
    largest
}

/// The same for the floats that are too large for that, or infinite.
#[cold]
fn take_huge(rest: &mut [f64], sum: &mut Sum) -> u64 {
    let mut largest = 0;
    for value in rest {
        match value.to_bits() & MAGNITUDE {
            HUGE.. => add_finite(std::mem::take(value), sum),
            magnitude => largest = largest.max(magnitude),
        }
    }
    largest
}

fn add_finite(value: f64, sum: &mut Sum) {
    if let Ok((mantissa, exponent)) = term(value) {
        sum.add_term(mantissa, exponent);
    }
}
