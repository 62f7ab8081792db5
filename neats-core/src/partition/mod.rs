//! Algorithm 1: the cheapest way to cut a page, given several covers of it by fragments.
//!
//! Positions are nodes. Each fragment of each cover is an edge, and so is every prefix and every
//! suffix of it. What a fragment is, and what it costs, is the caller's business.
//!
//! Where a prefix meets a suffix, the weight is linear in their meeting point. So some shortest path
//! has nodes only where a fragment starts or ends, and no other node is visited.

#[cfg(test)]
mod tests;

use std::array::from_fn;
use std::hint::select_unpredictable as select;
use std::ops::Range;

/// Covers to a vector register.
const LANES: usize = 8;
/// More than any path through a page weighs, with room to add a page's weight to it.
const UNREACHED: i32 = 1 << 30;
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
    pub fn of(&self, len: usize, is_suffix: bool) -> i32 {
        let suffix = if is_suffix { self.suffix } else { 0 };
        (len as u32 * self.per_value + self.per_edge + suffix) as i32
    }
}

/// Disjoint fragments of a page.
pub(crate) struct Cover {
    cost: Cost,
    /// A bit for each node, set where a fragment starts,
    starts: Vec<u32>,
    /// and where one ends.
    ends: Vec<u32>,
}

impl Cover {
    /// With no fragments yet, in a page of `len` values.
    pub fn new(len: usize, cost: Cost) -> Self {
        let starts = vec![0; len / WORD + 1];
        let ends = starts.clone();
        Self { cost, starts, ends }
    }

    #[inline]
    pub fn add(&mut self, fragment: Range<usize>) {
        self.starts[fragment.start / WORD] |= 1 << (fragment.start % WORD);
        self.ends[fragment.end / WORD] |= 1 << (fragment.end % WORD);
    }

    /// The last node before `end` at which a fragment starts or ends, or else 0.
    fn cut_before(&self, end: usize) -> usize {
        let cuts_in = |word: usize| self.starts[word] | self.ends[word];
        let mut word = end / WORD;
        let mut cuts = cuts_in(word) & ((1 << (end % WORD)) - 1);
        while cuts == 0 && word > 0 {
            word -= 1;
            cuts = cuts_in(word);
        }
        word * WORD + (cuts | 1).ilog2() as usize
    }
}

fn has(bits: &[u32], node: usize) -> bool {
    bits[node / WORD] >> (node % WORD) & 1 == 1
}

/// One step of the path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub cover: usize,
    /// The start of the whole fragment, which is before `range.start` for a suffix.
    pub origin: usize,
    pub range: Range<usize>,
}

/// The shortest path from 0 to `len`, where every value is in some cover's fragment. Of equal edges
/// into a node, the earliest cover's wins.
pub(crate) fn shortest_path(len: usize, covers: &[Cover]) -> Vec<Edge> {
    let distances = distances(len, covers);
    // For each cover, its last cut before `end`.
    let mut origins = vec![len; covers.len()];
    let mut path = Vec::new();
    let mut end = len;
    while end > 0 {
        let edge =
            (covers.iter().zip(&mut origins).enumerate()).find_map(|(index, (cover, origin))| {
                if *origin >= end {
                    *origin = cover.cut_before(end);
                }
                let origin = Some(*origin).filter(|&origin| has(&cover.starts, origin))?;
                let last_start = if has(&cover.ends, end) {
                    end - 1
                } else {
                    origin
                };
                let weight = |start| cover.cost.of(end - start, start > origin);
                let start = (origin..=last_start)
                    .find(|&start| distances[start] + weight(start) == distances[end])?;
                Some(Edge {
                    cover: index,
                    origin,
                    range: start..end,
                })
            });
        let edge = edge.expect("some edge gave the node its distance");
        end = edge.range.start;
        path.push(edge);
    }
    path.reverse();
    path
}

/// Each visited node's distance from node 0.
fn distances(len: usize, covers: &[Cover]) -> Vec<i32> {
    let mut groups = Vec::from_iter(covers.chunks(LANES).map(OpenFragments::new));
    let mut distances = vec![UNREACHED; len + 1];
    let mut last = 0;
    for word in 0..=len / WORD {
        let mut nodes = 0;
        for (group, covers) in groups.iter_mut().zip(covers.chunks(LANES)) {
            for (lane, cover) in covers.iter().enumerate() {
                group.starts[lane] = cover.starts[word];
                group.ends[lane] = cover.ends[word];
                nodes |= cover.starts[word] | cover.ends[word];
            }
        }
        while nodes != 0 {
            let node = word * WORD + nodes.trailing_zeros() as usize;
            let bit = nodes & nodes.wrapping_neg();
            let known = if node == 0 { 0 } else { UNREACHED };
            distances[node] = visit(&mut groups, (node - last) as i32, bit, known);
            last = node;
            nodes ^= bit;
        }
    }
    distances
}

/// For each of a vector of covers, the fragment over the current node.
#[repr(align(32))]
struct OpenFragments {
    per_value: [i32; LANES],
    per_prefix: [i32; LANES],
    per_suffix: [i32; LANES],
    /// The current node, reached by the prefix edge.
    prefix: [i32; LANES],
    /// The same by the best suffix edge, should the fragment end here.
    suffix: [i32; LANES],
    /// The covers' words that have the current node.
    starts: [u32; LANES],
    ends: [u32; LANES],
}

impl OpenFragments {
    fn new(covers: &[Cover]) -> Self {
        let column = |of: fn(Cost) -> i32| {
            from_fn(|lane| covers.get(lane).map_or(0, |cover| of(cover.cost)))
        };
        Self {
            per_value: column(|cost| cost.per_value as i32),
            per_prefix: column(|cost| cost.of(0, false)),
            per_suffix: column(|cost| cost.of(0, true)),
            prefix: [UNREACHED; LANES],
            suffix: [UNREACHED; LANES],
            starts: [0; LANES],
            ends: [0; LANES],
        }
    }
}

/// Moves `gap` values on, to the node at `bit` of the loaded words, and returns its distance, which
/// is at most `known`. With no branches, this compiles to vector code.
#[inline(never)]
fn visit(groups: &mut [OpenFragments], gap: i32, bit: u32, known: i32) -> i32 {
    let mut best = [known; LANES];
    for open in groups.iter_mut() {
        for (lane, best) in best.iter_mut().enumerate() {
            let ends = open.ends[lane] & bit != 0;
            let by_prefix = open.prefix[lane] + gap * open.per_value[lane];
            let by_suffix = open.suffix[lane] + gap * open.per_value[lane];
            *best = by_prefix.min(select(ends, by_suffix, UNREACHED)).min(*best);
            open.prefix[lane] = select(ends, UNREACHED, by_prefix);
            open.suffix[lane] = by_suffix;
        }
    }
    let reached = best.into_iter().fold(known, i32::min);
    for open in groups {
        for lane in 0..LANES {
            let starts = open.starts[lane] & bit != 0;
            let joined = open.suffix[lane].min(reached + open.per_suffix[lane]);
            open.prefix[lane] = select(starts, reached + open.per_prefix[lane], open.prefix[lane]);
            open.suffix[lane] = select(starts, UNREACHED, joined);
        }
    }
    reached
}
