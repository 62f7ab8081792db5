//! The distinct values of a page, from which its dictionary is built.

use rustc_hash::FxHashMap;

use super::blocks::step_of;
use crate::bits::{bit_length, by_falling_count, extremes, unzigzag};
use crate::kernels::compact::BLOCK;

/// The most entries that the encoder puts in a dictionary.
const MAX_ENTRIES: usize = 1 << 16;
/// Bits of [`Distinct::filter`] for each value, which keeps false positives under an eighth.
const FILTER_BITS_PER_VALUE: usize = 4;
/// Blocks, and values in each, whose neighbours are looked for.
const PROBES: usize = 32;

/// The largest range that is ranked without hashing, for each value and in all.
const RANGE_PER_VALUE: usize = 16;
const MAX_RANGE: usize = 1 << 19;

/// A dictionary's entries, and each value's rank among them.
pub(super) type Ranked = (Vec<i64>, Vec<i64>);

#[derive(Default)]
pub(super) struct Distinct {
    /// For each integer of a small range, whether it is a value, and then its rank.
    present: Vec<u16>,
    /// One bit for the hash of each value.
    filter: Vec<u64>,
    /// Each value's number, in order of first appearance.
    numbers: FxHashMap<i64, u16>,
    numbered: Vec<(i64, u16)>,
    /// The rank that belongs to each number.
    ranks: Vec<u16>,
}

/// What a quick look at a page shows.
pub(super) struct Survey {
    /// A slight underestimate of the number of distinct values.
    pub distinct: usize,
    /// The share of values whose next higher step is a value too. Ranks can save only the steps
    /// that are not.
    pub percent_adjacent: usize,
}

impl Distinct {
    /// What [`Self::rank`] gives, found exactly and as quickly as a survey, if the values lie in a
    /// range small enough for a bit each. The inner `None` says that `is_wanted` turned down their
    /// number beside that of the steps in their range.
    #[inline(always)]
    pub fn rank_in_range(
        &mut self,
        values: &[i64],
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> Option<Option<Ranked>> {
        let (least, greatest) = extremes(values.iter().copied());
        let range = greatest.abs_diff(least);
        if range >= MAX_RANGE.min(RANGE_PER_VALUE * values.len()) as u64 {
            return None;
        }
        let offset = |value: i64| value.wrapping_sub(least) as usize;
        self.present.clear();
        self.present
            .resize((range as usize + 1).next_multiple_of(4), 0);
        let present = &mut self.present[..];
        for &value in values {
            present[offset(value)] = 1;
        }
        let distinct = present.iter().map(|&flag| u32::from(flag)).sum::<u32>() as usize;
        let step = step_of(&values[..values.len().min(4 * BLOCK)]).unsigned_abs();
        if distinct > MAX_ENTRIES || !is_wanted(distinct, (range / step) as usize + 1) {
            return Some(None);
        }
        let mut entries = Vec::with_capacity(distinct);
        let (fours, _) = present.as_chunks_mut::<4>();
        for (first, four) in (0_u64..).step_by(4).zip(fours) {
            let mut flags = u64::from_le_bytes(bytemuck::must_cast(four.map(u16::to_le)));
            while flags != 0 {
                let place = flags.trailing_zeros() / u16::BITS;
                four[place as usize] = entries.len() as u16;
                entries.push(least.wrapping_add_unsigned(first + u64::from(place)));
                flags &= flags - 1;
            }
        }
        let ranks = values.iter().map(|&value| present[offset(value)].into());
        Some(Some((entries, ranks.collect())))
    }

    /// Takes a tenth of the time of [`Self::rank`].
    #[inline(always)]
    pub fn survey(&mut self, values: &[i64]) -> Survey {
        let bits = (values.len() * FILTER_BITS_PER_VALUE)
            .next_power_of_two()
            .max(64);
        let hash = |value: i64| {
            let mixed = (value as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            ((mixed ^ mixed >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 40) as usize & (bits - 1)
        };
        self.filter.clear();
        self.filter.resize(bits / 64, 0);
        let filter = &mut self.filter[..];
        for &value in values {
            filter[hash(value) / 64] |= 1 << (hash(value) % 64);
        }
        let mut probes = 0;
        let mut adjacent = 0;
        let stride = values.len().div_ceil(BLOCK * PROBES);
        for block in values.chunks(BLOCK).step_by(stride) {
            let step = step_of(block);
            for value in block.iter().step_by(BLOCK / PROBES) {
                let bit = hash(value.wrapping_add(step));
                adjacent += (filter[bit / 64] >> (bit % 64) & 1) as usize;
                probes += 1;
            }
        }
        let distinct = filter.iter().map(|word| word.count_ones() as usize).sum();
        Survey {
            distinct,
            percent_adjacent: 100 * adjacent / probes,
        }
    }

    /// The distinct values in order, and the rank of each value among them,
    /// unless a dictionary cannot hold them all.
    pub fn rank(&mut self, values: &[i64], survey: &Survey) -> Option<Ranked> {
        self.numbers.clear();
        self.numbers.reserve(survey.distinct + survey.distinct / 8);
        self.numbered.clear();
        let mut ranked = vec![0; values.len()];
        for (slot, &value) in ranked.iter_mut().zip(values) {
            *slot = i64::from(match self.numbers.get(&value) {
                Some(&number) => number,
                None if self.numbered.len() == MAX_ENTRIES => return None,
                None => {
                    let number = self.numbered.len() as u16;
                    self.numbers.insert(value, number);
                    self.numbered.push((value, number));
                    number
                }
            });
        }
        self.numbered.sort_unstable_by_key(|&(value, _)| value);
        let mut sorted = Vec::with_capacity(self.numbered.len());
        self.ranks.resize(self.numbered.len(), 0);
        for (rank, &(value, number)) in self.numbered.iter().enumerate() {
            sorted.push(value);
            self.ranks[usize::from(number)] = rank as u16;
        }
        for slot in &mut ranked {
            *slot = self.ranks[*slot as usize].into();
        }
        Some((sorted, ranked))
    }
}

/// Reorders a dictionary so that the commonest entry is in the middle, and the rarer ones lie
/// further out on alternate sides. That suits codes and states, whose order means nothing.
/// `None` if the ranks' distances from the middle would take more than `most_bytes`.
pub(super) fn by_frequency(entries: &[i64], ranks: &[i64], most_bytes: usize) -> Option<Ranked> {
    let mut uses = vec![0; entries.len()];
    for &rank in ranks {
        uses[rank as usize] += 1;
    }
    let mut reordered = vec![0; entries.len()];
    let mut moved = vec![0; entries.len()];
    let mut bits = 0;
    for (place, rank) in (0..).zip(by_falling_count(&uses)) {
        moved[rank] = (entries.len() / 2) as i64 + unzigzag(place);
        reordered[moved[rank] as usize] = entries[rank];
        bits += uses[rank] * bit_length(place) as usize;
    }
    let ranks = ranks.iter().map(|&rank| moved[rank as usize]);
    (bits / 8 <= most_bytes).then(|| (reordered, ranks.collect()))
}
