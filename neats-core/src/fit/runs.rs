//! The length of the longest fragment, for the four kinds that a search fits at every width.
//!
//! This holds one feasible line, and passes over the gates that it fits, eight at a time. When it
//! misses a gate, either some line through that gate's nearer end is feasible, or no line is (the
//! step of Seidel's linear programming). Deciding that takes a pass over the run, but one without a
//! branch, and few gates need it. [`super::polygon`] does less work, and guesses wrong at most gates.

use std::ops::Range;

use super::fitter::MAX_HEIGHT;
use super::lanes::{LANES, Lanes};
use super::{Fit, Kind, Shape, log2};

/// Passes may cover a run this many times over, so that no input takes quadratic time.
const MOST_PASSES: usize = 32;
/// Longer runs are rare, and the tables for this many stay in the cache.
const LONGEST: usize = 2048;
/// A page's range may be this many bands. Beyond that, rounding could outweigh the slack.
const MOST_BANDS: f64 = (1u64 << 24) as f64;
/// The share of a band by which a line may miss a gate, so that exact ties count as fits.
const SLACK: f64 = 1e-7;
/// The same in logarithms, whose rounding does not depend on the band.
const LOG_SLACK: f64 = 1e-13;

/// What the gates of a page are made from. Each list runs on past the page, to fill a vector.
#[derive(Default)]
pub(super) struct Runs {
    heights: Vec<f64>,
    spread: f64,
    /// The logarithms of the heights, and of the heights plus the band; empty until they are needed.
    logs: [Vec<f64>; 2],
    /// For each `x` from 0: itself, its root, and the inverse of the next.
    counts: Vec<f64>,
    roots: Vec<f64>,
    inverses: Vec<f64>,
    /// The inverses backwards, and then NaN, which comparisons pass over.
    inverse_gaps: Vec<f64>,
}

impl Runs {
    /// Turns to a page with these heights, which are positive and at most `spread` apart.
    pub fn load(&mut self, heights: impl Iterator<Item = f64>, spread: f64) {
        self.heights.clear();
        self.heights.extend(heights.chain([1.0; LANES]));
        self.spread = spread;
        self.logs.iter_mut().for_each(Vec::clear);
        let len = self.heights.len().min(LONGEST);
        if self.counts.len() < len {
            self.counts = (0..len as i32).map(f64::from).collect();
            self.roots = self.counts.iter().map(|x| x.sqrt()).collect();
            self.inverses = self.counts.iter().map(|x| (x + 1.0).recip()).collect();
            let backwards = self.inverses.iter().rev().copied();
            self.inverse_gaps = backwards.chain([f64::NAN; LANES]).collect();
        }
    }

    /// Whether [`Runs::longest`] takes `shape`. If so, it is now ready for that anywhere in `range`.
    pub fn prepare(&mut self, shape: Shape, range: Range<usize>) -> bool {
        let is_precise = self.spread < ((shape.band + 1.0) * MOST_BANDS).min(MAX_HEIGHT);
        let is_taken = Kind::PAPER.contains(&shape.kind) && is_precise;
        if is_taken && shape.kind == Kind::Exponential {
            let [lows, highs] = &mut self.logs;
            if lows.is_empty() {
                lows.extend(self.heights.iter().map(|&height| log2(height)));
                highs.resize(lows.len(), 0.0);
            }
            for (high, height) in highs[range.clone()].iter_mut().zip(&self.heights[range]) {
                *high = log2(height + shape.band);
            }
        }
        is_taken
    }

    /// How far one function follows `range`, or none if the polygon is quicker to tell. The slope may
    /// lie on the very edge of the feasible ones.
    pub fn longest(&self, Shape { kind, band }: Shape, range: Range<usize>) -> Option<Fit> {
        let free = range.start + usize::from(kind.is_pinned());
        let len = (range.end - free).min(LONGEST);
        if len <= 2 {
            return None;
        }
        let vectors =
            |list| -> &[[f64; LANES]] { &<[f64]>::as_chunks(list).0[..len.div_ceil(LANES)] };
        let heights = vectors(&self.heights[free..]);
        let counts = vectors(&self.counts);
        let slack = SLACK * (band + 1.0);
        let bands = Lanes::splat(band);
        let plain = |at: usize| [Lanes(heights[at]), Lanes(heights[at]) + bands];
        let found = match kind {
            Kind::Linear => self.search::<false>(len, slack, counts, plain),
            Kind::Radical => self.search::<true>(len, slack, vectors(&self.roots), plain),
            Kind::Quadratic => {
                // These gates are divided by x, and so is the slack.
                let inverses = vectors(&self.inverses);
                let pin = Lanes::splat(self.heights[range.start] + band / 2.0);
                self.search::<false>(
                    len,
                    slack / LONGEST as f64,
                    counts,
                    #[inline(always)]
                    |at| {
                        let low = Lanes(heights[at]) - pin;
                        [
                            low * Lanes(inverses[at]),
                            (low + bands) * Lanes(inverses[at]),
                        ]
                    },
                )
            }
            _ => {
                let lows = vectors(&self.logs[0][free..]);
                let highs = vectors(&self.logs[1][free..]);
                self.search::<false>(len, LOG_SLACK, counts, |at| {
                    [Lanes(lows[at]), Lanes(highs[at])]
                })
            }
        };
        let Fit { len, slope } = found.filter(|found| found.len < LONGEST)?;
        Some(Fit {
            len: free - range.start + len,
            slope,
        })
    }

