//! What every form of marks answers.

use std::ops::Range;

use crate::bits::low_mask;
use crate::kernels::simd::{WINDOW_VALUES, Window};
use crate::layout::stream::aligned_ranges;

/// A bit for each value of a window.
pub(crate) type Bits = [u64; WINDOW_VALUES / 64];

/// Where one value stands among the marks.
#[derive(Clone, Copy)]
pub(crate) struct Rank {
    /// The marks before it.
    pub before: u32,
    pub is_marked: bool,
}

impl Rank {
    /// The marks up to and including it.
    #[inline(always)]
    pub fn through(self) -> usize {
        self.before as usize + usize::from(self.is_marked)
    }
}

/// A set of positions. Crafted marks may contradict themselves, so callers trust no answer.
pub(crate) trait Marks: Send + Sync {
    fn rank(&self, index: usize) -> Option<Rank>;

    /// The marks of the values from `number * WINDOW_VALUES` on.
    fn bits(&self, number: usize) -> Option<Bits>;

    /// Appends the marked positions in `range`.
    fn positions(&self, range: Range<usize>, out: &mut Vec<u32>) -> Option<()>;

    /// The bytes that they take, without their framing.
    fn size(&self) -> usize;

    /// The marks before a range that is not empty, and those in it.
    fn split(&self, range: Range<usize>) -> Option<(usize, usize)> {
        let before = self.rank(range.start)?.before as usize;
        let inside = self.rank(range.end - 1)?.through().checked_sub(before)?;
        (inside <= range.len()).then_some((before, inside))
    }
}

pub(crate) type BoxedMarks<'a> = Box<dyn Marks + 'a>;

pub(super) fn positions_from_bits(
    marks: &dyn Marks,
    range: Range<usize>,
    out: &mut Vec<u32>,
) -> Option<()> {
    for window in aligned_ranges(range, WINDOW_VALUES) {
        let bits = cut(marks.bits(window.start / WINDOW_VALUES)?, &window);
        for (first, mut word) in (window.start as u32..).step_by(64).zip(bits) {
            while word != 0 {
                out.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }
    Some(())
}

/// Spreads the last `stored` values of a buffer for `range` over all of it. `sources` turns the
/// marks of each window into the bits of the values that take the next stored one.
#[inline(always)]
pub(crate) fn spread(
    marks: &dyn Marks,
    range: Range<usize>,
    stored: usize,
    sources: impl Fn(Bits, usize) -> Bits,
    mut expand: impl FnMut(&mut Window) -> Option<()>,
) -> Option<()> {
    let mut state = Window {
        source: range.len().checked_sub(stored)?,
        ..Window::default()
    };
    for window in aligned_ranges(range, WINDOW_VALUES) {
        let bits = sources(marks.bits(window.start / WINDOW_VALUES)?, window.start);
        (state.bits, state.len) = (cut(bits, &window), window.len());
        expand(&mut state)?;
    }
    Some(())
}

/// The bits of a window's word `number` that stand for places below `end`.
#[inline(always)]
fn bits_below(end: usize, number: usize) -> u64 {
    low_mask(end.saturating_sub(64 * number).min(64) as u32)
}

/// Keeps the bits of `range`, which lies in their window, and moves them to the front.
#[inline(always)]
fn cut(bits: Bits, range: &Range<usize>) -> Bits {
    if range.len() == WINDOW_VALUES {
        return bits;
    }
    let skipped = range.start % WINDOW_VALUES;
    let word = |number: usize| u128::from(*bits.get(skipped / 64 + number).unwrap_or(&0));
    std::array::from_fn(|number| {
        ((word(number) | word(number + 1) << 64) >> (skipped % 64)) as u64
            & bits_below(range.len(), number)
    })
}
