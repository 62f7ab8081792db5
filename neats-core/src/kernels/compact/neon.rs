//! NEON: half a group in each register.

use std::arch::aarch64::*;

use bytemuck::must_cast;

use super::operations::CompactSimd;
use super::scalar;
use super::sizes::GROUP;
use super::tables::{Weights, narrow_unpacker, wide_unpacker};
use crate::kernels::simd::{Neon, Unchecked, load};

impl CompactSimd for Neon {
    type Side = [int32x4_t; 4];

    #[inline(always)]
    unsafe fn unpack_side(self, at: Unchecked, widths: [usize; 2]) -> Self::Side {
        let mut side: Self::Side = bytemuck::Zeroable::zeroed();
        for (quarter, lanes) in side.iter_mut().enumerate() {
            let group = quarter / 2;
            let half = quarter % 2;
            // SAFETY: `self` proves NEON. The caller vouches for the widths, and for the 32 bytes
            // from each group's start on, in which the load lies.
            unsafe {
                let unpacker = narrow_unpacker(widths[group]);
                let sources: [uint8x16_t; 2] = must_cast(unpacker.near_sources);
                let [up, down]: [[int32x4_t; 2]; 2] = must_cast([unpacker.up, unpacker.down]);
                let bytes = load(at.add(group * widths[0] + half * (widths[group] / 2)));
                let raised = vshlq_s32(must_cast(vqtbl1q_u8(bytes, sources[half])), up[half]);
                *lanes = vshlq_s32(raised, vnegq_s32(down[0]));
            }
        }
        side
    }

    #[inline(always)]
    fn sum_outward(self, [mut left, mut right]: [Self::Side; 2]) -> [Self::Side; 2] {
        // SAFETY: `self` proves NEON.
        unsafe {
            let zero = vdupq_n_s32(0);
            let mut left_total = zero;
            let mut right_total = zero;
            for (left, right) in left.iter_mut().rev().zip(&mut right) {
                *left = vaddq_s32(*left, vextq_s32::<1>(*left, zero));
                *right = vaddq_s32(*right, vextq_s32::<3>(zero, *right));
                *left = vaddq_s32(vaddq_s32(*left, vextq_s32::<2>(*left, zero)), left_total);
                *right = vaddq_s32(vaddq_s32(*right, vextq_s32::<2>(zero, *right)), right_total);
                left_total = vdupq_laneq_s32::<0>(*left);
                right_total = vdupq_laneq_s32::<3>(*right);
            }
        }
        [left, right]
    }

    #[inline(always)]
    fn weigh(self, side: Self::Side, weights: &Weights) -> i32 {
        let weights: Self::Side = must_cast(weights.0);
        // SAFETY: `self` proves NEON.
        unsafe {
            let first = vmlaq_s32(vmulq_s32(side[0], weights[0]), side[1], weights[1]);
            let second = vmlaq_s32(vmulq_s32(side[2], weights[2]), side[3], weights[3]);
            vaddvq_s32(vaddq_s32(first, second))
        }
    }

    #[inline(always)]
    fn add(self, side: Self::Side, number: i32) -> Self::Side {
        // SAFETY: `self` proves NEON.
        side.map(|lanes| unsafe { vaddq_s32(lanes, vdupq_n_s32(number)) })
    }

    #[inline(always)]
    unsafe fn unpack_wide(self, at: Unchecked, width: usize) -> [i64; GROUP] {
        // SAFETY: `self` proves NEON. Each load starts inside the group, and the caller vouches
        // for 32 bytes after it.
        unsafe {
            let Some(unpacker) = wide_unpacker(width) else {
                return scalar::unpack(at, width);
            };
            let sources: [uint8x16_t; 4] = must_cast(unpacker.near_sources);
            let [mut pairs, down]: [[int64x2_t; 4]; 2] = must_cast([unpacker.up, unpacker.down]);
            for (pair, lanes) in pairs.iter_mut().enumerate() {
                let bytes = vqtbl1q_u8(load(at.add(2 * pair * width / 8)), sources[pair]);
                *lanes = vshlq_s64(vshlq_s64(must_cast(bytes), *lanes), vnegq_s64(down[0]));
            }
            must_cast(pairs)
        }
    }
}
