//! How a block of groups stores their widths.

use super::lanes::lanes;
use crate::bits::bit_length;
use crate::kernels::compact::{GROUP, Head, NARROW_PLANES, NARROW_WIDTH, SPAN, SPANS};

/// The width of each group of each span.
pub(super) type GroupWidths = [[u8; SPANS]; SPAN / GROUP];

/// The planes that a stream's blocks may use.
#[derive(Clone, Copy, Debug)]
pub(super) struct PlaneRule {
    /// Those in every record, which are paid for.
    pub shared: u32,
    /// The most that a block may have in its payload in their place.
    pub most: u32,
    /// What those count as beyond their bytes, since they take a lookup off its quick path.
    pub penalty: u32,
}

/// A floor, to which narrower groups are widened, and planes of one bit a group for what they need
/// above it.
#[derive(Clone, Copy, Debug)]
pub(super) struct WidthCode {
    pub floor: u8,
    pub own_planes: u32,
    pub widest: u8,
    /// The bytes of the corrections and of the block's own planes, with their penalty.
    pub bytes: u32,
}

impl WidthCode {
    #[inline(always)]
    pub fn cheapest(widths: &GroupWidths, rule: PlaneRule) -> Self {
        let [least, widest] = least_and_widest(widths);
        let mut best = Self {
            floor: widest,
            own_planes: 0,
            widest,
            bytes: u32::MAX,
        };
        let needed = bit_length((widest - least).into());
        // More planes would make a narrow block wide, for little gain.
        let most = if u32::from(widest) <= NARROW_WIDTH {
            rule.most.min(NARROW_PLANES as u32)
        } else {
            rule.most
        };
        for planes in rule.shared..=needed.min(most).max(rule.shared) {
            let floor = least.max(widest.saturating_sub((1 << planes) - 1));
            let floor = if u32::from(floor) + 1 == Head::HIGHEST_FLOOR {
                floor + 1
            } else {
                floor
            };
            let (own_planes, penalty) = if planes > rule.shared {
                (planes, rule.penalty)
            } else {
                (0, 0)
            };
            let bytes = total(widths, floor) + 8 * own_planes + penalty;
            if bytes < best.bytes {
                best = Self {
                    floor,
                    own_planes,
                    widest: widest.max(floor),
                    bytes,
                };
            }
        }
        best
    }
}

/// The bytes of the corrections, with no group narrower than `floor`.
#[inline(always)]
pub(super) fn total(widths: &GroupWidths, floor: u8) -> u32 {
    let raised = widths
        .as_flattened()
        .iter()
        .map(|&width| u16::from(width.max(floor)));
    raised.sum::<u16>().into()
}

#[inline(always)]
fn least_and_widest([a, b, c, d]: &GroupWidths) -> [u8; 2] {
    let low = lanes(|span| a[span].min(b[span]).min(c[span].min(d[span])));
    let high = lanes(|span| a[span].max(b[span]).max(c[span].max(d[span])));
    [
        low.into_iter().fold(u8::MAX, u8::min),
        high.into_iter().fold(0, u8::max),
    ]
}
