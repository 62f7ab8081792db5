//! The operations that every instruction set provides, each with its plain version.

use super::expand::{Filler, Window, expand_any};

/// The `i64` in the widest register.
pub(super) const WIDE_LANES: usize = 8;
/// Ranks that are looked up at once.
pub(super) const LOOKUPS: usize = 32;
/// The most entries of 16 bits that four AVX-512 registers hold.
pub(super) const SHORT_ENTRIES: usize = 128;

/// An instruction set. Holding a value of the type proves that the CPU has it.
pub(crate) trait Simd: Copy + Send + Sync + 'static {
    /// Whether `f64::mul_add` is one instruction.
    const HAS_FMA: bool = true;

    /// Whether [`Simd::look_up_short`] is quicker than [`Simd::look_up`].
    const HAS_SHORT_TABLES: bool = false;

    /// Calls `work`, compiled with these instructions. Only inlined code gets them, so mark the
    /// closure and all that is hot below it `#[inline(always)]`.
    fn vectorise<R>(self, work: impl FnOnce() -> R) -> R;

    /// The nearest float, in a form that suits a loop.
    #[inline(always)]
    fn to_float(self, integer: i64) -> f64 {
        integer as f64
    }

    /// The bits that `number` needs, in a form that suits a loop.
    #[inline(always)]
    fn bit_length(self, number: u32) -> u32 {
        u32::BITS - number.leading_zeros()
    }

    /// The entry in `table` of each rank.
    ///
    /// # Safety
    /// Every rank must lie in the table.
    #[inline(always)]
    unsafe fn look_up(self, table: &[i64], ranks: &[u16; LOOKUPS], out: &mut [i64; LOOKUPS]) {
        for (entry, &rank) in out.iter_mut().zip(ranks) {
            // SAFETY: the caller's.
            *entry = unsafe { *table.get_unchecked(rank as usize) };
        }
    }

    /// `least` plus the distance at the low seven bits of each place, wrapping.
    #[inline(always)]
    fn look_up_short(
        self,
        least: i64,
        distances: &[u16; SHORT_ENTRIES],
        places: &[u16; LOOKUPS],
    ) -> [i64; LOOKUPS] {
        places.map(|place| least.wrapping_add(distances[place as usize % SHORT_ENTRIES].into()))
    }

    /// The entries of a short table, at the low five bits of `places`.
    #[inline(always)]
    fn pick(self, table: &[i64; 32], mut places: [i64; WIDE_LANES]) -> [i64; WIDE_LANES] {
        for place in &mut places {
            *place = table[*place as usize % table.len()];
        }
        places
    }

    /// A bit for each number that is below `wanted`, and one for each that equals it.
    #[inline(always)]
    fn compare(self, numbers: [u16; 16], wanted: u16) -> (u16, u16) {
        let mut below = 0;
        let mut equal = 0;
        for (place, number) in numbers.into_iter().enumerate() {
            below |= u16::from(number < wanted) << place;
            equal |= u16::from(number == wanted) << place;
        }
        (below, equal)
    }

    /// [`expand_any`] for integers.
    #[inline(always)]
    fn expand(self, buffer: &mut [i64], window: &mut Window, filler: Filler<i64>) -> Option<()> {
        expand_any(buffer, window, filler)
    }
}

/// The instructions that the whole build assumes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Portable;

impl Simd for Portable {
    const HAS_FMA: bool = false;

    #[inline(always)]
    fn vectorise<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}
