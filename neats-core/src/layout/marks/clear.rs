//! Where a page with few marks has none, so that most lookups need not ask for a rank.

use super::form::Marks;
use crate::kernels::simd::WINDOW_VALUES;
use crate::layout::stream::PAGE_VALUES;

const WINDOWS: usize = PAGE_VALUES / WINDOW_VALUES;
/// If more than one window in this many has a mark, mispredicting the test costs what it saves.
const MARKED_SHARE: usize = 4;

/// A bit for each window that is known to have no mark. By default none is.
#[derive(Default)]
pub(crate) struct ClearWindows([u64; WINDOWS / 64]);

impl ClearWindows {
    /// Takes time for each of the marks among `len` values.
    pub fn of(marks: &dyn Marks, len: usize) -> Self {
        let mut clear = [u64::MAX; WINDOWS / 64];
        let mut positions = Vec::new();
        if marks.positions(0..len, &mut positions).is_none() {
            return Self::default();
        }
        let mut marked = 0;
        for same in positions.chunk_by(|&a, &b| window_of(a as usize) == window_of(b as usize)) {
            let window = window_of(same[0] as usize);
            clear[window / 64] &= !(1 << (window % 64));
            marked += 1;
        }
        match marked * MARKED_SHARE <= len.div_ceil(WINDOW_VALUES) {
            true => Self(clear),
            false => Self::default(),
        }
    }

    #[inline(always)]
    pub fn contains(&self, index: usize) -> bool {
        let window = window_of(index);
        self.0[window / 64] >> (window % 64) & 1 == 1
    }
}

#[inline(always)]
fn window_of(index: usize) -> usize {
    index / WINDOW_VALUES % WINDOWS
}
