//! The kernel for every CPU.

use bytemuck::must_cast;

use super::operations::CompactSimd;
use super::scalar;
use super::sizes::{GROUP, SIDE, SPAN};
use super::tables::Weights;
use crate::kernels::simd::{Portable, Unchecked, word};

impl CompactSimd for Portable {
    type Side = [i32; SIDE];

    const IS_SCALAR: bool = true;

    #[inline(always)]
    unsafe fn unpack_side(self, at: Unchecked, [first, second]: [usize; 2]) -> Self::Side {
        // SAFETY: the caller's.
        must_cast(unsafe {
            [
                unpack_narrow(at, first),
                unpack_narrow(at.add(first), second),
            ]
        })
    }

    #[inline(always)]
    fn sum_outward(self, sides: [Self::Side; 2]) -> [Self::Side; 2] {
        let span: [i32; SPAN] = must_cast(sides);
        must_cast(scalar::sum_outward(span, i32::wrapping_add))
    }

    #[inline(always)]
    fn weigh(self, side: Self::Side, weights: &Weights) -> i32 {
        let terms = side.into_iter().zip(weights.0);
        terms.fold(0, |sum, (lane, weight)| {
            sum.wrapping_add(lane.wrapping_mul(weight))
        })
    }

    #[inline(always)]
    fn add(self, side: Self::Side, number: i32) -> Self::Side {
        side.map(|lane| lane.wrapping_add(number))
    }
}

/// One load holds two narrow corrections.
///
/// # Safety
/// As for [`CompactSimd::unpack_side`].
#[inline(always)]
unsafe fn unpack_narrow(at: Unchecked, width: usize) -> [i32; GROUP] {
    let mut fields = [0; GROUP];
    for (number, pair) in fields.as_chunks_mut().0.iter_mut().enumerate() {
        // SAFETY: the pair starts inside the group.
        let bits = unsafe { word(at, 2 * number * width) };
        *pair = [bits as i32, (bits >> width) as i32];
    }
    let sign = 1 << width >> 1;
    fields.map(|field| (field & ((1 << width) - 1) ^ sign) - sign)
}
