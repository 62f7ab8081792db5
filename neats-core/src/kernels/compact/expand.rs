//! Moves decoded values to their places.

/// Values whose marks are handled together.
pub(crate) const WINDOW_VALUES: usize = 512;

/// One step of spreading the values at the end of a buffer over all of it, front to back. A
/// target never passes its source, so no value is overwritten before its last use.
#[derive(Clone, Copy, Default)]
pub(crate) struct Window {
    /// A bit for each target that takes the next source. Those from `len` on are clear.
    pub bits: [u64; WINDOW_VALUES / 64],
    pub len: usize,
    /// The place of the next target in the buffer.
    pub target: usize,
    /// The place of the next source.
    pub source: usize,
}

#[cfg(any(test, target_arch = "x86_64"))]
impl Window {
    #[inline(always)]
    pub fn marked(&self) -> usize {
        self.bits
            .iter()
            .map(|word| word.count_ones() as usize)
            .sum()
    }
}

/// What a target without a mark gets.
#[derive(Clone, Copy)]
pub(crate) enum Filler<T> {
    Value(T),
    /// The last source that was taken.
    Previous,
}

/// Fills a window's targets, and moves its places on. `None` if they leave the buffer.
#[inline(always)]
pub(crate) fn expand_any<T: Copy>(
    buffer: &mut [T],
    window: &mut Window,
    filler: Filler<T>,
) -> Option<()> {
    let (mut target, mut source) = (window.target, window.source);
    let end = Some(target + window.len).filter(|&end| end <= buffer.len())?;
    for mut bits in window.bits {
        for _ in 0..(end - target).min(64) {
            let is_marked = bits & 1 == 1;
            source += usize::from(is_marked);
            let taken = buffer.get(source.wrapping_sub(1)).copied();
            buffer[target] = match filler {
                Filler::Previous => taken?,
                Filler::Value(value) => {
                    std::hint::select_unpredictable(is_marked, taken.unwrap_or(value), value)
                }
            };
            (target, bits) = (target + 1, bits >> 1);
        }
    }
    (window.target, window.source) = (target, source);
    (source <= buffer.len()).then_some(())
}
