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
    let mut target = window.target;
    let mut source = window.source;
    let end = Some(target + window.len).filter(|&end| end <= buffer.len())?;
    for mut bits in window.bits {
        let len = (end - target).min(64);
        // Repeats and gaps tend to come in long stretches, and so does what lies between them.
        if len == 64 && bits == u64::MAX {
            buffer.get(source..source + len)?;
            buffer.copy_within(source..source + len, target);
            (target, source) = (target + len, source + len);
            continue;
        }
        if len == 64 && bits == 0 {
            let value = match filler {
                Filler::Previous => *buffer.get(source.wrapping_sub(1))?,
                Filler::Value(value) => value,
            };
            buffer[target..][..len].fill(value);
            target += len;
            continue;
        }
        for _ in 0..len {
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

/// [`expand_any`] for a vector kernel. `group` gets the marks of eight targets, the place of the
/// next source, and that of the first target. The targets and a source for each mark lie in `buffer`,
/// as does the value before the next source wherever it is repeated.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn expand_by_groups(
    buffer: &mut [i64],
    window: &mut Window,
    filler: Filler<i64>,
    mut group: impl FnMut(u8, *const i64, *mut i64),
) -> Option<()> {
    use super::operations::WIDE_LANES;
    let mut target = window.target;
    let mut source = window.source;
    if target + window.len > buffer.len() || source + window.marked() > buffer.len() {
        return None;
    }
    // A value that repeats needs one before it.
    if source == 0 && window.bits[0] & 1 == 0 && matches!(filler, Filler::Previous) {
        return None;
    }
    let marks: [u8; 64] = bytemuck::must_cast(window.bits);
    let whole = window.len / WIDE_LANES;
    let len = buffer.len();
    let values = buffer.as_mut_ptr();
    for &marks in &marks[..whole] {
        debug_assert!(target + WIDE_LANES <= len && source + marks.count_ones() as usize <= len);
        debug_assert!(source > 0 || marks & 1 == 1 || matches!(filler, Filler::Value(_)));
        group(
            marks,
            values.wrapping_add(source),
            values.wrapping_add(target),
        );
        (target, source) = (target + WIDE_LANES, source + marks.count_ones() as usize);
    }
    (window.target, window.source, window.len) = (target, source, window.len % WIDE_LANES);
    if window.len == 0 {
        return Some(());
    }
    window.bits[0] = marks[whole].into();
    expand_any(buffer, window, filler)
}
