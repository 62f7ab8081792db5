//! The kernel for every CPU, and for corrections too wide for the others.

use std::array;

use super::{GROUP, Lanes, Portion, WINDOW, decode_with};
use crate::fit::Real;
use crate::malformed::Malformed;

#[inline(never)]
pub(super) fn decode(
    bytes: &[u8],
    base: i64,
    portions: &[Portion],
    out: &mut [i64],
) -> Result<(), Malformed> {
    decode_with::<[f64; GROUP]>(bytes, base, portions, out)
}

/// The field of up to 64 bits that starts at bit `offset`, if 16 bytes can be read there.
#[inline(always)]
pub(crate) fn correction(bytes: &[u8], offset: u64, width: u32) -> Option<u64> {
    let start = (offset / 8) as usize;
    let wide = u128::from_le_bytes(*bytes.get(start..start.wrapping_add(16))?.first_chunk()?);
    Some((wide >> (offset % 8)) as u64 & max_correction(width))
}

/// The greatest number of `width` bits.
#[inline(always)]
pub(crate) fn max_correction(width: u32) -> u64 {
    !u64::MAX.unbounded_shl(width)
}

/// Defines methods that apply the element's method of the same name to each element.
macro_rules! elementwise {
    ($($method:ident($($other:ident)?)),*) => {$(
        #[inline(always)]
        fn $method(mut self $(, $other: Self)?) -> Self {
            for lane in 0..N {
                self[lane] = self[lane].$method($($other[lane])?);
            }
            self
        }
    )*};
}

impl<R: Real, const N: usize> Real for [R; N] {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        [R::splat(value); N]
    }
    elementwise!(add(other), sub(other), mul(other));
    elementwise!(sqrt(), positive_part(), low_bits_as_exponent(), log2());
}

impl Lanes for [f64; GROUP] {
    const MAX_WIDTH: u32 = u64::BITS;
    type Unpacker = (u32, u32);

    #[inline(always)]
    fn load(values: [f64; GROUP]) -> Self {
        values
    }

    #[inline(always)]
    fn unpacker(phase: u32, width: u32) -> Self::Unpacker {
        (phase % 8, width.min(Self::MAX_WIDTH))
    }

    #[inline(always)]
    fn correct(self, addend: i64, with: &Self::Unpacker, window: &[u8; WINDOW]) -> [i64; GROUP] {
        let &(phase, width) = with;
        array::from_fn(|lane| {
            let offset = phase + lane as u32 * width;
            let correction = correction(window, offset.into(), width).unwrap_or(0);
            let top = (self[lane].to_bits() as i64).wrapping_add(addend);
            top.wrapping_sub_unsigned(correction)
        })
    }
}
