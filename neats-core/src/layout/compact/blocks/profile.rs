//! All that the widths of a block depend on once its order is fixed, so that a set of anchors is
//! priced without a pass over the residuals.

use super::anchors::midrange;
use super::lanes::{Lanes, Residual, Rows, bounds, difference, lanes};
use super::widths::{GroupWidths, total};
use crate::kernels::compact::{GROUP, SIDE, SPANS};
use crate::kernels::simd::Simd;

pub(super) struct Profile<T> {
    pub order: usize,
    /// For each group, the magnitude of the corrections that no anchor changes.
    fixed: [Lanes<T>; 4],
    /// For each group, the two corrections that bound the rest, at an anchor of 0.
    moving: [[Lanes<T>; 2]; 4],
}

impl<T: Residual> Profile<T> {
    /// Those of orders 0, 1 and 2.
    #[inline(always)]
    pub fn all(residuals: &Rows<T>) -> [Self; 3] {
        let mut all = [0, 1, 2].map(|order| Self {
            order,
            fixed: Default::default(),
            moving: Default::default(),
        });
        let [flat, first, second] = &mut all;
        for (moving, rows) in flat.moving.iter_mut().zip(residuals.as_chunks::<GROUP>().0) {
            *moving = bounds(rows);
        }
        for (inner, outer) in [(1, 0), (2, 3)] {
            let row = |distance: usize| match inner {
                1 => &residuals[SIDE - 1 - distance],
                _ => &residuals[SIDE + distance],
            };
            let mut before = difference(row(1), row(0));
            first.moving[inner] = [*row(0); 2];
            // A second difference beside the anchor grows with it. Negated, it falls like the rest.
            second.moving[inner] = [*row(0), difference(row(0), &before)];
            let mut magnitudes = [lanes(|span| before[span].zigzag()), Lanes::default()];
            for (group, distances) in [(inner, 2..GROUP), (outer, GROUP..SIDE)] {
                for distance in distances {
                    let step = difference(row(distance), row(distance - 1));
                    magnitudes = [
                        lanes(|span| magnitudes[0][span] | step[span].zigzag()),
                        lanes(|span| magnitudes[1][span] | step[span].minus(before[span]).zigzag()),
                    ];
                    before = step;
                }
                [first.fixed[group], second.fixed[group]] = std::mem::take(&mut magnitudes);
            }
        }
        all
    }

    /// The anchors that would serve best.
    #[inline(always)]
    pub fn ideal_anchors(&self) -> Lanes<i64> {
        let [low, high] = match self.order {
            0 => bounds(self.moving.as_flattened()),
            _ => bounds(self.moving[1..3].as_flattened()),
        };
        lanes(|span| midrange(low[span].widen(), high[span].widen()))
    }

    /// No anchors make the corrections take fewer bytes.
    #[inline(always)]
    pub fn least_bytes(&self, simd: impl Simd) -> u32 {
        let mut widths = GroupWidths::default();
        for (widths, (fixed, [low, high])) in
            widths.iter_mut().zip(self.fixed.iter().zip(&self.moving))
        {
            *widths = match self.order {
                0 => lanes(|span| high[span].minus(low[span]).bit_length(simd)),
                _ => lanes(|span| fixed[span].bit_length(simd)),
            };
        }
        total(&widths, 0)
    }

    #[inline(always)]
    pub fn widths(&self, simd: impl Simd, anchors: &Lanes<i64>) -> GroupWidths {
        let anchors = lanes(|span| T::cut(anchors[span]));
        let mut widths = GroupWidths::default();
        for (group, widths) in widths.iter_mut().enumerate() {
            let mut magnitudes = self.fixed[group];
            if self.order == 0 || group == 1 || group == 2 {
                for row in &self.moving[group] {
                    magnitudes =
                        lanes(|span| magnitudes[span] | row[span].minus(anchors[span]).zigzag());
                }
            }
            *widths = lanes(|span| magnitudes[span].bit_length(simd));
        }
        widths
    }

    /// The shift that the typical group beside an `ideal` anchor has room for.
    #[inline(always)]
    pub fn likely_shift(&self, simd: impl Simd, ideal: &Lanes<i64>) -> u32 {
        let widths = self.widths(simd, ideal);
        let beside = widths[1..3].as_flattened().iter();
        let total: u16 = beside.map(|&width| u16::from(width)).sum();
        (u32::from(total) / (2 * SPANS as u32)).saturating_sub(2)
    }
}
