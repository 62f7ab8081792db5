//! The map for numbers that were printed from `f32` in the fewest digits, and then read as decimals.
//! Those digits are up to ten times finer than the floats, so an ordinal counts floats.

use super::mapped::Map;
use crate::bits::ROUNDER;
use crate::cursor::{Cursor, push_varint};
use crate::kernels::compact::GROUP;
use crate::kernels::simd::Simd;
use crate::kernels::{Kernel, vectorised, with_simd};
use crate::layout::stream::{Encoded, Kind};
use crate::malformed::Checked;

const MAX_SCALE: i64 = 24;
/// Integers that a scale must suit before all are tried.
const SAMPLE: usize = 64;
/// Any shorter number is some float's shortest spelling, so it is no sign of floats.
const TELLING: u64 = 10_000_000;
const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;
/// The exponent field of the floats whose neighbours are 1 apart.
const WHOLE_EXPONENT: i64 = 150;

/// The fewest digits after the point that a float is spelled with.
const FEWEST_DIGITS: i64 = -7;

/// The bits of the nearest float to each power of ten from 10^-7 on.
static POWERS: [i64; 32] = bytemuck::must_cast([
    1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9,
    1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22, 1e23, 1e24_f64,
]);

/// Each power of ten from 1 on, wrapped.
static WHOLE_POWERS: [i64; 32] = {
    let mut powers = [1_i64; 32];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1].wrapping_mul(10);
        exponent += 1;
    }
    powers
};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Singles {
    /// An integer is its number times 10 to this power.
    scale: i64,
    /// The bits of the float below that of ordinal 1.
    floor: u32,
}

/// What the floats of one exponent share. A float's last digit is the coarsest that tells it from
/// its neighbours.
#[derive(Clone, Copy)]
struct Binade {
    /// The bits of the distance between neighbours, in units of the last digit but one.
    gap: i64,
    /// The last digit's unit, at the map's scale.
    unit: i64,
}

impl Map for Singles {
    #[inline(always)]
    fn integer(self, ordinal: i64) -> i64 {
        let bits = self.bits(ordinal);
        spell(ordinal, bits, self.binade(bits >> FRACTION_BITS))
    }

    #[inline(never)]
    fn apply(self, simd: impl Simd, ordinals: &mut [i64]) {
        simd.vectorise(
            #[inline(always)]
            move || self.spell_all(simd, ordinals),
        );
    }
}

impl Singles {
    #[inline(always)]
    fn spell_all(self, simd: impl Simd, ordinals: &mut [i64]) {
        const BINADES: usize = 32;
        let first = i64::from(self.floor) >> FRACTION_BITS;
        let highest = ordinals
            .iter()
            .fold(0, |highest, ordinal| highest.max(ordinal.unsigned_abs()));
        // Tables pay for a good many ordinals, if those stay within the binades of one.
        let is_tabled = ordinals.len() >= 2 * BINADES
            && highest < (BINADES as u64 - 1) << FRACTION_BITS
            && first < 0x100 - BINADES as i64;
        let (tabled, rest) = ordinals.split_at_mut(if is_tabled {
            ordinals.len() / GROUP * GROUP
        } else {
            0
        });
        for ordinal in rest {
            *ordinal = self.integer(*ordinal);
        }
        let mut gaps = [0; BINADES];
        let mut units = [0; BINADES];
        for exponent in (first..first + BINADES as i64).filter(|_| is_tabled) {
            let Binade { gap, unit } = self.binade(exponent);
            gaps[exponent as usize % BINADES] = gap;
            units[exponent as usize % BINADES] = unit;
        }
        for ordinals in tabled.as_chunks_mut::<GROUP>().0 {
            let mut group = *ordinals;
            let mut bits = [0; GROUP];
            let mut exponents = [0; GROUP];
            for place in 0..GROUP {
                bits[place] = self.bits(group[place]);
                exponents[place] = bits[place] >> FRACTION_BITS;
            }
            let gaps = simd.pick(&gaps, exponents);
            let units = simd.pick(&units, exponents);
            for place in 0..GROUP {
                let binade = Binade {
                    gap: gaps[place],
                    unit: units[place],
                };
                group[place] = spell(group[place], bits[place], binade);
            }
            *ordinals = group;
            // Keeps the compiler from vectorising across groups.
            std::hint::black_box(());
        }
    }

    #[inline(always)]
    fn bits(self, ordinal: i64) -> i64 {
        ordinal.wrapping_abs().wrapping_add(self.floor.into()) & i64::from(i32::MAX)
    }

