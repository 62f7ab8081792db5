//! The kernel for every CPU.

use bytemuck::must_cast;

use super::operations::CompactSimd;
use super::scalar;
use super::sizes::{GROUP, SIDE, SPAN};
use super::tables::Weights;
use crate::kernels::simd::{Portable, Unchecked};

impl CompactSimd for Portable {
    type Side = [i32; SIDE];

    #[inline(always)]
    unsafe fn unpack_side(self, at: Unchecked, [first, second]: [usize; 2]) -> Self::Side {
        // SAFETY: the caller vouches for more bytes than `unpack` needs.
        let groups = unsafe {
            [
                scalar::unpack(at, first),
                scalar::unpack(at.add(first), second),
            ]
        };
        std::array::from_fn(|place| groups[place / GROUP][place % GROUP] as i32)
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