    /// The longest run among `len` gates at `t`, which are 0, 1, 2, … or else their `ROOTS`. `ends`
    /// gives the low and the high ends of a vector of gates.
    #[inline(always)]
    fn search<const ROOTS: bool>(
        &self,
        len: usize,
        slack: f64,
        t: &[[f64; LANES]],
        ends: impl Fn(usize) -> [Lanes; 2],
    ) -> Option<Fit> {
        let [lows, highs] = ends(0);
        let middles = (lows + highs) * Lanes::splat(0.5);
        let mut line = Line {
            t: 0.0,
            y: middles.0[0],
            slope: middles.0[1] - middles.0[0],
        };
        // The line fits all gates before `end`. A leap to `refused` has failed.
        let mut end = 2;
        let mut refused = 0;
        let mut passed = 0;
        while end < len {
            let at = end / LANES;
            let first = at * LANES;
            let [lows, highs] = ends(at);
            let y = line.at(Lanes(t[at]));
            let under = lows - y;
            let excess = under.larger(y - highs);
            let misses = excess.at_least(2.0 * slack) >> (end - first);
            if misses == 0 {
                end = first + LANES;
                continue;
            }
            end += misses.trailing_zeros() as usize;
            if end >= len {
                break;
            }
            // On a steep stretch each gate would be missed in turn, so leap to the worst in sight.
            let worst = first + excess.at_least(excess.largest()).trailing_zeros() as usize;
            let may_leap = (end > refused) & (worst > end) & (worst < len);
            let target = if may_leap { worst } else { end };
            passed += target;
            if passed > MOST_PASSES * target {
                return None;
            }
            let lane = target % LANES;
            let is_under = under.at_least(0.0) >> lane & 1 == 1;
            let pivot = [t[at][lane], [highs, lows][usize::from(is_under)].0[lane]];
            let [least, greatest] = self.slopes::<ROOTS>(target, pivot, slack, t, &ends);
            if least <= greatest {
                // The values are heading that way, so the line that turns furthest lasts longest.
                let slope = std::hint::select_unpredictable(is_under, greatest, least);
                line = Line {
                    t: pivot[0],
                    y: pivot[1],
                    slope,
                };
                end = target + 1;
            } else if target == end {
                break;
            } else {
                refused = target;
            }
        }
        Some(Fit {
            len: end.min(len),
            slope: line.slope,
        })
    }

    /// The least and the greatest slope of the lines through `pivot` that fit the gates before `end`.
    #[inline(always)]
    fn slopes<const ROOTS: bool>(
        &self,
        end: usize,
        pivot: [f64; 2],
        slack: f64,
        t: &[[f64; LANES]],
        ends: &impl Fn(usize) -> [Lanes; 2],
    ) -> [f64; 2] {
        let gaps = self.inverse_gaps[self.inverses.len() - end..].as_chunks().0;
        let lowered = Lanes::splat(pivot[1] - slack);
        let raised = Lanes::splat(pivot[1] + slack);
        let mut least = Lanes::splat(f64::NEG_INFINITY);
        let mut least_negated = least;
        for (at, (&t, &gaps)) in t.iter().zip(&gaps[..end.div_ceil(LANES)]).enumerate() {
            // 1 / (√j − √i) = (√j + √i) / (j − i)
            let inverse = match ROOTS {
                true => (Lanes::splat(pivot[0]) + Lanes(t)) * Lanes(gaps),
                false => Lanes(gaps),
            };
            let [lows, highs] = ends(at);
            least = ((lowered - highs) * inverse).larger(least);
            least_negated = ((lows - raised) * inverse).larger(least_negated);
        }
        [least.largest(), -least_negated.largest()]
    }
}

/// Through `(t, y)`.
#[derive(Clone, Copy)]
struct Line {
    t: f64,
    y: f64,
    slope: f64,
}

impl Line {
    #[inline(always)]
    fn at(self, t: Lanes) -> Lanes {
        Lanes::splat(self.y) + Lanes::splat(self.slope) * (t - Lanes::splat(self.t))
    }
}
