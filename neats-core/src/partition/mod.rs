//! Algorithm 1: the cheapest way to cut a page, given several covers of it by fragments.
//!
//! Positions are nodes. Each fragment of each cover is an edge, and so is every prefix and every
//! suffix of it. What a fragment is, and what it costs, is the caller's business.

#[cfg(test)]
mod tests;

use std::iter;
use std::ops::Range;

/// Covers to a vector register, at most.
const LANES: usize = 8;
/// A key is a distance above the index of a cover, so that one minimum finds both.
const INDEX_BITS: u32 = 16;
const UNREACHED: i64 = i64::MAX / 2;
const WORD: usize = u32::BITS as usize;

/// The weight of a cover's edges.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub per_value: u32,
    pub per_edge: u32,
    /// Added to an edge that starts after its fragment does.
    pub suffix: u32,
}

impl Cost {
    pub fn of(&self, len: usize, is_suffix: bool) -> i64 {
        let suffix = if is_suffix { self.suffix } else { 0 };
        len as i64 * i64::from(self.per_value) + i64::from(self.per_edge + suffix)
    }
}

/// Consecutive fragments that span a page.
pub(crate) struct Cover {
    cost: Cost,
    /// One bit for each position, set where a fragment starts or ends.
    cuts: Vec<u32>,
}

impl Cover {
    /// A cover of `len` values, each a fragment of its own.
    pub fn new(len: usize, cost: Cost) -> Self {
        let cuts = vec![u32::MAX; len / WORD + 2];
        Self { cost, cuts }
    }

    /// Makes one fragment of `range`.
    #[inline]
    pub fn join(&mut self, range: Range<usize>) {
        let mut position = range.start + 1;
        while position < range.end {
            let count = (range.end - position).min(WORD - position % WORD);
            self.cuts[position / WORD] &= !(u32::MAX >> (WORD - count) << (position % WORD));
            position += count;
        }
    }

    /// The start of the fragment that holds `position`.
    fn origin(&self, position: usize) -> usize {
        let mut word = position / WORD;
        let mut cuts = self.cuts[word] & (u32::MAX >> (WORD - 1 - position % WORD));
        while cuts == 0 {
            word -= 1;
            cuts = self.cuts[word];
        }
        word * WORD + cuts.ilog2() as usize
    }
}

/// One step of the path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub cover: usize,
    /// The start of the whole fragment, which is before `range.start` for a suffix.
    pub origin: usize,
    pub range: Range<usize>,
}

/// The shortest path from 0 to `len`. Of equal edges into a node, the earliest cover's wins.
pub(crate) fn shortest_path(len: usize, covers: &[Cover]) -> Vec<Edge> {
    assert!((1..=1 << INDEX_BITS).contains(&covers.len()));
    let keys = distances(len, covers);
    let distance = |node: usize| keys[node] >> INDEX_BITS;

    let mut path = Vec::new();
    let mut end = len;
    while end > 0 {
        let cover = (keys[end] % (1 << INDEX_BITS)) as usize;
        let origin = covers[cover].origin(end - 1);
        let cost = covers[cover].cost;
        // Only the winning cover was noted. Its edge is the prefix, or else the suffix that fits.
        let start = (origin..end)
            .find(|&start| distance(start) + cost.of(end - start, start > origin) == distance(end))
            .unwrap_or(origin);
        path.push(Edge {
            cover,
            origin,
            range: start..end,
        });
        end = start;
    }
    path.reverse();
    path
}

/// Each node's key: its distance from node 0, and the cover of the last edge.
fn distances(len: usize, covers: &[Cover]) -> Vec<i64> {
    let mut open = OpenFragments::new(covers);
    let mut keys = Vec::with_capacity(len + 1);
    keys.push(0);
    for node in 0..len {
        if node % WORD == 0 {
            open.load_cuts(covers, node / WORD);
        }
        keys.push(open.advance(keys[node] >> INDEX_BITS << INDEX_BITS));
    }
    keys
}

/// For each cover, the fragment over the current node. All but `cuts` hold keys or their parts.
struct OpenFragments {
    per_value: Vec<i64>,
    per_prefix: Vec<i64>,
    per_suffix: Vec<i64>,
    /// The current node, reached by the prefix edge.
    prefix: Vec<i64>,
    /// The same by the best suffix edge, should the fragment end here.
    suffix: Vec<i64>,
    /// The cuts from the current node on.
    cuts: Vec<u64>,
}

impl OpenFragments {
    fn new(covers: &[Cover]) -> Self {
        // Idle lanes fill the last vector.
        let lanes = covers.len().next_multiple_of(LANES);
        let column = |of: fn(Cost, i64) -> i64, idle| -> Vec<i64> {
            let used = covers
                .iter()
                .zip(0..)
                .map(|(cover, index)| of(cover.cost, index));
            used.chain(iter::repeat(idle)).take(lanes).collect()
        };
        Self {
            per_value: column(|cost, _| i64::from(cost.per_value) << INDEX_BITS, 0),
            per_prefix: column(
                |cost, index| cost.of(0, false) << INDEX_BITS | index,
                UNREACHED,
            ),
            per_suffix: column(
                |cost, index| cost.of(0, true) << INDEX_BITS | index,
                UNREACHED,
            ),
            prefix: vec![UNREACHED; lanes],
            suffix: vec![UNREACHED; lanes],
            cuts: vec![0; lanes],
        }
    }

    fn load_cuts(&mut self, covers: &[Cover], word: usize) {
        for (cuts, cover) in self.cuts.iter_mut().zip(covers) {
            *cuts = u64::from(cover.cuts[word]) | u64::from(cover.cuts[word + 1]) << WORD;
        }
    }

    #[inline(always)]
    fn advance(&mut self, reached: i64) -> i64 {
        let costs = [&self.per_value[..], &self.per_prefix, &self.per_suffix];
        relax(
            reached,
            costs,
            &mut self.prefix,
            &mut self.suffix,
            &mut self.cuts,
        )
    }
}

/// Moves from a node at distance `reached` to the next, and returns its key. With no branches and
/// with slices that cannot overlap, this compiles to vector code.
#[inline(never)]
fn relax(
    reached: i64,
    costs: [&[i64]; 3],
    prefix: &mut [i64],
    suffix: &mut [i64],
    cuts: &mut [u64],
) -> i64 {
    let lanes = cuts.len();
    let [per_value, per_prefix, per_suffix] = costs.map(|column| &column[..lanes]);
    let prefix = &mut prefix[..lanes];
    let suffix = &mut suffix[..lanes];
    let mut best = UNREACHED;
    for lane in 0..lanes {
        let starts = cuts[lane] & 1 != 0;
        let ends = cuts[lane] & 2 != 0;
        let kept = prefix[lane];
        let fresh = reached + per_prefix[lane];
        let joined = suffix[lane].min(reached + per_suffix[lane]);
        let by_prefix = per_value[lane] + if starts { fresh } else { kept };
        let by_suffix = per_value[lane] + if starts { UNREACHED } else { joined };
        best = best.min(by_prefix.min(if ends { by_suffix } else { UNREACHED }));
        (prefix[lane], suffix[lane]) = (by_prefix, by_suffix);
        cuts[lane] >>= 1;
    }
    best
}
