//! Ranks to the entries of an unpacked dictionary.

use super::operations::{LOOKUPS, SHORT_ENTRIES, Simd};
use crate::bits::extremes;

/// At least one entry. A rank outside them stands for the last.
pub(crate) struct Entries {
    all: Vec<i64>,
    last: u32,
    /// The least entry and each one's distance from it, if they are few and close enough for registers.
    short: Option<(i64, Box<[u16; SHORT_ENTRIES]>)>,
}

impl Entries {
    /// `is_long` tells whether the range that they serve repays more preparation.
    pub fn new<S: Simd>(_: S, all: Vec<i64>, is_long: bool) -> Option<Self> {
        let last = all.len().checked_sub(1)?.try_into().ok()?;
        let mut short = None;
        if S::HAS_SHORT_TABLES && is_long && all.len() <= SHORT_ENTRIES {
            let (least, greatest) = extremes(all.iter().copied());
            if greatest.abs_diff(least) <= u16::MAX.into() {
                let distance = |place| {
                    all.get(place)
                        .map_or(0, |&entry: &i64| (entry - least) as u16)
                };
                short = Some((least, Box::new(std::array::from_fn(distance))));
            }
        }
        Some(Self { all, last, short })
    }

    #[inline(always)]
    fn place(&self, rank: i64) -> u32 {
        (rank as u64).min(self.last.into()) as u32
    }

    #[inline(always)]
    pub fn of(&self, rank: i64) -> i64 {
        self.all[self.place(rank) as usize]
    }

    /// The place of the last entry, unless there are more than any writer makes.
    #[inline(always)]
    pub fn last_place(&self) -> Option<u16> {
        self.last.try_into().ok()
    }

    /// Fills `out` with the entries at `places`.
    ///
    /// # Safety
    /// No place may lie past the last entry.
    #[inline(never)]
    pub unsafe fn of_places<const N: usize>(
        &self,
        simd: impl Simd,
        places: &[[u16; LOOKUPS]; N],
        out: &mut [i64],
    ) {
        simd.vectorise(
            #[inline(always)]
            // SAFETY: the caller's.
            move || unsafe { self.at(simd, places, out.as_chunks_mut().0) },
        );
    }

    /// Replaces each rank with its entry.
    #[inline(never)]
    pub fn look_up(&self, simd: impl Simd, ranks: &mut [i64]) {
        simd.vectorise(
            #[inline(always)]
            move || {
                let (batches, rest) = match self.last_place() {
                    Some(_) => ranks.as_chunks_mut::<LOOKUPS>(),
                    None => (Default::default(), ranks),
                };
                let mut places = [[0; LOOKUPS]; 8];
                for batches in batches.chunks_mut(places.len()) {
                    for (place, &rank) in places
                        .as_flattened_mut()
                        .iter_mut()
                        .zip(batches.as_flattened())
                    {
                        *place = self.place(rank) as u16;
                    }
                    // SAFETY: no place is past the last entry.
                    unsafe { self.at(simd, &places, batches) };
                }
                for rank in rest {
                    *rank = self.of(*rank);
                }
            },
        );
    }

    /// # Safety
    /// No place may lie past the last entry.
    #[inline(always)]
    unsafe fn at<S: Simd>(&self, simd: S, places: &[[u16; LOOKUPS]], out: &mut [[i64; LOOKUPS]]) {
        debug_assert!(
            places
                .as_flattened()
                .iter()
                .all(|&place| u32::from(place) <= self.last)
        );
        let batches = places.iter().zip(out);
        if S::HAS_SHORT_TABLES
            && let Some((least, distances)) = &self.short
        {
            let least = *least;
            let distances = **distances;
            for (places, out) in batches {
                *out = simd.look_up_short(least, &distances, places);
            }
            return;
        }
        for (places, out) in batches {
            // SAFETY: the caller's.
            unsafe { simd.look_up(&self.all, places, out) };
        }
    }
}