    #[inline(always)]
    fn binade(self, exponent: i64) -> Binade {
        // The fraction is the decimal logarithm of 2.
        let digits = (((WHOLE_EXPONENT - exponent) * 78_913) >> 18)
            .max(FEWEST_DIGITS)
            .min(self.scale - 1);
        Binade {
            gap: POWERS[(digits - FEWEST_DIGITS) as usize % POWERS.len()]
                + ((exponent - WHOLE_EXPONENT) << 52),
            unit: WHOLE_POWERS[(self.scale - 1 - digits) as usize % WHOLE_POWERS.len()],
        }
    }

    pub fn read(cursor: &mut Cursor<'_>) -> Checked<Self> {
        Ok(Self {
            scale: cursor.varint_in(0..=MAX_SCALE as usize)? as i64,
            floor: cursor.varint_in(0..=i32::MAX as usize)? as u32,
        })
    }

    pub(super) fn header(self) -> Encoded {
        let mut header = Encoded::of(Kind::Singles);
        push_varint(&mut header.bytes, self.scale as u64);
        push_varint(&mut header.bytes, self.floor);
        header
    }

    /// Looks for a scale at which all `integers` are such numbers, and gives their ordinals.
    pub(super) fn find(kernel: Kernel, integers: &[i64]) -> Option<(Self, Vec<i64>)> {
        let is_telling = |integer: &i64| {
            let mut digits = integer.unsigned_abs();
            while digits >= TELLING && digits.is_multiple_of(10) {
                digits /= 10;
            }
            digits >= TELLING
        };
        let spread = integers.iter().step_by((integers.len() / (4 * SAMPLE)) | 1);
        let sample: Vec<_> = spread.copied().filter(is_telling).take(SAMPLE).collect();
        for scale in (0..=MAX_SCALE).filter(|_| !sample.is_empty()) {
            let map = Self { scale, floor: 0 };
            let is_spelled = |&integer: &i64| map.integer(map.ordinal(integer)) == integer;
            if sample.iter().all(is_spelled)
                && let Some(found) = map.through(kernel, integers)
            {
                return Some(found);
            }
        }
        None
    }

    fn through(mut self, kernel: Kernel, integers: &[i64]) -> Option<(Self, Vec<i64>)> {
        let mut ordinals = vec![0; integers.len()];
        vectorised!(kernel, {
            let mut floor = u64::MAX;
            for (ordinal, &integer) in ordinals.iter_mut().zip(integers) {
                *ordinal = self.ordinal(integer);
                floor = floor.min(ordinal.unsigned_abs().wrapping_sub(1));
            }
            // Without the floor, a change of sign would cross every float between zero and the least.
            self.floor = floor as u32 & (u32::MAX >> 1);
            for ordinal in &mut ordinals {
                *ordinal -= with_sign_of(*ordinal, self.floor.into());
            }
        });
        const BATCH: usize = 1024;
        let mut spelled = [0; BATCH];
        for (ordinals, integers) in ordinals.chunks(BATCH).zip(integers.chunks(BATCH)) {
            let spelled = &mut spelled[..ordinals.len()];
            spelled.copy_from_slice(ordinals);
            with_simd!(kernel, |simd| self.apply(simd, spelled));
            if spelled != integers {
                return None;
            }
        }
        Some((self, ordinals))
    }

    /// The ordinal of the nearest float, at a floor of 0.
    #[inline(always)]
    fn ordinal(self, integer: i64) -> i64 {
        let float = (integer.unsigned_abs() as f64
            / f64::from_bits(POWERS[(self.scale - FEWEST_DIGITS) as usize] as u64))
            as f32;
        with_sign_of(integer, float.to_bits().into())
    }
}

/// Without its last digit a float has at most one spelling, which is then its shortest.
#[inline(always)]
fn spell(ordinal: i64, bits: i64, Binade { gap, unit }: Binade) -> i64 {
    let gap = f64::from_bits(gap as u64);
    let significand = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let exact = (f64::from_bits(ROUNDER.to_bits() | significand as u64) - ROUNDER) * gap;
    let short = exact + ROUNDER - ROUNDER;
    let spelled = if 2.0 * (short - exact).abs() < gap {
        short
    } else {
        exact
    };
    let whole = (spelled * 10.0 + ROUNDER)
        .to_bits()
        .wrapping_sub(ROUNDER.to_bits()) as i64;
    with_sign_of(ordinal, whole.wrapping_mul(unit))
}

#[inline(always)]
fn with_sign_of(sign: i64, magnitude: i64) -> i64 {
    let signed = if sign < 0 {
        magnitude.wrapping_neg()
    } else {
        magnitude
    };
    if sign == 0 { 0 } else { signed }
}
