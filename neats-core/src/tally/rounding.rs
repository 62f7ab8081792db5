//! Exact fractions to floats.

use num_bigint::BigUint;

/// The exponent of the last bit of a subnormal `f64`.
const LEAST_EXPONENT: i64 = -1074;

/// The `f64` nearest to `numerator / denominator`, ties to even. The denominator is not 0.
pub(super) fn nearest_f64(numerator: BigUint, denominator: BigUint) -> f64 {
    let digits = i64::from(f64::MANTISSA_DIGITS);
    // The quotient gets two or three bits more than the float keeps.
    let magnitude = numerator.bits() as i64 - denominator.bits() as i64;
    let exponent = (magnitude - digits).max(LEAST_EXPONENT) - 2;
    let numerator = numerator << (-exponent).max(0);
    let denominator = denominator << exponent.max(0);
    let quotient = &numerator / &denominator;
    let is_inexact = &quotient * denominator != numerator;
    let dropped = (quotient.bits() as i64 - digits).max(2);
    let quotient = quotient.iter_u64_digits().next().unwrap_or(0) | u64::from(is_inexact);
    let below_half = (1 << (dropped - 1)) - 1;
    let kept = (quotient + below_half + (quotient >> dropped & 1)) >> dropped;
    libm::scalbn(kept as f64, (exponent + dropped).min(4096) as i32)
}
